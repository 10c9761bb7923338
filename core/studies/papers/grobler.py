"""Grobler: the two-step maximiser, and batches beside EGO."""

import math

import numpy as np

from ..case import Case
from ..measures import Band, Trace, first_time, quartiles, share_text, wilson
from ..results import Results
from .experiment import Chart, Experiment, Table, Tables, median

_FUNCTIONS = ("rosenbrock", "styblinski-tang", "rastrigin-mod")
_BATCHES = ("ego", *(f"{a}:batch={q}" for q in (3, 10) for a in ("simple-ego-exploit", "simple-ego-explore", "ego-mo")))
_SEARCHES = ("ego:search=de", "ego:search=two-step-de")
_GOAL = -5  # log10 of the normalised error
_COSTS = "Median steps / evaluations to a normalised error of 1e-5, in 2D"


def _cases(seed: int) -> list[Case]:
    cases = [Case(name, label, seed, 130, 10, solved=1e-6) for name in _FUNCTIONS for label in _BATCHES]
    cases += [Case("rastrigin-mod:d=3", label, seed, 480, 32) for label in _SEARCHES]
    return [*cases, Case("rastrigin-mod", _SEARCHES[0], seed, 54, 10)]


def _own_cases(seed: int) -> list[Case]:
    labels = [name + settings for name in ("ego", "simple-ego-exploit:batch=10") for settings in (":paper=grobler", "")]
    return [Case("styblinski-tang", label, seed, 130, 10, solved=1e-6) for label in labels]


def _cost(traces: list[Trace]) -> str:
    evaluations = [first_time(trace.normalised_error <= _GOAL) for trace in traces]
    steps = [t.steps[int(n) - 1] if math.isfinite(n) else n for t, n in zip(traces, evaluations, strict=True)]
    return f"{median(steps):g} / {median(evaluations):g}"


def _peaks_found(results: Results) -> Table:
    hits: dict[str, list[bool]] = {"de": [], "two-step-de": [], "fast": []}
    for result in results.select("rastrigin-mod", _SEARCHES[0]):
        steps = {name: result.run.copy().branch(search=name).ask() for name in hits}
        scores = {name: step.score(step.designs)[0] for name, step in steps.items()}
        for name, score in scores.items():
            hits[name].append(score >= max(scores.values()) - 0.1)
    rows = [[name, len(flags), share_text(wilson(np.array(flags)))] for name, flags in hits.items()]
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


def _charts(results: Results) -> list[Chart]:
    def errors(traces: list[Trace], steps: int) -> Band:
        return quartiles(np.array([np.maximum(t.by_step(t.normalised_error, steps), _GOAL) for t in traces]))

    charts = []
    for name, steps in zip(_FUNCTIONS, (15, 30, 60), strict=True):
        shown = [label for label in _BATCHES if "explore" not in label]  # at batch=3 it is the same as exploit
        curves = {label: errors(traces, steps) for label in shown if (traces := results.traces(name, label))}
        charts.append(Chart(name, "steps", "log₁₀ normalised error", np.arange(float(steps)), curves))
    return charts


EXPERIMENT = Experiment(20, _cases, _report, _charts)
OWN = Experiment(5, _own_cases, _own_report)
