"""Runs one visitor's actions off the event loop, in order, and draws the outcome.

All of it runs at a `Pace`, so that heavy work slows no other visitor, and ends with its page.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .pace import Ended, Pace

T = TypeVar("T")
Action = Callable[[], Any]

_BUSY_AFTER = 0.25  # seconds of work, after which the page shows that it is busy
_REST = 0.06  # seconds without a request, after which the view counts as resting
_LONG = 1.0  # seconds of work, after which the page also says what it is doing
_RARELY = 8.0  # seconds between the pictures of work that is not finished, while other visitors are there
_FIRST_PICTURE = 0.15  # seconds for which a new page, and with it the event loop, waits for its first picture
_FIRST_PICTURE_IN_COMPANY = 0.05  # the same while there are other visitors, who would wait too
_POLL = 0.02  # seconds between two looks at something that is waited for

_log = logging.getLogger("egoscope")


def explain(error: Exception) -> str:
    """A message for the user. Anything but a ValueError is a fault of ours, and goes to the server's log too."""
    if isinstance(error, ValueError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    return f"That did not work ({type(error).__name__}: {error}). Your run is unchanged."


def do_nothing(*_: Any) -> None:
    """The action of a request that only asks for a new picture."""


class Connection(Protocol):
    """The way to one visitor's screen. `ui.internals.Session` explains each part."""

    @property
    def served(self) -> bool: ...
    @property
    def loading(self) -> bool: ...
    def when_loaded(self, action: Action) -> None: ...
    def start(self, task: Action) -> None: ...
    def soon(self, action: Action) -> None: ...
    def wait_for_loop(self, seconds: float) -> None: ...
    def drawing(self) -> AbstractContextManager[Any]: ...


class _Request(NamedTuple):
    key: str
    action: Action


class Worker(Generic[T]):
    """A thread for one page. Actions that arrive while one is running are carried out together, and drawn once.

    Parameters
    ----------
    connection : the way to the screen
    prepare : works out what to draw, in the worker's thread
    draw : changes the page, on the event loop
    report : shows an error, on the event loop
    unfinished : whether `prepare` has more to do, and should run again
    idle : optional work for when nothing is waiting, in short pieces; each yields None, or a change to the page
    refine : optional work after that, in the same way
    busy : told when work starts and ends
    waited : told the seconds that long work has taken so far, and 0 when it is over

    Attributes
    ----------
    actions_taken : how many have been carried out, or have failed
    """

    def __init__(
        self,
        connection: Connection,
        prepare: Callable[[], T],
        draw: Callable[[T], None],
        report: Callable[[str], None],
        *,
        unfinished: Callable[[], bool] = lambda: False,
        idle: Action | None = None,
        refine: Callable[[], Iterable[Action | None]] = lambda: (),
        busy: Callable[[bool], None] = do_nothing,
        waited: Callable[[float], None] = do_nothing,
    ) -> None:
        self._connection = connection
        self._prepare = prepare
        self._draw = draw
        self._report = report
        self._unfinished = unfinished
        self._idle = idle
        self._refine = refine
        self._busy = busy
        self._waited = waited
        self._interim: T | None = None
        self._asked_at = 0.0
        self._begun_at = 0.0
        self._pace = Pace(connection.wait_for_loop)
        self.actions_taken = 0
        self._waiting: list[_Request] = []
        self._running = False
        self._closed = False
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="egoscope")
        if idle:
            connection.when_loaded(self.start_idle)

    def submit(self, action: Action = do_nothing, key: str = "") -> None:
        """Queue an action, and a picture after it.

        An action with a `key` replaces the last one in the queue if that has the same key. So a slider that moves
        faster than the page draws skips the values in between.
        """
        if key and self._waiting and self._waiting[-1].key == key:
            self._waiting.pop()
        self._waiting.append(_Request(key, action))
        if not self._connection.served:
            self._finish_on_the_spot()
        elif not self._running and not self._closed:
            self._running = True
            self._pace.begin(awaited=True)
            self._connection.start(self._work_through_queue)

    def meanwhile(self, prepared: T) -> None:
        """For `prepare` to call before its costly part: this is drawn if that part takes long.

        The visitor can then act on what they see. That ends the costly part, and `prepare` begins again.
        """
        self._interim = prepared
        self._pace.end_when(lambda: bool(self._waiting))

    @property
    def should_go_on(self) -> bool:
        """Whether `prepare` should go on with unfinished work, rather than have it drawn, which holds everybody up."""
        is_early = time.monotonic() < self._begun_at + _RARELY
        return self._unfinished() and is_early and self._pace.has_company and not (self._waiting or self._closed)

    @property
    def is_settled(self) -> bool:
        """Whether nothing is left to do after the picture that is being drawn."""
        return not self._waiting and not self._unfinished()

    def now(self, action: Action = do_nothing) -> None:
        """Carry out an action and draw on the spot, as for a page's first picture. If that is slow, it comes later."""
        if self._running or self._closed:
            self.submit(action)
            return
        self._waiting.append(_Request("", action))
        if self._connection.served:
            work = self._start_work()
            patience = _FIRST_PICTURE_IN_COMPANY if self._pace.has_company else _FIRST_PICTURE
            if not wait([work], timeout=patience).done:
                self._running = True
                self._connection.start(partial(self._work_through_queue, work))
                return
            self._pace.answered()
            self.show(*work.result())
        else:
            self.show(*self._work(self._take_actions()))
        if self._unfinished():
            self.submit()

    def show(self, prepared: T | None, error: str) -> None:
        """Draw what was `prepared`, if anything was, and report the `error`, if there was one."""
        with self._connection.drawing():
            try:
                if prepared is not None:
                    self._draw(prepared)
            except Exception as failure:
                error = explain(failure)
            self._busy(self._unfinished())
            self._tell_time(self._unfinished())
            if error:
                self._report(error)

    def close(self) -> None:
        """Drop whatever is waiting, end any heavy work, and let the thread end."""
        if self._closed:
            return
        self._closed = True
        self._pace.close()
        self._thread.submit(self._pace.release)
        self._thread.shutdown(wait=False)

    def _finish_on_the_spot(self) -> None:
        """In a notebook or a script there is no event loop to keep free."""
        self.show(*self._work(self._take_actions()))
        while self._unfinished():
            self.show(*self._work([]))
        for change in self._refine():
            if change:
                self._change_page(change)

    async def _work_through_queue(self, begun: "Future[tuple[T | None, str]] | None" = None) -> None:
        try:
            while not self._closed:
                await self._draw_when_done(begun or self._start_work())
                begun = None
                if self.is_settled:
                    break
            if self._idle and not self._closed:
                # After a pause, so that a browser on this machine paints before the thread competes with it.
                asyncio.get_running_loop().call_later(_REST, self.start_idle)
        finally:
            self._running = False
            if not self._closed:
                self._pace.answered()

    def _start_work(self) -> "Future[tuple[T | None, str]]":
        """Without new actions, it is the same work that goes on."""
        self._interim = None
        self._begun_at = time.monotonic()
        actions = self._take_actions()
        if actions:
            self._asked_at = time.monotonic()
            self._pace.begin(awaited=True)
        return self._thread.submit(self._work_at_pace, actions)

    async def _draw_when_done(self, begun: "Future[tuple[T | None, str]]") -> None:
        work = asyncio.wrap_future(begun)
        await asyncio.wait([work], timeout=_BUSY_AFTER)
        while not work.done():
            if not (self._closed or self._connection.loading):
                with self._connection.drawing():
                    self._draw_interim()
                    self._busy(True)
                    self._tell_time(True)
            await asyncio.wait([work], timeout=_BUSY_AFTER)
        while self._connection.loading and not self._closed:
            await asyncio.sleep(_POLL)
        if not self._closed:
            self.show(*work.result())

    def _draw_interim(self) -> None:
        interim = self._interim
        if interim is not None:
            self._interim = None
            try:
                self._draw(interim)
            except Exception as failure:
                self._report(explain(failure))

    def _tell_time(self, working: bool) -> None:
        seconds = time.monotonic() - self._asked_at
        is_long = working and self._connection.served and seconds >= _LONG
        self._waited(seconds if is_long else 0)

    def _take_actions(self) -> list[Action]:
        actions = [request.action for request in self._waiting]
        self._waiting = []
        return actions

    def _work_at_pace(self, actions: list[Action]) -> tuple[T | None, str]:
        with self._pace.working():
            outcome = self._work(actions)
            with suppress(Ended):
                self._pace.checkpoint()  # drawing cannot give way, so it should begin when nobody is waiting
        return outcome

    def _work(self, actions: list[Action]) -> tuple[T | None, str]:
        """Returns what to draw after the actions, and a line for each different error on the way."""
        errors = []
        for action in actions:
            self.actions_taken += 1
            try:
                with suppress(Ended):  # `prepare` still has its turn, as it may store what the action has done
                    action()
            except Exception as error:
                errors.append(explain(error))
        prepared = None
        try:
            with suppress(Ended):
                prepared = self._prepare()
        except Exception as error:
            errors.append(explain(error))
        return prepared, "\n".join(dict.fromkeys(errors))

    @property
    def _may_idle(self) -> bool:
        return not (self._closed or self._running)

    def start_idle(self) -> None:
        """Begin the idle work anew, unless a request is being served."""
        if self._may_idle:
            self._thread.submit(self._spend_idle_time)

    def _spend_idle_time(self) -> None:
        """Each piece waits its turn, and the rest is dropped as soon as this visitor wants something."""
        pieces = self._idle_pieces()
        self._pace.begin(awaited=False)
        try:
            while self._may_idle:
                with self._pace.idling(lambda: self._may_idle):
                    change = next(pieces) if self._may_idle else None
                if change:
                    self._connection.soon(partial(self._change_page, change))
        except (StopIteration, Ended):
            return
        except Exception as error:
            explain(error)

    def _idle_pieces(self) -> Iterator[Action | None]:
        with suppress(ValueError):  # it will come up again, and be shown, when the step is really taken
            if self._idle:
                yield from self._idle() or ()
        yield None
        yield from self._refine()

    def _change_page(self, change: Action) -> None:
        """Make a change that idle work asked for. While the page loads it would be lost, and idle work starts again."""
        if self._may_idle and not self._connection.loading:
            with self._connection.drawing():
                change()
