"""Objective space: a plane for two objectives, and parallel coordinates for more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Handle, Stroke, Targets, Text, joined, padded, uprights
from ...core.drawing.style import DARK, FRONT_COLOURS, FRONT_NAMES, GREY, MARKERS, RED, SERIES, Marker
from ...core.drawing.ticks import even_ticks, readable, rounded_to
from ...core.frames.objective_space import ObjectiveSpace, between, prediction, staircase
from ...core.support import wording
from ...core.support.checks import Array
from ...core.support.wording import shortened
from .layers import front_colours, front_dots, marked
from .registry import Help, Plot, Subject
from .snapshot import Snapshot

TITLE = "Objective space"
_PREDICTED = FRONT_COLOURS["pareto"][20]
_MOST_ROOM = 1.5  # that dominated results may add to an axis, as a multiple of what the fronts need
_GOLD = "#c99700"
PREDICTED_SET = Marker(FRONT_NAMES["pareto"], "circle", 6, FRONT_COLOURS["pareto"][32], DARK)


class ParetoDesigns(NamedTuple):
    """Designs that are on the maps too, each with a point in objective space and a colour."""

    x: Array
    at: Array
    fills: list[str]


def limits(space: ObjectiveSpace) -> Array:
    """Shape (objectives, 2). They hold the fronts, the reference point, and most of what the next design may give."""
    results = space.results[~np.isnan(space.results).any(axis=1)]
    shown = results if len(space.names) > 2 or not len(space.front) else space.results[space.on_front]
    held = np.vstack([shown, space.front, space.corner, space.true_front, space.chosen.mean])
    low, high = held.min(axis=0), held.max(axis=0)
    hoped = np.vstack([low, space.chosen.low, space.predicted.mean]).min(axis=0)
    near = results[(results <= high + _MOST_ROOM * (high - low)).all(axis=1) & (results >= low).all(axis=1)]
    low, high = np.maximum(hoped, low - 0.4 * (high - low)), np.vstack([high, near]).max(axis=0)
    return np.array([padded(ends, 0.05) for ends in np.column_stack([low, high])])


def drawn_points(space: ObjectiveSpace, values: Array) -> Array:
    """Shape (n, 2) in a plane. In parallel coordinates each row of `values` has a point on every axis."""
    if len(space.names) == 2:
        return values * space.signs
    low, high = limits(space).T
    heights = ((values - low) / (high - low)).clip(-1, 2)
    return np.column_stack([np.tile(np.arange(len(low)), len(values)), heights.ravel()])


def moved_corner(space: ObjectiveSpace, start: Array, end: Array) -> Array:
    """The reference point, as it is minimised, once a drag has taken it from `start` to `end`."""
    if len(space.names) == 2:
        return end * space.signs
    corner, j = space.corner.copy(), int(np.clip(np.rint(start[0]), 0, len(space.names) - 1))
    low, high = limits(space)[j]
    corner[j] = low + end[1] * (high - low)
    return corner


def pareto_designs(space: ObjectiveSpace, evaluated: Array) -> ParetoDesigns:
    """The predicted front, coloured from one end to the other, and the observed one."""
    dots, each = space.dots, 1 if len(space.names) == 2 else len(space.names)
    fills = front_colours("pareto", np.linspace(0, 1, len(dots.x))) + [MARKERS["pareto"].fill] * space.on_front.sum()
    at = drawn_points(space, np.vstack([dots.mean, space.results[space.on_front]]))
    return ParetoDesigns(
        np.repeat(np.vstack([dots.x, evaluated[space.on_front]]), each, 0), at, np.repeat(fills, each).tolist()
    )


def draw(snapshot: Snapshot) -> Drawing:
    space = snapshot.frame.objectives
    if space is None:
        return Drawing(TITLE, blank="No design has a result yet.")
    points = {"pareto": space.results[space.on_front], "reference": space.corner[None], "pending": space.pending.mean}
    if "next" in snapshot.markers:
        points["next"] = space.chosen.mean
    if snapshot.probe is not None:
        points["probe"] = prediction(snapshot.step, snapshot.probe[None]).mean
    if snapshot.result and "latest" in snapshot.markers:
        points["latest"] = space.results[snapshot.result.rows.start :]
    points = {name: values for name, values in points.items() if len(values)}
    flat, x = len(space.names) == 2, snapshot.step.data.x
    drawing = _plane(space, points) if flat else _parallel(space, points)
    fronts, results = pareto_designs(space, x), drawn_points(space, space.results)
    designs = np.repeat(x, len(results) // len(x), axis=0)
    return replace(
        drawing,
        linked=front_dots("pareto", fronts.at, fronts.fills, 6 if flat else 4),
        keys=drawing.strokes,
        legend=[*drawing.dots, PREDICTED_SET] if len(space.predicted.x) else drawing.dots,
        targets=Targets(np.vstack([results, fronts.at]), np.vstack([designs, fronts.x])),
        handle=_reference_handle(space),
    )


def _reference_handle(space: ObjectiveSpace) -> Handle:
    def moved(start: Array, end: Array) -> tuple[Array, list[float]]:
        corner, spans = moved_corner(space, start, end), np.ptp(limits(space), axis=1)
        return drawn_points(space, corner[None]), list(map(rounded_to, corner * space.signs, spans / 200))

    return Handle(Dots(drawn_points(space, space.corner[None]), MARKERS["reference"]), "reference", moved)


def _caption(space: ObjectiveSpace) -> str:
    pairs = zip(space.names, space.corner * space.signs, strict=True)
    where = ", ".join(f"{shortened(name, 16)} = {readable(value, 3)}" for name, value in pairs)
    low, high = limits(space).T
    beyond = int(((space.results < low) | (space.results > high)).any(axis=1).sum())
    return (
        f"Volume counts up to the reference point, {'inferred at' if space.inferred else 'set at'} {where}. Drag it."
        + (f" Beyond the axes: {wording.count(beyond, 'result')}." if beyond else "")
    )


def _plane(space: ObjectiveSpace, points: dict[str, Array]) -> Drawing:
    ends, corner, predicted, chosen = limits(space), space.corner, space.predicted, space.chosen
    low, high = 2 * ends[:, 0] - ends[:, 1], 2 * ends[:, 1] - ends[:, 0]  # the canvas cannot draw much beyond these

    def placed(values: Array) -> Array:
        return drawn_points(space, values.clip(low, high))

    edge = staircase(space.front, corner)
    strokes = [Stroke("dominated", placed(np.vstack([edge, corner])), "#b9c2cf", filled=True)]
    if len(predicted.x):
        band = between(predicted.low, predicted.high, corner)
        strokes.append(Stroke("predicted ± 2σ", placed(band), "#dcc2f5", filled=True))
    if "next" in points:
        strokes += [
            Stroke("may add", placed(between(chosen.low, space.front, corner)), "#ffd9a0", filled=True),
            Stroke("adds at its mean", placed(between(chosen.mean, space.front, corner)), "#ff8a00", filled=True),
        ]
    if len(space.true_front):
        strokes.append(Stroke("true front", placed(_broken(space.true_front)), GREY, "dashed", width=1.4))
    strokes.append(Stroke("", placed(np.vstack([edge, corner, edge[0]])), GREY, width=1))
    if "next" in points:
        strokes.append(Stroke("next ± 2σ", placed(_ellipses(chosen.low, chosen.high)), RED, width=1.6))

    window = np.sort(ends * space.signs[:, None], axis=1)
    points = {name: placed(values) for name, values in points.items()}
    halo = marked({"latest": points.pop("latest")}, window) if "latest" in points else []
    others = {"infeasible": ~space.feasible & ~np.isnan(space.results).any(axis=1), "feasible": space.feasible}
    dots = [Dots(placed(space.results[rows]), MARKERS[kind]) for kind, rows in others.items() if rows.any()]
    across, up = map(Axis, map(_heading, space.names, space.signs), window)
    return Drawing(TITLE, across, up, strokes, [*halo, *dots, *marked(points, window)], caption=_caption(space))


def _parallel(space: ObjectiveSpace, points: dict[str, Array]) -> Drawing:
    count, chosen = len(space.names), space.chosen

    def lines(values: Array) -> Array:
        return joined(drawn_points(space, values).reshape(-1, count, 2))

    beaten = space.results[~space.on_front & ~np.isnan(space.results).any(axis=1)]
    strokes = [
        Stroke("dominated or infeasible", lines(beaten), f"{GREY}70", width=0.8),
        Stroke("predicted front", lines(space.dots.mean), f"{_PREDICTED}38", width=0.8),
        Stroke("observed front", lines(space.results[space.on_front]), f"{_GOLD}d0", width=1.4),
        Stroke("", uprights(np.arange(count), 0, 1), GREY, width=1.2),
        Stroke("", lines(space.pending.mean), SERIES[0], "dashed", width=1.4),
        Stroke("", lines(space.corner[None]), f"{DARK}80", "dotted", width=1.2),
    ]
    if "probe" in points:
        strokes.append(Stroke("", lines(points["probe"]), MARKERS["probe"].edge))
    if "next" in points:
        low, high = drawn_points(space, chosen.low), drawn_points(space, chosen.high)
        bars = uprights(low[:, 0], low[:, 1], high[:, 1])
        strokes += [Stroke("", bars, f"{RED}66", width=9), Stroke("next ± 2σ", lines(chosen.mean), RED)]
    window = np.array([[-0.35, count - 0.65], [-0.02, 1.02]])
    kept = {name: drawn_points(space, points[name]) for name in points.keys() & {"reference", "pending"}}
    dots = marked(kept, window)
    if "next" in points:
        dots.append(Dots(drawn_points(space, chosen.mean), MARKERS["next"]._replace(size=15)))
    labels = [
        Text((j - 0.04, (tick - low) / (high - low)), readable(sign * tick), "center_right")
        for j, ((low, high), sign) in enumerate(zip(limits(space).tolist(), space.signs, strict=True))
        for tick in even_ticks(low, high, 6)
    ]
    names = [(float(j), shortened(name, 16)) for j, name in enumerate(space.names)]
    strokes = [stroke for stroke in strokes if len(stroke.points)]
    caption = f"A design is a line, and better is lower on every axis. {_caption(space)}"
    across, up = Axis("", window[0], names), Axis("", window[1], [])
    return Drawing(TITLE, across, up, strokes, dots, labels, caption=caption)


def _heading(name: str, sign: float) -> str:
    return f"{shortened(name, 24)} ({'maximised' if sign < 0 else 'minimised'})"


def _ellipses(low: Array, high: Array) -> Array:
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return joined((low + high)[:, None] / 2 + (high - low)[:, None] / 2 * circle)


def _broken(front: Array) -> Array:
    """A dense front as a line, with a gap wherever it jumps."""
    front = front[np.argsort(front[:, 0])]
    jumps = np.linalg.norm(np.diff(front, axis=0) / np.ptp(front, axis=0), axis=1) > 0.08
    return np.insert(front, np.flatnonzero(jumps) + 1, np.nan, axis=0)


PLOT = Plot(
    name="objectives",
    draw=draw,
    help=Help(
        r"a \prec b \;\Leftrightarrow\; a_j \leq b_j \;\forall j, \;\; a \neq b",
        "Each design is placed by its results. One dominates another if it is as good in every objective, and better "
        "in one; the front is those that nothing dominates. Point at a front's design to find it on the maps.",
    ),
    subject=Subject.TRADE_OFF,
    possible=lambda problem: problem.several,
    rare=True,
)
