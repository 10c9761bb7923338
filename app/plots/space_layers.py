"""What is drawn on a plot over the design space. A marker appears only where it means something."""

from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...core.algorithms import Picture
from ...core.frames import Frame
from ...core.frames.scales import squeezed
from ...core.support.checks import Array
from ..state.snapshot import LANDMARKS, Snapshot
from ..ui.style import (
    BORDERS,
    DARK,
    FORBIDDEN,
    FRONT_ON,
    GREY,
    MARKED_ON,
    MARKERS,
    MARKS_ON,
    NONE,
    PARETO_ON,
    PINK,
    RED,
    UNTRIED,
    VEIL,
    Marker,
)
from .layers import Dots, Stroke, error_bars, grouped, marked, padded

OF_F = ("mean", "truth", "our-mean")  # the fields whose height is f itself
_MOST_MARKS = 150
_SMALL_CELLS = 60  # along the side of a small map; a marker is about two wide
_made: WeakKeyDictionary[Snapshot, dict[str, tuple[list[Stroke], list[Dots]]]] = WeakKeyDictionary()


class Source(NamedTuple):
    """The frame that a plot draws, and the name of its field there."""

    frame: Frame
    field: str


def source_of(snapshot: Snapshot, name: str) -> Source:
    if name != "peak":
        return Source(snapshot.frame, name)
    return Source(snapshot.close_up.frame if snapshot.close_up else snapshot.frame, "criterion")


def title_of(snapshot: Snapshot, name: str) -> str:
    frame, field = source_of(snapshot, name)
    title, large = frame.fields[field].title, snapshot.arrangement.is_prominent(name)
    if name == "peak" and snapshot.close_up and snapshot.step.criterion:
        times = float(f"{snapshot.close_up.magnification:.1g}")
        label = snapshot.step.criterion.label
        return f"{label} round the next design, ×{times:,.0f}" if large else f"Close-up ×{times:,.0f}"
    if name == "log-ei" and snapshot.arrangement.merged:
        title = f"Maximised: {title}"
    if name == "mean" and frame.fields["mean"].values is None:
        return "True function" if frame.ys is None and frame.fields["truth"].values is not None else "Designs"
    if name == "mean" and frame.ys is None:
        return title if mean_band(frame) is None else f"{title} ± 2σ"
    return title if large else title.replace("Maximised:", "Max").replace("Expected improvement", "EI")


def field_layers(snapshot: Snapshot, name: str, fine: Frame | None = None) -> tuple[list[Stroke], list[Dots]]:
    """`fine` is the same frame on a finer grid, whose borders are smoother."""
    if fine:
        return _layers(snapshot, name, fine)
    made = _made.setdefault(snapshot, {})  # the plot and the legend both ask
    if name not in made:
        made[name] = _layers(snapshot, name, None)
    return list(made[name][0]), list(made[name][1])


