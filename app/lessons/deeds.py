"""What a stop tells the student to do, and what it says will happen. docs/formats/lesson.md describes both."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...core.grammar.formula import Formula, parse
from ...core.support.checks import brief, one_of
from .facts import NAMES, NOW

Point = tuple[float, float]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_AT = rf"(?P<at>{_NUMBER}\s*:\s*{_NUMBER})"
_FORMS = {  # for each verb, the pattern of what follows it, and an example
    "step": (r"(?P<value>[-+]?[1-9]\d?)", "step 3"),
    "set": (r"(?P<name>\w+)\s+to\s+(?P<value>\S+)", "set theta to 20"),
    "zoom": (r"to\s+(?P<name>best|next)", "zoom to next"),
    "drag": (rf"(?:reference|(?P<start>{_NUMBER}\s*:\s*{_NUMBER}))\s+to\s+{_AT}", "drag 0.35:1.6 to 0.6:-1"),
    "tap": (_AT, "tap 0.5:1"),
    "point": (rf"at\s+{_AT}(?:\s+on\s+(?P<name>[\w-]+))?", "point at 0.5:1 on front"),
}
_VISIBLE = 0.1  # of a fact's size: an eye would miss a smaller change
_MOVEMENTS = {  # as inequalities, in which `size` is the larger of the two values
    "falls": "{before} - {after} > {size}",
    "rises": "{after} - {before} > {size}",
    "changes": "abs({after} - {before}) > {size}",
    "stays": "abs({after} - {before}) <= {size}",
}


class Watch(NamedTuple):
    """A claim as it was written, and the formula that is below 0 where it holds, or at most 0 unless `strict`."""

    text: str
    formula: Formula
    strict: bool = False

    def holds(self, facts: Mapping[str, float]) -> bool:
        """It does not if one of its facts is NaN."""
        violation = self.formula(facts)
        return bool(violation < 0 if self.strict else violation <= 0)


@dataclass(frozen=True)
class Deed:
    """One thing to do, from the stop's own scene.

    Attributes
    ----------
    text : as it was written
    verb : "step", "set", "zoom", "drag", "tap" or "point"
    name : the control that is set, the design that is zoomed to, or the plot that is pointed at
    value : the number of steps, or the control's new setting
    start : the sandbox's dot that is dragged; on a run, it is the reference point, and this is None
    at : where a drag ends, or where one taps or points, on the plot's own axes
    watches : what must then be true
    """

    text: str
    verb: str
    name: str = ""
    value: str = ""
    start: Point | None = None
    at: Point | None = None
    watches: tuple[Watch, ...] = ()


def read_deed(text: str, watches: Sequence[str] = (), known: Sequence[str] = NAMES) -> Deed:
    """The deed of a line "do: ...", with the claims of the "watch: ..." lines after it, over the `known` facts."""
    verb, _, rest = " ".join(text.replace("−", "-").split()).partition(" ")
    verb = one_of(verb.lower(), _FORMS, "thing to do")
    pattern, example = _FORMS[verb]
    found = re.fullmatch(pattern, rest, re.IGNORECASE)
    if not found:
        raise ValueError(f"{brief(text)} cannot be read. Write it like “do: {example}”.")
    parts = found.groupdict(default="")
    return Deed(
        text,
        verb,
        name=parts.get("name", "").lower(),
        value=parts.get("value", ""),
        start=_point(parts.get("start", "")),
        at=_point(parts.get("at", "")),
        watches=tuple(_read_watch(watch, known) for watch in watches),
    )


def _point(text: str) -> Point | None:
    if not text:
        return None
    x, y = text.split(":")
    return float(x), float(y)


def _read_watch(text: str, known: Sequence[str]) -> Watch:
    """Either a fact and how it moves, as in "next_ei falls", or any inequality between facts."""
    words = re.fullmatch(r"(\w+)\s+([a-z]+)", text)
    if not words:
        return Watch(text, parse(text, known, inequality=True))
    before = one_of(words[1], NAMES, "fact")
    after = NOW + before
    movement = one_of(words[2], _MOVEMENTS, "movement")
    size = f"{_VISIBLE} * max(abs({before}), abs({after}))"
    inequality = _MOVEMENTS[movement].format(before=before, after=after, size=size)
    return Watch(text, parse(inequality, [before, after], inequality=True), strict=movement != "stays")


def sandbox_link_after(deed: Deed, link: Mapping[str, str]) -> dict[str, str]:
    """The sandbox's link once a deed is done. A ValueError says why it cannot be done there."""
    if deed.verb == "set":
        return {**link, deed.name: deed.value}
    if deed.at is None:
        raise ValueError(f"“{deed.text}” is for a stop on a run.")
    x, y = deed.at
    if deed.verb == "point":
        return {**link, "cursor": f"{x:g}"}

    dots = [dot for dot in link.get("points", "").split(",") if dot]
    if deed.verb == "drag":
        others = [dot for dot in dots if ":" not in dot or _point(dot) != deed.start]
        if len(others) == len(dots):
            raise ValueError(f"“{deed.text}” does not start at one of the sandbox's points.")
        dots = others
    return {**link, "points": ",".join([*dots, f"{x:g}:{y:g}"])}
