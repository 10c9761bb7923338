"""A class mostly asks for the same steps. They are pure functions of a run, so visitors share those worked out."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from ...core import Run
from ...core.storage.descriptions import describe

T = TypeVar("T")
_in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
_lock = threading.Lock()


def shared(key: Hashable, make: Callable[[], T]) -> T:
    """What another visitor holds under this key, or else a new one. It lasts as long as any of them holds it."""
    with _lock:
        found = _in_use.get(key)
        if found is None:
            found = make()
            _in_use[key] = found
        return found


def share_steps(run: Run) -> None:
    """Let a new run use the steps that equal runs have worked out.

    That is done only on the catalogue's problems, as any other may hold what is one visitor's alone.
    """
    if not run.rounds and run.problem.recipe["kind"] == "catalogue" and run.problem.cheap:
        key = repr(describe(run.problem)), run.seed, repr(np.asarray(run.initial).tolist())
        run.history = run.history.sharing(lambda own: shared(key, lambda: own))
