"""Made-up tables of experiments whose truth is known. benchmarks/calibration.py uses them too."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from egoscope.core import Choice, Problem, Real, Run

SOLVENTS = ["water", "ethanol", "toluene", "acetone"]
FAMILIES = ("smooth", "pure noise", "mixed", "heavy tails", "weak", "six variables", "rippled", "exact")


class Table(NamedTuple):
    problem: Problem
    rows: list
    results: list
    truth: Callable

    def run(self, **options):
        run = Run(self.problem, initial=0, **options)
        for row, result in zip(self.rows, self.results, strict=True):
            run.record(row, result)
        return run


def make_table(family, n, seed):
    rng = np.random.default_rng([seed, n, FAMILIES.index(family)])
    d = 6 if family == "six variables" else 3
    names = [f"x{j}" for j in range(d)]
    peak, sharpness = rng.uniform(0.2, 0.8, d), rng.uniform(0.5, 4, d) * (np.arange(d) < 4)
    shifts = dict(zip(SOLVENTS, rng.normal(0, 8, 4), strict=True))
    height = {"pure noise": 0, "weak": 15}.get(family, 50)
    noise = {"pure noise": 8, "weak": 5, "exact": 0}.get(family, 3)

    def truth(row):
        x = np.array([row[name] for name in names])
        ripple = 6 * np.sin(12 * x[0] + 9 * peak[1]) if family == "rippled" else 0
        return 40 + height * np.exp(-sharpness @ (x - peak) ** 2) + shifts.get(row.get("solvent"), 0) + ripple

    variables = {name: Real(0, 1) for name in names} | ({"solvent": Choice(SOLVENTS)} if family == "mixed" else {})
    rows = [dict(zip(names, x, strict=True)) for x in rng.random((n, d)).tolist()]
    if family == "mixed":
        rows = [row | {"solvent": SOLVENTS[rng.integers(4)]} for row in rows]
    errors = noise * (rng.standard_t(2.5, n) if family == "heavy tails" else rng.normal(size=n))
    results = [float(truth(row) + error) for row, error in zip(rows, errors, strict=True)]
    return Table(Problem.over(variables, maximise="yield"), rows, results, truth)
