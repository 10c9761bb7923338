"""What is drawn over a field of the design space: designs, markers, borders and restrictions.

A marker appears only where it means something. With one variable the field is a curve, and all stands on that.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core.drawing import Dots, Drawing, Linked, Marker, Stroke, band, draw, joined, line, uprights
from ...core.drawing.style import (
    BORDERS,
    DARK,
    GREY,
    INFEASIBLE_VEIL,
    MARKERS,
    NONE,
    PINK,
    RED,
    SERIES,
    UNTRIED,
    group_colours,
)
from ...core.frames import Frame, contours
from ...core.frames.derivatives import arrows, drawn_slopes, tangents
from ...core.frames.fields import OF_F
from ...core.frames.limits import MODELS, PROBABILITIES, LimitModel
from ...core.support.checks import Array
from .curves import curve_limits, lifted
from .markers import front_colours, front_dots, marked
from .objectives import pareto_designs
from .snapshot import LANDMARKS, Snapshot

_OF_RESULTS = ("best", "pareto", "recommended", "optimum", "latest")  # on a curve, they go only where the results do
_OPTIONAL = ("latest", "optimum", "recommended", *LANDMARKS, *BORDERS)  # a small plot has only those that it names
_STATES = ("cheap", "infeasible", "partial", "failed", "feasible")  # from the back to the front
_MOST_MARKS = 150  # of each of a method's own
_SMALL_CELLS = 60  # along the side of a small map; a marker is about two wide
_LARGEST_ON_SMALL = 16  # pixels: a ring of this size on the edge of a small plot stays whole
_ON_A_LOW_CURVE = 0.65  # the size of markers there, as a share of their usual one
_BORDER_WIDTHS = {"predicted": 2.0, "true": 0.8}  # pixels, from the back to the front
_LEAST_FRAME = 0.03  # of the window: a smaller close-up is framed at this size, so that its place can be found
VEILED = Stroke("believed infeasible", contours.NOTHING, INFEASIBLE_VEIL[:7], filled=True, opacity=0.22)
_METHOD_MARKERS = {
    "ring": Marker("", "hex", 25, NONE, PINK, 1.8),
    "crosses": Marker("", "cross", 8, NONE, PINK, 1.5),
    "points": Marker("", "circle", 5, PINK, NONE),
}


class Overlay(NamedTuple):
    """What belongs on one plot of a field.

    Attributes
    ----------
    marks : the optional markers and borders that mean something on it
    front : the front whose designs it shows; with several objectives, it shows the Pareto set if `pareto`
    method : whether the method's own marks go on it
    results : on a curve, whether the evaluated designs go on it although its height is not f
    """

    marks: tuple[str, ...] = ()
    front: str = ""
    pareto: bool = False
    method: bool = False
    results: bool = False


class FieldPlot(NamedTuple):
    """The plot of this `name`, as it draws one `field` of a `frame`: the snapshot's own frame, or a close-up."""

    snapshot: Snapshot
    name: str
    frame: Frame
    field: str
    overlay: Overlay

    @property
    def is_curve(self) -> bool:
        return self.frame.ys is None

    @property
    def is_large(self) -> bool:
        return self.snapshot.arrangement.is_prominent(self.name)

    @property
    def has_results(self) -> bool:
        """Whether the evaluated designs go on it."""
        return not self.is_curve or self.field in OF_F or self.overlay.results

    @property
    def limit(self) -> LimitModel | None:
        """On the plot of a limited quantity, what goes with its mean."""
        return self.frame.fields[self.field].limit

    @property
    def is_veiled(self) -> bool:
        """Whether the ground that is believed infeasible is veiled. One limit's own map shows its own side instead."""
        return self.is_curve or self.field not in (*MODELS, *PROBABILITIES)

    def shows(self, key: str) -> bool:
        """Whether the marker or border of this name goes on it."""
        if key in _OF_RESULTS and not self.has_results:
            return False
        if key not in _OPTIONAL or key in self.overlay.marks:
            return True
        return self.is_large and key not in LANDMARKS

    def lifted(self, points: Array) -> Array:
        """The (k, 2) points; on a curve, moved up or down onto it."""
        return lifted(self.frame, self.field, points)


