"""How one server is shared out, so that a visitor who asks for much slows nobody who asks for little.

Python runs one thread at a time, and the system's priorities cannot change that. So every piece of work begins as
*light*, and runs at once. When it has used a quarter of a second it is *heavy*: at each checkpoint it then stands still
while anybody's light work is going on, and it ends there once its page is closed. A long compiled call has no
checkpoint, so it is made in another process. Nothing needs to know beforehand which work will be heavy.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...core.support.progress import supervisor
from ...core.support.spare_processes import SpareProcesses

# All times are in seconds.
_LIGHT_CPU = 0.25  # a usual step takes a sixth of this
_LEASE = 1.0  # of the right of way. Light work that takes longer is waiting for something, perhaps for heavy work.
_SENDING = 0.03  # after light work, in which its picture is sent
_BETWEEN_LOOKS = 0.005  # at the clock and at the others
_IDLE_PATIENCE = 0.5  # with others' requests: one costly function must not keep all maps coarse
_HEAVY_PATIENCE = 1.0  # with light work, after which heavy work has a short turn, so that it never starves
_HEAVY_TURN = 0.05
_LOOP_PATIENCE = 0.5  # with the event loop, which builds a page in less
_GRACE = 2.0  # after its page has closed, in which work may still finish and be stored
_COMPANY = 60.0  # for which a visitor counts as present after a request

# A call of more operations than this is made in another process. That costs a copy of its arrays.
_LONG_IN_COMPANY = 1.5e9  # about 25 ms
_LONG_ALONE = 2e10  # about 0.3 s


class Ended(BaseException):
    """Nobody wants this work any more. Like Ctrl-C, it is no error that anything should handle."""


def _never() -> bool:
    return False


class _Leases:
    """Those who hold something. Each lease runs out by itself, so work that is stuck holds up nobody for long."""

    def __init__(self) -> None:
        self._ends: dict[Pace, float] = {}

    def take(self, holder: "Pace", seconds: float) -> None:
        self._ends[holder] = time.monotonic() + seconds

    def drop(self, holder: "Pace") -> None:
        self._ends.pop(holder, None)

    def held_beside(self, pace: "Pace | None") -> bool:
        """Whether anyone else holds one."""
        now = time.monotonic()
        return any(end > now and holder is not pace for holder, end in self._ends.copy().items())


_requests = _Leases()  # light work that a visitor is waiting for
_idle_turn = _Leases()  # light work that nobody is waiting for yet, of which there is one piece at a time
_sending = _Leases()
_present = _Leases()
_taking_idle_turn = threading.Lock()
_processes = SpareProcesses()


def is_anybody_present() -> bool:
    """Whether any visitor has lately asked for something, and is still there."""
    return _present.held_beside(None)


class Pace:
    """The supervisor of one thread's work.

    Parameters
    ----------
    wait_for_loop : returns when the server's event loop has done what it had to do, or after so many seconds
    """

    def __init__(self, wait_for_loop: Callable[[float], Any]) -> None:
        self._wait_for_loop = wait_for_loop
        self._spent = 0.0
        self._cpu_at_last_look = 0.0
        self._next_look = 0.0
        self._last_moment = math.inf
        self._is_outdated: Callable[[], bool] = _never

    @property
    def is_heavy(self) -> bool:
        return self._spent > _LIGHT_CPU

    @property
    def has_company(self) -> bool:
        """Whether other visitors are there."""
        return _present.held_beside(self)

    def begin(self, *, awaited: bool) -> None:
        """New work begins, as light. If its visitor is waiting for it, it has the right of way."""
        self._spent = 0.0
        if awaited:
            _requests.take(self, _LEASE)
            _present.take(self, _COMPANY)

    def answered(self) -> None:
        """The visitor's picture is on its way."""
        _sending.take(self, _SENDING)
        _requests.drop(self)

    def close(self) -> None:
        """Heavy work will end."""
        self._last_moment = time.monotonic() + _GRACE

    def end_when(self, is_outdated: Callable[[], bool]) -> None:
        """The rest of the work at hand is to end, if it is heavy, as soon as this is true."""
        self._is_outdated = is_outdated

    def release(self) -> None:
        """Give up all that is held, once the last work is over. The last visitor to leave ends the spare processes."""
        for leases in (_requests, _idle_turn, _sending, _present):
            leases.drop(self)
        if not self.has_company:
            _processes.end_unused()

    @contextmanager
    def working(self) -> Iterator[None]:
        """This thread's work inside the block is supervised."""
        self._cpu_at_last_look = time.thread_time()
        token = supervisor.set(self)
        try:
            yield
        finally:
            supervisor.reset(token)
            self._is_outdated = _never
            self._count_cpu()

    @contextmanager
    def idling(self, is_wanted: Callable[[], bool]) -> Iterator[None]:
        """As `working`, for a piece that nobody is waiting for. It waits for its turn, as long as it `is_wanted`."""
        out_of_patience = time.monotonic() + _IDLE_PATIENCE
        while is_wanted() and not self.is_heavy:
            is_early = _requests.held_beside(self) and time.monotonic() < out_of_patience
            with _taking_idle_turn:
                if not is_early and not _idle_turn.held_beside(self):
                    _idle_turn.take(self, _LEASE)
                    break
            time.sleep(2 * _BETWEEN_LOOKS)
        try:
            with self.working():
                self.checkpoint()
                yield
        finally:
            if not self.is_heavy:
                _sending.take(self, _SENDING)
            _idle_turn.drop(self)

    def checkpoint(self) -> None:
        if time.monotonic() < self._next_look:
            return
        self._count_cpu()
        if self.is_heavy:
            self._give_way()
        else:
            self._next_look = time.monotonic() + _BETWEEN_LOOKS

    def call(self, function: Callable[[], Any], operations: float) -> Any:
        self.checkpoint()
        if operations < _LONG_IN_COMPANY or (operations < _LONG_ALONE and not self.has_company):
            return function()
        self._spent += _LIGHT_CPU
        self._count_cpu()
        return _processes.call(function, meanwhile=self._end_if_unwanted)

    def _count_cpu(self) -> None:
        cpu = time.thread_time()
        self._spent += cpu - self._cpu_at_last_look
        self._cpu_at_last_look = cpu
        if self.is_heavy:
            _requests.drop(self)
            _idle_turn.drop(self)

    def _give_way(self) -> None:
        """The event loop comes first, as it may be reading a request, or building a page."""
        self._end_if_unwanted()
        out_of_patience = time.monotonic() + _HEAVY_PATIENCE
        self._wait_for_loop(_LOOP_PATIENCE)
        while self.is_heavy and any(leases.held_beside(self) for leases in (_requests, _idle_turn, _sending)):
            if time.monotonic() > out_of_patience:
                self._next_look = time.monotonic() + _HEAVY_TURN
                return
            time.sleep(2 * _BETWEEN_LOOKS)
        self._next_look = time.monotonic() + _BETWEEN_LOOKS

    def _end_if_unwanted(self) -> None:
        if self._is_outdated() or time.monotonic() > self._last_moment:
            self._spent = 0.0  # what follows may be the storing of results, which is light
            raise Ended
