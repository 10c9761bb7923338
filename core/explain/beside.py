"""A second step to set beside one: egoscope's own on the same results, or another run's at the same place."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..runs.deciding import decide
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.step import Step, problem_of
from ..space.distances import gap_to
from ..support.wording import figure, percent
from .naming import design_words

OURS = "egoscope"
_SAMPLE = 1024


@dataclass(frozen=True, eq=False)
class Beside:
    """`who` took the `step`, as a sentence names them."""

    step: Step
    who: str

    @property
    def whose(self) -> str:
        return f"{self.who[0].upper() if self.who != OURS else self.who[0]}{self.who[1:]}'s"


_ours: WeakKeyDictionary[Step, Beside] = WeakKeyDictionary()


def ours_beside(step: Step) -> Beside:
    """What `auto` makes of the same results."""
    if step not in _ours:
        problem, now = problem_of(step), step.situation
        settings = Settings.of(problem, "auto", {"check_noise": False} if not problem.several else {})
        fresh = type(now)(problem.space, now.data, now.seed, settings.options, 0, pending=now.pending)
        _ours[step] = Beside(decide(step.index, settings, fresh, None, problem), OURS)
    return _ours[step]


def other_beside(other: Run, index: int) -> Beside:
    """Its step of this number, or else its last."""
    coming = bool(other.settings.source) or not (other.rounds and other.rounds[-1].settings.source)
    last = len(other.rounds) - (not coming)
    step = other.steps[min(index, last)] if min(index, last) < len(other.rounds) else other.ask()
    return Beside(step, "the other run" if index <= last else f"the other run (ended at step {last})")


def check_comparable(run: Run, other: Run) -> None:
    ours, theirs = run.problem, other.problem
    if ours.space.variables != theirs.space.variables:
        raise ValueError("The two runs have other variables or bounds, so their maps cannot be compared.")
    if [one.sign for one in ours.objectives] != [one.sign for one in theirs.objectives]:
        raise ValueError("The two runs have other objectives, or opposite goals, so their means cannot be compared.")


def difference_words(step: Step, beside: Beside, objective: int = 0) -> str:
    """In the choice, and over the space in the mean and σ."""
    space, other, parts = step.situation.space, beside.step, []
    if len(step.designs) and len(other.designs):
        here, there = (space.embedded(space.to_unit(one.designs)) for one in (step, other))
        gap = float(gap_to(there[:1], here)[0])
        away = "the same design" if gap < 1e-3 else f"{figure(100 * gap, 2)}% of the box away"
        who = beside.whose.removesuffix("'s")
        parts.append(f"{who} takes {design_words(problem_of(step), other.designs[0])}, {away}.")
    if step.models and other.models:
        x = space.from_unit(space.sample[:_SAMPLE])
        (mean, sigma), (their_mean, their_sigma) = (one.objectives[objective].predict(x) for one in (step, other))
        apart, span = np.abs(mean - their_mean).max(), np.ptp(np.append(mean, their_mean)) or 1.0
        parts.append(
            f"The means differ by up to {figure(apart, 2)}, {percent(apart / span)} of their range, "
            f"and the σ by up to {figure(np.abs(sigma - their_sigma).max(), 2)}."
        )
    return " ".join(parts)
