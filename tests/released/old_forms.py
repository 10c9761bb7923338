"""A problem in the form that earlier releases wrote, to compare with their files."""

from typing import Any

import msgspec

from egoscope.core import Problem
from egoscope.core.storage.problems import write_problem


def problem_as_version_3(problem: Problem) -> dict[str, Any]:
    """The description that 0.3.0 wrote, key for key."""
    stored = write_problem(problem)
    old = {key: value for key, value in problem.recipe.items() if key != "formulas"}
    if stored.kind == "formulas" and problem.several:
        old["objective"] = [f"{'max' if one.maximise else 'min'} {one.formula}" for one in stored.objectives]
    old["bounds"] = problem.bounds.tolist()
    old["names"] = list(problem.names)
    old["responses"] = [list(response) for response in (problem.objectives[0], *problem.limits)]
    old |= {"tolerance": problem.tolerance, "noise": problem.noise, "noise_seed": problem.noise_seed}

    variables = []
    is_plain_box = True
    for variable in stored.variables:
        entry = msgspec.to_builtins(variable)
        del entry["name"]
        is_plain_box &= variable.kind == "real" and entry.keys() == {"kind", "low", "high"}
        variables.append([variable.name, variable.value if variable.kind == "fixed" else entry])
    where_needed = {
        "variables": None if is_plain_box else variables,
        "rules": stored.rules,
        "pool": stored.pool,
        "foreign": stored.foreign and [stored.foreign.title, stored.foreign.caveat, stored.foreign.lenient],
        "objectives": [list(response) for response in problem.objectives[1:]],
    }
    return old | {key: value for key, value in where_needed.items() if value}
