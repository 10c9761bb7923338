"""A class mostly asks for the same steps. They are pure functions of a run, so visitors share those worked out."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
from cachetools import LRUCache

from ...core import Run
from ...core.runs.replay import Replay
from ...core.runs.rounds import Round
from ...core.storage.descriptions import describe

T = TypeVar("T")
_in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_lock = threading.Lock()

_MOST_NUMBERS = 500_000  # in the designs and results of the steps that are remembered; some 50 MB
_ROW_NUMBERS = 20  # what a row takes beside its numbers
_beginnings: WeakKeyDictionary[Replay, Hashable] = WeakKeyDictionary()  # the problem, seed and initial design of each


def _numbers_in(done: Round) -> int:
    return sum(_ROW_NUMBERS + len(row.x) + len(row.reported) for row in done.rows)


_taken: LRUCache[Hashable, Round] = LRUCache(_MOST_NUMBERS, getsizeof=_numbers_in)


def shared(key: Hashable, make: Callable[[], T]) -> T:
    """What another visitor holds under this key, or else a new one. It lasts as long as any of them holds it."""
    with _lock:
        found = _in_use.get(key)
        if found is None:
            found = make()
            _in_use[key] = found
        return found


def share_steps(run: Run) -> None:
    """Let a new run use the steps that equal runs have worked out, if a link could spell its problem out.

    Their models are shared only on the catalogue's problems, as any other may hold what is one visitor's alone.
    """
    problem = run.problem
    if run.rounds or not problem.cheap or problem.recipe["kind"] == "python" or problem.space.pool:
        return
    key = repr(describe(problem)), run.seed, repr(np.asarray(run.initial).tolist())
    if problem.recipe["kind"] == "catalogue":
        run.history = run.history.sharing(lambda own: shared(key, lambda: own))
    with _lock:
        _beginnings[run.history.replay] = key


def taken_before(run: Run) -> Round | None:
    """The run's next step with its results, if any visitor has lately taken it. It then need not be decided again.

    Such steps outlast their visitors, so that a reload, or a link that was passed on, opens as a file would.
    """
    key = _place_of(run)
    with _lock:
        done = _taken.get(key)
    return done and replace(done, settings=run.settings)


def remember_step(before: Run, done: Round) -> None:
    """Note the whole step that followed when a run was as `before`."""
    key = _place_of(before)
    if key and _numbers_in(done) <= _MOST_NUMBERS:
        with _lock:
            _taken[key] = done


def _place_of(run: Run) -> Hashable:
    """All that the run's next step depends on, or None if that step is not to be shared."""
    with _lock:
        beginning = _beginnings.get(run.history.replay)
    looks_back = any(name.startswith("stop_") for name in run.settings.chosen)  # at the models of earlier steps
    if beginning is None or looks_back or run.history.interrupted or run.results.pending:
        return None
    table = run.results
    reported = table.reported
    results = (reported.spent, reported.fingerprint, hash(reported.numbers.tobytes()), table.confirmed, table.next_id)
    return beginning, run.settings, len(run.rounds), results
