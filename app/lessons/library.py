"""Lessons are Markdown files. docs/formats/lesson.md describes them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from urllib.parse import parse_qsl

from ...core.algorithms import Option
from ...core.grammar.formula import Formula, parse
from ...core.support import limits
from ...core.support.checks import integer, one_of
from ...core.support.files import check_size, read_bytes, text_of
from .. import sandbox
from ..explorer import links
from ..explorer.state import Explorer
from ..plots.registry import all_plots
from .controls import OF_A_STEP, control_names, settings_of
from .deeds import Deed, read_deed, sandbox_link_after
from .facts import NAMES, NOW, OTHER
from .prose import placeholders

_SCENE = re.compile(r"^```scene[ \t]*\n(.*?)^```[ \t]*$", re.MULTILINE | re.DOTALL)
_OF_RUNS = ("link", "other", "plots", "zoom", "check", "watch")  # the keys that only a stop on a run may have
_OF_SANDBOX = ("sandbox", "before")
_KEYS = (*_OF_RUNS, *_OF_SANDBOX, "ask", "choice", "answer", "say", "control", "do")
_OF_THE_SITE = ("page", "theme", "present")  # in a pasted address
_NUMBER = re.compile(r"^(?:00([a-z])|\d+)-")  # 00a- and so on are the lessons before the first


@dataclass(frozen=True)
class LessonStop:
    """One screen of a lesson: a text beside a run, or else beside the sandbox.

    Attributes
    ----------
    link : of the run, or of the sandbox
    other : the link of a second run to quote from; in the sandbox, what is on show while the stop asks
    zoom : the designs to zoom in on, "best" or "next"
    ask : a question that is put before the text is shown
    checks : inequalities between facts, which must hold for the text to be true
    deeds : what the text tells the student to do, each with what it says will happen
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
    deeds: tuple[Deed, ...] = ()
    say: str = ""
    controls: tuple[str, ...] = ()
    folder: Path | None = None  # of its images


@dataclass(frozen=True)
class Lesson:
    """The stops of one Markdown file."""

    title: str
    stops: tuple[LessonStop, ...]
    label: str = ""  # its number or letter in the course


def library(folder: Path | None = None) -> dict[str, Lesson]:
    """A lecturer's own lessons, then the built-in ones, by file name without a leading number."""
    own = []
    if folder is not None:
        paths = sorted(folder.glob("*.md"))
        if not paths:
            raise ValueError(f"{folder} is not a folder with lessons (.md files) in it.")
        own = [(path.name, _read_file(path.name, read_bytes(path), folder)) for path in paths]

    lessons: dict[str, Lesson] = {}
    for file_name, lesson in [*own, *_built_in()]:
        prefix = _NUMBER.match(file_name)
        if prefix and prefix[1]:
            label = prefix[1].upper()
        else:
            numbered_so_far = sum(earlier.label.isdecimal() for earlier in lessons.values())
            label = str(numbered_so_far + 1)
        name = _NUMBER.sub("", file_name).removesuffix(".md")
        lessons.setdefault(name, replace(lesson, label=label))
    return lessons


@cache
def _built_in() -> list[tuple[str, Lesson]]:
    """egoscope's own lessons with their file names, in the order of those."""
    in_order = sorted(files("egoscope.assets").joinpath("lessons").iterdir(), key=lambda file: file.name)
    return [(file.name, _read_file(file.name, file.read_bytes())) for file in in_order if file.name.endswith(".md")]


def _read_file(name: str, content: bytes, folder: Path | None = None) -> Lesson:
    try:
        check_size(content)
        return read_lesson(text_of(content), folder)
    except ValueError as error:
        raise ValueError(f"Lesson {name}: {error}") from None


def read_lesson(text: str, folder: Path | None = None) -> Lesson:
    """A lesson from its Markdown. `folder` holds its images."""
    head, *sections = re.split(r"^##[ \t]+", text.replace("\xa0", " "), flags=re.MULTILINE)
    title = re.search(r"^# +(.+)", head, re.MULTILINE)
    if not (title and sections):
        raise ValueError("It needs a '# Title', and a '## Title' for each stop.")
    stops = [LessonStop("", "", {})]  # a stop may keep the scene of the one before, so the first needs one too
    for section in sections:
        name, _, body = section.partition("\n")
        try:
            stops.append(replace(_stop(name.strip(), body, stops[-1]), folder=folder))
        except ValueError as error:
            raise ValueError(f"Stop '{name.strip()}': {error}") from None
    return Lesson(title[1].strip(), tuple(stops[1:]))


class _Scene:
    """The lines of a stop's scene block, each "key: value". A key may come several times."""

    def __init__(self, body: str) -> None:
        self.lines: list[tuple[str, str]] = []
        block = _SCENE.search(body)
        for line in block[1].splitlines() if block else []:
            if line.strip():
                key, _, value = line.partition(":")
                self.lines.append((one_of(key.strip().lower(), _KEYS, "key"), value.strip()))

    def values(self, key: str) -> list[str]:
        return [value for its_key, value in self.lines if its_key == key]

    def words(self, key: str) -> list[str]:
        """A key's values as a list, which commas or spaces may separate."""
        return " ".join(self.values(key)).replace(",", " ").split()

    def query(self, key: str, blanks: bool = False) -> dict[str, str]:
        """A key's values as the parameters of a link. A whole address may have been pasted."""
        _, _, query = "&".join(self.values(key)).rpartition("?")
        pairs = parse_qsl(query, keep_blank_values=blanks)
        return {name: value for name, value in pairs if name not in _OF_THE_SITE}

    def deeds(self, known: Sequence[str] = ()) -> list[Deed]:
        """Each "do" with the "watch" lines that follow it, which may name the `known` facts."""
        watches_by_deed: list[tuple[str, list[str]]] = []
        for key, value in self.lines:
            if key == "do":
                watches_by_deed.append((value, []))
            elif key == "watch" and not watches_by_deed:
                raise ValueError("A 'watch' needs a 'do' before it.")
            elif key == "watch":
                watches_by_deed[-1][1].append(value)
        return [read_deed(text, watches, known) for text, watches in watches_by_deed]


