"""Several objectives, beside Optuna's GPSampler: python -m benchmarks.objectives. Needs the `peers` extra.

The gap is the share of the true front's hypervolume that 50 evaluations leave out, up to a reference point a tenth
of that front's width beyond it. No contender is told that point. A long NSGA-II run stands in for an unknown front.
"""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from egoscope.core import Problem, Run, get_problem
from egoscope.core.support.dominance import hypervolume

from .common import in_parallel, mean_with_error, print_table, remembered
from .experiments.peers import gp_study

BUDGET = 50
OURS = {"constr": {}, "three-towns": {}, "fonseca-fleming": {"d": 3}}
PYMOO = {"zdt1": {"n_var": 4}, "dtlz2": {"n_var": 6, "n_obj": 3}, "kursawe": {}, "tnk": {}, "osy": {}}


def problem_of(name: str) -> Problem:
    if name in OURS:
        return get_problem(name, **OURS[name])
    theirs = pymoo_problem(name, **PYMOO[name])

    def columns(kind: str, count: int) -> list[Any]:
        return [lambda x, j=j: theirs.evaluate(x, return_values_of=[kind])[j] for j in range(count)]

    return Problem(columns("F", theirs.n_obj), np.transpose(theirs.bounds()), columns("G", theirs.n_ieq_constr))


def true_front(name: str) -> list[list[float]]:
    if name in OURS:
        return problem_of(name).true_objectives(problem_of(name).about.pareto_x).tolist()
    return minimize(pymoo_problem(name, **PYMOO[name]), NSGA2(200), ("n_gen", 300), seed=0).F.tolist()


def optuna_run(problem: Problem, seed: int) -> Run:
    run, limits = Run(problem, initial=0), {"constraints_func": lambda trial: trial.user_attrs["g"]}

    def evaluate(trial: Any) -> list[float]:
        run.evaluate([trial.suggest_float(f"x{i}", *pair) for i, pair in enumerate(problem.bounds.tolist())])
        trial.set_user_attr("g", (run.g[-1] - problem.tolerance).tolist())
        return run.f[-1].tolist()

    options = {"deterministic_objective": True} | (limits if problem.n_constraints else {})
    gp_study(seed, len(problem.objectives), **options).optimize(evaluate, BUDGET)
    return run


def front_found(name: str, who: str, seed: int) -> dict[str, Any]:
    problem = problem_of(name)
    if who == "Optuna":
        import optuna  # noqa: F401  loading is no part of the time
        import torch  # noqa: F401
    start = time.process_time()
    run = optuna_run(problem, seed) if who == "Optuna" else Run(problem, who, seed).until(BUDGET)
    return {"seconds": time.process_time() - start, "front": run.f[run.data.pareto].tolist()}


def gap(found: list[list[float]], true: np.ndarray) -> float:
    corner = true.max(axis=0) + 0.1 * np.ptp(true, axis=0)
    return 1 - hypervolume(np.array(found), corner) / hypervolume(true, corner)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contenders", nargs="*", default=["auto", "Optuna"])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--keep", type=Path, help="a folder for finished runs, from which the study resumes")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    names = [*OURS, *PYMOO]
    fronts = {name: np.array(remembered(given.keep, true_front, name)) for name in names}
    cases = [(name, who, seed) for seed in range(given.seeds) for name in names for who in given.contenders]
    results = in_parallel(remembered, [(given.keep, front_found, *case) for case in cases], given.workers)
    shape = given.seeds, len(names), len(given.contenders)
    gaps = np.reshape([gap(one["front"], fronts[case[0]]) for case, one in zip(cases, results, strict=True)], shape)
    seconds = np.reshape([one["seconds"] for one in results], shape)
    rows = [[name, *map(mean_with_error, gaps[:, i].T)] for i, name in enumerate(names)]
    rows += [["all", *map(mean_with_error, gaps.mean(axis=1).T)], ["CPU s a run", *seconds.mean(axis=(0, 1))]]
    print_table(["gap", *given.contenders], rows)


if __name__ == "__main__":
    main()
