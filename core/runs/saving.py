"""The run file: versioned JSON. docs/files.md describes it."""

import contextlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..adapters.models import library_of, own_model
from ..problems.problem import Problem, check_problem
from ..problems.recipe import describe, rebuild
from ..support import limits
from ..support.checks import brief, instance, integer, one_of
from ..support.files import check_size
from ..surrogate.selection import MissingModel
from .arguments import check_count, initial_argument
from .history import INITIAL, Line, Round
from .replay import Replay
from .results import ResultsTable
from .rounds import read_round, write_round
from .settings import MissingFunction, Settings

FORMAT, RECORDING = "egoscope-run", "egoscope-recording"
VERSION = 3  # earlier ones lack some entries, and none changed its meaning

# The bridges add how to read a "recording", and another optimiser's "step".
READERS: dict[str, Callable[..., Any]] = {}


class Contents(NamedTuple):
    problem: Problem
    seed: int
    initial: Any
    budget: int | None
    lines: tuple[Line, ...]
    line: int


def is_recording(content: str | bytes) -> bool:
    start = content[:64] if isinstance(content, str) else content[:64].decode(errors="replace")
    return start.lstrip("\ufeff \r\n").startswith(f'{{"format": "{RECORDING}"')


def dumps(contents: Contents, replay: Replay | None = None) -> str:
    """With a `replay`, a step that no method of egoscope's took is written with what decided it."""

    def reasons(before: tuple[Round, ...], settings: Settings, coming: bool = False) -> dict[str, Any]:
        if replay is None:
            return {}
        about = settings.source and settings.source.is_about(len(before), 0)
        if settings.source and about and not settings.missing:
            entry = settings.source.written(lambda: replay.decided(before, settings))
            return {"step": entry} if entry else {}
        if coming and before and any(map(callable, settings.options.values())) and (about or not settings.missing):
            with contextlib.suppress(ValueError):  # a function that fails is no reason to lose the results
                return {"next": replay.decided(before, settings).designs.tolist()}
        return {}

    table: dict[Settings, int] = {}
    rounds: dict[Round, int] = {}  # lines share rounds, which are written once
    lines = [
        {
            "settings": table.setdefault(line.settings.own, len(table)),
            "parent": line.parent,
            "fork": line.fork,
            "rounds": _ranges([rounds.setdefault(one, len(rounds)) for one in line.rounds]),
        }
        | reasons(line.rounds, line.settings, coming=True)
        for line in contents.lines
    ]
    written: dict[Round, dict[str, Any]] = {}
    for line in contents.lines:
        for index, one in enumerate(line.rounds):
            if one not in written:
                step = reasons(line.rounds[:index], one.settings) if one.settings.source else {}
                entry = write_round(one, theirs=bool(step)) | step
                written[one] = {"settings": table.setdefault(one.settings.own, len(table))} | entry
    document = {
        "format": FORMAT,
        "version": VERSION,
        "large": None,
        "problem": describe(contents.problem),
        "seed": contents.seed,
        "initial": initial_argument(contents.initial),
        "budget": contents.budget,
        "settings": [_write_settings(settings) for settings in table],
        "line": contents.line,
        "lines": lines,
        "rounds": list(written.values()),
    }
    text = json.dumps(document, allow_nan=False) + "\n"
    return text.replace('"large": null', '"large": true' if len(text) > limits.FILE_BYTES else '"large": false', 1)


def loads(text: str | bytes, problem: Problem | None, functions: Mapping[str, Callable[..., Any]]) -> Contents:
    instance(text, str | bytes | bytearray, "A run file's content", "text")
    check_problem(problem, optional=True)
    if is_recording(text):
        check_size(text, limits.LARGE_FILE_BYTES)
        if problem is not None or functions:
            raise ValueError("A recording brings its own problem, and takes no functions.")
        return READERS["recording"](text)
    large = '"large": true' in (text[:100] if isinstance(text, str) else text[:100].decode(errors="replace"))
    check_size(text, limits.LARGE_FILE_BYTES if large else limits.FILE_BYTES)
    try:
        document = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"The run file is truncated, damaged or not JSON: {error}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("This is not an egoscope run file.")
    version = integer(document.get("version"), "The run file's version", 1, 10**18)
    if version > VERSION:
        raise ValueError(
            f"The run file has format version {version}; this egoscope reads up to version {VERSION}. Upgrade it."
        )
    try:
        return _read(document, problem, functions)
    except KeyError as error:
        raise ValueError(f"The run file is damaged: {error} is missing.") from None
    except (TypeError, AttributeError, IndexError, RecursionError) as error:
        raise ValueError(f"The run file is damaged: {error}.") from None


def _ranges(numbers: list[int]) -> list[list[int]]:
    spans: list[list[int]] = []
    for number in numbers:
        if spans and spans[-1][1] == number:
            spans[-1][1] += 1
        else:
            spans.append([number, number + 1])
    return spans


def _write_settings(settings: Settings) -> dict[str, Any]:
    options = {key: {"python": getattr(v, "__name__", key)} if callable(v) else v for key, v in settings.values}
    return {"algorithm": settings.name, "options": options}


