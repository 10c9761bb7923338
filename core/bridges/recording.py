"""The file of a recorded loop: a line of JSON for its problem, then one for each step. See docs/files.md."""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import msgspec
import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..problems.recipe import describe, rebuild
from ..runs import saving as runfile
from ..runs.history import Line, Round
from ..runs.results import ResultsTable
from ..runs.rounds import read_round
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.step import Step, problem_of
from ..runs.step_account import Account
from ..support import limits
from ..support.checks import frozen, integer
from .runs import outcomes_of

VERSION = 1
_DAMAGE = ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError


class Recording(NamedTuple):
    contents: runfile.Contents
    whole: int  # lines that could be read


def line_of(entry: dict[str, Any]) -> bytes:
    """With a checksum, by which a reader knows that it is whole."""
    text = json.dumps(msgspec.to_builtins(entry), allow_nan=False)
    return f'{text[:-1]}, "check": {zlib.crc32(text.encode())}}}\n'.encode()


def heading(problem: Problem) -> dict[str, Any]:
    return {"format": runfile.RECORDING, "version": VERSION, "problem": describe(problem)}


def read_recording(content: str | bytes) -> Recording:
    """Its whole steps. If a line is cut off or damaged, the problem's caveat says so."""
    lines = (content if isinstance(content, str) else content.decode(errors="replace")).lstrip("\ufeff").split("\n")
    entries, lines = _whole_entries(lines), list(filter(str.strip, lines))
    try:
        first = next(entries)
        version = integer(first["version"], "The recording's version", 1, 10**18)
        problem = rebuild(first["problem"]) if version <= VERSION else None
    except (StopIteration, *_DAMAGE):
        raise ValueError("The recording is cut off or damaged in its first line, which states the problem.") from None
    if problem is None:
        raise ValueError(
            f"The recording has format version {version}; this egoscope reads up to {VERSION}. Upgrade it."
        )
    history, whole = _History(problem), 1
    for entry in entries:
        try:
            history.read(entry)
        except _DAMAGE:
            break
        whole += 1
    if not history.rounds:
        raise ValueError(
            "The recording holds no whole step yet." if len(lines) <= 2 else "The recording's first step is damaged."
        )
    if lost := len(lines) - whole:
        cut = "The recording's last line is cut off" if lost == 1 else f"Line {whole + 1} of the recording is damaged"
        problem = problem.having(about=replace(problem.about, caveat=f"{cut}. The steps before it are whole."))
    line = Line(history.own, history.with_latest_pending())
    return Recording(
        runfile.Contents(problem, 0, min(len(line.rounds[0].x), limits.EVALUATIONS), None, (line,), 0), whole
    )


def _whole_entries(lines: list[str]) -> Iterator[Any]:
    for line in filter(str.strip, lines):
        text, _, check = line.strip().rpartition(', "check": ')
        if check != f"{zlib.crc32(f'{text}}}'.encode(errors='replace'))}}}":
            return
        try:
            yield json.loads(f"{text}}}")
        except (ValueError, RecursionError):
            return


class _History:
    """A round for the first results, and then one for each step, which holds the results that came in after it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.own = problem, Settings.of(problem, "auto", {})
        self.rounds: list[Round] = []
        self._before = 0  # results before the latest round

    def read(self, entry: Any) -> None:
        step = Account.read(self.problem, max(len(self.rounds), 1), entry["step"]) if "step" in entry else None
        self.add(entry["kept"], read_round(self.problem, self.own, entry["results"]), step)

    def add(self, kept: int, new: Round, step: Account | None) -> None:
        """Keep so many of the earlier results, add the new ones, and then perhaps take a step."""
        index = max(len(self.rounds) - 1, 0)
        latest = self.rounds[-1] if self.rounds else self._awaiting(Account("", 0, new.x))
        earlier = self._before - len(latest.dropped)
        kept = integer(kept, "kept", 0, earlier + len(latest.x))
        integer(kept + len(new.x), "The number of results", 0, limits.EVALUATIONS)
        integer(len(new.outcomes), "The number of new results", len(new.x), len(new.x))
        staying = max(kept - earlier, 0)
        x, role = frozen(np.vstack([latest.x[:staying], new.x])), Role.THEIRS if index else Role.INITIAL
        dropped = tuple(range(min(kept, earlier), self._before))
        rounds = [Round(latest.settings, x, (role,) * len(x), latest.outcomes[:staying] + new.outcomes, dropped)]
        if step:
            rounds.append(self._awaiting(replace(step, index=index + 1)))
            self._before = kept + len(new.x)
        self.rounds[index:] = rounds

    def with_latest_pending(self) -> tuple[Round, ...]:
        """What they chose last is awaited, unless results have come in since."""
        *earlier, last = self.rounds
        source = last.settings.source
        if isinstance(source, Account) and source.designs is not None and source.reasons.chosen and not len(last.x):
            x = source.designs[: limits.PENDING]
            last = replace(last, x=x, roles=(Role.THEIRS,) * len(x), asked=len(x))
        return *earlier, last

    def _awaiting(self, source: Account) -> Round:
        return Round(replace(self.own, source=source), frozen(np.empty((0, self.problem.d))), ())


def run_of_steps(steps: Sequence[Step]) -> Run:
    """Steps from `examine`, in their order, with their own models."""
    problem, earlier = problem_of(steps[0]), None
    history = _History(problem)
    for number, step in enumerate(steps, start=1):
        if not isinstance(source := step.settings.source, Account):
            raise ValueError(f"Step {number} of the list is egoscope's own. Pass its run instead.")
        if described(problem_of(step)) != described(problem):
            raise ValueError(f"Step {number} of the list has other variables, bounds or outcomes than the first.")
        history.add(*changes(earlier, step.data, step.settings), replace(source, pending=step.pending))
        earlier = step.data
    run = Run(problem, initial=min(len(steps[0].data), limits.EVALUATIONS))
    run.lines = (Line(history.own, history.with_latest_pending()),)
    return run


def described(problem: Problem) -> dict[str, Any]:
    """Without its title and caveat, which may change from step to step."""
    return describe(problem) | {"foreign": None}


def changes(earlier: Evaluations | None, later: Evaluations, settings: Settings) -> tuple[int, Round]:
    """How many of the first rows are the same in both, and the later rows after those."""
    kept = 0
    if earlier is not None:
        size = min(len(earlier), len(later))
        old, new = (np.hstack([one.x, one.values, one.standard_errors])[:size] for one in (earlier, later))
        kept = int(np.append(((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=1), False).argmin())
    return kept, Round(settings, later.x[kept:], (), outcomes_of(later)[kept:])


def results_of(recording: Recording) -> ResultsTable:
    return ResultsTable.of(recording.contents.problem, recording.contents.lines[0].rounds)


runfile.READERS.update(recording=lambda content: read_recording(content).contents, step=Account.read)
