"""How a run behaved over time: a few numbers for each of its steps.

Steps are not stored, so measuring an old one can mean deciding it again. Each is therefore measured once, when that is
asked for, and a page can do it piece by piece.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..algorithms.criterion import feasibility, hypervolume_improvement, improvement
from ..explain.result import forecast, new_rows
from ..methods.parts.landscape import mean_and_sigma
from ..problems.evaluations import Evaluations
from ..runs.history import History
from ..runs.replay import Steps
from ..runs.rounds import Round
from ..runs.step import Step
from ..search.fronts import nondominated, positions
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..surrogate import HasLengthScales

_NONE = np.zeros(0)


class Measures(NamedTuple):
    """Of one step. What it does not have is NaN, or empty.

    Attributes
    ----------
    log_gain : the natural logarithm of the largest EI·PF; with several objectives, of the largest EHVI·PF
    places : (q,) of each design along the (m, −σ) front, from 0 at the lowest mean to 1 at the largest σ
    surprises : (results, objectives) observed minus predicted, in σ and in the user's signs
    length_scales : (d,) of the first objective's model, 1 / √θ or another library's own, in shares of the ranges
    references : (2,) the value that another optimiser's criterion improved on, and the best feasible result then,
        in the user's sign
    noise : the standard deviation of the noise in another optimiser's model of the first objective
    """

    log_gain: float = math.nan
    places: Array = _NONE
    surprises: Array = _NONE
    length_scales: Array = _NONE
    references: Array = _NONE
    noise: float = math.nan


# For each round: the hash of all the rounds before it, on which its step depends, and the measures of that step.
_measured: WeakKeyDictionary[Round, tuple[int, Measures]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Course:
    """The steps of a history's current line, as far as they have been measured."""

    history: History

    def known(self) -> dict[int, Measures]:
        """The measures of the steps that have been measured, by their index."""
        known = {}
        for index, (done, past) in enumerate(zip(self.history.rounds, self._pasts(), strict=False)):
            its_past, measures = _measured.get(done, (None, Measures()))
            if its_past == past:
                known[index] = measures
        return known

    def missing(self) -> list[int]:
        """The steps that are still to be measured."""
        known = self.known()
        return [index for index in range(len(self.history.rounds)) if index not in known]

    def measure(self, index: int) -> None:
        """Measure one step that has been taken, so that it is `known` from now on."""
        rounds = self.history.rounds
        step = Steps(self.history.replay, rounds)[index]
        after = self.history.replay.believed(rounds[: index + 1])
        _measured[rounds[index]] = (self._pasts()[index], measures_of(step, after))

    def _pasts(self) -> list[int]:
        pasts = [0]
        for done in self.history.rounds:
            pasts.append(hash((pasts[-1], done)))
        return pasts


def measures_of(step: Step, after: Evaluations | None = None) -> Measures:
    """The measures of a step. `after` are the evaluations after it, if it has been taken."""
    model = step.objective
    if model is None:
        return Measures()
    with one_blas_thread():
        measures = Measures()
        if len(step.designs) and not step.settled:
            measures = Measures(_log_gain(step), _places(step))
        if after is not None:
            measures = measures._replace(surprises=_surprises(step, after))
    if isinstance(model.of_outcome, HasLengthScales):
        return measures._replace(length_scales=1 / np.sqrt(model.of_outcome.theta))
    return _with_their_setup(measures, step)


def _with_their_setup(measures: Measures, step: Step) -> Measures:
    """With what was read from another optimiser's model and criterion."""
    model = step.author.setup.of_model(0)
    measures = measures._replace(length_scales=np.array(model.length_scales))
    if model.noise is not None and model.noise > 0:
        measures = measures._replace(noise=math.sqrt(model.noise))
    reference = step.author.setup.criterion.reference
    if reference is not None:
        best = step.data.signs[0] * step.data.best.f if step.data.best else math.nan
        measures = measures._replace(references=np.array([reference, best]))
    return measures


def _log_gain(step: Step) -> float:
    """Whatever the method maximised: the largest at its own designs and at the search's candidates."""
    now = step.situation
    if now.best is None or step.models is None:  # there is nothing to improve on
        return math.nan
    reference = step.reference or now.reference()
    gain = hypervolume_improvement(reference, step.models) if now.data.several else improvement(reference)
    criterion = gain * feasibility()
    largest = max(criterion(step.belief(step.designs)).max(), criterion(now.candidate_belief).max())
    return float(largest) if largest > -1e99 else math.nan


def _places(step: Step) -> Array:
    """The place of the nearest point on the front that the search's candidates and the designs make."""
    chosen = mean_and_sigma(step.belief(step.designs))
    points = np.vstack([chosen, mean_and_sigma(step.situation.candidate_belief)])
    front = points[nondominated(points)]
    span = np.ptp(front, axis=0)
    if not span.all():  # one point is best in both, so there is no trade-off
        return _NONE
    distances = np.linalg.norm((chosen[:, None] - front) / span, axis=2)
    return positions(front)[distances.argmin(axis=1)]


def _surprises(step: Step, after: Evaluations) -> Array:
    rows = new_rows(step, after)
    surprises = np.zeros((len(rows), len(after.signs)))
    for place, row in enumerate(rows):
        for j, sign in enumerate(after.signs):
            surprises[place, j] = sign * forecast(step, after, row, j).miss
    return surprises
