"""Problems as plain data, for run files, links and worker processes."""

from typing import Any

from ..support.checks import brief, number, one_of
from .catalogue import get_problem
from .outcomes import Response
from .problem import Problem


def describe(problem: Problem) -> dict[str, Any]:
    return problem.recipe | {
        "bounds": problem.bounds.tolist(),
        "names": list(problem.names),
        "responses": [list(response) for response in problem.responses],
        "tolerance": problem.tolerance,
        "noise": problem.noise,
        "noise_seed": problem.noise_seed,
    }


def rebuild(recipe: Any) -> Problem:
    """The problem that `describe` wrote. One made of Python functions comes back without them."""
    try:
        kind = one_of(recipe["kind"], ("catalogue", "formulas", "external", "python"), "kind of problem")
        if kind == "catalogue":
            problem = get_problem(recipe["name"], **recipe["parameters"])
        else:
            responses = tuple(
                Response(str(name), -1.0 if sign < 0 else 1.0, number(limit, "A limit"))
                for name, sign, limit in recipe["responses"]
            )
            bounds, shared = recipe["bounds"], {"tolerance": recipe["tolerance"], "names": recipe["names"]}
            if kind == "formulas":
                texts = recipe["objective"], bounds, recipe["constraints"]
                problem = Problem.from_formulas(*texts, maximise=responses[0].sign < 0, **shared)
            else:
                problem = Problem.external(bounds, len(responses) - 1, **shared)
                problem.recipe, problem.responses = {"kind": kind}, responses
        return problem.noisy(recipe.get("noise", 0.0), recipe.get("noise_seed", 0))
    except KeyError as error:
        raise ValueError(f"The problem's description lacks {error}.") from None
    except (TypeError, AttributeError, IndexError):
        raise ValueError(f"The problem's description is malformed: {brief(recipe)}.") from None
