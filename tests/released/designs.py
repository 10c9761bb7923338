"""The designs of a seeded run of each method. At a release: python -m tests.released.designs > FILE

Another processor rounds differently, so only a few steps are recorded, and they are compared loosely.
"""

import json

from egoscope.core import Run, algorithm_names, get_problem

PROBLEMS = ["branin", "g24", "solvents", "constr"]
INITIAL, STEPS = 8, 2


def cases():
    return [f"{problem} {name}" for problem in PROBLEMS for name in algorithm_names(get_problem(problem))]


def designs(case, steps=STEPS):
    """On the unit cube, after the initial ones."""
    problem, algorithm = case.split()
    run = Run(get_problem(problem), algorithm, seed=1, initial=INITIAL)
    for _ in range(1 + steps):
        run.step()
    return run.problem.space.to_unit(run.x[INITIAL:])


if __name__ == "__main__":
    print("\n".join(f"{case} {json.dumps(designs(case).round(5).tolist())}" for case in cases()))
