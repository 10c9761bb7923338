"""The diagnosis of real loops of BoTorch and Ax, and of faults that people have reported in other optimisers.

python -m benchmarks.diagnosis_loops [--seeds 3] [--steps 4] [--first 1000] [--only botorch|ax|reported]

`tests/library_loops.py` makes the loops, which have one or two constraints and batches of three.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.stats import norm, spearmanr

from egoscope.core import Step, examine
from egoscope.core.explain.health.soundness import compared
from egoscope.core.support.checks import Array
from tests.faults import Case, first_raised, fit_sklearn
from tests.library_loops import FAULTS, Task, ax_loop, botorch_loop

from .common import print_table

SIZES = (2, 6, 20)
SOUND = "none: steps with a headline"
MISPLACED = "results on the wrong designs"
PLAIN = 0.9  # with a lower rank correlation, the picture beside a sound criterion is plainly off its line


def botorch_steps(task: Task, count: int) -> Iterator[tuple[str, Step]]:
    """Every step of a sound loop, and every second one with each of the faults."""
    for index, step in enumerate(botorch_loop(task, count)):
        yield SOUND, step.examined()
        if index % 2:
            for fault in FAULTS:
                faulty = step.having(fault)
                if faulty:
                    yield fault, faulty.examined()


def ax_steps(task: Task, count: int) -> Iterator[tuple[str, Step]]:
    """Every step of a sound loop, and then one more, after a batch whose results were misplaced."""
    for index, step in enumerate(ax_loop(task, count + 1)):
        yield (MISPLACED if index == count else SOUND), step


def loop_rows(library: str, steps: Callable[[Task, int], Any], seeds: range, count: int) -> Iterator[list[str]]:
    counted: dict[tuple[str, int], list[bool]] = defaultdict(list)
    for d in SIZES:
        for seed in seeds:
            for fault, step in steps(Task(d, seed), count):
                first = first_raised(step)
                counted[fault, d].append(bool(first) if fault == SOUND else first == FAULTS[fault])
    for fault in (*FAULTS, SOUND):
        cells = [counted[fault, d] for d in SIZES]
        if any(cells):
            yield [library, fault, *(f"{sum(cell)} of {len(cell)}" for cell in cells)]


def _ei(gain: Array, sigma: Array) -> Array:
    return gain * norm.cdf(gain / sigma) + sigma * norm.pdf(gain / sigma)


# Each is a criterion of the mean m, the σ s and the best result, with the report that it comes from.
REPORTED = {
    "The variance in place of σ (apsis 32)": lambda m, s, best: _ei(best - m, s**2),
    "Φ in place of φ (rBayesianOptimization 10)": lambda m, s, best: (best - m + s) * norm.cdf((best - m) / s),
    "The improvement of the opposite goal (BTB 98)": lambda m, s, best: _ei(m - best, s),
    "A fixed value to beat, and a further σ (CktGNN 11)": lambda m, s, best: _ei(1.0 - m, s) + s,
    "A misplaced bracket (PlatEMO 91)": (
        lambda m, s, best: (best - m) * norm.cdf(best - m / s) + s * norm.pdf((best - m) / s)
    ),
    "Columns in another order (BayesianOptimization 530)": lambda m, s, best: _ei(best - m, s),
    "None": lambda m, s, best: _ei(best - m, s),
}


def reported_step(fault: str, seed: int) -> Step:
    """A step of a loop round scikit-learn's Gaussian process."""
    case = Case.drawn(seed)
    while case.x.shape[1] == 1:  # one column has no other order
        seed += 10_000
        case = Case.drawn(seed)
    cube = np.array([[0.0, 1.0]] * case.x.shape[1])
    gp = fit_sklearn(case.x[:, ::-1] if fault.startswith("Columns") else case.x, case.y, cube, noisy=False)

    def criterion(x: Array) -> Array:
        mean, sigma = gp.predict(x, return_std=True)
        return REPORTED[fault](mean, np.maximum(sigma, 1e-12), case.y.min())

    return examine(case.x, case.y, cube, model=gp, criterion=criterion, chosen=case.best_of(criterion))


def is_plainly_shown(step: Step) -> bool:
    comparison = compared(step)
    if comparison is None:
        return False
    points = np.vstack([dots.points for dots in comparison.picture().dots])
    return bool(spearmanr(*points.T).statistic < PLAIN)


def reported_row(fault: str, seeds: range) -> list[Any]:
    steps = [reported_step(fault, seed) for seed in seeds]
    headlines = [name for name in map(first_raised, steps) if name]
    only_shown = sum(is_plainly_shown(step) for step in steps if not first_raised(step))
    named = ", ".join(f"`{name}` {headlines.count(name)}" for name in sorted(set(headlines)))
    return [fault, named or "none", only_shown, len(steps) - len(headlines) - only_shown]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="loops of each size")
    parser.add_argument("--steps", type=int, default=4, help="of each loop")
    parser.add_argument("--first", type=int, default=1000, help="the first seed; the checks were built on 0 to 2")
    parser.add_argument("--only", choices=["botorch", "ax", "reported"])
    chosen = parser.parse_args()
    seeds = range(chosen.first, chosen.first + chosen.seeds)
    header = ["Library", "Fault", *(f"{d} variables" for d in SIZES)]
    if chosen.only in (None, "botorch"):
        print_table(header, loop_rows("BoTorch", botorch_steps, seeds, chosen.steps))
    if chosen.only in (None, "ax"):
        print_table(header, loop_rows("Ax", ax_steps, seeds, chosen.steps))
    if chosen.only in (None, "reported"):
        rows = (reported_row(fault, range(chosen.first, chosen.first + 8)) for fault in REPORTED)
        print_table(["Fault, and its report", "Headline", "Only the picture shows it", "Not shown"], rows)


if __name__ == "__main__":
    main()
