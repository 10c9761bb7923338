"""What follows a variable's or a column's name: "60 to 120 step 5", "log", "water, ethanol", "ignore"."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from ..space.variables import Choice, Integer, Plain, Real, Variable, is_number, plain
from ..support import limits
from ..support.checks import brief
from .formula import read_number
from .numbers import typed, whole_if_so

_NUMBER = r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_MODIFIER = re.compile(
    r"(?<![^\s,])(?:(?:in\s+)?steps?\s*(?:of|=)?\s*(?P<step>[0-9]+,[0-9]+|[^\s,]+)"
    r"|(?P<kind>integer|int|whole|real|continuous|choice|levels|variable)(?:\s+numbers?)?"
    r"|(?P<scale>log|linear)(?:\s+scale)?)(?![^\s,])",
    re.IGNORECASE,
)
_KINDS = {"int": "integer", "whole": "integer", "continuous": "real", "levels": "choice", "variable": ""}
_SPECIAL_LEVELS = {"true": True, "false": False, "(empty)": None}
_QUOTED = r'"(?:[^"]|"")*"'
_LONGEST_RANGE = 300  # characters; anything longer can only be a list of levels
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
    doubt: str = ""  # if the words could mean something else: how to say that

    def built(self) -> Variable | Plain:
        """A variable that has one value is that value."""
        one: Variable
        if self.levels:
            one = Choice(self.levels, ordered=self.ordered, when=self.when)
            return one.levels[0] if one.count == 1 else one
        if not self.ends:
            raise ValueError("it needs a range, such as '60 to 120', or levels.")
        numbers: Any = (*self.ends, self.step)
        if self.kind == "integer":
            one = Integer(*numbers[:2], step=numbers[2] or 1, log=bool(self.log), when=self.when)
        else:
            one = Real(*self.ends, step=self.step, log=bool(self.log), when=self.when)
        return one.outward(one.low) if one.count == 1 else one


def read_meaning(name: str, stated: Any, notes: list[str] | None = None) -> Meaning:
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
    try:
        if len(stated) > 20 * limits.FORMULA_LENGTH:
            raise ValueError("It is too long.")
        meaning = _from_words(" ".join(stated.splitlines()).strip())
    except ValueError as error:
        raise ValueError(f"{brief(name)}: {brief(stated)} is not understood. {error}") from None
    if meaning.doubt and notes is not None:
        with suppress(ValueError):  # which is raised when the variable is built
            notes.append(f"{name}: {brief(stated)} was read as {describe(meaning.built(), 80)}. {meaning.doubt}")
    return meaning


def _from_words(text: str) -> Meaning:
    if text.lower() in ("ignore", "outcome"):
        return Meaning(text.lower())
    if found := re.fullmatch(r"(?:standard error|error|sem) of (.+)", text, re.IGNORECASE):
        return Meaning("error", of=found[1].strip())
    own, *conditions = split(text, r"\bwhen\s")
    found_conditions = [re.fullmatch(r"(.{1,200}?)(?: is |=)(.+)", one) for one in conditions]
    if conditions and all(found_conditions):
        when = {found[1].strip(): list(_choice(found[2]).levels) for found in found_conditions if found}
        return replace(_from_words(own.strip(" ,") or "variable"), when=when)
    if found := re.fullmatch(r"(one of|fixed(?: at)?) (.+)", text, re.IGNORECASE):
        return _choice(found[2]) if found[1].lower() == "one of" else _constant(found[2]) or _choice(found[2])
    if len(split(text, r"\|")) > 1:
        doubt = "Bars part the levels, and commas do not." if len(split(text, ",")) > 1 else ""
        return _choice(text, r"\|", doubt)
    if len(text) <= _LONGEST_RANGE and '"' not in text and (meaning := _range(text) or _constant(text)):
        return meaning
    if re.fullmatch(f"{_QUOTED}|{_NUMBER}", text):
        return _choice(text)
    if re.fullmatch(r"[^\s,;]+", text):
        return _choice(text, doubt="That is one text. A range is written as '60 to 120', and levels as 'a, b'.")
    if len(split(text, "[,;]")) == 1 or re.search(r"\bstep\b", text):
        raise ValueError(f"Write it like {_FORMS}.")
    meaning = _choice(text, "," if len(split(text, ",")) > 1 else ";")
    if len(set(map(is_number, meaning.levels))) > 1:
        return replace(meaning, doubt="Not all of these are numbers. A range is written as '60 to 120'.")
    levels: Any = meaning.levels
    if len(levels) == 3 and is_number(levels[0]) and 0 < levels[2] < levels[1] - levels[0]:
        return replace(meaning, doubt="A range in steps is written as '60 to 120 step 5'.")
    return meaning


def _range(text: str) -> Meaning | None:
    """Two ends, or none, with any of a kind, a scale and a step before or after them."""
    meaning = Meaning()
    rest = _MODIFIER.sub("", text).strip(" ,")
    if rest:
        if not (found := _ends(rest)):
            return None
        meaning = found
    for part in _MODIFIER.finditer(text):
        if part["step"] and meaning.step:
            raise ValueError("It has two steps.")
        if part["step"]:
            meaning = replace(meaning, step=_end(part["step"], "The step"))
        elif part["kind"]:
            meaning = replace(meaning, kind=_KINDS.get(part["kind"].lower(), part["kind"].lower()))
        else:
            meaning = replace(meaning, log=part["scale"].lower() == "log")
    return replace(meaning, kind=meaning.kind or ("real" if meaning.ends or meaning.step else "")) if text else None


def _ends(text: str) -> Meaning | None:
    text = re.sub(r"^from\s+|^\[(?=.*\]$)|\]$", "", text, flags=re.IGNORECASE)
    sides = split(text, r"(?<![^\W\d])to(?![^\W\d])|\.\.+|…")
    in_words = len(sides) == 2 and "," in text and not re.search(r"[0-9)π]$|\bpi$", sides[0])  # "up to 5, over 5"
    if len(sides) == 2 and re.search(r"[0-9]|\bpi\b|π", text) and not in_words:
        return Meaning(ends=(_end(sides[0], "The lower end"), _end(sides[1], "The upper end")))
    if dashed := re.fullmatch(rf"({_NUMBER})\s*[-–—]\s*({_NUMBER})", text):
        low, high = (_end(side, "An end") for side in dashed.groups())
        return Meaning(ends=(low, high), doubt="For a text, put it in quotes.") if low < high else None
    text = text[1:-1] if re.fullmatch(r"\([^()]*\)", text) else text
    separator = ";" if ";" in text else ","
    for comma in re.finditer(separator, text):  # one inside a function's brackets leaves no two numbers
        sides = [text[: comma.start()].strip(), text[comma.end() :].strip()]
        if any(re.fullmatch("[0-9.]+(-[0-9.]+)+", side) for side in sides):  # a band or a date, not a subtraction
            return None
        with suppress(ValueError):
            low, high = (_end(side, "") if separator == ";" else read_number(side, "") for side in sides)
            is_clear = all(re.fullmatch(_NUMBER, side) for side in sides) and not re.fullmatch("[0-9]+,[0-9]+", text)
            doubt = "" if is_clear else "For two levels write 'one of' first, and write decimals with a point."
            return Meaning(ends=(low, high), doubt=doubt)
    return None


def _end(text: str, what: str) -> float:
    """A number or a formula. It may have a decimal comma, if that cannot be a thousands mark."""
    has_comma = re.fullmatch(r"[-+−]?(0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))", text)
    return read_number(text.replace(",", ".") if has_comma else text, f"{what}, {brief(text)}, is no number")


def _constant(text: str) -> Meaning | None:
    """Such as 2*pi. A label such as 1e, or 5-3, stays a text."""
    if re.search(r"[*/^(×·]|pi|π", text):
        with suppress(ValueError):
            if abs(value := read_number(text, "")) < limits.MAGNITUDE:
                return Meaning(kind="choice", levels=(whole_if_so(value),), doubt="For a text, put it in quotes.")
    return None


def split(text: str, separator: str) -> list[str]:
    """At each match of a pattern that is not inside quotes."""
    parts, start = [], 0
    for found in re.finditer(rf"(?<![^\s,;|=]){_QUOTED}|(?P<cut>{separator})", text, re.IGNORECASE):
        if found["cut"]:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]


def unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, word) else word


def quoted(word: str) -> str:
    """In quotes, if it would otherwise be taken apart."""
    is_safe = word == word.strip() != "" and not re.search(r'[,;|"]|^[(\[]|\bwhen\s', word, re.IGNORECASE)
    return word if is_safe else _in_quotes(word)


def _in_quotes(word: str) -> str:
    return '"' + word.replace('"', '""') + '"'


def _choice(text: str, separator: str = "", doubt: str = "") -> Meaning:
    if not separator:
        separator = r"\|" if len(split(text, r"\|")) > 1 and len(split(text, ", ")) == 1 else ","
    words = list(filter(None, split(text, separator)))
    levels = [_level(word) for word in words]
    if not all(map(is_number, levels)):  # among texts, 007 keeps its zeros
        levels = [
            word if is_number(one) and spoken(one) != word else one for word, one in zip(words, levels, strict=True)
        ]
    distinct = {(isinstance(one, bool), one): one for one in levels}
    if not levels:
        raise ValueError("It names no level.")
    if len(distinct) < len(levels):
        doubt = "A level is listed twice. Decimals are written with a point."
    return Meaning(kind="choice", levels=tuple(distinct.values()), doubt=doubt)


def _level(word: str) -> Plain:
    if re.fullmatch(_NUMBER, word) and abs(value := float(word.replace("−", "-"))) < limits.MAGNITUDE:
        return whole_if_so(value)
    return _SPECIAL_LEVELS.get(word.lower(), unquoted(word))


def spoken(value: Any) -> str:
    return typed(value) if is_number(value) else "(empty)" if value is None else str(value)


def describe(one: Variable | Plain, most: int | None = None, *, exact: bool = False) -> str:
    """In the words that `read_meaning` takes. With `most`, a long list of levels is cut to so many characters.

    Unless it must be `exact`, a range is widened to few enough digits to read.
    """
    if isinstance(one, Choice):
        text = f"one of {_listed(one.levels)}"
        if most and len(text) > most:
            text = f"one of {one.count} levels: {_listed(one.levels)[: most - 20]}…"
    elif isinstance(one, Real):
        low, high = (one.low, one.high) if one.count or exact else _widened(one.low, one.high)
        text = f"{'integer ' if isinstance(one, Integer) else ''}{typed(low)} to {typed(high)}"
        text += f" step {typed(step)}" if (step := one.arguments().get("step")) else ""
        text += " log" if one.log else ""
    else:
        return f"fixed {_in_quotes(one) if isinstance(one, str) and _constant(one) else _listed([one])}"
    return text + "".join(f" when {parent} is {_listed(levels)}" for parent, levels in one.when.items())


def _listed(levels: Iterable[Any]) -> str:
    """Texts that would all be read as numbers, or as true and false, are quoted."""
    levels = list(levels)
    disguised = not any(isinstance(_level(one), str) for one in levels if isinstance(one, str))
    write_text = _in_quotes if disguised else quoted
    return ", ".join(write_text(one) if isinstance(one, str) else spoken(one) for one in levels)


def _widened(low: float, high: float) -> tuple[float, float]:
    digits = 6 + max(0, int(math.log10(max(abs(low), abs(high)) / (high - low))))
    down, up = Context(digits, ROUND_FLOOR), Context(digits, ROUND_CEILING)
    return float(down.create_decimal(f"{low:.14g}")), float(up.create_decimal(f"{high:.14g}"))
