"""Round numbers for a colour bar or an axis, written as a person would."""

import math
import threading
from itertools import pairwise

import numpy as np
from cachetools import LRUCache, cached

from ..support.checks import Array

Ticks = list[tuple[float, str]]  # places, each with its label

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The least distance between two ticks of an uneven scale, as a share of its length.
_APART_ON_A_BAR = 0.2
_APART_ON_AN_AXIS = 0.28


def readable(value: float, digits: int = 12) -> str:
    """A number to at most so many significant digits, such as 0.25, −13,000 or 2×10⁻⁸."""
    mantissa, _, exponent = f"{value + 0.0:.{digits - 1}e}".partition("e")  # adding 0 turns −0 into 0
    mantissa = mantissa.rstrip("0").rstrip(".") or "0"
    power = int(exponent)
    has_a_digit_for_each_place = 0 < power < len(mantissa) - 2
    if -4 < power < 5 or has_a_digit_for_each_place:
        separator = "," if power >= 4 else ""
        text = format(float(f"{mantissa}e{power}"), f"{separator}.15g")
    else:
        factor = {"1": "", "-1": "-"}.get(mantissa, f"{mantissa}×")
        text = f"{factor}10{str(power).translate(_RAISED)}"
    return text.replace("-", "−")


def rounded_to(value: float, precision: float) -> float:
    """A number without the digits that are finer than `precision`."""
    return round(float(value), -math.floor(math.log10(precision)))


def even_ticks(low: float, high: float, most: int = 5) -> list[float]:
    """The multiples, from `low` to `high`, of the finest step that gives at most so many.

    A step is 1, 2 or 5 times a power of ten. Matplotlib's MaxNLocator does the same, but takes ten times as long,
    and a colour bar asks a dozen times.
    """
    if not high - low > 1e-290:
        return [low]
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (power, 2 * power, 5 * power, 10 * power, 20 * power):
        first = math.ceil(low / step - 1e-9)
        last = math.floor(high / step + 1e-9)
        if last - first < most:
            break
    return [step * multiple for multiple in range(first, last + 1)]


def labelled_ticks(low: float, high: float, most: int = 5) -> Ticks:
    """`even_ticks`, each with its label."""
    return [(at, readable(at)) for at in even_ticks(low, high, most)]


def round_logarithms(low: float, high: float) -> list[float]:
    """Round values for a logarithmic axis from 10**low to 10**high. Some may lie beyond its ends."""
    decades = high - low
    if decades < 0.8:
        return even_ticks(10**low, 10**high, 4)
    if decades > 6:
        return [10.0**power for power in even_ticks(low, high, 7)]
    factors = (1, 2, 5) if decades < 2.2 else (1,)
    values = []
    for power in range(math.floor(low), math.ceil(high) + 1):
        values += [factor * 10.0**power for factor in factors]
    return values


@cached(LRUCache(maxsize=512), key=lambda levels: levels.tobytes(), lock=threading.Lock())
def bar_ticks(levels: Array) -> Ticks:
    """The ticks of a colour bar with these levels. Its bands are equally long, and places run from 0 to 1."""
    return [(_place(value, levels), readable(value, 14)) for value in _round_values(levels, _APART_ON_A_BAR)]


def squeezed_ticks(low: float, high: float) -> Ticks:
    """The ticks of an axis whose heights, from `low` to `high`, were made by `scales.squeezed`."""
    levels = np.sinh(np.linspace(low, high, 13))
    return [(math.asinh(value), readable(value, 10)) for value in _round_values(levels, _APART_ON_AN_AXIS)]


def _place(value: float, levels: Array) -> float:
    """From 0 at the first level to 1 at the last, with the levels evenly spaced."""
    return float(np.interp(value, levels, np.arange(len(levels)))) / (len(levels) - 1)


def _round_values(levels: Array, apart: float) -> list[float]:
    """Round values whose places are at least so far `apart`. On an uneven scale, the roundest are taken first."""
    widths = np.diff(levels)
    if widths.max() < 1.5 * widths.min():
        return even_ticks(levels[0], levels[-1], int(1 / apart))
    candidates = []
    for high, low in pairwise(levels[::-1].tolist()):
        candidates += even_ticks(low, high, 2)
    places: dict[float, float] = {}
    for value in sorted(candidates, key=_clumsiness):
        place = _place(value, levels)
        if all(abs(place - other) >= apart for other in places.values()):
            places[value] = place
    return sorted(places)


def _clumsiness(value: float) -> tuple[int, bool]:
    """A key to sort by: few digits come first, and among those the powers of ten."""
    mantissa, _, _ = f"{abs(value):.11e}".partition("e")
    digits = mantissa.replace(".", "").rstrip("0")
    return len(digits), digits != "1"
