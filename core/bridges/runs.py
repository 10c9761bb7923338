"""A Run whose steps another optimiser took."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..algorithms import Situation
from ..algorithms.vocabulary import Role
from ..explain.health import health_checks
from ..problems import Problem
from ..problems.about import About
from ..problems.evaluations import Evaluations
from ..problems.outcomes import Response
from ..problems.quantities import Quantities
from ..problems.results import Result
from ..runs.arguments import check_count
from ..runs.rounds import Line, Round, numbered
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.step import Step, problem_of
from ..runs.step_account import Account, account_of
from ..runs.step_reasons import Reasons
from ..runs.step_recording import RecordedLoop
from ..space import Space
from ..storage.problems import write_problem
from ..storage.recording_step import StoredStep
from ..support import limits
from ..support.checks import Array, frozen, integer


class Turn(NamedTuple):
    """Designs that an optimiser chose together. Either all of them have a result, or all are pending."""

    rows: Sequence[Result]
    reasons: Reasons = Reasons()


def foreign_problem(
    space: Space,
    objectives: Sequence[Response],
    constraints: Sequence[Response],
    title: str,
    caveat: str = "",
    lenient: bool = False,
    doubt: float = 0.0,
) -> Problem:
    """The problem of another optimiser. An outcome that is named like a variable or an objective gets a longer name.

    `title`, `caveat`, `lenient` and `doubt` are as in `About`.
    """
    integer(len(objectives), "The number of objectives", 1, limits.OBJECTIVES)
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    taken = set(space.declared)
    named_objectives = []
    for objective in objectives:
        named_objectives.append(_with_free_name(objective, taken))
        taken.add(named_objectives[-1].name)
    # Two constraints may share a name, as they do when one outcome has two limits.
    named_constraints = [_with_free_name(constraint, taken) for constraint in constraints]
    quantities = Quantities(space, tuple(named_objectives), tuple(named_constraints))
    return Problem.of(quantities, about=About(title=title, caveat=caveat, foreign=True, lenient=lenient, doubt=doubt))


def _with_free_name(response: Response, taken: set[str]) -> Response:
    name = response.name[: limits.NAME_LENGTH]
    while name in taken:
        name += " (result)"
    return response._replace(name=name)


def foreign_run(
    problem: Problem,
    library: str,
    turns: Sequence[Turn],
    upcoming: Reasons | None = None,
    chosen: Array | None = None,
    seed: int = 0,
) -> Run:
    """A run with one step for each turn. It goes on, and branches, as a run of `auto` that was told their designs.

    `upcoming` is what the optimiser has ready for the step after the last turn, and `chosen` are the (q, d) designs
    that it takes then.
    """
    settings = Settings.of(problem, "auto", {})
    rounds = []
    next_id = 0
    for index, turn in enumerate(turns):
        x = frozen([row.x for row in turn.rows])
        account = Account(library, index, x, turn.reasons, diagnose=health_checks)
        rows = numbered(turn.rows, next_id, Role.THEIRS if index else Role.INITIAL)
        asked = 0 if rows[0].has_result else len(rows)
        rounds.append(Round(replace(settings, source=account), rows, asked=asked))
        next_id += len(rows)
    check_count(np.vstack([np.zeros((0, problem.d)), *(one.x for one in rounds)]))
    if upcoming:
        settings = replace(settings, source=Account(library, len(rounds), chosen, upcoming, diagnose=health_checks))
    initial = sum(row.has_result for row in turns[0].rows) if turns else 0
    return _run_of_line(problem, Line(settings, tuple(rounds)), initial, seed)


def _run_of_line(problem: Problem, line: Line, initial: int, seed: int = 0) -> Run:
    empty = Run(problem, "auto", seed, min(initial, limits.EVALUATIONS))
    return Run.of(empty.history.with_lines([line]))


def run_of_steps(steps: Sequence[Step]) -> Run:
    """A run of steps from `examine`, in their order, each with its own models."""
    problem = problem_of(steps[0])
    loop = RecordedLoop(problem)
    for number, step in enumerate(steps, start=1):
        if step.author.is_egoscope:
            raise ValueError(f"Step {number} of the list is egoscope's own. Pass its run instead.")
        if not is_same_problem(problem_of(step), problem):
            raise ValueError(f"Step {number} of the list has other variables, bounds or outcomes than the first.")
        kept = count_unchanged(loop.results, step.data)
        loop.add(kept, step.data.rows[kept:], replace(account_of(step), pending=step.pending))
    recording = loop.as_recording()
    return _run_of_line(problem, recording.line, recording.initial)


def is_same_problem(a: Problem, b: Problem) -> bool:
    """Apart from the title and the caveat, which may change from step to step."""
    return write_problem(a.having(about=b.about)) == write_problem(b)


def count_unchanged(earlier: Sequence[Result], later: Evaluations) -> int:
    """How many of the first results are the same in both."""
    size = min(len(earlier), len(later))
    if size == 0:
        return 0
    old = np.array([[*row.x, *row.values, *row.standard_errors] for row in earlier[:size]])
    new = np.hstack([later.x, later.values, later.standard_errors])[:size]
    is_same = ((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=1)
    return size if is_same.all() else int(is_same.argmin())


@dataclass(frozen=True, eq=False)
class _GivenStep:
    """The source of a step that is worked out already, and that another run shows at this `index`."""

    given: Step
    index: int

    @property
    def title(self) -> str:
        return "" if self.given.author.is_egoscope else self.given.author.title

    def is_about(self, index: int, count: int) -> bool:
        return index == self.index and count in (0, len(self.given.designs))

    def step(self, settings: Settings, now: Situation, problem: Problem) -> Step:
        return self.given if self.given.index == self.index else replace(self.given, index=self.index)

    def written(self, step: Callable[[], Step]) -> StoredStep | None:
        if self.given.author.is_egoscope:
            return None
        return account_of(self.given).written(lambda: self.given)


def run_of_step(step: Step) -> Run:
    """A run that has the step's data behind it, and the step itself to come. It never calls the problem's function."""
    problem = problem_of(step)
    if problem.f is not None:
        recipe = {key: value for key, value in problem.recipe.items() if key in ("statements", "outcomes", "targets")}
        problem = Problem.of(problem.quantities, problem.tolerance, recipe={"kind": "external"} | recipe)
    pending = [Result(x) for x in step.pending]
    turns = [Turn(rows) for rows in (step.data.rows, pending) if len(rows)]
    library = "" if step.author.is_egoscope else step.author.library
    run = foreign_run(problem, library, turns, seed=step.situation.seed)
    line = Line(replace(step.settings, source=_GivenStep(step, len(turns))), run.rounds)
    return Run.of(run.history.with_lines([line]))


def opening_step(run: Run) -> int:
    """The index of the step to show first: the one to come, unless only the one before it is another optimiser's."""
    done = len(run.rounds)
    if done > 1 and run.rounds[-1].settings.source and not run.settings.source:
        return done - 1
    return done


def other_optimiser(run: Run) -> str:
    """The title of the other optimiser that took steps of the run's first line, or "" if egoscope took them all."""
    line = run.lines[0]
    newest_first = [line.settings, *(one.settings for one in reversed(line.rounds))]
    for settings in newest_first:
        if settings.source and settings.source.title:
            return settings.source.title
    return ""
