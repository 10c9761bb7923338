"""Bagheri 2020, chapter 5: SOCU beside its rivals.

The chapter gives its models a noise variance of 0.01, and can be read as meaning every model or only that of f.
The experiment runs both readings.
"""

from collections import Counter
from itertools import product

import numpy as np
import scipy

from ...drawing import Drawing, draw
from ...problems.catalogue import airfoil
from ..case import Case
from ..measures import Trace, bootstrap, first_time, share_text, wilson
from ..results import Results, Table
from .experiment import Experiment, Tables, median, papers_case, success_rate

SOLVED = 1e-3  # ours: the chapter does not state its threshold
_SUITE = ("g02", "g03mod", "g05mod", "g06", "g08", "g11mod", "g15mod", "g24", "sphere4")
_CREDITED = ("g02", "g03mod", "g06", "g24")  # where the chapter says that plugin control helps
_WEDGES = ("sphere4:phi=0.1", "sphere4:phi=1.5")
_METHODS = ("socu", "socu-no-pc", "schonlau")
_EVERY_MODEL = ":paper=bagheri:search=fast"
_F_ALONE = f"{_EVERY_MODEL}:constraint_noise=0"
_READINGS = {"noise on every model": _EVERY_MODEL, "noise on f alone": _F_ALONE}
_OWN = "socu:paper=bagheri:constraint_noise=0"
_LAST = 20  # designs that show how a run ends
_NOISE_SIGMA = 0.1  # the root of that noise variance
_BASIN = 0.05  # of the box, round an optimum


def _case(problem: str, algorithm: str, seed: int) -> Case:
    """A run ends once it is solved, unless its final error and its feasible share are reported."""
    whole = problem in _CREDITED and algorithm in (f"socu{_EVERY_MODEL}", f"socu-no-pc{_EVERY_MODEL}")
    return papers_case("bagheri", problem, algorithm, seed, solved=None if whole else SOLVED)


def _cases(seed: int) -> list[Case]:
    labels = [method + reading for reading, method in product(_READINGS.values(), _METHODS)]
    cases = []
    for problem, label in product(_SUITE, (*labels, "sacobra", "socu")):
        cases.append(_case(problem, label, seed))
    for problem, label in product(_WEDGES, labels):
        if "no-pc" not in label:
            cases.append(_case(problem, label, seed))
    if airfoil.installed():
        for label in ("socu", "schonlau", "sacobra"):
            cases.append(papers_case("bagheri", "airfoil", label, seed, solved=1e-7))
    return cases


def _own_cases(seed: int) -> list[Case]:
    return [_case(problem, label, seed) for problem, label in product(_SUITE, (_OWN, f"socu{_F_ALONE}"))]


def _labels(reading: str) -> dict[str, str]:
    """The label of SOCU and of each rival under one reading. SACOBRA has no Kriging model, so it needs no reading."""
    labels = {method: method + reading for method in _METHODS}
    return labels | {"sacobra": "sacobra"}


def _suite(results: Results) -> Results:
    return Results(result for result in results if result.case.problem in _SUITE)


def _is_solved(trace: Trace) -> bool:
    return bool(trace.solved(SOLVED)[-1])


def _solved(traces: list[Trace]) -> str:
    return success_rate([_is_solved(trace) for trace in traces])


def _lead(pairs: list[tuple[Trace, Trace]]) -> str:
    """By how many percentage points the first of each pair solves more runs, with a paired bootstrap's interval."""
    if not pairs:
        return ""
    differences = [100.0 * (_is_solved(first) - _is_solved(second)) for first, second in pairs]
    low, middle, high = bootstrap(np.array(differences))
    return f"{middle:+.0f} ({low:+.0f} to {high:+.0f})"


def _standing(trace: Trace) -> tuple[float, float]:
    """Lower is better: to be solved sooner, or else to end with an error that is lower in its first two digits."""
    if _is_solved(trace):
        return first_time(trace.solved(SOLVED)), 0.0
    return np.inf, float(f"{trace.error[-1]:.2g}")


def _score(pairs: list[tuple[Trace, Trace]]) -> str:
    """The wins and losses of the first of each pair, as in "21:7*". The star is p < 0.05 by the sign test."""
    wins = sum(_standing(first) < _standing(second) for first, second in pairs)
    losses = sum(_standing(first) > _standing(second) for first, second in pairs)
    if wins + losses > 0 and scipy.stats.binomtest(wins, wins + losses).pvalue < 0.05:
        return f"{wins}:{losses}*"
    return f"{wins}:{losses}"


def _ending(trace: Trace) -> str:
    """Where a run that is not solved spent its last evaluations."""
    data = trace.run.data
    just_outside = ~data.feasible[-_LAST:] & (data.g[-_LAST:].max(axis=1) < _NOISE_SIGMA)
    if just_outside.mean() >= 0.75:
        return "stalled outside"
    if trace.distance(unit=True)[-1] <= _BASIN:
        return "near the optimum"
    return "elsewhere"


