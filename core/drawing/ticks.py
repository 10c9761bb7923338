"""Round numbers for a colour bar or an axis, written as a person would."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..support.checks import Array

Ticks = list[tuple[float, str]]  # places, each with its label

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_APART = 0.2  # the least distance between two ticks of an uneven bar, as a share of its length


def readable(value: float, digits: int = 12) -> str:
    """Such as 0.25, −13,000 or 2×10⁻⁸."""
    mantissa, _, exponent = f"{value + 0.0:.{digits - 1}e}".partition("e")
    mantissa, power = mantissa.rstrip("0").rstrip(".") or "0", int(exponent)
    if -4 < power < 5 or 0 < power < len(mantissa) - 2:
        text = f"{float(f'{mantissa}e{power}'):,.15g}"
        text = text.replace(",", "") if power < 4 else text
    else:
        factor = mantissa[:-1] if mantissa in ("1", "-1") else f"{mantissa}×"
        text = f"{factor}10{str(power).translate(_RAISED)}"
    return text.replace("-", "−")


def rounded_to(value: float, precision: float) -> float:
    """Without the digits that are finer than `precision`."""
    return round(float(value), -math.floor(math.log10(precision)))


def even_ticks(low: float, high: float, most: int = 5) -> list[float]:
    """The multiples of the finest step of 1, 2 or 5 times a power of ten that gives at most so many.

    Matplotlib's MaxNLocator takes ten times as long, and a colour bar asks a dozen times.
    """
    if not high - low > 1e-290:
        return [low]
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (power, 2 * power, 5 * power, 10 * power, 20 * power):
        first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
        if last - first < most:
            break
    return [step * multiple for multiple in range(first, last + 1)]


def bar_ticks(levels: Array) -> Ticks:
    """Labels, each with its place from 0 to 1 along a bar on which every band is equally long."""
    return list(_bar_ticks(levels.tobytes()))


@lru_cache(maxsize=512)
def _bar_ticks(packed: bytes) -> Ticks:
    levels = np.frombuffer(packed)
    return [(_place(value, levels), readable(value, 14)) for value in _round_values(levels, _APART)]


def squeezed_ticks(low: float, high: float) -> list[float]:
    """The heights of round values on an axis that `scales.squeezed` made."""
    return np.arcsinh(_round_values(np.sinh(np.linspace(low, high, 13)), 0.28)).tolist()


def _place(value: float, levels: Array) -> float:
    return float(np.interp(value, levels, np.arange(len(levels)))) / (len(levels) - 1)


def _round_values(levels: Array, apart: float) -> list[float]:
    widths = np.diff(levels)
    if widths.max() < 1.5 * widths.min():
        return even_ticks(levels[0], levels[-1], int(1 / apart))
    places: dict[float, float] = {}
    roundest = [tick for high, low in pairwise(levels[::-1].tolist()) for tick in even_ticks(low, high, 2)]
    for value in sorted(roundest, key=_clumsiness):
        place = _place(value, levels)
        if all(abs(place - other) >= apart for other in places.values()):
            places[value] = place
    return sorted(places)


def _clumsiness(value: float) -> tuple[int, bool]:
    """Few digits come first, and among those the powers of ten."""
    digits = f"{abs(value):.11e}".partition("e")[0].replace(".", "").rstrip("0")
    return len(digits), digits != "1"
