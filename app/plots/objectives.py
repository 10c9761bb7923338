"""The plot of objective space: a plane for two objectives, and parallel coordinates for more.

`values` have shape (n, objectives), and are as they are minimised.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Handle, Marker, Stroke, Targets, Text, joined, padded, uprights
from ...core.drawing.style import DARK, FRONT_COLOURS, FRONT_NAMES, GREY, MARKERS, RED, SERIES
from ...core.drawing.ticks import even_ticks, readable, rounded_to
from ...core.frames.objective_space import ObjectiveSpace, between, prediction, staircase
from ...core.support.checks import Array
from ...core.support.wording import count, shortened
from .markers import front_colours, front_dots, marked
from .registry import Help, Plot
from .snapshot import Snapshot

PREDICTED_SET = Marker(FRONT_NAMES["pareto"], "circle", 6, FRONT_COLOURS["pareto"][32], DARK)
_TITLE = "Objective space"
_PREDICTED = FRONT_COLOURS["pareto"][20]
_GOLD = "#c99700"
# What may be added to an axis, as a multiple of what the fronts need: by dominated results, and by predictions.
_ROOM_FOR_WORSE = 1.5
_ROOM_FOR_BETTER = 0.4
_JUMP = 0.08  # a true front is broken where its points are farther apart than this share of it
_DRAG_NOTCHES = 200  # along an axis; a dragged reference point is rounded to about one


class ParetoDesigns(NamedTuple):
    """The (n, d) designs that are on the maps too, each with its point in this plot and its colour."""

    x: Array
    at: Array
    fills: list[str]


def pareto_designs(space: ObjectiveSpace, evaluated: Array) -> ParetoDesigns:
    """The predicted front, coloured from one end to the other, and the front of the `evaluated` designs."""
    predicted = space.dots
    x = np.vstack([predicted.x, evaluated[space.on_front]])
    values = np.vstack([predicted.mean, space.results[space.on_front]])
    fills = front_colours("pareto", np.linspace(0, 1, len(predicted.x)))
    fills += [MARKERS["pareto"].fill] * space.on_front.sum()
    each = _points_per_design(space)
    return ParetoDesigns(np.repeat(x, each, axis=0), _placed(space, values), np.repeat(fills, each).tolist())


def _draw(snapshot: Snapshot) -> Drawing:
    space = snapshot.frame.objectives
    if space is None:
        return Drawing(_TITLE, blank="No design has a result yet.")
    markers = _markers(snapshot, space)
    drawing = _plane(space, markers) if _is_plane(space) else _parallel(space, markers)

    x = snapshot.step.data.x
    fronts = pareto_designs(space, x)
    clickable = np.vstack([_placed(space, space.results), fronts.at])
    their_designs = np.vstack([np.repeat(x, _points_per_design(space), axis=0), fronts.x])
    return replace(
        drawing,
        linked=front_dots("pareto", fronts.at, fronts.fills, size=6 if _is_plane(space) else 4),
        keys=drawing.strokes,
        legend=[*drawing.dots, PREDICTED_SET] if len(space.predicted.x) else drawing.dots,
        targets=Targets(clickable, their_designs),
        handle=_reference_handle(space),
    )


def _markers(snapshot: Snapshot, space: ObjectiveSpace) -> dict[str, Array]:
    """The values that get a marker, by its name."""
    markers = {"pareto": space.results[space.on_front], "reference": space.corner[None], "pending": space.pending.mean}
    if "next" in snapshot.markers:
        markers["next"] = space.chosen.mean
    if snapshot.probe is not None:
        markers["probe"] = prediction(snapshot.step, snapshot.probe[None]).mean
    if snapshot.result and "latest" in snapshot.markers:
        markers["latest"] = space.results[snapshot.result.rows.start :]
    return {name: values for name, values in markers.items() if len(values)}


def _is_plane(space: ObjectiveSpace) -> bool:
    return len(space.names) == 2


def _points_per_design(space: ObjectiveSpace) -> int:
    return 1 if _is_plane(space) else len(space.names)


def _limits(space: ObjectiveSpace) -> Array:
    """(objectives, 2) limits that hold the fronts, the reference point, and most of what the next design may give."""
    results = space.results[space.complete]
    essential = results
    if _is_plane(space) and len(space.front):
        essential = space.results[space.on_front]
    held = np.vstack([essential, space.front, space.corner, space.true_front, space.chosen.mean])
    low = held.min(axis=0)
    high = held.max(axis=0)
    span = high - low

    near = ((results >= low) & (results <= high + _ROOM_FOR_WORSE * span)).all(axis=1)
    highest = np.vstack([high, results[near]]).max(axis=0)
    hoped_for = np.vstack([low, space.chosen.low, space.predicted.mean]).min(axis=0)
    lowest = np.maximum(hoped_for, low - _ROOM_FOR_BETTER * span)
    return np.array([padded(ends, 0.05) for ends in np.column_stack([lowest, highest])])


def _placed(space: ObjectiveSpace, values: Array) -> Array:
    """The points of values in the plot. In parallel coordinates, each row has a point on every axis."""
    if _is_plane(space):
        return values * space.signs
    low, high = _limits(space).T
    heights = ((values - low) / (high - low)).clip(-1, 2)
    axis_numbers = np.tile(np.arange(len(low)), len(values))
    return np.column_stack([axis_numbers, heights.ravel()])


def _reference_handle(space: ObjectiveSpace) -> Handle:
    def moved(start: Array, end: Array) -> tuple[Array, list[float]]:
        corner = _moved_corner(space, start, end)
        notches = np.ptp(_limits(space), axis=1) / _DRAG_NOTCHES
        own = [rounded_to(value, notch) for value, notch in zip(corner * space.signs, notches, strict=True)]
        return _placed(space, corner[None]), own

    return Handle(Dots(_placed(space, space.corner[None]), MARKERS["reference"]), "reference", moved)


def _moved_corner(space: ObjectiveSpace, start: Array, end: Array) -> Array:
    """The reference point after a drag from `start` to `end`. In parallel coordinates it moves along one axis."""
    if _is_plane(space):
        return end * space.signs
    axis = int(np.clip(np.rint(start[0]), 0, len(space.names) - 1))
    low, high = _limits(space)[axis]
    corner = space.corner.copy()
    corner[axis] = low + end[1] * (high - low)
    return corner


def _caption(space: ObjectiveSpace) -> str:
    pairs = zip(space.names, space.corner * space.signs, strict=True)
    where = ", ".join(f"{shortened(name, 16)} = {readable(value, 3)}" for name, value in pairs)
    how = "inferred" if space.inferred else "set"
    caption = f"Volume counts up to the reference point, {how} at {where}. Drag it."
    low, high = _limits(space).T
    beyond = int(((space.results < low) | (space.results > high)).any(axis=1).sum())
    if beyond:
        caption += f" Beyond the axes: {count(beyond, 'result')}."
    return caption


def _plane(space: ObjectiveSpace, markers: dict[str, Array]) -> Drawing:
    limits = _limits(space)
    low, high = limits.T
    corner = space.corner
    chosen = space.chosen

    def placed(values: Array) -> Array:
        """A canvas cannot draw what is far beyond its limits."""
        return _placed(space, values.clip(2 * low - high, 2 * high - low))

    def area(label: str, outline: Array, colour: str) -> Stroke:
        return Stroke(label, placed(outline), colour, filled=True)

    edge = staircase(space.front, corner)
    strokes = [area("dominated", np.vstack([edge, corner]), "#b9c2cf")]
    if len(space.predicted.x):
        strokes.append(area("predicted ± 2σ", between(space.predicted.low, space.predicted.high, corner), "#dcc2f5"))
    if "next" in markers:
        strokes.append(area("may add", between(chosen.low, space.front, corner), "#ffd9a0"))
        strokes.append(area("adds at its mean", between(chosen.mean, space.front, corner), "#ff8a00"))
    if len(space.true_front):
        strokes.append(Stroke("true front", placed(_broken_at_jumps(space.true_front)), GREY, "dashed", width=1.4))
    strokes.append(Stroke("", placed(np.vstack([edge, corner, edge[0]])), GREY, width=1))
    if "next" in markers:
        strokes.append(Stroke("next ± 2σ", placed(_ellipses(chosen.low, chosen.high)), RED, width=1.6))

    window = np.sort(limits * space.signs[:, None], axis=1)
    points = {name: placed(values) for name, values in markers.items()}
    dots = []
    if "latest" in points:  # it goes under its result
        dots += marked({"latest": points.pop("latest")}, window)
    for state, rows in (("infeasible", space.complete & ~space.feasible), ("feasible", space.feasible)):
        if rows.any():
            dots.append(Dots(placed(space.results[rows]), MARKERS[state]))
    dots += marked(points, window)
    across = Axis(_axis_label(space, 0), window[0])
    up = Axis(_axis_label(space, 1), window[1])
    return Drawing(_TITLE, across, up, strokes, dots, caption=_caption(space))


def _parallel(space: ObjectiveSpace, markers: dict[str, Array]) -> Drawing:
    axes = len(space.names)
    chosen = space.chosen

    def lines(values: Array) -> Array:
        return joined(_placed(space, values).reshape(-1, axes, 2))

    beaten = space.results[space.complete & ~space.on_front]
    strokes = [
        Stroke("dominated or infeasible", lines(beaten), f"{GREY}70", width=0.8),
        Stroke("predicted front", lines(space.dots.mean), f"{_PREDICTED}38", width=0.8),
        Stroke("observed front", lines(space.results[space.on_front]), f"{_GOLD}d0", width=1.4),
        Stroke("", uprights(np.arange(axes), 0, 1), GREY, width=1.2),
        Stroke("", lines(space.pending.mean), SERIES[0], "dashed", width=1.4),
        Stroke("", lines(space.corner[None]), f"{DARK}80", "dotted", width=1.2),
    ]
    if "probe" in markers:
        strokes.append(Stroke("", lines(markers["probe"]), MARKERS["probe"].edge))
    window = np.array([[-0.35, axes - 0.65], [-0.02, 1.02]])
    dots = marked({name: _placed(space, markers[name]) for name in markers.keys() & {"reference", "pending"}}, window)
    if "next" in markers:
        low = _placed(space, chosen.low)
        high = _placed(space, chosen.high)
        strokes.append(Stroke("", uprights(low[:, 0], low[:, 1], high[:, 1]), f"{RED}66", width=9))
        strokes.append(Stroke("next ± 2σ", lines(chosen.mean), RED))
        dots.append(Dots(_placed(space, chosen.mean), MARKERS["next"]).resized(15))

    names = [(float(axis), shortened(name, 16)) for axis, name in enumerate(space.names)]
    return Drawing(
        _TITLE,
        Axis("", window[0], names),
        Axis("", window[1], ticks=[]),
        strokes=[stroke for stroke in strokes if len(stroke.points)],
        dots=dots,
        texts=_parallel_ticks(space),
        caption=f"A design is a line, and better is lower on every axis. {_caption(space)}",
    )


def _parallel_ticks(space: ObjectiveSpace) -> list[Text]:
    texts = []
    for axis, (low, high) in enumerate(_limits(space).tolist()):
        for value in even_ticks(low, high, 6):
            at = (axis - 0.04, (value - low) / (high - low))
            texts.append(Text(at, readable(space.signs[axis] * value), "center_right"))
    return texts


def _axis_label(space: ObjectiveSpace, objective: int) -> str:
    goal = "maximised" if space.signs[objective] < 0 else "minimised"
    return f"{shortened(space.names[objective], 24)} ({goal})"


def _ellipses(low: Array, high: Array) -> Array:
    """The ellipses that fill the boxes between these (n, 2) corners, as one line."""
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    centres = (low + high) / 2
    radii = (high - low) / 2
    return joined(centres[:, None] + radii[:, None] * circle)


def _broken_at_jumps(front: Array) -> Array:
    """A dense front as a line, with a gap wherever it jumps."""
    front = front[np.argsort(front[:, 0])]
    distances = np.linalg.norm(np.diff(front, axis=0) / np.ptp(front, axis=0), axis=1)
    return np.insert(front, np.flatnonzero(distances > _JUMP) + 1, np.nan, axis=0)


PLOT = Plot(
    name="objectives",
    draw=_draw,
    help=Help(
        r"a \prec b \;\Leftrightarrow\; a_j \leq b_j \;\forall j, \;\; a \neq b",
        "Each design is placed by its results. One dominates another if it is as good in every objective, and better "
        "in one; the front is those that nothing dominates. Point at a front's design to find it on the maps.",
    ),
    needs_fronts=True,
    possible=lambda problem: problem.several,
    rare=True,
)
