"""Proposals and fronts against a dense grid: python -m benchmarks.accuracy [--seeds N]."""

import argparse
import sys
from contextlib import redirect_stdout

import numpy as np

from egoscope.core import algorithm_names, get_problem
from tests.dense import SIZES, Check, check

from .common import drawable, in_parallel, print_table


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
    with redirect_stdout(sys.stderr):  # the steps that fall short are for looking into, not for the manual
        print_table(
            Check._fields, (c for c in checks if c.shortfall_with_repeats > 0.01 or min(c.front, c.ei_front) < 0.99)
        )


def _within(shortfalls: list[float]) -> str:
    return f"{np.mean(np.array(shortfalls) <= 0.01):.1%}"


def _shares(values: list[float]) -> tuple[str, str]:
    return f"{np.mean(np.array(values) >= 0.99):.1%}", f"{min(values):.1%}"


if __name__ == "__main__":
    main()