def overlay_layers(plot: FieldPlot) -> tuple[list[Stroke], list[Dots]]:
    """The strokes and dots that go over a plot's field, each from the back to the front."""
    frame = plot.frame
    markers = _markers(plot)
    strokes = _restrictions(plot) + _infeasible_stretches(plot) + _borders(plot) + _frames_of_insets(plot)
    strokes += _derivatives(plot)
    dots: list[Dots] = []
    explains_method = plot.overlay.method and "next" in markers and plot.snapshot.arrangement.is_prominent("method")
    if explains_method and frame.picture:
        strokes += _method_paths(plot, frame.picture)
        dots += _method_dots(frame.picture)
    untried = frame.restrictions.untried
    if plot.is_large and len(untried):
        dots.append(Dots(frame.place(untried), UNTRIED, alphas=frame.plane.nearness(untried)))
    if plot.has_results:
        dots += _evaluated(plot, frame.designs)
    dots = [group._replace(points=plot.lifted(group.points)) for group in dots]
    if plot.is_curve and plot.limit:
        dots += _evaluated(plot, np.column_stack([frame.designs[:, 0], plot.limit.results]))

    window = frame.window
    if plot.is_curve:
        window = np.vstack([window, curve_limits(frame, plot.field)])
        strokes += _guides(plot, markers)
    halo = {"latest": markers.pop("latest")} if "latest" in markers else {}  # it goes under its design
    dots = marked(halo, window, frame.marker_nearness) + dots + marked(markers, window, frame.marker_nearness)
    return strokes, _sized_to_fit(plot, dots)


def front_layer(plot: FieldPlot) -> Linked | None:
    """The designs of the plot's front. They would hide a map, so mostly they appear only one by one, on hover."""
    snapshot = plot.snapshot
    frame = snapshot.frame
    arrangement = snapshot.arrangement
    if frame.objectives and plot.overlay.pareto:
        designs = pareto_designs(frame.objectives, snapshot.step.data.x)
        shown = plot.name == "mean" or (plot.is_large and plot.name not in arrangement.stacked)
        return front_dots("pareto", lifted(frame, plot.field, frame.place(designs.x)), designs.fills, shown=shown)
    name = plot.overlay.front
    if name not in frame.fronts:
        return None
    front = frame.fronts[name]
    points = lifted(frame, plot.field, front.dots)
    return front_dots(name, points, front_colours(name, front.places), shown=arrangement.is_prominent(name))


def _markers(plot: FieldPlot) -> dict[str, Array]:
    markers = plot.snapshot.markers
    if plot.frame.markers is not plot.snapshot.frame.markers:  # another frame has placed them itself
        markers = {name: at for name, at in plot.frame.markers.items() if name in markers}
    return {name: plot.lifted(at) for name, at in markers.items() if plot.shows(name)}


def _restrictions(plot: FieldPlot) -> list[Stroke]:
    """The hatching of what rules forbid, and a triangle's lines."""
    restrictions = plot.frame.restrictions
    strokes = []
    hatching = restrictions.hatching
    if len(hatching):
        if plot.is_curve:
            heights = np.interp(hatching[:, 1], [0, 1], curve_limits(plot.frame, plot.field))
            hatching = np.column_stack([hatching[:, 0], heights])
        strokes.append(Stroke("forbidden by a rule", hatching, f"{GREY}c0", width=0.8, hatching=True))
    graticule = restrictions.graticule
    if len(graticule):
        if not plot.is_large:
            graticule = graticule[-4:]  # the triangle's outline alone
        strokes.append(Stroke("", graticule, f"{DARK}38", width=0.8))
    return strokes


def _infeasible_stretches(plot: FieldPlot) -> list[Stroke]:
    """The veil of a curve. That of a map is part of its shading."""
    frame = plot.frame
    if not plot.is_curve or frame.violation is None or not (frame.violation > 0).any():
        return []
    heights = np.array(curve_limits(frame, plot.field))
    return [VEILED._replace(points=contours.above_zero(frame.xs, heights, np.array([frame.violation] * 2)))]


def _borders(plot: FieldPlot) -> list[Stroke]:
    """The predicted border is broad and dashed. The true one lies over it, thin, with teeth on its infeasible side."""
    frame = plot.frame
    if plot.limit:
        return _own_limits(plot, plot.limit)
    strokes = []
    for kind in _BORDER_WIDTHS:
        label, dash, colour = BORDERS[kind]
        points = frame.borders[kind]
        if not (plot.shows(kind) and len(points)) or plot.field in PROBABILITIES:
            continue
        if plot.is_curve:
            points = uprights(points[:, 0], *curve_limits(frame, plot.field))
        elif kind == "true":
            points = joined([points, contours.comb(points, frame.window)])
        strokes.append(Stroke(label, points, colour, dash, width=_BORDER_WIDTHS[kind]))
    return strokes


