"""What a column means, as people state it: "60 to 120 step 5", "log", "one of water, ethanol", "ignore"."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from ..space.variables import Choice, Integer, Plain, Real, Variable, is_number, plain
from ..support import limits
from ..support.checks import brief
from .numbers import typed

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_PART = re.compile(
    rf"\s*(?:(?:from\s+)?(?P<low>{_NUMBER})\s*(?:to|\.\.|,)\s*(?P<high>{_NUMBER})"
    rf"|(?:in\s+)?steps?\s*(?:of|=)?\s*(?P<step>{_NUMBER})"
    r"|(?P<kind>integer|int|whole|real|continuous|choice|levels|variable)(?:\s+numbers?)?"
    r"|(?P<scale>log|linear)(?:\s+scale)?)(?![\w.])\s*,?",
    re.IGNORECASE,
)
_KINDS = {"int": "integer", "whole": "integer", "continuous": "real", "levels": "choice", "variable": ""}
_FORMS = "'60 to 120 step 5', 'integer 1 to 8', '1e-4 to 1 log', 'one of a, b', 'fixed 5', 'outcome' or 'ignore'"


@dataclass(frozen=True)
class Meaning:
    """Whatever is not stated is inferred. `role` is "variable", "outcome", "error" or "ignore"."""

    role: str = "variable"
    kind: str = ""  # "real", "integer" or "choice"
    ends: tuple[float, float] | None = None
    step: float | None = None
    log: bool | None = None
    levels: tuple[Plain, ...] = ()
    ordered: bool | None = None
    when: dict[str, list[Plain]] = field(default_factory=dict)
    of: str = ""  # the outcome whose standard error this is


def read_statements(lines: Iterable[str]) -> dict[str, str]:
    """From lines such as "temp: 60 to 120" to each name's words."""
    stated = {}
    for line in filter(None, map(str.strip, lines)):
        name, colon, words = line.partition(": " if ": " in line else ":")
        if not (colon and name.strip()) or name.strip() in stated:
            raise ValueError(f"State each column once, as in 'temp: 60 to 120 step 5', not {brief(line)}.")
        stated[name.strip()] = words.strip()
    return stated


def read_meaning(name: str, stated: Any) -> Meaning:
    """From words, a Real, an Integer, a Choice, a (low, high) tuple, a list of levels or a fixed number."""
    if isinstance(stated, tuple) and len(stated) == 2 and all(map(is_number, stated)):
        stated = Real(*stated)
    if isinstance(stated, list):
        stated = Choice(stated)
    if isinstance(stated, Choice):
        return Meaning(kind="choice", levels=stated.levels, ordered=stated.ordered, when=stated.when)
    if isinstance(stated, Real):
        kind = "integer" if isinstance(stated, Integer) else "real"
        return Meaning(kind=kind, ends=(stated.low, stated.high), step=stated.step, log=stated.log, when=stated.when)
    if not isinstance(stated, str):
        return Meaning(kind="choice", levels=(plain(stated, f"The meaning of {brief(name)}"),))
    meaning = _from_words(stated.strip().replace("−", "-")) if len(stated) < 10 * limits.FORMULA_LENGTH else None
    if meaning is None:
        raise ValueError(f"{brief(name)}: {brief(stated)} is not understood. Write it like {_FORMS}.")
    return meaning


def _from_words(text: str) -> Meaning | None:
    if text.lower() in ("ignore", "outcome"):
        return Meaning(text.lower())
    if found := re.fullmatch(r"(?:standard error|error|sem) of (.+)", text, re.IGNORECASE):
        return Meaning("error", of=found[1].strip())
    if found := re.fullmatch(r"(.*?)\bwhen (.+?) (?:is|=) (.+)", text):
        meaning = _from_words(found[1].strip(" ,") or "variable")
        return meaning and replace(meaning, when={found[2]: list(_levels(found[3]))})
    if found := re.fullmatch(r"(?:one of|fixed(?: at)?) (.+)", text, re.IGNORECASE | re.DOTALL):
        return Meaning(kind="choice", levels=_levels(found[1]))
    meaning, place = Meaning(), 0
    while part := _PART.match(text, place):
        place = part.end()
        if part["low"]:
            meaning = replace(meaning, ends=(float(part["low"]), float(part["high"])))
        elif part["step"]:
            meaning = replace(meaning, step=float(part["step"]))
        elif part["kind"]:
            meaning = replace(meaning, kind=_KINDS.get(part["kind"].lower(), part["kind"].lower()))
        else:
            meaning = replace(meaning, log=part["scale"].lower() == "log")
    if text and place == len(text):
        return replace(meaning, kind=meaning.kind or ("real" if meaning.ends or meaning.step else ""))
    is_list = ("," in text or " | " in text) and not re.search(r"[0-9]\s*(to|\.\.)\s*[-+.0-9]|\bstep\b", text)
    return Meaning(kind="choice", levels=_levels(text)) if is_list or re.fullmatch(_NUMBER, text) else None


def _levels(text: str) -> tuple[Plain, ...]:
    separator = "|" if " | " in text and ", " not in text else ","  # as a problem's variables are typed
    words = map(str.strip, next(csv.reader([" ".join(text.splitlines())], delimiter=separator, skipinitialspace=True)))
    return tuple(dict.fromkeys(map(as_level, filter(None, words))))


def as_level(word: str) -> Plain:
    if re.fullmatch(_NUMBER, word) and abs(float(word)) < limits.MAGNITUDE:
        return whole_if_so(float(word))
    return {"true": True, "false": False, "(empty)": None}.get(word.lower(), word)


def whole_if_so(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e14 else value


def spoken(value: Any) -> str:
    return typed(value) if is_number(value) else "(empty)" if value is None else str(value)


def _widened(low: float, high: float) -> tuple[float, float]:
    """To few enough digits to read."""
    digits = 6 + max(0, int(math.log10(max(abs(low), abs(high)) / (high - low))))
    down, up = Context(digits, ROUND_FLOOR), Context(digits, ROUND_CEILING)
    return float(down.create_decimal(f"{low:.14g}")), float(up.create_decimal(f"{high:.14g}"))


def describe(one: Variable | Plain, most: int | None = None) -> str:
    """In the words that `read_meaning` takes. With `most`, a long list of levels is cut to so many characters."""

    def listed(levels: Any) -> str:
        words = [spoken(level) for level in levels]
        return ", ".join('"' + w.replace('"', '""') + '"' if "," in w or '"' in w else w for w in words)

    if isinstance(one, Choice):
        text = f"one of {listed(one.levels)}"
        if most and len(text) > most:
            text = f"one of {one.count} levels: {listed(one.levels)[: most - 20]}…"
    elif isinstance(one, Real):
        low, high = (one.low, one.high) if one.count else _widened(one.low, one.high)
        text = f"{'integer ' if isinstance(one, Integer) else ''}{typed(low)} to {typed(high)}"
        text += f" step {typed(step)}" if (step := one.arguments().get("step")) else ""
        text += " log" if one.log else ""
    else:
        return f"fixed {listed([one])}"
    return text + "".join(f" when {parent} is {listed(levels)}" for parent, levels in one.when.items())
