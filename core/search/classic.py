"""The maximisers that the papers used, from SciPy and pymoo. Each works on the unit cube."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
import scipy

from ..space.distances import distance_to_nearest
from ..support.checks import Array
from .climbing import Score
from .trace import SearchTrace

SEARCHES = ("fast", "de", "two-step-de", "annealing", "swarm", "genetic", "genetic-climb")

_LARGEST = 1e100  # these libraries cannot work with infinite values
_CLIMB_CALLS = 5000
_LEAST_STRIDE = 1e-7


def search(
    name: str, score: Score, mean: Score, d: int, rng: np.random.Generator, trace: SearchTrace | None = None
) -> Array:
    """The point at which one of the papers' maximisers finds the highest score.

    Parameters
    ----------
    name : one of `SEARCHES`, other than "fast"
    score : function from (n, d) points to (n,) values
    mean : the objective's predicted mean, likewise; only "two-step-de" uses it
    d : the number of variables
    trace : gets every point that is scored, and the way of the best one

    Returns
    -------
    (d,) array
    """

    def cost(points: Array) -> Array:
        return -np.clip(np.nan_to_num(score(points), nan=-_LARGEST), -_LARGEST, _LARGEST)

    if name in ("swarm", "genetic", "genetic-climb"):
        _require_pymoo(f"search={name}")

    watched = _watched(cost, trace)
    if name == "de":
        found = _differential_evolution(watched, _cube(d), 50, rng)
    elif name == "two-step-de":
        found = _two_step_evolution(cost, mean, d, rng, trace)
    elif name == "annealing":  # Bagheri
        found = scipy.optimize.dual_annealing(lambda point: watched(point[None])[0], _cube(d), maxfun=3000, rng=rng).x
    elif name == "swarm":  # Sekishiro
        found = _evolve(_swarm(), watched, d, outputs=1, generations=100, rng=rng)[0]
    elif name == "genetic":  # Habib
        found = _evolve(_genetic(), watched, d, outputs=1, generations=100, rng=rng)[0]
    else:  # Parr, section 4
        fittest = _evolve(_genetic(), watched, d, outputs=1, generations=50, rng=rng)[0]
        found = _dynamic_hill_climbing(cost, fittest, rng, trace)
    return np.clip(found, 0, 1)


def _watched(cost: Score, trace: SearchTrace | None) -> Score:
    """The same cost, which notes in the trace all that one search tries, and the way of its best point so far.

    All that these libraries' searches have in common is that they call the cost, so that is where they are watched.
    """
    if trace is None:
        return cost
    lowest = np.inf

    def watched(points: Array) -> Array:
        nonlocal lowest
        costs = cost(points)
        trace.batches.append(points.copy())
        if costs.min() < lowest:
            way = points[[costs.argmin()]]
            if lowest < np.inf:
                way = np.vstack([trace.paths.pop().points, way])
            trace.add_path(way)
            lowest = costs.min()
        return costs

    return watched


def nsga2(objectives: Callable[[Array], Array], d: int, rng: np.random.Generator) -> Array:
    """The front's designs, shape (k, d), by NSGA-II with Grobler's 150 generations of 200.

    `objectives` maps (n, d) points to (n, 2) values, both of which are minimised.
    """
    _require_pymoo("front=nsga2")
    from pymoo.algorithms.moo.nsga2 import NSGA2

    def cost(points: Array) -> Array:
        return np.clip(objectives(points), -_LARGEST, _LARGEST)

    return _evolve(NSGA2(pop_size=200), cost, d, outputs=2, generations=150, rng=rng)


def _cube(d: int) -> Array:
    return np.array([(0.0, 1.0)] * d)


def _differential_evolution(cost: Score, bounds: Array, per_variable: int, rng: np.random.Generator) -> Array:
    """The lowest point that a population of `per_variable` times d finds within `bounds`, shape (d, 2)."""

    def cost_of_columns(points: Array) -> Array:
        if points.ndim == 2:  # SciPy passes a population as columns,
            return cost(points.T)
        return cost(points[None])[0]  # and a single point when it polishes

    result = scipy.optimize.differential_evolution(
        cost_of_columns, bounds, popsize=per_variable, maxiter=200, vectorized=True, updating="deferred", rng=rng
    )
    return result.x


def _two_step_evolution(cost: Score, mean: Score, d: int, rng: np.random.Generator, trace: SearchTrace | None) -> Array:
    """The better of a global search and one in a 2% box round the lowest mean (Grobler 2016, section 3.3)."""
    anywhere = _differential_evolution(_watched(cost, trace), _cube(d), 50, rng)
    lowest_mean = _differential_evolution(mean, _cube(d), 20, rng)
    small_box = np.clip(lowest_mean[:, None] + [-0.01, 0.01], 0, 1)
    nearby = _differential_evolution(_watched(cost, trace), small_box, 20, rng)
    return min(anywhere, nearby, key=lambda point: cost(point[None])[0])


def _dynamic_hill_climbing(cost: Score, start: Array, rng: np.random.Generator, trace: SearchTrace | None) -> Array:
    """Climb from `start`, and then again from far away from all tops found (Yuret and de la Maza 1993)."""
    tops = [start]
    calls_left = _CLIMB_CALLS
    while calls_left > 0:
        top, calls = _climb_one_hill(_watched(cost, trace), start, calls_left)
        calls_left -= calls
        tops.append(top)
        points = rng.random((100, len(start)))
        start = points[distance_to_nearest(points, np.array(tops)).argmax()]
    return tops[int(cost(np.array(tops)).argmin())]


def _climb_one_hill(cost: Score, start: Array, most_calls: int) -> tuple[Array, int]:
    """The top that is reached from `start`, and the number of points that were tried.

    It tries a stride along each axis, alone and added to its momentum. A stride doubles when it gains,
    and is halved when it does not.
    """
    d = len(start)
    here = start
    lowest = cost(start[None])[0]
    stride = 0.05
    momentum = np.zeros(d)
    calls = 0
    while stride > _LEAST_STRIDE and calls < most_calls:
        steps = stride * np.vstack([np.eye(d), -np.eye(d)])
        trials = np.clip(here + np.vstack([steps, momentum + steps]), 0, 1)
        costs = cost(trials)
        calls += len(trials)
        if costs.min() < lowest:
            there = trials[costs.argmin()]
            momentum = 2 * (there - here)
            here = there
            lowest = costs.min()
            stride = min(2 * stride, 0.5)
        else:
            momentum = momentum / 2
            stride = stride / 2
    return here, calls


def _require_pymoo(option: str) -> None:
    if find_spec("pymoo") is None:
        raise ValueError(f"{option} needs pymoo. In egoscope's folder, run: pip install '.[papers]'; or choose fast.")


def _swarm() -> Any:
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    return PSO(pop_size=40)


def _genetic() -> Any:
    """A real-coded genetic algorithm, with Habib's population, crossover and mutation."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    return GA(pop_size=100, crossover=SBX(prob=0.9, eta=20), mutation=PM(prob=1.0, prob_var=0.1, eta=30))


def _evolve(algorithm: Any, cost: Score, d: int, *, outputs: int, generations: int, rng: np.random.Generator) -> Array:
    """The best designs, shape (k, d), that one of pymoo's algorithms finds for a cost with so many `outputs`."""
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Cube(Problem):
        def _evaluate(self, x: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
            out["F"] = cost(x)

    cube = Cube(n_var=d, n_obj=outputs, xl=0.0, xu=1.0)
    seed = int(rng.integers(2**31))
    with np.errstate(all="ignore"):
        result = minimize(cube, algorithm, ("n_gen", generations), seed=seed)
    return np.atleast_2d(result.X)