def _own_limits(plot: FieldPlot, limit: LimitModel) -> list[Stroke]:
    """On a curve, a level line at each limit. On a map, where the mean meets it, and where the mean ± 2σ does."""
    frame = plot.snapshot.frame
    label, dash, colour = BORDERS["predicted"]
    if plot.is_curve:
        levels = joined([line(frame.window[0], border) for border in limit.borders])
        return [Stroke("limit", levels, DARK, width=1.2), *_true_quantity(plot, limit)]
    mean = frame.fields[plot.field].values
    assert mean is not None
    excesses = np.array([mean - border for border in limit.borders])
    strokes = [
        Stroke(label, contours.borders(frame.xs, frame.ys, excesses), colour, dash, width=_BORDER_WIDTHS["predicted"])
    ]
    if limit.sigma is not None:
        doubt = 2 * limit.sigma.reshape(mean.shape)
        edges = contours.borders(frame.xs, frame.ys, np.concatenate([excesses - doubt, excesses + doubt]))
        strokes.append(Stroke("border ± 2σ", edges, DARK, "dotted", width=1.2))
    return [stroke for stroke in strokes if len(stroke.points)]


def _true_quantity(plot: FieldPlot, limit: LimitModel) -> list[Stroke]:
    """The true curve of a limited quantity, if the function is cheap and the method has not merged its limits."""
    frame = plot.frame
    true = frame.constraints["true"]
    if len(true) != len(frame.constraints["predicted"]):
        return []
    low, high = curve_limits(frame, plot.field)
    heights = limit.limited.response.outward(true[limit.limited.columns[0]]).clip(2 * low - high, 2 * high - low)
    return [Stroke("true function", line(frame.xs, heights), GREY, "dashed", width=1.6)]


def _derivatives(plot: FieldPlot) -> list[Stroke]:
    """Stated derivatives, on the plot of their own quantity: tangents on a curve, and arrows on a map."""
    frame = plot.frame
    step = plot.snapshot.step
    stands_for_mean = plot.field == "criterion" and not plot.is_curve and "mean" not in plot.snapshot.plots
    if step.data.gradients is None or not (plot.field == "mean" or plot.limit or stands_for_mean):
        return []
    column = plot.snapshot.view.objective
    response = plot.snapshot.problem.objectives[column]
    points = frame.designs
    if plot.limit:
        if len(step.constraints) < step.data.g.shape[1]:  # one model stands for all limits
            return []
        column = len(step.data.signs) + plot.limit.limited.columns[0]
        response = plot.limit.limited.response
    rows, slopes = drawn_slopes(step, frame.plane, frame.window, column)
    if len(rows) == 0:
        return []
    if plot.is_curve:
        if plot.limit:
            points = np.column_stack([points[:, 0], plot.limit.results])
        window = np.vstack([frame.window, curve_limits(frame, plot.field)])
        return [
            Stroke("stated slope", tangents(points[rows], response.sign * slopes[:, 0], window), SERIES[4], width=7)
        ]
    label = "stated gradient, pointing " + ("downhill" if response.sign > 0 else "uphill")
    return [Stroke(label, arrows(points[rows], slopes, frame.window), DARK, width=1.8 if plot.is_large else 1.2)]


def _frames_of_insets(plot: FieldPlot) -> list[Stroke]:
    """A frame round what the plot's inset magnifies."""
    snapshot = plot.snapshot
    frames = []
    for inset, host in snapshot.arrangement.insets.items():
        if host == plot.name:
            window = snapshot.parts[inset].frame.window
            reach = np.maximum(np.ptp(window, axis=1), _LEAST_FRAME * np.ptp(snapshot.window, axis=1)) / 2
            corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
            frames.append(Stroke("", window.mean(axis=1) + reach * corners, DARK, width=1.3))
    return frames


