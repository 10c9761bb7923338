"""Choosing under noise, where the lowest result is mostly the luckiest."""

from dataclasses import replace

import numpy as np

from ...algorithms.criterion import Criterion, Reference
from ...algorithms.knowledge import Knowledge
from ...algorithms.situation import Situation
from ...algorithms.trade_off import TradeOff
from ...criteria import log_expected_improvement
from ...search.mixed import free_columns
from ...support.checks import Array, Indices
from ...surrogate import HasCovariance, Surrogate
from ...surrogate.belief import Belief, Models
from ...surrogate.sites import site_numbers
from ...surrogate.twins import CLOSE, twins, twins_agree

SURE = 2.0  # a noisy constraint's mean must be so many of its σ inside the limit: about 98% sure
TWIN_GAP = 1e-6  # on the unit cube
_TRIES = 16  # directions, as a bound or a rule may forbid some


def is_noisy(models: Models) -> bool:
    """Whether any objective or constraint is modelled with noise."""
    return any(model.noise for model in models)


def noise_is_stated(now: Knowledge) -> bool:
    """Whether an option, a standard error or a replicate may speak of noise."""
    options = now.options
    by_option = options["noise"] not in ("auto", 0) or options["constraint_noise"] not in (None, "auto", 0)
    if by_option or (now.data.standard_errors > 0).any():
        return True
    return bool(site_numbers(now.unit).max() < len(now.data) - 1)


def twins_show_noise(now: Knowledge) -> bool | None:
    """Whether designs that all but coincide have different results. None if there are no such twins."""
    unit = now.unit[now.data.complete]
    results = now.data.values[now.data.complete]
    pairs = twins(unit)
    if len(pairs) == 0:
        return None
    return not all(twins_agree(unit, y, pairs) for y in results.T)


def twin_of_leader(now: Situation) -> Array | None:
    """A design beside the best one, if only the look of the results speaks of noise and no twins have tested that."""
    if noise_is_stated(now) or now.space.held or len(twins(np.vstack([now.unit, now.space.to_unit(now.awaited)]))):
        return None
    centre = now.unit[now.leader.index]
    free = free_columns(now.space, centre)
    points = np.tile(centre, (_TRIES, 1))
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
    """The rows of the surely feasible designs: by a result that is known and exact, or else by the model."""
    data = now.data
    sure = ~data.failed & ~data.outside & ~data.cheap & ~np.isnan(data.values).all(axis=1)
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
    reference = None
    rows = surely_feasible(now)
    model = now.fitted.objective
    if len(rows):
        means = _at_rows(now, model, now.data.f)[0]
        row = rows[means[rows].argmin()]
        value = float(model.transform.backward(means[[row]])[0])
        origin = "the design with the best mean"
        reference = Reference(value, float(means[row]), origin, now.data[row], unit=now.unit[row])
        if now.data.several:
            pairs = zip(now.fitted.objectives, now.data.objectives.T, strict=True)
            values = np.column_stack([one.transform.backward(_at_rows(now, one, y)[0, rows]) for one, y in pairs])
            reference = replace(reference, trade_off=TradeOff.of(now.data, now.options.get("reference_point"), values))
    return now.reference_with_awaited(reference)


def _at_rows(now: Knowledge, model: Surrogate, y: Array) -> Array:
    """m and s at every evaluated design, also at those that lack this outcome."""
    lacking = np.isnan(y) | now.data.cheap
    if len(model.y) < np.count_nonzero(~lacking):  # it leaves some out, to fit into memory
        return np.array(model.modelled(now.unit))
    both = np.empty((2, len(y)))
    both[:, ~lacking] = model.at_designs()
    if lacking.any():
        both[:, lacking] = model.modelled(now.unit[lacking])
    return both


def noisy_improvement(reference: Reference, measured: bool = False) -> Criterion:
    """Paired EI: the expected gain over an incumbent x⁺ whose own value is uncertain, which is EI of their difference.

    With `measured`, only that part of the doubt counts which one noisy result would settle. Otherwise a continuous
    search creeps in steps too short to show a slope. That makes it the knowledge gradient of the pair, x and x⁺, which
    can be far smaller than any EI. Neither is Letham's noisy EI, which is in `noisy_ei.py`.
    """

    def value(at: Belief) -> Array:
        model = at.models.objective
        if reference.unit is None or not isinstance(model, HasCovariance):
            return log_expected_improvement(at.m, at.s, reference.level)
        shared = model.covariance(at.unit, reference.unit[None])[:, 0]
        _, incumbent_s = model.modelled(reference.unit[None])
        variance = at.s**2 + incumbent_s**2 - 2 * shared  # of f(x) - f(x⁺)
        s = np.sqrt(np.maximum(variance, 1e-12 * at.s**2))
        if measured:
            s = np.maximum(np.abs(at.s**2 - shared) / np.sqrt(at.s**2 + model.noise), 1e-6 * s)
        return log_expected_improvement(at.m, s, reference.level)

    if measured:
        tex = r"\mathrm{E}[\max(m_{\mathrm{after}}(x^+) - m_{\mathrm{after}}(x), 0)]"
        return Criterion("paired KG", tex, value, log=True, reference=reference)
    return Criterion("paired EI", r"\mathrm{E}[\max(f(x^+) - f(x), 0)]", value, log=True, reference=reference)
