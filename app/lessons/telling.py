"""A stop's text with the numbers of its run filled in."""

import math
from typing import NamedTuple

from markdown_it import MarkdownIt

from ...core.support.wording import figure
from ..state import links
from ..state.explorer import Explorer
from .facts import fact
from .library import PLACEHOLDER, LessonStop

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable("image")  # text stays text, and nothing is fetched


class Told(NamedTuple):
    html: str
    failed: list[str]  # the checks that do not hold for this run


def set_scene(explorer: Explorer, link: dict[str, str], zoom: tuple[str, ...] = ()) -> Explorer:
    links.read(explorer, link)
    explorer.travel(math.inf)
    for target in zoom:
        explorer.zoom(target)
    return explorer


def tell(stop: LessonStop, explorer: Explorer) -> Told:
    """`explorer` is at the stop's scene."""
    other = set_scene(Explorer(links.new_run({})), stop.other) if stop.other else explorer
    values = {}
    for name in {*PLACEHOLDER.findall(stop.text), *(name for check in stop.checks for name in check.variables)}:
        source = other if name.startswith("other_") else explorer
        values[name] = fact(name.removeprefix("other_"), source.step, source.run)
    text = PLACEHOLDER.sub(lambda m: "unknown" if math.isnan(values[m[1]]) else figure(values[m[1]], 3), stop.text)
    return Told(_MARKDOWN.render(text), [check.text for check in stop.checks if not check(values) <= 0])
