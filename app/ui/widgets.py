"""Panel's widgets and layouts with the page's style, and text that is always escaped."""

import html
from collections.abc import Callable
from typing import Any, TypeVar

import panel as pn

from .components import asset

W = TypeVar("W")
STYLE = asset("web/widgets.css")


def styled(kind: Callable[..., W], label: str = "", **params: Any) -> W:
    params.setdefault("margin", (3, 0))
    if "width" in params:  # in pixels at the usual size of type, and growing with it
        params |= {"width": None, "styles": {"width": f"{params['width'] / 13:.1f}em"}}
    else:
        params.setdefault("sizing_mode", "stretch_width")
    return kind(stylesheets=[STYLE], **({"label": label} if label else {}), **params)


def column(*objects: Any, **params: Any) -> pn.Column:
    return pn.Column(*objects, **{"sizing_mode": "stretch_width", "margin": 0, **params})


def row(*objects: Any, level: str = "end", gap: float = 0.7, **params: Any) -> pn.Row:
    """Items are level at their lower end, so that buttons line up with fields and not with their labels."""
    for item in objects:
        item.align = ("start", level)
    return pn.Row(*objects, styles={"gap": f"0 {gap}em"}, **{"sizing_mode": "stretch_width", "margin": 0, **params})


def fold(title: str, *objects: Any, collapsed: bool = True) -> pn.Card:
    return styled(pn.Card, objects=list(objects), title=title, collapsed=collapsed, margin=(2, 0))


def press(label: str, action: Callable[[], Any], *, primary: bool = False, **params: Any) -> pn.widgets.Button:
    widget = styled(pn.widgets.Button, label, color="primary" if primary else "default", **params)
    widget.on_click(lambda _: action())
    return widget


def tag(name: str, content: str, kind: str = "") -> str:
    return f'<{name} class="{kind}">{html.escape(content)}</{name}>'


def prose(*tags: str) -> pn.pane.HTML:
    """A pane for the output of `tag`."""
    return styled(pn.pane.HTML, object="".join(tags), disable_math=True, margin=0)


def formula(tex: str, **params: Any) -> pn.pane.LaTeX:
    """A typeset formula. Pass only the project's own TeX, never a user's text."""
    return styled(pn.pane.LaTeX, object=rf"$$\displaystyle {tex}$$", renderer="mathjax", **params)


def on_edit(widget: Any, action: Callable[[Any], Any]) -> Callable[..., None]:
    """Call `action` when the user changes the widget. Returns a setter that does not count as a change."""
    quiet = False

    def changed(event: Any) -> None:
        if not quiet:
            action(event.new)

    def show(value: Any, **params: Any) -> None:
        nonlocal quiet
        quiet = True
        try:
            widget.param.update(value=value, **params)
        finally:
            quiet = False

    widget.param.watch(changed, "value")
    return show
