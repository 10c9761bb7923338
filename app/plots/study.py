"""The plots of a study: how the methods compare over many runs."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Marker, Stroke, Targets, band, draw, joined, line, padded, uprights
from ...core.drawing.style import DARK, SERIES, group_colours
from ...core.drawing.ticks import power_of_ten, round_logarithms
from ...core.frames.progress import log_errors
from ...core.studies import Results
from ...core.studies.measures import Spread, Trace, quartiles, wilson
from ...core.support.checks import Array

# What each plot shows, for somebody who has not seen one like it.
_CAPTIONS = {
    "study-evaluations": "A line is the median of an algorithm's runs, and its band holds the middle half of them. "
    "It begins once most runs have a feasible design.",
    "study-final": "Each dot is a run: click it to step through that run. A box holds the middle half. A triangle at "
    "the top found nothing feasible, and a square broke off.",
    "study-iterations": "An algorithm that evaluates several designs in each step needs fewer steps. That saves time "
    "where they can be evaluated together.",
    "study-feasible": "This is the share of a run's designs so far that keep every constraint. Lines and bands are "
    "again the median and the middle half.",
    "study-success": "This is the share of runs that have come within 0.1% of the optimal value. The band is its 95% "
    "confidence interval, which more seeds make narrower.",
    "study-profile": "This “data profile” counts the runs of all problems whose error is down to 0.1%. Problems with "
    "more variables are allowed more evaluations.",
}
_HALF_BOX = 0.3  # in a box plot, of the distance between two methods
_JITTER = 0.44  # the width over which a method's dots are spread, in the same unit
_GOLDEN = 0.618  # its multiples, less their whole part, spread evenly between 0 and 1


def study_plots(results: Results, problem: str, algorithms: list[str]) -> dict[str, Drawing]:
    """The plots of one problem of a study, by name.

    The order of `algorithms` fixes their colours. The targets of "study-final" are places in `results.select(problem)`.
    """
    runs_of = {name: results.traces(problem, name) for name in algorithms}
    runs_of = {name: runs for name, runs in runs_of.items() if runs}
    steps = 1 + max(_last_step(runs) for runs in runs_of.values())

    def over_time(title: str, y_label: str, measure: Callable[[list[Trace]], Spread], by_step: bool = False) -> Drawing:
        curves = {name: measure(runs) for name, runs in runs_of.items()}
        longest = max(len(curve.middle) for curve in curves.values())
        if by_step:
            return _bands(title, "steps", y_label, np.arange(float(longest)), curves, algorithms)
        return _bands(title, "evaluations", y_label, np.arange(1.0, longest + 1), curves, algorithms)

    def error(runs: list[Trace]) -> Spread:
        return _log_quartiles([run.error for run in runs])

    def error_by_step(runs: list[Trace]) -> Spread:
        return _log_quartiles([run.by_step(run.error, steps) for run in runs])

    def feasible_share(runs: list[Trace]) -> Spread:
        return quartiles(np.array([run.feasible_share for run in runs]))

    def success(runs: list[Trace]) -> Spread:
        return wilson(np.array([run.parr_success for run in runs]))

    plots = {
        "study-evaluations": _with_error_axis(over_time("How fast does the error fall?", "", error)),
        "study-final": _with_error_axis(_final_errors(results, problem, algorithms)),
        "study-iterations": _with_error_axis(
            over_time("How many steps does it take?", "", error_by_step, by_step=True)
        ),
        "study-feasible": over_time("How many designs are feasible?", "share of designs", feasible_share),
        "study-success": over_time("How often does a run succeed?", "share of runs", success),
        "study-profile": _data_profile(results, algorithms),
    }
    return {name: replace(plot, caption=_CAPTIONS[name]) for name, plot in plots.items()}


def _with_error_axis(drawing: Drawing) -> Drawing:
    """A drawing whose heights are the logarithms of errors, with the errors themselves on its axis."""
    low, high = drawing.y.limits
    places = np.log10(round_logarithms(low, high))
    ticks = [(float(at), power_of_ten(at)) for at in places if low <= at <= high]
    return replace(drawing, y=drawing.y._replace(label="error", ticks=ticks))


def _bands(title: str, x_label: str, y_label: str, x: Array, curves: Mapping[str, Spread], order: list[str]) -> Drawing:
    drawing = draw.coloured_in_order(draw.bands(title, x_label, y_label, x, curves), order)
    return replace(drawing, keys=drawing.strokes)


def _last_step(runs: list[Trace]) -> int:
    return int(max(run.steps.max(initial=0) for run in runs))


def _log_quartiles(errors: list[Array]) -> Spread:
    low, middle, high = quartiles(np.array(errors))
    return Spread(log_errors(low), log_errors(middle), log_errors(high))


def _final_errors(results: Results, problem: str, algorithms: list[str]) -> Drawing:
    """A box plot for each method, with a dot for each run. A run with nothing feasible stands above all others."""
    runs = results.select(problem)
    errors = log_errors(np.array([results.trace(run).error[-1] for run in runs]))
    unsolved = np.isnan(errors)
    above_all = np.fmax.reduce(np.append(errors, 0)) + 1
    heights = np.where(unsolved, above_all, errors)
    places = np.array([algorithms.index(run.case.algorithm) for run in runs])
    strokes = []
    for place in np.unique(places):
        strokes += _box(place, heights[places == place])

    seeds = np.array([run.case.seed % 1000 for run in runs])
    points = line(places + _JITTER * (seeds * _GOLDEN % 1 - 0.5), heights)
    broke_off = np.array([bool(run.error) for run in runs])
    shapes = np.select([broke_off, unsolved], ["square", "triangle"], "circle")
    dots = []
    for shape in np.unique(shapes).tolist():
        rows = np.flatnonzero(shapes == shape)
        tips = [f"seed {runs[row].case.seed}" for row in rows]
        dots.append(Dots(points[rows], Marker("", shape, 9, DARK, DARK), group_colours(places[rows]), tips=tips))

    across = Axis("", (-0.6, len(algorithms) - 0.4), list(enumerate(algorithms)), slanted=len(algorithms) > 3)
    targets = Targets(points, np.arange(len(runs)))
    return Drawing("Where does each run end?", across, Axis("", padded(heights)), strokes, dots, targets=targets)


def _box(place: int, heights: Array) -> list[Stroke]:
    """The box between the quartiles; and the median, with whiskers to the extremes."""
    least, low, median, high, most = np.quantile(heights, [0, 0.25, 0.5, 0.75, 1])
    sides = [place - _HALF_BOX, place + _HALF_BOX]
    colour = SERIES[place % len(SERIES)]
    lines = joined([uprights([place, place], [least, high], [low, most]), line(sides, median)])
    return [Stroke("", band(sides, low, high), colour, filled=True, opacity=0.25), Stroke("", lines, colour)]


def _data_profile(results: Results, algorithms: list[str]) -> Drawing:
    """Moré and Wild's (2009): the share of all runs that are solved within each budget."""
    largest = max(trace.length / (trace.run.problem.d + 1) for trace in results.traces())
    budgets = np.linspace(0, largest, 200)
    curves = {}
    for name in results.algorithms:
        solved = results.data_profile(name, budgets)
        curves[name] = Spread(solved, solved, solved)
    title = "How many runs are solved, over all problems?"
    drawing = _bands(title, "evaluations / (variables + 1)", "share of runs", budgets, curves, algorithms)
    lines = [stroke for stroke in drawing.strokes if not stroke.filled]
    return replace(drawing, strokes=lines, keys=lines)
