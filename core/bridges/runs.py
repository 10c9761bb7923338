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
from ..problems.outcomes import Outcome, Response
from ..problems.quantities import Quantities
from ..runs.arguments import check_count
from ..runs.history import Line, Round
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.step import Step, problem_of
from ..runs.step_account import Account
from ..runs.step_reasons import Reasons
from ..space import Space
from ..storage.recording_step import StoredStep
from ..support import limits
from ..support.checks import Array, frozen, integer


class Turn(NamedTuple):
    """Designs that a library chose together. Without `outcomes` they are pending."""

    x: Array
    outcomes: tuple[Outcome, ...]
    reasons: Reasons = Reasons()


def foreign_run(
    problem: Problem,
    library: str,
    turns: Sequence[Turn],
    upcoming: Reasons | None = None,
    chosen: Array | None = None,
    seed: int = 0,
) -> Run:
    """It goes on and branches as a run of `auto`, to which the other optimiser's designs were told.

    `upcoming` is what the library has ready for the step after the last turn, and `chosen` what it takes then.
    """
    check_count(np.vstack([np.zeros((0, problem.d)), *(turn.x for turn in turns)]))
    run = Run(problem, "auto", seed, min(len(turns[0].outcomes), limits.EVALUATIONS) if turns else 0)
    own, rounds = run.settings, []
    for index, (x, outcomes, reasons) in enumerate(turns):
        x, roles = frozen(x), (Role.THEIRS if index else Role.INITIAL,) * len(x)
        settings = replace(own, source=Account(library, index, x, reasons, diagnose=health_checks))
        rounds.append(Round(settings, x, roles, outcomes, asked=0 if outcomes else len(x)))
    coming = (
        replace(own, source=Account(library, len(rounds), chosen, upcoming, diagnose=health_checks))
        if upcoming
        else own
    )
    return _with_line(run, Line(coming, tuple(rounds)))


def _with_line(run: Run, line: Line) -> Run:
    run.lines = (line,)
    return run


def opening_step(run: Run) -> int:
    """The step to show first: the one to come, unless only the one before it is another optimiser's."""
    theirs = len(run.rounds) > 1 and bool(run.rounds[-1].settings.source) and not run.settings.source
    return len(run.rounds) - theirs


def other_optimiser(run: Run) -> str:
    """The title of the other optimiser that took steps of the run's first line, or "" if egoscope took them all."""
    line = run.lines[0]
    newest_first = [line.settings, *(one.settings for one in reversed(line.rounds))]
    for settings in newest_first:
        if settings.source and settings.source.title:
            return settings.source.title
    return ""


@dataclass(frozen=True, eq=False)
class _GivenStep:
    """A step that is worked out already, at another place in another run."""

    given: Step
    index: int

    @property
    def title(self) -> str:
        return self.given.author.title if not self.given.author.is_egoscope else ""

    def is_about(self, index: int, count: int) -> bool:
        return index == self.index and count in (0, len(self.given.designs))

    def step(self, settings: Settings, now: Situation, problem: Problem) -> Step:
        return self.given if self.given.index == self.index else replace(self.given, index=self.index)

    def written(self, step: Callable[[], Step]) -> StoredStep | None:
        if source := self.given.settings.source:
            return source.written(lambda: self.given)
        return None


def outcomes_of(data: Evaluations) -> tuple[Outcome, ...]:
    k = len(data.signs)
    return tuple(
        Outcome(values[:k], values[k:], "failed" if failed else "", errors[: 0 if np.isnan(errors).all() else None])
        for values, errors, failed in zip(data.values, data.standard_errors, data.failed, strict=True)
    )


def run_of_step(step: Step) -> Run:
    """A run that has the step's data behind it, and the step itself to come. It never calls the step's function."""
    data, problem = step.data, problem_of(step)
    if problem.f is not None:
        recipe = {key: value for key, value in problem.recipe.items() if key in ("statements", "outcomes", "targets")}
        problem = Problem.of(problem.quantities, problem.tolerance, recipe={"kind": "external"} | recipe)
    outcomes, targets = outcomes_of(data), problem.quantities.targets
    if data.aimed is not None:
        named = [
            {t.outcome: v for t, v in zip(targets, row, strict=True) if t and v == v} for row in data.aimed.tolist()
        ]
        outcomes = tuple(replace(one, measured=own) for one, own in zip(outcomes, named, strict=True))
    turns = [turn for turn in (Turn(data.x, outcomes), Turn(step.pending, ())) if len(turn.x)]
    run = foreign_run(
        problem, step.author.library if not step.author.is_egoscope else "", turns, seed=step.situation.seed
    )
    return _with_line(run, Line(replace(step.settings, source=_GivenStep(step, len(turns))), run.rounds))


def foreign_problem(
    space: Space,
    objectives: Sequence[Response],
    constraints: Sequence[Response],
    title: str,
    caveat: str = "",
    lenient: bool = False,
) -> Problem:
    """An outcome that shares its name with a variable, or with another objective, gets a longer one."""
    integer(len(objectives), "The number of objectives", 1, limits.OBJECTIVES)
    taken, named = set(space.declared), []
    for place, response in enumerate([*objectives, *constraints]):
        name = response.name[: limits.NAME_LENGTH]
        while name in taken:
            name += " (result)"
        taken |= {name} if place < len(objectives) else set()
        named.append(response._replace(name=name))
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    quantities = Quantities(space, tuple(named[: len(objectives)]), tuple(named[len(objectives) :]))
    return Problem.of(quantities, about=About(title=title, caveat=caveat, foreign=True, lenient=lenient))
