"""Runs one visitor's actions off the event loop, in order, and draws the outcome."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

T = TypeVar("T")
Action = Callable[[], Any]

_log = logging.getLogger("egoscope")
_MOST_WAITING = 12  # a held-down key must not queue up minutes of work
_REST = 0.25  # seconds without a request, after which the view counts as resting
_PATIENCE = 0.5  # seconds; one visitor's costly function must not keep all others' maps coarse
_spare_core = threading.Lock()  # one look-ahead at a time across all visitors, so that real requests come first
_awaited: set[object] = set()  # the workers whose visitors are waiting; work done ahead makes way for them


def explain(error: Exception) -> str:
    """A message for the user. Anything but a ValueError is a fault of ours, and goes to the server's log too."""
    if isinstance(error, ValueError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return f"That did not work ({type(error).__name__}: {error}). Your run is unchanged."


class Connection(Protocol):
    """The way to one visitor's screen. `ui.internals.Session` explains each part."""

    @property
    def served(self) -> bool: ...
    @property
    def loading(self) -> bool: ...
    def when_loaded(self, action: Action) -> None: ...
    def start(self, task: Action) -> None: ...
    def soon(self, action: Action) -> None: ...
    def drawing(self) -> AbstractContextManager[Any]: ...


class Worker(Generic[T]):
    """Actions that arrive while one is running are carried out together, and drawn once.

    Parameters
    ----------
    connection : the way to the screen
    prepare : works out what to draw, in the worker's thread
    draw : changes the page, on the event loop
    report : shows an error, on the event loop
    unfinished : whether `prepare` has more to do, and should run again
    idle : optional work for when nothing is waiting; it may yield between its pieces
    refine : optional work after that, in short pieces; each yields None, or a change to the page
    busy : told when work starts and ends
    """

    def __init__(
        self,
        connection: Connection,
        prepare: Callable[[], T],
        draw: Callable[[T], None],
        report: Callable[[str], None],
        *,
        unfinished: Callable[[], bool] = bool,
        idle: Action | None = None,
        refine: Callable[[], Iterable[Action | None]] = tuple,
        busy: Callable[[bool], None] | None = None,
    ) -> None:
        self._prepare, self._draw, self._report = prepare, draw, report
        self._unfinished, self._idle, self._busy = unfinished, idle, busy or (lambda _: None)
        self._waiting: list[tuple[str, Action]] = []
        self._running = self._closed = False
        self._connection, self._refine = connection, refine
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="egoscope")
        if idle:
            connection.when_loaded(self._start_idle)

    def submit(self, action: Action = bool, key: str = "") -> None:
        """An action with a `key` replaces one with the same key that is last in the queue."""
        if key and self._waiting and self._waiting[-1][0] == key:
            self._waiting.pop()
        if key or len(self._waiting) < _MOST_WAITING:
            self._waiting.append((key, action))
        if not self._connection.served:  # a notebook or a script, where there is no loop to keep free
            self.now()
            while self._unfinished():
                self.now()
            for change in filter(None, self._refine()):
                self._change(change)
        elif not self._running and not self._closed:
            self._running = True
            self._connection.start(self._drain)

    def now(self) -> None:
        """Work and draw on the spot, as for a page's first picture."""
        self.show(*self._work(self._take()))

    def close(self) -> None:
        self._closed = True
        self._thread.shutdown(wait=False, cancel_futures=True)

    async def _drain(self) -> None:
        connection = self._connection
        _awaited.add(self)
        try:
            while not self._closed:
                work = asyncio.wrap_future(self._thread.submit(self._work, self._take()))
                if not (await asyncio.wait([work], timeout=0.25))[0] and not (self._closed or connection.loading):
                    with connection.drawing():
                        self._busy(True)
                await asyncio.wait([work])
                while connection.loading and not self._closed:
                    await asyncio.sleep(0.02)
                if self._closed:
                    return
                self.show(*work.result())
                if not (self._waiting or self._unfinished()):
                    break
            if self._idle and not self._closed:
                # After a pause, so that a browser on this machine paints before the thread competes with it.
                asyncio.get_running_loop().call_later(_REST, self._start_idle)
        finally:
            self._running = False
            _awaited.discard(self)

    def _take(self) -> list[Action]:
        actions, self._waiting = [action for _, action in self._waiting], []
        return actions

    def _work(self, actions: list[Action]) -> tuple[T | None, str]:
        errors, outcome = [], None
        for action in actions:
            try:
                action()
            except Exception as error:
                errors.append(explain(error))
        try:
            outcome = self._prepare()
        except Exception as error:
            errors.append(explain(error))
        return outcome, "\n".join(dict.fromkeys(errors))

    def show(self, outcome: T | None, error: str) -> None:
        with self._connection.drawing():
            try:
                if outcome is not None:
                    self._draw(outcome)
            except Exception as failure:
                error = explain(failure)
            self._busy(self._unfinished())
            if error:
                self._report(error)

    def _change(self, change: Action) -> None:
        """While the page loads it would be lost; the idle work starts again after that."""
        if not (self._wanted_elsewhere or self._connection.loading):
            with self._connection.drawing():
                change()

    @property
    def _wanted_elsewhere(self) -> bool:
        return self._closed or self._running

    def _start_idle(self) -> None:
        if not self._wanted_elsewhere:
            self._thread.submit(self._spend_idle_time)

    def _spend_idle_time(self) -> None:
        """Each piece waits its turn, and the rest is dropped as soon as this visitor wants something."""
        pieces = self._idle_pieces()
        while not self._wanted_elsewhere:
            deadline = time.monotonic() + _PATIENCE
            while _awaited and time.monotonic() < deadline and not self._wanted_elsewhere:
                time.sleep(0.01)
            if not _spare_core.acquire(timeout=0.02):
                continue
            try:
                if change := next(pieces):
                    self._connection.soon(partial(self._change, change))
            except StopIteration:
                return
            except Exception as error:
                explain(error)
                return
            finally:
                _spare_core.release()

    def _idle_pieces(self) -> Iterator[Action | None]:
        with suppress(ValueError):  # it will come up again, and be shown, when the step is really taken
            if self._idle:
                yield from self._idle() or ()
        yield None
        yield from self._refine()
