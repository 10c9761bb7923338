"""What is drawn over a field of the design space: designs, markers, borders and restrictions.

A marker appears only where it means something. With one variable the field is a curve, and all stands on that.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core.drawing import Dots, Drawing, Linked, Marker, Stroke, band, draw, uprights
from ...core.drawing.style import BORDERS, DARK, GREY, MARKERS, NONE, PINK, RED, UNTRIED, group_colours
from ...core.frames import Frame
from ...core.frames.fields import OF_F
from ...core.support.checks import Array
from .curves import curve_limits, lifted
from .markers import front_colours, front_dots, marked
from .objectives import pareto_designs
from .snapshot import LANDMARKS, Snapshot

_OF_RESULTS = ("best", "pareto", "recommended", "optimum", "latest")  # on a curve, they go only where the results do
_OPTIONAL = ("latest", "optimum", "recommended", *LANDMARKS, *BORDERS)  # a small plot has only those that it names
_STATES = ("infeasible", "partial", "failed", "feasible")  # from the back to the front
_MOST_MARKS = 150  # of each of a method's own
_SMALL_CELLS = 60  # along the side of a small map; a marker is about two wide
_LARGEST_ON_SMALL = 16  # pixels: a ring of this size on the edge of a small plot stays whole
_ON_A_LOW_CURVE = 0.65  # the size of markers there, as a share of their usual one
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
    strokes = _restrictions(plot) + _borders(plot)
    dots: list[Dots] = []
    explains_method = plot.overlay.method and "next" in markers and plot.snapshot.arrangement.is_prominent("method")
    if explains_method and frame.picture:
        strokes += _method_paths(plot, frame.picture)
        dots += _method_dots(frame.picture)
    untried = frame.restrictions.untried
    if plot.is_large and len(untried):
        dots.append(Dots(frame.place(untried), UNTRIED, alphas=frame.plane.nearness(untried)))
    if plot.has_results:
        dots += _evaluated(plot)
    dots = [group._replace(points=plot.lifted(group.points)) for group in dots]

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


def _borders(plot: FieldPlot) -> list[Stroke]:
    strokes = []
    for kind, (label, dash, colour) in BORDERS.items():
        points = plot.frame.borders[kind]
        if not (plot.shows(kind) and len(points)):
            continue
        if plot.is_curve:
            points = uprights(points[:, 0], *curve_limits(plot.frame, plot.field))
        if plot.is_curve and colour == DARK:  # unlike a map, a curve lies on the theme's paper, which may be dark
            colour = GREY
        strokes.append(Stroke(label, points, colour, dash, width=1.2))
    return strokes


def _evaluated(plot: FieldPlot) -> list[Dots]:
    """The evaluated designs, with a marker for each state."""
    frame = plot.frame
    states = np.array(frame.states)
    groups = []
    for state in _STATES:
        if state in frame.states:
            rows = states == state
            groups.append(Dots(frame.designs[rows], MARKERS[state], alphas=frame.nearness[rows]))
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
    if plot.name in arrangement.stacked and plot.name != (arrangement.main or "mean"):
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
    if "next" in markers and snapshot.step.models:
        guides.append(Stroke("", uprights(markers["next"][:, 0], low, high), f"{RED}55", width=1))

    came = snapshot.result
    if plot.field != "mean" or "latest" not in markers or came is None:
        return guides
    if came.objective == snapshot.view.objective and np.isfinite(came.predicted):
        ends = np.clip([came.predicted - 2 * came.sigma, came.predicted + 2 * came.sigma], low, high)
        if np.ptp(ends) > 0.02 * (high - low):  # a shorter bar would be hidden by its design
            bar = uprights(frame.designs[[came.row], 0], *ends)
            guides.append(Stroke("its prediction ± 2σ", bar, MARKERS["latest"].fill, width=4))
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
