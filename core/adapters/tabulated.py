"""A function of designs kept as numbers, so that it can be drawn where its code is absent. See docs/files.md.

With one or two variables it is kept on a grid of the whole space. With more, it is kept on lines and planes through a
few designs, and elsewhere interpolated from a sample.
"""

import base64
import binascii
import itertools
import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline
from scipy.spatial import KDTree

from ..space import Space
from ..support.checks import Array, Mask, brief, floats, integer, number, one_of
from ..support.lazy import cached_property
from ..surrogate.plain import Surface, cubic_rbf

_SAME = 1e-9  # on the unit cube
_MOST_NODES = 70_000
_MOST_POINTS = 1_000  # that are interpolated between


class Coding(NamedTuple):
    """How a quantity is stored: through which map, in how many levels, and joined by splines of which degree."""

    forward: Callable[[Array], Array]
    backward: Callable[[Array], Array]
    levels: int
    degree: int


# σ has a cusp at each design, while its square is smooth. A criterion may span any number of orders.
CODINGS = {
    "mean": Coding(np.asarray, np.asarray, 2**17, 3),
    "sigma": Coding(np.square, lambda variance: np.sqrt(np.maximum(variance, 0)), 2**22, 3),
    "criterion": Coding(np.asarray, np.asarray, 2**16, 1),
    "log criterion": Coding(np.arcsinh, np.sinh, 2**16, 1),
}


class Patch(NamedTuple):
    """Nodes along one or two `columns`, from `low` to `high`. The other variables stay at their `low`."""

    columns: tuple[int, ...]
    low: Array
    high: Array
    shape: tuple[int, ...]

    @classmethod
    def through(cls, space: Space, anchor: Array, columns: Sequence[int], side: int, reach: float = 1.0) -> "Patch":
        low, high, drawn = anchor.copy(), anchor.copy(), list(columns)
        low[drawn], high[drawn] = np.clip(anchor[drawn] - reach, 0, 1), np.clip(anchor[drawn] + reach, 0, 1)
        return cls(tuple(columns), low, high, tuple(min(side, space.variables[j].count or side) for j in columns))

    def axes(self, space: Space) -> list[Array]:
        """A variable with few enough values has a node at each."""
        axes = []
        for j, size in zip(self.columns, self.shape, strict=True):
            x = np.tile(space.lower, (size, 1))
            if listed := size == space.variables[j].count:
                x[:, j] = space.variables[j].at(np.arange(size, dtype=float))
            axes.append(space.to_unit(x)[:, j] if listed else np.linspace(self.low[j], self.high[j], size))
        return axes

    def nodes(self, space: Space) -> Array:
        unit = np.tile(self.low, (math.prod(self.shape), 1))
        unit[:, self.columns] = np.stack(np.meshgrid(*self.axes(space), indexing="ij"), -1).reshape(len(unit), -1)
        return unit

    def covers(self, unit: Array) -> Mask:
        return np.asarray(((unit >= self.low - _SAME) & (unit <= self.high + _SAME)).all(axis=1))


