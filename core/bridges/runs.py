"""A Run whose steps another optimiser took."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..problems import Problem
from ..problems.about import About
from ..problems.outcomes import Outcome, Response
from ..runs.arguments import check_count
from ..runs.foreign import THEIRS, ForeignSettings, Insides, Origin, origin_of, problem_of
from ..runs.history import INITIAL, YOURS, Line, Round
from ..runs.replay import Replay
from ..runs.run import Run
from ..runs.settings import Settings
from ..runs.step import Step
from ..space import Space
from ..support import limits
from ..support.cache import BoundedCache
from ..support.checks import Array, frozen, integer
from .steps import foreign_step

_BYTES = 40_000_000


class Turn(NamedTuple):
    """Designs that a library chose together. Without `outcomes` they are pending."""

    x: Array
    outcomes: tuple[Outcome, ...]
    insides: Insides = Insides()


class ForeignRun(Run):
    """It goes on, branches and is saved as a run of `auto`, to which the other optimiser's designs were told.

    `upcoming` is what the library has ready for the step after the last turn, and `chosen` what it takes then.
    """

    def __init__(
        self,
        problem: Problem,
        library: str,
        turns: Sequence[Turn],
        upcoming: Insides | None = None,
        chosen: Array | None = None,
        seed: int = 0,
    ) -> None:
        check_count(np.vstack([np.zeros((0, problem.d)), *(turn.x for turn in turns)]))
        super().__init__(problem, "auto", seed, min(len(turns[0].outcomes), limits.EVALUATIONS) if turns else 0)
        own = self.settings

        def settings(index: int, x: Array | None, insides: Insides) -> Settings:
            return ForeignSettings(own.name, own.values, Origin(library, problem, index, x, insides))

        rounds = []
        for index, (x, outcomes, insides) in enumerate(turns):
            x, roles = frozen(x), (THEIRS if index else INITIAL,) * len(x)
            rounds.append(Round(settings(index, x, insides), x, roles, outcomes, asked=0 if outcomes else len(x)))
        self.lines = (Line(settings(len(rounds), chosen, upcoming) if upcoming else own, tuple(rounds)),)
        self._replay = _ForeignReplay(problem, self.seed, self.initial)

    def to_json(self) -> str:
        twin, told = self.copy(), {}
        for one in (one for line in self.lines for one in line.rounds):
            roles = tuple(YOURS if role == THEIRS else role for role in one.roles)
            told[one] = replace(one, settings=_own(one.settings), roles=roles)
        twin.lines = tuple(
            replace(line, settings=_own(line.settings), rounds=tuple(told[one] for one in line.rounds))
            for line in self.lines
        )
        return Run.to_json(twin)


class _ForeignReplay(Replay):
    def __init__(self, problem: Problem, seed: int, initial: int | Array) -> None:
        super().__init__(problem, seed, initial)
        self._foreign: BoundedCache[Step] = BoundedCache(_BYTES)
        self.given: dict[tuple[tuple[Round, ...], Settings], Step] = {}

    def known(self, rounds: tuple[Round, ...], settings: Settings) -> Step | None:
        return super().known(rounds, _own(settings))

    def decided(self, rounds: tuple[Round, ...], settings: Settings, count: int = 0) -> Step:
        if not count and (step := self.given.get((rounds, settings))):
            return step
        if not (isinstance(settings, ForeignSettings) and _is_about(settings.origin, rounds, count)):
            return super().decided(rounds, _own(settings), count)
        if (step := self._foreign.get((rounds, settings))) is None:
            step = foreign_step(settings, self.situation(rounds, settings))
            responses = len(self.problem.responses) + len(self.problem.more)
            self._foreign.put((rounds, settings), step, responses * 8 * len(step.data) ** 2 + 200_000 * self.problem.d)
        return step


def _is_about(origin: Origin, rounds: tuple[Round, ...], count: int) -> bool:
    """Whether it tells of the step after these rounds, and of as many designs as are asked for."""
    return origin.index == len(rounds) and count in (0, 1 if origin.designs is None else len(origin.designs))


def _own(settings: Settings) -> Settings:
    return Settings(settings.name, settings.values)


def opening_step(run: Run) -> int:
    """The step to show first: the one to come, unless only the one before it is another optimiser's."""
    theirs = bool(run.rounds) and THEIRS in run.rounds[-1].roles and not isinstance(run.settings, ForeignSettings)
    return len(run.rounds) - theirs


def run_of_step(step: Step) -> ForeignRun:
    """A run that has the step's data behind it, and the step itself to come."""
    data, problem, origin = step.data, problem_of(step), origin_of(step)
    outcomes = tuple(
        Outcome(float(f), g, "failed" if failed else "").having(more=tuple(more.tolist()), sem=tuple(sem.tolist()))
        for f, g, more, sem, failed in zip(data.f, data.g, data.more, data.sem, data.failed, strict=True)
    )
    turns = [turn for turn in (Turn(data.x, outcomes), Turn(step.pending, ())) if len(turn.x)]
    run = ForeignRun(problem, origin.library if origin else "", turns, seed=step.situation.seed)
    settings = step.settings
    if origin and isinstance(settings, ForeignSettings) and origin.index != len(turns):
        settings = replace(settings, origin=replace(origin, index=len(turns)))
    run.lines = (Line(settings, run.rounds),)
    assert isinstance(run._replay, _ForeignReplay)
    same = step.index == len(turns)
    run._replay.given[run.rounds, settings] = step if same else replace(step, index=len(turns), settings=settings)
    return run


def foreign_problem(
    space: Space, objectives: Sequence[Response], constraints: Sequence[Response], title: str, caveat: str = ""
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
    problem = Problem.external(space, len(constraints))
    problem.responses, problem.more = (named[0], *named[len(objectives) :]), tuple(named[1 : len(objectives)])
    problem.about = About(title=title, caveat=caveat, foreign=True)
    return problem
