"""The papers' own maximisers, from SciPy and pymoo. Each works on the unit cube."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import optimize

from ..support.checks import Array
from .maximise import Score

SEARCHES = ("fast", "de", "two-step-de", "annealing", "swarm", "genetic")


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
