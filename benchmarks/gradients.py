"""What gradients are worth to `auto`: against itself without them, and against SciPy's restarted gradient methods.

    python -m benchmarks.gradients [--seeds 10] [--tuning] [--keep FOLDER] [PROBLEM ...]

A call gives every value and every gradient at one design. All methods start at the centre of the box, which each
seed shifts. A target is a feasible f within 1e-1, 1e-2, ... 1e-6 of the optimum, times max(1, |f*|).
"""

import argparse
import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin
from scipy.optimize import minimize

from egoscope.core import Problem, Run, get_problem
from egoscope.core.problems.catalogue.derivatives import with_derivatives

from .common import print_table, remembered

TARGETS = 10.0 ** -np.arange(1, 7)
CALLS_FOR_A_VARIABLE = 10
TOLERANCE = 1e-6
SHIFT = 0.1  # of each range, at most

Function = Callable[[np.ndarray], Any]


class Case(NamedTuple):
    f: Function
    d: int
    box: tuple[Any, Any]
    optimum: float
    constraints: tuple[Function, ...] = ()
    shifted: bool = True  # not where the optimum lies on a bound, or the function has no value beyond one


def index(x: np.ndarray) -> np.ndarray:
    """1, 2, ... d, along the first axis of x."""
    return np.arange(1, len(x) + 1).reshape(-1, *[1] * (x.ndim - 1))


def rotated(x: np.ndarray) -> np.ndarray:
    rotation, _ = np.linalg.qr(np.random.default_rng(len(x)).normal(size=(len(x), len(x))))
    return rotation @ x


def ellipsoid(x: np.ndarray) -> Any:
    return np.sum(1e4 ** ((index(x) - 1) / (len(x) - 1)) * rotated(x) ** 2, axis=0)


def trid(x: np.ndarray) -> Any:
    return np.sum((x - 1) ** 2, axis=0) - np.sum(x[1:] * x[:-1], axis=0)


def dixon_price(x: np.ndarray) -> Any:
    return (x[0] - 1) ** 2 + np.sum(index(x)[1:] * (2 * x[1:] ** 2 - x[:-1]) ** 2, axis=0)


def zakharov(x: np.ndarray) -> Any:
    weighted = np.sum(index(x) * x, axis=0) / 2
    return np.sum(x**2, axis=0) + weighted**2 + weighted**4


def powell(x: np.ndarray) -> Any:
    a, b, c, e = x[::4], x[1::4], x[2::4], x[3::4]
    return np.sum((a + 10 * b) ** 2 + 5 * (c - e) ** 2 + (b - 2 * c) ** 4 + 10 * (a - e) ** 4, axis=0)


def levy(x: np.ndarray) -> Any:
    w = (x + 3) / 4
    inner = np.sum((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2), axis=0)
    return sin(pi * w[0]) ** 2 + inner + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def griewank(x: np.ndarray) -> Any:
    return 1 + np.sum(x**2, axis=0) / 4000 - np.prod(cos(x / np.sqrt(index(x))), axis=0)


def ackley(x: np.ndarray) -> Any:
    return 20 + np.e - 20 * exp(-0.2 * np.sqrt(np.mean(x**2, axis=0))) - exp(np.mean(cos(2 * pi * x), axis=0))


def soft_maximum(x: np.ndarray) -> Any:
    """ln Σ 2 cosh: convex, and far from a quadratic. It is least at 0, with ln 2d."""
    z = index(x) ** 0.5 * rotated(x)
    return np.log(np.sum(exp(z) + exp(-z), axis=0))


def cantilever_tip(x: np.ndarray) -> Any:
    return 61 / x[0] ** 3 + 37 / x[1] ** 3 + 19 / x[2] ** 3 + 7 / x[3] ** 3 + 1 / x[4] ** 3 - 1


