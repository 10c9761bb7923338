"""Runs the parts that are named, and prints a table for each."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..common import in_parallel, mean_with_error, print_table, remembered
from . import cost, integers, noise, pools


def compare(function: Callable[..., Any], subjects: Sequence[Any], peers: list[str]) -> dict[str, np.ndarray]:
    """Each contender's results, by seed and then by subject."""
    results = {}
    for who in [who for who in ("auto", *peers) if who in (arguments.only or [who])]:
        cases = [(arguments.keep, function, one, who, seed) for seed in range(arguments.seeds) for one in subjects]
        values = np.array(in_parallel(remembered, cases, arguments.workers))
        results[who] = values.reshape(arguments.seeds, len(subjects), *values.shape[1:])
    return results


def report(title: str, names: Sequence[str], results: dict[str, np.ndarray]) -> None:
    rows = [[name, *(mean_with_error(one[:, i]) for one in results.values())] for i, name in enumerate(names)]
    print_table([title, *results], [*rows, ["all", *(mean_with_error(one.mean(axis=1)) for one in results.values())]])


def tables(function: Callable[..., float], title: str) -> None:
    if not arguments.tables:
        parser.error("name the tables with --tables")
    report(title, [path.stem for path in arguments.tables], compare(function, arguments.tables, ["BoTorch"]))


def noisy() -> None:
    results = compare(noise.regret, list(noise.PROBLEMS), ["BoTorch", "Optuna"])
    columns = {who: values[..., 0] for who, values in results.items()}
    if "BoTorch" in results:
        columns["BoTorch, best mean anywhere"] = results["BoTorch"][..., 1]
    report("regret / noise", list(noise.PROBLEMS), columns)


def mixed() -> None:
    report("share of targets", [], compare(integers.targets, range(6), ["Optuna"]))


PARTS = {
    "pools": lambda: tables(pools.found, "share of the best 5% found"),
    "held-out": lambda: tables(pools.held_out, "held-out R²"),
    "noise": noisy,
    "integers": mixed,
    "cost": cost.main,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="+", choices=list(PARTS))
parser.add_argument("--tables", nargs="*", type=Path, help="CSV files whose last column is maximised")
parser.add_argument("--seeds", type=int, default=8)
parser.add_argument("--only", nargs="*", help="run only these contenders")
parser.add_argument("--keep", type=Path, help="a folder for finished runs, from which the study resumes")
parser.add_argument("--workers", type=int)
arguments = parser.parse_args()
for part in arguments.parts:
    PARTS[part]()
