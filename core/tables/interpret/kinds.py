"""From a column's values to its kind of variable: a range, whole numbers, steps, a log scale or levels."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...grammar.meanings import Meaning
from ...grammar.numbers import decimals, whole_if_so
from ...space.variables import Plain, is_number, spans_decades
from ...support.checks import Array

_MOST_LEVELS = 30  # of numbers
_UNSEEN = 0.1  # the share of designs whose value occurs only once estimates the chance that another is new
_ODDS = 100  # against values falling on a grid by chance


def inferred(values: Sequence[Plain], steps: bool = True) -> Meaning:
    """`values` has one entry for each different design. Without `steps`, only whole numbers and scale are inferred."""
    levels = tuple(dict.fromkeys(values))
    if len(levels) < 2 or not all(map(is_number, levels)):
        return Meaning(kind="choice", levels=levels)
    numbers: Any = values
    counts = Counter(float(f"{value:.12g}") for value in numbers)
    distinct, k, n = np.array(sorted(counts)), len(counts), len(values)
    whole = bool((distinct == np.rint(distinct)).all() and np.abs(distinct).max() < 1e14)
    free = Meaning(kind="integer" if whole else "real", ends=(min(numbers), max(numbers)), log=spans_decades(distinct))
    listed = Meaning(kind="choice", levels=tuple(map(whole_if_so, distinct.tolist())))
    if k < 2:
        return listed
    if not steps:
        return free
    step, units = common_step(distinct)
    filled = k / (round(np.ptp(distinct) / step) + 1) if step else 0.0
    stepped = replace(free, ends=(float(distinct[0]), float(distinct[-1])), step=step, log=False)
    if k <= min(_MOST_LEVELS, n / 2) and sum(count == 1 for count in counts.values()) < _UNSEEN * n:
        regular = (filled == 1 and k > 2) or (filled >= 0.75 and k > 6) or (whole and step == 1 and filled >= 0.5)
        return stepped if regular else listed
    if whole and k > 3 and distinct[0] > 0 and (np.log2(distinct) % 1 == 0).all():
        return listed
    if step and not free.log and ((k - 2) * math.log(units) >= math.log(_ODDS) or (k > 4 and filled >= 1 / 3)):
        return stepped
    return free


def common_step(distinct: Array) -> tuple[float, int]:
    """The largest step that joins all the values, and how many units of their last place it is; 0 if there is none."""
    places = max(map(decimals, distinct))
    if places > 8 or np.abs(distinct).max() * 10**places > 1e14:
        return 0.0, 1
    units = math.gcd(*(round((value - distinct[0]) * 10**places) for value in distinct))
    return units / 10**places, max(units, 1)


def overridden(found: Meaning, stated: Meaning, values: Sequence[Plain]) -> Meaning:
    """What was stated, and of the inferred whatever does not go against it."""
    when = stated.when or found.when
    if stated.kind == "choice":
        return replace(stated, levels=stated.levels or tuple(dict.fromkeys(values)), when=when)
    if not (stated.kind or stated.ends or stated.log is not None):
        return replace(found, when=when)
    numbers: Any = [value for value in values if value is not None]
    if not all(map(is_number, numbers)):
        raise ValueError("it holds text, so it can only be a choice.")
    if not (ends := stated.ends or (numbers and (min(numbers), max(numbers)))):
        raise ValueError("it needs a range, such as '60 to 120'.")
    kind, step, log = stated.kind, stated.step, stated.log
    if not kind:  # only bounds or a scale were given
        whole = len(set(numbers)) > 2 and all(float(value).is_integer() for value in (*numbers, *ends))
        kind = "integer" if whole else "real"
        if found.step and found.ends and not log:
            places = (np.array(ends) - found.ends[0]) / found.step
            step = found.step if np.allclose(places, np.rint(places), rtol=0, atol=1e-9) else None
    if log is None:  # a range that is stated in full is as it was stated
        log = bool(found.log and ends[0] > 0 and not (stated.kind and stated.ends))
    return Meaning(kind=kind, ends=ends, step=step, log=log, when=when)
