"""The part of the design space that a plot shows, and the map between its coordinates and designs."""

from dataclasses import dataclass

import numpy as np

from ..drawing import Text, joined
from ..drawing.ticks import Ticks, even_ticks, readable
from ..explain.naming import tidy_row
from ..space import Space
from ..space.rules import Rule, excesses
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..support.wording import named_values, shortened
from .axis import VariableAxis
from .blends import Blend, blends

_FADING = 0.2  # the distance from a slice, on the unit cube, at which a marker is about a third as strong
_PALEST = 0.15
_NEARLY_EQUAL = 0.035  # of its range over the picture: where an equality is this nearly met, nothing is hatched
_LONGEST_NAME = 24  # characters
_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)]])
# For each part of a triangle, the anchor and the offset of the numbers along its edge, and of the name at its corner.
_TICK_PLACES = (("center_right", [-0.015, 0]), ("top_center", [0, -0.015]), ("center_left", [0.015, 0]))
_NAME_PLACES = (("top_left", [-0.04, -0.06]), ("top_right", [0.04, -0.06]), ("bottom_center", [0, 0.02]))


@dataclass(frozen=True, eq=False)
class Plane:
    """A line or a rectangle through the design space.

    Designs have shape (n, d). Coordinates have shape (n, drawn variables), and a window (drawn variables, 2).

    Attributes
    ----------
    drawn : the one or two variables along its axes
    anchor : (d,) the design that gives all other variables their values
    blend, rest : if a drawn variable is part of a blend, that blend, and the part that moves to make up its total
    """

    space: Space
    drawn: list[int]
    anchor: Array
    blend: Blend | None = None
    rest: int = -1

    @cached_property
    def axes(self) -> list[VariableAxis]:
        """One for each drawn variable."""
        return [VariableAxis(self.space.names[j], self.space.variables[j]) for j in self.drawn]

    @property
    def moving(self) -> list[int]:
        """The variables that change over the plane."""
        if self.blend:
            return [*self.drawn, self.rest]
        return self.drawn

    @property
    def hidden(self) -> list[int]:
        """The variables that are held fixed. The level of fidelity is not among them: all levels are shown together."""
        return [j for j in self.space.design_columns if j not in self.moving]

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the axes."""
        return tuple(axis.name for axis in self.axes)

    @cached_property
    def whole(self) -> Array:
        """The window that shows all of the plane."""
        return np.array([axis.limits for axis in self.axes])

    @property
    def shape(self) -> float:
        """Width over height. Models measure each variable by its own range, so the box is a square."""
        return 1.0

    def place(self, x: Array) -> Array:
        """The coordinates of designs."""
        return np.column_stack([axis.place(x[:, j]) for j, axis in zip(self.drawn, self.axes, strict=True)])

    def designs(self, coordinates: Array) -> Array:
        """The designs at these coordinates, as they would be evaluated."""
        within_bounds = np.clip(self._unbounded(coordinates), self.space.lower, self.space.upper)
        return self.space.as_evaluated(within_bounds)

    def covers(self, coordinates: Array) -> Mask:
        """(n,) which points stand for designs at all."""
        return np.ones(len(coordinates), bool)

    def trespass(self, coordinates: Array) -> Array:
        """(n,) positive where a known rule forbids the point, and passing through 0 at the edge of that region."""
        space = self.space
        worst = np.full(len(coordinates), -1.0)
        if self.blend:  # the part that makes up the total may have left its bounds
            off_centre = np.abs(self._unbounded(coordinates) - space.lower - space.width / 2) / space.width
            worst = (off_centre - 0.5 - 1e-9)[:, self.moving].max(axis=1)
        rules = self._rules_in_play()
        for rule, excess in zip(rules, excesses(rules, self.designs(coordinates)).T, strict=True):
            distance = np.nan_to_num(np.abs(excess), nan=1.0, posinf=1.0) + 1e-30
            if rule.relation == "=" and np.isin(rule.columns, space.continuous).any():
                signed = distance - _NEARLY_EQUAL * np.ptp(distance)
            else:
                signed = np.where(rule.holds(excess), -distance, distance)
            worst = np.maximum(worst, signed)
        return worst

    def nearness(self, x: Array) -> Array:
        """(n,) how near each design is to the plane, from 1 (in it) down."""
        space = self.space
        offsets = space.to_unit(x) - space.to_unit(self.anchor)
        offsets[:, space.unordered] = np.abs(offsets[:, space.unordered]) > 1e-9
        distance = np.linalg.norm(offsets[:, self.hidden], axis=1)
        return np.maximum(np.exp(-np.square(distance / _FADING)), _PALEST)

    def words(self, through: str) -> str:
        """What is held fixed, if anything is. `through` names the anchor: "next" or "best"."""
        names = self.space.names
        row = tidy_row(self.space, self.anchor)
        fixed = named_values({names[j]: row[names[j]] for j in self.hidden})
        words = []
        if fixed:
            words.append(f"Slice through the {through} design: {fixed}")
        if self.blend and not isinstance(self, Triangle):
            words.append(f"{names[self.rest]} makes up the total")
        return "; ".join(words)

    def tiles(self, window: Array) -> list[Array | None]:
        """For each axis, the edges of its tiles in the window; None if it has no tiles."""
        return [axis.tiles(*ends) for axis, ends in zip(self.axes, window, strict=True)]

    def ticks(self, window: Array) -> list[Ticks | None]:
        """For each axis, its ticks in the window; None where round coordinates serve."""
        return [axis.ticks(*window[i], across=i == 0) for i, axis in enumerate(self.axes)]

    def window_round(self, x: Array, reach: float) -> Array:
        """A window round one design, reaching this share of the whole each way. It is shifted to stay inside."""
        (centre,) = self.place(x[None])
        lower, upper = self.whole.T
        half = np.maximum(reach * (upper - lower), self._least_reach(centre))
        half = np.minimum(half, (upper - lower) / 2)
        low = np.maximum(np.minimum(centre - half, upper - 2 * half), lower)
        return np.column_stack([low, np.minimum(low + 2 * half, upper)])

    def _rules_in_play(self) -> list[Rule]:
        """The rules on a moving variable, except the blend's own, which the plane keeps by itself."""
        rules = [rule for rule in self.space.rules if set(rule.columns) & set(self.moving)]
        if self.blend:
            return [rule for rule in rules if rule is not self.blend.rule]
        return rules

    def _least_reach(self, centre: Array) -> Array:
        """Along each axis, how far a window must reach: over a level's tile, or over a step and its neighbours."""
        reaches = np.zeros(len(self.axes))
        for i, axis in enumerate(self.axes):
            tile = axis.tiles(centre[i], centre[i])
            if tile is not None:
                tiles_each_way = 1.5 if axis.variable.ordered else 0.5
                reaches[i] = tiles_each_way * np.ptp(tile)
        return reaches

    def _unbounded(self, coordinates: Array) -> Array:
        """The designs at these coordinates, in which the part that makes up a total may be out of its bounds."""
        x = np.tile(self.anchor, (len(coordinates), 1))
        for j, axis, column in zip(self.drawn, self.axes, coordinates.T, strict=False):
            x[:, j] = axis.value(column)
        if self.blend:
            x[:, self.rest] += self.blend.shortfall(x) / self.blend.weights[self.rest]
        return x


