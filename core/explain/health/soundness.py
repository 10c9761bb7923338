"""The criterion that a sound loop would have built from another optimiser's own models and results."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...algorithms import Criterion
from ...algorithms.criterion import feasibility, hypervolume_improvement, improvement
from ...drawing import Drawing, draw
from ...runs.authorship import Origin
from ...runs.step import Step
from ...runs.step_standing import spread_rows, standing
from ...support.checks import Array
from ...support.lazy import cached_property
from .mirroring import is_mirrored

_MOST_DRAWN = 300  # candidates
_MISSES = 0.5  # of the results' spread: a model whose mean is further off is in other units, or has learnt nothing


@dataclass(frozen=True, eq=False)
class Comparison:
    """Their criterion beside the `sound` one, EI·PF on their models, whose scores are logarithms."""

    step: Step
    theirs: Criterion
    sound: Criterion

    @cached_property
    def at_candidates(self) -> Array:
        """The sound scores of the search's candidates."""
        return self.sound(self.step.situation.candidate_belief)

    @cached_property
    def at_choice(self) -> Array:
        """The sound score of each chosen design."""
        return self.sound(self.step.belief(self.step.designs))

    @cached_property
    def favourite(self) -> Array:
        """The (d,) design at which their criterion peaks."""
        rank = standing(self.step)
        return rank.peaks.where if rank else self.step.designs[0]

    @cached_property
    def at_favourite(self) -> float:
        return float(self.sound(self.step.belief(self.favourite))[0])

    @cached_property
    def highest(self) -> float:
        """The highest sound score that is known."""
        return float(max(self.at_candidates.max(), self.at_choice.max(), self.at_favourite))

    @property
    def share(self) -> float:
        """Of the `highest` expected gain, the share that their criterion's peak has."""
        return math.exp(self.at_favourite - self.highest) if math.isfinite(self.highest) else 1.0

    @cached_property
    def loss(self) -> float:
        """The share of the expected gain that is lost at their criterion's peak, once the sound one is climbed too."""
        now = self.step.situation
        peak = now.peak(self.sound, values=self.at_candidates)
        highest = max(self.highest, float(self.sound(now.belief(peak[None]))[0]))
        return 1 - math.exp(self.at_favourite - highest) if math.isfinite(highest) else 0.0

    def picture(self) -> Drawing:
        """Each candidate's rank in their criterion against that in the sound one."""
        now = self.step.situation
        spread = spread_rows(now)
        rows = spread[:: 1 + len(spread) // _MOST_DRAWN]
        their_choice = self.theirs(self.step.belief(self.step.designs))
        theirs = _percent_ranks(np.append(self.theirs(now.candidate_belief)[rows], their_choice))
        sound = _percent_ranks(np.append(self.at_candidates[rows], self.at_choice))
        count = len(rows)
        breaks = (now.candidate_belief.constraints[0][:, rows] > 0).any(axis=0)
        layers = [
            draw.dashed("", [0, 100], [0, 100]),
            draw.points("believed feasible" if breaks.any() else "", sound[:count][~breaks], theirs[:count][~breaks]),
            draw.crosses("infeasible", sound[:count][breaks], theirs[:count][breaks]),
            draw.picks("", sound[count:], theirs[count:]),
        ]
        caption = (
            f"Each dot is a design, ranked by your criterion and by a sound one, {self.sound.label} on the same model. "
            "On the line the two agree, and above it yours overrates the design. The red ring is your choice."
        )
        return draw.chart(
            "Beside a sound criterion", caption, f"rank in {self.sound.label}, %", "rank in yours, %", layers
        )


def compared(step: Step) -> Comparison | None:
    """None unless the step has another optimiser's criterion, and its models, in the units of the results."""
    if not (step.criterion and step.models and step.model_origin is step.criterion_origin is Origin.THEIRS):
        return None
    if any(is_mirrored(model) for model in step.models):
        return None
    for model in step.objectives:
        if len(model.y) and abs(np.mean(model.predict(model.x)[0] - model.y)) > _MISSES * model.y.std():
            return None
    return Comparison(step, step.criterion, sound_criterion(step))


def sound_criterion(step: Step) -> Criterion:
    """EI or EHVI on the best feasible results, times the probability of feasibility; with none yet, that alone."""
    now = step.situation
    if not now.best:
        return feasibility()
    reference = now.reference()
    if now.data.several:
        gain = hypervolume_improvement(reference, now.models)
    else:
        # A model with noise does not believe a lucky result, and EI on that would vanish everywhere.
        believed = float(now.models.objective.modelled(now.unit[now.data.feasible])[0].min())
        gain = improvement(replace(reference, level=max(reference.level, believed)))
    return gain * feasibility() if now.data.g.size else gain


def _percent_ranks(scores: Array) -> Array:
    return np.asarray(100 * scipy.stats.rankdata(scores) / len(scores))
