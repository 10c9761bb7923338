"""The nodes at which a field is computed."""

from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, Indices, Mask
from ..support.lazy import cached_property
from .plane import Plane

_CURVE_NODES = 6  # a curve gets this many times the nodes along a map's side
_GUTTER = 0.03  # of a tile, at each side
_ON_A_MAP = (_GUTTER, 1 - _GUTTER, 1)  # where a tile has its nodes, as shares of its width
_ON_A_CURVE = (1e-6, 1 - 1e-6)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A grid over one or two axes.

    A variable with few steps or levels is drawn in tiles, one for each value. A tile has a node at either side. On a
    map a third follows, at which the field is NaN: that leaves a gutter between the tiles.

    Attributes
    ----------
    xs, ys : the nodes across and upwards; `ys` is None for a curve
    tiled : for each axis, whether it is in tiles
    """

    xs: Array
    ys: Array | None
    tiled: tuple[bool, ...]

    @classmethod
    def over(cls, plane: Plane, window: Array, resolution: int, marked: Array | None = None) -> "Mesh":
        """The mesh of a window, of shape (drawn variables, 2), with `resolution` nodes along a map's side.

        On a curve the `marked` coordinates join the nodes, so that no peak falls between them.
        """
        tiles = plane.tiles(window)
        tiled = tuple(edges is not None for edges in tiles)
        if len(window) == 2:
            xs = _nodes(window[0], tiles[0], resolution, _ON_A_MAP)
            ys = _nodes(window[1], tiles[1], resolution, _ON_A_MAP)
            return cls(xs, ys, tiled)
        xs = _nodes(window[0], tiles[0], _CURVE_NODES * resolution, _ON_A_CURVE)
        if marked is not None and not tiled[0]:
            left, right = window[0]
            xs = np.union1d(xs, marked[(marked > left) & (marked < right)])
        return cls(xs, None, tiled)

    @property
    def shape(self) -> tuple[int, ...]:
        """(len(ys), len(xs)), or (len(xs),) for a curve."""
        if self.ys is None:
            return self.xs.shape
        return len(self.ys), len(self.xs)

    @cached_property
    def points(self) -> Array:
        """(nodes, axes) the coordinates of all nodes, row after row."""
        if self.ys is None:
            return self.xs[:, None]
        return np.stack(np.meshgrid(self.xs, self.ys), axis=-1).reshape(-1, 2)

    def laid_out(self, values: Array) -> Array:
        """Values at the `points` in the mesh's shape, with NaN in the gutters."""
        values = values.reshape(self.shape)
        if self.ys is None or not any(self.tiled):
            return values
        return np.where(self._gutters, np.nan, values)

    def thinned(self, most: int) -> list[Indices]:
        """For x and for y of a map, the places of at most so many nodes, or of all that tiles need."""
        places = []
        for count, tiled in zip(self.shape[::-1], self.tiled, strict=True):
            kept = count if tiled else min(count, most)
            places.append(np.linspace(0, count - 1, kept).round().astype(int))
        return places

    def evenly_spaced(self, window: Array, count: int) -> list[Indices]:
        """For x and for y of a map, the places of nodes that stand for evenly spaced points of the window.

        Those are all nodes, or along tiles, the first node of the tile under each of `count` points.
        """
        assert self.ys is not None
        places = []
        for nodes, (low, high), tiled in zip((self.xs, self.ys), window, self.tiled, strict=True):
            if tiled:
                inner_edges = nodes[2:-1:3]
                places.append(3 * np.searchsorted(inner_edges, np.linspace(low, high, count)))
            else:
                places.append(np.arange(len(nodes)))
        return places

    @cached_property
    def _gutters(self) -> Mask:
        rows, columns = self.shape
        across = self.tiled[0] & (np.arange(columns) % 3 == 2)
        up = self.tiled[1] & (np.arange(rows) % 3 == 2)
        return np.asarray(up[:, None] | across)


def _nodes(ends: Array, tile_edges: Array | None, count: int, in_a_tile: tuple[float, ...]) -> Array:
    """The nodes along one axis: `count` evenly spaced ones, or those of its tiles."""
    low, high = ends
    if tile_edges is None:
        return np.linspace(low, high, count)
    nodes = tile_edges[:-1, None] + np.outer(np.diff(tile_edges), in_a_tile)
    return np.clip(nodes.ravel(), low, high)
