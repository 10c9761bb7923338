"""The public interface as plain data. At a release: python -m tests.released.interface > tests/released/VERSION.json"""

import argparse
import importlib
import inspect
import json

from egoscope.app import cli
from egoscope.core import algorithm_names, get_algorithm, get_problem, problem_names

MODULES = ["egoscope.core", "egoscope.core.criteria", "egoscope.core.algorithms", "egoscope.app"]


def arguments(function):
    """[name, kind, whether it is required, its default if that is a plain value] for each argument."""
    return [
        [p.name, p.kind.name, p.default is p.empty, p.default if isinstance(p.default, str | int | float) else None]
        for p in inspect.signature(function).parameters.values()
    ]


def members(owner, prefix):
    """Each public method's arguments, and None for a property or a field."""
    fields = [*getattr(owner, "__dataclass_fields__", ()), *getattr(owner, "_fields", ())]
    inherited = set(dir(tuple)) | set(dir(ValueError))
    found = {}
    for name in sorted({*dir(owner), *fields} - inherited):
        member = getattr(owner, name, None)
        if not name.startswith("_"):
            found[f"{prefix}.{name}"] = arguments(member) if inspect.isroutine(member) and callable(member) else None
    return found


def names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(thing) if callable(thing) else None
            if inspect.isclass(thing):
                found |= members(thing, path)
    return found


def flags():
    found = {}
    for name, command in cli.COMMANDS.items():
        parser = argparse.ArgumentParser()
        command.declare(parser)
        found[name] = sorted(word for action in parser._actions for word in action.option_strings or [action.dest])
    return found


def interface():
    options = {name: get_algorithm(name).options for name in algorithm_names()}
    return {
        "names": names(),
        "flags": flags(),
        "options": {name: {key: list(o.choices) for key, o in own.items()} for name, own in options.items()},
        "problems": {name: get_problem(name).bounds.tolist() for name in problem_names()},
    }


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
        for part, entries in interface().items()
    ]
    print("{" + ",\n".join(parts) + "}")
