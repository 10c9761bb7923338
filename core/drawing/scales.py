"""Contour levels that survive real problems: spikes are clipped, and skewed fields get uneven bands."""

from typing import NamedTuple

import numpy as np

from ..support.checks import Array

BANDS = 12
_STEPS = np.linspace(0, 1, BANDS + 1)


class Scale(NamedTuple):
    """The edges of the bands, and whether values lie beyond the first or last."""

    levels: Array
    below: bool = False
    above: bool = False


def robust(values: Array, floor: float = -np.inf) -> Scale:
    """For a field of any shape. Values under `floor` are penalised ones and play no part."""
    usable = values[np.isfinite(values) & (values > max(floor, -1e99))]
    if not usable.size:
        finite = values[np.isfinite(values)]
        return Scale(_between(finite.min(), finite.max()) if finite.size else _STEPS)
    least, q2, q10, median, q90, q98, most = np.quantile(usable, [0, 0.02, 0.1, 0.5, 0.9, 0.98, 1])
    fence = 2.5 * (q90 - q10)
    if fence > 0:
        least = least if least >= q10 - fence else max(q2, q10 - fence)
        most = most if most <= q90 + fence else min(q98, q90 + fence)
    share = (median - least) / (most - least) if most > least else 0.5
    steps = _STEPS
    if 0 < share < 0.25:  # most of the field is near its floor, so the bands crowd there
        bend = 2 * np.arccosh(0.5 / max(share, 0.05))
        steps = np.sinh(bend * _STEPS) / np.sinh(bend)
    return _scale(values, _between(least, most, steps))


def keeping_peak(values: Array, floor: float) -> Scale:
    """A criterion's peak is the point of its plot, so only the low end may be clipped."""
    scale = robust(values, floor)
    if not scale.above:
        return scale
    return Scale(np.linspace(scale.levels[0], values[np.isfinite(values)].max(), BANDS + 1), scale.below)


def from_zero(values: Array, top: float | None = None) -> Scale:
    return Scale(_between(0.0, top or max(float(np.nanmax(values)), 1e-300)))


def below_peak(values: Array) -> Scale:
    """For a logarithm: narrow bands at the peak, widening geometrically into depths that can reach millions."""
    finite = values[np.isfinite(values) & (values > -1e99)]
    if not finite.size:
        return Scale(_STEPS - 1, below=True)
    peak = finite.max()
    depth = max(peak - np.quantile(finite, 0.15), min(np.ptp(finite), 5.0)) or 1.0
    first = max(min(0.2, depth / BANDS), 0.02 * abs(peak) * (depth > abs(peak)))
    depths = np.append(0, np.geomspace(first, depth, BANDS)) if depth > 4 else depth * _STEPS
    return _scale(values, peak - depths[::-1]) if depth > 1e-9 * abs(peak) else Scale(_between(peak, peak))


def round_zero(values: Array) -> Scale:
    finite = np.abs(values[np.isfinite(values)])
    reach = (np.quantile(finite, 0.98) if finite.size else 0) or 1.0
    return _scale(values, _between(-reach, reach))


def squeezed(values: Array) -> Array:
    """Heights for a logarithm's curve: even near 0, and logarithmic again far from it."""
    return np.arcsinh(values)


def _between(low: float, high: float, steps: Array = _STEPS) -> Array:
    pad = 0.0 if high - low > 1e-13 * abs(low) else 0.5 * (abs(low) or 1)
    return low - pad + (high - low + 2 * pad) * steps


def _scale(values: Array, levels: Array) -> Scale:
    slack = 1e-9 * (levels[-1] - levels[0])
    return Scale(levels, bool((values < levels[0] - slack).any()), bool((values > levels[-1] + slack).any()))