class Triangle(Plane):
    """Three parts of a blend, as a ternary plot.

    Each corner has as much of one part as can be: the first at the lower left, then the lower right and the top.
    """

    blend: Blend

    @property
    def labels(self) -> tuple[str, ...]:
        return "", ""

    @cached_property
    def whole(self) -> Array:
        return np.array([[-0.05, 1.05], [-0.11, 0.92]])  # with room for the labels

    @property
    def shape(self) -> float:
        width, height = np.ptp(self.whole, axis=1)
        return float(width / height)

    @property
    def outline(self) -> Array:
        """(4, 2) the corners, and the first again."""
        return _CORNERS[[0, 1, 2, 0]]

    def place(self, x: Array) -> Array:
        amounts = self.blend.amounts(x)[:, self.moving].clip(0) + 1e-300
        return amounts / amounts.sum(axis=1, keepdims=True) @ _CORNERS

    def covers(self, coordinates: Array) -> Mask:
        return np.asarray((_barycentric(coordinates) >= -1e-9).all(axis=1))

    def tiles(self, window: Array) -> list[Array | None]:
        return [None, None]

    def ticks(self, window: Array) -> list[Ticks | None]:
        return [[], []]

    def graticule(self) -> tuple[Array, list[Text]]:
        """The lines of equal value, and their labels. Each part's scale runs along one edge, up to its own corner."""
        lines = []
        labels = []
        for i, j in enumerate(self.moving):
            corner = _CORNERS[i]
            opposite_edge = _CORNERS[[i - 1, i - 2]]
            low = self.space.lower[j]
            span = self._total / self.blend.weights[j]
            anchor, offset = _TICK_PLACES[i]
            for value in even_ticks(low, low + span, 6):
                share = (value - low) / span
                if 0.03 < share < 0.97:
                    ends = opposite_edge * (1 - share) + share * corner
                    lines.append(ends)
                    labels.append(Text(ends[0] + offset, readable(value), anchor))
            anchor, offset = _NAME_PLACES[i]
            name = shortened(self.space.names[j], _LONGEST_NAME)
            labels.append(Text(corner + offset, f"{name} = {readable(low + span, 4)}", anchor, strong=True))
        return joined(lines), labels

    @cached_property
    def _total(self) -> float:
        """The amount that the three parts share."""
        held = float(self.blend.amounts(self.anchor)[self.hidden].sum())
        return max(1 - held, 1e-9)

    def _least_reach(self, centre: Array) -> Array:
        counts = [self.space.variables[j].count or np.inf for j in self.moving]
        return np.full(2, 2 / min(counts))

    def _unbounded(self, coordinates: Array) -> Array:
        parts = self.moving
        shares = _barycentric(coordinates).clip(0)
        amounts = self._total * shares / shares.sum(axis=1)[:, None]
        x = np.tile(self.anchor, (len(shares), 1))
        x[:, parts] = self.space.lower[parts] + amounts / self.blend.weights[parts]
        if np.isin(parts, self.space.discrete).any():
            return self._on_steps(x)
        return x

    def _on_steps(self, x: Array) -> Array:
        """The designs on their variables' steps.

        One part takes up what rounding does to the total: a continuous one, or else the one that was rounded most.
        """
        parts = np.array(self.moving)
        weights = self.blend.weights
        stepped = np.where(x > self.space.upper, x, self.space.as_evaluated(x))
        rounded_by = np.abs((stepped - x) * weights)[:, parts]
        rounded_by[:, ~np.isin(parts, self.space.discrete)] = np.inf
        taker = parts[rounded_by.argmax(axis=1)]
        stepped[np.arange(len(x)), taker] += self.blend.shortfall(stepped) / weights[taker]
        return stepped


def _barycentric(coordinates: Array) -> Array:
    """(n, 3) each corner's share in the points. Outside the triangle, one is negative."""
    top = coordinates[:, 1] / _CORNERS[2, 1]
    right = coordinates[:, 0] - top / 2
    return np.column_stack([1 - right - top, right, top])


def plane_through(space: Space, drawn: list[int], anchor: Array) -> Plane:
    """The plane of the `drawn` variables through the design `anchor`.

    If they are parts of a blend, the largest of its other parts makes up the total, as that has the most to give.
    """
    those_with_all_drawn_first = sorted(blends(space), key=lambda blend: not set(drawn) <= set(blend.parts))
    for blend in those_with_all_drawn_first:
        others = [j for j in blend.parts if j not in drawn]
        drawn_parts = len(blend.parts) - len(others)
        if others and drawn_parts:
            rest = others[int(blend.amounts(anchor)[others].argmax())]
            kind = Triangle if drawn_parts == 2 else Plane
            return kind(space, drawn, anchor, blend, rest)
    return Plane(space, drawn, anchor)
