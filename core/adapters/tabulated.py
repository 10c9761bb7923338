"""A function of designs kept as numbers, so that it can be drawn where its code is absent.

With one or two variables it is kept on a grid of the whole space. With more, it is kept on lines and planes through a
few designs, and elsewhere interpolated from a sample.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import scipy
from scipy.spatial import KDTree

from ..space import Space
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..surrogate.response_surfaces import Surface, cubic_rbf

_SAME_POINT = 1e-9  # a distance on the unit cube that only rounding makes
_MOST_CENTRES = 1_000  # of the radial basis functions between the patches, whose cost grows with the cube of this
_LINE_NODES = 65
_PLANE_SIDE = 33
_VARIABLES_WITH_PLANES = 4  # the number of planes grows with the square of this

Quantity = Literal["mean", "sigma", "criterion", "log criterion"]


class Coding(NamedTuple):
    """How one kind of quantity is kept."""

    forward: Callable[[Array], Array]  # to the scale on which it is rounded and interpolated
    backward: Callable[[Array], Array]
    levels: int  # into which a file divides its range on that scale
    degree: int  # of the splines between the nodes


def _root(variance: Array) -> Array:
    return np.sqrt(np.maximum(variance, 0))


# σ has a cusp at each design, while its square is smooth. A criterion may have kinks, and span any number of orders.
CODINGS: dict[Quantity, Coding] = {
    "mean": Coding(np.asarray, np.asarray, levels=2**17, degree=3),
    "sigma": Coding(np.square, _root, levels=2**22, degree=3),
    "criterion": Coding(np.asarray, np.asarray, levels=2**16, degree=1),
    "log criterion": Coding(np.arcsinh, np.sinh, levels=2**16, degree=1),
}


class Patch(NamedTuple):
    """A grid on the unit cube, along one or two `columns`, from the corner `low` to the corner `high`.

    In all other variables the two corners are equal.
    """

    columns: tuple[int, ...]
    low: Array
    high: Array
    shape: tuple[int, ...]

    @classmethod
    def through(cls, space: Space, anchor: Array, columns: Sequence[int], side: int, reach: float = 1.0) -> "Patch":
        """The patch with `side` nodes along each of the `columns`, which extends by `reach` from the (d,) `anchor`."""
        varied = list(columns)
        low = anchor.copy()
        low[varied] = np.clip(anchor[varied] - reach, 0, 1)
        high = anchor.copy()
        high[varied] = np.clip(anchor[varied] + reach, 0, 1)
        shape = tuple(min(side, space.variables[j].count or side) for j in columns)
        return cls(tuple(columns), low, high, shape)

    def axes(self, space: Space) -> list[Array]:
        """The nodes along each column. A variable with few enough values has a node at each of them."""
        axes = []
        for j, size in zip(self.columns, self.shape, strict=True):
            variable = space.variables[j]
            if size == variable.count:
                x = np.tile(space.lower, (size, 1))
                x[:, j] = variable.at(np.arange(size, dtype=float))
                axes.append(space.to_unit(x)[:, j])
            else:
                axes.append(np.linspace(self.low[j], self.high[j], size))
        return axes

    def nodes(self, space: Space) -> Array:
        """All nodes, as (n, d) points of the unit cube."""
        unit = np.tile(self.low, (math.prod(self.shape), 1))
        for j, coordinates in zip(self.columns, np.meshgrid(*self.axes(space), indexing="ij"), strict=True):
            unit[:, j] = coordinates.ravel()
        return unit

    def covers(self, unit: Array) -> Mask:
        inside = (unit >= self.low - _SAME_POINT) & (unit <= self.high + _SAME_POINT)
        return np.asarray(inside.all(axis=1))


def slices(space: Space, anchors: Array) -> list[Patch]:
    """Through each of the (k, d) anchors: a line along every variable, and a plane of each two of the first few."""
    lines = []
    planes = []
    for anchor in anchors:
        for j in range(space.d):
            lines.append(Patch.through(space, anchor, [j], _LINE_NODES))
        for pair in itertools.combinations(range(min(space.d, _VARIABLES_WITH_PLANES)), 2):
            planes.append(Patch.through(space, anchor, pair, _PLANE_SIDE))
    return lines + planes


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A function from (n, d) designs to n values.

    At the `points` of the unit cube it gives the `exact` values. Elsewhere it gives a spline through the grid of the
    first patch that covers the design. Where no patch does, it interpolates between the points.
    """

    space: Space
    quantity: Quantity
    points: Array
    exact: Array
    patches: Sequence[Patch]
    grids: Sequence[Array]

    def __call__(self, x: Array) -> Array:
        coding = CODINGS[self.quantity]
        unit = self.space.to_unit(x)
        values = np.zeros(len(unit))

        distances, nearest = self._tree.query(unit, distance_upper_bound=_SAME_POINT)
        known = np.isfinite(distances)
        values[known] = self.exact[nearest[known]]

        unit = np.clip(unit, 0, 1)
        for patch, spline in zip(self.patches, self._splines, strict=True):
            rows = ~known & patch.covers(unit)
            if rows.any():
                values[rows] = coding.backward(spline(unit[rows][:, patch.columns]))
                known |= rows

        if not known.all():
            values[~known] = coding.backward(self._between_points(self.space.embedded(unit[~known]))[:, 0])
        return values

    def covers(self, unit: Array) -> Mask:
        """Which of the (n, d) points of the unit cube lie on a patch."""
        clipped = np.clip(unit, 0, 1)
        return np.asarray(np.any([patch.covers(clipped) for patch in self.patches], axis=0))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def _splines(self) -> "list[scipy.interpolate.NdBSpline]":
        return [self._spline(patch, grid) for patch, grid in zip(self.patches, self.grids, strict=True)]

    def _spline(self, patch: Patch, grid: Array) -> "scipy.interpolate.NdBSpline":
        """A tensor-product spline, whose coefficients are found one axis at a time."""
        coding = CODINGS[self.quantity]
        coefficients = coding.forward(grid)
        knots = []
        degrees = []
        for axis, nodes in enumerate(patch.axes(self.space)):
            along_axis = scipy.interpolate.make_interp_spline(
                nodes, coefficients, min(coding.degree, len(nodes) - 1), axis=axis
            )
            coefficients = np.moveaxis(along_axis.c, 0, axis)
            knots.append(along_axis.t)
            degrees.append(along_axis.k)
        return scipy.interpolate.NdBSpline(tuple(knots), coefficients, tuple(degrees))

    @cached_property
    def _between_points(self) -> Surface:
        _, distinct = np.unique(np.round(self.points[:_MOST_CENTRES], 4), axis=0, return_index=True)
        values = CODINGS[self.quantity].forward(self.exact[distinct])
        surface = cubic_rbf(self.space.embedded(self.points[distinct]), values[:, None])
        return lambda points: np.clip(surface(points), values.min(), values.max())
