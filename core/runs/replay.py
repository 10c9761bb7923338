"""Steps are pure functions of a run's history, so they are worked out on demand and cached, not stored."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, overload

import cachetools
import numpy as np

from ..algorithms import Situation
from ..algorithms.levels import LevelledSituation
from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..problems.results import Result
from ..problems.results_table import ResultsTable
from ..support.checks import Array
from ..surrogate.sites import site_numbers
from .arguments import START_WITH_GRADIENTS, start_ends_early
from .conditions import Conditions
from .deciding import as_saved, decide, resized
from .rounds import Round, results_after
from .settings import Settings
from .step import Step
from .suspects import screened

_BYTES = 40_000_000  # for the steps of one run
_RECENT_TABLES = 2  # beside the empty one and the newest: a page looks at the steps before and after its own
_FREE = Conditions()


class Replay:
    """What follows from any rounds of one problem, seed and initial design: their table, and the next decision."""

    def __init__(self, problem: Problem, seed: int, initial: int | Array) -> None:
        self.problem = problem
        self.seed = seed
        self.initial = initial
        self._steps: cachetools.LRUCache[Hashable, Step] = cachetools.LRUCache(_BYTES, getsizeof=_size_in_cache)
        self._turn = threading.Condition()  # a thread that wants a step waits for one that is working it out
        empty = ResultsTable.empty(problem)
        self._recent: tuple[tuple[tuple[Round, ...], ResultsTable], ...] = (((), empty),)
        self._screened: tuple[Hashable, Evaluations] = (None, empty.data)

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled without its caches."""
        return Replay, (self.problem, self.seed, self.initial)

    def results(self, rounds: tuple[Round, ...]) -> ResultsTable:
        """The table after these rounds. It is built on the longest recent table that they begin with."""
        recent = self._recent  # read once, as another thread may replace it
        known, table = recent[0]
        for its_rounds, its_table in recent[1:]:
            if len(its_rounds) > len(known) and rounds[: len(its_rounds)] == its_rounds:
                known = its_rounds
                table = its_table
        if len(known) < len(rounds):
            table = results_after(table, rounds[len(known) :], first_step=len(known))
            self._recent = (recent[0], *recent[1:][-_RECENT_TABLES:], (rounds, table))
        return table

    def known(self, rounds: tuple[Round, ...], settings: Settings) -> Step | None:
        """The decision after these rounds, if it has been worked out already."""
        key = self._key(rounds, settings.own, 0, _FREE)
        with self._turn:
            return self._steps.get(key)

    def decided(
        self, rounds: tuple[Round, ...], settings: Settings, count: int = 0, conditions: Conditions = _FREE
    ) -> Step:
        """The decision after these rounds: of `count` designs, or by default of as many as the algorithm takes."""
        if settings.source and settings.source.is_about(len(rounds), count) and not conditions:
            return self._worked_out(rounds, settings, 0, conditions)
        return self._worked_out(rounds, settings.own, count, conditions)

    def _key(self, rounds: tuple[Round, ...], settings: Settings, count: int, conditions: Conditions) -> Hashable:
        """All that a decision depends on."""
        table = self.results(rounds)
        options = tuple(value if isinstance(value, Hashable) else id(value) for _, value in settings.values)
        method = (settings.name, options, settings.source)
        return len(rounds), count, conditions, method, _content(table), table.awaited.tobytes()

    @cachetools.cachedmethod(lambda self: self._steps, key=_key, condition=lambda self: self._turn)
    def _worked_out(self, rounds: tuple[Round, ...], settings: Settings, count: int, conditions: Conditions) -> Step:
        if conditions:
            return self._under(conditions, rounds, settings, count)
        if count:
            return resized(self.decided(rounds, settings), count)
        if settings.source:
            return settings.source.step(settings, self.situation(rounds, settings), self.problem)
        return self._decide(len(rounds), settings, self.situation(rounds, settings))

    def situation(self, rounds: tuple[Round, ...], settings: Settings) -> Situation:
        """What a method knows after these rounds."""
        size = self.initial if isinstance(self.initial, int) else len(self.initial)
        table = self.results(rounds)
        data = self.believed(rounds)
        if start_ends_early(self.initial, data):
            size = START_WITH_GRADIENTS
        kind = LevelledSituation if self.problem.space.fidelity else Situation
        return kind(self.problem.space, data, self.seed, settings.options, size, pending=table.awaited)

    def believed(self, rounds: tuple[Round, ...]) -> Evaluations:
        """The results that the models may use."""
        table = self.results(rounds)
        known, data = self._screened
        if known != _content(table):
            data = screened(table)
            self._screened = (_content(table), data)
        return data

    def _decide(self, index: int, settings: Settings, now: Situation) -> Step:
        return decide(index, settings, now, None if isinstance(self.initial, int) else self.initial, self.problem)

    def _under(self, conditions: Conditions, rounds: tuple[Round, ...], settings: Settings, count: int) -> Step:
        reason = settings.algorithm.box_only
        if reason:
            raise ValueError(f"{settings.name} cannot hold a variable at one value, as {reason}.")
        now = self.decided(rounds, settings).situation.changed(given_models=None)

        def batch(now: Situation) -> Step:
            step = self._decide(len(rounds), settings, now)
            return resized(step, count) if count else step

        now = conditions.in_context(now)
        if conditions.same:
            now = conditions.sharing(now, lambda option: batch(option).designs)
        return batch(now)


