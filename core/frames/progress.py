"""How a run converges: the best result so far after each evaluation, on each of its branches."""

from dataclasses import dataclass

import numpy as np

from ..drawing import Axis, Dots, Drawing, Stroke, draw, line, padded
from ..drawing.scales import robust
from ..drawing.style import DASHES, GREY, MARKERS, SERIES
from ..explain.advice import scatter
from ..problems import Problem
from ..runs.run import Run
from ..runs.step import Step
from ..support.checks import Array, Mask
from ..support.dominance import hypervolume
from ..support.wording import shortened

_LEAST_ERROR = 1e-12  # a smaller error is rounding, and would stretch a logarithmic axis for nothing
_MOST_LINES = 6


@dataclass(frozen=True, eq=False)
class Progress:
    """Heights are log10 of the error where the optimum is known, f where it is not, or else the hypervolume.

    Attributes
    ----------
    label : what the heights are
    lines : for each branch, its name and its best height after each evaluation; the current branch comes first
    each, feasible, errors : of every evaluation up to the step: its height, and its standard error if heights are f
    goal : the hypervolume of the true front
    """

    label: str
    lines: list[tuple[str, Array]]
    each: Array
    feasible: Mask
    errors: Array
    goal: float | None = None

    def drawing(self, title: str) -> Drawing:
        """A staircase for each branch, over a dot for each evaluation."""
        points = line(np.arange(1, len(self.each) + 1), self.each)
        dots = [
            Dots(points[~self.feasible], MARKERS["infeasible"]._replace(size=7, label="")),
            Dots(points[self.feasible], MARKERS["feasible"]._replace(size=7, label="")),
        ]
        strokes = draw.error_bars("", points, self.errors)
        heights = [best for _, best in self.lines]
        longest = max(len(self.each), *map(len, heights))
        end = 10 * (longest // 10 + 1)  # so that the axis stays put for ten steps
        for i, (name, best) in enumerate(self.lines):
            strokes.append(Stroke(name, _stairs(best), SERIES[i % len(SERIES)], DASHES[i % len(DASHES)]))
        if len(self.each):
            heights.append(robust(self.each).levels)
        if self.goal is not None:
            strokes.append(Stroke("true front", line([0, end], self.goal), GREY, "dashed"))
            heights.append(np.array([self.goal]))
        up = Axis(self.label, padded(np.concatenate(heights)))
        return Drawing(title, Axis("evaluations", (0, end)), up, strokes, dots, keys=strokes)


def progress(run: Run, step: Step, corner: Array | None = None) -> Progress:
    """A run's progress, with the evaluations up to this step.

    With several objectives, volume counts up to `corner`: by default, the step's own reference point.
    """
    problem = run.problem
    if corner is None and step.trade_off:
        corner = step.trade_off.corner
    lines = []
    for index in _branches_to_draw(run):
        data = run.data
        if index != run.line:
            data = run.history.results_after(run.lines[index].rounds).data
        best = heights(problem, data.best_so_far) if corner is None else data.hypervolume_so_far(corner)
        lines.append((_branch_name(run, index), best))

    if corner is not None:
        return Progress("hypervolume", lines, np.zeros(0), np.zeros(0, bool), np.zeros(0), _goal(problem, corner))
    each = heights(problem, step.data.f)
    if _shows_error(problem):
        return Progress("log₁₀ |f − f*|", lines, each, step.data.feasible, np.zeros(len(each)))
    return Progress(shortened(problem.objectives[0].name, 24), lines, each, step.data.feasible, scatter(step))


def heights(problem: Problem, f: Array) -> Array:
    """Values of f, as it is minimised, as they are drawn: log10 of their error if that is known, or else themselves."""
    if not _shows_error(problem):
        return problem.sign * f
    return log_errors(np.abs(f - np.array(problem.about.f_opt)))


def log_errors(errors: Array) -> Array:
    """log10 of errors. While nothing is feasible the error is infinite, and there is nothing to draw: that is NaN."""
    return np.where(np.isinf(errors), np.nan, np.log10(np.maximum(errors, _LEAST_ERROR)))


def _branches_to_draw(run: Run) -> list[int]:
    """The current branch, and then the newest ones that are not just the beginning of one that is drawn."""
    drawn = [run.line]
    for index in reversed(range(len(run.lines))):
        rounds = run.lines[index].rounds
        covered = any(run.lines[other].rounds[: len(rounds)] == rounds for other in drawn)
        if not covered and len(drawn) < _MOST_LINES:
            drawn.append(index)
    return drawn


def _branch_name(run: Run, index: int) -> str:
    if len(run.lines) > 1:
        return f"{index + 1}: {run.lines[index].settings.name}"
    if run.problem.several:
        return "reached"
    return "best so far"


def _goal(problem: Problem, corner: Array) -> float | None:
    """The hypervolume of the true front, if that is known and results can be compared with it."""
    if problem.about.pareto_x is None or problem.noise:
        return None
    return hypervolume(problem.true_objectives(problem.about.pareto_x), corner)


def _shows_error(problem: Problem) -> bool:
    return problem.about.f_opt is not None and not problem.noise


def _stairs(best: Array) -> Array:
    """A line that keeps each height until the next evaluation."""
    numbers = np.arange(1, len(best) + 1)
    return line(np.repeat(numbers, 2)[1:], np.repeat(best, 2)[:-1])