def g04_limits() -> tuple[Function, ...]:
    def u(x: np.ndarray) -> Any:
        return 85.334407 + 0.0056858 * x[1] * x[4] + 0.0006262 * x[0] * x[3] - 0.0022053 * x[2] * x[4]

    def v(x: np.ndarray) -> Any:
        return 80.51249 + 0.0071317 * x[1] * x[4] + 0.0029955 * x[0] * x[1] + 0.0021813 * x[2] ** 2

    def w(x: np.ndarray) -> Any:
        return 9.300961 + 0.0047026 * x[2] * x[4] + 0.0012547 * x[0] * x[2] + 0.0019085 * x[2] * x[3]

    return (
        lambda x: u(x) - 92,
        lambda x: -u(x),
        lambda x: v(x) - 110,
        lambda x: 90 - v(x),
        lambda x: w(x) - 25,
        lambda x: 20 - w(x),
    )


def g04(x: np.ndarray) -> Any:
    return 5.3578547 * x[2] ** 2 + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141


def from_catalogue(name: str, **parameters: Any) -> Case:
    problem = get_problem(name, **parameters)
    box = tuple(problem.bounds.T)
    return Case(problem.f, problem.d, box, problem.about.f_opt, problem.constraints)


# The method's numbers were chosen on these.
TUNING = {
    "rosenbrock-6": from_catalogue("rosenbrock", d=6),
    "styblinski-tang-5": from_catalogue("styblinski-tang", d=5),
    "hartman-6": from_catalogue("hartman6-log"),
    "hs100-7": from_catalogue("hs100"),
    "ellipsoid-10": Case(ellipsoid, 10, (-4, 6), 0),
    "zakharov-8": Case(zakharov, 8, (-5, 10), 0),
}
# And never on these.
HELD_OUT = {
    "levy-5": Case(levy, 5, (-10, 10), 0),
    "ackley-5": Case(ackley, 5, (-10, 20), 0),
    "griewank-6": Case(griewank, 6, (-400, 600), 0),
    "dixon-price-6": Case(dixon_price, 6, (-8, 12), 0),
    "powell-8": Case(powell, 8, (-3, 5), 0),
    "soft-maximum-12": Case(soft_maximum, 12, (-2, 4), np.log(24)),
    "trid-20": Case(trid, 20, (-400, 400), -20 * 24 * 19 / 6),
    "cantilever-5": Case(lambda x: 0.0624 * np.sum(x, axis=0), 5, (1.5, 10), 1.3399563606, (cantilever_tip,)),
    "g04-5": Case(g04, 5, ([78, 33, 27, 27, 27], [102, 45, 45, 45, 45]), -30665.5386718, g04_limits(), False),
}
CASES = TUNING | HELD_OUT


def problem_of(case: Case, seed: int) -> Problem:
    low, high = (np.broadcast_to(end, case.d) for end in case.box)
    shift = case.shifted * SHIFT * (high - low) * np.random.default_rng(seed).uniform(-1, 1, case.d)
    return Problem(case.f, np.column_stack([low + shift, high + shift]), case.constraints, TOLERANCE)


def calls_to_targets(case: Case, best_so_far: np.ndarray) -> list[int]:
    """For each target, the number of the call that first met it; 0 if none did."""
    errors = (np.asarray(best_so_far) - case.optimum) / max(1, abs(case.optimum))
    return [int((errors <= target).argmax()) + 1 if (errors <= target).any() else 0 for target in TARGETS]


def ours(case: Case, problem: Problem, seed: int, budget: int) -> np.ndarray:
    run = Run(problem, seed=seed)
    while len(run.x) < budget and not run.stopped:
        run.until(evaluations=max(len(run.x) + 1, run.initial_size))
        if all(calls_to_targets(case, run.data.best_so_far)):
            break
    return run.data.best_so_far


