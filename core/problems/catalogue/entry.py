"""How a catalogue problem is declared."""

from collections.abc import Sequence
from typing import Any

from ...support.checks import frozen
from ..about import About
from ..calling import Function
from ..problem import Problem

TOLERANCE = 1e-5


def entry(
    f: Function | Sequence[Function],
    bounds: Any,
    constraints: Sequence[Function] = (),
    *,
    x_opt: Any = None,
    names: Sequence[str] | None = None,
    **about: Any,
) -> Problem:
    """A problem whose functions are plain arithmetic on x[0], x[1], ..., so they also take whole grids."""
    known = About(x_opt=None if x_opt is None else frozen(x_opt), **about)
    return Problem(f, bounds, constraints, TOLERANCE, names=names).having(about=known, cheap=True)
