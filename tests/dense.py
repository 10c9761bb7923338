"""A step's proposal and fronts against a dense grid. `benchmarks/accuracy.py` runs many more of these."""

from typing import NamedTuple

import numpy as np

from egoscope.core import Run, Step, get_problem
from egoscope.core.criteria import improvement_terms
from egoscope.core.search.fronts import nondominated
from egoscope.core.space.distances import distance_to_nearest
from egoscope.core.support.dominance import hypervolume

SIZES = (10, 13, 17, 25, 40, 60)


class Check(NamedTuple):
    problem: str
    algorithm: str
    designs: int
    shortfall: float  # the best log criterion of the grid's new designs, minus the proposal's
    shortfall_with_repeats: float  # the same if the grid may repeat an evaluated design, which a proposal may not
    front: float  # hypervolume, as a share of the grid's
    ei_front: float


def share(front: np.ndarray, grid: np.ndarray) -> float:
    """Of the grid's hypervolume, up to a corner a tenth of its front's extent beyond that front."""
    best = grid[nondominated(grid)]
    low, span = best.min(axis=0), np.ptp(best, axis=0)
    span = np.where(span > 1e-100, span, np.maximum(np.abs(low), 1e-100))
    corner = np.full(2, 1.1)
    return hypervolume(np.clip((front - low) / span, -1e100, 2), corner) / hypervolume((best - low) / span, corner)


def against_grid(step: Step, bounds: np.ndarray) -> tuple[float, float, float, float]:
    axes = [np.linspace(low, high, 250 if len(bounds) == 2 else 250**2) for low, high in bounds]
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(bounds))
    mean, sigma = step.objective.predict(grid)
    terms = -np.column_stack(improvement_terms(mean, sigma, step.landscape.reference.level))
    now, shortfalls = step.situation, step.score(grid) - step.score(step.designs)[0]
    return (
        float(shortfalls[distance_to_nearest(now.space.to_unit(grid), now.unit) > now.space.gap].max()),
        float(shortfalls.max()),
        share(step.front.values, np.column_stack([mean, -sigma])),
        share(step.ei_front.values, terms),
    )


def check(name: str, algorithm: str, seed: int, sizes: tuple[int, ...] = SIZES) -> list[Check]:
    run = Run(get_problem(name), algorithm, seed=seed, initial=10)
    return [Check(name, algorithm, n, *against_grid(run.until(n).ask(), run.problem.bounds)) for n in sizes]
