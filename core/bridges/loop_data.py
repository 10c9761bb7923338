"""The bounds, designs and results of another optimiser's loop, in the many forms in which loops hold them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..adapters.calling import comes_from, plain_array
from ..problems.outcomes import Response
from ..space import Space
from ..support.checks import Array, brief, constraint_values, designs, floats, frozen


def read_space(bounds: Any, x: Any, names: Sequence[str] | None) -> Space:
    """The space of pairs of bounds, SciPy's `Bounds`, BoTorch's 2 × d tensor, or variables by name."""
    if isinstance(bounds, Mapping | Space):
        return Space.bounded(bounds, names)
    if names is None and _is_data_frame(x) and all(isinstance(name, str) for name in x.columns):
        names = list(x.columns)
    if hasattr(bounds, "lb"):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    pairs = floats(plain_array(bounds), "bounds")
    if pairs.shape == (2,):
        pairs = pairs[None]
    has_two_rows = pairs.ndim == 2 and len(pairs) == 2
    if has_two_rows and (pairs.shape[1] != 2 or _is_lower_and_upper_row(bounds, pairs, x)):
        pairs = pairs.T
    return Space.bounded(pairs, names)


def _is_lower_and_upper_row(bounds: Any, square: Array, x: Any) -> bool:
    """2 × 2 bounds can be read either way. A tensor is rows, as in BoTorch, and the rest is pairs, if `x` allows."""
    as_rows = _share_inside(x, *square)
    as_pairs = _share_inside(x, *square.T)
    if comes_from(bounds, "torch"):
        return as_rows >= as_pairs
    return as_rows > as_pairs + 0.5


def _share_inside(x: Any, lower: Array, upper: Array) -> float:
    """The share of the designs that lie within these bounds, or -1 if those are no bounds at all."""
    if not (lower < upper).all():
        return -1
    if _is_by_name(x):
        return 0
    points = designs(plain_array(x), 2)
    return float(((points >= lower) & (points <= upper)).all(axis=1).mean())


def read_designs(space: Space, given: Any, what: str) -> Array:
    """An array, a tensor, a data frame or rows by name, as (n, d) designs. Errors call it `what`."""
    if _is_data_frame(given):
        has_every_variable = set(space.names) <= set(given.columns)
        given = given.to_dict("records") if has_every_variable else given.to_numpy()
    if _is_by_name(given):
        rows = [given] if isinstance(given, Mapping) else given
        given = [space.design(row) for row in rows]
    array = floats(plain_array(given), what)
    if array.ndim == 3 and array.shape[1] == 1:  # BoTorch's batches of one
        array = array[:, 0]
    return frozen(space.within_reach(designs(array, space.d, what)))


def read_results(y: Any, design_count: int) -> Array:
    """The results of the objectives, with shape (n, k), in the user's own signs."""
    results = _as_columns(floats(plain_array(y), "y"))
    if results.ndim != 2 or len(results) != design_count or not results.size:
        raise ValueError(f"y must have one row for each of the {design_count} designs of x, not shape {np.shape(y)}.")
    return results


def read_constraints(constraints: Any, design_count: int) -> Array:
    """The results of the constraints, with shape (n, m). None stands for m = 0."""
    if constraints is None:
        return np.zeros((design_count, 0))
    g = _as_columns(constraint_values(plain_array(constraints), "constraints"))
    if g.ndim != 2 or len(g) != design_count:
        raise ValueError(f"constraints must have one row for each of the {design_count} designs, not shape {g.shape}.")
    return g


def read_objectives(y: Any, count: int, maximise: Any) -> list[Response]:
    """The name and the sign of each of the `count` columns of `y`."""
    maximised = list(maximise) if isinstance(maximise, list | tuple | np.ndarray) else [maximise] * count
    if len(maximised) != count or not all(isinstance(one, bool | np.bool_) for one in maximised):
        raise ValueError(f"maximise must be true or false, or a list of {count} of those, not {brief(maximise)}.")
    signs = [-1.0 if one else 1.0 for one in maximised]
    return list(map(Response, _names_of_columns(y, count), signs))


def _names_of_columns(y: Any, count: int) -> list[str]:
    names = []
    if _is_data_frame(y):
        names = list(y.columns)
    elif comes_from(y, "pandas"):
        names = [y.name]
    if len(names) == count and all(isinstance(name, str) and name for name in names):
        return names
    return ["y"] if count == 1 else [f"y{j + 1}" for j in range(count)]


def _as_columns(values: Array) -> Array:
    return values.reshape(-1, 1) if values.ndim < 2 else values


def _is_data_frame(given: Any) -> bool:
    return hasattr(given, "columns")


def _is_by_name(given: Any) -> bool:
    """Whether it is a row, or a list of rows."""
    if isinstance(given, list | tuple):
        return any(isinstance(row, Mapping) for row in given)
    return isinstance(given, Mapping)