def _layers(snapshot: Snapshot, name: str, fine: Frame | None) -> tuple[list[Stroke], list[Dots]]:
    (frame, field), arrangement = source_of(snapshot, name), snapshot.arrangement
    curves, large = frame.ys is None, arrangement.is_prominent(name)

    def belongs(key: str) -> bool:
        if curves and name not in (*OF_F, "peak") and key in ("best", "pareto", "recommended", "optimum", "latest"):
            return False
        return key not in MARKED_ON or name in MARKED_ON[key] or (large and key not in LANDMARKS)

    points = snapshot.markers
    if name == "peak":
        points = {key: at for key, at in frame.markers.items() if key in points}
    points = {key: lifted(frame, field, at) for key, at in points.items() if belongs(key)}
    strokes = [_border(fine or frame, field, key) for key in BORDERS if belongs(key) and len(frame.borders[key])]
    strokes = _ground(frame, field, large) + strokes
    dots: list[Dots] = []
    if name in MARKS_ON and "next" in points and arrangement.is_prominent("method"):
        own_strokes, dots = _method_marks(frame.picture)
        strokes += [stroke._replace(points=lifted(frame, field, stroke.points)) for stroke in own_strokes]
    if len(untried := frame.ground.untried) and large:
        dots.append(Dots(frame.place(untried), UNTRIED, alphas=frame.plane.nearness(untried)))
    if curves and name == "mean":
        strokes += error_bars(frame.designs, frame.errors)
    if not curves or name in (*OF_F, "peak"):
        dots += _evaluated(frame) if large or curves else [_apart(group, frame.window) for group in _evaluated(frame)]
    dots = [group._replace(points=lifted(frame, field, group.points)) for group in dots]
    if curves:
        strokes += _guides(snapshot, name, points)
    limits = np.array([frame.window[0], curve_limits(frame, field) if curves else frame.window[1]])
    halo = {"latest": points.pop("latest")} if "latest" in points else {}  # it goes under its design
    dots = marked(halo, limits, frame.marker_nearness) + dots + marked(points, limits, frame.marker_nearness)
    if not large:  # so that a ring on the box's edge stays whole
        dots = [group._replace(marker=group.marker._replace(size=min(group.marker.size, 16))) for group in dots]
    if name in arrangement.stacked and name != (arrangement.large or "mean"):  # a low plot has less room
        dots = [group._replace(marker=group.marker._replace(size=0.65 * group.marker.size)) for group in dots]
    return strokes, dots


def shows_front(snapshot: Snapshot, name: str) -> bool:
    """Whether all of a front's designs are drawn on this plot."""
    arrangement = snapshot.arrangement
    if snapshot.frame.objectives:
        large = arrangement.is_prominent(name) and name not in arrangement.stacked
        return name in PARETO_ON and (name == "mean" or large)
    return arrangement.is_prominent(FRONT_ON.get(name, ""))


def covers(frame: Frame, paper: str) -> dict[str, Array]:
    """What lies over a map's bands, by colour: a veil on forbidden ground, and paper round a triangle."""
    outlines = {VEIL: frame.ground.forbidden, paper: frame.ground.surround}
    return {colour: outline for colour, outline in outlines.items() if len(outline)}


def curve_heights(frame: Frame, name: str) -> Array | None:
    """A 1D field as it is drawn. A logarithm is squeezed, as its depths would flatten its peaks."""
    field = frame.fields[name]
    return squeezed(field.values) if field.log and field.values is not None else field.values


def curve_limits(frame: Frame, name: str) -> tuple[float, float]:
    """The vertical range of a 1D field. The mean's also holds the truth, the designs and most of the band."""
    field, fields = frame.fields[name], frame.fields
    if name not in OF_F:
        levels = field.scale.levels if field.scale else np.zeros(0)
        return padded(squeezed(levels) if field.log else levels, 0.16)
    inside = (frame.designs[:, 0] >= frame.window[0, 0]) & (frame.designs[:, 0] <= frame.window[0, 1])
    parts = [frame.designs[inside, 1], *(v for key in fields.keys() & OF_F if (v := fields[key].values) is not None)]
    low, high = padded(np.concatenate(parts), 0)
    if (band := mean_band(frame)) is not None:
        low, high = max(min(low, band[0].min()), 2 * low - high), min(max(high, band[1].max()), 2 * high - low)
    return padded(np.array([low, high]), 0.09)


def mean_band(frame: Frame) -> Array | None:
    mean, sigma = frame.fields["mean"].values, frame.fields["sigma"].values
    return None if mean is None or sigma is None else np.array([mean - 2 * sigma, mean + 2 * sigma])


def lifted(frame: Frame, name: str, points: Array) -> Array:
    """In 1D, the points moved onto this field's curve, or to the foot of the plot where that is lower."""
    if frame.ys is not None or name in OF_F or (heights := curve_heights(frame, name)) is None:
        return points
    low, high = curve_limits(frame, name)
    visible = np.clip(np.nan_to_num(heights), low + 0.12 * (high - low), high)
    return np.column_stack([points[:, 0], np.interp(points[:, 0], frame.xs, visible)])


