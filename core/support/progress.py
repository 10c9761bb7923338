"""Telling whoever watches that a batch has one design more. A step's result never depends on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_watcher: ContextVar[Callable[[], Any] | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(callback: Callable[[], Any]) -> Iterator[None]:
    """Within this block, and in this thread only, `callback` is called for each design that is chosen."""
    token = _watcher.set(callback)
    try:
        yield
    finally:
        _watcher.reset(token)


def design_chosen() -> None:
    """Tell the watcher, if there is one."""
    callback = _watcher.get()
    if callback:
        callback()
