"""Proposals and fronts against a dense grid: python -m benchmarks.accuracy [--seeds N]."""

import argparse
from typing import NamedTuple

import numpy as np

from egoscope.core import Run, Step, algorithm_names, get_problem
from egoscope.core.criteria import improvement_terms
from egoscope.core.search.fronts import nondominated
from egoscope.core.space.distances import gap_to
from egoscope.core.support.dominance import hypervolume

from .common import drawable, in_parallel, print_table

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
        float(shortfalls[gap_to(now.box.to_unit(grid), now.unit) > now.box.gap].max()),
        float(shortfalls.max()),
        share(step.front.values, np.column_stack([mean, -sigma])),
        share(step.ei_front.values, terms),
    )


def check(name: str, algorithm: str, seed: int, sizes: tuple[int, ...] = SIZES) -> list[Check]:
    run = Run(get_problem(name), algorithm, seed=seed, initial=10)
    return [Check(name, algorithm, n, *against_grid(run.until(n).ask(), run.problem.bounds)) for n in sizes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    seeds = range(arguments.seeds)
    cases = [
        (name, algorithm, seed)
        for name in drawable()
        for algorithm in (["socu", "egocons"] if "ego" not in algorithm_names(get_problem(name)) else ["ego"])
        for seed in seeds
    ]
    checks = [one for run in in_parallel(check, cases, arguments.workers) for one in run]
    groups = {str(n): [c for c in checks if c.designs == n] for n in SIZES} | {"all": checks}
    print_table(
        [
            "designs",
            "steps",
            "proposal within 0.01",
            "with repeats",
            "(m, -s) front >= 99%",
            "worst",
            "EI front >= 99%",
            "worst",
        ],
        (
            [label, len(group)]
            + [_within([c.shortfall for c in group]), _within([c.shortfall_with_repeats for c in group])]
            + [text for key in ("front", "ei_front") for text in _shares([getattr(c, key) for c in group])]
            for label, group in groups.items()
        ),
    )
    print_table(
        Check._fields, (c for c in checks if c.shortfall_with_repeats > 0.01 or min(c.front, c.ei_front) < 0.99)
    )


def _within(shortfalls: list[float]) -> str:
    return f"{np.mean(np.array(shortfalls) <= 0.01):.1%}"


def _shares(values: list[float]) -> tuple[str, str]:
    return f"{np.mean(np.array(values) >= 0.99):.1%}", f"{min(values):.1%}"


if __name__ == "__main__":
    main()
