"""How long work is followed from outside: watched, held up or ended. A step's result never depends on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar

T = TypeVar("T")


class Supervisor(Protocol):
    """Whoever shares the machine out among several pieces of work, as a server does among its visitors."""

    def checkpoint(self) -> None:
        """Hold the work up for a while, or end it by raising, or let it go on."""

    def call(self, function: Callable[[], Any], operations: float) -> Any:
        """The result of a function, for `in_one_go`."""


supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)  # of this thread's work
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


def checkpoint() -> None:
    """A place where the work may be held up, or ended as by Ctrl-C. A loop that can be long has one in each turn."""
    current = supervisor.get()
    if current:
        current.checkpoint()


def in_one_go(function: Callable[[], T], operations: float) -> T:
    """Call another library's long work, which has no checkpoint. A supervisor may have another process do that.

    So `function` must be pure, and hold only plain data. It takes about as long as so many arithmetic `operations`.
    """
    current = supervisor.get()
    return current.call(function, operations) if current else function()
