"""Between a run's history and its file."""

import contextlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import msgspec
import numpy as np

from ..adapters.models import library_of, own_model
from ..algorithms.vocabulary import Role
from ..problems.problem import Problem, check_problem
from ..problems.results import Result
from ..problems.rule_functions import functions_among_rules, typed_rules
from ..storage.encoding import encoded
from ..storage.migrations import run_file_of_version_3
from ..storage.problems import read_problem, with_stored_columns, write_problem
from ..storage.recording import is_recording
from ..storage.recording_step import StoredStep
from ..storage.rows import read_design, write_design
from ..storage.run_file import (
    FORMAT,
    VERSION,
    RunFile,
    StoredLine,
    StoredSettings,
    StoredTiming,
    StoredTurn,
    longest_shared_start,
)
from ..support import limits
from ..support.checks import brief, instance, integer, number, one_of
from ..support.files import check_size, text_of
from ..surrogate.selection import MissingModel
from .arguments import check_count, checked_initial, initial_argument
from .history import History
from .replay import Replay
from .rounds import Line, Round, Timing, read_round, write_round
from .settings import MissingFunction, Settings
from .step_account import Account
from .step_recording import read_recording

Functions = Mapping[str, Callable[..., Any]]

_HEAD = 100  # characters at the start of a file, among which it says whether it is large
_IS_LARGE = re.compile(r'"large":\s*true')


class _EncodedParts:
    """The JSON of one problem and of its runs' rounds. Neither ever changes, so a save encodes only what is new."""

    def __init__(self, problem: Problem) -> None:
        self.problem = encoded(write_problem(problem))
        self.rounds: WeakKeyDictionary[Round, Any] = WeakKeyDictionary()


_parts_by_problem: WeakKeyDictionary[Problem, _EncodedParts] = WeakKeyDictionary()


def dumps(history: History, budget: int | None, cost_budget: float | None = None) -> bytes:
    """The content of the run file."""
    problem = history.problem
    if problem not in _parts_by_problem:
        _parts_by_problem[problem] = _EncodedParts(problem)
    parts = _parts_by_problem[problem]
    keys: dict[Settings, str] = {}

    def key_of(settings: Settings) -> str:
        return keys.setdefault(settings.own, str(len(keys)))

    lines = []
    for index, line in enumerate(history.lines):
        shares_with, shared = longest_shared_start(line.rounds, [other.rounds for other in history.lines[:index]])
        turns = []
        for step, one in enumerate(line.rounds[shared:], start=shared):
            account = _account(history.replay, line.rounds[:step], one.settings) if one.settings.source else None
            shown = one if account else _as_yours(one)
            if shown not in parts.rounds:
                parts.rounds[shown] = encoded(write_round(problem, shown))
            turns.append(StoredTurn(key_of(one.settings), parts.rounds[shown], account))
        coming = _account(history.replay, line.rounds, line.settings)
        designs = [] if coming else _choice_of_functions(history.replay, line)
        timings = [StoredTiming(id, *timing) for id, timing in line.timings.items()]
        key = key_of(line.settings)
        lines.append(StoredLine(key, turns, shares_with, shared, line.parent, line.fork, coming, designs, timings))

    initial = initial_argument(history.replay.initial)
    if isinstance(initial, list):
        initial = [write_design(problem.space, np.array(x)) for x in initial]
    settings = {key: encoded(_write_settings(one)) for one, key in keys.items()}
    file = RunFile(
        FORMAT,
        VERSION,
        len(parts.problem) > limits.FILE_BYTES,
        parts.problem,
        history.replay.seed,
        encoded(initial),
        settings,
        lines,
        history.line,
        budget,
        cost_budget,
    )
    content = msgspec.json.encode(file)
    if len(content) > limits.FILE_BYTES and not file.large:
        file.large = True
        content = msgspec.json.encode(file)
    return content


def _account(replay: Replay, before: tuple[Round, ...], settings: Settings) -> StoredStep | None:
    """What decided the step after the rounds `before`, if another optimiser took it."""
    source = settings.source
    if source is None or settings.missing or not source.is_about(len(before), 0):
        return None
    written = source.written(lambda: replay.decided(before, settings))
    return None if written is None else encoded(written)


def _as_yours(one: Round) -> Round:
    """Without an account of its reasons, another optimiser's designs count as the user's."""
    if Role.THEIRS not in one.roles:
        return one
    return replace(
        one, rows=tuple(row.changed(role=Role.YOURS) if row.role == Role.THEIRS else row for row in one.rows)
    )


