"""The HTML files of the exported course. They run the dashboard's own components, without a server."""

import json
from string import Template
from typing import Any

from .. import plugin as plugin_page
from ..explorer.component import StepperLayout
from ..lessons.component import LessonText
from ..plots.render.component import PlotGrid
from ..plugin.component import PluginView
from ..sandbox import SandboxView
from ..ui.components import SiteLayout, asset, beside
from ..ui.internals import browser_parts

MARK = '<!DOCTYPE html>\n<html lang="en" data-made-by="egoscope">'  # how every exported page begins


def sandbox_page() -> str:
    """The sandbox alone, as one file that needs no other."""
    return _page("The Kriging sandbox", [SiteLayout, SandboxView], {"pages": {"sandbox": "Sandbox"}})


def index_page(lessons: list[dict[str, Any]], plugin: dict[str, Any]) -> str:
    """The course's main page.

    `lessons` has each lesson's name, label, title and number of stops, and `plugin` is the outline of Plugin control.
    """
    components = [SiteLayout, SandboxView, StepperLayout, PlotGrid, LessonText, PluginView]
    pages = {"lessons": "Lessons", "sandbox": "Sandbox", "plugin": "Plugin control"}
    return _page(
        "egoscope",
        components,
        {"pages": pages, "lessons": lessons, "plugin": plugin},
        asset("web/canvas.js"),
        asset("web/packing.js"),
        beside(__package__, "course.js"),
        beside(plugin_page.__name__, "exported.js"),
    )


def _page(title: str, components: list[Any], content: dict[str, Any], *scripts: str) -> str:
    """A page with one script: the `content`, the components, the further `scripts`, and last the code that starts."""
    parts = [f"const CONTENT = {_as_script(content)}", "const COMPONENTS = {}"]
    parts += map(_declaration, components)
    parts += [asset("web/dom.js"), *scripts, beside(__package__, "standalone.js")]
    template = Template(beside(__package__, "standalone.html"))
    return template.substitute(mark=MARK, title=title, script="\n".join(parts))


def _declaration(component: Any) -> str:
    """The JavaScript that enters a component in COMPONENTS, with its styles, its defaults and its `render`."""
    module, styles, defaults = browser_parts(component)
    body = module.replace("export function render", "function render")
    render = f"(() => {{\n{body}\nreturn render\n}})()"  # inside a function, its names cannot clash with another's
    described = _as_script({"styles": styles, "defaults": defaults})
    return f"COMPONENTS.{component.__name__} = {{...{described}, render: {render}}}"


def _as_script(value: Any) -> str:
    """JSON in which no text can close the <script> element."""
    return json.dumps(value).replace("<", r"\u003c")
