"""The five papers' experiments, and tables that set our results beside the published ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problems import get_problem
from ..problems.catalogue import airfoil
from ..runs.papers import PAPERS
from ..support.checks import integer, one_of
from .case import Case, problem_from
from .measures import Trace, bootstrap, first_time, quartiles
from .results import Results
from .study import MOST_RUNS, Study

Tables = dict[str, list[list[Any]]]


@dataclass(frozen=True)
class Experiment:
    seeds: int  # the paper's count
    cases: Callable[[int], list[Case]]  # for one seed
    report: Callable[[Results], Tables]

    def study(self, seeds: int | None = None) -> Study:
        count = integer(self.seeds if seeds is None else seeds, "seeds", 1, MOST_RUNS // 100)
        return Study.of([case for seed in range(count) for case in self.cases(seed)])


def _median(values: Any) -> float:
    return float(quartiles(np.array(values, dtype=float)).middle)


def _share(flags: Any) -> str:
    return f"{np.mean(flags):.0%}"


def _own_size(paper: str, label: str) -> tuple[int, int]:
    problem = problem_from(label)
    return PAPERS[paper].budget(problem), PAPERS[paper].initial(problem)


# Mean evaluations in Habib's Table II, for egocons and forrester, and in Table III, for egocons.
_TABLE_2 = {
    "shcbc": (45.9, 210.6), "newbranin-5": (192.45, 220), "goldstein-price-c": (56, 220), "gomez3": (34.3, 210.3),
    "sasena": (29.8, 220), "mystery": (63.4, 78.6), "haupt-schwefel": (76.35, 66.9),
}  # fmt: skip
_TABLE_3 = {"newbranin-5": 21.75, "gomez3": 26.66}


def _habib_cases(seed: int) -> list[Case]:
    cases = [Case(name, a, seed, 220, 21, within=0.01) for name in _TABLE_2 for a in ("egocons", "forrester")]
    for name in _TABLE_3:  # Table III has five times as many runs
        reach = 0.01 * float(np.linalg.norm(get_problem(name).box.width))
        cases += [Case(name, "egocons", 5 * seed + k, 100, 10, within=reach) for k in range(5)]
    return cases


def _habib_report(results: Results) -> Tables:
    def needed(name: str, algorithm: str, initial: int) -> list[int]:
        own = [r for r in results.select(name, algorithm) if r.case.initial == initial]
        return [r.case.evaluations if r.error else len(r.run.x) for r in own]

    second: list[list[Any]] = [["problem", "runs", "egocons, paper", "ours", "forrester, paper", "ours"]]
    for name, (egocons, forrester) in _TABLE_2.items():
        a, b = needed(name, "egocons", 21), needed(name, "forrester", 21)
        second.append([name, len(a), egocons, np.mean(a), forrester, np.mean(b)])
    third = [[name, len(n := needed(name, "egocons", 10)), paper, np.mean(n)] for name, paper in _TABLE_3.items()]
    return {
        "Table II: mean evaluations to come within 0.01 of x*": second,
        "Table III: mean evaluations to come within 1% of the diagonal": [["problem", "runs", "paper", "ours"], *third],
    }


def _parr_cases(seed: int) -> list[Case]:
    methods = ("schonlau", "ei-penalty", "mean-penalty")
    return [Case(p, a, seed, *_own_size("parr", p)) for p in ("branin-product", "branin-gomez") for a in methods]


def _parr_report(results: Results) -> Tables:
    def chance(flags: list[Any]) -> str:
        low, middle, high = bootstrap(np.array(flags))
        return f"{middle:.0%} ({low:.0%} to {high:.0%})"

    rows: list[list[Any]] = [["problem", "algorithm", "runs", "within 0.1% of f*", "within 0.01√2 of x*"]]
    for problem in results.problems:
        for algorithm in results.algorithms:
            own = results.traces(problem, algorithm)
            near = [t.distance(unit=True)[-1] <= 0.01 * math.sqrt(2) for t in own]
            rows.append([problem, algorithm, len(own), chance([t.parr_success[-1] for t in own]), chance(near)])
    return {"Probability of success at the paper's budget, with its 95% bootstrap interval": rows}


_SUITE = ("g02", "g03mod", "g05mod", "g06", "g08", "g11mod", "g15mod", "g24", "sphere4")
_RIVALS = ("socu", "socu-no-pc", "schonlau", "sacobra")
_NOISY = tuple(f"{name}:noise=0.01" for name in _RIVALS[:3])
_WEDGES = tuple(f"sphere4:phi={phi}" for phi in (0.02, 0.1, 1.5))


def _bagheri_cases(seed: int) -> list[Case]:
    pairs = [(p, a) for p in _SUITE for a in (*_RIVALS, *_NOISY)]
    pairs += [(p, a) for p in _WEDGES for a in ("socu", "schonlau", _NOISY[0], _NOISY[2])]
    pairs += [("airfoil", a) for a in ("socu", "schonlau", "sacobra") if airfoil.installed()]
    # At 1e-7 a run is down to the constraints' tolerance, and has nothing more to show.
    return [Case(p, a, seed, *_own_size("bagheri", p), solved=1e-7) for p, a in pairs]


def _bagheri_report(results: Results) -> Tables:
    def outcome(traces: list[Trace]) -> str:
        needed = _median([first_time(t.solved(1e-5)) for t in traces])
        return f"{needed:g}" if math.isfinite(needed) else f"({_median([t.error[-1] for t in traces]):.1e})"

    def errors(problems: Any, algorithms: Any) -> list[list[Any]]:
        rows = [[p, *(outcome(results.traces(p, a)) for a in algorithms)] for p in problems]
        return [["problem", *algorithms], *rows]

    suite, budgets = Results(r for r in results if r.case.problem in _SUITE), np.array([5, 7, 10, 15, 20, 34])
    profile: list[list[Any]] = [["algorithm", "solved to", *(f"{b}(d+1)" for b in budgets[:-1]), "100 evaluations"]]
    for tolerance in (1e-3, 1e-5):
        profile += [
            [a, f"{tolerance:.0e}", *map(_share, suite.data_profile(a, budgets, tolerance))] for a in suite.algorithms
        ]
    tables = {
        "Data profile of the suite": profile,
        "Median evaluations to solve to 1e-5, or in brackets the median final error": errors(
            _SUITE, (*_RIVALS, *_NOISY)
        ),
        "The same for Sphere4's angle": errors(
            (*_WEDGES[:2], "sphere4", _WEDGES[2]), ("socu", "schonlau", _NOISY[0], _NOISY[2])
        ),
    }
    if wing := Results(results.select("airfoil")):
        drags = [[a, 1e4 * _median([t.best[-1] for t in wing.traces(None, a)])] for a in wing.algorithms]
        tables["Airfoil"] = [["algorithm", "median drag, counts"], *drags]
        tables["Airfoil: paired tests"] = wing.comparisons()
    return tables


_KRIGING_GRAD = {
    "branin": 0.39789, "two-spring": -41.808, "venter-noise": 1029.7,
    "wood": 4.63, "hartman6-log": -1.199, "box-design": 11.98,
}  # fmt: skip


def _sekishiro_cases(seed: int) -> list[Case]:
    cases = []
    for name in _KRIGING_GRAD:
        warp, constrained = ":transform=log" * (name == "wood"), get_problem(name).n_constraints
        methods = [f"kriging-grad{warp}", ("schonlau" if constrained else "ego") + warp, "rsa"]
        budget, initial = _own_size("sekishiro", name)
        cases += [Case(name, a, seed, budget, initial) for a in methods]
        cases.append(Case(name, "slsqp" if constrained else "bfgs", seed, budget, 1))
    return cases


def _sekishiro_report(results: Results) -> Tables:
    rows: list[list[Any]] = [
        ["problem", "evaluations", "f*", "paper", "kriging-grad", "runs as good", "EI alone", "rsa", "gradient"]
    ]
    for name, published in _KRIGING_GRAD.items():
        groups = [own for a in results.algorithms if (own := results.traces(name, a))]
        order = {"kriging-grad": 0, "ego": 1, "schonlau": 1, "rsa": 2}
        groups.sort(key=lambda own: order.get(own[0].run.algorithm, 3))
        finals = [[t.best[-1] for t in own] for own in groups]
        f_opt, medians = groups[0][0].f_opt, [f"{_median(values):.6g}" for values in finals]
        as_good = _share(np.array(finals[0]) <= max(published, f_opt + 1e-5 * abs(f_opt)))
        rows.append([name, groups[0][0].length, f"{f_opt:.6g}", str(published), medians[0], as_good, *medians[1:]])
    return {"Median f at the paper's count of evaluations": rows}


_FUNCTIONS = ("rosenbrock", "styblinski-tang", "rastrigin-mod")
_BATCHES = ("ego", *(f"{a}:batch={q}" for q in (3, 10) for a in ("simple-ego-exploit", "simple-ego-explore", "ego-mo")))
_SEARCHES = ("ego:search=de", "ego:search=two-step-de")


def _grobler_cases(seed: int) -> list[Case]:
    cases = [Case(p, a, seed, 130, 10, solved=1e-6) for p in _FUNCTIONS for a in _BATCHES]
    cases += [Case("rastrigin-mod:d=3", a, seed, 480, 32) for a in _SEARCHES]
    return [*cases, Case("rastrigin-mod", _SEARCHES[0], seed, 54, 10)]


def _grobler_report(results: Results) -> Tables:
    hits: dict[str, list[bool]] = {"de": [], "two-step-de": [], "fast": []}
    for result in results.select("rastrigin-mod", _SEARCHES[0]):
        steps = {name: result.run.copy().branch(search=name).ask() for name in hits}
        scores = {name: step.score(step.designs)[0] for name, step in steps.items()}
        for name, score in scores.items():
            hits[name].append(score >= max(scores.values()) - 0.1)
    late = [[a, np.mean([t.normalised_error[-1] for t in results.traces("rastrigin-mod:d=3", a)])] for a in _SEARCHES]

    def cost(trace: Trace) -> tuple[float, float]:
        evaluations = first_time(trace.normalised_error <= -5)
        return evaluations, trace.steps[int(evaluations) - 1] if math.isfinite(evaluations) else math.inf

    batches: list[list[Any]] = [["algorithm", *_FUNCTIONS]]
    for algorithm in _BATCHES:
        costs = [np.array([cost(t) for t in results.traces(p, algorithm)]) for p in _FUNCTIONS]
        batches.append([algorithm, *(f"{_median(c[:, 1]):g} / {_median(c[:, 0]):g}" for c in costs)])
    return {
        "After 44 steps on rastrigin-mod: runs in which the maximiser finds the highest EI": [
            ["search", "found", "runs"], *([name, sum(flags), len(flags)] for name, flags in hits.items())
        ],
        "3D rastrigin-mod after 480 evaluations": [["algorithm", "mean log10 normalised error"], *late],
        "Median steps / evaluations to a normalised error of 1e-5, in 2D": batches,
    }  # fmt: skip


EXPERIMENTS = {
    "bagheri": Experiment(30, _bagheri_cases, _bagheri_report),
    "grobler": Experiment(20, _grobler_cases, _grobler_report),
    "habib": Experiment(20, _habib_cases, _habib_report),
    "parr": Experiment(100, _parr_cases, _parr_report),
    "sekishiro": Experiment(20, _sekishiro_cases, _sekishiro_report),
}


def get_experiment(name: str) -> Experiment:
    return EXPERIMENTS[one_of(name, EXPERIMENTS, "paper")]