def _choice_of_functions(replay: Replay, line: Line) -> list[list[float]]:
    """The coming designs, if a Python object decides them: the file cannot hold that, but can show what it chose."""
    settings = line.settings
    has_functions = any(map(callable, settings.options.values()))
    is_remembered = settings.source is not None and settings.source.is_about(len(line.rounds), 0)
    if line.rounds and has_functions and (is_remembered or not settings.missing):
        with contextlib.suppress(ValueError):  # a function that fails is no reason to lose the results
            return replay.decided(line.rounds, settings).designs.tolist()
    return []


def _write_settings(settings: Settings) -> StoredSettings:
    options = settings.options
    for key, value in settings.values:
        if callable(value):
            options[key] = {"python": getattr(value, "__name__", key)}
    return StoredSettings(settings.name, options)


def loads(
    content: str | bytes, problem: Problem | None, functions: Functions
) -> tuple[History, int | None, float | None]:
    """The history and the two budgets in a run file or a recording.

    `problem` and `functions` are what it cannot hold.
    """
    instance(content, str | bytes | bytearray, "A run file's content", "text")
    check_problem(problem, optional=True)
    if is_recording(content):
        check_size(content, limits.LARGE_FILE_BYTES)
        if problem is not None or functions:
            raise ValueError("A recording brings its own problem, and takes no functions.")
        recording = read_recording(content)
        return History(Replay(recording.problem, 0, recording.initial), (recording.line,)), None, None

    file = _parsed(content)
    saved = read_problem(file.problem)
    if problem is None:
        problem = saved
    else:
        problem = with_stored_columns(problem, saved.n_constraints)
        _check_same(problem, saved)
    integer(len(file.settings), "The number of settings", 1, 2 * limits.BRANCHES)
    settings = {key: _read_settings(problem, stored, functions) for key, stored in file.settings.items()}
    python_options = {key for one in settings.values() for key, value in one.values if callable(value)}
    for name in functions:
        one_of(name, python_options, "function")
    try:
        budget = None if file.budget is None else integer(file.budget, "budget", 0, limits.EVALUATIONS)
        cost = None if file.cost_budget is None else number(file.cost_budget, "cost_budget", 0, limits.MAGNITUDE)
        return _read_history(file, saved, problem, settings), budget, cost
    except ValueError as error:
        raise ValueError(f"The run file is damaged: {error}") from None


def _parsed(content: str | bytes) -> RunFile:
    """The file in today's form, whichever version it was written in."""
    head = content[:_HEAD] if isinstance(content, str) else content[:_HEAD].decode("latin-1")
    check_size(content, limits.LARGE_FILE_BYTES if _IS_LARGE.search(head) else limits.FILE_BYTES)
    try:
        document = json.loads(text_of(content))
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
        return msgspec.convert(document, RunFile) if version == VERSION else run_file_of_version_3(document)
    except (ValueError, msgspec.ValidationError) as error:
        raise ValueError(f"The run file is damaged: {error}") from None


def _read_history(file: RunFile, saved: Problem, problem: Problem, settings: Mapping[str, Settings]) -> History:
    """Rows are read by the names of the `saved` problem. The `problem` that carries on may use others."""
    initial: Any = file.initial
    if isinstance(initial, list):
        initial = np.reshape([read_design(saved.space, design) for design in initial], (-1, problem.d))
    replay = Replay(problem, integer(file.seed, "seed", 0, limits.SEED), checked_initial(problem, initial))

    integer(len(file.lines), "The number of branches", 1, limits.BRANCHES)
    lines: list[Line] = []
    for stored in file.lines:
        lines.append(_read_line(stored, lines, saved, settings))
        if problem.quantities.columns != saved.quantities.columns:
            lines[-1] = _in_terms_of(problem, saved, lines[-1])
        data = replay.results(lines[-1].rounds).data  # building the table checks that the rounds fit together
        if len(data) > limits.EVALUATIONS:
            check_count(data.x)
    return History(replay, tuple(lines), integer(file.line, "The current line", 0, len(lines) - 1))


