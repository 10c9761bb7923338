"""Drawing without a browser, up to the message that one would get."""

from collections.abc import Callable

import panel as pn
from bokeh.document import Document
from bokeh.protocol import Protocol


def sent(view: pn.viewable.Viewable) -> Callable[[Callable[[], None]], None]:
    """Returns a function that makes a change to `view`, and encodes the message that a browser would get."""
    doc, events = Document(), []
    view.server_doc(doc)
    doc.to_json()
    doc.on_change(events.append)

    def change(action: Callable[[], None]) -> None:
        action()
        Protocol().create("PATCH-DOC", events).content_json  # noqa: B018  (reading it encodes it)
        events.clear()

    return change
