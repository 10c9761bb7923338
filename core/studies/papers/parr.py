"""Parr: the probability of success of three ways to handle a constraint."""

import math

import numpy as np

from ..case import Case
from ..measures import share_text, wilson
from ..results import Results
from .experiment import Chart, Experiment, Table, Tables, own_size

_PROBLEMS = ("branin-product", "branin-gomez")
_METHODS = ("schonlau", "ei-penalty", "mean-penalty")


def _cases(seed: int) -> list[Case]:
    return [Case(name, method, seed, *own_size("parr", name)) for name in _PROBLEMS for method in _METHODS]


def _own_cases(seed: int) -> list[Case]:
    labels = [method + settings for method in _METHODS[:2] for settings in (":paper=parr", "")]
    return [Case("branin-gomez", label, seed, *own_size("parr", "branin-gomez"), solved=1e-3) for label in labels]


def _report(results: Results) -> Tables:
    rows: Table = [["problem", "algorithm", "runs", "within 0.1% of f*", "within 0.01√2 of x*"]]
    for problem, algorithm, traces in results.groups():
        low = [trace.parr_success[-1] for trace in traces]
        near = [trace.distance(unit=True)[-1] <= 0.01 * math.sqrt(2) for trace in traces]
        rows.append([problem, algorithm, len(traces), *(share_text(wilson(np.array(flags))) for flags in (low, near))])
    return {"Probability of success at the paper's budget": rows}


def _own_report(results: Results) -> Tables:
    """A run ends at its first success, so only the first measure holds."""
    return {title: [row[:4] for row in rows] for title, rows in _report(results).items()}


def _charts(results: Results) -> list[Chart]:
    charts = []
    for problem in results.problems:
        curves = {a: wilson(np.array([t.parr_success for t in traces])) for _, a, traces in results.groups(problem)}
        evaluations = np.arange(1.0, results.traces(problem)[0].length + 1)
        charts.append(Chart(problem, "evaluations", "probability of being within 0.1% of f*", evaluations, curves))
    return charts


EXPERIMENT = Experiment(100, _cases, _report, _charts)
OWN = Experiment(12, _own_cases, _own_report)