def _evaluated(plot: FieldPlot, points: Array) -> list[Dots]:
    """The evaluated designs at these (designs, 2) points, with a marker for each state."""
    frame = plot.frame
    states = np.array(frame.states)
    groups = []
    for state in _STATES:
        if state in frame.states:
            rows = states == state
            groups.append(Dots(points[rows], MARKERS[state], alphas=frame.nearness[rows]))
    if plot.is_large or plot.is_curve:
        return groups
    return [_thinned(group, frame.window) for group in groups]


def _thinned(group: Dots, window: Array) -> Dots:
    """For a small map: only the designs in or near the window, and of those that cover each other, the strongest."""
    places = (group.points - window[:, 0]) / np.ptp(window, axis=1)
    rows = np.flatnonzero((np.abs(places - 0.5) < 0.6).all(axis=1))
    rows = rows[np.argsort(-group.alphas[rows], kind="stable")]
    cells = np.rint(_SMALL_CELLS * places[rows]) @ [1, 2 * _SMALL_CELLS]  # one number for each cell
    _, first_in_cell = np.unique(cells, return_index=True)
    return group.only(rows[first_in_cell])


def _sized_to_fit(plot: FieldPlot, dots: list[Dots]) -> list[Dots]:
    arrangement = plot.snapshot.arrangement
    if not plot.is_large:
        return [group.resized(min(group.marker.size, _LARGEST_ON_SMALL)) for group in dots]
    if plot.name in arrangement.stacked and plot.name != (arrangement.main or "mean") and not plot.limit:
        return [group.resized(_ON_A_LOW_CURVE * group.marker.size) for group in dots]
    return dots


def _guides(plot: FieldPlot, markers: Mapping[str, Array]) -> list[Stroke]:
    """On a curve: error bars, an upright line at the next design, and what had been predicted for the latest one."""
    frame = plot.frame
    snapshot = plot.snapshot
    low, high = curve_limits(frame, plot.field)
    guides = []
    if plot.field == "mean":
        guides += draw.error_bars("± 2 standard errors", frame.designs, frame.errors)
        cheap = frame.fields.get("cheap-mean")
        if cheap and cheap.values is not None:
            guides.append(
                Stroke("the cheaper level's mean", line(frame.xs, cheap.values), MARKERS["cheap"].fill, width=2)
            )
    without = frame.fields.get("sigma-without")
    if plot.field == "sigma" and without and without.values is not None:
        guides.append(Stroke("σ without the derivatives", line(frame.xs, without.values), GREY, "dotted", width=2))
    if "next" in markers and snapshot.step.models:
        guides.append(Stroke("", uprights(markers["next"][:, 0], low, high), f"{RED}55", width=1))

    came = snapshot.result
    if plot.field != "mean" or "latest" not in markers or came is None:
        return guides
    if came.objective == snapshot.view.objective and np.isfinite(came.predicted):
        ends = np.clip([came.predicted - 2 * came.sigma, came.predicted + 2 * came.sigma], low, high)
        if np.ptp(ends) > 0.02 * (high - low):  # a shorter bar would be hidden by its design
            bar = uprights(frame.designs[[came.row], 0], *ends)
            guides.append(Stroke("latest, as predicted ± 2σ", bar, MARKERS["latest"].fill, width=4))
    return guides


def _method_paths(plot: FieldPlot, picture: Drawing) -> list[Stroke]:
    """The method's paths and arrows. On a curve a closed path, such as a box, is the stretch of x that it covers."""
    strokes = []
    for mark in picture.marks:
        if mark.kind in _METHOD_MARKERS:
            continue
        across = mark.unit[:, 0]
        if plot.is_curve and len(across) > 2 and across[0] == across[-1]:
            stretch = band([np.nanmin(across), np.nanmax(across)], *curve_limits(plot.frame, plot.field))
            strokes.append(Stroke(mark.label, stretch, PINK, filled=True, opacity=0.1))
        else:
            strokes.append(Stroke(mark.label, plot.lifted(mark.unit), PINK))
    return strokes


def _method_dots(picture: Drawing) -> list[Dots]:
    dots = []
    for mark in picture.marks:
        if mark.kind in _METHOD_MARKERS and len(mark.unit):
            every = 1 + len(mark.unit) // _MOST_MARKS
            fills = None if mark.groups is None else group_colours(mark.groups[::every])
            dots.append(Dots(mark.unit[::every], _METHOD_MARKERS[mark.kind]._replace(label=mark.label), fills))
    return dots
