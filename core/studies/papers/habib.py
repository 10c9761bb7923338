"""Habib: the evaluations that `egocons` and `forrester` need to come near the optimum."""

import numpy as np

from ...problems import get_problem
from ..case import Case, Result
from ..measures import wilson
from ..results import Results
from .experiment import Chart, Experiment, Table, Tables

# Mean evaluations in Table II, for egocons and forrester, and in Table III, for egocons.
_TABLE_2 = {
    "shcbc": (45.9, 210.6), "newbranin-5": (192.45, 220), "goldstein-price-c": (56, 220), "gomez3": (34.3, 210.3),
    "sasena": (29.8, 220), "mystery": (63.4, 78.6), "haupt-schwefel": (76.35, 66.9),
}  # fmt: skip
_TABLE_3 = {"newbranin-5": 21.75, "gomez3": 26.66}
_METHODS = ("egocons", "forrester")
_OWN = "egocons:paper=habib"
_CAP = 220


def _table_3_case(name: str, algorithm: str, seed: int) -> Case:
    return Case(name, algorithm, seed, 100, 10, within=0.01 * float(np.linalg.norm(get_problem(name).box.width)))


def _cases(seed: int) -> list[Case]:
    cases = [Case(name, method, seed, _CAP, 21, within=0.01) for name in _TABLE_2 for method in _METHODS]
    # Table III has five times as many runs.
    return cases + [_table_3_case(name, "egocons", 5 * seed + k) for name in _TABLE_3 for k in range(5)]


def _own_cases(seed: int) -> list[Case]:
    return [_table_3_case(name, algorithm, seed) for name in _TABLE_3 for algorithm in (_OWN, "egocons")]


def _runs(results: Results, name: str | None, algorithm: str, initial: int) -> list[Result]:
    return [result for result in results.select(name, algorithm) if result.case.initial == initial]


def _needed(runs: list[Result]) -> float:
    return float(np.mean([r.case.evaluations if r.error else len(r.run.x) for r in runs])) if runs else np.nan


def _report(results: Results) -> Tables:
    second: Table = [["problem", "runs", "egocons, paper", "ours", "forrester, paper", "ours"]]
    for name, (egocons, forrester) in _TABLE_2.items():
        first, other = (_runs(results, name, method, 21) for method in _METHODS)
        second.append([name, len(first), egocons, _needed(first), forrester, _needed(other)])
    third: Table = [["problem", "runs", "paper", "ours"]]
    for name, published in _TABLE_3.items():
        runs = _runs(results, name, "egocons", 10)
        third.append([name, len(runs), published, _needed(runs)])
    return {
        "Table II: mean evaluations to come within 0.01 of x*": second,
        "Table III: mean evaluations to come within 1% of the diagonal": third,
    }


def _own_report(results: Results) -> Tables:
    rows: Table = [["problem", "runs", "paper", "its genetic algorithm", "our maximiser"]]
    for name, published in _TABLE_3.items():
        own, ours = (results.select(name, algorithm) for algorithm in (_OWN, "egocons"))
        rows.append([name, len(own), published, _needed(own), _needed(ours)])
    return {"Table III: mean evaluations to come within 1% of the diagonal": rows}


def _charts(results: Results) -> list[Chart]:
    curves = {
        method: wilson(np.array([results.trace(run).distance() <= 0.01 for run in runs]))
        for method in _METHODS
        if (runs := _runs(results, None, method, 21))
    }
    evaluations = np.arange(1.0, max(result.case.evaluations for result in results) + 1)
    return [Chart("Table II's seven problems", "evaluations", "share within 0.01 of x*", evaluations, curves)]


EXPERIMENT = Experiment(20, _cases, _report, _charts)
OWN = Experiment(10, _own_cases, _own_report)
