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
_UNSEEN = 0.1  # the share of designs whose value occurs only once estimates the chance that another is new (Good 1953)
_ODDS = 100  # against values falling on a grid by chance
_LARGEST_WHOLE = 1e14  # up to here a float holds every whole number, with a digit to spare


def inferred(values: Sequence[Plain], steps: bool = True) -> Meaning:
    """The kind of variable that `values` suggest, which have one entry for each different design.

    Without `steps`, numbers always make a range: only whether they are whole, and their scale, are inferred.
    """
    levels = tuple(dict.fromkeys(values))
    if len(levels) < 2 or not all(map(is_number, levels)):
        return Meaning(kind="choice", levels=levels)
    numbers: Any = values
    counts = Counter(float(f"{value:.12g}") for value in numbers)
    distinct = np.array(sorted(counts))
    as_levels = Meaning(kind="choice", levels=tuple(map(whole_if_so, distinct.tolist())))
    if len(distinct) < 2:
        return as_levels
    are_whole = bool((distinct == np.rint(distinct)).all() and np.abs(distinct).max() < _LARGEST_WHOLE)
    kind = "integer" if are_whole else "real"
    as_range = Meaning(kind=kind, ends=(min(numbers), max(numbers)), log=spans_decades(distinct))
    if not steps:
        return as_range

    step, last_places = common_step(distinct)
    as_steps = Meaning(kind=kind, ends=(float(distinct[0]), float(distinct[-1])), step=step, log=False)
    size = len(distinct)
    filled = size / (round(np.ptp(distinct) / step) + 1) if step else 0.0  # the share of the steps that were tried
    seen_once = sum(count == 1 for count in counts.values())
    if size <= min(_MOST_LEVELS, len(values) / 2) and seen_once < _UNSEEN * len(values):
        is_regular = (filled == 1 and size > 2) or (filled >= 0.75 and size > 6)
        is_count = are_whole and step == 1 and filled >= 0.5
        return as_steps if is_regular or is_count else as_levels
    if are_whole and size > 3 and distinct[0] > 0 and (np.log2(distinct) % 1 == 0).all():
        return as_levels  # powers of two
    # Any two values lie on a grid. Each further one does so by chance once in `last_places` times.
    is_no_chance = (size - 2) * math.log(last_places) >= math.log(_ODDS)
    if step and not as_range.log and (is_no_chance or (size > 4 and filled >= 1 / 3)):
        return as_steps
    return as_range


def common_step(distinct: Array) -> tuple[float, int]:
    """The largest step that joins all the sorted values, or 0; and how many units of their last place it is."""
    places = max(map(decimals, distinct))
    if places > 8 or np.abs(distinct).max() * 10**places > _LARGEST_WHOLE:
        return 0.0, 1
    units = math.gcd(*(round((value - distinct[0]) * 10**places) for value in distinct))
    return units / 10**places, max(units, 1)


def overridden(found: Meaning, stated: Meaning, values: Sequence[Plain]) -> Meaning:
    """What was `stated` of a variable, completed with whatever of `found` does not go against it."""
    when = stated.when or found.when
    if stated.kind == "choice":
        return replace(stated, levels=stated.levels or tuple(dict.fromkeys(values)), when=when)
    if not (stated.kind or stated.ends or stated.log is not None):
        return replace(found, when=when)
    numbers: Any = [value for value in values if value is not None]
    if not all(map(is_number, numbers)):
        raise ValueError("it holds text, so it can only be a choice.")
    if not (stated.ends or found.ends or numbers):
        raise ValueError("it needs a range, such as '60 to 120'.")
    ends = stated.ends or found.ends or (min(numbers), max(numbers))
    log = stated.log
    if log is None:
        is_stated_in_full = stated.kind and stated.ends
        log = bool(found.log and ends[0] > 0 and not is_stated_in_full)
    if stated.kind:
        return Meaning(kind=stated.kind, ends=ends, step=stated.step, log=log, when=when)

    # Only bounds or a scale were given, so the kind and the step stay if they suit them.
    are_whole = len(set(numbers)) > 2 and all(float(value).is_integer() for value in (*numbers, *ends))
    kind = "integer" if are_whole and found.kind != "real" else "real"
    step = None
    if found.step and found.ends and not stated.log:
        places = (np.array(ends) - found.ends[0]) / found.step
        if np.allclose(places, np.rint(places), rtol=0, atol=1e-9):
            step = found.step
    return Meaning(kind=kind, ends=ends, step=step, log=log, when=when)
