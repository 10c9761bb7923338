"""`auto` beside egobox, SLSQP and COBYQA on CEC 2006: python -m benchmarks.cec. Needs `peers` and pymoo.

The problems are pymoo's G1 to G24 (Liang et al. 2006), less G20, of which no feasible design is known. The score is the
share of 31 targets, from 1 to 1e-6 times max(1, |f*|) above the optimum f*, that a feasible design reaches in 100
evaluations. SLSQP and COBYQA start at random, restart when they stop, and pay for each design of a finite difference.
The first seed is timed, so it spends the whole budget. A run with a later seed ends once it has reached every target.
"""

import argparse
import contextlib
import math
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from egoscope.core import Problem, Run

from .common import in_parallel, mean_with_error, print_table, remembered

PROBLEMS = [f"g{number}" for number in range(1, 25) if number != 20]
BUDGET = 100
TARGETS = np.logspace(0, -6, 31)
BAND = 1e-4  # the suite's own rule: an equality h = 0 is met where |h| <= 1e-4
TOLERANCE = 1e-6  # of a limit, for every contender: the peers end on borders, to either side


class Spent(Exception):
    """The run is over: its evaluations or its CPU seconds are used up, or it has nothing left to gain."""


class Task:
    """One of pymoo's problems. It counts each different design once, and notes the error and the time after each."""

    def __init__(self, name: str, cpu_limit: float = math.inf, ends_when_solved: bool = False) -> None:
        from pymoo.problems import get_problem

        self.problem = get_problem(name)
        self.bounds = np.column_stack([self.problem.xl, self.problem.xu])
        self.inequalities = self.problem.n_ieq_constr
        self.equalities = self.problem.n_eq_constr
        self.least = float(self.problem.pareto_front().min())
        self.cpu_limit = cpu_limit
        self.ends_when_solved = ends_when_solved
        self.seen: dict[bytes, np.ndarray] = {}
        self.errors: list[float] = []
        self.seconds: list[float] = []
        self.start = time.process_time()

    @property
    def is_over(self) -> bool:
        if self.ends_when_solved and min(self.errors, default=math.inf) <= TARGETS[-1]:
            return True
        return len(self.seen) == BUDGET or time.process_time() - self.start > self.cpu_limit

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """The objective, then the inequalities g <= 0, then the equalities h = 0."""
        x = np.array(x, dtype=float).ravel()
        if x.tobytes() in self.seen:
            return self.seen[x.tobytes()]
        if self.is_over:
            raise Spent
        with np.errstate(all="ignore"):
            f, g, h = self.problem.evaluate(x, return_values_of=["F", "G", "H"])
        error = np.inf
        if np.isfinite(f[0]) and np.all(g <= TOLERANCE) and np.all(np.abs(h) <= BAND + TOLERANCE):
            error = (f[0] - self.least) / max(1.0, abs(self.least))
        self.errors.append(float(error))
        self.seconds.append(time.process_time() - self.start)
        self.seen[x.tobytes()] = np.concatenate([f, g, h])
        return self.seen[x.tobytes()]


def auto(task: Task, seed: int) -> None:
    variables = {f"x{i}": (low, high) for i, (low, high) in enumerate(task.bounds)}
    inequalities = [f"g{j}" for j in range(task.inequalities)]
    equalities = [f"h{j}" for j in range(task.equalities)]
    limits = [f"{name} <= 0" for name in inequalities] + [f"{name} = 0 ± {BAND}" for name in equalities]

    def solve(row: dict[str, float]) -> dict[str, float]:
        return dict(zip(["f", *inequalities, *equalities], task(np.array(list(row.values()))), strict=True))

    problem = Problem.over(variables, solve, minimise="f", constraints=limits, tolerance=TOLERANCE)
    run = Run(problem, seed=seed)
    while not task.is_over:
        run.step()


def egobox(task: Task, seed: int) -> None:
    import egobox as egx

    limits = [egx.CstrSpec.leq(0.0, tol=TOLERANCE)] * task.inequalities
    limits += [egx.CstrSpec.eq(0.0, tol=BAND)] * task.equalities
    optimiser = egx.Egor(task.bounds.tolist(), cstr_specs=limits, infill_optimizer=egx.InfillOptimizer.SLSQP)

    def evaluate(designs: np.ndarray) -> np.ndarray:
        return np.array([task(x) for x in designs])

    # An exception of ours comes back from Rust as a RuntimeError.
    with contextlib.suppress(RuntimeError):
        optimiser.minimize(evaluate, max_iters=BUDGET, seed=seed, stop_on_error=True)


