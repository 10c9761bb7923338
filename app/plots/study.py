"""The plots of a study."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Stroke, Targets, band, draw, joined, line, padded, uprights
from ...core.drawing.style import DARK, SERIES, Marker
from ...core.frames.progress import LEAST_ERROR
from ...core.studies import Results
from ...core.studies.measures import Band, Trace, quartiles, wilson
from ...core.support.checks import Array

_ERROR = "log₁₀ |f − f*|"


def study_plots(results: Results, problem: str, algorithms: list[str]) -> dict[str, Drawing]:
    """`algorithms` fixes the colours. The targets of "study-final" count the runs of `results.select(problem)`."""
    groups = {name: traces for name in algorithms if (traces := results.traces(problem, name))}
    steps = 1 + int(max(trace.steps.max(initial=0) for traces in groups.values() for trace in traces))

    def plot(title: str, up: str, measure: Callable[[list[Trace]], Band], by_step: bool = False) -> Drawing:
        curves = {name: measure(traces) for name, traces in groups.items()}
        x = np.arange(max(len(curve[0]) for curve in curves.values()), dtype=float) + (0 if by_step else 1)
        return draw.coloured_in_order(
            draw.bands(title, "iterations" if by_step else "evaluations", up, x, curves), algorithms
        )

    def errors(rows: list[Array]) -> Band:
        return Band(*map(_log, quartiles(np.array(rows))))

    first = plot("Median error and quartiles", _ERROR, lambda runs: errors([run.error for run in runs]))
    return {
        "study-evaluations": replace(first, keys=first.strokes, corner="bottom_left"),
        "study-iterations": plot(
            "The same by iteration", _ERROR, lambda runs: errors([run.by_step(run.error, steps) for run in runs]), True
        ),
        "study-final": _final(results, problem, algorithms),
        "study-feasible": plot(
            "Share of designs that are feasible",
            "share",
            lambda runs: quartiles(np.array([run.feasible_share for run in runs])),
        ),
        "study-success": plot(
            "Within 0.1% of f* (95% interval)",
            "probability",
            lambda runs: wilson(np.array([run.parr_success for run in runs])),
        ),
        "study-profile": _profile(results, algorithms),
    }


def _log(errors: Array) -> Array:
    """A run with nothing feasible has no error to draw."""
    return np.where(np.isinf(errors), np.nan, np.log10(np.maximum(errors, LEAST_ERROR)))


def _final(results: Results, problem: str, algorithms: list[str]) -> Drawing:
    runs = results.select(problem)
    errors = _log(np.array([results.trace(result).error[-1] for result in runs]))
    places = np.array([algorithms.index(result.case.algorithm) for result in runs])
    unsolved = np.isnan(errors)
    heights = np.where(unsolved, np.fmax.reduce(np.append(errors, 0)) + 1, errors)
    strokes, dots = [], []
    for i in np.unique(places):
        least, low, middle, high, most = np.quantile(heights[places == i], [0, 0.25, 0.5, 0.75, 1])
        sides, colour = [i - 0.3, i + 0.3], SERIES[i % len(SERIES)]
        whiskers = joined([uprights([i, i], [least, high], [low, most]), line(sides, middle)])
        strokes += [Stroke("", band(sides, low, high), colour, filled=True, opacity=0.25), Stroke("", whiskers, colour)]
    points = line(places + 0.44 * (np.array([run.case.seed % 1000 for run in runs]) * 0.618 % 1 - 0.5), heights)
    shapes = np.where([bool(run.error) for run in runs], "square", np.where(unsolved, "triangle", "circle"))
    for shape in np.unique(shapes).tolist():
        rows = np.flatnonzero(shapes == shape)
        fills, tips = [SERIES[i % len(SERIES)] for i in places[rows]], [f"seed {runs[i].case.seed}" for i in rows]
        dots.append(Dots(points[rows], Marker("", shape, 9, DARK, DARK), fills, tips=tips))
    return Drawing(
        "Final errors: click a run to open it" + (" (▲ none feasible)" if unsolved.any() else ""),
        Axis("", (-0.6, len(algorithms) - 0.4), list(enumerate(algorithms)), slanted=len(algorithms) > 3),
        Axis(_ERROR, padded(heights)),
        strokes,
        dots,
        targets=Targets(points, np.arange(len(runs))),
    )


def _profile(results: Results, algorithms: list[str]) -> Drawing:
    budgets = np.linspace(0, max(t.length / (t.run.problem.d + 1) for t in results.traces()), 200)
    curves = {name: Band(*[results.data_profile(name, budgets)] * 3) for name in results.algorithms}
    chart = draw.bands(
        "Data profile, over all problems", "evaluations / (d + 1)", "share solved to 1e-3", budgets, curves
    )
    drawing = draw.coloured_in_order(chart, algorithms)
    lines = [stroke for stroke in drawing.strokes if not stroke.filled]
    return replace(drawing, strokes=lines, keys=lines, corner="top_left")
