"""Colour scales that survive real problems: spikes are clipped, and skewed fields get uneven bands.

Each function takes a field's `values`, of any shape, in which NaN and infinities play no part.
"""

from typing import NamedTuple

import numpy as np

from ..support.checks import Array

BANDS = 12
_EVEN = np.linspace(0, 1, BANDS + 1)
_PENALISED = -1e99  # a value below this stands for "never here"
_FENCE = 2.5  # values farther than this many times the central 80% from it are spikes, and are clipped
_DEEPEST = 100  # orders of magnitude below a peak; whatever is less is as good as nothing
_DEEPEST_EVER = 5000  # late in a run all but the peak is that low, and a scale goes on until a fifth has a colour
_SKEWED = 0.25  # a field whose median is in this lowest share of its range gets bands that crowd there


class Scale(NamedTuple):
    """The bands of a colour bar.

    Attributes
    ----------
    levels : (BANDS + 1,) their rising edges
    below, above : whether values lie below the first edge, or above the last
    log : whether the levels are logarithms, to base 10, of the quantity
    marked : levels that must have a label, such as a constraint's limit
    """

    levels: Array
    below: bool = False
    above: bool = False
    log: bool = False
    marked: tuple[float, ...] = ()


def unpenalised(values: Array, floor: float = -np.inf) -> Array:
    """The finite values above `floor`, as a flat array. A criterion's penalty puts a value below its floor."""
    return values[np.isfinite(values) & (values > max(floor, _PENALISED))]


def robust(values: Array, floor: float = -np.inf) -> Scale:
    """A scale for a field of any kind, without its spikes and its values under `floor`."""
    usable = unpenalised(values, floor)
    if usable.size == 0:
        finite = values[np.isfinite(values)]
        if finite.size == 0:
            return Scale(_EVEN)
        return Scale(_levels(finite.min(), finite.max()))

    low, q2, q10, median, q90, q98, high = np.quantile(usable, [0, 0.02, 0.1, 0.5, 0.9, 0.98, 1])
    fence = _FENCE * (q90 - q10)
    if fence > 0 and low < q10 - fence:
        low = max(q2, q10 - fence)
    if fence > 0 and high > q90 + fence:
        high = min(q98, q90 + fence)

    steps = _EVEN
    median_place = (median - low) / (high - low) if high > low else 0.5
    if 0 < median_place < _SKEWED:
        # sinh(bend / 2) / sinh(bend) = 1 / (2 cosh(bend / 2)), so this bend puts the middle level at the median.
        bend = 2 * np.arccosh(0.5 / max(median_place, 0.05))
        steps = np.sinh(bend * _EVEN) / np.sinh(bend)
    return _with_clipping(values, _levels(low, high, steps))


def keeping_peak(values: Array, floor: float) -> Scale:
    """A scale for a criterion. Its peak is the point of its plot, so only the low end may be clipped."""
    scale = robust(values, floor)
    if not scale.above:
        return scale
    peak = values[np.isfinite(values)].max()
    return Scale(np.linspace(scale.levels[0], peak, BANDS + 1), scale.below)


def from_zero(values: Array, top: float | None = None) -> Scale:
    """An even scale from 0 to `top`, which by default is the largest value."""
    return Scale(_levels(0.0, top or max(float(np.nanmax(values)), 1e-300)))


def below_peak(values: Array) -> Scale:
    """A scale for a logarithm: narrow bands at the peak, widening geometrically into the depths, which are clipped."""
    usable = unpenalised(values)
    if usable.size == 0:
        return Scale(_EVEN - 1, below=True, log=True)
    peak = usable.max()
    # Deep enough for 85% of the values, and for five orders of magnitude if there are as many.
    depth = max(peak - np.quantile(usable, 0.15), min(np.ptp(usable), 5.0)) or 1.0
    if depth <= 1e-9 * abs(peak):
        return Scale(_levels(peak, peak), log=True)
    depth = min(depth, max(_DEEPEST, 10 * abs(peak), min(peak - np.quantile(usable, 0.8), _DEEPEST_EVER)))
    depths = depth * _EVEN
    if depth > 4:
        first_band = min(0.2, depth / BANDS)
        if depth > abs(peak):  # beside a peak of −1000, a band of 0.2 would be too fine to see
            first_band = max(first_band, 0.02 * abs(peak))
        depths = np.append(0, np.geomspace(first_band, depth, BANDS))
    return _with_clipping(values, peak - depths[::-1])._replace(log=True)


def decades_below(values: Array, top: float, decades: float) -> Scale:
    """An even scale for a logarithm, over so many orders of magnitude up to `top`."""
    return _with_clipping(values, _levels(top - decades, top))._replace(log=True)


def round_limits(values: Array, low: float, high: float) -> Scale:
    """A scale for a quantity that must lie between two limits, of which one may be infinite.

    One limit has half of the bands on each side. Two have a third of them on each side, and a third between.
    """
    limits = [limit for limit in (low, high) if np.isfinite(limit)]
    finite = values[np.isfinite(values)]
    reach_down = _reach(limits[0] - finite)
    reach_up = _reach(finite - limits[-1])
    usual_reach = max(reach_down, reach_up) or limits[-1] - limits[0] or 1.0
    count = BANDS // (len(limits) + 1)
    outwards = np.linspace(0, 1, count + 1)[1:] ** 2  # narrow bands at the limit, where they matter
    under = limits[0] - (reach_down or usual_reach) * outwards[::-1]
    between = np.linspace(limits[0], limits[-1], BANDS + 1 - 2 * count)
    over = limits[-1] + (reach_up or usual_reach) * outwards
    return _with_clipping(values, np.concatenate([under, between, over]))._replace(marked=tuple(limits))


def _reach(distances: Array) -> float:
    """How far the positive ones of these distances go, without their spikes; 0 if there are none."""
    beyond = distances[distances > 0]
    if beyond.size == 0:
        return 0.0
    return float(min(beyond.max(), _FENCE * np.quantile(beyond, 0.9)))


def round_zero(values: Array) -> Scale:
    """An even scale for a difference, which reaches equally far to both sides of 0."""
    reach = _reach(np.abs(values[np.isfinite(values)])) or 1.0
    return _with_clipping(values, _levels(-reach, reach))


def squeezed(values: Array) -> Array:
    """Heights for a logarithm's curve: even near 0, and logarithmic again far from it."""
    return np.arcsinh(values)


def _levels(low: float, high: float, steps: Array = _EVEN) -> Array:
    """Levels at these shares of the way from `low` to `high`, which are moved apart if they are all but equal."""
    pad = 0.0
    if high - low <= 1e-13 * abs(low):
        pad = 0.5 * (abs(low) or 1)
    return low - pad + (high - low + 2 * pad) * steps


def _with_clipping(values: Array, levels: Array) -> Scale:
    slack = 1e-9 * (levels[-1] - levels[0])
    below = bool((values < levels[0] - slack).any())
    above = bool((values > levels[-1] + slack).any())
    return Scale(levels, below, above)
