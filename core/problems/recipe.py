"""Problems as plain data, for run files, links and worker processes."""

from typing import Any

from ..checks import brief, one_of
from .catalogue import get_problem
from .problem import Problem


def describe(problem: Problem) -> dict[str, Any]:
    return problem.recipe | {
        "bounds": problem.bounds.tolist(),
        "names": list(problem.names),
        "n_constraints": problem.n_constraints,
        "tolerance": problem.tolerance,
        "maximise": problem.maximise,
        "noise": problem.noise,
        "noise_seed": problem.noise_seed,
    }


def rebuild(recipe: Any) -> Problem:
    """The problem that `describe` wrote. One made of Python functions comes back without them."""
    try:
        kind = one_of(recipe["kind"], ("catalogue", "formulas", "external", "python"), "kind of problem")
        if kind == "catalogue":
            problem = get_problem(recipe["name"], **recipe.get("parameters", {}))
        else:
            shared = {key: recipe[key] for key in ("tolerance", "names", "maximise") if key in recipe}
            if kind == "formulas":
                problem = Problem.from_formulas(
                    recipe["objective"], recipe["bounds"], recipe.get("constraints", []), **shared
                )
            else:
                problem = Problem.external(recipe["bounds"], recipe.get("n_constraints", 0), **shared)
                problem.recipe = {"kind": kind}
        return problem.noisy(recipe.get("noise", 0.0), recipe.get("noise_seed", 0))
    except KeyError as error:
        raise ValueError(f"The problem's description lacks {error}.") from None
    except (TypeError, AttributeError):
        raise ValueError(f"The problem's description is malformed: {brief(recipe)}.") from None
