"""Under noise: how far results scatter, and which design the model recommends."""

from weakref import WeakKeyDictionary

import numpy as np

from ..algorithms import Situation
from ..algorithms.noisy import is_noisy
from ..problems import Problem
from ..runs.recommendation import Recommendation, recommend
from ..runs.step import Step
from ..support.checks import Array
from ..support.wording import digits_to_part, figure
from .naming import design_words

_found: WeakKeyDictionary[Situation, Recommendation | None] = WeakKeyDictionary()


def under_noise(step: Step) -> bool:
    return step.models is not None and is_noisy(step.models)


def advice(step: Step, problem: Problem) -> Recommendation | None:
    """None without noise, where the best design is the answer, and with several objectives."""
    if problem.several or not under_noise(step) or step.shows_their_model:
        return None
    if step.situation not in _found:
        found = recommend(problem, step)
        _found[step.situation] = found if found and found.noisy else None
    return _found[step.situation]


def advice_words(step: Step, problem: Problem) -> str:
    found, best = advice(step, problem), step.data.best
    if found is None:
        return ""
    digits = digits_to_part(found.mean, found.mean, found.sigma)
    same, where = np.flatnonzero((step.data.x == found.x).all(axis=1)), design_words(problem, found.x)
    if len(same) and problem.d > 2:  # the table under the plots has its values
        where = f"design {same[0] + 1}"
    words = f"Recommended: {where}, at {figure(found.mean, digits)}"
    words += f" ± {figure(2 * found.sigma, 2)}."
    return f"{words} The best observed is {figure(problem.sign * best.f, digits)}." if best else words


def scatter(step: Step, objective: int = 0) -> Array:
    """The standard error of each result of one objective: as it was stated, or else by the model's noise."""
    data = step.data
    stated, usual = data.standard_errors[:, objective], np.zeros(len(data))
    if step.models and (model := step.objectives[objective]).noise:
        usual = np.sqrt(model.noise) / model.transform.slope(data.objectives[:, objective])
    return np.where(data.failed, 0.0, np.where(np.isnan(stated), usual, stated))
