"""`auto` beside other optimisers on COCO's suites: python -m benchmarks.suites. Needs the `peers` extra.

The score is the share of 51 targets, from 1e2 to 1e-8 above the optimum, that a feasible design reaches within the
budget. Of bbob-constrained, each objective is taken with one and with three constraints. `auto` was tuned on
instances 1 to 6. The peers start from COCO's initial solution, which is feasible, and restart at random.
"""

import argparse
import contextlib
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from egoscope.core import Problem, Run

from .coco import least_value, share_of_targets, suite_problem
from .common import in_parallel, mean_with_error, print_table, remembered

ROWS = [("bbob", 2, 60), ("bbob", 5, 100), ("bbob", 10, 200), ("bbob-constrained", 2, 60), ("bbob-constrained", 5, 100)]
FUNCTIONS = {"bbob": list(range(1, 25)), "bbob-constrained": [6 * i + j for i in range(9) for j in (1, 2)]}
TOLERANCE = 1e-8  # of a constraint, for every contender: COBYQA ends on borders, to either side


class Spent(Exception):
    """The budget is used up."""


class Task:
    """A problem that counts each different design once, whichever of its responses is asked for."""

    def __init__(self, suite: str, function: int, d: int, instance: int, budget: int) -> None:
        self.least = least_value(suite_problem(suite, function, d, instance))
        self.problem, self.budget = suite_problem(suite, function, d, instance), budget
        self.bounds = np.column_stack([self.problem.lower_bounds, self.problem.upper_bounds])
        self.m, self.seen = self.problem.number_of_constraints, {}

    def __call__(self, x: np.ndarray) -> np.ndarray:
        x = np.array(x, dtype=float).ravel()
        if x.tobytes() not in self.seen:
            if len(self.seen) == self.budget:
                raise Spent
            self.seen[x.tobytes()] = np.append(self.problem(x), self.problem.constraint(x) if self.m else [])
        return self.seen[x.tobytes()]

    @property
    def error(self) -> float:
        return min((f for f, *g in self.seen.values() if max(g, default=0) <= TOLERANCE), default=np.inf) - self.least


def auto(task: Task, seed: int) -> None:
    limits = [lambda x, j=j: task(x)[1 + j] for j in range(task.m)]
    Run(Problem(lambda x: task(x)[0], task.bounds, limits, TOLERANCE), seed=seed).until(task.budget)


def restarted(search: Callable[[Task, np.ndarray, int], None]) -> Callable[[Task, int], None]:
    def run(task: Task, seed: int) -> None:
        rng, start = np.random.default_rng(seed), np.array(task.problem.initial_solution)
        with contextlib.suppress(Spent), warnings.catch_warnings(action="ignore"):
            while True:
                search(task, start, int(rng.integers(1, 2**31)))
                start = rng.uniform(*(0.8 * task.bounds.T))

    return run


def cobyqa(task: Task, start: np.ndarray, seed: int) -> None:
    limits = [NonlinearConstraint(lambda x: task(x)[1:], -np.inf, 0)] if task.m else []
    options = {"initial_tr_radius": 2.0, "final_tr_radius": 1e-8}
    minimize(lambda x: task(x)[0], start, method="COBYQA", bounds=task.bounds, constraints=limits, options=options)


def lq_cma(task: Task, start: np.ndarray, seed: int) -> None:
    import cma

    options = {"bounds": task.bounds.T.tolist(), "seed": seed, "verbose": -9}
    cma.fmin_lq_surr2(lambda x: task(x)[0], start, 2.0, options)


def bads(task: Task, start: np.ndarray, seed: int) -> None:
    from pybads import BADS

    options = {"display": "off", "random_seed": seed, "uncertainty_handling": False}
    BADS(lambda x: task(x)[0], start, *task.bounds.T, *(0.8 * task.bounds.T), options=options).optimize()


CONTENDERS = {"auto": auto, "COBYQA": restarted(cobyqa), "lq-CMA-ES": restarted(lq_cma), "PyBADS": restarted(bads)}


def takes_part(who: str, suite: str, d: int) -> bool:
    """lq-CMA-ES and PyBADS take no constraints that must be evaluated, and PyBADS is slow in ten variables."""
    return who in ("auto", "COBYQA") or (suite == "bbob" and (who != "PyBADS" or d < 10))


def reached(who: str, suite: str, d: int, budget: int, function: int, instance: int) -> list[float]:
    """The share of targets, and the CPU seconds."""
    task, start = Task(suite, function, d, instance, budget), time.process_time()
    CONTENDERS[who](task, instance)
    return [share_of_targets(task.error), time.process_time() - start]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contenders", nargs="*", default=list(CONTENDERS), choices=list(CONTENDERS))
    parser.add_argument("--instances", nargs="*", type=int, default=[11, 12, 13])
    parser.add_argument("--rows", nargs="*", type=int, default=range(len(ROWS)), help="counted from 0")
    parser.add_argument("--keep", type=Path, help="a folder for finished runs, from which the study resumes")
    parser.add_argument("--workers", type=int)
    given, table = parser.parse_args(), []
    for suite, d, budget in (ROWS[i] for i in given.rows):
        scores, cells = {}, dict.fromkeys(given.contenders, "")
        for who in [who for who in given.contenders if takes_part(who, suite, d)]:
            cases = [(who, suite, d, budget, f, instance) for instance in given.instances for f in FUNCTIONS[suite]]
            results = np.array(in_parallel(remembered, [(given.keep, reached, *one) for one in cases], given.workers))
            scores[who] = results[:, 0].reshape(len(given.instances), -1).mean(axis=1)
            share = mean_with_error(scores[who].tolist()) if len(given.instances) > 1 else f"{scores[who][0]:.3f}"
            cells[who] = f"{share} ({results[:, 1].mean():.1f} s)"
        peers = [values for who, values in scores.items() if who != "auto"]
        lead = f"{(scores['auto'] - np.max(peers, axis=0)).min():+.3f}" if peers and "auto" in scores else ""
        table.append([f"{suite}, {d}, {budget}", *cells.values(), lead])
    print_table(["suite, variables, evaluations", *given.contenders, "auto's lead on its worst instance"], table)


if __name__ == "__main__":
    main()
