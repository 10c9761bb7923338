"""Panel's widgets and layouts with the page's style, and text that is always escaped."""

import html
from collections.abc import Callable
from typing import Any, TypeVar

import panel as pn

from .components import asset

W = TypeVar("W")
STYLE = asset("web/widgets.css")
_USUAL_TYPE_PX = 13
_FULL_WIDTH = {"sizing_mode": "stretch_width", "margin": 0}


def styled(kind: Callable[..., W], label: str = "", **params: Any) -> W:
    """A Panel widget or pane of this `kind`, with the page's style.

    It fills the width, unless a `width` is given. That is in pixels at the usual size of type, and grows with the type.
    """
    params.setdefault("margin", (3, 0))
    if label:
        params["label"] = label
    if "width" in params:
        width_in_em = params["width"] / _USUAL_TYPE_PX
        params |= {"width": None, "styles": {"width": f"{width_in_em:.1f}em"}}
    else:
        params.setdefault("sizing_mode", "stretch_width")
    return kind(stylesheets=[STYLE], **params)


def column(*objects: Any, **params: Any) -> pn.Column:
    """Objects under one another, at full width."""
    return pn.Column(*objects, **_FULL_WIDTH | params)


def row(*objects: Any, level: str = "end", gap: float = 0.7, **params: Any) -> pn.Row:
    """Objects side by side, `gap` em apart. They are level at their lower end, so that buttons line up with fields."""
    for item in objects:
        item.align = ("start", level)
    return pn.Row(*objects, styles={"gap": f"0 {gap}em"}, **_FULL_WIDTH | params)


def fold(title: str, *objects: Any, collapsed: bool = True) -> pn.Card:
    """Objects under a title, which a click shows or hides."""
    return styled(pn.Card, objects=list(objects), title=title, collapsed=collapsed, margin=(2, 0))


def press(label: str, action: Callable[[], Any], *, primary: bool = False, **params: Any) -> pn.widgets.Button:
    """A button that calls `action` on the event loop."""
    widget = styled(pn.widgets.Button, label, color="primary" if primary else "default", **params)
    widget.on_click(lambda _: action())
    return widget


def tag(name: str, content: str, kind: str = "") -> str:
    """An HTML element of this `name` and CSS class `kind`, whose `content` stays text."""
    return f'<{name} class="{kind}">{html.escape(content)}</{name}>'


def prose(*tags: str) -> pn.pane.HTML:
    """A pane for the output of `tag`."""
    return styled(pn.pane.HTML, object="".join(tags), disable_math=True, margin=0)


def formula(tex: str, **params: Any) -> pn.pane.LaTeX:
    """A typeset formula. Pass only the project's own TeX, never a user's text."""
    return styled(pn.pane.LaTeX, object=rf"$$\displaystyle {tex}$$", renderer="mathjax", **params)


def on_edit(widget: Any, action: Callable[[Any], Any]) -> Callable[..., None]:
    """Call `action` when the user changes the widget. Returns a setter that does not count as a change."""
    is_ours = False

    def changed(event: Any) -> None:
        if not is_ours:
            action(event.new)

    def show(value: Any, **params: Any) -> None:
        nonlocal is_ours
        is_ours = True
        try:
            widget.param.update(value=value, **params)
        finally:
            is_ours = False

    widget.param.watch(changed, "value")
    return show
