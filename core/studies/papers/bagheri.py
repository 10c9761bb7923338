"""Bagheri: SOCU beside its rivals, under both readings of where the chapter's noise variance goes."""

from collections import Counter

import numpy as np
from scipy.stats import binomtest

from ...problems.catalogue import airfoil
from ..case import Case
from ..measures import Trace, bootstrap, first_time, share_text, wilson
from ..results import Results
from .experiment import Chart, Experiment, Table, Tables, median, own_size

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
_NOISE_SIGMA = 0.1
_BASIN = 0.05  # of the box, round an optimum


def _case(problem: str, algorithm: str, seed: int) -> Case:
    """A run ends once it is solved, unless its final error and its feasible share are reported."""
    whole = problem in _CREDITED and algorithm in (f"socu{_EVERY_MODEL}", f"socu-no-pc{_EVERY_MODEL}")
    return Case(problem, algorithm, seed, *own_size("bagheri", problem), solved=None if whole else SOLVED)


def _cases(seed: int) -> list[Case]:
    labels = [method + reading for reading in _READINGS.values() for method in _METHODS]
    cases = [_case(problem, label, seed) for problem in _SUITE for label in (*labels, "sacobra", "socu")]
    cases += [_case(problem, label, seed) for problem in _WEDGES for label in labels if "no-pc" not in label]
    if airfoil.installed():
        size = own_size("bagheri", "airfoil")
        cases += [Case("airfoil", name, seed, *size, solved=1e-7) for name in ("socu", "schonlau", "sacobra")]
    return cases


def _own_cases(seed: int) -> list[Case]:
    return [_case(problem, label, seed) for problem in _SUITE for label in (_OWN, f"socu{_F_ALONE}")]


def _suite(results: Results) -> Results:
    return Results(result for result in results if result.case.problem in _SUITE)


def _is_solved(trace: Trace) -> bool:
    return bool(trace.solved(SOLVED)[-1])


def _solved(traces: list[Trace]) -> str:
    return share_text(wilson(np.array(list(map(_is_solved, traces)))))


def _lead(pairs: list[tuple[Trace, Trace]]) -> str:
    """By how many points the first solves more, with a paired bootstrap's interval."""
    if not pairs:
        return ""
    low, middle, high = bootstrap(np.array([100.0 * (_is_solved(a) - _is_solved(b)) for a, b in pairs]))
    return f"{middle:+.0f} ({low:+.0f} to {high:+.0f})"


def _score(pairs: list[tuple[Trace, Trace]]) -> str:
    """Wins and losses: to be solved sooner, or else to end with a lower error. A star is p < 0.05 by the sign test."""

    def standing(trace: Trace) -> tuple[float, float]:
        return first_time(trace.solved(SOLVED)), 0.0 if _is_solved(trace) else float(f"{trace.error[-1]:.2g}")

    wins, losses = sum(standing(a) < standing(b) for a, b in pairs), sum(standing(a) > standing(b) for a, b in pairs)
    clear = wins + losses > 0 and binomtest(wins, wins + losses).pvalue < 0.05
    return f"{wins}:{losses}{'*' if clear else ''}"


def _cause(trace: Trace) -> str:
    data = trace.run.data
    just_outside = ~data.feasible[-_LAST:] & (data.g[-_LAST:].max(axis=1) < _NOISE_SIGMA)
    if just_outside.mean() >= 0.75:
        return "stalled outside"
    return "near the optimum" if trace.distance(unit=True)[-1] <= _BASIN else "elsewhere"


def _overall(suite: Results) -> Table:
    rows: Table = [["model", "algorithm", "runs", "solved", "socu's lead, points"]]
    for name, reading in _READINGS.items():
        for method, label in {**{method: method + reading for method in _METHODS}, "sacobra": "sacobra"}.items():
            traces = suite.traces(None, label)
            lead = "" if method == "socu" else _lead(suite.pairs(f"socu{reading}", label))
            rows.append([name, method, len(traces), _solved(traces), lead])
    default = suite.traces(None, "socu")
    return [*rows, ["our default", "socu", len(default), _solved(default), ""]]


def _by_problem(results: Results, reading: str) -> Table:
    rivals = {"socu-no-pc": f"socu-no-pc{reading}", "schonlau": f"schonlau{reading}", "sacobra": "sacobra"}
    rows: Table = [["problem", "runs", "socu solves", *(f"against {name}" for name in rivals), "its unsolved runs end"]]
    for problem in (*_SUITE, *_WEDGES):
        if traces := results.traces(problem, f"socu{reading}"):
            scores = [_score(results.pairs(f"socu{reading}", label, problem)) for label in rivals.values()]
            causes = Counter(_cause(trace) for trace in traces if not _is_solved(trace)).most_common()
            rows.append([problem, len(traces), _solved(traces), *scores, ", ".join(f"{n} {c}" for c, n in causes)])
    return rows


def _control(results: Results) -> Table:
    header = ["problem", "runs", "feasible, without", "with", "median error, without", "with", "Wilcoxon p"]
    labels, rows = (f"socu-no-pc{_EVERY_MODEL}", f"socu{_EVERY_MODEL}"), []
    for problem in _CREDITED:
        if pairs := results.pairs(*labels, problem):
            groups = list(zip(*pairs, strict=True))
            shares = [share_text(bootstrap(np.array([t.new_feasible_share for t in traces]))) for traces in groups]
            errors = [f"{median([t.error[-1] for t in traces]):.2g}" for traces in groups]
            rows.append([problem, len(pairs), *shares, *errors, f"{results.compare(*labels, problem).p:.1g}"])
    return [header, *rows]


def _report(results: Results) -> Tables:
    tables = {"Solved to 1e-3 in 100 evaluations": _overall(_suite(results))}
    tables |= {f"By problem, with {name}": _by_problem(results, reading) for name, reading in _READINGS.items()}
    tables["New designs and final errors without and with plugin control, with noise on every model"] = _control(
        results
    )
    if wing := Results(results.select("airfoil")):
        drags = [[name, len(traces), 1e4 * median([t.best[-1] for t in traces])] for _, name, traces in wing.groups()]
        tables["Airfoil"] = [["algorithm", "runs", "median drag, counts"], *drags]
    return tables


def _own_report(results: Results) -> Tables:
    rows: Table = [["maximiser", "runs", "solved", "not always solved"]]
    for name, label in {"annealing": _OWN, "fast": f"socu{_F_ALONE}"}.items():
        traces = results.traces(None, label)
        missed = Counter(trace.run.problem.name for trace in traces if not _is_solved(trace))
        rows.append([name, len(traces), _solved(traces), ", ".join(f"{p} ({n} missed)" for p, n in missed.items())])
    return {"socu with noise on f alone, solved to 1e-3": rows}


def _charts(results: Results) -> list[Chart]:
    """The data profile of Figure 5.9."""
    suite, budgets, charts = _suite(results), np.linspace(0, 100 / 3, 101), []
    for name, reading in _READINGS.items():
        curves = {}
        for label in (*(method + reading for method in _METHODS), "sacobra"):
            costs = [first_time(t.solved(SOLVED)) / (t.run.problem.d + 1) for t in suite.traces(None, label)]
            if costs:
                curves[label.removesuffix(reading)] = wilson(np.array(costs)[:, None] <= budgets)
        charts.append(Chart(name.capitalize(), "evaluations / (d + 1)", "share solved to 1e-3", budgets, curves))
    return charts


EXPERIMENT = Experiment(30, _cases, _report, _charts)
OWN = Experiment(3, _own_cases, _own_report)
