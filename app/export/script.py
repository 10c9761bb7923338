"""The Python lines that reproduce a run. Every value goes through repr, so that text stays text."""

from typing import Any

import numpy as np

from ...core import Problem, Run
from ...core.runs.settings import Settings

HEADING = "# These lines repeat an egoscope run."


def _call(name: str, *values: Any, **keywords: Any) -> str:
    def text(value: Any) -> str:
        return "your_function" if callable(value) else repr(value)

    return f"{name}({', '.join([*map(text, values), *(f'{key}={text(value)}' for key, value in keywords.items())])})"


def _problem(problem: Problem) -> str:
    recipe, bounds = problem.recipe, problem.bounds.tolist()
    shared = {"tolerance": problem.tolerance, "names": list(problem.names), "maximise": problem.maximise}
    if recipe["kind"] == "catalogue":
        built = _call("get_problem", recipe["name"], **recipe["parameters"])
    elif recipe["kind"] == "formulas":
        built = _call("Problem.from_formulas", recipe["objective"], bounds, recipe["constraints"], **shared)
    else:
        built = _call("Problem.external", bounds, problem.n_constraints, **shared)
    return built + (f".{_call('noisy', problem.noise, problem.noise_seed)}" if problem.noise else "")


def python_lines(run: Run) -> str:
    """A problem that cannot be built again from text is told its recorded results."""
    told = run.problem.recipe["kind"] in ("external", "python")
    settings: Settings = run.rounds[0].settings if run.rounds else run.settings
    start = _call("", settings.name, seed=run.seed, initial=np.asarray(run.initial).tolist(), **settings.chosen)
    lines = [f"problem = {_problem(run.problem)}", f"run = Run(problem, {start[1:]}"]
    count, whole = 0, False
    for done in [*(one.closed() for one in run.rounds), None]:
        now = done.settings if done else run.settings
        if now != settings:
            resets = {key: now.options[key] for key in settings.chosen if key in now.options}
            lines.append(_call("run.branch", None, now.name, **resets | now.chosen))
            settings = now
        if done is None:
            break
        count += len(done.x) - len(done.dropped)
        if told and len(done.x):
            lines.append(
                _call("run.tell", done.x.tolist(), [o.f for o in done.outcomes], [o.g.tolist() for o in done.outcomes])
            )
        if done.dropped and (told or not len(done.x)):
            lines.append(_call("run.drop", list(done.dropped)))
        elif done.manual and not told:
            lines.append(_call("run.evaluate", done.x.tolist(), replacing=list(done.dropped)))
        elif not told:
            if whole and lines[-1].startswith("run.until"):  # a step that was cut short must end its call
                lines.pop()
            lines.append(_call("run.until", evaluations=count))
        whole = not done.short(run.initial_size)
    imports = ["from math import nan", ""] * told + [
        f"from egoscope.core import {'Run, get_problem' if lines[0].startswith('problem = get_') else 'Problem, Run'}"
    ]
    return "\n".join([HEADING, *imports, "", *lines, "print(run.best)", ""])