def _content(table: ResultsTable) -> Hashable:
    """It is equal for tables that give the models the same results, under the same numbers."""
    reported = table.reported
    return reported.spent, reported.fingerprint, reported.numbers.tobytes(), table.confirmed


def _size_in_cache(step: Step) -> int:
    """Roughly the bytes that a step holds, but never so many that the two newest steps would not both stay."""
    space = step.situation.space
    models = step.data.values.shape[1] * max(1, len(step.decision.stages))
    designs = 1 + int(site_numbers(step.situation.unit).max()) if step.modelled else 0
    candidates = 0 if space.listed is None else len(space.listed)
    each_model = 8 * designs**2 + 50_000 + 16 * candidates  # its Cholesky factor, its other arrays, its predictions
    return min(models * each_model + 60_000 * space.d, _BYTES // 2)


class Steps(Sequence[Step]):
    """The steps of one line, with the designs that were really evaluated."""

    def __init__(self, replay: Replay, rounds: tuple[Round, ...]) -> None:
        self._replay = replay
        self._rounds = rounds

    def __len__(self) -> int:
        return len(self._rounds)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> list[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | list[Step]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        done = self._rounds[index]
        before = self._rounds[:index]
        step = self._replay.decided(before, done.settings, done.asked, done.conditions)
        if done.settings.source and done.settings.source.is_about(len(before), done.asked):
            return step  # it knows what was chosen, which may not be what was then evaluated
        x = done.x.reshape(len(done.rows), self._replay.problem.d)
        if np.array_equal(step.designs, x) and step.roles == done.roles and not done.edits_earlier_rows:
            return step
        if len(x) and not done.manual:
            step = as_saved(step, x, done.roles)
        table = self._replay.results(before)
        return replace(
            step,
            designs=x,
            roles=done.roles,
            dropped=_places(done.dropped, table.evaluated),
            confirmed=_places(done.confirmed, table.evaluated),
            settled=_places(done.settled, table.pending),
            corrected=tuple(row.id for row in done.corrected),
            brought_back=done.brought_back,
        )

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Steps):
            return self._rounds == other._rounds
        return isinstance(other, Sequence) and len(other) == len(self) and list(other) == list(self)

    def __repr__(self) -> str:
        return f"<{len(self)} steps>"


def _places(ids: tuple[int, ...], rows: tuple[Result, ...]) -> tuple[int, ...]:
    """Where these rows stand in a step's own arrays."""
    wanted = set(ids)
    return tuple(place for place, row in enumerate(rows) if row.id in wanted)