def slices(space: Space, anchors: Array) -> list[Patch]:
    """Through each anchor: a line along every variable, and planes of each two among the first four."""
    pairs = list(itertools.combinations(range(min(space.d, 4)), 2))
    lines = [Patch.through(space, anchor, [j], 65) for anchor in anchors for j in range(space.d)]
    return lines + [Patch.through(space, anchor, pair, 33) for anchor in anchors for pair in pairs]


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A function from designs to values. It is `exact` at the `points`, and else taken from the first patch there."""

    space: Space
    coding: str
    points: Array
    exact: Array
    patches: Sequence[Patch]
    grids: Sequence[Array]

    def __call__(self, x: Array) -> Array:
        unit = self.space.to_unit(x)
        gaps, nearest = self._tree.query(unit, distance_upper_bound=_SAME)
        values, left = np.zeros(len(unit)), np.isinf(gaps)
        values[~left] = self.exact[nearest[~left]]
        unit = np.clip(unit, 0, 1)
        for patch, spline in zip(self.patches, self._splines, strict=True):
            if (rows := left & patch.covers(unit)).any():
                values[rows], left = CODINGS[self.coding].backward(spline(unit[rows][:, patch.columns])), left & ~rows
        if left.any():
            values[left] = CODINGS[self.coding].backward(self._between(self.space.embedded(unit[left]))[:, 0])
        return values

    def covers(self, unit: Array) -> Mask:
        """Where it was recorded, and is not a guess from the sample."""
        return np.asarray(np.any([patch.covers(np.clip(unit, 0, 1)) for patch in self.patches], axis=0))

    def written(self) -> dict[str, Any]:
        coding, grids = CODINGS[self.coding], []
        for grid in self.grids:
            values = coding.forward(grid)
            low, high = float(values.min()), float(values.max())
            levels = np.rint((values - low) / ((high - low) or 1.0) * coding.levels)
            grids.append({"low": low, "high": high, "levels": _packed(levels.astype("<i4"))})
        return {"coding": self.coding, "exact": pack_floats(self.exact), "grids": grids}

    @classmethod
    def read(cls, space: Space, entry: Any, points: Array, patches: Sequence[Patch]) -> "Tabulated":
        coding, grids = CODINGS[one_of(entry["coding"], CODINGS, "coding")], []
        for patch, grid in zip(patches, entry["grids"], strict=True):
            low, high = (number(grid[end], f"A grid's {end}", -1e305, 1e305) for end in ("low", "high"))
            shares = np.clip(_unpacked(grid["levels"], patch.shape) / coding.levels, 0, 1)
            grids.append(coding.backward(low + (high - low) * shares))
        return cls(space, entry["coding"], points, unpack_floats(entry["exact"], (len(points),)), patches, grids)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def _splines(self) -> list[NdBSpline]:
        coding, splines = CODINGS[self.coding], []
        for patch, grid in zip(self.patches, self.grids, strict=True):
            values, pieces = coding.forward(grid), []
            for axis, nodes in enumerate(patch.axes(self.space)):
                pieces.append(make_interp_spline(nodes, values, min(coding.degree, len(nodes) - 1), axis=axis))
                values = np.moveaxis(pieces[-1].c, 0, axis)
            splines.append(NdBSpline(tuple(one.t for one in pieces), values, tuple(one.k for one in pieces)))
        return splines

    @cached_property
    def _between(self) -> Surface:
        rows = np.unique(np.round(self.points[:_MOST_POINTS], 4), axis=0, return_index=True)[1]
        values = CODINGS[self.coding].forward(self.exact[rows])
        surface = cubic_rbf(self.space.embedded(self.points[rows]), values[:, None])
        return lambda points: np.clip(surface(points), values.min(), values.max())


def write_patch(patch: Patch) -> dict[str, Any]:
    return {"columns": patch.columns, "low": patch.low.tolist(), "high": patch.high.tolist(), "shape": patch.shape}


def read_patch(space: Space, entry: Any) -> Patch:
    columns = tuple(integer(j, "A patch's column", 0, space.d - 1) for j in entry["columns"])
    shape = tuple(integer(size, "A patch's side", 2, _MOST_NODES) for size in entry["shape"])
    low, high = floats(entry["low"], "low"), floats(entry["high"], "high")
    fits = len(set(columns)) == len(columns) == len(shape) in (1, 2) and low.shape == high.shape == (space.d,)
    if not (fits and math.prod(shape) <= _MOST_NODES and (low[list(columns)] < high[list(columns)]).all()):
        raise ValueError(f"The patch {brief(entry)} is malformed.")
    return Patch(columns, low, high, shape)


def pack_floats(values: Array) -> str:
    return _compressed(np.ascontiguousarray(values, "<f8"))


def unpack_floats(text: str, shape: tuple[int, ...]) -> Array:
    values = _expanded(text, shape, "<f8")
    if not np.isfinite(values).all():
        raise ValueError("A recorded value is not a number.")
    return values


def _packed(levels: Any) -> str:
    """Second differences along each axis, which are small for a smooth function, with their signs in the last bit."""
    for axis in (*range(levels.ndim),) * 2:
        levels = np.diff(levels, axis=axis, prepend=np.int32(0))
    return _compressed(((levels << 1) ^ (levels >> 31)).astype("<i4"))


def _unpacked(text: str, shape: tuple[int, ...]) -> Array:
    folded = _expanded(text, shape, "<i4").astype(np.int64)
    levels = (folded >> 1) ^ -(folded & 1)
    for axis in (*range(len(shape)),) * 2:
        levels = np.cumsum(levels, axis=axis)
    return levels.astype(float)


def _compressed(values: Any) -> str:
    """The first bytes of all numbers, then the second ones, and so on, which zlib does far better on."""
    planes = np.frombuffer(values.tobytes(), np.uint8).reshape(-1, values.itemsize).T
    return base64.b64encode(zlib.compress(planes.tobytes())).decode()


def _expanded(text: str, shape: tuple[int, ...], kind: str) -> Any:
    width = np.dtype(kind).itemsize
    size = width * math.prod(shape)
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), size + 1)
    except (zlib.error, binascii.Error):
        content = b""
    if len(content) != size:
        raise ValueError("Some recorded values cannot be unpacked.")
    return np.frombuffer(np.frombuffer(content, np.uint8).reshape(width, -1).T.tobytes(), kind).reshape(shape)
