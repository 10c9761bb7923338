"""From the entries of a recording to the rounds of a run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.results import Result
from ..storage.recording import Entry, read_lines
from ..storage.rows import read_rows
from ..support import limits
from ..support.checks import integer
from .rounds import Line, Round, numbered
from .settings import Settings
from .step_account import Account


class Recording(NamedTuple):
    problem: Problem
    initial: int  # the number of results before the first step
    line: Line


class RecordedLoop:
    """The rounds of another optimiser's loop, as they are told step by step.

    Round 0 holds the first results. Each later round holds a step, and the results that came in after it. Those need
    not be of the designs that it chose, and the loop may also change or remove earlier ones.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._settings = Settings.of(problem, "auto", {})  # of egoscope's stand-ins, and of any branch
        self._closed: list[Round] = []
        self._next_id = 0
        self._earlier: list[Result] = []  # the results that the latest step was taken with
        self._staying = 0  # so many of those are still in use
        self._account: Account | None = None  # of the latest step
        self._new: list[Result] = []  # the results that came in after it

    @property
    def results(self) -> list[Result]:
        """All that are in use."""
        return self._earlier[: self._staying] + self._new

    def add(self, kept: int, rows: Sequence[Result], account: Account | None) -> None:
        """Keep so many of the results so far, add these rows, and then perhaps take a step."""
        integer(kept, "kept", 0, len(self.results))
        integer(kept + len(rows), "The number of results", 0, limits.EVALUATIONS)
        if not all(row.has_result for row in rows):
            raise ValueError("A recorded design has no result.")
        self._staying = min(self._staying, kept)
        self._new = [*self._new[: kept - self._staying], *rows]
        if account is None:
            return
        finished = self._latest_round(self._new)
        self._closed.append(finished)
        self._next_id += len(finished.rows)
        self._earlier = [*self._earlier[: self._staying], *finished.rows]
        self._staying = len(self._earlier)
        self._account = replace(account, index=len(self._closed))
        self._new = []

    def read(self, entry: Entry) -> None:
        account = None if entry.step is None else Account.read(self._problem, 0, entry.step)
        self.add(entry.kept, read_rows(self._problem, entry.rows), account)

    def as_recording(self) -> Recording:
        """What the optimiser chose last is pending, unless results have come in since."""
        account = self._account
        if account and account.designs is not None and account.reasons.chosen and not self._new:
            pending = [Result(x) for x in account.designs[: limits.PENDING]]
            latest = self._latest_round(pending, asked=len(pending))
        else:
            latest = self._latest_round(self._new)
        rounds = (*self._closed, latest)
        return Recording(self._problem, len(rounds[0].rows), Line(self._settings, rounds))

    def _latest_round(self, rows: Sequence[Result], asked: int = 0) -> Round:
        account = self._account or Account.of_choice("", 0, [row.x for row in rows])
        role = Role.THEIRS if self._closed else Role.INITIAL
        return Round(
            replace(self._settings, source=account),
            numbered(rows, self._next_id, role),
            asked=asked,
            dropped=tuple(row.id for row in self._earlier[self._staying :]),
        )


def read_recording(content: str | bytes) -> Recording:
    """The whole steps of a recording. If a line is cut off or damaged, the problem's caveat says so."""
    problem, entries, entry_count = read_lines(content)
    loop = RecordedLoop(problem)
    whole = 0
    for entry in entries:
        try:
            loop.read(entry)
        except ValueError:
            break
        whole += 1
    if whole == 0:
        raise ValueError(
            "The recording's first step is damaged." if entry_count > 1 else "The recording holds no whole step yet."
        )
    recording = loop.as_recording()
    if whole == entry_count:
        return recording

    damage = f"Line {whole + 2} of the recording is damaged"  # the first line is the problem's
    if whole == entry_count - 1:
        damage = "The recording's last line is cut off"
    about = replace(problem.about, caveat=f"{damage}. The steps before it are whole.")
    return recording._replace(problem=problem.having(about=about))
