"""Argument checks. Each returns the clean value, or raises a ValueError that names the cause.

In all of them, `what` is the argument's name as the message should give it.
"""

import difflib
import math
import numbers
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_LONGEST_QUOTE = 60  # characters


def brief(value: Any) -> str:
    """A value as it may be quoted in a message."""
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number of over 30 digits"
    if isinstance(value, np.generic):
        value = value.item()
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def one_of(name: Any, known: Iterable[str], what: str) -> str:
    """`name` if it is known; otherwise the error lists the nearest known names."""
    names = list(known)
    if isinstance(name, str) and name in names:
        return name
    raise ValueError(unknown_name(name, names, what))


def unknown_name(name: Any, names: list[str], what: str) -> str:
    """The message for a name that is none of `names`, with those that are spelt most like it."""
    typed = name[:80].lower() if isinstance(name, str) else ""
    near = difflib.get_close_matches(typed, names, n=4, cutoff=0.55)
    near += [known for known in names if typed and typed in known.lower() and known not in near][:3]
    hint = f"Did you mean {', '.join(near)}?" if near else f"Choose from: {', '.join(names) or 'none'}."
    return f"Unknown {what} {brief(name)}. {hint}"


def integer(value: Any, what: str, low: float, high: float) -> int:
    """A whole number from `low` to `high`. True and 3.0 are none."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        raise ValueError(f"{what} must be a whole number from {low:,} to {high:,}, not {brief(value)}.")
    return int(value)


def number(value: Any, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if real and abs(value) <= 1e308 and low <= float(value) <= high:
        return float(value)
    span = ""
    if math.isfinite(low):
        span = f" from {low:g} to {high:g}" if math.isfinite(high) else f" of at least {low:g}"
    raise ValueError(f"{what} must be a finite number{span}, not {brief(value)}.")


def instance(value: Any, kind: Any, what: str, wanted: str, *, optional: bool = False) -> None:
    """Check that a value is of a `kind`, which `wanted` says in words. If it is `optional`, it may be None."""
    if not (isinstance(value, kind) or (optional and value is None)):
        raise ValueError(f"{what} must be {wanted}, not {brief(value)}.")


def texts(value: Any, what: str) -> list[str]:
    """A list of texts, from any iterable of them. One text alone is refused, as it would be taken letter by letter."""
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else None
    if items is None or not all(isinstance(text, str) for text in items):
        raise ValueError(f"{what} must be a list of texts, not {brief(value)}.")
    return items


def file_path(value: Any, what: str = "path") -> None:
    """Check that a value is a path. An integer, which `open` would take for an open file, is none."""
    instance(value, str | os.PathLike, what, "a path")


def constraint_values(value: Any, what: str) -> Array:
    """A constraint's values. True is refused: it would count as 1, a violation, where it usually means the opposite."""
    values = floats(value, what)
    if values.size and np.asarray(value).dtype == bool:
        raise ValueError(f"{what} must be a number that is at most 0 where the constraint is met, not true or false.")
    return values


def floats(value: Any, what: str) -> Array:
    """An array of real numbers, of any shape. Masked values become NaN."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    try:
        if type(value) is not float and np.iscomplexobj(value):
            raise TypeError
        if isinstance(value, np.ma.MaskedArray):
            return np.asarray(np.ma.filled(value.astype(float), np.nan))
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} must be a regular array of real numbers, not {brief(value)}.") from None


def designs(value: Any, d: int | None, what: str = "x") -> Array:
    """An (n, d) array of finite numbers. One design, or a list of 1D designs, may be given flat."""
    x = floats(value, what)
    if x.ndim < 2:
        x = x.reshape(-1, 1) if d in (1, None) else x.reshape(1, -1)
    if x.ndim != 2 or x.shape[1] == 0 or (d is not None and x.shape[1] != d):
        raise ValueError(f"{what} must have shape (n, {d or 'd'}), not {np.shape(value)}.")
    if not np.isfinite(x).all():
        row = int(np.flatnonzero(~np.isfinite(x).all(axis=1))[0])
        raise ValueError(f"{what} must be finite, but design {row + 1} is {x[row].tolist()}.")
    return x


def one_design(value: Any, d: int) -> Array:
    """One design of finite numbers, of shape (d,)."""
    rows = designs(value, d)
    if len(rows) != 1:
        raise ValueError(f"x must be one design of shape ({d},), not {np.shape(value)}.")
    return rows[0]


def frozen(value: Any) -> Array:
    """A read-only copy."""
    array = np.array(value, dtype=float)
    array.setflags(write=False)
    return array
