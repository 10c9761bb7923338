"""What an evaluation gives, and how a user's function is called for it."""

import math
import os
import traceback
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..support import limits
from ..support.checks import Array, constraint_values, floats

Function = Callable[[Array], Any]


class _Triple(NamedTuple):
    f: float
    g: Array
    error: str = ""


class Outcome(_Triple):
    """One evaluation: f, g and `error`. A failed one has NaN in place of what failed, and `error` says why.

    Attributes
    ----------
    more : tuple of float
        The objectives after the first, each minimised.
    sem : tuple of float
        Standard errors of f, each g and each of `more`, with NaN where one is not known; empty if none is.
    measured : mapping
        The results by name, exactly as they were reported.
    """

    more: tuple[float, ...] = ()
    sem: tuple[float, ...] = ()
    measured: Mapping[str, Any] = MappingProxyType({})

    def having(self, **details: Any) -> "Outcome":
        twin = Outcome(*self)
        vars(twin).update(vars(self), **details)
        return twin


class Response(NamedTuple):
    """How f or one g relates to a quantity that the user measures: it is sign · (quantity - limit)."""

    name: str
    sign: float = 1.0
    limit: float = 0.0

    def inward(self, quantity: Any) -> Any:
        return self.sign * (quantity - self.limit)

    def outward(self, value: Any) -> Any:
        return self.limit + self.sign * value


def attempt(label: str, function: Callable[[Any], Any], argument: Any) -> tuple[Any, str]:
    """What a user's function returns; or None, and what it raised."""
    try:
        with np.errstate(all="ignore"):
            return function(argument), ""
    except Exception as error:  # whatever the user's code raises is a failed evaluation
        own = traceback.extract_tb(error.__traceback__)[1:2]
        place = "".join(f" ({os.path.basename(frame.filename)}, line {frame.lineno})" for frame in own)
        return None, f"{label} raised {type(error).__name__}: {error}"[:300] + place


def call(label: str, function: Function, x: Array) -> tuple[float, str]:
    """The value, or NaN and why there is none."""
    result, error = attempt(label, function, x.copy())
    if error:
        return math.nan, error
    if result is None or isinstance(result, complex):
        return math.nan, f"{label} returned {result}"
    value = (floats if label.startswith("f") else constraint_values)(result, f"The result of {label}")
    if value.size != 1:
        raise ValueError(f"{label} must return one number, but returned shape {value.shape}.")
    return (value.item(), "") if abs(value.item()) < limits.MAGNITUDE else (math.nan, f"{label} is {value.item()}")
