"""Whether stated derivatives agree with the results that they came with.

A wrong sign, a wrong unit or an adjoint that has not converged would mislead every model. Two witnesses are heard:

- Neighbouring designs a and b. By the trapezoid rule, f(b) - f(a) ≈ Σ_k (g_k(a) + g_k(b)) (b_k - a_k) / 2. That is
  exact for a quadratic, and the better for any smooth function the closer the two are.
- A Kriging model of the results alone, where it is sure of its own slopes. It also serves if derivatives are missing.

Right derivatives of a rippled function look wrong from afar. So a derivative is accused only on clear evidence, and
the evidence is heard anew at each step.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..space.box import Box
from ..space.distances import farthest
from ..support.checks import Array, Indices, Mask
from .derivatives import Derivatives, on_unit_cube
from .estimation import is_constant
from .selection import fit_likeliest

AGREES = 0.15  # of a change in f: the usual miss of derivatives that agree with it
_ROUGHLY_AGREES = 0.5  # that will do for corrected ones, if the correction is gross
_WRONG_FACTOR = 1.8  # between far designs, the trapezoid rule itself can be off by a smaller factor
_GROSS_FACTOR = 5.0  # no bend of a function passes for a larger one, or for a wrong sign
_SURE = 5.0  # standard errors by which a factor must differ from 1
_CLEAR = 3.0  # and from 0, for its size to be told
_ABSURD = 100.0  # times the results' whole range: no function is so steep at most of its designs
_SPARE_DESIGNS = 5  # beyond one for each factor that is estimated
_NEIGHBOURS = 3  # each design is paired with so many
_LEAST_PAIRS = 5  # for a verdict on one range of distances
_SHORT = 0.02  # on the unit cube: pairs that are closer still count no more than this
_CLOSE = 0.03  # pairs that are closer can show a poor derivative
_TOO_CLOSE = 1e-5  # but not these: near an optimum, even good finite differences are mostly error
_CLOSEST_PAIRS = 12
_GROWS_WITH_DISTANCE = 0.7  # the power of the distance: 1 for the misses of wrong derivatives, and 0 for noise in f
_MOST_UNEXPLAINED = 0.25  # of the pairs: so many may lie across a turn of f
_REWEIGHTINGS = 4
_MOST_DESIGNS = 100  # for the model of the results alone
_DESIGNS_FOR_A_VARIABLE = 4  # with fewer, it can only guess at slopes, however sure it is
_PREDICTS_WELL = 0.35  # of the results' spread: that model's usual error on a design that is left out
_PREDICTS_SURELY = 0.01  # with so small an error, it outweighs pairs that find an excuse
_ROBUST_SIGMA = 1.48  # σ over the median absolute deviation, for a normal distribution
_SMOOTH = 0.08  # of that spread: if it finds more noise, that may be ripples, which right derivatives would show
_SURE_SLOPE = 3.0  # it is sure of a slope that is so many of its σ from 0
_LEAST_SLOPES = 6  # and must be sure of so many along one variable
_POOR = 0.25  # of such a slope: the usual miss of a poor derivative


class Disagreement(NamedTuple):
    """The derivatives along one variable disagree with the results.

    Attributes
    ----------
    variable : int
    factor : float
        They are about so many times what the results show. NaN if no one factor explains them.
    """

    variable: int
    factor: float = math.nan


def disagreements(box: Box, x: Array, y: Array, gradients: Array) -> list[Disagreement]:
    """The variables whose derivatives the results contradict.

    Parameters
    ----------
    box : Box
    x, y : (n, d) and (n,) arrays
        The designs and their results.
    gradients : (n, d) array
        In the units of `x` and `y`, with NaN where a derivative is not known.
    """
    slopes = on_unit_cube(box, x, gradients)
    stated = np.flatnonzero(~np.isnan(slopes).all(axis=0))
    if len(stated) == 0 or is_constant(y):
        return []
    unit = box.to_unit(x)
    pairs = _Pairs.of(unit, y, slopes)
    found = _unless_excused(_wrong_factors(pairs), pairs)
    if found:
        return found
    if _close_pairs_disagree(pairs):
        return _against_a_model(box, x, y, slopes, _PREDICTS_SURELY) or [Disagreement(int(k)) for k in stated]
    if _agree_at_some_distance(pairs):
        return []
    needed = _PREDICTS_SURELY if pairs.may_all_be_bends() else _PREDICTS_WELL
    return _against_a_model(box, x, y, slopes, needed) or _absurdly_steep(unit, y, slopes, stated)


def _unless_excused(found: list[Disagreement], pairs: "_Pairs") -> list[Disagreement]:
    """A steep bend, as of x⁶, makes right derivatives look too large. It cannot turn their sign."""
    if pairs.may_all_be_bends():
        return [one for one in found if one.factor < 0]
    return found


class _Pairs(NamedTuple):
    """p pairs of neighbours, each with a derivative along every variable in which the two differ."""

    designs: int  # how many take part
    distances: Array  # shape (p,)
    changes: Array  # f(b) - f(a), shape (p,)
    terms: Array  # of the trapezoid rule, shape (p, d)
    bends: Array  # by how much their sum changes if either end's gradient serves alone, shape (p,)

    @classmethod
    def of(cls, unit: Array, y: Array, slopes: Array) -> "_Pairs":
        rows = np.flatnonzero(~np.isnan(slopes).all(axis=1))
        apart = cdist(unit[rows], unit[rows])
        apart[apart == 0] = np.inf
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURS]
        ends = np.column_stack([np.repeat(rows, nearest.shape[1]), rows[nearest.ravel()]])
        ends = np.unique(np.sort(ends, axis=1), axis=0)
        a, b = ends.T

        steps = unit[b] - unit[a]
        at_a = np.where(np.isnan(slopes[a]), slopes[b], slopes[a])  # one end's derivative has to do for both
        at_b = np.where(np.isnan(slopes[b]), slopes[a], slopes[b])
        terms = np.where(steps == 0, 0.0, (at_a + at_b) / 2 * steps)
        bends = np.abs(np.where(steps == 0, 0.0, (at_a - at_b) / 2 * steps).sum(axis=1))
        changes = y[b] - y[a]
        usable = ~np.isnan(terms).any(axis=1) & steps.any(axis=1) & (changes != 0)
        distances = np.linalg.norm(steps[usable], axis=1)
        return cls(len(np.unique(ends[usable])), distances, changes[usable], terms[usable], bends[usable])

    def sizes(self, factors: Array | float = 1.0) -> Array:
        """What each pair's miss is measured against, if each variable's derivatives are multiplied by its factor."""
        return np.maximum(np.abs(self.changes), np.linalg.norm(self.terms * factors, axis=1))

    def misses(self, factors: Array | float = 1.0) -> Array:
        """By how much the trapezoid rule then misses each change, as a share of its size."""
        return np.abs(self.changes - (self.terms * factors).sum(axis=1)) / self.sizes(factors)

    def unexplained(self) -> Mask:
        """Which changes lie well outside what the two ends' gradients foretell. None does where f bends one way."""
        return self.misses() - self.bends / self.sizes() > AGREES

    def may_all_be_bends(self) -> bool:
        return len(self.changes) >= _LEAST_PAIRS and bool(self.unexplained().mean() < _MOST_UNEXPLAINED)


