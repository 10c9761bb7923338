"""The plots of the plugin-control page: the chapter's one-dimensional model, a real step, and whole runs.

In that model the border is at x = 0, EI falls along a ramp of slope `a` and is `b` at the border, and `k` sets how
steeply the feasibility F falls beyond it: see `core.criteria.plugin.ramp`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core import critical_intercept
from ...core.criteria.plugin import ramp, ramp_peak
from ...core.drawing import Axis, Dots, Drawing, Shading, Stroke, band, line
from ...core.drawing.scales import BANDS
from ...core.drawing.style import BORDERS, DARK, GREY, MARKERS, NONE, PALETTES, SERIES, WHITE, Marker
from ...core.frames import Frame, contours
from ...core.problems.evaluations import Evaluations
from ...core.studies.plugin_story import BUDGET, INITIAL
from ...core.studies.plugin_tip import Tip

WITH = SERIES[0]  # the colours for with and without plugin control
WITHOUT = SERIES[1]
_X = np.linspace(-2, 2, 401)
_ALONG_X = Axis("x (shaded: infeasible)", (-2, 2))
_FLOOR = 1e-5  # the catalogue's tolerance: the axis of g is linear below it, and logarithmic above


def _keyed(title: str, x: Axis, y: Axis, strokes: list[Stroke], dots: list[Dots], corner: str, **more: Any) -> Drawing:
    return Drawing(title, x, y, strokes, dots, keys=[*strokes, *dots], corner=corner, **more)


def _infeasible(across: tuple[float, float], low: float, high: float) -> Stroke:
    return Stroke("", band(across, low, high), GREY, filled=True, opacity=0.14)


def _ring(x: Any, y: Any, label: str) -> Dots:
    return Dots(line(x, y), MARKERS["next"]._replace(size=15, label=label))


def _border(points: Any, name: str) -> Stroke:
    label, dash, colour = BORDERS[name]
    return Stroke(label, points, colour, dash, width=1.6)


def product(a: float, b: float, k: float) -> Drawing:
    """EI, F and their product along x, with its peak."""
    ei, feasibility = ramp(_X, a, b, k)
    peak = np.array([ramp_peak(a, b, k)])
    strokes = [
        _infeasible((-9, 0), -9, 9),
        Stroke("EI", line(_X, ei), SERIES[1], "dotted", width=2.5),
        Stroke("F", line(_X, feasibility), SERIES[2], "dashed", width=2.5),
        Stroke("EI·F", line(_X, ei * feasibility), SERIES[0], width=3.5),
    ]
    ring = _ring(peak, np.multiply(*ramp(peak, a, b, k)), "peak")
    return _keyed("EI, F and their product", _ALONG_X, Axis("", (-0.05, 2.1)), strokes, [ring], "top_right")


def peak_against_b(a: float, b: float, k: float) -> Drawing:
    """How the peak moves to the border as b grows to b_crit."""
    b_crit = float(critical_intercept(a, k))
    intercepts = np.union1d(np.linspace(0, 2, 60), [min(b_crit, 2)])
    strokes = [
        Stroke("peak", line(intercepts, [ramp_peak(a, one, k) for one in intercepts]), SERIES[0], width=3),
        Stroke("b_crit", line(b_crit, [-9, 9]), GREY, "dashed"),
    ]
    across = Axis("b", (-0.05, 2.05))
    up = Axis("x of the peak", (-0.8, 0.08))
    return _keyed("Where the peak is", across, up, strokes, [_ring(b, ramp_peak(a, b, k), "your b")], "bottom_right")


def rules(a: float, b: float, k: float) -> Drawing:
    """Schonlau's probability of feasibility beside SOCU's F."""
    strokes = [
        _infeasible((-9, 0), -9, 9),
        Stroke("Schonlau", line(_X, ramp(_X, a, b, k, "schonlau")[1]), SERIES[3], width=2.5),
        Stroke("SOCU", line(_X, ramp(_X, a, b, k)[1]), SERIES[2], "dashed", width=2.5),
    ]
    return _keyed("Two rules for feasibility", _ALONG_X, Axis("", (-0.03, 1.05)), strokes, [], "bottom_right")


def real_step(title: str, tip: Tip, which: int) -> Drawing:
    """One step's criterion as a share of its peak, with the borders, the best design and the choice.

    `which` is the place of that criterion among the tip's two. Only the first has a key.
    """
    outlines = contours.bands(tip.xs, tip.ys, tip.shares[which], np.linspace(0, 1.25, BANDS + 1))
    strokes = [_border(points, name) for name, points in tip.borders.items()]
    dots = [Dots(np.zeros((1, 2)), MARKERS["best"]), Dots(tip.picks[[which]], MARKERS["next"])]
    return Drawing(
        title,
        Axis("from the best design outwards", tip.xs[[0, -1]]),
        Axis("across, stretched", tip.ys[[0, -1]]),
        strokes,
        dots,
        shading=Shading(outlines, PALETTES["criterion"]),
        keys=[] if which else [*strokes, *dots],
        corner="top_left",
    )


def along_u(picture: Drawing) -> Drawing:
    """SOCU's own picture, in this page's colours."""
    looks = [(WITH, "solid"), (WITHOUT, "solid"), (SERIES[2], "dashed")]
    pairs = zip(picture.strokes, looks, strict=False)
    strokes = [Stroke(one.label, one.points, colour, dash, width=2.5) for one, (colour, dash) in pairs]
    across = Axis(picture.x.label, strokes[0].points[[0, -1], 0])
    return _keyed("A cut through both", across, Axis(picture.y.label, (-0.03, 1.05)), strokes, [], "top_right")


def landings(title: str, frame: Frame, colour: str) -> Drawing:
    """Where a run's new designs fell, beside the true border."""
    new = frame.designs[INITIAL:]
    feasible = np.array(frame.states[INITIAL:]) == "feasible"
    dots = [
        Dots(frame.markers["optimum"], MARKERS["optimum"]),
        Dots(new[~feasible], Marker("infeasible", "circle", 7, WHITE, colour)),
        Dots(new[feasible], Marker("feasible", "circle", 7, colour, DARK, 0.4)),
    ]
    across = Axis("x1", frame.window[0])
    up = Axis("x2", frame.window[1])
    white = Shading([band(frame.window[0], *frame.window[1])], [WHITE])  # in a dark theme too
    return _keyed(title, across, up, [_border(frame.borders["true"], "true")], dots, "bottom_left", shading=white)


def violations(runs: Mapping[str, tuple[Evaluations, str]]) -> Drawing:
    """Each new design's largest g, on an axis that is logarithmic to both sides of the border."""

    def height(g: Any) -> Any:
        return np.arcsinh(np.asarray(g) / _FLOOR)

    dots = []
    for label, (data, colour) in runs.items():
        numbers = np.arange(INITIAL, len(data)) + 1
        worst = data.g[INITIAL:].max(axis=1)
        dots.append(Dots(line(numbers, height(worst)), Marker(label, "circle", 6, colour, NONE)))
    ticks = [(float(height(g)), f"{g:g}".replace("-", "−")) for g in (-1, -0.01, -0.0001, 0, 0.0001, 0.01, 1)]
    across = Axis("evaluation", (INITIAL - 1, BUDGET + 2))
    up = Axis("largest g (shaded: infeasible)", height([-3, 3]), ticks)
    return _keyed(
        "Every new design", across, up, [_infeasible(across.limits, height(_FLOOR), 99)], dots, "bottom_right"
    )
