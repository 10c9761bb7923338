"""The designs of a seeded run of each method. At a release: python -m tests.released.designs > FILE"""

import hashlib
import json

import numpy as np
import scipy
from scipy.linalg import cholesky

from egoscope.core import Run, algorithm_names, get_problem

PROBLEMS = ["branin", "g24", "solvents", "constr"]
INITIAL = 8
STEPS = 2


def cases():
    return [f"{problem} {name}" for problem in PROBLEMS for name in algorithm_names(get_problem(problem))]


def designs(case):
    """The designs after the initial ones, on the unit cube."""
    problem, algorithm = case.split()
    run = Run(get_problem(problem), algorithm, seed=1, initial=INITIAL)
    for _ in range(1 + STEPS):
        run.step()
    return run.problem.space.to_unit(run.x[INITIAL:])


def arithmetic():
    """A digest that is equal on machines whose processor and libraries round alike."""
    points = np.random.default_rng(0).random((30, 30))
    matrix = np.exp(-points) @ np.exp(-points).T + np.eye(30)
    digits = np.log(np.abs(np.linalg.eigh(cholesky(matrix))[1]) + 1).tobytes() + cholesky(matrix).tobytes()
    return hashlib.sha256(digits + f"{np.__version__} {scipy.__version__}".encode()).hexdigest()[:16]


if __name__ == "__main__":
    print(arithmetic())
    for case in cases():
        print(f"{case}: {json.dumps(designs(case).round(7).tolist())}")
