"""The heights at which a field of one variable is drawn. Each function takes a frame and the `name` of a field."""

import numpy as np

from ...core.drawing import padded
from ...core.drawing.scales import squeezed
from ...core.frames import Frame
from ...core.frames.fields import OF_F
from ...core.support.checks import Array

_FOOT = 0.12  # no marker stands lower than this share of the plot's height


def curve_heights(frame: Frame, name: str) -> Array | None:
    """(len(xs),) the field as it is drawn. A logarithm is squeezed, as its depths would flatten its peaks."""
    field = frame.fields[name]
    values = field.on_scale
    if values is not None and field.scale and field.scale.log:
        return squeezed(values)
    return values


def curve_limits(frame: Frame, name: str) -> tuple[float, float]:
    """The low and high end of the upright axis. All fields of f share theirs."""
    if name in OF_F:
        return _limits_of_f(frame)
    field = frame.fields[name]
    if field.limit and field.values is not None:
        return _limits_with_band([field.values, np.array(field.limit.borders)], band_round(frame, name))
    levels = field.scale.levels if field.scale else np.zeros(0)
    if field.scale and field.scale.log:
        levels = squeezed(levels)
    return padded(levels, 0.16)


def band_round(frame: Frame, name: str) -> Array | None:
    """(2, len(xs)) the predicted mean of f or of a limited quantity, less and plus 2σ; None if there is no σ."""
    field = frame.fields[name]
    mean = field.values
    sigma = field.limit.sigma if field.limit else frame.fields["sigma"].values
    if mean is None or sigma is None:
        return None
    return np.array([mean - 2 * sigma, mean + 2 * sigma])


def lifted(frame: Frame, name: str, points: Array) -> Array:
    """The (k, 2) points moved onto the field's curve. On a map, and on a field of f, they are right already."""
    if frame.ys is not None or name in OF_F:
        return points
    heights = curve_heights(frame, name)
    if heights is None:
        return points
    low, high = curve_limits(frame, name)
    visible = np.clip(np.nan_to_num(heights), low + _FOOT * (high - low), high)
    return np.column_stack([points[:, 0], np.interp(points[:, 0], frame.xs, visible)])


def _limits_of_f(frame: Frame) -> tuple[float, float]:
    """They hold the means, the truth and the results."""
    left, right = frame.window[0]
    x, results = frame.designs.T
    heights = [results[(x >= left) & (x <= right)]]
    for name, field in frame.fields.items():
        if name in OF_F and field.values is not None:
            heights.append(field.values)
    return _limits_with_band(heights, band_round(frame, "mean"))


def _limits_with_band(heights: list[Array], band: Array | None) -> tuple[float, float]:
    """They hold all these heights, and of the band at most as much again on each side."""
    low, high = padded(np.concatenate(heights), 0)
    if band is not None:
        span = high - low
        low = max(min(low, band[0].min()), low - span)
        high = min(max(high, band[1].max()), high + span)
    return padded(np.array([low, high]), 0.09)
