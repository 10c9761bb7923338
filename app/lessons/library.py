"""Lessons are Markdown files. docs/teaching.md describes them."""

import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from urllib.parse import parse_qsl

from ...core.space.grammar.formula import Formula, parse
from ...core.support.checks import one_of
from ...core.support.files import check_size, read_bytes
from ...core.tables.read.cells import decoded
from ..state import links
from ..state.explorer import Explorer
from .controls import control_names
from .facts import NAMES

PLACEHOLDER = re.compile(r"\{([a-z_0-9]+)\}")
_SCENE = re.compile(r"^```scene[ \t]*\n(.*?)^```[ \t]*$", re.MULTILINE | re.DOTALL)
_KEYS = ("link", "other", "plots", "zoom", "ask", "check", "say", "control")


@dataclass(frozen=True)
class LessonStop:
    title: str
    text: str
    link: dict[str, str]
    other: dict[str, str]  # the link of a second run to quote from
    zoom: tuple[str, ...]
    ask: str
    checks: tuple[Formula, ...]
    say: str = ""  # stands for the automatic sentence, and hides the algorithm's choice
    controls: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lesson:
    title: str
    stops: tuple[LessonStop, ...]


def library(folder: Path | None = None) -> dict[str, Lesson]:
    """A lecturer's own lessons, then the built-in ones, by file name without a leading number."""
    texts = []
    if folder is not None:
        if not (own := sorted(folder.glob("*.md"))):
            raise ValueError(f"{folder} is not a folder with lessons (.md files) in it.")
        texts += [(path.name, read_bytes(path)) for path in own]
    built_in = files("egoscope.assets").joinpath("lessons").iterdir()
    texts += sorted((file.name, file.read_bytes()) for file in built_in if file.name.endswith(".md"))
    lessons: dict[str, Lesson] = {}
    for name, content in texts:
        try:
            check_size(content)
            lessons.setdefault(re.sub(r"^\d+-|\.md$", "", name), read_lesson(decoded(content)))
        except ValueError as error:
            raise ValueError(f"Lesson {name}: {error}") from None
    return lessons


def read_lesson(text: str) -> Lesson:
    head, *sections = re.split(r"^##[ \t]+", text.replace("\xa0", " "), flags=re.MULTILINE)
    title = re.search(r"^# +(.+)", head, re.MULTILINE)
    if not (title and sections):
        raise ValueError("It needs a '# Title', and a '## Title' for each stop.")
    stops: list[LessonStop] = []
    for section in sections:
        name, _, body = section.partition("\n")
        try:
            stops.append(_stop(name.strip(), body, stops[-1].link if stops else {}))
        except ValueError as error:
            raise ValueError(f"Stop '{name.strip()}': {error}") from None
    return Lesson(title[1].strip(), tuple(stops))


def _stop(title: str, body: str, previous: dict[str, str]) -> LessonStop:
    scene = _SCENE.search(body)
    values: dict[str, list[str]] = {key: [] for key in _KEYS}
    for line in filter(str.strip, scene[1].splitlines() if scene else []):
        key, _, value = line.partition(":")
        values[one_of(key.strip().lower(), _KEYS, "key")].append(value.strip())

    def query(key: str) -> dict[str, str]:
        return dict(parse_qsl("&".join(values[key]).rpartition("?")[2]))

    link = query("link") or dict(previous)
    if values["plots"]:
        link["plots"] = ",".join(values["plots"]).replace(" ", "")
    other = link | query("other") if values["other"] else {}
    for one in (link, other):
        links.read(Explorer(links.new_run({})), one)  # checks it, and evaluates nothing
    text = _SCENE.sub("", body).strip()
    known = [*NAMES, *(f"other_{name}" for name in NAMES if other)]
    for name in PLACEHOLDER.findall(text):
        one_of(name, known, "fact")
    zoom = tuple(one_of(word, ["best", "next"], "zoom") for word in " ".join(values["zoom"]).split())
    checks = tuple(parse(check, known, inequality=True) for check in values["check"])
    possible = control_names(dict(links.new_run(link).settings.algorithm.options))
    controls = tuple(
        one_of(word, possible, "control") for word in " ".join(values["control"]).replace(",", " ").split()
    )
    return LessonStop(
        title, text, link, other, zoom, " ".join(values["ask"]), checks, " ".join(values["say"]), controls
    )