def _read(document: dict[str, Any], given: Problem | None, functions: Mapping[str, Callable[..., Any]]) -> Contents:
    problem = rebuild(document["problem"])
    if given is not None:
        _check_same(given, problem)
        problem = given
    integer(len(document["lines"]), "The number of branches", 1, limits.BRANCHES)
    integer(len(document["settings"]), "The number of settings", 1, 2 * limits.BRANCHES)
    integer(len(document["rounds"]), "The number of rounds", 0, 20 * limits.EVALUATIONS)
    table = [_read_settings(problem, entry, functions) for entry in document["settings"]]
    for name in functions:
        one_of(name, {key for settings in table for key, value in settings.values if callable(value)}, "function")

    def settings_of(entry: Any) -> Settings:
        return table[integer(entry["settings"], "A settings number", 0, len(table) - 1)]

    def with_source(settings: Settings, index: int, entry: Any, chosen: Any) -> Settings:
        """A function that is not in the file gets a stand-in, and what it chose is as another optimiser's choice."""
        step = entry.get("step")
        if step is None and settings.missing and index and len(chosen):
            own = f"{settings.algorithm.title} with your {getattr(settings.options.get('model'), 'name', '')}"
            step = {"library": own if settings.missing == ["model"] else "your criterion"}
            step |= {"designs": chosen, "chosen": True, "notes": []}
        return settings if step is None else replace(settings, source=READERS["step"](problem, index, step))

    try:
        rounds = [read_round(problem, settings_of(entry), entry, whole=True) for entry in document["rounds"]]
    except ValueError as error:
        raise ValueError(f"The run file is damaged: {error}") from None
    if document["version"] == 1:  # its `auto` was another method
        rounds = [replace(one, inherited=one.settings.name == "auto" and INITIAL not in one.roles) for one in rounds]
    lines, placed = [], set()
    for index, entry in enumerate(document["lines"]):
        own: list[Round] = []
        for start, end in entry["rounds"]:
            first = integer(start, "A round number", 0, len(rounds))
            for number in range(first, integer(end, "A round number", first, len(rounds))):
                if number not in placed:  # only a line tells which step a round is
                    one, written = rounds[number], document["rounds"][number]
                    chosen = [] if one.manual or INITIAL in one.roles else written["x"]
                    rounds[number] = replace(one, settings=with_source(one.settings, len(own), written, chosen))
                    placed.add(number)
                own.append(rounds[number])
            integer(len(own), "The number of steps", 0, 2 * limits.RESULTS)
        _check_counts(problem, own)
        parent = None if entry["parent"] is None else integer(entry["parent"], "A line's parent", 0, index - 1)
        coming = with_source(settings_of(entry), len(own), entry, entry.get("next", []))
        lines.append(Line(coming, tuple(own), parent, integer(entry["fork"], "A line's fork", 0, len(own))))
    budget = None if document["budget"] is None else integer(document["budget"], "budget", 0, limits.EVALUATIONS)
    line = integer(document["line"], "The current line", 0, len(lines) - 1)
    return Contents(problem, document["seed"], document["initial"], budget, tuple(lines), line)


def _check_same(given: Problem, saved: Problem) -> None:
    """Python functions cannot be compared, but catalogue problems and formulas can."""
    if not np.array_equal(given.bounds, saved.bounds) or given.n_constraints != saved.n_constraints:
        raise ValueError(
            f"The file is for bounds {saved.bounds.tolist()} and {saved.n_constraints} constraint(s), "
            f"which {given!r} does not have."
        )
    spaces = [
        (one.space.variables, one.space.rule_texts, one.objectives[1:], one.space.pool is None)
        for one in (given, saved)
    ]
    named = "statements" in given.recipe and "statements" in saved.recipe
    if spaces[0] != spaces[1] or (
        named and (given.names, given.quantities.columns) != (saved.names, saved.quantities.columns)
    ):
        raise ValueError(f"The file is for other variables, rules or outcomes than those of {given!r}.")
    ours, theirs = ((one.recipe, one.sign, one.noise, one.noise_seed) for one in (given, saved))
    if given.cheap and saved.cheap and ours != theirs:
        raise ValueError(f"The file holds the results of another function than {given!r}. Load it without a problem.")


def _read_settings(problem: Problem, entry: Any, functions: Mapping[str, Callable[..., Any]]) -> Settings:
    saved, given = entry["options"].get("model"), functions.get("model")
    named = isinstance(given, str) or library_of(given)  # a plain function may have been renamed
    if named and isinstance(saved, dict):
        name = given if isinstance(given, str) else own_model(given).name
        if name != saved["python"]:
            raise ValueError(
                f"This run's steps were decided by {brief(saved['python'])}, not by {brief(name)}. "
                "To go on with another model, load it without one, and call run.branch(model=...)."
            )
    options = {
        key: functions.get(key, _missing(key, str(value["python"]))) if isinstance(value, dict) else value
        for key, value in entry["options"].items()
    }
    return Settings.of(problem, entry["algorithm"], options)


def _missing(option: str, name: str) -> Any:
    return MissingModel.named(name) if option == "model" else MissingFunction(name)


def _check_counts(problem: Problem, rounds: list[Round]) -> None:
    try:
        table = ResultsTable.of(problem, rounds)
    except ValueError as error:
        raise ValueError(f"The run file is damaged: {error}") from None
    if len(table.evaluated) > limits.EVALUATIONS:
        check_count(table.data.x)