def _overall(suite: Results) -> Table:
    """The share of all runs that each method solves."""
    rows: Table = [["model", "algorithm", "runs", "solved", "socu's lead, points"]]
    for name, reading in _READINGS.items():
        for method, label in _labels(reading).items():
            traces = suite.traces(None, label)
            lead = "" if method == "socu" else _lead(suite.pairs(f"socu{reading}", label))
            rows.append([name, method, len(traces), _solved(traces), lead])
    default = suite.traces(None, "socu")
    rows.append(["our default", "socu", len(default), _solved(default), ""])
    return rows


def _by_problem(results: Results, reading: str) -> Table:
    """SOCU against each rival on each problem, and how its unsolved runs end."""
    rivals = _labels(reading)
    socu = rivals.pop("socu")
    rows: Table = [["problem", "runs", "socu solves", *(f"against {name}" for name in rivals), "its unsolved runs end"]]
    for problem in (*_SUITE, *_WEDGES):
        traces = results.traces(problem, socu)
        if not traces:
            continue
        scores = [_score(results.pairs(socu, label, problem)) for label in rivals.values()]
        endings = Counter(_ending(trace) for trace in traces if not _is_solved(trace))
        in_words = ", ".join(f"{count} {ending}" for ending, count in endings.most_common())
        rows.append([problem, len(traces), _solved(traces), *scores, in_words])
    return rows


def _plugin_control(results: Results) -> Table:
    """Runs without and with plugin control, on the problems where the chapter says that it helps."""
    plain = f"socu-no-pc{_EVERY_MODEL}"
    controlled = f"socu{_EVERY_MODEL}"
    rows: Table = [["problem", "runs", "feasible, without", "with", "median error, without", "with", "Wilcoxon p"]]
    for problem in _CREDITED:
        pairs = results.pairs(plain, controlled, problem)
        if not pairs:
            continue
        shares = []
        errors = []
        for traces in zip(*pairs, strict=True):  # without, and then with
            feasible = np.array([trace.new_feasible_share for trace in traces])
            shares.append(share_text(bootstrap(feasible)))
            errors.append(f"{median([trace.error[-1] for trace in traces]):.2g}")
        test = results.compare(plain, controlled, problem)
        rows.append([problem, len(pairs), *shares, *errors, f"{test.p:.1g}"])
    return rows


def _airfoil(results: Results) -> Table:
    """The drag that each method ends with. A count is 1e-4 of the drag coefficient."""
    rows: Table = [["algorithm", "runs", "median drag, counts"]]
    for _, algorithm, traces in results.groups("airfoil"):
        rows.append([algorithm, len(traces), 1e4 * median([trace.best[-1] for trace in traces])])
    return rows


def _report(results: Results) -> Tables:
    tables = {"Solved to 1e-3 in 100 evaluations": _overall(_suite(results))}
    for name, reading in _READINGS.items():
        tables[f"By problem, with {name}"] = _by_problem(results, reading)
    title = "New designs and final errors without and with plugin control, with noise on every model"
    tables[title] = _plugin_control(results)
    if "airfoil" in results.problems:
        tables["Airfoil"] = _airfoil(results)
    return tables


def _own_report(results: Results) -> Tables:
    rows: Table = [["maximiser", "runs", "solved", "not always solved"]]
    for name, label in {"annealing": _OWN, "fast": f"socu{_F_ALONE}"}.items():
        traces = results.traces(None, label)
        missed = Counter(trace.run.problem.name for trace in traces if not _is_solved(trace))
        in_words = ", ".join(f"{problem} ({count} missed)" for problem, count in missed.items())
        rows.append([name, len(traces), _solved(traces), in_words])
    return {"socu with noise on f alone, solved to 1e-3": rows}


def _charts(results: Results) -> list[Drawing]:
    """The data profile of the chapter's Figure 5.9, under each reading."""
    suite = _suite(results)
    budgets = np.linspace(0, 100 / 3, 101)
    charts = []
    for name, reading in _READINGS.items():
        curves = {}
        for method, label in _labels(reading).items():
            costs = np.array([trace.cost_to_solve(SOLVED) for trace in suite.traces(None, label)])
            if len(costs):
                curves[method] = wilson(costs[:, None] <= budgets)
        charts.append(draw.bands(name.capitalize(), "evaluations / (d + 1)", "share solved to 1e-3", budgets, curves))
    return charts


EXPERIMENT = Experiment(seeds=30, cases=_cases, report=_report, charts=_charts)
# A small one, with the paper's own model and maximiser.
OWN = Experiment(seeds=3, cases=_own_cases, report=_own_report)
