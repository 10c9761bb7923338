"""The run file, field by field. docs/formats/run-file.md describes it."""
# ruff: noqa: RUF012  (msgspec copies an empty default for each instance)

from collections.abc import Sequence
from typing import Any, Literal

from ..space.grid import Row
from .problems import Stored, StoredProblem
from .recording_step import StoredStep
from .rows import StoredRound

FORMAT = "egoscope-run"
VERSION = 4


class StoredSettings(Stored):
    """A method with its options. An option that was a Python object is {"python": its name}."""

    algorithm: str
    options: dict[str, Any]


class StoredTurn(Stored):
    """A round, with what decided it."""

    settings: str  # a key of the file's `settings`
    round: StoredRound
    step: StoredStep | None = None  # only if another optimiser took it


class StoredTiming(Stored):
    """When the evaluation of the row `id` began and ended, in seconds since 1970."""

    id: int
    started: float | None = None
    ended: float | None = None


class StoredLine(Stored):
    """One course of the run: the first `shared` rounds of an earlier line, `shares_with`, and then its own."""

    settings: str  # for the steps to come
    rounds: list[StoredTurn] = []
    shares_with: int | None = None
    shared: int = 0
    parent: int | None = None  # the line that it branched from, at the step `fork`
    fork: int = 0
    step: StoredStep | None = None  # the coming one, if another optimiser has it ready
    next: list[list[float]] = []  # what a Python model or criterion would choose now
    timings: list[StoredTiming] = []


class RunFile(Stored):
    format: str
    version: int
    large: bool  # whether the file is over the usual limit. It stands early, so that it is found without parsing
    problem: StoredProblem
    seed: int
    initial: int | Literal["small"] | list[Row]
    settings: dict[str, StoredSettings]
    lines: list[StoredLine]
    line: int = 0  # the current one
    budget: int | None = None
    cost_budget: float | None = None
    study: dict[str, Any] | None = None  # what a study adds to the files in its folder


def longest_shared_start(course: Sequence[Any], others: Sequence[Sequence[Any]]) -> tuple[int | None, int]:
    """Which of the sequences `others` begins like `course` for longest, and for how long; (None, 0) if none does."""
    best: tuple[int | None, int] = (None, 0)
    for index, other in enumerate(others):
        shared = min(len(course), len(other))
        if course[:shared] != other[:shared]:
            shared = next(i for i in range(shared) if course[i] != other[i])
        if shared > best[1]:
            best = (index, shared)
    return best
