"""The diagnosis of real loops of BoTorch and Ax, and of faults that people have reported in other optimisers.

python -m benchmarks.diagnosis_loops [--seeds 6] [--first 2400] [--only botorch|ax|reported] [--keep FOLDER]

`tests/library_loops.py` makes the loops, which have up to two constraints and batches of three.
Each step that is diagnosed wrongly is named on the standard error stream.
"""

import argparse
import pickle
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import norm, spearmanr

from egoscope.core import Step, examine
from egoscope.core.explain.health.soundness import compared
from egoscope.core.support.checks import Array
from tests.faults import Case, first_raised, fit_sklearn
from tests.library_loops import FAULTS, AxStep, BoTorchStep, Task, ax_loop, botorch_loop

from .common import print_table

SIZES = (2, 6, 20)
NOISE = 0.02
SOUND = "none: steps with a headline"
MISPLACED = "results on the wrong designs"
INFEASIBLE = "best_f of an infeasible design"  # it can be planted only while the lowest result is infeasible
PLAIN = 0.9  # with a lower rank correlation, the picture beside a sound criterion is plainly off its line


Loop = list[tuple[str, BoTorchStep | AxStep]]  # each step, with the fault that is planted in it


def task_of(d: int, seed: int) -> Task:
    """Of six seeds in a row, two have no constraint, and two have noise."""
    return Task(d, seed, constrained=seed % 6 < 4, noise=NOISE if seed % 3 == 2 else 0.0)


def botorch_steps(task: Task) -> Loop:
    """Six steps of a sound loop, each with a reference that is infeasible, and every second with the other faults."""
    steps: Loop = []
    for index, step in enumerate(botorch_loop(task, 6)):
        steps.append((SOUND, step))
        for fault in FAULTS if index % 2 else [INFEASIBLE]:
            faulty = step.having(fault)
            if faulty:
                steps.append((fault, faulty))
    return steps


def ax_steps(task: Task) -> Loop:
    """Three steps of a sound loop. Each of the last two is also followed by one whose latest results are misplaced."""
    steps: Loop = []
    for index, step in enumerate(ax_loop(task, 3)):
        steps.append((SOUND, step))
        if index:
            steps.append((MISPLACED, step.following(misplacing=True)))
    return steps


def kept(folder: Path | None, make: Callable[[Task], Loop], task: Task) -> Loop:
    """The loop that `make` gives. Making it takes far longer than diagnosing it, so it can be kept in a folder."""
    if folder is None:
        return make(task)
    file = folder / f"{make.__name__}-{task.d}-{task.seed}.pickle"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(make(task)))
    loop: Loop = pickle.loads(file.read_bytes())
    return loop


def loop_rows(library: str, loop_of: Callable[[Task], Loop], seeds: range) -> Iterator[list[str]]:
    counted: dict[tuple[str, int], list[bool]] = defaultdict(list)
    for seed, d in product(seeds, SIZES):
        for number, (fault, step) in enumerate(loop_of(task_of(d, seed))):
            first = first_raised(step.examined())
            counted[fault, d].append(bool(first) if fault == SOUND else first == FAULTS[fault])
            if first != FAULTS.get(fault, ""):
                print(f"{library}, {d} variables, seed {seed}, case {number}: {fault}: {first!r}", file=sys.stderr)
    for fault in (*FAULTS, SOUND):
        cells = [counted[fault, d] for d in SIZES]
        cells.append(list(chain(*cells)))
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
    parser.add_argument("--seeds", type=int, default=6, help="loops of each size")
    parser.add_argument("--first", type=int, default=2400, help="the first seed; the checks were built on lower ones")
    parser.add_argument("--only", choices=["botorch", "ax", "reported"])
    parser.add_argument("--keep", type=Path, help="a folder of your own, in which the loops are kept for next time")
    chosen = parser.parse_args()
    seeds = range(chosen.first, chosen.first + chosen.seeds)
    header = ["Library", "Fault", *(f"{d} variables" for d in SIZES), "All"]
    if chosen.only in (None, "botorch"):
        print_table(header, loop_rows("BoTorch", partial(kept, chosen.keep, botorch_steps), seeds))
    if chosen.only in (None, "ax"):
        print_table(header, loop_rows("Ax", partial(kept, chosen.keep, ax_steps), seeds))
    if chosen.only in (None, "reported"):
        rows = (reported_row(fault, range(chosen.first, chosen.first + 8)) for fault in REPORTED)
        print_table(["Fault, and its report", "Headline", "Only the picture shows it", "Not shown"], rows)


if __name__ == "__main__":
    main()
