"""The part of the space that a plot shows, and the map between its coordinates and designs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..drawing.ticks import Ticks, even_ticks, readable
from ..explain.naming import tidy_row
from ..space import Space
from ..space.rules import excesses
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..support.wording import named_values, shortened
from .axis import VariableAxis
from .blends import Blend, blends

_FADING = 0.2  # the distance from a slice, on the unit cube, at which a marker is about a third as strong
_PALEST = 0.15
_EQUAL = 0.035  # of its range over the picture: where an equality is this nearly met, the ground is left clear
_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
_LONGEST_NAME = 24  # characters


class Label(NamedTuple):
    """`anchor` is the part of the text that is at the point, such as "top_center"."""

    at: Array
    text: str
    anchor: str
    strong: bool = False


@dataclass(frozen=True, eq=False)
class Plane:
    """A line or a rectangle, over the `drawn` variables. The others are as in `anchor`.

    Only where a drawn variable is part of a blend, another part, the `rest`, makes up the total.
    """

    space: Space
    drawn: list[int]
    anchor: Array
    blend: Blend | None = None
    rest: int = -1

    @cached_property
    def axes(self) -> list[VariableAxis]:
        return [VariableAxis(self.space.names[j], self.space.variables[j]) for j in self.drawn]

    @property
    def moving(self) -> list[int]:
        return [*self.drawn, self.rest] if self.blend else self.drawn

    @property
    def hidden(self) -> list[int]:
        return [j for j in range(self.space.d) if j not in self.moving]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @cached_property
    def whole(self) -> Array:
        """The coordinates' limits, shape (drawn variables, 2)."""
        return np.array([axis.limits for axis in self.axes])

    @property
    def shape(self) -> float:
        """Width over height. Variables with real names or very different ranges differ in units, and get a square."""
        width, height = np.ptp(self.whole, axis=1)[[0, -1]]
        abstract = all(len(label) <= 2 for label in self.labels)
        return float(width / height) if abstract and 0.5 <= width / height <= 2 else 1.0

    def place(self, x: Array) -> Array:
        """The coordinates of (n, d) designs."""
        return np.column_stack([axis.place(x[:, j]) for j, axis in zip(self.drawn, self.axes, strict=True)])

    def designs(self, coordinates: Array) -> Array:
        """The designs at these points, as they would be evaluated."""
        return self.space.as_evaluated(np.clip(self._unbounded(coordinates), self.space.lower, self.space.upper))

    def covers(self, coordinates: Array) -> Mask:
        """Which points stand for designs at all."""
        return np.ones(len(coordinates), bool)

    def trespass(self, coordinates: Array) -> Array:
        """Positive at the points that a known rule forbids, and passing through 0 at the edge of that ground."""
        space, x = self.space, self._unbounded(coordinates)
        worst = np.full(len(x), -1.0)
        if self.blend:
            worst = (np.abs(x - space.lower - space.width / 2) / space.width - 0.5 - 1e-9)[:, self.moving].max(axis=1)
        rules = [
            rule
            for rule in space.rules
            if set(rule.columns) & set(self.moving) and not (self.blend and rule is self.blend.rule)
        ]
        for rule, excess in zip(rules, excesses(rules, self.designs(coordinates)).T, strict=True):
            distance = np.nan_to_num(np.abs(excess), nan=1.0, posinf=1.0) + 1e-30
            if rule.relation == "=" and np.isin(rule.columns, space.continuous).any():
                worst = np.maximum(worst, distance - _EQUAL * np.ptp(distance))
            else:
                worst = np.maximum(worst, np.where(rule.holds(excess), -distance, distance))
        return worst

    def nearness(self, x: Array) -> Array:
        """Of each design to the slice, from 1 (in it) down."""
        space = self.space
        offsets = space.to_unit(x) - space.to_unit(self.anchor)
        offsets[:, space.unordered] = np.abs(offsets[:, space.unordered]) > 1e-9
        distance = np.linalg.norm(offsets[:, self.hidden], axis=1)
        return np.maximum(np.exp(-np.square(distance / _FADING)), _PALEST)

    def words(self, through: str) -> str:
        """What is held fixed, if anything."""
        row, names = tidy_row(self.space, self.anchor), self.space.names
        fixed = named_values({names[j]: row[names[j]] for j in self.hidden})
        words = [f"Slice through the {through} design: {fixed}"] if fixed else []
        if self.blend and not isinstance(self, Triangle):
            words.append(f"{names[self.rest]} makes up the total")
        return "; ".join(words)

    def tiles(self, window: Array) -> list[Array | None]:
        return [axis.tiles(*ends) for axis, ends in zip(self.axes, window, strict=True)]

    def ticks(self, window: Array) -> list[Ticks | None]:
        return [axis.ticks(*window[i], across=i == 0) for i, axis in enumerate(self.axes)]

    def window_round(self, x: Array, reach: float) -> Array:
        """`reach` is a share of the whole. A step or level keeps its neighbours in view."""
        (centre,), (lower, upper) = self.place(x[None]), self.whole.T
        half = np.minimum(np.maximum(reach * (upper - lower), self._least_reach(centre)), (upper - lower) / 2)
        low = np.maximum(np.minimum(centre - half, upper - 2 * half), lower)
        return np.column_stack([low, np.minimum(low + 2 * half, upper)])

    def _least_reach(self, centre: Array) -> Array:
        reaches = []
        for axis, at in zip(self.axes, centre, strict=True):
            tile = axis.tiles(at, at)
            reaches.append(0.0 if tile is None else (1.5 if axis.variable.ordered else 0.5) * np.ptp(tile))
        return np.array(reaches)

    def _unbounded(self, coordinates: Array) -> Array:
        x = np.tile(self.anchor, (len(coordinates), 1))
        for j, axis, column in zip(self.drawn, self.axes, coordinates.T, strict=False):
            x[:, j] = axis.value(column)
        if self.blend:
            x[:, self.rest] += (1 - self.blend.amounts(x).sum(axis=1)) / self.blend.weights[self.rest]
        return x


