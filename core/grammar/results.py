"""A result as it is typed: "7.1", "7,1 ± 0,2", "87%", "failed" or "wait"."""

import math
import re
from typing import NamedTuple

from ..support import limits
from ..support.checks import brief
from .numbers import AWAITED, NumberText, is_missing, written

_PLUS_MINUS = re.compile(r"\s?(?:±|\+/?-)\s?")


class TypedResult(NamedTuple):
    """A `value` and its standard `error`. The value is NaN for a failure, and None while it is still to come."""

    value: float | None
    error: float | None = None


def read_result(text: str, where: str, unit: str = "") -> TypedResult:
    """The result in a text, with its standard error if it has one.

    A number may be followed by the `unit` that its outcome is known to have, and by no other. An error message begins
    with `where`.
    """
    text = " ".join(text.split())
    if text.lower() in AWAITED:
        return TypedResult(None)
    if is_missing(text) or text.lower().startswith("failed:"):
        return TypedResult(math.nan)

    numbers = []
    for part in _PLUS_MINUS.split(text, maxsplit=1):
        number = written(part)
        readings = _readings(number) if number else []
        if len(readings) > 1:
            raise ValueError(f"{where}: {brief(part)} may be {readings[0]:g} or {readings[1]:g}. Write a plain number.")
        if not (number and readings) or number.unit not in ("", unit):
            raise ValueError(f"{where}: write {brief(text)} as a plain number, as in 7.1 or 7.1±0.2, or as 'failed'.")
        numbers.append(readings[0])
    result = TypedResult(*numbers)
    if result.error is not None and result.error < 0:
        raise ValueError(f"{where}: the error in {brief(text)} is negative.")
    return result


def _readings(number: NumberText) -> list[float]:
    """What a typed number may be. A point alone is a decimal point, but a comma may also mark thousands."""
    marks = ".," if "," in number.digits else "."
    values = {number.value(mark) for mark in marks}
    return sorted(value for value in values if value is not None and abs(value) < limits.MAGNITUDE)
