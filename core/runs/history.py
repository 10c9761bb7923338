"""What happened in a run: rounds of evaluations, in lines that can branch."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..problems.evaluations import Evaluations
from ..problems.outcomes import Outcome
from ..problems.problem import Problem
from ..support.checks import Array, frozen
from .settings import Settings

INITIAL, YOURS = "initial", "yours"


@dataclass(frozen=True, eq=False)
class Round:
    """One step as it was carried out.

    `x` holds the designs that were planned, and `outcomes` the results so far: fewer, if the step was
    interrupted. `dropped` are rows of the earlier data that the user set aside.

    If `asked` designs were suggested, those without a result are pending, not interrupted. A later round
    names the pending designs that it records or withdraws in `settled`, by their places among all pending ones.
    """

    settings: Settings
    x: Array
    roles: tuple[str, ...]
    outcomes: tuple[Outcome, ...] = ()
    dropped: tuple[int, ...] = ()
    asked: int = 0
    settled: tuple[int, ...] = ()
    inherited: bool = False  # chosen by an earlier form of its method, so that a replay would choose otherwise

    @property
    def finished(self) -> bool:
        return bool(self.asked) or len(self.outcomes) == len(self.x)

    @property
    def manual(self) -> bool:
        return bool(self.dropped or self.settled) or YOURS in self.roles

    @property
    def spelt_out(self) -> bool:
        """Whether a link or a script must hold its designs."""
        return self.manual or self.inherited

    @property
    def size(self) -> int:
        """The designs of a whole step with these settings."""
        return int(self.settings.options.get("batch", self.settings.algorithm.designs))

    def short(self, initial: int) -> bool:
        """Whether it has fewer designs than a whole step, or than a whole initial design of this size."""
        return len(self.x) < (initial if INITIAL in self.roles else self.size)

    def closed(self) -> "Round":
        """Without the designs that were never evaluated."""
        done = len(self.outcomes)
        return self if self.finished else replace(self, x=self.x[:done], roles=self.roles[:done])


@dataclass(frozen=True, eq=False)
class Line:
    """One course of a run. It shares its first `fork` rounds with the line `parent`."""

    settings: Settings  # for the steps to come
    rounds: tuple[Round, ...] = field(default=(), repr=False)
    parent: int | None = None
    fork: int = 0


def kept(rounds: Sequence[Round]) -> list[tuple[int, int]]:
    """The (round, position) of each evaluation that has not been set aside."""
    places: list[tuple[int, int]] = []
    for index, one in enumerate(rounds):
        for row in sorted(one.dropped, reverse=True):
            del places[row]
        places += [(index, i) for i in range(len(one.outcomes))]
    return places


def step_starts(rounds: Sequence[Round]) -> list[int]:
    """The round at which each whole step begins, latest first. A batch told in pieces is one step, a deletion none."""
    starts, evaluated = [], 0
    for index in reversed(range(len(rounds))):
        evaluated += len(rounds[index].outcomes)
        if evaluated >= rounds[index].size:
            starts.append(index)
            evaluated = 0
    return starts


class Awaited(NamedTuple):
    """A pending design, and why it was suggested."""

    x: Array
    role: str


def pending(rounds: Sequence[Round]) -> list[Awaited]:
    waiting: list[Awaited] = []
    for one in rounds:
        for place in sorted(one.settled, reverse=True):
            del waiting[place]
        if one.asked:
            waiting += map(Awaited, one.x[len(one.outcomes) :], one.roles[len(one.outcomes) :])
    return waiting


def evaluations(problem: Problem, rounds: Sequence[Round], before: Evaluations | None = None) -> Evaluations:
    """Those of these rounds, after any that came `before`."""
    places, m, more = kept(rounds), problem.n_constraints, len(problem.more)
    outcomes, unknown = [rounds[index].outcomes[i] for index, i in places], (np.nan,) * (1 + m + more)
    x = np.reshape([rounds[index].x[i] for index, i in places], (len(places), problem.d))
    columns = {
        "x": x,
        "f": np.array([outcome.f for outcome in outcomes]),
        "g": np.reshape([outcome.g for outcome in outcomes], (len(x), m)),
        "more": np.reshape([outcome.more for outcome in outcomes], (len(x), more)),
        "sem": np.reshape([outcome.sem or unknown for outcome in outcomes], (len(x), len(unknown))),
    }
    outside, spent = problem.space.outside(x), sum(len(one.outcomes) for one in rounds)
    if before is not None:
        columns = {name: np.concatenate([getattr(before, name), values]) for name, values in columns.items()}
        outside, spent = np.append(before.outside, outside), before.spent + spent
    arrays = {name: frozen(values) for name, values in columns.items()}
    signs = tuple(one.sign for one in problem.objectives)
    return Evaluations(tolerance=problem.tolerance, spent=spent, outside=outside, signs=signs, **arrays)
