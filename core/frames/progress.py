"""How a run converges: the best result so far after each evaluation, on each of its branches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..drawing import Axis, Dots, Drawing, Marker, Stroke, draw, line, padded, uprights
from ..drawing.log_axes import logarithmic
from ..drawing.style import DASHES, GREY, MARKERS, NONE, RED, SERIES
from ..explain.advice import scatter
from ..problems import Problem
from ..runs.run import Run
from ..runs.step import Step
from ..support.checks import Array, Mask
from ..support.dominance import hypervolume
from ..support.wording import figure, point, shortened
from .course import Course

_LEAST_ERROR = 1e-12  # a smaller error is rounding, and would stretch a logarithmic axis for nothing
_MOST_LINES = 6
_LONGEST_NAME = 32  # characters
_WORST_SHOWN = 0.6  # the axis holds this share of the feasible results, as the worst would flatten the line
_RUG = 0.035  # of the plot's height: so far from its edge stand the evaluations that have no place on its axis
_INFEASIBLE = Marker("infeasible or failed", "x", 6, NONE, GREY, 1.2)


@dataclass(frozen=True, eq=False)
class Progress:
    """Heights are the objective in the user's own sign, or with several objectives the hypervolume.

    Attributes
    ----------
    problem : that of the run
    lines : for each branch, its name and its best height after each evaluation; the current branch comes first
    each, errors : of every evaluation up to the step: its height, NaN unless it is feasible, and its standard error
    steps : for each evaluation of the current branch, the step that made it
    course : what else is known of those steps
    goal : the best height that can be reached, if that is known
    corner : with several objectives, the reference point up to which volume counts, as they are minimised
    own : which of the lines is that of the step's own run
    costs : with levels of fidelity, for each line what it had cost after each evaluation
    cheap : with levels of fidelity, which evaluations up to the step were of a cheaper level
    """

    problem: Problem
    lines: list[tuple[str, Array]]
    each: Array
    errors: Array
    steps: list[int]
    course: Course
    goal: float | None = None
    corner: Array | None = None
    own: int = 0
    costs: Sequence[Array] = ()
    cheap: Mask | None = None

    @property
    def reference_words(self) -> str:
        """The reference point in the user's signs, as in "(4, 4)"."""
        assert self.corner is not None
        return point(self.corner * [objective.sign for objective in self.problem.objectives], 3)

    def drawing(self, title: str) -> Drawing:
        """A staircase for each branch, over a dot for each feasible evaluation."""
        points = line(self._across(self.own, len(self.each)), self.each)
        up = Axis(self._label(), self._limits())
        stairs = self._staircases(title, up, [best for _, best in self.lines])
        guides = []
        if self.goal is not None:
            label = "true front" if self.problem.several else "true optimum"
            guides.append(Stroke(label, line(stairs.x.limits, self.goal), GREY, "dashed", width=1.2))
        dots = [] if self.problem.several else self._dots(points, up)
        return replace(
            stairs,
            strokes=[*draw.error_bars("", points, self.errors), *guides, *stairs.strokes],
            dots=dots,
            keys=[*stairs.keys, *guides, *(group for group in dots if len(group.points))],
            note=self._note(),
        )

    def gap_drawing(self) -> Drawing:
        """How far each branch is from the `goal`, on a logarithmic axis, which shows the last digits being won.

        A design that is feasible only within the tolerance can beat the optimum. It then counts as having reached it.
        """
        title = "Distance from the true front" if self.problem.several else "Distance from the optimum"
        if self.goal is None:
            return Drawing(title, blank="The best that can be reached is not known.")
        sign = -1 if self.problem.several else self.problem.sign
        gaps = [log_errors(sign * (best - self.goal)) for _, best in self.lines]
        stairs = self._staircases(title, logarithmic("", np.concatenate(gaps)), gaps)
        return stairs if len(self.lines) > 1 else replace(stairs, keys=())

    def _staircases(self, title: str, up: Axis, heights: list[Array]) -> Drawing:
        """A line for each branch through its `heights`, and an upright one at the step's next evaluation."""
        across = [self._across(i, len(one)) for i, one in enumerate(heights)]
        coming = self._across(self.own, len(self.each) + 1)[-1]
        ten_steps = 10 * self.problem.space.level_costs[-1]  # the axis stays put for so long
        longest = max(len(self.each) * (not self.costs), *(one.max(initial=0) for one in across))
        end = ten_steps * (longest // ten_steps + 1)
        branches = []
        for i, (name, _) in enumerate(self.lines):
            branches.append(
                Stroke(name, _stairs(across[i], heights[i]), SERIES[i % len(SERIES)], DASHES[i % len(DASHES)])
            )
        here = Stroke("", uprights([coming], *up.limits), f"{RED}88", width=1.2)
        steps = [*self.steps, len(self.course.history.rounds)]
        timeline = line(self._across(self.own, len(steps)), steps)
        axis = Axis("cost" if self.costs else "evaluations", (0, end))
        return Drawing(title, axis, up, [here, *branches], keys=branches, timeline=timeline)

    def _across(self, which: int, count: int) -> Array:
        """Where a line's first `count` evaluations stand: at their numbers, or with levels at the cost so far."""
        if not self.costs:
            return np.arange(1.0, count + 1)
        known = self.costs[which][:count]
        to_come = self.problem.space.level_costs[0] * np.arange(1, count - len(known) + 1)
        return np.append(known, known.max(initial=0) + to_come)

    def _label(self) -> str:
        if self.problem.several:
            return "hypervolume"
        return shortened(self.problem.objectives[0].name, 24)

    def _note(self) -> str:
        """What the axis cannot show: the reference point, or the last digits of the way to the optimum."""
        if self.corner is not None:
            return f"up to {self.reference_words}"
        best = self.lines[self.own][1][: len(self.each)]
        if self.goal is None or len(best) == 0 or np.isnan(best[-1]):
            return ""
        return f"{figure(abs(best[-1] - self.goal), 2)} from the optimum"

    def _limits(self) -> tuple[float, float]:
        heights = [best for _, best in self.lines]
        feasible = self.each[np.isfinite(self.each)]
        if len(feasible) and not self.problem.several:
            sign = self.problem.sign
            heights.append(np.array([sign * np.quantile(sign * feasible, _WORST_SHOWN)]))
        if self.goal is not None:
            heights.append(np.array([self.goal]))
        return padded(np.concatenate(heights), 0.1)

    def _dots(self, points: Array, up: Axis) -> list[Dots]:
        """An infeasible result counts for nothing, so it stands at the worse edge of the plot, whatever its value."""
        low, high = up.limits
        margin = _RUG * (high - low)
        edge = low + margin if self.problem.maximise else high - margin
        is_feasible = np.isfinite(points[:, 1])
        feasible = MARKERS["feasible"]._replace(size=7, label="")
        is_cheap = np.zeros(len(points), bool) if self.cheap is None else self.cheap
        dots = [Dots(line(points[~is_feasible & ~is_cheap, 0], edge), _INFEASIBLE), Dots(points[is_feasible], feasible)]
        if is_cheap.any():
            dots.append(Dots(line(points[is_cheap, 0], edge), MARKERS["cheap"]._replace(size=6)))
        return dots


def progress(run: Run, step: Step, corner: Array | None = None) -> Progress:
    """A run's progress, with the evaluations up to this step.

    With several objectives, volume counts up to `corner`: by default, the step's own reference point.
    """
    problem = run.problem
    if corner is None and step.trade_off:
        corner = step.trade_off.corner
    sign = problem.objectives[0].sign
    drawn = _branches_to_draw(run)
    lines = []
    costs = []
    for index in drawn:
        data = run.data
        if index != run.line:
            data = run.history.results_after(run.lines[index].rounds).data
        best = sign * data.best_so_far if corner is None else data.hypervolume_so_far(corner)
        lines.append((_branch_name(run, index, drawn), best))
        if problem.space.fidelity:
            costs.append(data.cost_so_far)

    each = np.where(step.data.feasible, sign * step.data.f, np.nan)
    errors = scatter(step)
    if problem.several:
        errors = np.zeros(len(each))
    steps = [row.step for row in run.history.results.evaluated]
    goal = _goal(problem, corner)
    course = Course(run.history)
    return Progress(problem, lines, each, errors, steps, course, goal, corner, costs=costs, cheap=step.data.cheap)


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


def _branch_name(run: Run, index: int, drawn: list[int]) -> str:
    """Its number, and what sets it apart from the other `drawn` branches: its settings, or else where it forks."""
    if len(drawn) == 1:
        return "reached" if run.problem.several else "best so far"
    own = run.lines[index]
    others = [run.lines[other].settings for other in drawn if other != index]
    peers = [settings for settings in others if settings.name == own.settings.name]
    words = [own.settings.name]
    for name, option in own.settings.algorithm.options.items():
        value = own.settings.options.get(name)
        if any(option.text(settings.options.get(name)) != option.text(value) for settings in peers):
            words.append(f"{name} {option.text(value) or 'unset'}")
    if peers and len(words) == 1:
        words.append("at first" if own.parent is None else f"from step {own.fork}")
    return shortened(f"{index + 1}: {', '.join(words)}", _LONGEST_NAME)


def _goal(problem: Problem, corner: Array | None) -> float | None:
    """The optimum or the hypervolume of the true front, if that is known and results can be compared with it."""
    about = problem.about
    if problem.noise:
        return None
    if not problem.several:
        return about.f_opt
    if about.pareto_x is None or corner is None:
        return None
    return hypervolume(problem.true_objectives(about.pareto_x), corner)


def _stairs(across: Array, best: Array) -> Array:
    """A line that keeps each height until the next evaluation."""
    return line(np.repeat(across, 2)[1:], np.repeat(best, 2)[:-1])
