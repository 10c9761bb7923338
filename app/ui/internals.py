"""Every reach into Panel's and Bokeh's private parts. The browser's are in assets/web/mend.js.

Each has a test that fails when an upgrade removes what it relies on, and each then falls back to the library's own way.
"""

import asyncio
import contextlib
import importlib
import inspect
import threading
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent

_CONNECTION_POLL_SECONDS = 0.5


def _optional(module: str, name: str) -> Any:
    """A name that the library does not document, or None once it is gone."""
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError):
        return None


def _tags_slowly() -> bool:
    """Whether this Panel has the one version of the method that `QuickComponent` replaces. Later ones are quick."""
    method = getattr(JSComponent, "_patch_datamodel_ref", None)
    return method is not None and list(inspect.signature(method).parameters) == ["props", "ref"]


class QuickComponent(JSComponent):
    """The base of all our browser components: Panel's own, but quick to update round a page full of plots."""

    if _tags_slowly():

        @classmethod
        def _patch_datamodel_ref(cls, props: Any, ref: str) -> None:
            """Tag this component's model only, as nested ones tag their own.

            Panel's version searches all of the page's plots at every update, which takes longer than drawing them.
            """
            if f"__ref:{ref}" not in props.tags:
                props.tags.append(f"__ref:{ref}")


class Session:
    """The connection to the visitor whose request is being served, as a `Worker` needs it."""

    def __init__(self) -> None:
        doc = pn.state.curdoc
        self._doc = doc if doc and doc.session_context else None
        self._loop_has_answered = threading.Event()
        self._loop_has_answered.set()
        self._loop: asyncio.AbstractEventLoop | None = None
        with contextlib.suppress(RuntimeError):  # a script has none, and nor has a worker's thread
            self._loop = asyncio.get_running_loop()
        if self.served:
            _check_each_thread_apart()

    @property
    def served(self) -> bool:
        """False in a notebook or a script."""
        return self._doc is not None

    @property
    def loading(self) -> bool:
        """Between sending the page and hearing that it is ready, Panel drops changes that are made under a hold.

        Before the browser connects they are safe. Only Bokeh's own session knows whether it has.
        """
        with self._current():
            if self._doc is None or pn.state.loaded:
                return False
        try:
            return bool(self._doc.session_context.session.connection_count)  # type: ignore[union-attr]
        except AttributeError:
            return getattr(self._doc.session_context, "session", True) is not None

    def when_loaded(self, action: Callable[[], None]) -> None:
        """Run `action` on the event loop, once the browser has the page."""
        if self.served and not pn.state.loaded:
            pn.state.onload(action)
        else:
            self.soon(action)

    def start(self, task: Callable[[], Any]) -> None:
        """Run a coroutine function on the event loop."""
        with self._current():
            pn.state.execute(task)

    def soon(self, action: Callable[[], None]) -> None:
        """From any thread, run `action` on the event loop.

        Bokeh queues a new callback with the changes that a document holds back, and without a lock. It could be lost
        as the loop sends those, so the loop adds it itself.
        """

        def add() -> None:
            if self._doc and self._doc.session_context:  # or the visitor has left
                self._doc.add_next_tick_callback(action)

        try:
            self._doc.session_context.server_context.application_context.io_loop.add_callback(add)  # type: ignore[union-attr]
        except AttributeError:
            add()

    def wait_for_loop(self, seconds: float) -> None:
        """From another thread, wait until the event loop has done what it had to do, but no longer than this.

        A loop that has still not answered the last call is not waited for, as it may be waiting for this very thread.
        """
        if self._loop and not self._loop.is_closed() and self._loop_has_answered.is_set():
            self._loop_has_answered.clear()
            self._loop.call_soon_threadsafe(self._loop_has_answered.set)
            self._loop_has_answered.wait(seconds)

    @contextlib.contextmanager
    def drawing(self) -> Iterator[None]:
        """Changes made inside reach the browser as one message."""
        with self._current(), pn.io.hold(self._doc):  # type: ignore[arg-type]
            yield

    def _current(self) -> contextlib.AbstractContextManager[Any]:
        """Panel acts on the current document, which in a timer's callback may be another visitor's."""
        set_curdoc = _optional("panel.io.state", "set_curdoc")
        return set_curdoc(self._doc) if set_curdoc else contextlib.nullcontext()


class _Checks(threading.local):
    """Whether Bokeh checks and converts the values that this thread sets."""

    on = True


_checks = _Checks()


def _check_each_thread_apart() -> None:
    """Give each thread its own switch for Bokeh's checks, which HoloViews turns off at times while it renders.

    Bokeh has one for all threads, and relies on the checks to convert and to encode. So a page that was built or sent
    while another thread rendered would be damaged.
    """
    switch = _optional("bokeh.core.property.validation", "validate")
    bases = _optional("bokeh.core.property", "bases")
    if not (switch and hasattr(bases, "validation_on")):
        return

    def turn(self: Any, value: bool) -> None:
        self.old = _checks.on
        _checks.on = value

    def turn_back(self: Any, *_: Any) -> None:
        _checks.on = self.old

    switch.__init__ = turn
    switch.__exit__ = turn_back
    bases.validation_on = lambda: _checks.on


def read_any_address() -> None:
    """Panel splits a request's address at each colon and question mark, and fails on an IPv6 host or a second "?"."""
    if _optional("panel.io.location", "_get_location_params"):
        vars(importlib.import_module("panel.io.location"))["_get_location_params"] = _parts_of_address


def _parts_of_address(protocol: str | None, host: str | None, uri: str | None) -> dict[str, str]:
    """As `window.location` names them."""
    parts = urlsplit(f"{protocol or 'http'}://{host or 'localhost'}{uri or ''}")
    return {
        "href": parts.geturl(),
        "protocol": f"{parts.scheme}:",
        "hostname": parts.hostname or "",
        "port": str(parts.port or ""),
        "pathname": parts.path,
        "search": f"?{parts.query}" if parts.query else "",
    }


def use_local_styles(doc: Document) -> None:
    """Panel sets this only in the process that sent the HTML; any other would fetch its styles from the web."""
    folder = _optional("panel.io.resources", "LOCAL_DIST") or "static/extensions/panel/"
    doc.template_variables["dist_url"] = f"{pn.state.rel_path or '.'}/{folder}".removeprefix("./")


def send_at_once(doc: Any) -> None:
    """Without this, TCP can hold the end of a picture back. Bokeh has no public way to the socket."""
    with contextlib.suppress(AttributeError, AssertionError):
        for connection in doc.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


def when_disconnected(doc: Any, action: Callable[[], None]) -> None:
    """Run `action` soon after the browser's connection has ended. Bokeh itself tells of that only some 17 s later."""

    def look(was_connected: bool) -> None:
        if doc.session_context is None:
            return
        session = getattr(doc.session_context, "session", None)
        is_connected = bool(getattr(session, "connection_count", 0))
        if was_connected and not is_connected:
            action()
        else:
            asyncio.get_running_loop().call_later(_CONNECTION_POLL_SECONDS, look, is_connected)

    look(was_connected=False)


def browser_parts(component: Any) -> tuple[str, list[str], dict[str, Any]]:
    """A component's script, its style sheets, and the defaults of its own plain parameters."""
    own = set(component.param) - set(JSComponent.param)
    defaults = {name: component.param[name].default for name in sorted(own)}
    return component._esm, component._stylesheets, defaults