class Triangle(Plane):
    """Three parts of a blend. Each corner has as much of one as can be: lower left, lower right and top."""

    blend: Blend

    @property
    def labels(self) -> tuple[str, ...]:
        return "", ""

    @cached_property
    def whole(self) -> Array:
        return np.array([[-0.05, 1.05], [-0.11, 0.92]])  # with room for the labels

    @property
    def outline(self) -> Array:
        return _CORNERS[[0, 1, 2, 0]]

    def place(self, x: Array) -> Array:
        amounts = self.blend.amounts(x)[:, self.moving].clip(0) + 1e-300
        return amounts / amounts.sum(axis=1, keepdims=True) @ _CORNERS

    def covers(self, coordinates: Array) -> Mask:
        return np.asarray((_shares(coordinates) >= -1e-9).all(axis=1))

    def tiles(self, window: Array) -> list[Array | None]:
        return [None, None]

    def ticks(self, window: Array) -> list[Ticks | None]:
        return [[], []]

    def graticule(self) -> tuple[Array, list[Label]]:
        """Lines of equal value, separated by NaN. Each part's scale runs along one edge, up to its own corner."""
        lines, labels = [np.empty((0, 2))], []
        sides = [("center_right", [-0.015, 0]), ("top_center", [0, -0.015]), ("center_left", [0.015, 0])]
        names = [("top_left", [-0.04, -0.06]), ("top_right", [0.04, -0.06]), ("bottom_center", [0, 0.02])]
        for i, j in enumerate(self.moving):
            corner, start, other = _CORNERS[[i, i - 1, i - 2]]
            low, span = self.space.lower[j], self._total / self.blend.weights[j]
            for value in even_ticks(low, low + span, 6):
                share = (value - low) / span
                ends = np.array([start, other]) * (1 - share) + share * corner
                if 0.03 < share < 0.97:
                    lines.append(np.vstack([ends, [np.nan] * 2]))
                    labels.append(Label(ends[0] + sides[i][1], readable(value), sides[i][0]))
            text = f"{shortened(self.space.names[j], _LONGEST_NAME)} = {readable(low + span, 4)}"
            labels.append(Label(corner + names[i][1], text, names[i][0], strong=True))
        return np.vstack(lines), labels

    @cached_property
    def _total(self) -> float:
        """The amount that the three parts share."""
        return max(1 - float(self.blend.amounts(self.anchor)[self.hidden].sum()), 1e-9)

    def _least_reach(self, centre: Array) -> Array:
        counts = [self.space.variables[j].count or np.inf for j in self.moving]
        return np.full(2, 2 / min(counts))

    def _unbounded(self, coordinates: Array) -> Array:
        shares, parts, weights = _shares(coordinates).clip(0), self.moving, self.blend.weights
        x = np.tile(self.anchor, (len(shares), 1))
        x[:, parts] = self.space.lower[parts] + self._total * shares / shares.sum(axis=1)[:, None] / weights[parts]
        if np.isin(parts, self.space.discrete).any():  # the part that its step moves most takes up the difference
            stepped = np.where(x > self.space.upper, x, self.space.as_evaluated(x))
            moved = np.where(np.isin(parts, self.space.discrete), np.abs((stepped - x) * weights)[:, parts], np.inf)
            x, taker = stepped, np.array(parts)[moved.argmax(axis=1)]
            x[np.arange(len(x)), taker] += (1 - self.blend.amounts(x).sum(axis=1)) / weights[taker]
        return x


def _shares(coordinates: Array) -> Array:
    top = coordinates[:, 1] / _CORNERS[2, 1]
    right = coordinates[:, 0] - top / 2
    return np.column_stack([1 - right - top, right, top])


def plane_through(space: Space, drawn: list[int], anchor: Array) -> Plane:
    """Of a blend's hidden parts, the largest makes up the total, as it has the most to give."""
    for blend in sorted(blends(space), key=lambda blend: not set(drawn) <= set(blend.parts)):
        hidden = [j for j in blend.parts if j not in drawn]
        if 0 < len(hidden) < len(blend.parts):
            rest = hidden[int(blend.amounts(anchor)[hidden].argmax())]
            kind = Triangle if len(blend.parts) - len(hidden) == 2 else Plane
            return kind(space, drawn, anchor, blend, rest)
    return Plane(space, drawn, anchor)
