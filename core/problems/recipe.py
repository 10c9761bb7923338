"""Problems as plain data, for run files and links."""

from dataclasses import replace
from typing import Any

from ..space import Real, Space
from ..space.pool import Columns
from ..space.variables import KINDS, Variable
from ..support.checks import brief, number, one_of
from .about import About
from .catalogue import get_problem
from .outcomes import Response
from .problem import Problem
from .statements import read_rules


def describe(problem: Problem) -> dict[str, Any]:
    """Entries that a plain box with one objective does not need are left out."""
    space = problem.space
    plain = all(isinstance(one, Real) and one == Real(one.low, one.high) for one in space.declared.values())
    further = {
        "variables": None if plain else [[name, _entry(one)] for name, one in space.declared.items()],
        "rules": space.rule_texts,
        "pool": pool_columns(space),
        "foreign": problem.about.foreign and [problem.about.title, problem.about.caveat, problem.about.lenient],
        "objectives": [list(response) for response in problem.objectives[1:]],
    }
    always = {
        "bounds": problem.bounds.tolist(),
        "names": list(problem.names),
        "responses": [list(response) for response in (problem.objectives[0], *problem.limits)],
        "tolerance": problem.tolerance,
        "noise": problem.noise,
        "noise_seed": problem.noise_seed,
    }
    return problem.recipe | always | {key: value for key, value in further.items() if value}


def pool_columns(space: Space) -> Columns | None:
    if space.pool is None:
        return None
    columns = Columns(space.pool.labels)
    for name, one, values in zip(space.names, space.variables, space.pool.x.T.tolist(), strict=True):
        outward = {value: one.outward(value) for value in set(values)}
        columns[name] = [outward[value] for value in values]
    return columns


def rebuild(recipe: Any) -> Problem:
    """The problem that `describe` wrote. One made of Python functions comes back without them."""
    try:
        kind = one_of(recipe["kind"], ("catalogue", "formulas", "external", "python"), "kind of problem")
        problem = get_problem(recipe["name"], **recipe["parameters"]) if kind == "catalogue" else _own(kind, recipe)
        return problem.noisy(recipe.get("noise", 0.0), recipe.get("noise_seed", 0))
    except KeyError as error:
        raise ValueError(f"The problem's description lacks {error}.") from None
    except (TypeError, AttributeError, IndexError):
        raise ValueError(f"The problem's description is malformed: {brief(recipe)}.") from None


def _own(kind: str, recipe: Any) -> Problem:
    responses = _responses(recipe["responses"])
    objectives, limits = (responses[0], *_responses(recipe.get("objectives", []))), responses[1:]
    tolerance, rules = recipe["tolerance"], recipe.get("rules", [])
    if "variables" in recipe:
        space = Space.declare({name: _variable(entry) for name, entry in recipe["variables"]})
    else:
        space = Space.bounded(recipe["bounds"], recipe["names"])
    pool = Columns(recipe["pool"].items()) if "pool" in recipe else None
    if kind == "formulas":
        texts = recipe["objective"], space, recipe["constraints"]
        return Problem.from_formulas(
            *texts, tolerance, maximise=objectives[0].sign < 0 and len(objectives) == 1, rules=rules, candidates=pool
        )
    if "statements" in recipe:
        targets = dict(recipe.get("targets", []))
        problem = Problem.over(
            space.declared,
            minimise=[one.name for one in objectives[: len(objectives) - len(targets)]],
            target=targets,
            constraints=recipe["statements"],
            tolerance=tolerance,
            outcomes=recipe.get("outcomes", []),
            candidates=pool,
        )
        if len(problem.limits) != len(limits) or [one.name for one in problem.objectives] != [
            one.name for one in objectives
        ]:
            raise ValueError("The problem's description is malformed: its constraints and responses do not match.")
    else:
        problem = Problem.external(space.restricted(read_rules(space, rules)), len(limits), tolerance)
    quantities = replace(problem.quantities, objectives=objectives, limits=limits)
    if "foreign" in recipe:
        title, caveat, lenient = recipe["foreign"]
        problem = problem.having(about=About(str(title), caveat=str(caveat), foreign=True, lenient=bool(lenient)))
    return problem.having(quantities=quantities, recipe=problem.recipe | {"kind": kind})


def _responses(entries: Any) -> tuple[Response, ...]:
    return tuple(
        Response(str(name), -1.0 if sign < 0 else 1.0, number(limit, "A limit")) for name, sign, limit in entries
    )


def _entry(one: Any) -> Any:
    """A fixed value stands for itself."""
    if not isinstance(one, Variable):
        return one
    return {"kind": next(name for name, kind in reversed(KINDS.items()) if isinstance(one, kind))} | one.arguments()


def _variable(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    arguments = dict(entry)
    return KINDS[one_of(arguments.pop("kind"), KINDS, "kind of variable")](**arguments)