def restarted(method: str, options: dict[str, float]) -> Callable[[Task, int], None]:
    """One of SciPy's methods on the unit cube, from one random start after another."""

    def run(task: Task, seed: int) -> None:
        rng = np.random.default_rng(seed)
        low, high = task.bounds.T
        first_equality = 1 + task.inequalities

        def outcomes(u: np.ndarray) -> np.ndarray:
            return task(low + np.clip(u, 0, 1) * (high - low))

        limits = []
        if task.inequalities:
            limits.append(NonlinearConstraint(lambda u: outcomes(u)[1:first_equality], -np.inf, 0))
        if task.equalities:
            limits.append(NonlinearConstraint(lambda u: outcomes(u)[first_equality:], 0, 0))
        cube = [(0, 1)] * len(low)
        while True:
            start = rng.random(len(low))
            minimize(lambda u: outcomes(u)[0], start, method=method, bounds=cube, constraints=limits, options=options)

    return run


CONTENDERS = {
    "auto": auto,
    "egobox": egobox,
    "SLSQP": restarted("SLSQP", {"ftol": 1e-10}),
    "COBYQA": restarted("COBYQA", {"initial_tr_radius": 0.2, "final_tr_radius": 1e-9}),
}


def trace(who: str, name: str, seed: int, cpu_limit: float) -> dict[str, list[float]]:
    """One run: each evaluation's relative error, infinite where it is infeasible, and the CPU seconds until then."""
    task = Task(name, math.inf if who == "auto" else cpu_limit, ends_when_solved=seed > 0)
    with contextlib.suppress(Spent), warnings.catch_warnings(action="ignore"):
        CONTENDERS[who](task, seed)
    return {"errors": task.errors, "seconds": task.seconds}


def share_of_targets(run: dict[str, list[float]]) -> float:
    return float((min(run["errors"]) <= TARGETS).mean())


def was_cut_short(run: dict[str, list[float]]) -> bool:
    return len(run["errors"]) < BUDGET and share_of_targets(run) < 1


def cpu_share(ours: dict[str, list[float]], theirs: dict[str, list[float]]) -> float:
    """Our CPU time over theirs, at the last evaluation that both runs reached."""
    last = min(len(ours["seconds"]), len(theirs["seconds"])) - 1
    return ours["seconds"][last] / theirs["seconds"][last]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="*", default=PROBLEMS, choices=PROBLEMS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder for finished runs; delete a run's file to have it again")
    parser.add_argument("--cpu-limit", type=int, default=60, help="the CPU seconds after which a peer's run ends")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()

    cases = list(product(CONTENDERS, given.problems, range(given.seeds)))
    jobs = [(given.keep, trace, *case, given.cpu_limit) for case in cases]
    runs = defaultdict(list)
    for (who, name, _), run in zip(cases, in_parallel(remembered, jobs, given.workers), strict=True):
        runs[who, name].append(run)

    table = []
    scores = defaultdict(list)
    for name in given.problems:
        task = Task(name)
        row = [name.upper(), len(task.bounds), task.inequalities, task.equalities]
        for who in CONTENDERS:
            scores[who].append([share_of_targets(run) for run in runs[who, name]])
            mark = "*" if any(map(was_cut_short, runs[who, name])) else ""
            row.append(f"{np.mean(scores[who][-1]):.2f}{mark}")
        table.append([*row, f"{cpu_share(runs['auto', name][0], runs['egobox', name][0]):.2f}"])

    overall = []
    for who in CONTENDERS:
        by_seed = np.mean(scores[who], axis=0).tolist()
        overall.append(mean_with_error(by_seed) if given.seeds > 1 else f"{by_seed[0]:.3f}")
    table.append(["all", "", "", "", *overall, ""])
    print_table(["problem", "variables", "inequalities", "equalities", *CONTENDERS, "auto's CPU / egobox's"], table)


if __name__ == "__main__":
    main()
