"""The report's figures, each as the text of an SVG picture."""

from dataclasses import replace

import numpy as np

from ....core.drawing import Axis, Dots, Drawing, Marker, Stroke, band, line, padded
from ....core.drawing.style import GREY, MARKERS, NONE, SERIES
from ....core.drawing.svg import Size, as_svg
from ....core.drawing.ticks import even_ticks
from ....core.explain.validation import Validation
from ....core.frames.report import Report
from ....core.support.checks import Array, Mask
from ....core.support.wording import shortened
from ...plots import diagnostics

_WIDE = Size(760, 290, above=8, below=62)
_HALF = Size(380, 330, above=8, below=76)
_SMALL = Size(260, 215, above=12, below=40)
_MANY = 150  # dots, beyond which they are drawn smaller
_BEYOND = Marker("beyond the scale", "triangle", 7, GREY, NONE)
_INFEASIBLE = MARKERS["infeasible"]._replace(label="breaks a limit")
_ROOM = 1.5  # results are drawn up to so many times the line's own range from its end


def leave_one_out(validation: Validation) -> str:
    drawing = diagnostics.leave_one_out(validation.observed, *validation.checked, "result")
    across = drawing.x._replace(tick_count=3)
    up = drawing.y._replace(label="predicted", tick_count=3)
    return as_svg(replace(drawing, title="", x=across, y=up), _SMALL)


def trade_off(report: Report, other: int) -> str:
    """Every result by the first objective and the `other`, with the front marked."""
    data = report.data
    pair = [0, other]
    points = data.objectives[:, pair] * np.array(data.signs)[pair]
    axes = []
    for values, j in zip(points.T, pair, strict=True):
        objective = report.run.problem.objectives[j]
        label = f"{shortened(objective.name, 26)} ({'higher' if objective.sign < 0 else 'lower'} is better)"
        axes.append(Axis(label, padded(values[data.feasible])))
    beaten = data.feasible & ~np.isin(np.arange(len(data)), data.pareto)
    dots = [
        _dots(points[data.complete & ~data.feasible & ~data.cheap], _INFEASIBLE, len(data)),
        _dots(points[beaten], MARKERS["feasible"]._replace(label="beaten", fill=GREY), len(data)),
        Dots(points[data.pareto], MARKERS["pareto"]._replace(label="best trade-off", size=9)),
    ]
    dots = [group for group in dots if len(group.points)]
    size = _HALF if len(data.signs) > 2 else _WIDE._replace(height=340)
    return as_svg(Drawing("", axes[0], axes[1], dots=dots, keys=dots), size)


def convergence(report: Report) -> str:
    """Each result, under the line of the best so far."""
    data = report.data
    objective = report.run.problem.objectives[0]
    each = objective.outward(data.f)
    best = objective.outward(data.best_so_far)
    return _history(report, objective.name, best, each, data.feasible)


def violation(report: Report) -> str:
    """While nothing is feasible: by how much each design missed its worst limit."""
    data = report.data
    each = np.where(data.complete & ~data.cheap, data.violation, np.nan)
    return _history(report, "largest miss", np.fmin.accumulate(each), each, data.feasible)


def volume(report: Report, volumes: Array) -> str:
    """With several objectives: the hypervolume after each evaluation."""
    return _history(report, "hypervolume", volumes, np.full(len(volumes), np.nan), report.data.feasible)


def _history(report: Report, label: str, best: Array, each: Array, is_feasible: Mask) -> str:
    """A staircase through `best`, over a dot for `each` evaluation. Both have shape (n,), and may hold NaN.

    With levels of fidelity, they stand at the cost so far, and cheap results have no dot.
    """
    data = report.data
    n = len(best)
    numbers = data.cost_so_far
    end = float(numbers[-1])
    each = np.where(data.cheap, np.nan, each)
    low, high = _heights_shown(best, each)
    limits = padded(np.array([low, high]), 0.1)
    edge = 0.6 * (limits[1] - high)
    is_known = ~np.isnan(each)
    is_shown = (low <= each) & (each <= high)
    points = line(numbers, each)
    feasible = MARKERS["feasible"]._replace(label="meets the limits" if report.run.problem.limits else "result")
    dots = [
        _dots(points[is_shown & ~is_feasible], _INFEASIBLE, n),
        _dots(points[is_shown & is_feasible], feasible, n),
        _dots(line(numbers[is_known & (each > high)], high + edge), _BEYOND, n),
        _dots(line(numbers[is_known & (each < low)], low - edge), _BEYOND._replace(shape="inverted_triangle"), n),
        _dots(line(numbers[report.data.failed], limits[0] + 0.5 * edge), MARKERS["failed"], n),
    ]
    dots = [group for group in dots if len(group.points)]
    start = Stroke(
        "the start",
        band([0, numbers[report.start_size - 1] + 0.5 * end / n], *limits),
        "#dfe4ec",
        filled=True,
        opacity=0.55,
    )
    stairs = Stroke("best so far", line(np.repeat(numbers, 2)[1:], np.repeat(best, 2)[:-1]), SERIES[0])
    ticks = [(at, f"{at:,.0f}") for at in even_ticks(0, end, min(9, n)) if at == round(at)]
    across = Axis(
        "cost" if report.run.problem.space.fidelity else "evaluations", (0, 1.01 * end + 0.5 * end / n), ticks
    )
    up = Axis(shortened(label, 30), limits)
    return as_svg(Drawing("", across, up, [start, stairs], dots, keys=[stairs, *dots, start]), _WIDE)


def _heights_shown(best: Array, each: Array) -> tuple[float, float]:
    """The least and greatest height to draw: all of the line, and those results that do not flatten it."""
    line_heights = best[~np.isnan(best)]
    results = each[~np.isnan(each)]
    room = _ROOM * float(np.ptp(line_heights))
    if room == 0 and len(results):
        room = float(np.quantile(np.abs(results - line_heights[-1]), 0.75))
    shown = np.append(line_heights, results[np.abs(results - line_heights[-1]) <= room])
    return float(shown.min()), float(shown.max())


def _dots(points: Array, marker: Marker, total: int) -> Dots:
    """The dots are smaller if the picture has very many in `total`."""
    return Dots(points, marker).resized(4 if total > _MANY else 6.5)
