"""Steps are pure functions of a run's history, so they are worked out on demand and cached, not stored."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np

from ..algorithms import Situation
from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..support.cache import BoundedCache
from ..support.checks import Array
from . import history
from .history import Round
from .settings import Settings
from .step import Step, decide

_BYTES = 40_000_000


class Replay:
    def __init__(self, problem: Problem, seed: int, initial: int | Array) -> None:
        self.problem, self.seed, self.initial = problem, seed, initial
        self._steps: BoundedCache[Step] = BoundedCache(_BYTES)
        self._latest: tuple[tuple[Round, ...], Evaluations] = (), history.evaluations(problem, ())

    def __reduce__(self) -> tuple[Any, ...]:
        return Replay, (self.problem, self.seed, self.initial)

    def evaluations(self, rounds: tuple[Round, ...]) -> Evaluations:
        latest = self._latest
        if rounds is not latest[0]:
            latest = self._latest = rounds, history.evaluations(self.problem, rounds)
        return latest[1]

    def known(self, rounds: tuple[Round, ...], settings: Settings) -> Step | None:
        """The decision after these rounds, if it has been worked out already."""
        return self._steps.get(self._key(rounds, settings))

    def decided(self, rounds: tuple[Round, ...], settings: Settings) -> Step:
        key = self._key(rounds, settings)
        if (step := self._steps.get(key)) is None:
            data = self.evaluations(rounds)
            size, given = (self.initial, None) if isinstance(self.initial, int) else (len(self.initial), self.initial)
            step = decide(
                len(rounds), settings, Situation(self.problem.box, data, self.seed, settings.options, size), given
            )
            models = (1 + len(step.constraints)) * max(1, len(step.decision.stages))
            self._steps.put(key, step, models * (8 * len(data) ** 2 + 50_000) + 60_000 * self.problem.d)
        return step

    def _key(self, rounds: tuple[Round, ...], settings: Settings) -> Hashable:
        data = self.evaluations(rounds)
        digest = hashlib.blake2b(data.x.tobytes() + data.f.tobytes() + data.g.tobytes(), digest_size=16).digest()
        options = tuple(value if isinstance(value, Hashable) else id(value) for _, value in settings.values)
        return len(rounds), data.spent, settings.name, options, digest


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
        step = self._replay.decided(self._rounds[:index], done.settings)
        if np.array_equal(step.designs, done.x) and step.roles == done.roles and not done.dropped:
            return step
        return replace(step, designs=done.x, roles=done.roles, dropped=done.dropped)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Steps):
            return self._rounds == other._rounds
        return isinstance(other, Sequence) and len(other) == len(self) and list(other) == list(self)

    def __repr__(self) -> str:
        return f"<{len(self)} steps>"
