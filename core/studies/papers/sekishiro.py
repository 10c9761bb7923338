"""Sekishiro, Venter and Balabanov 2006: `kriging-grad` at the budgets of their runs, beside simpler methods."""

from dataclasses import replace
from itertools import product

import numpy as np

from ...drawing import Drawing, draw
from ...problems import get_problem
from ..case import Case
from ..measures import Spread, Trace, quartiles
from ..results import Results, Table
from .experiment import Experiment, Tables, median, papers_case, success_rate

# The f that each of their runs ended with.
_PUBLISHED = {
    "branin": 0.39789, "two-spring": -41.808, "venter-noise": 1029.7,
    "wood": 4.63, "hartman6-log": -1.199, "box-design": 11.98,
}  # fmt: skip
_OWN_PROBLEMS = ("branin", "two-spring", "venter-noise")
_OWN = "kriging-grad:paper=sekishiro"


def _methods(name: str) -> dict[str, str]:
    """The label of each method on this problem, by its heading in the table."""
    warp = ":transform=log" if name == "wood" else ""  # as in the paper
    constrained = get_problem(name).n_constraints > 0
    return {
        "kriging-grad": f"kriging-grad{warp}",
        "EI alone": f"schonlau{warp}" if constrained else f"ego{warp}",
        "rsa": "rsa",
        "gradient": "slsqp" if constrained else "bfgs",
    }


def _cases(seed: int) -> list[Case]:
    cases = []
    for name in _PUBLISHED:
        for heading, label in _methods(name).items():
            case = papers_case("sekishiro", name, label, seed)
            if heading == "gradient":  # it needs only a point to start from
                case = replace(case, initial=1)
            cases.append(case)
    return cases


def _own_cases(seed: int) -> list[Case]:
    pairs = product(_OWN_PROBLEMS, (_OWN, "kriging-grad"))
    return [papers_case("sekishiro", name, label, seed) for name, label in pairs]


def _median_f(traces: list[Trace]) -> str:
    return f"{median([trace.best[-1] for trace in traces]):.6g}"


def _as_good(name: str, traces: list[Trace]) -> str:
    """The share of runs that match the paper, or f* to 1e-5."""
    successes = []
    for trace in traces:
        nearly_optimal = trace.f_opt + 1e-5 * abs(trace.f_opt)
        successes.append(trace.best[-1] <= max(_PUBLISHED[name], nearly_optimal))
    return success_rate(successes)


def _report(results: Results) -> Tables:
    rows: Table = [["problem", "evaluations", "runs", "f*", "paper", "runs as good", *_methods("branin")]]
    for name in results.problems:
        by_method = {heading: results.traces(name, label) for heading, label in _methods(name).items()}
        theirs = by_method["kriging-grad"]
        any_trace = results.traces(name)[0]
        facts = [name, any_trace.length, len(theirs), f"{any_trace.f_opt:.6g}", str(_PUBLISHED[name])]
        rows.append([*facts, _as_good(name, theirs), *map(_median_f, by_method.values())])
    return {"Median f at the paper's count of evaluations": rows}


def _own_report(results: Results) -> Tables:
    rows: Table = [["problem", "runs", "paper", "its swarm", "runs as good", "our maximiser", "runs as good"]]
    for name in results.problems:
        own = results.traces(name, _OWN)
        ours = results.traces(name, "kriging-grad")
        facts = [name, len(own), str(_PUBLISHED[name])]
        rows.append([*facts, _median_f(own), _as_good(name, own), _median_f(ours), _as_good(name, ours)])
    return {"Median f of kriging-grad at the paper's count of evaluations": rows}


def _charts(results: Results) -> list[Drawing]:
    """The quartiles of the error against evaluations, on each problem."""
    charts = []
    for name in results.problems:
        curves = {}
        for heading, label in _methods(name).items():
            traces = results.traces(name, label)
            if traces:
                errors = quartiles(np.array([trace.error for trace in traces]))
                curves[heading] = Spread(*np.log10(np.maximum(errors, 1e-8)))
        evaluations = np.arange(1.0, results.traces(name)[0].length + 1)
        charts.append(draw.bands(name, "evaluations", "log₁₀ error", evaluations, curves))
    return charts


EXPERIMENT = Experiment(seeds=20, cases=_cases, report=_report, charts=_charts)
# A small one, with the paper's own model and maximiser.
OWN = Experiment(seeds=5, cases=_own_cases, report=_own_report)
