"""Closed loops with a context, and with a shared setting, each beside the same loop that ignores it.

    python -m benchmarks.conditions [SEEDS]

Each seed has its own response, of height 50 and with noise 1.5. Regret is that of the last recommendation.
"""

import sys
from collections.abc import Callable
from operator import itemgetter
from statistics import fmean

import numpy as np

from egoscope.core import Problem, Real, Run

from .common import mean_with_error, print_table

NAMES, NOISE = ("c", "a", "b"), 1.5


def start(seed: int) -> tuple[Run, Callable[[dict], float], np.random.Generator]:
    rng = np.random.default_rng(seed)
    peak, lean, sharpness = rng.uniform(0.3, 0.7, 3), rng.uniform(-0.6, 0.6, 2), rng.uniform(2, 6, 3)

    def truth(row: dict) -> float:
        offsets = np.array([row[name] for name in NAMES]) - peak
        offsets[1:] -= lean * offsets[0]  # the best a and b move with c
        return float(50 * np.exp(-sharpness @ offsets**2))

    problem = Problem.over({name: Real(0, 1) for name in NAMES}, maximise="y")
    return Run(problem, seed=seed, initial=8, noise="measured"), truth, rng


def best_at(truth: Callable[[dict], float], c: float) -> float:
    grid = np.linspace(0, 1, 41)
    return max(truth({"c": c, "a": a, "b": b}) for a in grid for b in grid)


def context(seed: int, told: bool) -> float:
    """c is the weather. The loop that ignores it still records it, and so has as good a model."""
    run, truth, rng = start(seed)
    for c in rng.random(12).tolist():
        rows = run.suggest(2, given={"c": c} if told else None)
        for row in () if told else rows:
            run.withdraw(row)
        for row in rows:
            run.record(row | {"c": c}, truth(row | {"c": c}) + NOISE * rng.normal())
    regrets = []
    for c in (0.1, 0.3, 0.5, 0.7, 0.9):
        found = run.recommend({"c": c} if told else None)
        assert found
        regrets.append(best_at(truth, c) - truth(found.row | {"c": c}))
    return float(np.mean(regrets))


def shared(seed: int, told: bool, merge: Callable[[list[float]], float]) -> float:
    """c is an oven's setting. The loop that ignores that must `merge` its rows' values into one."""
    run, truth, rng = start(seed)
    for _ in range(5):
        rows = run.suggest(4, same=["c"] if told else ())
        for row in rows:
            run.withdraw(row)
        for row in rows:
            baked = row | {"c": merge([one["c"] for one in rows])}
            run.record(baked, truth(baked) + NOISE * rng.normal())
    assert run.recommended
    return 50 - truth(run.recommended.row)


if __name__ == "__main__":
    seeds, rows = range(int(sys.argv[1]) if len(sys.argv) > 1 else 40), []
    sharing = np.array([shared(seed, True, max) for seed in seeds])
    pairs = {
        "context": [np.array([context(seed, told) for seed in seeds]) for told in (True, False)],
        "shared; else the first row's": [sharing, np.array([shared(seed, False, itemgetter(0)) for seed in seeds])],
        "shared; else the rows' mean": [sharing, np.array([shared(seed, False, fmean) for seed in seeds])],
    }
    for name, (told, ignored) in pairs.items():
        cells = map(mean_with_error, (told, ignored, ignored - told))
        rows.append([name, *cells, f"{(told < ignored).sum()} of {len(seeds)}"])
    print_table(["Loop", "Regret when told", "when ignored", "Difference", "Seeds won"], rows)
