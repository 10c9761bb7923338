"""Flags and output that several commands share."""

import argparse
import os
import runpy
import sys
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...core import Problem, algorithm_names, get_algorithm
from ...core.algorithms import Option
from ...core.studies.case import parsed_options, problem_from
from ...core.support.checks import one_of

_PREFIX = "option_"  # keeps the algorithms' options apart from a command's own arguments
PROBLEM_HELP = "a name from `egoscope list`, such as g06 or rosenbrock:d=3, or file.py:name for a Problem of your own"


def declare_options(parser: argparse.ArgumentParser, without: Sequence[str] = ()) -> None:
    """A flag for every option of every algorithm, but for those that the command declares itself."""
    group = parser.add_argument_group("options of the algorithms")
    options: dict[str, Option] = {}
    for algorithm in algorithm_names(several=True):
        for name, option in get_algorithm(algorithm).options.items():
            options.setdefault(name, option)

    for option in sorted(options.values(), key=lambda option: (option.group, option.name)):
        if option.name in without:
            continue
        help_text = option.help
        if option.kind == "choice":
            help_text += f" One of: {', '.join(option.choices)}."
        keywords: dict[str, Any] = {"dest": _PREFIX + option.name, "metavar": "V", "help": help_text.replace("%", "%%")}
        if option.kind == "flag":  # it needs no value
            keywords |= {"nargs": "?", "const": "true"}
        spellings = dict.fromkeys([f"--{option.name.replace('_', '-')}", f"--{option.name}"])
        group.add_argument(*spellings, **keywords)


def chosen_options(arguments: argparse.Namespace, algorithm: str) -> dict[str, Any]:
    """The values of the flags of `declare_options` that were given, checked against this algorithm."""
    texts = {}
    for key, text in vars(arguments).items():
        if key.startswith(_PREFIX) and text is not None:
            texts[key.removeprefix(_PREFIX)] = text
    return parsed_options(algorithm, texts)


def find_problem(label: str) -> Problem:
    """A catalogue problem, or one from the user's own Python file. Only the command line gets here."""
    file, _, name = label.rpartition(":")
    if label.endswith(".py"):
        raise ValueError(f"Add the Problem's name in that file, as in {label}:problem")
    if not file.endswith(".py"):
        return problem_from(label)
    return _problem_in_file(os.path.abspath(file), name)


def python_files_of(label: str) -> list[Path]:
    """For "beam.py:beam", that file and then the modules imported from its folder. Any other label has none."""
    script = Path(label.rpartition(":")[0])
    if script.suffix != ".py" or not script.is_file():
        return []
    folder = script.absolute().parent
    files = [script]
    for name, module in list(sys.modules.items()):
        file = Path(getattr(module, "__file__", None) or "")
        package = name.partition(".")[0]
        if file == folder / f"{package}.py" or file.is_relative_to(folder / package):
            files.append(file)
    return files


def sent_by_name(label: str, problem: Problem) -> Problem:
    """The problem of `find_problem(label)`, which another process on this machine gets by running its file itself.

    Its function can then keep state between calls, and use things that cannot be pickled.
    """
    file, _, name = label.rpartition(":")
    if not file.endswith(".py"):
        return problem
    return problem.having(maker=partial(_once_in_worker, os.path.abspath(file), name))


@cache
def _once_in_worker(file: str, name: str, **_noise: Any) -> Problem:
    return _problem_in_file(file, name)


def _problem_in_file(file: str, name: str) -> Problem:
    label = f"{Path(file).name}:{name}"
    sys.path.insert(0, str(Path(file).parent))
    try:
        names = runpy.run_path(file)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{file} could not be run: {type(error).__name__}: {error}") from None
    own_names = [key for key in names if not key.startswith("__")]
    found = names[one_of(name, own_names, f"name in {file}:")]
    if not isinstance(found, Problem):
        raise ValueError(
            f"{label} is a {type(found).__name__}. Wrap it: problem = Problem({name}, bounds=[(0, 1), ...])"
        )
    return found


def print_table(rows: Sequence[Sequence[Any]], digits: int = 4) -> None:
    """Print a header and its rows in aligned columns, which are also valid Markdown."""

    def text(cell: Any) -> str:
        return f"{cell:.{digits}g}" if isinstance(cell, float) else str(cell)

    header, *body = [list(map(text, row)) for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(header, *body, strict=True)]
    rule = ["-" * width for width in widths]
    for row in (header, rule, *body):
        padded = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        print(f"| {' | '.join(padded)} |")
