"""The plots of a study."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np

from ...core.frames.progress import LEAST_ERROR
from ...core.studies import Results
from ...core.studies.case import Result
from ...core.studies.measures import Band, Trace, bootstrap, quartiles
from ...core.support.checks import Array
from ..ui.style import DARK, DASHES, SERIES
from .composed import LOCK, finished

_ERROR = "log₁₀ |f − f*|"


def _log(errors: Array) -> Array:
    """A run with nothing feasible has no error to draw."""
    return np.where(np.isinf(errors), np.nan, np.log10(np.maximum(errors, LEAST_ERROR)))


def study_plots(results: Results, problem: str, algorithms: list[str]) -> tuple[list[Any], list[Result]]:
    """Six plots, and the runs behind the dots of "study-final", in order. `algorithms` fixes the colours."""
    groups = {name: traces for name in algorithms if (traces := results.traces(problem, name))}
    steps = 1 + int(max(trace.steps.max(initial=0) for traces in groups.values() for trace in traces))

    def bands(name: str, measure: Callable[[list[Trace]], Band], first: int = 1, **options: Any) -> Any:
        layers = []
        for label, traces in groups.items():
            (low, middle, high), i = measure(traces), algorithms.index(label)
            x, colour = first + np.arange(len(middle)), SERIES[i % len(SERIES)]
            high = np.where(np.isnan(high) & np.isfinite(middle), np.fmax.reduce(np.append(high, middle)), high)
            known = np.isfinite(high)
            layers.append(
                hv.Area((x[known], low[known], high[known]), vdims=["y", "y2"]).opts(
                    color=colour, alpha=0.18, line_alpha=0
                )
            )
            layers.append(
                hv.Curve((x, middle), label=label).opts(color=colour, line_dash=DASHES[i % 4], line_width=2.4)
            )
        return finished(hv.Overlay(layers), name, **options)

    def errors(rows: list[Array]) -> Band:
        return Band(*map(_log, quartiles(np.array(rows))))

    share: dict[str, Any] = {"xlabel": "evaluations", "ylim": (-0.03, 1.03), "show_legend": False}
    with LOCK:
        final, runs = _final(results, problem, algorithms)
        return [
            bands("study-evaluations", lambda ts: errors([t.error for t in ts]), title="Median error and quartiles",
                  xlabel="evaluations", ylabel=_ERROR, legend_position="bottom_left"),
            bands("study-iterations", lambda ts: errors([t.by_step(t.error, steps) for t in ts]), 0,
                  title="The same by iteration", xlabel="iterations", ylabel=_ERROR, show_legend=False),
            final,
            bands("study-feasible", lambda ts: quartiles(np.array([t.feasible_share for t in ts])),
                  title="Share of designs that are feasible", ylabel="share", **share),
            bands("study-success", lambda ts: bootstrap(np.array([t.parr_success for t in ts])),
                  title="Within 0.1% of f* (95% interval)", ylabel="probability", **share),
            _profile(results, algorithms),
        ], runs  # fmt: skip


def _final(results: Results, problem: str, algorithms: list[str]) -> tuple[Any, list[Result]]:
    runs = results.select(problem)
    errors = _log(np.array([results.trace(result).error[-1] for result in runs]))
    places = np.array([algorithms.index(result.case.algorithm) for result in runs])
    unsolved = np.isnan(errors)
    heights = np.where(unsolved, np.fmax.reduce(np.append(errors, 0)) + 1, errors)
    layers = []
    for i in np.unique(places):
        least, low, middle, high, most = np.quantile(heights[places == i], [0, 0.25, 0.5, 0.75, 1])
        colour = SERIES[i % len(SERIES)]
        layers.append(
            hv.Rectangles([(i - 0.3, low, i + 0.3, high)]).opts(color=colour, fill_alpha=0.25, line_color=colour)
        )
        whiskers = [(i, least, i, low), (i, high, i, most), (i - 0.3, middle, i + 0.3, middle)]
        layers.append(hv.Segments(whiskers).opts(color=colour, line_width=2))
    table = {
        "x": places + 0.44 * (np.array([r.case.seed % 1000 for r in runs]) * 0.618 % 1 - 0.5),
        "y": heights,
        "seed": [str(result.case.seed) for result in runs],
        "colour": [SERIES[i % len(SERIES)] for i in places],
        "shape": [
            "square" if r.error else "triangle" if none else "circle" for r, none in zip(runs, unsolved, strict=True)
        ],
    }
    dots = hv.Points(table, vdims=["seed", "colour", "shape"])
    dots = dots.opts(
        color="colour", marker="shape", line_color=DARK, size=9, tools=["tap", "hover"], hover_tooltips=["seed"]
    )
    title = "Final errors: click a run to open it" + " (▲ none feasible)" * bool(unsolved.any())
    options: dict[str, Any] = {
        "xticks": list(enumerate(algorithms)),
        "xlim": (-0.6, len(algorithms) - 0.4),
        "xrotation": 20 * (len(algorithms) > 3),
    }
    return finished(
        hv.Overlay([*layers, dots]),
        "study-final",
        title=title,
        xlabel="",
        ylabel=_ERROR,
        show_legend=False,
        padding=0.08,
        **options,
    ), runs


def _profile(results: Results, algorithms: list[str]) -> Any:
    budgets = np.linspace(0, max(t.length / (t.run.problem.d + 1) for t in results.traces()), 200)
    curves = [
        hv.Curve((budgets, results.data_profile(name, budgets)), label=name).opts(
            color=SERIES[i % len(SERIES)], line_dash=DASHES[i % 4], line_width=2.4
        )
        for i, name in enumerate(algorithms)
        if name in results.algorithms
    ]
    labels: dict[str, Any] = {"xlabel": "evaluations / (d + 1)", "ylabel": "share solved to 1e-3"}
    return finished(
        hv.Overlay(curves),
        "study-profile",
        title="Data profile, over all problems",
        ylim=(-0.03, 1.03),
        legend_position="top_left",
        **labels,
    )
