"""The results of a run: one table, in which each row has an identity and a state."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..problems import Problem
from ..problems.evaluations import Evaluations, State
from ..problems.outcomes import Outcome
from ..support import limits
from ..support.checks import Array, frozen, integer
from ..support.lazy import cached_property
from .history import Round


class Entry(NamedTuple):
    """One row. Its `id` stays from its suggestion on, so repeats of one design differ."""

    id: int
    x: Array
    role: str
    state: State
    step: int  # at which it took this state
    outcome: Outcome | None = None
    confirmed: bool = False  # the user stands by its result, however odd

    @property
    def number(self) -> int:
        return self.id + 1

    @property
    def has_result(self) -> bool:
        return self.outcome is not None


@dataclass(frozen=True, eq=False)
class ResultsTable:
    """`evaluated` are the done and the failed rows, in the order of their results, and `data` is those as arrays."""

    problem: Problem
    data: Evaluations
    evaluated: tuple[Entry, ...] = ()
    pending: tuple[Entry, ...] = ()
    left_out: tuple[Entry, ...] = ()  # evaluated and then set aside, or withdrawn
    steps: int = 0

    @classmethod
    def of(cls, problem: Problem, rounds: Iterable[Round] = ()) -> "ResultsTable":
        return cls(problem, _arrays(problem, [], 0)).after(rounds)

    def __len__(self) -> int:
        return len(self.evaluated) + len(self.pending) + len(self.left_out)

    def __getitem__(self, id: int) -> Entry:
        return list(self)[integer(id, "A row's id", 0, len(self) - 1)]

    def __iter__(self) -> Iterator[Entry]:
        """In the order of their identities."""
        return iter(sorted(self.evaluated + self.pending + self.left_out, key=lambda entry: entry.id))

    @cached_property
    def awaited(self) -> Array:
        return frozen(np.reshape([entry.x for entry in self.pending], (-1, self.problem.d)))

    @cached_property
    def confirmed(self) -> tuple[int, ...]:
        return tuple(row for row, entry in enumerate(self.evaluated) if entry.confirmed)

    def after(self, rounds: Iterable[Round]) -> "ResultsTable":
        evaluated, pending, left_out = list(self.evaluated), list(self.pending), list(self.left_out)
        size, step, spent, any_dropped = len(self), self.steps, 0, False
        for one in rounds:
            rows = one.dropped + one.confirmed
            if max(rows, default=-1) >= len(evaluated) or max(one.settled, default=-1) >= len(pending):
                raise ValueError(f"Step {step} sets aside or settles a design that does not exist.")
            for row in one.confirmed:
                evaluated[row] = evaluated[row]._replace(confirmed=True)
            for id in one.brought_back:
                entry = left_out.pop([entry.id for entry in left_out].index(id))
                (evaluated if entry.outcome else pending).append(entry._replace(state=_state(entry.outcome)))
            for id, x, outcome in one.corrected:
                for part in (evaluated, pending):
                    part[:] = [
                        e._replace(x=x, outcome=outcome, state=_state(outcome)) if e.id == id else e for e in part
                    ]
            any_dropped = any_dropped or bool(one.corrected or one.brought_back)
            gone = [evaluated.pop(row) for row in sorted(one.dropped, reverse=True)]
            settled = [pending.pop(place) for place in sorted(one.settled, reverse=True)][::-1]
            for x, role, outcome in zip(one.x, one.roles, (*one.outcomes, *[None] * len(one.x)), strict=False):
                if outcome is None and not one.asked:  # the step was interrupted here
                    break
                if (place := _place_of(x, settled, alone=len(one.x) == 1)) is None:
                    identity, size = size, size + 1
                else:
                    identity = settled.pop(place).id
                state = State.PENDING if outcome is None else State.FAILED if outcome.failed else State.DONE
                (pending if outcome is None else evaluated).append(Entry(identity, x, role, state, step, outcome))
            left_out += [entry._replace(state=State.LEFT_OUT, step=step) for entry in gone + settled]
            integer(len(pending), "The number of pending designs", 0, limits.PENDING)
            step, spent, any_dropped = step + 1, spent + len(one.outcomes), any_dropped or bool(gone)
        if any_dropped:
            data = _arrays(self.problem, evaluated, self.data.spent + spent)
        else:
            data = self.data.followed_by(_arrays(self.problem, evaluated[len(self.evaluated) :], spent))
        return ResultsTable(self.problem, data, tuple(evaluated), tuple(pending), tuple(left_out), step)


def _state(outcome: Outcome | None) -> State:
    return State.PENDING if outcome is None else State.FAILED if outcome.failed else State.DONE


def _place_of(x: Array, settled: Sequence[Entry], alone: bool) -> int | None:
    """Which of the settled designs this is. A lone result may have had its figures rounded."""
    if alone and settled:
        return 0
    return next((place for place, entry in enumerate(settled) if np.array_equal(entry.x, x)), None)


def _arrays(problem: Problem, entries: Sequence[Entry], spent: int) -> Evaluations:
    n, k, m = len(entries), len(problem.objectives), problem.n_constraints
    outcomes, unknown = [entry.outcome for entry in entries if entry.outcome], np.full(k + m, np.nan)
    x = frozen(np.reshape([entry.x for entry in entries], (n, problem.d)))
    objectives = np.reshape([one.objectives for one in outcomes], (n, k))
    errors = [one.standard_errors if len(one.standard_errors) else unknown for one in outcomes]
    targets = problem.quantities.targets
    aimed = [[one.measured.get(target.outcome) if target else None for target in targets] for one in outcomes]
    return Evaluations(
        x=x,
        values=frozen(np.hstack([objectives, np.reshape([one.g for one in outcomes], (n, m))])),
        standard_errors=frozen(np.reshape(errors, (n, k + m))),
        failed=np.array([entry.state is State.FAILED for entry in entries], bool),
        outside=problem.space.outside(x) & (not problem.about.lenient),
        signs=tuple(one.sign for one in problem.objectives),
        tolerance=problem.tolerance,
        spent=spent,
        lenient=problem.about.lenient,
        targets=tuple(one.value if one else None for one in targets),
        aimed=frozen(np.array(aimed, float).reshape(n, k)) if targets else None,
    )
