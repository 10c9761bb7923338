"""Habib, Singh and Ray 2016: the evaluations that `egocons` and `forrester` need to come near the optimum."""

from itertools import product

import numpy as np

from ...drawing import Drawing, draw
from ...problems import get_problem
from ..case import Case, FinishedCase
from ..measures import wilson
from ..results import Results, Table
from .experiment import Experiment, Tables

# Mean evaluations in Table II, for egocons and forrester, and in Table III, for egocons.
_TABLE_2 = {
    "shcbc": (45.9, 210.6), "newbranin-5": (192.45, 220), "goldstein-price-c": (56, 220), "gomez3": (34.3, 210.3),
    "sasena": (29.8, 220), "mystery": (63.4, 78.6), "haupt-schwefel": (76.35, 66.9),
}  # fmt: skip
_TABLE_3 = {"newbranin-5": 21.75, "gomez3": 26.66}
_METHODS = ("egocons", "forrester")
_OWN = "egocons:paper=habib"
_TABLE_2_BUDGET = 220
_TABLE_2_INITIAL = 21
_TABLE_3_BUDGET = 100
_TABLE_3_INITIAL = 10


def _table_3_case(name: str, algorithm: str, seed: int) -> Case:
    diagonal = float(np.linalg.norm(get_problem(name).space.width))
    return Case(name, algorithm, seed, _TABLE_3_BUDGET, _TABLE_3_INITIAL, within=0.01 * diagonal)


def _cases(seed: int) -> list[Case]:
    cases = []
    for name, method in product(_TABLE_2, _METHODS):
        cases.append(Case(name, method, seed, _TABLE_2_BUDGET, _TABLE_2_INITIAL, within=0.01))
    for name, repeat in product(_TABLE_3, range(5)):  # Table III has five times as many runs
        cases.append(_table_3_case(name, "egocons", 5 * seed + repeat))
    return cases


def _own_cases(seed: int) -> list[Case]:
    return [_table_3_case(name, algorithm, seed) for name, algorithm in product(_TABLE_3, (_OWN, "egocons"))]


def _runs(results: Results, name: str | None, algorithm: str, initial: int) -> list[FinishedCase]:
    """The runs of one table, which its initial size tells from those of the other."""
    return [result for result in results.select(name, algorithm) if result.case.initial == initial]


def _needed(results: list[FinishedCase]) -> float:
    """The mean number of evaluations. A run that failed counts with its whole budget."""
    if not results:
        return np.nan
    counts = [result.case.evaluations if result.error else len(result.run.x) for result in results]
    return float(np.mean(counts))


def _report(results: Results) -> Tables:
    second: Table = [["problem", "runs", "egocons, paper", "ours", "forrester, paper", "ours"]]
    for name, (egocons, forrester) in _TABLE_2.items():
        by_egocons = _runs(results, name, "egocons", _TABLE_2_INITIAL)
        by_forrester = _runs(results, name, "forrester", _TABLE_2_INITIAL)
        second.append([name, len(by_egocons), egocons, _needed(by_egocons), forrester, _needed(by_forrester)])
    third: Table = [["problem", "runs", "paper", "ours"]]
    for name, published in _TABLE_3.items():
        runs = _runs(results, name, "egocons", _TABLE_3_INITIAL)
        third.append([name, len(runs), published, _needed(runs)])
    return {
        "Table II: mean evaluations to come within 0.01 of x*": second,
        "Table III: mean evaluations to come within 1% of the diagonal": third,
    }


def _own_report(results: Results) -> Tables:
    rows: Table = [["problem", "runs", "paper", "its genetic algorithm", "our maximiser"]]
    for name, published in _TABLE_3.items():
        own = results.select(name, _OWN)
        ours = results.select(name, "egocons")
        rows.append([name, len(own), published, _needed(own), _needed(ours)])
    return {"Table III: mean evaluations to come within 1% of the diagonal": rows}


def _charts(results: Results) -> list[Drawing]:
    """The share of Table II's runs that have come near the optimum, against evaluations."""
    curves = {}
    for method in _METHODS:
        runs = _runs(results, None, method, _TABLE_2_INITIAL)
        if runs:
            curves[method] = wilson([results.trace(run).distance() <= 0.01 for run in runs])
    evaluations = np.arange(1.0, max(result.case.evaluations for result in results) + 1)
    return [draw.bands("Table II's seven problems", "evaluations", "share within 0.01 of x*", evaluations, curves)]


EXPERIMENT = Experiment(seeds=20, cases=_cases, report=_report, charts=_charts)
# A small one, with the paper's own model and maximiser.
OWN = Experiment(seeds=10, cases=_own_cases, report=_own_report)
