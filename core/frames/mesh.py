"""The nodes at which a field is computed."""

from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, Indices, Mask
from ..support.lazy import cached_property
from .plane import Plane

_CURVE_NODES = 6  # a curve gets this many times the nodes along a map's side
_GUTTER = 0.03  # of a tile, at each side


@dataclass(frozen=True, eq=False)
class Mesh:
    """Along a variable with steps or levels, each tile has a node at either side.

    On a map a third follows, at which the field is NaN: that leaves a gutter between the tiles.
    """

    xs: Array
    ys: Array | None
    tiled: tuple[bool, ...]

    @classmethod
    def over(cls, plane: Plane, window: Array, resolution: int, marked: Array | None = None) -> "Mesh":
        """In 1D the `marked` coordinates join the nodes, so that no peak falls between them."""
        tiles = plane.tiles(window)
        tiled = tuple(edges is not None for edges in tiles)
        if len(window) == 2:
            xs, ys = (
                np.linspace(ends[0], ends[1], resolution)
                if edges is None
                else _sides(edges, [_GUTTER, 1 - _GUTTER, 1], ends)
                for ends, edges in zip(window, tiles, strict=True)
            )
            return cls(xs, ys, tiled)
        (left, right), (edges,) = window[0], tiles
        if edges is not None:
            return cls(_sides(edges, [1e-6, 1 - 1e-6], window[0]), None, tiled)
        exact = [] if marked is None else marked[(marked > left) & (marked < right)]
        return cls(np.union1d(np.linspace(left, right, _CURVE_NODES * resolution), exact), None, tiled)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.xs.shape if self.ys is None else (len(self.ys), len(self.xs))

    @cached_property
    def points(self) -> Array:
        return self.xs[:, None] if self.ys is None else np.stack(np.meshgrid(self.xs, self.ys), axis=-1).reshape(-1, 2)

    def laid_out(self, values: Array) -> Array:
        """Values at the `points`, in the mesh's shape."""
        values = values.reshape(self.shape)
        return np.where(self._gutters, np.nan, values) if self.ys is not None and any(self.tiled) else values

    def thinned(self, most: int) -> list[Indices]:
        """For each side of a map, the places of at most so many nodes, or of all that tiles need."""
        return [
            np.linspace(0, side - 1, side if tiled else min(side, most)).round().astype(int)
            for side, tiled in zip(self.shape[::-1], self.tiled, strict=True)
        ]

    @cached_property
    def _gutters(self) -> Mask:
        across, up = (tiled & (np.arange(n) % 3 == 2) for n, tiled in zip(self.shape[::-1], self.tiled, strict=True))
        return np.asarray(up[:, None] | across)


def _sides(edges: Array, shares: list[float], ends: Array) -> Array:
    return np.clip((edges[:-1, None] + np.outer(np.diff(edges), shares)).ravel(), *ends)
