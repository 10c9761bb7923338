"""Parr et al. 2010: the probability of success of three ways to handle a constraint."""

import math
from itertools import product

import numpy as np

from ...drawing import Drawing, draw
from ..case import Case
from ..measures import wilson
from ..results import Results, Table
from .experiment import Experiment, Tables, papers_case, success_rate

_PROBLEMS = ("branin-product", "branin-gomez")
_METHODS = ("schonlau", "ei-penalty", "mean-penalty")


def _cases(seed: int) -> list[Case]:
    return [papers_case("parr", problem, method, seed) for problem, method in product(_PROBLEMS, _METHODS)]


def _own_cases(seed: int) -> list[Case]:
    labels = ("schonlau:paper=parr", "schonlau", "ei-penalty:paper=parr", "ei-penalty")
    return [papers_case("parr", "branin-gomez", label, seed, solved=1e-3) for label in labels]


def _report(results: Results) -> Tables:
    rows: Table = [["problem", "algorithm", "runs", "within 0.1% of f*", "within 0.01√2 of x*"]]
    for problem, algorithm, traces in results.groups():
        low = [trace.parr_success[-1] for trace in traces]
        near = [trace.distance(unit=True)[-1] <= 0.01 * math.sqrt(2) for trace in traces]
        rows.append([problem, algorithm, len(traces), success_rate(low), success_rate(near)])
    return {"Probability of success at the paper's budget": rows}


def _own_report(results: Results) -> Tables:
    """A run ends at its first success, so only the first measure holds."""
    tables = _report(results)
    for rows in tables.values():
        for row in rows:
            row.pop()
    return tables


def _charts(results: Results) -> list[Drawing]:
    """The probability of success against evaluations, on each problem."""
    charts = []
    for problem in results.problems:
        curves = {}
        for _, algorithm, traces in results.groups(problem):
            curves[algorithm] = wilson([trace.parr_success for trace in traces])
        evaluations = np.arange(1.0, results.traces(problem)[0].length + 1)
        charts.append(draw.bands(problem, "evaluations", "probability of being within 0.1% of f*", evaluations, curves))
    return charts


EXPERIMENT = Experiment(seeds=100, cases=_cases, report=_report, charts=_charts)
# A small one, with the paper's own model and maximiser.
OWN = Experiment(seeds=12, cases=_own_cases, report=_own_report)
