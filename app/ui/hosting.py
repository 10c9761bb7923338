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

from .internals import send_at_once, use_local_styles

_tidying: asyncio.TimerHandle | None = None


def host(doc: Document, on_leaving: Callable[[], None]) -> None:
    """Set up one visitor's session."""
    # A picture is some seventy writes, and after each the event loop waits this long for a computing thread.
    sys.setswitchinterval(2e-4)
    logging.getLogger("asyncio").addFilter(_worth_logging)
    use_local_styles(doc)
    pn.state.onload(lambda: send_at_once(doc))
    # A full collection over thirty pages stops them all for half a second, so pages are exempt until one closes.
    pn.state.onload(gc.freeze)

    def left(session_context: Any) -> None:
        global _tidying
        on_leaving()
        if _tidying:
            _tidying.cancel()
        _tidying = asyncio.get_running_loop().call_later(5, _return_memory)

    pn.state.on_session_destroyed(left)


def _worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes while a picture is on its way is no fault, and needs no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _return_memory() -> None:
    """glibc keeps freed memory for the process unless it is asked."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    with contextlib.suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)
