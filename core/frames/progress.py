"""How a run's lines converge."""

from dataclasses import dataclass

import numpy as np

from ..explain.advice import scatter
from ..problems import Problem
from ..runs.results import ResultsTable
from ..runs.run import Run
from ..runs.step import Step
from ..support.checks import Array, Mask
from ..support.dominance import hypervolume
from ..support.wording import shortened

LEAST_ERROR = 1e-12
_MOST_LINES = 6


@dataclass(frozen=True, eq=False)
class Progress:
    """Heights are log10 of the error where the optimum is known, f itself where it is not, or hypervolume."""

    label: str
    lines: list[tuple[str, Array]]  # the best so far after each evaluation, the current line first
    each: Array  # of every evaluation of the current line
    feasible: Mask
    errors: Array  # the standard error of each, where heights are f
    goal: float | None = None  # the hypervolume of the true front


def heights(problem: Problem, f: Array) -> Array:
    if not _shows_error(problem):
        return problem.sign * f
    return np.log10(np.maximum(np.abs(f - np.array(problem.about.f_opt)), LEAST_ERROR))


def progress(run: Run, step: Step, corner: Array | None = None) -> Progress:
    """With several objectives, volume counts up to `corner`: by default, the step's own reference point."""
    problem, shown, lines = run.problem, step.data, []
    if corner is None and step.trade_off:
        corner = step.trade_off.corner
    drawn: list[tuple] = []
    for index in dict.fromkeys([run.line, *reversed(range(len(run.lines)))]):
        line = run.lines[index]
        if len(drawn) < _MOST_LINES and not any(other[: len(line.rounds)] == line.rounds for other in drawn):
            drawn.append(line.rounds)
            name = (
                f"{index + 1}: {line.settings.name}"
                if len(run.lines) > 1
                else "reached"
                if problem.several
                else "best so far"
            )
            data = run.data if index == run.line else ResultsTable.of(problem, line.rounds).data
            lines.append(
                (name, heights(problem, data.best_so_far) if corner is None else data.hypervolume_so_far(corner))
            )
    if corner is not None:
        known = problem.about.pareto_x
        goal = None if known is None or problem.noise else hypervolume(problem.true_objectives(known), corner)
        return Progress("hypervolume", lines, np.zeros(0), np.zeros(0, bool), np.zeros(0), goal)
    each = heights(problem, shown.f)
    if _shows_error(problem):
        return Progress("log₁₀ |f − f*|", lines, each, shown.feasible, np.zeros(len(each)))
    return Progress(shortened(problem.objectives[0].name, 24), lines, each, shown.feasible, scatter(step))


def _shows_error(problem: Problem) -> bool:
    return problem.about.f_opt is not None and not problem.noise
