"""What a server needs, beyond Panel's defaults, to answer a room of visitors quickly."""

import asyncio
import contextlib
import ctypes
import gc
import logging
import sys
import time
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from tornado.websocket import WebSocketClosedError

from .internals import read_any_address, send_at_once, use_local_styles, when_disconnected
from .pace import is_anybody_present

_SWITCH_SECONDS = 2e-4  # for which a computing thread may hold up the event loop; Python allows 5 ms
_TIDY_AFTER_SECONDS = 5  # after a visitor has left, and between looks for a quiet moment
_LONGEST_UNTIDY = 300  # seconds, on a server that is never quiet
_COLLECTING_SHARE = 0.01  # of the time, at most, for collections of all garbage
_NEVER = 2**30  # as the number of smaller collections after which a full one is due

_tidying: asyncio.TimerHandle | None = None

read_any_address()  # on import, as Panel reads the address before it asks for the page


class _RareFullCollections:
    """A callback for `gc`. A full collection stops every visitor, and one large table would cause many in a row.

    So after each, the next is put off for a time that is in proportion to the time that it took.
    """

    def __init__(self) -> None:
        self._usual = gc.get_threshold()
        self._began = 0.0
        self._next_allowed = 0.0

    def __call__(self, phase: str, info: dict[str, int]) -> None:
        now = time.monotonic()
        if phase == "start":
            self._began = now
            return
        if info["generation"] == 2:
            self._next_allowed = now + (now - self._began) / _COLLECTING_SHARE
        young, older, oldest = self._usual
        gc.set_threshold(young, older, _NEVER if now < self._next_allowed else oldest)


_rare_full_collections = _RareFullCollections()


def host(doc: Document, on_leaving: Callable[[], None]) -> None:
    """Set up one visitor's session. `on_leaving` is called when the tab has gone, and again when the session ends."""
    # A picture is some seventy writes, and after each the event loop waits for any computing thread.
    sys.setswitchinterval(_SWITCH_SECONDS)
    logging.getLogger("asyncio").addFilter(_worth_logging)
    use_local_styles(doc)
    # The site's script reloads the tab's present address. Bokeh would have a new server open the tab's first one.
    doc.config.update(reconnect_session=False, notify_connection_status=False)
    when_disconnected(doc, on_leaving)
    pn.state.onload(lambda: send_at_once(doc))
    # A full collection over thirty pages stops them all for half a second, so pages are exempt until one closes.
    pn.state.onload(gc.freeze)
    if _rare_full_collections not in gc.callbacks:
        gc.callbacks.append(_rare_full_collections)

    def left(session_context: Any) -> None:
        on_leaving()
        if _tidying is None:
            _tidy_soon(latest=time.monotonic() + _LONGEST_UNTIDY)

    pn.state.on_session_destroyed(left)


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while a picture is on its way is no fault, and needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _tidy_soon(latest: float) -> None:
    """Return memory at a quiet moment, as that stops everybody for a second; but no later than at this time."""
    global _tidying

    def tidy_if_quiet() -> None:
        global _tidying
        _tidying = None
        if is_anybody_present() and time.monotonic() < latest:
            _tidy_soon(latest)
        else:
            _return_memory()

    _tidying = asyncio.get_running_loop().call_later(_TIDY_AFTER_SECONDS, tidy_if_quiet)


def _return_memory() -> None:
    """Collect the closed pages, and give their memory back to the system, which glibc only does when asked."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)
