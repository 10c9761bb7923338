"""A second step to set beside one: egoscope's own on the same results, or another run's at the same place."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..algorithms import Situation
from ..runs.deciding import decide
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.step import Step, problem_of
from ..space.distances import distance_to_nearest
from ..support.wording import figure, percent
from .naming import design_words

_SAMPLE = 1024  # points at which two models are compared
_SAME_DESIGN = 1e-3  # on the unit cube; no map would show the difference


@dataclass(frozen=True, eq=False)
class Beside:
    step: Step
    who: str  # took it, as the start of a sentence names them

    @property
    def whose(self) -> str:
        return f"{self.who}'s"


_ours: WeakKeyDictionary[Step, Beside] = WeakKeyDictionary()


def ours_beside(step: Step) -> Beside:
    """What egoscope's `auto` makes of the same results."""
    if step not in _ours:
        problem = problem_of(step)
        options = {} if problem.several else {"check_noise": False}  # a repeated design would be no comparison
        settings = Settings.of(problem, "auto", options)
        theirs = step.situation
        now = Situation(problem.space, theirs.data, theirs.seed, settings.options, 0, pending=theirs.pending)
        _ours[step] = Beside(decide(step.index, settings, now, None, problem), "egoscope")
    return _ours[step]


def other_beside(other: Run, index: int) -> Beside:
    """The other run's step at this index, or its last one if it ended before."""
    done = len(other.rounds)
    # Where another optimiser stopped, egoscope's own next step is no part of its run.
    has_stopped = done > 0 and other.rounds[-1].settings.source and not other.settings.source
    last = done - 1 if has_stopped else done
    shown = min(index, last)
    step = other.steps[shown] if shown < done else other.ask()
    return Beside(step, "The other run" if index <= last else f"The other run (ended at step {last})")


def check_comparable(run: Run, other: Run) -> None:
    """Raise ValueError unless the maps of the two runs can be set side by side."""
    if run.problem.space.variables != other.problem.space.variables:
        raise ValueError("The two runs have other variables or bounds, so their maps cannot be compared.")
    if [one.sign for one in run.problem.objectives] != [one.sign for one in other.problem.objectives]:
        raise ValueError("The two runs have other objectives, or opposite goals, so their means cannot be compared.")


def difference_words(step: Step, beside: Beside, objective: int = 0) -> str:
    """How the two steps differ in their choice, and over the space in the mean and the σ of one objective."""
    space = step.situation.space
    other = beside.step
    sentences = []
    if len(step.designs) and len(other.designs):
        here = space.embedded(space.to_unit(step.designs))
        there = space.embedded(space.to_unit(other.designs[:1]))
        gap = float(distance_to_nearest(there, here)[0])
        away = "the same design" if gap < _SAME_DESIGN else f"{figure(100 * gap, 2)}% of the box away"
        sentences.append(f"{beside.who} takes {design_words(problem_of(step), other.designs[0])}, {away}.")
    if step.models and other.models:
        x = space.from_unit(space.sample[:_SAMPLE])
        mean, sigma = step.objectives[objective].predict(x)
        other_mean, other_sigma = other.objectives[objective].predict(x)
        apart = np.abs(mean - other_mean).max()
        span = np.ptp(np.append(mean, other_mean)) or 1.0
        sentences.append(
            f"The means differ by up to {figure(apart, 2)}, {percent(apart / span)} of their range, "
            f"and the σ by up to {figure(np.abs(sigma - other_sigma).max(), 2)}."
        )
    return " ".join(sentences)
