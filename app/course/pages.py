"""The HTML files of the exported course. They run the dashboard's own components, without a server."""

import json
from string import Template
from typing import Any

from ..explorer.component import StepperLayout
from ..lessons.component import LessonText
from ..plots.render.component import PlotGrid
from ..sandbox import SandboxView
from ..ui.components import SiteLayout, asset, beside
from ..ui.internals import browser_parts

MARK = '<!DOCTYPE html>\n<html lang="en" data-made-by="egoscope">'
_DASHBOARD = "http://localhost:5006/app"


def sandbox_page() -> str:
    return _page("The Kriging sandbox", [SiteLayout, SandboxView], {"pages": {"sandbox": "Sandbox"}})


def index_page(lessons: list[dict[str, Any]], pages: dict[str, str]) -> str:
    components = [SiteLayout, SandboxView, StepperLayout, PlotGrid, LessonText]
    return _page(
        "egoscope",
        components,
        {"pages": pages, "lessons": lessons},
        asset("web/canvas.js"),
        beside(__package__, "course.js"),
    )


def _page(title: str, components: list[Any], content: dict[str, Any], *scripts: str) -> str:
    def as_script(value: Any) -> str:
        return json.dumps(value).replace("<", r"\u003c")

    parts = [f"const CONTENT = {as_script(content | {'dashboard': _DASHBOARD})}", "const COMPONENTS = {}"]
    for component in components:
        script, styles, defaults = browser_parts(component)
        render = f"(() => {{\n{script.replace('export function render', 'function render')}\nreturn render\n}})()"
        described = as_script({"styles": styles, "defaults": defaults})
        parts.append(f"COMPONENTS.{component.__name__} = {{...{described}, render: {render}}}")
    parts += [asset("web/dom.js"), *scripts, beside(__package__, "standalone.js")]
    return Template(beside(__package__, "standalone.html")).substitute(mark=MARK, title=title, script="\n".join(parts))
