"""Runs one visitor's actions off the event loop, in order, and draws the outcome."""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import panel as pn
from bokeh.core.property.validation import validate
from panel.io.state import set_curdoc

T = TypeVar("T")
Action = Callable[[], Any]

_log = logging.getLogger("egoscope")
_MOST_WAITING = 12  # a held-down key must not queue up minutes of work
_spare_core = threading.Lock()  # one look-ahead at a time across all visitors, so that real requests come first


def explain(error: Exception) -> str:
    """A message for the user. Anything but a ValueError is a fault of ours, and goes to the server's log too."""
    if isinstance(error, ValueError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return f"That did not work ({type(error).__name__}: {error}). Your run is unchanged."


class Worker(Generic[T]):
    """Actions that arrive while one is running are carried out together, and drawn once.

    Parameters
    ----------
    prepare : works out what to draw, in the worker's thread
    draw : changes the page, on the event loop
    report : shows an error, on the event loop
    unfinished : whether `prepare` has more to do, and should run again
    idle : optional work for when nothing is waiting
    busy : told when work starts and ends
    """

    def __init__(
        self,
        prepare: Callable[[], T],
        draw: Callable[[T], None],
        report: Callable[[str], None],
        *,
        unfinished: Callable[[], bool] = bool,
        idle: Action | None = None,
        busy: Callable[[bool], None] | None = None,
    ) -> None:
        self._prepare, self._draw, self._report = prepare, draw, report
        self._unfinished, self._idle, self._busy = unfinished, idle, busy or (lambda _: None)
        self._waiting: list[tuple[str, Action]] = []
        self._running = self._closed = False
        self._doc = pn.state.curdoc if pn.state.curdoc and pn.state.curdoc.session_context else None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="egoscope")
        if self._doc and idle and not pn.state.loaded:
            pn.state.onload(self._start_idle)

    def submit(self, action: Action = bool, key: str = "") -> None:
        """An action with a `key` replaces one with the same key that is last in the queue."""
        if key and self._waiting and self._waiting[-1][0] == key:
            self._waiting.pop()
        if key or len(self._waiting) < _MOST_WAITING:
            self._waiting.append((key, action))
        if self._doc is None:  # a notebook or a script, where there is no loop to keep free
            self.now()
            while self._unfinished():
                self.now()
        elif not self._running and not self._closed:
            self._running = True
            with set_curdoc(self._doc):
                pn.state.execute(self._drain)

    def now(self) -> None:
        """Work and draw on the spot, as for a page's first picture."""
        self.show(*self._work(self._take()))

    def close(self) -> None:
        self._closed = True
        self._thread.shutdown(wait=False, cancel_futures=True)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Changes made inside reach the browser as one message."""
        with set_curdoc(self._doc), pn.io.hold(self._doc):  # type: ignore[arg-type]
            yield

    @property
    def _loading(self) -> bool:
        """Between sending the page and hearing that it is ready, Panel drops changes that are made under a hold."""
        session = getattr(self._doc and self._doc.session_context, "session", None)
        with set_curdoc(self._doc):
            return bool(session and session.connection_count and not pn.state.loaded)

    async def _drain(self) -> None:
        try:
            while not self._closed:
                work = asyncio.wrap_future(self._thread.submit(self._work, self._take()))
                if not (await asyncio.wait([work], timeout=0.25))[0] and not (self._closed or self._loading):
                    with self.drawing():
                        self._busy(True)
                await asyncio.wait([work])
                while self._loading and not self._closed:
                    await asyncio.sleep(0.02)
                if self._closed:
                    return
                self.show(*work.result())
                if not (self._waiting or self._unfinished()):
                    break
            if self._idle and not self._closed:
                # After a pause, so that a browser on this machine paints before the thread competes with it.
                asyncio.get_running_loop().call_later(0.3, self._start_idle)
        finally:
            self._running = False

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
        with self.drawing():
            try:
                if outcome is not None:
                    # Checking every array against its schema costs more than sending it. But a notebook
                    # encodes each change on the spot, and Bokeh's encoding relies on the checks.
                    with validate(self._doc is None):
                        self._draw(outcome)
            except Exception as failure:
                error = explain(failure)
            self._busy(self._unfinished())
            if error:
                self._report(error)

    def _start_idle(self) -> None:
        if not (self._closed or self._running):
            self._thread.submit(self._look_ahead)

    def _look_ahead(self) -> None:
        """It waits its turn, unless this visitor wants something first."""
        while self._idle and not (self._closed or self._running):
            if _spare_core.acquire(timeout=0.02):
                try:
                    self._idle()
                except ValueError:  # it will come up again, and be shown, when the step is really taken
                    pass
                finally:
                    _spare_core.release()
                return