def _ground(frame: Frame, name: str, large: bool) -> list[Stroke]:
    ground, hatching = frame.ground, frame.ground.hatching
    if frame.ys is None and len(hatching):
        hatching = np.column_stack([hatching[:, 0], np.interp(hatching[:, 1], [0, 1], curve_limits(frame, name))])
    strokes = [
        Stroke(FORBIDDEN, hatching, f"{GREY}c0", width=0.8),
        Stroke("", ground.graticule if large else ground.graticule[-4:], f"{DARK}38", width=0.8),
    ]
    return [stroke for stroke in strokes if len(stroke.points)]


def _evaluated(frame: Frame) -> list[Dots]:
    states = np.array(frame.states)
    kinds = [kind for kind in ("infeasible", "failed", "feasible") if kind in frame.states]
    return [Dots(frame.designs[states == kind], MARKERS[kind], alphas=frame.nearness[states == kind]) for kind in kinds]


def _apart(group: Dots, window: Array) -> Dots:
    """For a small map: only the designs in the window, and of those that cover each other, the strongest."""
    places = (group.points - window[:, 0]) / np.ptp(window, axis=1)
    rows = np.flatnonzero((np.abs(places - 0.5) < 0.6).all(axis=1))
    rows = rows[np.argsort(-group.alphas[rows], kind="stable")]
    rows = rows[np.unique(np.rint(_SMALL_CELLS * places[rows]) @ [1, 2 * _SMALL_CELLS], return_index=True)[1]]
    return group._replace(points=group.points[rows], alphas=group.alphas[rows])


def _uprights(xs: Array, low: float, high: float) -> Array:
    return np.column_stack([np.repeat(xs, 3), np.tile([low, high, np.nan], len(xs))])


def _border(frame: Frame, name: str, key: str) -> Stroke:
    (label, dash, colour), line = BORDERS[key], frame.borders[key]
    if frame.ys is None:
        line, colour = _uprights(line[:, 0], *curve_limits(frame, name)), GREY if colour == DARK else colour
    return Stroke(label, line, colour, dash, width=1.2)


def _guides(snapshot: Snapshot, name: str, points: Mapping[str, Array]) -> list[Stroke]:
    """In 1D: a line through all curves at the next design, and what had been predicted for the latest one."""
    (frame, field), came, guides = source_of(snapshot, name), snapshot.result, []
    if "next" in points and snapshot.step.models:
        guides.append(Stroke("", _uprights(points["next"][:, 0], *curve_limits(frame, field)), f"{RED}55", width=1))
    if (
        name == "mean"
        and "latest" in points
        and came
        and came.objective == snapshot.view.objective
        and np.isfinite(came.predicted)
    ):
        low, high = curve_limits(frame, field)
        ends = np.clip([came.predicted - 2 * came.sigma, came.predicted + 2 * came.sigma], low, high)
        if np.ptp(ends) > 0.02 * (high - low):
            bar = _uprights(frame.designs[[came.row], 0], *ends)
            guides.append(Stroke("its prediction ± 2σ", bar, MARKERS["latest"].fill, width=4))
    return guides


def _method_marks(picture: Picture | None) -> tuple[list[Stroke], list[Dots]]:
    strokes, dots = [], []
    for mark in picture.marks if picture else ():
        if mark.kind in ("path", "arrow"):
            strokes.append(Stroke(mark.label, mark.unit, PINK))
        elif len(mark.unit):
            marker = {
                "ring": Marker(mark.label, "hex", 25, NONE, PINK, 1.8),
                "crosses": Marker(mark.label, "cross", 8, NONE, PINK, 1.5),
                "points": Marker(mark.label, "circle", 5, PINK, NONE),
            }[mark.kind]
            every = 1 + len(mark.unit) // _MOST_MARKS
            dots.append(
                Dots(mark.unit[::every], marker, grouped(None if mark.groups is None else mark.groups[::every]))
            )
    return strokes, dots
