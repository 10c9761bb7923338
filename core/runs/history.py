"""What happened in a run: rounds of evaluations, in lines that can branch."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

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
    """

    settings: Settings
    x: Array
    roles: tuple[str, ...]
    outcomes: tuple[Outcome, ...] = ()
    dropped: tuple[int, ...] = ()

    @property
    def finished(self) -> bool:
        return len(self.outcomes) == len(self.x)

    @property
    def manual(self) -> bool:
        return bool(self.dropped) or YOURS in self.roles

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


def evaluations(problem: Problem, rounds: Sequence[Round]) -> Evaluations:
    places = kept(rounds)
    outcomes = [rounds[index].outcomes[i] for index, i in places]
    x = frozen(np.reshape([rounds[index].x[i] for index, i in places], (len(places), problem.d)))
    return Evaluations(
        x,
        frozen([outcome.f for outcome in outcomes]),
        frozen(np.reshape([outcome.g for outcome in outcomes], (len(places), problem.n_constraints))),
        problem.tolerance,
        sum(len(one.outcomes) for one in rounds),
        problem.box.outside(x),
    )
