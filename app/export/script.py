"""The Python script that reproduces a run. Every value goes through repr, so that text stays text."""

import ast
from typing import Any

from ... import core
from ...core import Problem, Run
from ...core.explain.advice import under_noise
from ...core.problems.rule_functions import functions_among_rules, typed_rules
from ...core.runs.arguments import initial_argument
from ...core.runs.calls import calls_that_repeat
from ...core.space import Real

HEADING = "# These lines repeat an egoscope run."


class _Name(str):
    """A name in the script, which is written without quotes."""

    def __repr__(self) -> str:
        return str(self)


def python_lines(run: Run) -> str:
    """A script that makes this run again. If the problem's function cannot be written down, it is told the results."""
    settings = run.rounds[0].settings if run.rounds else run.settings
    initial = initial_argument(run.initial)
    lines = [
        f"problem = {_problem(run.problem)}",
        f"run = {_call('Run', _Name('problem'), settings.name, seed=run.seed, initial=initial, **settings.chosen)}",
        *(_call(f"run.{call.method}", *call.arguments, **call.keywords) for call in calls_that_repeat(run)),
        f"print(run.{_answer(run)})",
    ]
    body = "\n".join(lines)
    return "\n".join([HEADING, *_imports(body), "", body, ""])


def _call(function: str, /, *arguments: Any, **keywords: Any) -> str:
    words = [_literal(value) for value in arguments]
    words += [f"{key}={_literal(value)}" for key, value in keywords.items()]
    return f"{function}({', '.join(words)})"


def _literal(value: Any) -> str:
    """A value as Python. The user's own function cannot be written down, and gets a name for them to define."""
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if callable(value):
        return "your_function"
    return repr(value)


def _imports(body: str) -> list[str]:
    """The lines that import the names which the script uses."""
    used = {node.id for node in ast.walk(ast.parse(body)) if isinstance(node, ast.Name)}
    lines = []
    from_math = sorted(used & {"inf", "nan"})
    if from_math:
        lines += [f"from math import {', '.join(from_math)}", ""]
    lines.append(f"from egoscope.core import {', '.join(sorted(used & set(core.__all__)))}")
    return lines


def _problem(problem: Problem) -> str:
    """The expression that builds the problem, in the way in which the user did, as far as text allows."""
    recipe = problem.recipe
    if recipe["kind"] == "catalogue":
        built = _call("get_problem", recipe["name"], **recipe["parameters"])
    elif recipe["kind"] == "formulas":
        built = _from_formulas(problem)
    elif "statements" in recipe or problem.several:
        built = _by_names(problem)
    else:
        bounds, keywords = _box_arguments(problem)
        built = _call("Problem.external", bounds, problem.n_constraints, **keywords)
    if problem.noise:
        built += _call(".noisy", problem.noise, problem.noise_seed)
    return built


def _from_formulas(problem: Problem) -> str:
    bounds, keywords = _box_arguments(problem)
    keywords |= _given(rules=_rules(problem), candidates=_candidates(problem))
    recipe = problem.recipe
    return _call("Problem.from_formulas", recipe["objective"], bounds, recipe["constraints"], **keywords)


def _by_names(problem: Problem) -> str:
    recipe = problem.recipe
    targets = [target for target in problem.quantities.targets if target]
    distances = [target.name for target in targets]  # each target is an objective of this name
    others = [objective for objective in problem.objectives if objective.name not in distances]
    keywords = _given(
        minimise=[objective.name for objective in others if objective.sign > 0],
        maximise=[objective.name for objective in others if objective.sign < 0],
        target={target.outcome: target.value for target in targets},
        constraints=recipe.get("statements", [f"{limit.name} <= 0" for limit in problem.limits]),
        tolerance=problem.tolerance,
        outcomes=recipe.get("outcomes"),
        rules=[rule for rule in _rules(problem) if rule not in recipe.get("statements", [])],
        candidates=_candidates(problem),
    )
    return _call("Problem.over", dict(problem.space.declared), **keywords)


def _rules(problem: Problem) -> list[Any]:
    return [*typed_rules(problem.space), *functions_among_rules(problem.space)]


def _box_arguments(problem: Problem) -> tuple[Any, dict[str, Any]]:
    """The bounds and the keywords that `Problem.external` and `Problem.from_formulas` have in common."""
    keywords: dict[str, Any] = {"tolerance": problem.tolerance, "maximise": problem.maximise and not problem.several}
    declared = dict(problem.space.declared)
    if all(isinstance(one, Real) and one == Real(one.low, one.high) for one in declared.values()):
        return problem.bounds.tolist(), keywords | {"names": list(problem.names)}
    return declared, keywords


def _candidates(problem: Problem) -> list[Any]:
    space = problem.space
    if not space.pool:
        return []
    return [space.row(x) for x in space.pool.x]


def _given(**keywords: Any) -> dict[str, Any]:
    """The keywords that are not empty or 0, and so need saying."""
    return {key: value for key, value in keywords.items() if value}


def _answer(run: Run) -> str:
    """The attribute of the run that holds what it has found."""
    if run.problem.several:
        return "pareto"
    if under_noise(run.ask()):
        return "recommended"
    return "best"
