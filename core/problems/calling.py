"""Calling a user's function, where whatever goes wrong is a failed evaluation."""

import math
import os
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space.grid import Row
from ..support import limits
from ..support.checks import Array, floats

Function = Callable[[Array], Any]

_LONGEST_ERROR = 300  # characters; a solver may put its whole log in an exception


class EvaluationFailed(Exception):
    """A design could not be evaluated. The text says why, as in "it ran for longer than 60 s"."""


class MachineFault(ValueError):
    """No design can be evaluated just now, as when the solver is missing. It stops the run, and blames no design."""


class Solver:
    """A function of a row that runs a program of its own, which goes on if Python ends."""

    def __call__(self, row: Row) -> dict[str, Any]:
        """The outcomes by name."""
        raise NotImplementedError

    def has_same_inputs(self, row: Row, row_number: int) -> bool:
        """Whether this row of a run was computed from the inputs that it would get today."""
        return True

    def set_aside(self, row_number: int) -> None:
        """Pass over what has been computed for this row of a run, so that its next call runs the program anew."""


@dataclass
class Call:
    """What the loop and a function that it calls can tell each other, through any code of the user's between them.

    Attributes
    ----------
    row_number : int or None
        That of the row which is being evaluated, if it is one of a run.
    needed : sequence of str
        The outcomes without which a solver's case has failed.
    raised : bool
        Whether the function ended in an error. One that returns NaN has worked, and has found the design bad.
    """

    row_number: int | None = None
    needed: Sequence[str] = ()
    raised: bool = False


_current: ContextVar[Call | None] = ContextVar("call", default=None)


def current_call() -> Call:
    """The call that this thread is in."""
    return _current.get() or Call()


@contextmanager
def call_for(row_number: int | None, needed: Sequence[str]) -> Iterator[Call]:
    """Make the evaluations in this block those of one row."""
    call = Call(row_number, needed)
    token = _current.set(call)
    try:
        yield call
    finally:
        _current.reset(token)


def attempt(label: str, function: Callable[[Any], Any], argument: Any) -> tuple[Any, str]:
    """What `function(argument)` returns and ""; or None and what it raised, and where. `label` names the function."""
    try:
        with np.errstate(all="ignore"):
            return function(argument), ""
    except MachineFault:
        raise
    except EvaluationFailed as failure:
        current_call().raised = True
        return None, str(failure)
    except (Exception, SystemExit) as error:
        current_call().raised = True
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
