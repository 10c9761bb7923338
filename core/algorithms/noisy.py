"""Choosing under noise, where the lowest result is mostly the luckiest."""

from dataclasses import replace

import numpy as np

from ..criteria import log_expected_improvement
from ..search.mixed import free_columns
from ..support.checks import Array, Indices
from ..surrogate import HasCovariance, Surrogate
from ..surrogate.belief import Belief, Models
from ..surrogate.sites import site_numbers
from ..surrogate.twins import CLOSE, twins, twins_agree
from .criterion import Criterion, Reference
from .knowledge import Knowledge
from .situation import Situation
from .trade_off import TradeOff

SURE = 2.0  # a noisy constraint's mean must be so many of its σ inside the limit: about 98% sure
TWIN_GAP = 1e-6  # on the unit cube
_TRIES = 16


def is_noisy(models: Models) -> bool:
    return any(model.noise for model in models)


def noise_is_stated(now: Knowledge) -> bool:
    """Whether an option, a standard error or a replicate may speak of noise."""
    options = now.options
    stated = options["noise"] not in ("auto", 0) or options["constraint_noise"] not in (None, "auto", 0)
    return bool(stated or (now.data.standard_errors > 0).any() or site_numbers(now.unit).max() < len(now.data) - 1)


def twins_show_noise(now: Knowledge) -> bool | None:
    """None if there are no twins. It needs no model."""
    unit, results = now.unit[now.data.complete], now.data.values[now.data.complete]
    pairs = twins(unit)
    return not all(twins_agree(unit, y, pairs) for y in results.T) if len(pairs) else None


def twin_of_leader(now: Situation) -> Array | None:
    """A design beside the best one, if only the look of the results speaks of noise and no twins have tested that."""
    if noise_is_stated(now) or now.space.held or len(twins(np.vstack([now.unit, now.space.to_unit(now.awaited)]))):
        return None
    centre = now.unit[now.leader.index]
    free, points = free_columns(now.space, centre), np.tile(centre, (_TRIES, 1))
    points[:, free] += TWIN_GAP * now.rng("twin").choice([-1, 1], (_TRIES, len(free)))
    points, allowed = now.space.repaired(np.clip(points, 0, 1))
    gaps = np.linalg.norm(points - centre, axis=1)
    fitting = points[allowed & (gaps > max(TWIN_GAP / 2, now.space.gap)) & (gaps < CLOSE)]
    return fitting[0] if len(fitting) else None


def shortfall(belief: Belief, tolerance: float) -> Array:
    """By how many σ each point misses being surely feasible; 0 where it is."""
    means, sigmas = belief.constraints
    return np.maximum((means - tolerance) / sigmas + SURE, 0).max(axis=0, initial=0.0)


def surely_feasible(now: Knowledge) -> Indices:
    """The rows of the evaluated designs that are: by a result that is known and exact, and else by the model."""
    data = now.data
    sure = ~data.failed & ~data.outside & ~np.isnan(data.values).all(axis=1)
    for model, g in zip(now.fitted.constraints, data.g.T, strict=True):
        mean, sigma = _at_rows(now, model, g)
        highest = np.where(np.isnan(g) | bool(model.noise), model.transform.backward(mean + SURE * sigma), g)
        sure &= highest <= data.tolerance
    return np.flatnonzero(sure)


def believed_best(now: Knowledge) -> Reference | None:
    """The lowest mean among the evaluated designs that are surely feasible, or a lower pending one.

    With several objectives, its front is that of those designs' means.
    """
    if now.options.get("f_min") is not None or now.given:
        return now.reference()
    reference, rows, model = None, surely_feasible(now), now.fitted.objective
    if len(rows):
        means = _at_rows(now, model, now.data.f)[0]
        row = rows[means[rows].argmin()]
        value, origin = float(model.transform.backward(means[[row]])[0]), "the design with the best mean"
        reference = Reference(value, float(means[row]), origin, now.data[row], unit=now.unit[row])
        if now.data.several:
            pairs = zip(now.fitted.objectives, now.data.objectives.T, strict=True)
            values = np.column_stack([one.transform.backward(_at_rows(now, one, y)[0, rows]) for one, y in pairs])
            reference = replace(reference, trade_off=TradeOff.of(now.data, now.options.get("reference_point"), values))
    for unit in now.space.to_unit(now.awaited):
        reference = now.reference_after(unit, reference)
    return reference


def _at_rows(now: Knowledge, model: Surrogate, y: Array) -> Array:
    """m and s at every evaluated design, also at those that lack this outcome."""
    both, lacking = np.empty((2, len(y))), np.isnan(y)
    both[:, ~lacking] = model.at_designs()
    if lacking.any():
        both[:, lacking] = model.modelled(now.unit[lacking])
    return both


def noisy_improvement(reference: Reference, measured: bool = False) -> Criterion:
    """The expected gain over an incumbent whose own value is uncertain: EI of their difference.

    With `measured`, only that part of the doubt counts which one noisy result would settle. Otherwise a continuous
    search creeps in steps too short to show a slope.
    """

    def value(at: Belief) -> Array:
        model = at.models.objective
        if reference.unit is None or not isinstance(model, HasCovariance):
            return log_expected_improvement(at.m, at.s, reference.level)
        shared = model.covariance(at.unit, reference.unit[None])[:, 0]
        s = np.sqrt(np.maximum(at.s**2 + model.modelled(reference.unit[None])[1] ** 2 - 2 * shared, 1e-12 * at.s**2))
        if measured:
            s = np.maximum(np.abs(at.s**2 - shared) / np.sqrt(at.s**2 + model.noise), 1e-6 * s)
        return log_expected_improvement(at.m, s, reference.level)

    return Criterion("noisy EI", r"\mathrm{E}[\max(f(x^+) - f(x), 0)]", value, log=True, reference=reference)