def _wrong_factors(pairs: _Pairs) -> list[Disagreement]:
    """The variables whose derivatives agree with the changes once each is multiplied by a number other than 1."""
    varied = np.flatnonzero(pairs.terms.any(axis=0))
    if len(varied) == 0:
        return []
    d = pairs.terms.shape[1]
    one_for_all = np.ones((d, 1))  # as for the sign or the unit of the result
    one_for_each = np.eye(d)[:, varied]  # as for the unit of a variable
    found: list[Disagreement] = []
    to_beat = np.median(pairs.misses())
    for groups in (one_for_all, one_for_each):
        if pairs.designs < groups.shape[1] + _SPARE_DESIGNS:
            break
        factors, errors = _corrections(pairs, groups)
        is_clear = np.abs(factors) > _CLEAR * errors
        is_off = np.abs(factors - 1) > _SURE * errors
        sizeable = is_off & _beyond(factors, _WRONG_FACTOR)
        gross = is_off & is_clear & _beyond(factors, _GROSS_FACTOR)
        for wrong, allowed in [(sizeable, AGREES), (gross, _ROUGHLY_AGREES)]:
            miss = np.median(pairs.misses(np.where(wrong, factors, 1.0)))
            if wrong.any() and miss < min(allowed, to_beat / 2):
                sizes = np.divide(1, factors, out=np.full(d, np.nan), where=is_clear)
                found = [Disagreement(int(k), float(sizes[k])) for k in varied if wrong[k]]
                to_beat = miss
    return found


def _beyond(factors: Array, limit: float) -> Mask:
    """Which factors are negative, or differ from 1 by more than the factor `limit`."""
    return (factors < 1 / limit) | (factors > limit)


