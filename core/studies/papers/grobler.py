"""Grobler 2016: the two-step maximiser, and batches beside EGO."""

import math
from itertools import product

import numpy as np

from ...drawing import Drawing, draw
from ..case import Case
from ..measures import Trace, first_time, quartiles
from ..results import Results, Table
from .experiment import Experiment, Tables, median, success_rate

_FUNCTIONS = ("rosenbrock", "styblinski-tang", "rastrigin-mod")
_BATCHES = (
    "ego",
    "simple-ego-exploit:batch=3",
    "simple-ego-explore:batch=3",
    "ego-mo:batch=3",
    "simple-ego-exploit:batch=10",
    "simple-ego-explore:batch=10",
    "ego-mo:batch=10",
)
_SEARCHES = ("ego:search=de", "ego:search=two-step-de")
_GOAL = -5  # log10 of the normalised error
_SAME_PEAK = 0.1  # a difference in ln EI
_COSTS = "Median steps / evaluations to a normalised error of 1e-5, in 2D"


def _cases(seed: int) -> list[Case]:
    cases = []
    for name, label in product(_FUNCTIONS, _BATCHES):
        cases.append(Case(name, label, seed, evaluations=130, initial=10, solved=1e-6))
    for label in _SEARCHES:
        cases.append(Case("rastrigin-mod:d=3", label, seed, evaluations=480, initial=32))
    cases.append(Case("rastrigin-mod", "ego:search=de", seed, evaluations=54, initial=10))  # 44 steps
    return cases


def _own_cases(seed: int) -> list[Case]:
    labels = ("ego:paper=grobler", "ego", "simple-ego-exploit:batch=10:paper=grobler", "simple-ego-exploit:batch=10")
    return [Case("styblinski-tang", label, seed, evaluations=130, initial=10, solved=1e-6) for label in labels]


def _cost(traces: list[Trace]) -> str:
    """The median steps and evaluations that these runs took to reach the goal, as in "12 / 46"."""
    evaluations = []
    steps = []
    for trace in traces:
        needed = first_time(trace.normalised_error <= _GOAL)
        evaluations.append(needed)
        steps.append(trace.steps[int(needed) - 1] if math.isfinite(needed) else math.inf)
    return f"{median(steps):g} / {median(evaluations):g}"


def _peaks_found(results: Results) -> Table:
    """How often each maximiser, asked for one more step of the same run, finds the highest peak that any does."""
    hits: dict[str, list[bool]] = {"de": [], "two-step-de": [], "fast": []}
    for result in results.select("rastrigin-mod", "ego:search=de"):
        scores = {}
        for search in hits:
            step = result.run.copy().branch(search=search).ask()
            scores[search] = step.score(step.designs)[0]
        for search, score in scores.items():
            hits[search].append(score >= max(scores.values()) - _SAME_PEAK)
    rows = [[search, len(found), success_rate(found)] for search, found in hits.items()]
    return [["search", "runs", "found"], *rows]


def _report(results: Results) -> Tables:
    late: Table = [["algorithm", "runs", "mean log10 normalised error"]]
    for _, label, traces in results.groups("rastrigin-mod:d=3"):
        late.append([label, len(traces), np.mean([trace.normalised_error[-1] for trace in traces])])
    batches: Table = [["algorithm", "runs", *_FUNCTIONS]]
    for label in _BATCHES:
        groups = [results.traces(name, label) for name in _FUNCTIONS]
        batches.append([label, min(map(len, groups)), *map(_cost, groups)])
    return {
        "After 44 steps on rastrigin-mod: runs in which the maximiser finds the highest EI": _peaks_found(results),
        "3D rastrigin-mod after 480 evaluations": late,
        _COSTS: batches,
    }


def _own_report(results: Results) -> Tables:
    rows = [[label, len(traces), _cost(traces)] for _, label, traces in results.groups()]
    return {_COSTS: [["algorithm", "runs", "styblinski-tang"], *rows]}


def _charts(results: Results) -> list[Drawing]:
    """The quartiles of the normalised error against steps, on each function."""
    shown = [label for label in _BATCHES if "explore" not in label]  # at batch=3 it is the same as exploit
    charts = []
    for name, steps in zip(_FUNCTIONS, (15, 30, 60), strict=True):
        curves = {}
        for label in shown:
            errors = [trace.by_step(trace.normalised_error, steps) for trace in results.traces(name, label)]
            if errors:
                curves[label] = quartiles(np.maximum(errors, _GOAL))
        charts.append(draw.bands(name, "steps", "log₁₀ normalised error", np.arange(float(steps)), curves))
    return charts


EXPERIMENT = Experiment(seeds=20, cases=_cases, report=_report, charts=_charts)
# A small one, with the paper's own model and maximiser.
OWN = Experiment(seeds=5, cases=_own_cases, report=_own_report)
