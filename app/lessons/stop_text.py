"""A stop's text with the numbers of its run filled in."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...core.support.wording import figure
from ..explorer import links
from ..explorer.state import Explorer
from .facts import fact
from .library import LessonStop
from .prose import placeholders, render


class Told(NamedTuple):
    """A stop's text as it is shown, and whatever is wrong with it."""

    html: str
    failed: list[str]  # the checks that do not hold for this run
    faults: Sequence[str] = ()  # formulas and images that could not be shown


def set_scene(explorer: Explorer, link: dict[str, str], zoom: tuple[str, ...] = ()) -> Explorer:
    """Take an explorer to the step that a link names, and zoom in on these designs."""
    links.read(explorer, link)
    explorer.travel(math.inf)
    for target in zoom:
        explorer.zoom(target)
    return explorer


def tell(stop: LessonStop, explorer: Explorer) -> Told:
    """A stop's text with its numbers, and its checks tried. `explorer` is at the stop's scene, if that is a run."""
    other = explorer
    if stop.other and not stop.in_sandbox:
        other = set_scene(Explorer(links.new_run({})), stop.other)

    needed = set(placeholders(stop.text))
    for check in stop.checks:
        needed.update(check.variables)
    values = {}
    for name in needed:
        source = other if name.startswith("other_") else explorer
        values[name] = fact(name.removeprefix("other_"), source.step, source.run)

    words = {name: "unknown" if math.isnan(value) else figure(value, 3) for name, value in values.items()}
    html, faults = render(stop.text, words, stop.folder)
    failed = [check.text for check in stop.checks if not check(values) <= 0]  # NaN fails too
    return Told(html, failed, faults)
