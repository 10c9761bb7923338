"""What an evaluation gives, and how a user's function is called for it."""

import math
import os
import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..support import limits
from ..support.checks import Array, floats, frozen

Function = Callable[[Array], Any]


_NO_ERRORS = frozen([])


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one evaluation gave. A failed one has NaN in place of what failed, and `error` says why.

    NaN without an error is an outcome that was not measured, beside others that were.

    It unpacks as `f, g, error`.

    Attributes
    ----------
    objectives : (k,) array
        Each as it is minimised. A number will do for one.
    g : (m,) array
    standard_errors : (k + m,) array
        Of the objectives and then each g, with NaN where one is not known; empty if none is.
    measured : mapping
        The results by name, exactly as they were reported.
    """

    objectives: Array
    g: Array
    error: str = ""
    standard_errors: Array = field(default_factory=lambda: _NO_ERRORS)
    measured: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("objectives", "g", "standard_errors"):
            given = getattr(self, name)
            if not isinstance(given, np.ndarray) or given.flags.writeable:
                object.__setattr__(self, name, frozen(np.atleast_1d(given)))

    @property
    def f(self) -> float:
        """The first objective."""
        return float(self.objectives[0])

    @property
    def values(self) -> Array:
        """The objectives, and then each g."""
        return np.concatenate([self.objectives, self.g])

    @property
    def failed(self) -> bool:
        lacking = list(map(math.isnan, self.objectives.tolist() + self.g.tolist()))
        return any(lacking) and bool(self.error or (all(lacking) and not self.measured))

    def __iter__(self) -> Iterator[Any]:
        return iter((self.f, self.g, self.error))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, index: Any) -> Any:
        return tuple(self)[index]

    # The rest is how release 0.2.0 spoke of it.

    @property
    def more(self) -> tuple[float, ...]:
        return tuple(self.objectives[1:].tolist())

    @property
    def sem(self) -> tuple[float, ...]:
        return tuple(constraints_second(self.standard_errors, len(self.objectives)).tolist())

    def _replace(self, **changes: Any) -> "Outcome":
        f, more = changes.pop("f", self.f), changes.pop("more", self.more)
        if "sem" in changes:
            changes["standard_errors"] = constraints_last(np.array(changes.pop("sem")), len(self.g))
        return replace(self, objectives=np.array([f, *more]), **changes)

    having = _replace


def constraints_second(columns: Array, objectives: int) -> Array:
    """From the usual order to that of the run file: the first objective, each g, and the other objectives."""
    return np.concatenate([columns[..., :1], columns[..., objectives:], columns[..., 1:objectives]], axis=-1)


def constraints_last(columns: Array, constraints: int) -> Array:
    """The inverse of `constraints_second`."""
    return constraints_second(columns, 1 + constraints)


class Response(NamedTuple):
    """How an objective or a g relates to a quantity that the user measures: it is sign · (quantity - limit)."""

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


def call(label: str, function: Function, x: Array, check: Callable[[Any, str], Array] = floats) -> tuple[float, str]:
    """The value, or NaN and why there is none."""
    result, error = attempt(label, function, x.copy())
    if error:
        return math.nan, error
    if result is None or isinstance(result, complex):
        return math.nan, f"{label} returned {result}"
    value = check(result, f"The result of {label}")
    if value.size != 1:
        raise ValueError(f"{label} must return one number, but returned shape {value.shape}.")
    return (value.item(), "") if abs(value.item()) < limits.MAGNITUDE else (math.nan, f"{label} is {value.item()}")
