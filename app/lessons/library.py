"""Lessons are Markdown files. docs/teaching.md describes them."""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from urllib.parse import parse_qsl

from ...core.grammar.formula import Formula, parse
from ...core.support.checks import one_of
from ...core.support.files import check_size, read_bytes
from ...core.tables.read.cells import decoded
from .. import sandbox
from ..explorer import links
from ..explorer.state import Explorer
from .controls import control_names
from .facts import NAMES
from .prose import placeholders

_SCENE = re.compile(r"^```scene[ \t]*\n(.*?)^```[ \t]*$", re.MULTILINE | re.DOTALL)
_OF_RUNS, _OF_SANDBOX = ("link", "other", "plots", "zoom", "check"), ("sandbox", "before")
_KEYS = (*_OF_RUNS, *_OF_SANDBOX, "ask", "choice", "answer", "say", "control")
_OF_THE_SITE = ("page", "theme", "present", "brief")  # in a pasted address
_NUMBER = re.compile(r"^(?:00([a-z])|\d+)-")  # 00a- and so on are the lessons before the first


@dataclass(frozen=True)
class LessonStop:
    """It shows a run, or else the sandbox.

    Attributes
    ----------
    link : of the run, or of the sandbox
    other : the link of a second run to quote from; in the sandbox, what is on show while the stop asks
    choices : the answers on offer, and whether each is right
    say : stands for the automatic sentence
    """

    title: str
    text: str
    link: dict[str, str]
    other: dict[str, str] = field(default_factory=dict)
    in_sandbox: bool = False
    zoom: tuple[str, ...] = ()
    ask: str = ""
    choices: tuple[tuple[str, bool], ...] = ()
    checks: tuple[Formula, ...] = ()
    say: str = ""
    controls: tuple[str, ...] = ()
    folder: Path | None = None  # of its images


@dataclass(frozen=True)
class Lesson:
    title: str
    stops: tuple[LessonStop, ...]
    label: str = ""  # its number or letter in the course


def library(folder: Path | None = None) -> dict[str, Lesson]:
    """A lecturer's own lessons, then the built-in ones, by file name without a leading number."""
    read = []
    if folder is not None:
        if not (own := sorted(folder.glob("*.md"))):
            raise ValueError(f"{folder} is not a folder with lessons (.md files) in it.")
        read = [(path.name, _read_file(path.name, read_bytes(path), folder)) for path in own]
    lessons: dict[str, Lesson] = {}
    for name, lesson in [*read, *_built_in()]:
        letter = (found := _NUMBER.match(name)) and found[1]
        label = letter.upper() if letter else str(1 + sum(one.label.isdecimal() for one in lessons.values()))
        lessons.setdefault(_NUMBER.sub("", name).removesuffix(".md"), replace(lesson, label=label))
    return lessons


@cache
def _built_in() -> list[tuple[str, Lesson]]:
    found = (file for file in files("egoscope.assets").joinpath("lessons").iterdir() if file.name.endswith(".md"))
    return [(file.name, _read_file(file.name, file.read_bytes())) for file in sorted(found, key=lambda one: one.name)]


def _read_file(name: str, content: bytes, folder: Path | None = None) -> Lesson:
    try:
        check_size(content)
        return read_lesson(decoded(content), folder)
    except ValueError as error:
        raise ValueError(f"Lesson {name}: {error}") from None


def read_lesson(text: str, folder: Path | None = None) -> Lesson:
    head, *sections = re.split(r"^##[ \t]+", text.replace("\xa0", " "), flags=re.MULTILINE)
    title = re.search(r"^# +(.+)", head, re.MULTILINE)
    if not (title and sections):
        raise ValueError("It needs a '# Title', and a '## Title' for each stop.")
    stops = [LessonStop("", "", {})]
    for section in sections:
        name, _, body = section.partition("\n")
        try:
            stops.append(replace(_stop(name.strip(), body, stops[-1]), folder=folder))
        except ValueError as error:
            raise ValueError(f"Stop '{name.strip()}': {error}") from None
    return Lesson(title[1].strip(), tuple(stops[1:]))


class _Scene:
    """The lines of a stop's scene block."""

    def __init__(self, block: str) -> None:
        parts = (line.partition(":") for line in block.splitlines() if line.strip())
        self.lines = [(one_of(key.strip().lower(), _KEYS, "key"), value.strip()) for key, _, value in parts]

    def values(self, *keys: str) -> list[str]:
        return [value for key, value in self.lines if key in keys]

    def words(self, key: str) -> list[str]:
        return " ".join(self.values(key)).replace(",", " ").split()

    def query(self, key: str, blanks: bool = False) -> dict[str, str]:
        pairs = parse_qsl("&".join(self.values(key)).rpartition("?")[2], keep_blank_values=blanks)
        return {name: value for name, value in pairs if name not in _OF_THE_SITE}


def _stop(title: str, body: str, previous: LessonStop) -> LessonStop:
    scene = _Scene(found[1] if (found := _SCENE.search(body)) else "")
    stop = LessonStop(
        title,
        _SCENE.sub("", body).strip(),
        {},
        ask=" ".join(scene.values("ask")),
        choices=tuple((value, key == "answer") for key, value in scene.lines if key in ("choice", "answer")),
        say=" ".join(scene.values("say")),
    )
    if stop.choices and not (stop.ask and scene.values("answer")):
        raise ValueError("A choice needs a question in 'ask', and the right one in 'answer'.")
    in_sandbox = bool(scene.values("sandbox")) or (previous.in_sandbox and not scene.values("link"))
    if misplaced := [key for key in (_OF_RUNS if in_sandbox else _OF_SANDBOX) if scene.values(key)]:
        raise ValueError(f"'{misplaced[0]}' is for a stop {'on a run' if in_sandbox else 'in the sandbox'}.")
    return (_in_sandbox if in_sandbox else _on_run)(stop, scene, previous)


def _in_sandbox(stop: LessonStop, scene: _Scene, previous: LessonStop) -> LessonStop:
    link = scene.query("sandbox", blanks=True) if scene.values("sandbox") else previous.link
    before = link | scene.query("before", blanks=True)
    for one in (link, before):
        sandbox.check_link(one)
    if quoted := placeholders(stop.text):
        raise ValueError(f"A stop in the sandbox has no run from which to quote {{{quoted[0]}}}.")
    controls = tuple(one_of(word, sandbox.CONTROLS, "control") for word in scene.words("control"))
    return replace(stop, link=link, other=before, in_sandbox=True, controls=controls)


def _on_run(stop: LessonStop, scene: _Scene, previous: LessonStop) -> LessonStop:
    link = scene.query("link") or ({} if previous.in_sandbox else dict(previous.link))
    if plots := scene.words("plots"):
        link["plots"] = ",".join(plots)
    other = link | scene.query("other") if scene.values("other") else {}
    for one in (link, other):
        links.read(Explorer(links.new_run({})), one)  # checks it, and evaluates nothing
    known = [*NAMES, *(f"other_{name}" for name in NAMES if other)]
    for name in placeholders(stop.text):
        one_of(name, known, "fact")
    possible = control_names(dict(links.new_run(link).settings.algorithm.options))
    return replace(
        stop,
        link=link,
        other=other,
        zoom=tuple(one_of(word, ["best", "next"], "zoom") for word in scene.words("zoom")),
        checks=tuple(parse(check, known, inequality=True) for check in scene.values("check")),
        controls=tuple(one_of(word, possible, "control") for word in scene.words("control")),
    )
