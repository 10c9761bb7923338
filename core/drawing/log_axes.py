"""Axes for quantities that span many powers of ten. Their ticks give the numbers themselves, not their logarithms."""

import math

import numpy as np

from ..support.checks import Array
from .description import Axis
from .geometry import padded
from .ticks import Ticks, even_ticks, readable, round_logarithms

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DEPTHS = (0, math.log10(2), 1, 3, 10, 100, 1e3, 1e4)  # powers of ten below the highest that may get a tick
_STRETCH = 3  # an axis of shares is even down to about a third of a power of ten, and logarithmic below that
_TICKS_APART = 0.09  # of the axis
_ROOM = 56  # pixels, for a label such as 10⁻¹⁰⁰


def ten_to_the(power: int) -> str:
    """Such as 10⁻⁸, also for powers that no float can hold."""
    return f"10{str(power).translate(_RAISED)}" if power else "1"


def logarithmic(label: str, heights: Array) -> Axis:
    """An upright axis that holds these heights, which are logarithms to base 10."""
    low, high = padded(heights)
    ticks: Ticks
    if high - low > 4 or abs(low) > 100:  # there are enough powers of ten, or the numbers may not fit in a float
        ticks = [(power, ten_to_the(int(power))) for power in even_ticks(low, high) if power == int(power)]
    else:
        ticks = [(math.log10(value), readable(value, 6)) for value in round_logarithms(low, high)]
    return Axis(label, (low, high), [tick for tick in ticks if low <= tick[0] <= high], room=_ROOM)


def shares_of_highest(logarithms: Array) -> tuple[Array, Axis]:
    """The heights of some natural logarithms, and an upright axis that gives each as a share of the highest."""
    depths = (logarithms.max() - logarithms) / math.log(10)  # in powers of ten below the highest
    heights = -np.arcsinh(_STRETCH * depths)
    below_a_tenth = -np.arcsinh(1.2 * _STRETCH)  # the axis goes at least so far down
    lowest = min(1.12 * heights.min(), below_a_tenth)  # with a margin
    ticks: Ticks = []
    for depth in _DEPTHS:
        at = -math.asinh(_STRETCH * depth)
        has_room = not ticks or ticks[-1][0] - at > _TICKS_APART * -lowest
        if at >= lowest and has_room:
            label = f"{10**-depth:.0%}" if depth <= 1 else ten_to_the(-int(depth))
            ticks.append((at, label))
    return heights, Axis("share of the highest", (lowest, -0.1 * lowest), ticks[::-1], room=_ROOM)
