"""What is drawn on a plot over the design space. A marker appears only where it means something."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core.drawing import Dots, Drawing, Linked, Stroke, band, padded, uprights
from ...core.drawing.scales import squeezed
from ...core.drawing.style import BORDERS, DARK, GREY, MARKERS, NONE, PINK, RED, UNTRIED, Marker, group_colours
from ...core.frames import Frame
from ...core.support.checks import Array
from .layers import error_bars, front_colours, front_dots, marked
from .objectives import pareto_designs
from .snapshot import LANDMARKS, Snapshot

OF_F = ("mean", "truth", "our-mean")  # the fields whose height is f itself
_OF_RESULTS = ("best", "pareto", "recommended", "optimum", "latest")  # in 1D, they go only where the results do
_OPTIONAL = ("latest", "optimum", "recommended", *LANDMARKS, *BORDERS)  # a small plot has only those that it names
_MOST_MARKS = 150
_SMALL_CELLS = 60  # along the side of a small map; a marker is about two wide


class Overlay(NamedTuple):
    """What belongs on one plot of a field.

    Attributes
    ----------
    marks : the optional markers and borders that mean something on it
    front : the front whose designs it shows; with several objectives, it shows the Pareto set if `pareto`
    method : whether the method's own marks go on it
    results : in 1D, whether the evaluated designs go on it although its height is not f
    """

    marks: tuple[str, ...] = ()
    front: str = ""
    pareto: bool = False
    method: bool = False
    results: bool = False


def field_layers(
    snapshot: Snapshot, name: str, frame: Frame, field: str, overlay: Overlay
) -> tuple[list[Stroke], list[Dots]]:
    """For the plot of this `name`, which draws a `field` of a `frame`: the snapshot's own, or a close-up."""
    arrangement = snapshot.arrangement
    curves, large = frame.ys is None, arrangement.is_prominent(name)
    has_results = not curves or field in OF_F or overlay.results

    def belongs(key: str) -> bool:
        if key in _OF_RESULTS and not has_results:
            return False
        return key not in _OPTIONAL or key in overlay.marks or (large and key not in LANDMARKS)

    points = snapshot.markers
    if frame.markers is not snapshot.frame.markers:
        points = {key: at for key, at in frame.markers.items() if key in points}
    points = {key: lifted(frame, field, at) for key, at in points.items() if belongs(key)}
    strokes = _ground(frame, field, large)
    strokes += [_border(frame, field, key) for key in BORDERS if belongs(key) and len(frame.borders[key])]
    dots: list[Dots] = []
    if overlay.method and "next" in points and arrangement.is_prominent("method"):
        own_strokes, dots = _method_marks(frame.picture)
        strokes += [_placed_path(frame, field, stroke) for stroke in own_strokes]
    if len(untried := frame.ground.untried) and large:
        dots.append(Dots(frame.place(untried), UNTRIED, alphas=frame.plane.nearness(untried)))
    if curves and field == "mean":
        strokes += error_bars(frame.designs, frame.errors)
    if has_results:
        dots += _evaluated(frame) if large or curves else [_apart(group, frame.window) for group in _evaluated(frame)]
    dots = [group._replace(points=lifted(frame, field, group.points)) for group in dots]
    if curves:
        strokes += _guides(snapshot, frame, field, points)
    limits = np.array([frame.window[0], curve_limits(frame, field) if curves else frame.window[1]])
    halo = {"latest": points.pop("latest")} if "latest" in points else {}  # it goes under its design
    dots = marked(halo, limits, frame.marker_nearness) + dots + marked(points, limits, frame.marker_nearness)
    if not large:  # so that a ring on the box's edge stays whole
        dots = [group._replace(marker=group.marker._replace(size=min(group.marker.size, 16))) for group in dots]
    if name in arrangement.stacked and name != (arrangement.large or "mean"):  # a low plot has less room
        dots = [group._replace(marker=group.marker._replace(size=0.65 * group.marker.size)) for group in dots]
    return strokes, dots


