"""COCO's bbob-mixint in five variables: the share of 51 targets, from 1e2 to 1e-8 above the optimum, reached."""

import numpy as np

from egoscope.core import Problem, Run

from ..coco import least_value, share_of_targets, suite_problem
from . import peers

BUDGET, D = 100, 5


def targets(group: int, who: str, seed: int) -> float:
    """Each seed has an instance of its own, and one function from each of six groups of four."""
    function = 1 + 4 * group + seed % 4
    problem, values = suite_problem("bbob-mixint", function, D, 1 + seed), []
    bounds = list(zip(problem.lower_bounds, problem.upper_bounds, strict=True))
    whole = problem.number_of_integer_variables

    def f(x: list[float]) -> float:
        values.append(float(problem(np.array(x, dtype=float))))
        return values[-1]

    if who == "auto":
        from egoscope.core import Integer, Real

        variables = {f"x{i}": (Integer if i < whole else Real)(*pair) for i, pair in enumerate(bounds)}
        Run(Problem.over(variables, lambda row: f(list(row.values()))), seed=seed).until(BUDGET)
    else:
        peers.gp_study(seed, deterministic_objective=True).optimize(
            lambda trial: f(
                [trial.suggest_int(f"x{i}", int(low), int(high)) for i, (low, high) in enumerate(bounds[:whole])]
                + [trial.suggest_float(f"x{i}", *bounds[i]) for i in range(whole, D)]
            ),
            BUDGET,
        )
    return share_of_targets(min(values) - least_value(suite_problem("bbob-mixint", function, D, 1 + seed)))