def _corrections(pairs: _Pairs, groups: Array) -> tuple[Array, Array]:
    """For each variable, the factor with which its derivatives best explain the changes, and its standard error.

    The variables of a column of `groups`, shape (d, factors), share one. It is robust regression by reweighting, with
    Cauchy's weights (Holland and Welsch 1977), in which close pairs count most.
    """
    terms = pairs.terms @ groups
    closeness = 1 / np.maximum(pairs.distances, _SHORT)
    weights = closeness / pairs.distances
    for _ in range(_REWEIGHTINGS):
        weighted = terms * weights[:, None]
        lengths = np.linalg.norm(weighted, axis=0) + 1e-300
        inverse = np.linalg.pinv(weighted / lengths) / lengths[:, None]
        factors = groups @ inverse @ (pairs.changes * weights)
        residuals = (pairs.changes - pairs.terms @ factors) * weights
        misses = pairs.misses(factors) * closeness
        weights = closeness / pairs.sizes(factors) / np.hypot(1, misses / (3 * np.median(misses) + 1e-300))
    # Pairs share their designs, so the degrees of freedom are counted in designs.
    scatter = np.linalg.norm(residuals) / math.sqrt(pairs.designs - groups.shape[1])
    return factors, groups @ (scatter * np.linalg.norm(inverse, axis=1))


def _agree_at_some_distance(pairs: _Pairs) -> bool:
    """Whether they agree among the pairs of some decade of distance. Ripples spoil far pairs, and noise close ones."""
    decades = np.floor(np.log10(pairs.distances))
    misses = pairs.misses()
    for decade in np.unique(decades):
        own = misses[decades == decade]
        if len(own) >= _LEAST_PAIRS and np.quantile(own, 0.75) < AGREES:
            return True
    return False


def _close_pairs_disagree(pairs: _Pairs) -> bool:
    """Whether the closest pairs are missed, by amounts that grow with distance, as those of noise or ripples do not."""
    close = np.flatnonzero((pairs.distances > _TOO_CLOSE) & (pairs.distances < _CLOSE))
    if len(close) < _CLOSEST_PAIRS:
        return False
    closest = close[np.argsort(pairs.distances[close])[:_CLOSEST_PAIRS]]
    log_distances = np.log(pairs.distances[close])
    if pairs.unexplained()[closest].mean() < _MOST_UNEXPLAINED or np.ptp(log_distances) < 1:
        return False
    amounts = np.maximum(pairs.misses() * pairs.sizes(), 1e-300)[close]
    (power, _), covariance = np.polyfit(log_distances, np.log(amounts), 1, cov=True)
    return bool(power > max(_GROWS_WITH_DISTANCE, _CLEAR * math.sqrt(covariance[0, 0])))


def _against_a_model(box: Box, x: Array, y: Array, slopes: Array, needed: float) -> list[Disagreement]:
    """The variables along which a model of the results alone is sure of other slopes, if it is as good as `needed`."""
    if len(y) < _DESIGNS_FOR_A_VARIABLE * box.d + _LEAST_SLOPES:
        return []
    unit = box.to_unit(x)
    rows = np.unique(farthest(unit, unit[:0], min(len(y), _MOST_DESIGNS)))
    model = fit_likeliest(x[rows], y[rows], box, kernel="auto", noise="auto")
    left_out = model.leave_one_out()
    spread = _ROBUST_SIGMA * np.median(np.abs(model.y - np.median(model.y)))  # σ would count a few huge results
    if np.median(np.abs(left_out.observed - left_out.mean)) > needed * spread:
        return []

    stated = Derivatives.among(slopes[rows], np.arange(len(rows)), slopes.size)
    means, sigmas = model.slopes_at(stated._replace(site=model.sites.of_row[stated.site]))
    found = []
    for variable in np.unique(stated.variable):
        sure = (stated.variable == variable) & (np.abs(means) > _SURE_SLOPE * sigmas)
        if sure.sum() < _LEAST_SLOPES:
            continue
        ratios = stated.value[sure] / means[sure]
        surprises = np.abs(stated.value - means)[sure] / sigmas[sure]
        if np.median(np.abs(ratios - 1)) > _POOR and np.median(surprises) > _SURE_SLOPE:
            factor = float(np.median(ratios))
            is_common = np.quantile(np.abs(ratios - factor), 0.75) < _POOR * abs(factor)
            if is_common and _beyond(np.array(factor), _WRONG_FACTOR):
                found.append(Disagreement(int(variable), factor))
            elif not is_common and model.noise_sigma < _SMOOTH * spread:
                found.append(Disagreement(int(variable)))
    return found


def _absurdly_steep(unit: Array, y: Array, slopes: Array, variables: Indices) -> list[Disagreement]:
    """Those of the `variables` whose usual derivative would, across the designs, far outgrow all change in f."""
    if len(y) < _SPARE_DESIGNS:
        return []
    rises = np.nanmedian(np.abs(slopes[:, variables]), axis=0) * np.ptp(unit[:, variables], axis=0)
    return [Disagreement(int(variable)) for variable in variables[rises > _ABSURD * np.ptp(y)]]
