"""Under noise: how far results scatter, and which design the model recommends."""

from weakref import WeakKeyDictionary

import numpy as np

from ..algorithms import Situation
from ..methods.parts.noise import is_noisy
from ..problems import Problem
from ..runs.authorship import Origin
from ..runs.recommendation import Recommendation, recommend
from ..runs.step import Step
from ..support.checks import Array
from ..support.wording import digits_to_part, figure
from .naming import design_words

_recommendations: WeakKeyDictionary[Situation, Recommendation | None] = WeakKeyDictionary()


def under_noise(step: Step) -> bool:
    """Whether the step's models take the results to be noisy."""
    return step.models is not None and is_noisy(step.models)


def advice(step: Step, problem: Problem) -> Recommendation | None:
    """The design that egoscope's model recommends. It is None without noise, where the best result is the answer."""
    if problem.several or not under_noise(step) or step.model_origin is Origin.THEIRS:
        return None
    if step.situation not in _recommendations:
        _recommendations[step.situation] = recommend(problem, step)
    recommended = _recommendations[step.situation]
    return recommended if recommended and recommended.noisy else None


def advice_words(step: Step, problem: Problem) -> str:
    """The `advice` beside the best observed result, or ""."""
    recommended = advice(step, problem)
    if recommended is None:
        return ""
    where = design_words(problem, recommended.x)
    evaluated = np.flatnonzero((step.data.x == recommended.x).all(axis=1))
    if len(evaluated) and problem.design_d > 2:  # the table under the plots has its values
        where = f"design {step.data.numbers[evaluated[0]]}"
    digits = digits_to_part(recommended.mean, recommended.mean, recommended.sigma)
    margin = f"{figure(2 * recommended.sigma, 2)} ({_margin_words(step, recommended)})"
    words = f"Recommended: {where}, at {figure(recommended.mean, digits)} ± {margin}."
    if step.data.best:
        words += f" The best observed is {figure(problem.sign * step.data.best.f, digits)}."
    return words


def _margin_words(step: Step, recommended: Recommendation) -> str:
    """What the recommendation's ± is, and why it differs from the one that the step's own model gives that design."""
    if step.objective is None:
        return "2σ"
    _, (sigma,) = step.objective.of_outcome.predict(recommended.x[None])
    own = figure(2 * sigma, 2)
    if own == figure(2 * recommended.sigma, 2):
        return "2σ"
    if len(step.pending):
        return f"2σ; the maps say ± {own}, as they take pending designs as known"
    return f"2σ; the maps say ± {own}, as they take the level of noise as known"


def scatter(step: Step, objective: int = 0) -> Array:
    """The (n,) standard errors of one objective's results: as they were stated, or else by the model's noise."""
    data = step.data
    modelled = np.zeros(len(data))
    if step.models and step.objectives[objective].noise:
        model = step.objectives[objective]
        modelled = np.sqrt(model.noise) / model.transform.slope(data.objectives[:, objective])
    stated = data.standard_errors[:, objective]
    errors = np.where(np.isnan(stated), modelled, stated)
    return np.where(data.failed, 0.0, errors)
