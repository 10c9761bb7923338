"""The Python lines that reproduce a run. Every value goes through repr, so that text stays text."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Problem, Run
from ...core.explain.advice import under_noise
from ...core.problems.recipe import describe
from ...core.runs.arguments import initial_argument
from ...core.runs.history import Round
from ...core.runs.results import ResultsTable
from ...core.runs.settings import Settings

HEADING = "# These lines repeat an egoscope run."


def _call(name: str, *values: Any, **keywords: Any) -> str:
    def text(value: Any) -> str:
        return "your_function" if callable(value) else repr(value)

    return f"{name}({', '.join([*map(text, values), *(f'{key}={text(value)}' for key, value in keywords.items())])})"


def _problem(problem: Problem) -> str:
    recipe, space = problem.recipe, problem.space
    shared: dict[str, Any] = {"tolerance": problem.tolerance, "maximise": problem.maximise and not problem.several}
    bounds: Any = dict(space.declared)
    if "variables" not in describe(problem):
        bounds, shared["names"] = problem.bounds.tolist(), list(problem.names)
    if recipe["kind"] == "catalogue":
        built = _call("get_problem", recipe["name"], **recipe["parameters"])
    elif recipe["kind"] == "formulas":
        shared |= {"rules": space.rule_texts} if space.rules else {}
        shared |= {"candidates": [space.row(x) for x in space.pool.x]} if space.pool else {}
        built = _call("Problem.from_formulas", recipe["objective"], bounds, recipe["constraints"], **shared)
    elif "statements" in recipe or problem.several:
        built = _call("Problem.over", dict(space.declared), **_named_arguments(problem))
    else:
        built = _call("Problem.external", bounds, problem.n_constraints, **shared)
    return built + (f".{_call('noisy', problem.noise, problem.noise_seed)}" if problem.noise else "")


def _named_arguments(problem: Problem) -> dict[str, Any]:
    space = problem.space
    arguments = {
        "minimise": [one.name for one in problem.objectives if one.sign > 0],
        "maximise": [one.name for one in problem.objectives if one.sign < 0],
        "constraints": problem.recipe.get("statements", [f"{one.name} <= 0" for one in problem.limits]),
        "tolerance": problem.tolerance,
        "outcomes": problem.recipe.get("outcomes"),
        "candidates": space.pool and [space.row(x) for x in space.pool.x],
    }
    return {key: value for key, value in arguments.items() if value}


def _results(problem: Problem, done: Round) -> list[str]:
    """The lines that report a round's results."""
    x, outcomes = done.x[: len(done.outcomes)], done.outcomes
    if "statements" not in problem.recipe:
        data = ResultsTable.of(problem, [replace(done, dropped=(), settled=())]).data
        sem = {} if np.isnan(data.standard_errors).all() else {"sem": data.standard_errors.tolist()}
        f = data.objectives if problem.several else data.f
        return [_call("run.tell", x.tolist(), f.tolist(), data.g.tolist(), **sem)]
    lines = []
    for design, outcome in zip(x, outcomes, strict=True):
        errors = problem.quantities.stated_errors(outcome)
        row, result = problem.space.row(design), problem.quantities.reported(outcome)
        lines.append(_call("run.record", row, result, **({"sem": errors} if errors else {})))
    return lines


def _step(run: Run, index: int, done: Round, told: bool) -> list[str]:
    """The lines for a round that `until` alone would not repeat."""
    space, lines = run.problem.space, []
    if done.asked:
        lines.append(_call("run.await_rows", [space.row(x) for x in done.x]))
    if done.settled and not done.outcomes:
        lines += [_call("run.withdraw", space.row(run.results_before(index).pending[i].x)) for i in done.settled]
    if done.outcomes and (told or done.asked or done.settled):
        lines += _results(run.problem, done)
    elif done.outcomes:
        return [_call("run.evaluate", done.x.tolist(), replacing=list(done.dropped))]
    return [*lines, _call("run.drop", list(done.dropped))] if done.dropped else lines


def python_lines(run: Run) -> str:
    """A problem that cannot be built again from text is told its recorded results."""
    told = run.problem.recipe["kind"] in ("external", "python")
    settings: Settings = run.rounds[0].settings if run.rounds else run.settings
    start = _call("", settings.name, seed=run.seed, initial=initial_argument(run.initial), **settings.chosen)
    problem = _problem(run.problem)
    lines = [f"problem = {problem}", f"run = Run(problem, {start[1:]}"]
    count, whole = 0, False
    for index, done in enumerate([*(one.closed() for one in run.rounds), None]):
        now = done.settings if done else run.settings
        if now != settings:
            resets = {key: now.options[key] for key in settings.chosen if key in now.options}
            lines.append(_call("run.branch", None, now.name, **resets | now.chosen))
            settings = now
        if done is None:
            break
        count += len(done.outcomes) - len(done.dropped)
        if told or done.spelt_out or done.asked:
            lines += _step(run, index, done, told)
        else:
            if whole and lines[-1].startswith("run.until"):  # a step that was cut short must end its call
                lines.pop()
            lines.append(_call("run.until", evaluations=count))
        whole = not done.short(run.initial_size)
    names = [
        name for name in ("Choice", "Integer", "Problem", "Real", "get_problem") if re.search(rf"\b{name}[(.]", problem)
    ]
    imports = ["from math import nan", ""] if any("nan" in line for line in lines) else []
    imports.append(f"from egoscope.core import {', '.join(sorted([*names, 'Run']))}")
    return "\n".join([HEADING, *imports, "", *lines, f"print(run.{_answer(run)})", ""])


def _answer(run: Run) -> str:
    if run.problem.several:
        return "pareto"
    return "recommended" if under_noise(run.ask()) else "best"
