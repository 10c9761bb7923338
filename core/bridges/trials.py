"""What the readers of all libraries share: from a list of trials to a run."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..algorithms.knowledge import LEAST_DESIGNS
from ..problems import Problem
from ..problems.outcomes import Outcome
from ..runs.run import Run
from ..runs.step_reasons import Reasons
from ..space import Choice, Space
from ..space.grid import Row
from ..space.variables import Plain, plain
from ..support import limits
from ..support.checks import Array
from ..support.wording import count, shortened
from .runs import Turn, foreign_run


class Trial(NamedTuple):
    """`results` are each objective and then each constraint, as the user measures them; None while it is pending.

    A trial that failed has NaN among them, and one that was not reported is None.
    Neighbours with the very same `reasons` were chosen as one batch.
    """

    row: Row
    results: Sequence[float | None] | None
    sem: Sequence[float] = ()
    error: str = ""
    reasons: Reasons | None = None


def level(value: Any) -> Plain:
    """A category as a row can hold it: anything but a plain value goes by its text."""
    try:
        return plain(value, "A level")
    except ValueError:
        return shortened(str(value), limits.LEVEL_LENGTH)


def choice(categories: Iterable[Any], when: Any = None, ordered: bool = False) -> Choice:
    """Numbers too are mere labels, unless the library calls them `ordered`."""
    levels = {(isinstance(one, bool), one): one for one in map(level, categories)}  # True is not the level 1
    return Choice(list(levels.values()), ordered=None if ordered else False, when=when)


def rows_of(space: Space, categories: Mapping[str, Iterable[Any]]) -> Callable[[Array], list[Row]]:
    """A function from designs to rows that hold the library's own categories again."""
    own = {name: {repr(level(one)): one for one in listed} for name, listed in categories.items()}

    def rows(x: Array) -> list[Row]:
        found = [space.row(design) for design in x]
        for name, originals in own.items():
            for row in found:
                row[name] = originals.get(repr(row[name]), row[name])
        return found

    return rows


def fits(space: Space, row: Row) -> bool:
    """Whether a trial's parameters make a design that a run over this space can hold."""
    try:
        space.within_reach(space.design(row)[None])
    except ValueError:
        return False
    return True


def left_out(omissions: Iterable[str]) -> str:
    parts = [f"{count(number, 'trial')} {reason}" for reason, number in Counter(omissions).items()]
    return f"Left out: {'; '.join(parts)}." if parts else ""


def run_of_trials(
    problem: Problem,
    library: str,
    trials: Sequence[Trial],
    startup: int = LEAST_DESIGNS,
    upcoming: Reasons | None = None,
    chosen: Array | None = None,
    seed: int = 0,
) -> Run:
    """The first `startup` trials are step 0, unless a model chose any of them. Every other is a step of its own."""
    groups: list[list[Trial]] = []
    for number, trial in enumerate(trials):
        last = groups[-1][-1] if groups else None
        alike = last is not None and (last.results is None) == (trial.results is None) and last.reasons is trial.reasons
        if alike and (trial.reasons is not None or (len(groups) == 1 and number < startup)):
            groups[-1].append(trial)
        else:
            groups.append([trial])
    return foreign_run(problem, library, [_turn(problem, group) for group in groups], upcoming, chosen, seed)


def _turn(problem: Problem, trials: Sequence[Trial]) -> Turn:
    x = problem.space.within_reach(np.array([problem.space.design(trial.row) for trial in trials]))
    outcomes = tuple(outcome_of(problem, *pair) for pair in zip(x, trials, strict=True) if pair[1].results is not None)
    return Turn(x, outcomes, trials[0].reasons or Reasons())


def outcome_of(problem: Problem, x: Array, trial: Trial) -> Outcome:
    names = [one.name for one in problem.quantities.columns]
    results = {name: float(one) for name, one in zip(names, trial.results or (), strict=True) if one is not None}
    sem = {name: float(error) for name, error in zip(names, trial.sem, strict=False) if error >= 0}
    return problem.quantities.outcome(x, results, sem or None, trial.error[:300], partly=True)
