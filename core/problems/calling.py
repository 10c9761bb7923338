"""Calling a user's function, where whatever goes wrong is a failed evaluation."""

import math
import os
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from ..support import limits
from ..support.checks import Array, floats

Function = Callable[[Array], Any]

_LONGEST_ERROR = 300  # characters; a solver may put its whole log in an exception


def attempt(label: str, function: Callable[[Any], Any], argument: Any) -> tuple[Any, str]:
    """What `function(argument)` returns and ""; or None and what it raised, and where. `label` names the function."""
    try:
        with np.errstate(all="ignore"):
            return function(argument), ""
    except Exception as error:
        cause = f"{label} raised {type(error).__name__}: {error}"[:_LONGEST_ERROR]
        frames = traceback.extract_tb(error.__traceback__)
        if len(frames) > 1:  # the first frame is this one, and the second is the user's
            cause += f" ({os.path.basename(frames[1].filename)}, line {frames[1].lineno})"
        return None, cause


def number_from(
    label: str, function: Function, x: Array, check: Callable[[Any, str], Array] = floats
) -> tuple[float, str]:
    """The number that `function` gives at the design `x`, shape (d,), and ""; or NaN and why there is none.

    An answer of the wrong kind, which `check` refuses, is a fault of the program and not of the design. It raises.
    """
    answer, error = attempt(label, function, x.copy())
    if error:
        return math.nan, error
    if answer is None or isinstance(answer, complex):
        return math.nan, f"{label} returned {answer}"
    array = check(answer, f"The result of {label}")
    if array.size != 1:
        raise ValueError(f"{label} must return one number, but returned shape {array.shape}.")
    value = array.item()
    if not abs(value) < limits.MAGNITUDE:
        return math.nan, f"{label} is {value}"
    return value, ""
