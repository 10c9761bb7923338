"""What a server needs, beyond Panel's defaults, to answer a room of visitors quickly."""

import asyncio
import contextlib
import ctypes
import gc
import logging
import sys
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.document import Document
from tornado.websocket import WebSocketClosedError

from .internals import read_any_address, send_at_once, use_local_styles, when_disconnected

_SWITCH_SECONDS = 2e-4  # for which a computing thread may hold up the event loop; Python allows 5 ms
_TIDY_AFTER_SECONDS = 5  # since the last visitor left, so that a class that leaves together is tidied up once

_tidying: asyncio.TimerHandle | None = None

read_any_address()  # on import, as Panel reads the address before it asks for the page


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

    def left(session_context: Any) -> None:
        global _tidying
        on_leaving()
        if _tidying:
            _tidying.cancel()
        _tidying = asyncio.get_running_loop().call_later(_TIDY_AFTER_SECONDS, _return_memory)

    pn.state.on_session_destroyed(left)


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while a picture is on its way is no fault, and needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _return_memory() -> None:
    """Collect the closed pages, and give their memory back to the system, which glibc only does when asked."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)