def restarted(method: str, problem: Problem, seed: int, budget: int) -> np.ndarray:
    """SciPy's method on the unit cube, from the centre and then from random points, until the calls are spent."""
    space = problem.space
    calls: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    def call(unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if unit.tobytes() not in calls:
            if len(calls) == budget:
                raise OverflowError("The budget is spent.")
            x = space.from_unit(unit)
            calls[unit.tobytes()] = (problem.evaluate(x).values, problem.jacobian(x) * space.width)
        return calls[unit.tobytes()]

    limits = {"type": "ineq", "fun": lambda unit: -call(unit)[0][1:], "jac": lambda unit: -call(unit)[1][1:]}
    options = {"ftol": 1e-10, "maxiter": budget}
    rng = np.random.default_rng(seed)
    start = np.full(problem.d, 0.5)
    with contextlib.suppress(OverflowError):
        while True:
            # Both methods take their first step as if the Hessian were 1, so f is scaled to make that step sensible.
            size = np.linalg.norm(call(start)[1][0]) or 1.0
            options["ftol"] = 1e-10 / max(size, 1)
            minimize(
                lambda unit, size=size: (call(unit)[0][0] / size, call(unit)[1][0] / size),
                start,
                jac=True,
                method=method,
                bounds=[(0, 1)] * problem.d,
                constraints=[limits] if problem.n_constraints else (),
                options=options | ({"gtol": 1e-8 / size} if method == "L-BFGS-B" else {}),
            )
            start = rng.random(problem.d)
    values = np.array([values for values, _ in calls.values()])
    feasible = (values[:, 1:] <= TOLERANCE).all(axis=1)
    return np.minimum.accumulate(np.where(feasible, values[:, 0], np.inf))


def outcome(method: str, name: str, seed: int) -> dict[str, Any]:
    """The calls to each target, and the CPU time. Without gradients, `auto` gets twice the calls."""
    case = CASES[name]
    problem = problem_of(case, seed)
    budget = CALLS_FOR_A_VARIABLE * case.d
    start = time.process_time()
    if method == "without":
        best = ours(case, problem, seed, 2 * budget)
    elif method == "with":
        best = ours(case, with_derivatives(problem), seed, budget)
    else:
        best = restarted(method, with_derivatives(problem), seed, budget)
    return {"calls": calls_to_targets(case, best), "spent": len(best), "cpu": time.process_time() - start}


def table_row(name: str, seeds: int, keep: Path | None) -> list[Any]:
    """Shares of the targets that were met, and ratios of the calls for those targets that both methods met."""
    methods = ["with", "without", "SLSQP"] + ([] if CASES[name].constraints else ["L-BFGS-B"])
    outcomes = {one: [remembered(keep, outcome, one, name, seed) for seed in range(seeds)] for one in methods}
    calls = {method: np.array([one["calls"] for one in own]) for method, own in outcomes.items()}

    def share(method: str) -> Any:
        return float((calls[method] > 0).mean()) if method in calls else "–"

    def ratio(method: str) -> Any:
        both = (calls["with"] > 0) & (calls.get(method, 0) > 0)
        return float(np.exp(np.log(calls["with"][both] / calls[method][both]).mean())) if both.any() else "–"

    milliseconds = 1000 * sum(one["cpu"] for one in outcomes["with"]) / sum(one["spent"] for one in outcomes["with"])
    peers = ["without", "SLSQP", "L-BFGS-B"]
    return [name, share("with"), *map(share, peers), *map(ratio, peers), round(milliseconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--tuning", action="store_true", help="run the problems that the method was tuned on")
    parser.add_argument("--keep", type=Path, help="a folder for finished runs, from which a study resumes")
    arguments = parser.parse_args()
    names = arguments.problems or (TUNING if arguments.tuning else HELD_OUT)
    header = ["Problem", "Targets: with gradients", "without, in twice the calls", "SLSQP", "L-BFGS-B"]
    header += ["Calls: over without", "over SLSQP", "over L-BFGS-B", "ms for a call"]
    print_table(header, [table_row(name, arguments.seeds, arguments.keep) for name in names])


if __name__ == "__main__":
    main()