def front_layer(snapshot: Snapshot, name: str, field: str, overlay: Overlay) -> Linked | None:
    """A front's designs hide a map, so mostly they appear only one by one, on hover."""
    frame, arrangement = snapshot.frame, snapshot.arrangement
    if frame.objectives and overlay.pareto:
        x, _, fills = pareto_designs(frame.objectives, snapshot.step.data.x)
        shown = name == "mean" or (arrangement.is_prominent(name) and name not in arrangement.stacked)
        return front_dots("pareto", lifted(frame, field, frame.place(x)), fills, shown=shown)
    if front := frame.fronts.get(overlay.front):
        fills, shown = front_colours(overlay.front, front.places), arrangement.is_prominent(overlay.front)
        return front_dots(overlay.front, lifted(frame, field, front.dots), fills, shown=shown)
    return None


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
        Stroke("forbidden by a rule", hatching, f"{GREY}c0", width=0.8, hatching=True),
        Stroke("", ground.graticule if large else ground.graticule[-4:], f"{DARK}38", width=0.8),
    ]
    return [stroke for stroke in strokes if len(stroke.points)]


def _evaluated(frame: Frame) -> list[Dots]:
    states = np.array(frame.states)
    kinds = [kind for kind in ("infeasible", "partial", "failed", "feasible") if kind in frame.states]
    return [Dots(frame.designs[states == kind], MARKERS[kind], alphas=frame.nearness[states == kind]) for kind in kinds]


def _apart(group: Dots, window: Array) -> Dots:
    """For a small map: only the designs in the window, and of those that cover each other, the strongest."""
    places = (group.points - window[:, 0]) / np.ptp(window, axis=1)
    rows = np.flatnonzero((np.abs(places - 0.5) < 0.6).all(axis=1))
    rows = rows[np.argsort(-group.alphas[rows], kind="stable")]
    rows = rows[np.unique(np.rint(_SMALL_CELLS * places[rows]) @ [1, 2 * _SMALL_CELLS], return_index=True)[1]]
    return group._replace(points=group.points[rows], alphas=group.alphas[rows])


def _border(frame: Frame, name: str, key: str) -> Stroke:
    (label, dash, colour), line = BORDERS[key], frame.borders[key]
    if frame.ys is None:
        line, colour = uprights(line[:, 0], *curve_limits(frame, name)), GREY if colour == DARK else colour
    return Stroke(label, line, colour, dash, width=1.2)


def _guides(snapshot: Snapshot, frame: Frame, field: str, points: Mapping[str, Array]) -> list[Stroke]:
    """In 1D: a line through all curves at the next design, and what had been predicted for the latest one."""
    came, guides = snapshot.result, []
    if "next" in points and snapshot.step.models:
        guides.append(Stroke("", uprights(points["next"][:, 0], *curve_limits(frame, field)), f"{RED}55", width=1))
    if (
        field == "mean"
        and "latest" in points
        and came
        and came.objective == snapshot.view.objective
        and np.isfinite(came.predicted)
    ):
        low, high = curve_limits(frame, field)
        ends = np.clip([came.predicted - 2 * came.sigma, came.predicted + 2 * came.sigma], low, high)
        if np.ptp(ends) > 0.02 * (high - low):
            bar = uprights(frame.designs[[came.row], 0], *ends)
            guides.append(Stroke("its prediction ± 2σ", bar, MARKERS["latest"].fill, width=4))
    return guides


def _placed_path(frame: Frame, field: str, path: Stroke) -> Stroke:
    """In 1D a closed path, such as a box, is the stretch of x that it covers."""
    if frame.ys is not None or len(path.points) < 3 or path.points[0, 0] != path.points[-1, 0]:
        return path._replace(points=lifted(frame, field, path.points))
    ends = [np.nanmin(path.points[:, 0]), np.nanmax(path.points[:, 0])]
    return path._replace(points=band(ends, *curve_limits(frame, field)), filled=True, opacity=0.1)


def _method_marks(picture: Drawing | None) -> tuple[list[Stroke], list[Dots]]:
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
                Dots(mark.unit[::every], marker, None if mark.groups is None else group_colours(mark.groups[::every]))
            )
    return strokes, dots
