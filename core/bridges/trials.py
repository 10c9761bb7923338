"""What the readers of all libraries share: from a list of trials to a run."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..algorithms.knowledge import LEAST_DESIGNS
from ..problems import Problem
from ..problems.results import Result
from ..runs.run import Run
from ..runs.step_reasons import Reasons
from ..space import Choice, Space
from ..space.grid import Row
from ..space.variables import Plain, plain
from ..support import limits
from ..support.checks import Array, frozen
from ..support.wording import count, shortened
from .runs import Turn, foreign_run


class Trial(NamedTuple):
    """One design of another library, and what came of it.

    Attributes
    ----------
    results : optional
        Each objective and then each constraint, as the user measures them. NaN among them is a failure, and None
        is one that was not reported. While the trial is pending, there are no results at all.
    sem
        Their standard errors; NaN where none was stated.
    reasons : optional
        Neighbouring trials with the very same object were chosen as one batch.
    batch : int, optional
        So were neighbouring trials with the same number here.
    """

    row: Row
    results: Sequence[float | None] | None
    sem: Sequence[float] = ()
    error: str = ""
    reasons: Reasons | None = None
    batch: int | None = None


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
    originals = {}  # by the variable's name and the level's repr, as True is not the level 1
    for name, listed in categories.items():
        for category in listed:
            originals[name, repr(level(category))] = category

    def row_of(design: Array) -> Row:
        row = space.row(design)
        for name in categories:
            row[name] = originals.get((name, repr(row[name])), row[name])
        return row

    return lambda x: [row_of(design) for design in x]


def fits(space: Space, row: Row) -> bool:
    """Whether a trial's parameters make a design that a run over this space can hold."""
    try:
        space.within_reach(space.design(row)[None])
    except ValueError:
        return False
    return True


def left_out(omissions: Iterable[str]) -> str:
    """The sentence that counts the trials which are left out, given the reason for each; or else ""."""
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
    """The run of a library's trials, in their order.

    The first `startup` trials are step 0, unless a model chose any of them. Each other trial, or batch, is a step of
    its own. The further arguments are those of `foreign_run`.
    """
    groups: list[list[Trial]] = []
    for number, trial in enumerate(trials):
        is_initial = len(groups) == 1 and number < startup
        if groups and _are_alike(groups[-1][-1], trial) and (is_initial or _are_one_batch(groups[-1][-1], trial)):
            groups[-1].append(trial)
        else:
            groups.append([trial])
    turns = []
    for group in groups:
        turns.append(Turn([result_of(problem, trial) for trial in group], group[0].reasons or Reasons()))
    return foreign_run(problem, library, turns, upcoming, chosen, seed)


def _are_alike(a: Trial, b: Trial) -> bool:
    """Whether they have the same reasons, and are both pending or both done."""
    return a.reasons is b.reasons and (a.results is None) == (b.results is None)


def _are_one_batch(a: Trial, b: Trial) -> bool:
    """For two neighbours that are alike."""
    return a.reasons is not None or (a.batch is not None and a.batch == b.batch)


def result_of(problem: Problem, trial: Trial) -> Result:
    """The trial as a row of a run's results."""
    x = frozen(problem.space.within_reach(problem.space.design(trial.row)[None])[0])
    if trial.results is None:
        return Result(x)
    names = [response.name for response in problem.quantities.columns]
    outcomes = {name: float(value) for name, value in zip(names, trial.results, strict=True) if value is not None}
    sem = {name: float(error) for name, error in zip(names, trial.sem, strict=False) if error >= 0}
    return problem.quantities.result(x, outcomes, sem or None, trial.error[:300], partly=True)
