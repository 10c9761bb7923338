"""COCO's suites, from the package coco-experiment."""

import contextlib
import re
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

TARGETS = np.logspace(2, -8, 51)


@cache
def _suite(name: str, function: int, d: int, instance: int) -> Any:
    """Kept, as a problem points into its suite's memory."""
    import cocoex

    cocoex.log_level("error")
    return cocoex.Suite(name, f"instances: {instance}", f"dimensions: {d} function_indices: {function}")


def suite_problem(suite: str, function: int, d: int, instance: int) -> Any:
    return _suite(suite, function, d, instance).get_problem(0)


def least_value(problem: Any) -> float:
    """COCO tells a problem's optimum only to its own log. This uses the problem up."""
    import cocoex

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        observer = cocoex.Observer("bbob", "result_folder: probe")
        problem.observe_with(observer)
        if problem.number_of_constraints:
            problem.constraint(problem.initial_solution)
        problem(problem.initial_solution)
        problem.free()
        return float(re.search(r"Fopt \(([^)]+)\)", next(Path().rglob("*.dat")).read_text())[1])


def share_of_targets(error: float) -> float:
    return float((error <= TARGETS).mean())
