"""The papers' own maximisers, from SciPy and pymoo. Each works on the unit cube."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import optimize

from ..space.distances import gap_to
from ..support.checks import Array
from .maximise import Score

SEARCHES = ("fast", "de", "two-step-de", "annealing", "swarm", "genetic", "genetic-climb")
_CLIMB_CALLS, _LEAST_STRIDE = 5000, 1e-7


def search(name: str, score: Score, mean: Score, d: int, rng: np.random.Generator) -> Array:
    """The point that the named maximiser finds. `mean` is the objective's model, for the two-step method."""

    def cost(points: Array) -> Array:
        return -np.clip(np.nan_to_num(score(points), nan=-1e100), -1e100, 1e100)

    whole = np.array([(0.0, 1.0)] * d)
    if name == "annealing":
        found = optimize.dual_annealing(lambda point: cost(point[None])[0], whole, maxfun=3000, rng=rng).x
    elif name in ("swarm", "genetic"):
        _require_pymoo(f"search={name}")
        found = _evolve(_swarm() if name == "swarm" else _genetic(), cost, d, 1, 100, rng)[0]
    elif name == "genetic-climb":  # Parr, section 4
        _require_pymoo(f"search={name}")
        found = _hill_climb(cost, _evolve(_genetic(), cost, d, 1, 50, rng)[0], rng)
    else:
        found = _differential_evolution(cost, whole, 50, rng)
    if name == "two-step-de":  # Grobler, section 3.3
        lowest = _differential_evolution(mean, whole, 20, rng)
        beside = _differential_evolution(cost, np.clip(lowest[:, None] + [-0.01, 0.01], 0, 1), 20, rng)
        found = min(found, beside, key=lambda point: cost(point[None])[0])
    return np.clip(found, 0, 1)


def nsga2(objectives: Callable[[Array], Array], d: int, rng: np.random.Generator) -> Array:
    """The front's designs after 150 generations of 200."""
    _require_pymoo("front=nsga2")
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return _evolve(NSGA2(pop_size=200), lambda points: np.clip(objectives(points), -1e100, 1e100), d, 2, 150, rng)


def _differential_evolution(cost: Score, bounds: Array, per_variable: int, rng: np.random.Generator) -> Array:
    def columns(points: Array) -> Array:  # SciPy passes a population as columns, and one point to polish
        return cost(points.T) if points.ndim == 2 else cost(points[None])[0]

    result = optimize.differential_evolution(
        columns, bounds, popsize=per_variable, maxiter=200, vectorized=True, updating="deferred", rng=rng
    )
    return result.x


def _hill_climb(cost: Score, start: Array, rng: np.random.Generator) -> Array:
    """Dynamic hill climbing (Yuret and de la Maza 1993): along the axes, and along the way that it has come.

    A stride doubles when it gains and is halved when it does not. From a top, it starts again far from the others.
    """
    d, tops, calls = len(start), [start], 0
    while calls < _CLIMB_CALLS:
        here, lowest, stride, way = start, cost(start[None])[0], 0.05, np.zeros(d)
        while stride > _LEAST_STRIDE and calls < _CLIMB_CALLS:
            steps = stride * np.vstack([np.eye(d), -np.eye(d)])
            trials = np.clip(here + np.vstack([steps, way + steps]), 0, 1)
            costs, calls = cost(trials), calls + len(trials)
            if costs.min() < lowest:
                way, here, lowest = trials[costs.argmin()] - here, trials[costs.argmin()], costs.min()
                stride, way = min(2 * stride, 0.5), 2 * way
            else:
                stride, way = stride / 2, way / 2
        tops.append(here)
        points = rng.random((100, d))
        start = points[gap_to(points, np.array(tops)).argmax()]
    return tops[int(cost(np.array(tops)).argmin())]


def _require_pymoo(option: str) -> None:
    if find_spec("pymoo") is None:
        raise ValueError(f"{option} needs pymoo. In egoscope's folder, run: pip install '.[papers]'; or choose fast.")


def _swarm() -> Any:
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    return PSO(pop_size=40)


def _genetic() -> Any:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    return GA(pop_size=100, crossover=SBX(prob=0.9, eta=20), mutation=PM(prob=1.0, prob_var=0.1, eta=30))


def _evolve(algorithm: Any, cost: Score, d: int, outputs: int, generations: int, rng: np.random.Generator) -> Array:
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Cube(Problem):
        def _evaluate(self, x: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
            out["F"] = cost(x)

    cube = Cube(n_var=d, n_obj=outputs, xl=0.0, xu=1.0)
    with np.errstate(all="ignore"):
        return np.atleast_2d(minimize(cube, algorithm, ("n_gen", generations), seed=int(rng.integers(2**31))).X)
