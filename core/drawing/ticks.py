"""Round numbers for a colour bar or an axis, written as a person would."""

import math
import threading
from itertools import pairwise

import numpy as np
from cachetools import LRUCache, cached

from ..support.checks import Array
from .scales import Scale

Ticks = list[tuple[float, str]]  # places, each with its label

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The least distance between two ticks of an uneven scale, as a share of its length.
_APART_ON_A_BAR = 0.2
_APART_ON_AN_AXIS = 0.28
_APART_ON_A_SIDE = 0.07  # of a bar with a limit in it
_LABELLED_STRETCHES = ((0.82, 1.0), (0.3, 0.56))  # of such a side, from the limit outwards
_FEW_DECADES = 2.5  # a logarithmic scale over fewer has labels between the powers of ten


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


def power_of_ten(exponent: float) -> str:
    """10 to this power, such as 0.01, 2×10⁻⁸ or 10⁻⁴⁰⁰, even where a float could not hold that."""
    if abs(exponent) < 300:
        return readable(10.0**exponent, 6)
    return f"10{str(round(exponent)).translate(_RAISED)}"


@cached(LRUCache(maxsize=512), key=lambda scale: (scale.levels.tobytes(), *scale[1:]), lock=threading.Lock())
def bar_ticks(scale: Scale) -> Ticks:
    """The ticks of a colour bar. Its bands are equally long, and places run from 0 to 1.

    A logarithmic scale is labelled with the quantity itself, and not with its logarithm.
    """
    levels = scale.levels
    if scale.log:
        return [(_place(value, levels), power_of_ten(value)) for value in _round_exponents(levels, _APART_ON_A_BAR)]
    values = _round_each_side(levels, scale.marked) if scale.marked else _round_values(levels, _APART_ON_A_BAR)
    return [(_place(value, levels), readable(value, 14)) for value in values]


def squeezed_ticks(low: float, high: float) -> Ticks:
    """The ticks of an axis whose heights, from `low` to `high`, were made from logarithms by `scales.squeezed`."""
    levels = np.sinh(np.linspace(low, high, 13))
    return [(math.asinh(value), power_of_ten(value)) for value in _round_exponents(levels, _APART_ON_AN_AXIS)]


def _place(value: float, levels: Array) -> float:
    """From 0 at the first level to 1 at the last, with the levels evenly spaced."""
    return float(np.interp(value, levels, np.arange(len(levels)))) / (len(levels) - 1)


def _round_values(levels: Array, apart: float) -> list[float]:
    """Round values whose places are at least so far `apart`."""
    widths = np.diff(levels)
    if widths.max() < 1.5 * widths.min():
        return even_ticks(levels[0], levels[-1], int(1 / apart))
    return _spread(_roundest_first(levels), levels, apart)


def _round_each_side(levels: Array, marked: tuple[float, ...]) -> list[float]:
    """The `marked` values, and beyond them on each side a round value half way out and another near the end.

    The two sides have scales of their own, and one label would not tell how a side's scale grows.
    """
    places = np.linspace(0, 1, len(levels))
    values = list(marked)
    for limit, end in ((min(marked), 0), (max(marked), 1)):
        start = _place(limit, levels)
        for stretch in _LABELLED_STRETCHES:
            low, high = np.sort(np.interp(start + (end - start) * np.array(stretch), places, levels))
            values.append(min(even_ticks(low, high), key=_clumsiness))
    return _spread(values, levels, _APART_ON_A_SIDE)


def _round_exponents(levels: Array, apart: float) -> list[float]:
    """The same for levels that are logarithms: those of round values, which mostly are powers of ten."""
    low = levels[0]
    high = levels[-1]
    if high - low < _FEW_DECADES and abs(high) < 290:  # a float can then hold the values themselves
        exponents = np.log10(round_logarithms(low, high)).tolist()
        return _spread([exponent for exponent in exponents if low <= exponent <= high], levels, apart)
    whole = [value for value in _round_values(levels, apart) if value == round(value)]
    has_top_power = bool(whole) and whole[-1] >= math.floor(high)
    if has_top_power or high - low < 1:
        return whole or [high]
    others = [value for value in _roundest_first(levels) if value == round(value)]
    return _spread([math.floor(high), *whole, *others], levels, apart)  # a reader looks for the top's size first


def _roundest_first(levels: Array) -> list[float]:
    """Round values in each band."""
    candidates = []
    for high, low in pairwise(levels[::-1].tolist()):
        candidates += even_ticks(low, high, 2)
    return sorted(candidates, key=_clumsiness)


def _spread(values: list[float], levels: Array, apart: float) -> list[float]:
    """In rising order, each value whose place is at least so far `apart` from those that were taken before it."""
    places: dict[float, float] = {}
    for value in values:
        place = _place(value, levels)
        if all(abs(place - other) >= apart for other in places.values()):
            places[value] = place
    return sorted(places)


def _clumsiness(value: float) -> tuple[int, bool]:
    """A key to sort by: few digits come first, and among those the powers of ten."""
    mantissa, _, _ = f"{abs(value):.11e}".partition("e")
    digits = mantissa.replace(".", "").rstrip("0")
    return len(digits), digits != "1"
