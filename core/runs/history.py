"""What happened in a run: rounds of evaluations, in lines that can branch."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..algorithms.vocabulary import Role
from ..problems.outcomes import Outcome
from ..support.checks import Array
from .conditions import Conditions
from .settings import Settings

INITIAL, YOURS = Role.INITIAL, Role.YOURS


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
    conditions: Conditions = Conditions()  # noqa: RUF009  (it is immutable)
    confirmed: tuple[int, ...] = ()  # rows of the earlier data whose results the user stands by
    corrected: tuple[tuple[int, Array, Outcome | None], ...] = ()  # a row's id, with its new design and result
    brought_back: tuple[int, ...] = ()  # ids

    @property
    def finished(self) -> bool:
        return bool(self.asked) or len(self.outcomes) == len(self.x)

    @property
    def manual(self) -> bool:
        return (
            bool(self.dropped or self.settled or self.confirmed or self.corrected or self.brought_back)
            or YOURS in self.roles
        )

    @property
    def spelt_out(self) -> bool:
        """Whether a link or a script must hold its designs."""
        return self.manual or self.inherited or bool(self.conditions)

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


def step_starts(rounds: Sequence[Round]) -> list[int]:
    """The round at which each whole step begins, latest first. A batch told in pieces is one step, a deletion none."""
    starts, evaluated = [], 0
    for index in reversed(range(len(rounds))):
        evaluated += len(rounds[index].outcomes)
        if evaluated >= rounds[index].size:
            starts.append(index)
            evaluated = 0
    return starts
