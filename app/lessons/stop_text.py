"""A stop's text with the numbers of its run filled in, and the trial of what it claims."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core import Step
from ..explorer import links
from ..explorer.state import Explorer
from ..explorer.stepping import transport
from .controls import OF_A_STEP, set_control
from .deeds import Deed
from .facts import NOW, OTHER, fact
from .library import LessonStop
from .prose import placeholders, render


class Told(NamedTuple):
    """A stop's text as it is shown, and whatever is wrong with it."""

    html: str
    failed: list[str]  # the checks that do not hold for this run
    faults: Sequence[str] = ()  # formulas and images that could not be shown
    facts: dict[str, float] | None = None  # all that the stop quotes or claims, by name
    step: Step | None = None  # the one that the text describes


def set_scene(explorer: Explorer, link: dict[str, str], zoom: tuple[str, ...] = ()) -> Explorer:
    """Take an explorer to the step that a link names, and zoom in on these designs."""
    links.read(explorer, link)
    explorer.travel(math.inf)
    for target in zoom:
        explorer.zoom(target)
    return explorer


def tell(stop: LessonStop, explorer: Explorer) -> Told:
    """A stop's text with its numbers, and its checks tried. `explorer` is at the stop's scene, if that is a run."""
    if stop.in_sandbox:
        html, faults = render(stop.text, {}, stop.folder)
        return Told(html, [], faults)

    needed = set(placeholders(stop.text))
    for check in stop.checks:
        needed.update(check.variables)
    facts = _facts(needed, stop, explorer)
    html, faults = render(stop.text, facts, stop.folder)
    failed = [check.text for check in stop.checks if not check(facts) <= 0]  # NaN fails too
    return Told(html, failed, faults, facts, explorer.step)


def retell(stop: LessonStop, told: Told, explorer: Explorer) -> str:
    """The text as HTML, with the facts that begin with "now_" read from the step that is now on show."""
    live = [name for name in placeholders(stop.text) if name.startswith(NOW)]
    if not live:
        return told.html
    html, _ = render(stop.text, (told.facts or {}) | _facts(live, stop, explorer), stop.folder)
    return html


def has_moved_on(told: Told, explorer: Explorer) -> bool:
    """Whether the step on show is another than the one that the text describes."""
    if told.step is None:
        return False
    step = explorer.step
    same_place = step.index == told.step.index and np.array_equal(step.data.x, told.step.data.x)
    return not (same_place and step.settings == told.step.settings)


def command_for(deed: Deed, explorer: Explorer) -> tuple[str, Any] | None:
    """The command and the value that the page is sent for a deed on a run. Pointing sends none."""
    if deed.verb == "step":
        return "go", explorer.cursor + int(deed.value)
    if deed.verb == "zoom":
        return ("closer" if deed.name == "next" else "best"), None
    if deed.verb == "drag":
        return "reference", list(deed.at or ())
    if deed.verb == "set":
        return (deed.name if deed.name in OF_A_STEP else f"set {deed.name}"), deed.value
    return None


def attempt(stop: LessonStop, deed: Deed) -> list[str]:
    """Do a deed on a run, from the stop's own scene. Returns, in sentences, what does not happen as the stop says."""
    explorer = set_scene(Explorer(links.new_run({}), sharing=True), stop.link, stop.zoom)
    needed = {name for watch in deed.watches for name in watch.formula.variables}
    live = {name for name in needed if name.startswith(NOW)}
    facts = _facts(needed - live, stop, explorer)
    try:
        _carry_out(deed, explorer)
    except ValueError as error:
        return [f"“{deed.text}” cannot be done. {error}"]
    facts |= _facts(live, stop, explorer)
    return [f"After “{deed.text}”, this does not hold: {one.text}" for one in deed.watches if not one.holds(facts)]


def _carry_out(deed: Deed, explorer: Explorer) -> None:
    command = command_for(deed, explorer)
    if command is None:
        return
    name, value = command
    if name.startswith("set "):
        set_control(deed.name, explorer, value)
    else:
        transport(explorer)[name](value)
    explorer.travel(math.inf)
    if name == "go" and (value < 1 or explorer.cursor != value):
        raise ValueError(f"The run has no step {value}.")


def _facts(names: Iterable[str], stop: LessonStop, explorer: Explorer) -> dict[str, float]:
    """These facts of the step on show, or, where they begin with "other_", of the stop's other run."""
    other = None
    facts = {}
    for name in names:
        source = explorer
        if name.startswith(OTHER):
            other = other or set_scene(Explorer(links.new_run({}), sharing=True), stop.other)
            source = other
        facts[name] = fact(name.removeprefix(OTHER).removeprefix(NOW), source.step, source.run)
    return facts
