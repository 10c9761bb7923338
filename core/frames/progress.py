"""How a run's lines converge."""

from dataclasses import dataclass

import numpy as np

from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..runs import history
from ..runs.run import Run
from ..support.checks import Array, Mask

LEAST_ERROR = 1e-12
_MOST_LINES = 6


@dataclass(frozen=True, eq=False)
class Progress:
    """Heights are log10 of the error where the optimum is known, and f itself where it is not."""

    label: str
    lines: list[tuple[str, Array]]  # the best so far after each evaluation, the current line first
    each: Array  # of every evaluation of the current line
    feasible: Mask


def heights(problem: Problem, f: Array) -> Array:
    best = problem.about.f_opt
    return problem.sign * f if best is None or problem.noise else np.log10(np.maximum(np.abs(f - best), LEAST_ERROR))


def progress(run: Run, shown: Evaluations) -> Progress:
    problem, lines = run.problem, []
    drawn: list[tuple] = []
    for index in dict.fromkeys([run.line, *reversed(range(len(run.lines)))]):
        line = run.lines[index]
        if len(drawn) < _MOST_LINES and not any(other[: len(line.rounds)] == line.rounds for other in drawn):
            drawn.append(line.rounds)
            name = f"{index + 1}: {line.settings.name}" if len(run.lines) > 1 else "best so far"
            lines.append((name, heights(problem, history.evaluations(problem, line.rounds).best_so_far)))
    label = problem.responses[0].name if problem.about.f_opt is None or problem.noise else "log₁₀ |f − f*|"
    return Progress(label, lines, heights(problem, shown.f), shown.feasible)
