"""Where `stop_converged` and `stop_ei=0.01` end a run of `auto`: python -m benchmarks.stopping. Needs `peers`.

Each run goes on to 150 evaluations, and its answer there is compared with the one at which a rule first fired. The
numbers of `stop_converged` were set on the catalogue's problems with one objective, so none of those is used here.
"""

import argparse
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from egoscope.core import Integer, Problem, Run, get_problem

from .coco import suite_problem
from .common import in_parallel, print_table, remembered
from .stopping_problems import DESIGNS, design_problem

BUDGET = 150
WORKERS = 4
NOISE = 0.01  # the standard deviation, as a share of f
CLOSE = 1e-3  # of the final value
RULES = {"stop_converged": True, "stop_ei": 0.01}


def coco_problem(suite: str, function: int, d: int, instance: int) -> Problem:
    original = suite_problem(suite, function, d, instance)
    variables: dict[str, Any] = {}
    for column, (low, high) in enumerate(zip(original.lower_bounds, original.upper_bounds, strict=True)):
        is_whole = column < original.number_of_integer_variables
        variables[f"x{column}"] = Integer(int(low), int(high)) if is_whole else (low, high)
    return Problem.over(variables, lambda row: {"f": original(list(row.values()))}, minimise="f")


def with_noise(problem: Problem, seed: int) -> Problem:
    rng = np.random.default_rng(seed)
    return Problem(lambda x: problem.f(x) * (1 + NOISE * rng.normal()), problem.bounds, problem.constraints)


# For each kind of run: its cases, and the problem of one case and seed.
KINDS: dict[str, tuple[list[Any], Callable[[Any, int], Problem]]] = {
    "designs": (list(DESIGNS), lambda name, seed: design_problem(name)),
    "batches": (list(DESIGNS), lambda name, seed: design_problem(name)),
    "pending": (list(DESIGNS), lambda name, seed: design_problem(name)),
    "noise": (["truss", "cantilever", "column", "vessel"], lambda name, seed: with_noise(design_problem(name), seed)),
    "bbob-2": (list(range(1, 25)), lambda function, seed: coco_problem("bbob", function, 2, 11 + seed)),
    "bbob-5": (list(range(1, 25, 2)), lambda function, seed: coco_problem("bbob", function, 5, 11 + seed)),
    "integers": (list(range(1, 25, 4)), lambda function, seed: coco_problem("bbob-mixint", function, 5, 11 + seed)),
    "fronts": (["constr", "fonseca-fleming", "zdt1", "tnk"], lambda name, seed: get_problem(name)),
}


def first_stop(kind: str, case: Any, seed: int, rule: str) -> tuple[Run, int, np.ndarray]:
    """A run to the first time that the rule fires, with the evaluations that it has then spent and its answer."""
    options = {rule: RULES[rule], "batch": WORKERS if kind == "batches" else 1}
    run = Run(KINDS[kind][1](case, seed), seed=seed, **options)
    go_on(run, kind, lambda: run.stopped is not None)
    return run, len(run.x), answer(run, kind)


def go_on(run: Run, kind: str, should_stop: Callable[[], bool]) -> None:
    """With pending designs, each result arrives three suggestions late, and those under way are awaited at the end."""
    under_way: deque[np.ndarray] = deque()
    while len(run.x) + len(under_way) < BUDGET and not should_stop():
        if kind != "pending":
            run.step()
            continue
        under_way.append(np.array(list(run.suggest(1)[0].values())))
        if len(under_way) == WORKERS:
            arrive(run, under_way.popleft())
    for x in under_way:
        arrive(run, x)


def arrive(run: Run, x: np.ndarray) -> None:
    """Tell the result of a pending design."""
    run.tell(x, run.problem.f(x), [constraint(x) for constraint in run.problem.constraints])


def answer(run: Run, kind: str) -> np.ndarray:
    """What the user takes away: the front, the recommended design under noise, or else the best f."""
    if kind == "fronts":
        return run.data.objectives[run.data.pareto]
    if kind == "noise":
        return run.recommended.x
    return run.data.best_so_far[-1]


def shortfall(run: Run, kind: str, case: Any, early: np.ndarray) -> float:
    """By what share of the final value an early answer is worse than that of the finished run."""
    final = answer(run, kind)
    if kind == "fronts":
        trade_off = run.ask().situation.trade_off
        return 1 - replace(trade_off, front=early).hypervolume / trade_off.hypervolume
    if kind == "noise":
        early, final = map(design_problem(case).f, (early, final))
    return float((early - final) / abs(final))


def outcome(kind: str, case: Any, seed: int) -> dict[str, list[float]]:
    """For each rule that applies: the evaluations at which it fired, and the shortfall there."""
    rules = ["stop_converged"] if kind == "fronts" else list(RULES)
    stops = {rule: first_stop(kind, case, seed, rule) for rule in rules}
    run = stops["stop_converged"][0]
    go_on(run, kind, lambda: False)
    return {rule: [spent, shortfall(run, kind, case, early)] for rule, (_, spent, early) in stops.items()}


def cells(outcomes: list[dict[str, list[float]]], rule: str) -> list[str]:
    if rule not in outcomes[0]:
        return ["", "", ""]
    spent, shortfalls = np.array([one[rule] for one in outcomes]).T
    return [f"{np.sum(shortfalls <= CLOSE)}", f"{shortfalls.max():.2%}", f"{spent.mean():.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="*", default=list(KINDS), choices=list(KINDS))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder for finished runs, from which the study resumes")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    table = []
    for kind in given.kinds:
        jobs = [(given.keep, outcome, kind, case, seed) for case in KINDS[kind][0] for seed in range(given.seeds)]
        outcomes = in_parallel(remembered, jobs, given.workers)
        table.append([kind, len(outcomes), *cells(outcomes, "stop_converged"), *cells(outcomes, "stop_ei")])
    figures = ["within 0.1%", "worst", "evaluations"]
    print_table(
        ["kind", "runs", f"stop_converged: {figures[0]}", *figures[1:], f"stop_ei: {figures[0]}", *figures[1:]], table
    )


if __name__ == "__main__":
    main()