def _read_line(stored: StoredLine, earlier: list[Line], problem: Problem, settings: Mapping[str, Settings]) -> Line:
    rounds: list[Round] = []
    if stored.shares_with is not None:
        other = earlier[integer(stored.shares_with, "The line that a line shares with", 0, len(earlier) - 1)]
        rounds += other.rounds[: integer(stored.shared, "The number of shared steps", 0, len(other.rounds))]
    integer(len(rounds) + len(stored.rounds), "The number of steps", 0, 2 * limits.RESULTS)
    for turn in stored.rounds:
        one = read_round(problem, settings[one_of(turn.settings, settings, "settings")], turn.round)
        chosen = [] if one.manual or Role.INITIAL in one.roles else one.x.tolist()
        rounds.append(replace(one, settings=_with_source(one.settings, problem, len(rounds), turn.step, chosen)))

    coming = settings[one_of(stored.settings, settings, "settings")]
    coming = _with_source(coming, problem, len(rounds), stored.step, stored.next)
    parent = None if stored.parent is None else integer(stored.parent, "A line's parent", 0, len(earlier) - 1)
    fork = integer(stored.fork, "A line's fork", 0, len(rounds))
    timings = {timing.id: Timing(timing.started, timing.ended) for timing in stored.timings}
    return Line(coming, tuple(rounds), parent, fork, timings)


def _in_terms_of(problem: Problem, saved: Problem, line: Line) -> Line:
    """The line with the same f and g, under the names and signs of another problem's outcomes."""

    def renamed(row: Result) -> Result:
        if not row.has_result:
            return row
        own = problem.quantities.from_values(row.x, row.values, row.standard_errors, row.error)
        if row.gradients:
            row = problem.quantities.with_gradients(row, saved.quantities.gradients(row))
        return row.changed(measured=own.measured, sem=own.sem)

    rounds = []
    for one in line.rounds:
        rows = tuple(map(renamed, one.rows))
        corrected = tuple(map(renamed, one.corrected))
        rounds.append(replace(one, rows=rows, corrected=corrected, arrived=tuple(map(renamed, one.arrived))))
    return replace(line, rounds=tuple(rounds))


def _with_source(
    settings: Settings, problem: Problem, index: int, step: StoredStep | None, chosen: list[list[float]]
) -> Settings:
    """The settings of step `index`, with the account of whoever took it if that was not egoscope alone.

    A Python object that is not in the file gets a stand-in, and what it chose is shown as another optimiser's choice.
    """
    if step is None and settings.missing and index > 0 and chosen:
        chooser = "your criterion"
        if settings.missing == ["model"]:
            chooser = f"{settings.algorithm.title} with your {settings.options['model'].name}"
        step = StoredStep(chooser, chosen, chosen=True, notes=[])
    if step is None:
        return settings
    return replace(settings, source=Account.read(problem, index, step))


def _read_settings(problem: Problem, stored: StoredSettings, functions: Functions) -> Settings:
    options = dict(stored.options)
    for key, value in stored.options.items():
        if not isinstance(value, dict):
            continue
        name = str(value.get("python"))
        if key not in functions:
            options[key] = MissingModel.named(name) if key == "model" else MissingFunction(name)
            continue
        options[key] = functions[key]
        if key == "model":
            _check_same_model(functions[key], name)
    return Settings.of(problem, stored.algorithm, options)


def _check_same_model(given: Any, saved_name: str) -> None:
    if not (isinstance(given, str) or library_of(given)):  # a plain function may have been renamed
        return
    name = given if isinstance(given, str) else own_model(given).name
    if name != saved_name:
        raise ValueError(
            f"This run's steps were decided by {brief(saved_name)}, not by {brief(name)}. "
            "To go on with another model, load it without one, and call run.branch(model=...)."
        )


def _check_same(given: Problem, saved: Problem) -> None:
    """Raise if `given` is not the file's problem. Python functions cannot be compared, but all else can."""
    if not np.array_equal(given.bounds, saved.bounds) or given.n_constraints != saved.n_constraints:
        raise ValueError(
            f"The file is for bounds {saved.bounds.tolist()} and {saved.n_constraints} constraint(s), "
            f"which {given!r} does not have."
        )

    def outline(one: Problem) -> list[Any]:
        rules = [typed_rules(one.space), len(functions_among_rules(one.space))]  # a function may have been renamed
        return [one.space.variables, rules, one.objectives[1:], one.space.pool is None]

    def names(one: Problem) -> list[Any]:
        return [one.names, one.quantities.columns]

    def function(one: Problem) -> list[Any]:
        return [one.recipe, one.sign, one.noise, one.noise_seed]

    both_have_names = "statements" in given.recipe and "statements" in saved.recipe
    if outline(given) != outline(saved) or (both_have_names and names(given) != names(saved)):
        raise ValueError(f"The file is for other variables, rules or outcomes than those of {given!r}.")
    if given.cheap and saved.cheap and function(given) != function(saved):
        raise ValueError(f"The file holds the results of another function than {given!r}. Load it without a problem.")
