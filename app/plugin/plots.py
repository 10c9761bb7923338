"""The plots of a real step and of whole runs. ramp.js draws those of the first act in the same manner.

In every plot the infeasible side is on the left, and shaded. A colour is a name that plugin.css defines for each theme:
"without" and "with" plugin control, "weight" for F, and "infeasible".
"""

from collections.abc import Mapping

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Stroke, Text, band, line
from ...core.drawing.style import MARKERS, NONE, Marker
from ...core.drawing.ticks import readable
from ...core.frames import contours
from ...core.problems.evaluations import Evaluations
from ...core.studies.plugin_maps import Cut, RunsMap, StepMap
from ...core.studies.plugin_story import BUDGET, INITIAL
from ...core.support.checks import Array

# The two sides of every comparison, by the name of their colour and of their plot.
TITLES = {"without": "Without plugin control", "with": "With plugin control"}
_SHARES = np.linspace(0.05, 0.95, 7)  # of its peak, at which a criterion gets one more coat of colour
_COAT = 0.14  # the opacity of each
_TICKS = 4


def _ring(points: Array, colour: str, label: str = "") -> Dots:
    return Dots(points, Marker(label, "circle", 18, NONE, colour, 2.6))


def _axis(label: str, nodes: Array) -> Axis:
    return Axis(label, nodes[[0, -1]], tick_count=_TICKS)


def _shade(outline: Array, label: str = "infeasible") -> Stroke:
    return Stroke(label, outline, "infeasible", filled=True, opacity=1)


def _border(label: str, xs: Array, ys: Array, largest_g: Array) -> Stroke:
    return Stroke(label, contours.borders(xs, ys, largest_g[None]), "ink", width=1.2)


def criterion_map(both: StepMap, side: str, true_g: float) -> Drawing:
    """One step's EI × F round the best design, with its peak and the constraint's value that is found there."""
    which = list(TITLES).index(side)
    strokes = [_shade(contours.above_zero(both.xs, both.ys, both.predicted), "predicted infeasible")]
    for share in _SHARES:
        higher = contours.above_zero(both.xs, both.ys, both.shares[which] - share)
        strokes.append(Stroke("EI × F", higher, side, filled=True, opacity=_COAT))
    strokes.append(_border("", both.xs, both.ys, both.predicted)._replace(colour="muted", dash="dashed"))
    strokes.append(Stroke("cut", both.cut.places[[0, -1]], "muted", "dotted", width=1.2))
    strokes.append(_border("true border", both.xs, both.ys, both.true))
    peak = both.picks[which]
    dots = [_ring(peak[None], "ink", "peak"), Dots(np.zeros((1, 2)), MARKERS["best"]._replace(label="best"))]
    found = Text(
        (both.xs[0], both.ys[-1]), f"true $g$ at the peak = {readable(true_g, 2)}", "top_left", strong=True, colour=side
    )
    across = _axis("distance inwards from the best design", both.xs)
    return Drawing(TITLES[side], across, _axis("distance sideways", both.ys), strokes, dots, [found])


def cut_through_both(cut: Cut, b_crit: float) -> Drawing:
    """Both criteria and F along the line through the two peaks."""
    heights = np.array([-1.0, 2.0])
    infeasible = contours.above_zero(cut.distances, heights, np.tile(cut.predicted, (2, 1)))
    strokes = [_shade(infeasible, ""), Stroke("F", line(cut.distances, cut.weights), "weight", "dashed")]
    dots = []
    for side, shares, pick in zip(TITLES, cut.shares, cut.picks, strict=True):
        strokes.append(Stroke(f"EI × F {side}", line(cut.distances, shares), side, width=3))
        dots.append(_ring(line(pick, np.interp(pick, cut.distances, shares)), side))
    up = Axis("share of its peak", (-0.03, 1.25), [(0, "0"), (0.5, "0.5"), (1, "1")])
    raised = Text(
        (cut.distances[-1], 1.25), f"$b_crit$ = {readable(b_crit, 3)}", "top_right", strong=True, colour="with"
    )
    return Drawing(
        "A cut through both peaks", _axis("distance along the cut", cut.distances), up, strokes, dots, [raised]
    )


def _designs(places: Array, data: Evaluations, side: str, labelled: bool) -> list[Dots]:
    """The designs after the initial ones, at their (n, 2) `places`: hollow if infeasible, and filled if feasible."""
    feasible = data.feasible[INITIAL:]
    hollow = Marker("infeasible", "circle", 7, NONE, side, 1.3)
    filled = Marker("feasible", "circle", 7, side, "paper", 0.5)
    if not labelled:
        hollow = hollow._replace(label="")
        filled = filled._replace(label=f"{side} plugin control")
    return [Dots(places[~feasible], hollow), Dots(places[feasible], filled)]


def landings(both: RunsMap, side: str, data: Evaluations, error: float | None) -> Drawing:
    """Where one run's new designs fell, beside the true border. `error` is that of its best feasible design."""
    places = both.places[list(TITLES).index(side)]
    strokes = [
        _shade(contours.above_zero(both.xs, both.ys, both.true), ""),
        _border("border", both.xs, both.ys, both.true),
    ]
    optimum = MARKERS["optimum"]._replace(label="optimum", fill="paper", edge="ink")
    dots = [Dots(np.zeros((1, 2)), optimum), *_designs(places, data, side, labelled=True)]
    texts = []
    if error is not None:
        corner = (both.xs[-1], both.ys[-1])
        texts.append(Text(corner, f"error = {readable(error, 2)}", "top_right", strong=True, colour=side))
    across = _axis("distance inwards from the optimum", both.xs)
    return Drawing(TITLES[side], across, _axis("distance sideways", both.ys), strokes, dots, texts)


def every_design(runs: Mapping[str, Evaluations], tolerance: float) -> Drawing:
    """Each new design's largest g, on an axis that is logarithmic to both sides of the border.

    Within the `tolerance`, up to which a design counts as feasible, the axis is linear.
    """

    def inwards(g: Array) -> Array:
        return -np.arcsinh(g / tolerance)

    dots = []
    reach = float(-inwards(np.array(3.0)))
    for side, data in runs.items():
        places = line(inwards(data.g[INITIAL:].max(axis=1)), np.arange(INITIAL, len(data)) + 1)
        dots += _designs(places, data, side, labelled=False)
        reach = max(reach, 1.06 * np.abs(places[:, 0]).max())
    values = np.array([1000, 1, 0.001, 0, -0.001, -1, -1000])
    ticks = [(float(at), readable(g)) for at, g in zip(inwards(values), values, strict=True)]
    border = float(inwards(np.array(tolerance)))
    up = Axis("evaluation", (INITIAL - 2, BUDGET + 12), [(count, str(count)) for count in range(20, BUDGET + 1, 20)])
    strokes = [_shade(band([-reach, border], *up.limits), ""), Stroke("", line(border, up.limits), "ink", width=1.2)]
    texts = [
        Text((border, up.limits[1]), "infeasible", "top_right", shift=(-5, 0)),
        Text((border, up.limits[1]), "feasible", "top_left", shift=(5, 0)),
    ]
    return Drawing("Every new design", Axis("constraint value g", (-reach, reach), ticks), up, strokes, dots, texts)