def _stop(title: str, body: str, previous: LessonStop) -> LessonStop:
    """The stop that a section describes. If it names no scene, it keeps that of the `previous` one."""
    scene = _Scene(body)
    offered = dict.fromkeys(value for key, value in scene.lines if key in ("choice", "answer"))
    stop = LessonStop(
        title,
        text=_SCENE.sub("", body).strip(),
        link={},
        ask=" ".join(scene.values("ask")),
        choices=tuple((value, value in scene.values("answer")) for value in offered),
        say=" ".join(scene.values("say")),
    )
    if stop.choices and not (stop.ask and scene.values("answer")):
        raise ValueError("A choice needs a question in 'ask', and the right one in 'answer'.")

    if scene.values("sandbox") or (previous.in_sandbox and not scene.values("link")):
        _refuse(scene, _OF_RUNS, "on a run")
        return _in_sandbox(stop, scene, previous)
    _refuse(scene, _OF_SANDBOX, "in the sandbox")
    return _on_run(stop, scene, previous)


def _refuse(scene: _Scene, keys: tuple[str, ...], their_place: str) -> None:
    for key in keys:
        if scene.values(key):
            raise ValueError(f"'{key}' is for a stop {their_place}.")


def _in_sandbox(stop: LessonStop, scene: _Scene, previous: LessonStop) -> LessonStop:
    link = scene.query("sandbox", blanks=True) if scene.values("sandbox") else previous.link
    before = link | scene.query("before", blanks=True)
    sandbox.check_link(link)
    sandbox.check_link(before)
    quoted = placeholders(stop.text)
    if quoted:
        raise ValueError(f"A stop in the sandbox has no run from which to quote {{{quoted[0]}}}.")
    controls = tuple(one_of(word, sandbox.CONTROLS, "control") for word in scene.words("control"))
    deeds = scene.deeds()
    for deed in deeds:
        if deed.verb == "set":
            _check_offered(deed, controls)
        sandbox.check_link(sandbox_link_after(deed, link))
    return replace(stop, link=link, other=before, in_sandbox=True, controls=controls, deeds=tuple(deeds))


def _on_run(stop: LessonStop, scene: _Scene, previous: LessonStop) -> LessonStop:
    link = scene.query("link")
    if not link and not previous.in_sandbox:
        link = dict(previous.link)
    if scene.words("plots"):
        link["plots"] = ",".join(scene.words("plots"))
    links.read(Explorer(links.new_run({})), link)  # checks it, and evaluates nothing

    other = {}
    known = [*NAMES, *(NOW + name for name in NAMES)]
    if scene.values("other"):
        other = link | scene.query("other")
        links.read(Explorer(links.new_run({})), other)
        known += [OTHER + name for name in NAMES]
    for name in placeholders(stop.text):
        one_of(name, known, "fact")
    options = dict(links.new_run(link).settings.algorithm.options)
    controls = tuple(one_of(word, control_names(options), "control") for word in scene.words("control"))
    return replace(
        stop,
        link=link,
        other=other,
        zoom=tuple(one_of(word, ["best", "next"], "zoom") for word in scene.words("zoom")),
        checks=tuple(parse(check, known, inequality=True) for check in scene.values("check")),
        controls=controls,
        deeds=tuple(_for_a_run(deed, controls, options) for deed in scene.deeds(known)),
    )


def _for_a_run(deed: Deed, controls: tuple[str, ...], options: dict[str, Option]) -> Deed:
    """A deed that a student can do on this stop's run, with its value as the control sends it."""
    if deed.verb == "tap" or deed.start:
        raise ValueError(f"“{deed.text}” is for a stop in the sandbox.")
    if deed.verb == "point":
        return replace(deed, name=one_of(deed.name or "mean", all_plots(), "plot"))
    if deed.verb != "set":
        return deed
    if deed.name in OF_A_STEP:  # the menus count from 1, and send a number from 0
        place = int(deed.value) if deed.value.isdecimal() else deed.value
        return replace(deed, value=str(integer(place, deed.name, 1, limits.BATCH) - 1))
    _check_offered(deed, controls)
    settings = {_spelt(setting): setting for setting in settings_of(deed.name, options)}
    return replace(deed, value=settings[one_of(_spelt(deed.value), settings, f"setting of {deed.name}:")])


def _check_offered(deed: Deed, controls: tuple[str, ...]) -> None:
    if deed.name not in controls:
        raise ValueError(f"“{deed.text}” needs the line “control: {deed.name}”.")


def _spelt(setting: str) -> str:
    """One spelling for each setting, so that 0.000001 is 1e-06."""
    try:
        return f"{float(setting):g}"
    except ValueError:
        return setting.lower() or "automatic"
