"""Steps are pure functions of a run's history, so they are worked out on demand and cached, not stored."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np

from ..algorithms import Situation
from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..support.cache import BoundedCache
from ..support.checks import Array
from ..surrogate.sites import site_numbers
from .conditions import Conditions
from .deciding import as_saved, decide, resized
from .history import Round
from .results import ResultsTable
from .settings import Settings
from .step import Step
from .suspects import screened

_BYTES = 40_000_000
_RECENT_TABLES = 2  # beside the empty one and the newest: a page looks at the steps before and after its own
_FREE = Conditions()


class Replay:
    def __init__(self, problem: Problem, seed: int, initial: int | Array) -> None:
        self.problem, self.seed, self.initial = problem, seed, initial
        self._steps: BoundedCache[Step] = BoundedCache(_BYTES)
        self._recent: tuple[tuple[tuple[Round, ...], ResultsTable], ...] = (((), ResultsTable.of(problem)),)
        self._screened: tuple[Hashable, Evaluations] = None, self._recent[0][1].data

    def __reduce__(self) -> tuple[Any, ...]:
        return Replay, (self.problem, self.seed, self.initial)

    def results(self, rounds: tuple[Round, ...]) -> ResultsTable:
        recent = self._recent
        known, table = max((one for one in recent if rounds[: len(one[0])] == one[0]), key=lambda one: len(one[0]))
        if len(known) < len(rounds):
            table = table.after(rounds[len(known) :])
            self._recent = (recent[0], *recent[1:][-_RECENT_TABLES:], (rounds, table))
        return table

    def known(self, rounds: tuple[Round, ...], settings: Settings) -> Step | None:
        """The decision after these rounds, if it has been worked out already."""
        return self._steps.get((self._key(rounds, settings.own, 0), _FREE))

    def decided(
        self, rounds: tuple[Round, ...], settings: Settings, count: int = 0, conditions: Conditions = _FREE
    ) -> Step:
        """The decision after these rounds: of `count` designs, or by default of as many as the algorithm takes."""
        if settings.source and settings.source.is_about(len(rounds), count) and not conditions:
            count = 0
        else:
            settings = settings.own

        def work_out() -> Step:
            if conditions:
                return self._under(conditions, rounds, settings, count)
            if count:
                return resized(self.decided(rounds, settings), count)
            if settings.source:
                return settings.source.step(settings, self.situation(rounds, settings), self.problem)
            return self._decide(len(rounds), settings, self.situation(rounds, settings))

        return self._steps.made((self._key(rounds, settings, count), conditions), work_out, self._bytes)

    def situation(self, rounds: tuple[Round, ...], settings: Settings) -> Situation:
        size = self.initial if isinstance(self.initial, int) else len(self.initial)
        table = self.results(rounds)
        data = self.believed(rounds)
        return Situation(self.problem.space, data, self.seed, settings.options, size, pending=table.awaited)

    def believed(self, rounds: tuple[Round, ...]) -> Evaluations:
        """The results that the models may use."""
        table = self.results(rounds)
        key, (known, data) = (table.data.fingerprint, table.data.spent, table.confirmed), self._screened
        if key != known:
            self._screened = key, (data := screened(table))
        return data

    def _decide(self, index: int, settings: Settings, now: Situation) -> Step:
        return decide(index, settings, now, None if isinstance(self.initial, int) else self.initial, self.problem)

    def _under(self, conditions: Conditions, rounds: tuple[Round, ...], settings: Settings, count: int) -> Step:
        if reason := settings.algorithm.box_only:
            raise ValueError(f"{settings.name} cannot hold a variable at one value, as {reason}.")
        now = self.decided(rounds, settings).situation.changed(given_models=None)

        def batch(now: Situation) -> Step:
            step = self._decide(len(rounds), settings, now)
            return resized(step, count) if count else step

        now = conditions.in_context(now)
        return batch(conditions.sharing(now, lambda option: batch(option).designs) if conditions.same else now)

    def _key(self, rounds: tuple[Round, ...], settings: Settings, count: int) -> Hashable:
        table = self.results(rounds)
        options = tuple(value if isinstance(value, Hashable) else id(value) for _, value in settings.values)
        results = table.data.spent, table.data.fingerprint, table.confirmed, table.awaited.tobytes()
        return len(rounds), count, settings.name, options, settings.source, results

    def _bytes(self, step: Step) -> int:
        """Roughly what a step holds."""
        space = self.problem.space
        models = step.data.values.shape[1] * max(1, len(step.decision.stages))
        designs = 1 + int(site_numbers(step.situation.unit).max()) if step.modelled else 0
        candidates = 0 if space.listed is None else len(space.listed)
        return models * (8 * designs**2 + 50_000 + 16 * candidates) + 60_000 * space.d


class Steps(Sequence[Step]):
    """The steps of one line, with the designs that were really evaluated."""

    def __init__(self, replay: Replay, rounds: tuple[Round, ...]) -> None:
        self._replay, self._rounds = replay, rounds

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
        step = self._replay.decided(self._rounds[:index], done.settings, done.asked, done.conditions)
        if done.settings.source and done.settings.source.is_about(range(len(self))[index], done.asked):
            return step  # it knows what was chosen, which may not be what was then evaluated
        edits: dict[str, Any] = {"dropped": done.dropped, "settled": done.settled, "confirmed": done.confirmed}
        if np.array_equal(step.designs, done.x) and step.roles == done.roles and not any(edits.values()):
            return step
        if len(done.x) and not done.manual:
            step = as_saved(step, done.x, done.roles)
        return replace(step, designs=done.x, roles=done.roles, **edits)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Steps):
            return self._rounds == other._rounds
        return isinstance(other, Sequence) and len(other) == len(self) and list(other) == list(self)

    def __repr__(self) -> str:
        return f"<{len(self)} steps>"
