"""Sekishiro: `kriging-grad` at the evaluations of the paper's single runs, beside simpler methods."""

import numpy as np

from ...problems import get_problem
from ..case import Case
from ..measures import Band, Trace, quartiles, share_text, wilson
from ..results import Results
from .experiment import Chart, Experiment, Table, Tables, median, own_size

_PUBLISHED = {
    "branin": 0.39789, "two-spring": -41.808, "venter-noise": 1029.7,
    "wood": 4.63, "hartman6-log": -1.199, "box-design": 11.98,
}  # fmt: skip
_OWN_PROBLEMS = ("branin", "two-spring", "venter-noise")
_OWN = "kriging-grad:paper=sekishiro"


def _methods(name: str) -> dict[str, str]:
    """Their labels on this problem, by their headings."""
    warp, constrained = ":transform=log" if name == "wood" else "", get_problem(name).n_constraints
    return {
        "kriging-grad": f"kriging-grad{warp}",
        "EI alone": f"schonlau{warp}" if constrained else f"ego{warp}",
        "rsa": "rsa",
        "gradient": "slsqp" if constrained else "bfgs",
    }


def _cases(seed: int) -> list[Case]:
    cases = []
    for name in _PUBLISHED:
        budget, initial = own_size("sekishiro", name)
        for heading, label in _methods(name).items():
            cases.append(Case(name, label, seed, budget, 1 if heading == "gradient" else initial))
    return cases


def _own_cases(seed: int) -> list[Case]:
    labels = (_OWN, "kriging-grad")
    return [Case(name, label, seed, *own_size("sekishiro", name)) for name in _OWN_PROBLEMS for label in labels]


def _median_f(traces: list[Trace]) -> str:
    return f"{median([trace.best[-1] for trace in traces]):.6g}"


def _as_good(name: str, traces: list[Trace]) -> str:
    """The share of runs that match the paper, or f* to 1e-5."""
    return share_text(
        wilson(np.array([t.best[-1] <= max(_PUBLISHED[name], t.f_opt + 1e-5 * abs(t.f_opt)) for t in traces]))
    )


def _report(results: Results) -> Tables:
    rows: Table = [["problem", "evaluations", "runs", "f*", "paper", "runs as good", *_methods("branin")]]
    for name in results.problems:
        groups, one = [results.traces(name, label) for label in _methods(name).values()], results.traces(name)[0]
        head = [name, one.length, len(groups[0]), f"{one.f_opt:.6g}", str(_PUBLISHED[name])]
        rows.append([*head, _as_good(name, groups[0]), *map(_median_f, groups)])
    return {"Median f at the paper's count of evaluations": rows}


def _own_report(results: Results) -> Tables:
    rows: Table = [["problem", "runs", "paper", "its swarm", "runs as good", "our maximiser", "runs as good"]]
    for name in results.problems:
        own, ours = (results.traces(name, label) for label in (_OWN, "kriging-grad"))
        outcomes = [text for traces in (own, ours) for text in (_median_f(traces), _as_good(name, traces))]
        rows.append([name, len(own), str(_PUBLISHED[name]), *outcomes])
    return {"Median f of kriging-grad at the paper's count of evaluations": rows}


def _charts(results: Results) -> list[Chart]:
    charts = []
    for name in results.problems:
        curves = {
            heading: Band(*np.log10(np.maximum(quartiles(np.array([trace.error for trace in traces])), 1e-8)))
            for heading, label in _methods(name).items()
            if (traces := results.traces(name, label))
        }
        charts.append(
            Chart(name, "evaluations", "log₁₀ error", np.arange(1.0, results.traces(name)[0].length + 1), curves)
        )
    return charts


EXPERIMENT = Experiment(20, _cases, _report, _charts)
OWN = Experiment(5, _own_cases, _own_report)
