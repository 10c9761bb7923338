"""What follows a variable's or a column's name: "60 to 120 step 5", "log", "water, ethanol", "ignore"."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from ..space.variables import Choice, Fidelity, Integer, Plain, Real, Variable, is_number, plain
from ..support import limits
from ..support.checks import brief
from .formula import read_number
from .numbers import typed, whole_if_so

_NUMBER = r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
_MODIFIER = re.compile(
    r"""
    (?<! [^\s,] )                                    # after the start, a space or a comma
    (?: (?:in\s+)? steps? \s* (?:of|=)? \s* (?P<step> [0-9]+,[0-9]+ | [^\s,]+ )
      | (?P<kind> integer|int|whole|real|continuous|choice|levels|variable ) (?:\s+numbers?)?
      | (?P<scale> log|linear ) (?:\s+scale)?
    )
    (?! [^\s,] )                                     # before the end, a space or a comma
    """,
    re.IGNORECASE | re.VERBOSE,
)
_TO = r"(?<![^\W\d])to(?![^\W\d])|\.\.+|…"  # "to" that is no part of a word, or dots
_AROUND_RANGE = re.compile(r"^from\s+|^\[(?=.*\]$)|\]$", re.IGNORECASE)  # a leading "from", or square brackets
_BAND_OR_DATE = re.compile("[0-9.]+(-[0-9.]+)+")  # such as 10-20 or 2026-01-31, which is no subtraction
_DECIMAL_COMMA = re.compile(r"[-+−]?(0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))")  # 1,250 might be in thousands
_CONDITION = re.compile(r"(?P<choice>.{1,200}?)(?: is |=)(?P<levels>.+)")
_LEVEL_AND_COST = re.compile(r"(?P<level>.{0,1000}?[^\s:=])[\s:=]+(?P<cost>[^\s:=]+)")
_FIDELITY = "'fidelity coarse 1, fine 20'"
_BAR = r"\|"
_KINDS = {"int": "integer", "whole": "integer", "continuous": "real", "levels": "choice", "variable": ""}
_SPECIAL_LEVELS = {"true": True, "false": False, "(empty)": None}
_QUOTED = r'"(?:[^"]|"")*"'
_LONGEST_RANGE = 300  # characters; anything longer can only be a list of levels
_FORMS = "'60 to 120 step 5', 'integer 1 to 8', '1e-4 to 1 log', 'one of a, b', 'fixed 5', 'outcome' or 'ignore'"


@dataclass(frozen=True)
class Meaning:
    """What was said of a variable or a column. Whatever was not said is empty here, and may be inferred.

    Attributes
    ----------
    role : str
        "variable", "outcome", "error" or "ignore".
    kind : str
        "real", "integer" or "choice".
    ends, step, log, levels, ordered, when
        As for `Real` and `Choice`.
    costs : tuple of float
        If the levels are those of a `Fidelity`: what each costs.
    of : str
        The outcome whose standard error this is.
    doubt : str
        If the words could mean something else: how to say that.
    """

    role: str = "variable"
    kind: str = ""
    ends: tuple[float, float] | None = None
    step: float | None = None
    log: bool | None = None
    levels: tuple[Plain, ...] = ()
    ordered: bool | None = None
    when: dict[str, list[Plain]] = field(default_factory=dict)
    costs: tuple[float, ...] = ()
    of: str = ""
    doubt: str = ""

    def built(self) -> Variable | Plain:
        """The variable that is meant. One that has a single value is that value."""
        if self.costs:
            if self.when:
                raise ValueError("a fidelity always applies, so it takes no 'when'.")
            return Fidelity(dict(zip(self.levels, self.costs, strict=True)))
        if self.levels:
            choice = Choice(self.levels, ordered=self.ordered, when=self.when)
            return choice.levels[0] if choice.count == 1 else choice
        if not self.ends:
            raise ValueError("it needs a range, such as '60 to 120', or levels.")
        variable: Real
        if self.kind == "integer":
            whole: Any = Integer  # it refuses numbers that are not whole
            variable = whole(*self.ends, step=self.step or 1, log=bool(self.log), when=self.when)
        else:
            variable = Real(*self.ends, step=self.step, log=bool(self.log), when=self.when)
        return variable.outward(variable.low) if variable.count == 1 else variable


def read_meaning(name: str, stated: Any, notes: list[str] | None = None) -> Meaning:
    """What is meant by the words after a name.

    Parameters
    ----------
    name : str
        The variable or column, for messages.
    stated : str, or as in Python
        Words; or a Real, an Integer, a Choice, a Fidelity, a (low, high) tuple, a list of levels or a fixed number.
    notes : list of str, optional
        Receives a line if the words could have been read in another way.
    """
    if isinstance(stated, tuple) and len(stated) == 2 and all(map(is_number, stated)):
        stated = Real(*stated)
    if isinstance(stated, list):
        stated = Choice(stated)
    if isinstance(stated, Fidelity):
        return Meaning(kind="choice", levels=stated.levels, ordered=False, costs=stated.costs)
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
    """The forms are tried in turn, from those that say what they are to those that have to be guessed."""
    if text.lower() in ("ignore", "outcome"):
        return Meaning(text.lower())
    error = re.fullmatch(r"(?:standard error|error|sem) of (.+)", text, re.IGNORECASE)
    if error:
        return Meaning("error", of=error[1].strip())
    return _conditional(text) or _fidelity(text) or _announced(text) or _range_or_constant(text) or _levels(text)


def _conditional(text: str) -> Meaning | None:
    """Such as "0 to 1 when optimiser is sgd"."""
    own, *conditions = split(text, r"\bwhen\s")
    found = [match for match in map(_CONDITION.fullmatch, conditions) if match]
    if not conditions or len(found) < len(conditions):
        return None
    when = {match["choice"].strip(): list(_choice(match["levels"]).levels) for match in found}
    return replace(_from_words(own.strip(" ,") or "variable"), when=when)


def _fidelity(text: str) -> Meaning | None:
    """Levels that each have a cost, such as "fidelity coarse 1, fine 20"."""
    listed = re.fullmatch(r"fidelity(?:[\s:]+(.*))?", text, re.IGNORECASE)
    if not listed:
        return None
    words = listed[1] or ""
    levels = []
    costs = []
    for part in filter(None, split(words, ";" if _has(words, ";") else ",")):
        pair = _LEVEL_AND_COST.fullmatch(part)
        if not pair:
            raise ValueError(f"Each level needs its cost, as in {_FIDELITY}.")
        levels.append(pair["level"])
        costs.append(_end(pair["cost"], f"The cost of {brief(pair['level'])}"))
    if not levels:
        raise ValueError(f"It needs levels and their costs, as in {_FIDELITY}.")
    named = _choice(", ".join(levels), ",").levels
    if len(named) < len(levels):
        raise ValueError("A level is listed twice.")
    return Meaning(kind="choice", levels=named, ordered=False, costs=tuple(costs))


def _announced(text: str) -> Meaning | None:
    """Levels that are marked as such: "one of a, b", "fixed 5" or "a | b"."""
    listed = re.fullmatch(r"one of (.+)", text, re.IGNORECASE)
    if listed:
        return _choice(listed[1])
    fixed = re.fullmatch(r"fixed(?: at)? (.+)", text, re.IGNORECASE)
    if fixed:
        return _constant(fixed[1]) or _choice(fixed[1])
    if _has(text, _BAR):
        doubt = "Bars part the levels, and commas do not." if _has(text, ",") else ""
        return _choice(text, _BAR, doubt)
    return None


def _range_or_constant(text: str) -> Meaning | None:
    if len(text) > _LONGEST_RANGE or '"' in text:
        return None
    return _range(text) or _constant(text)


def _levels(text: str) -> Meaning:
    """What is nothing else is one level or a list of them, with a doubt where it looks like a mistyped range."""
    if re.fullmatch(f"{_QUOTED}|{_NUMBER}", text):
        return _choice(text)
    if re.fullmatch(r"[^\s,;]+", text):
        return _choice(text, doubt="That is one text. A range is written as '60 to 120', and levels as 'a, b'.")
    if not _has(text, "[,;]") or re.search(r"\bstep\b", text):
        raise ValueError(f"Write it like {_FORMS}.")

    meaning = _choice(text, "," if _has(text, ",") else ";")
    numbers: list[Any] = list(filter(is_number, meaning.levels))
    if 0 < len(numbers) < len(meaning.levels):
        return replace(meaning, doubt="Not all of these are numbers. A range is written as '60 to 120'.")
    if len(numbers) == 3:
        low, high, step = numbers
        if 0 < step < high - low:
            return replace(meaning, doubt="A range in steps is written as '60 to 120 step 5'.")
    return meaning


def _range(text: str) -> Meaning | None:
    """Two ends, or none, with any of a kind, a scale and a step before or after them."""
    ends = _MODIFIER.sub("", text).strip(" ,")
    meaning = _ends(ends) if ends else Meaning()
    if meaning is None or not text:
        return None
    for modifier in _MODIFIER.finditer(text):
        if modifier["step"] and meaning.step:
            raise ValueError("It has two steps.")
        if modifier["step"]:
            meaning = replace(meaning, step=_end(modifier["step"], "The step"))
        elif modifier["kind"]:
            word = modifier["kind"].lower()
            meaning = replace(meaning, kind=_KINDS.get(word, word))
        else:
            meaning = replace(meaning, log=modifier["scale"].lower() == "log")
    if not meaning.kind and (meaning.ends or meaning.step):
        return replace(meaning, kind="real")
    return meaning


def _ends(text: str) -> Meaning | None:
    """Such as "0 to 1", "0..1", "0-1", "[0, 1]" or "(0; 1)"."""
    text = _AROUND_RANGE.sub("", text)
    sides = split(text, _TO)
    if len(sides) == 2 and re.search(r"[0-9]|\bpi\b|π", text):
        number_before_to = re.search(r"[0-9)π]$|\bpi$", sides[0])
        if number_before_to or "," not in text:  # "up to 5, over 5" are two levels
            return Meaning(ends=(_end(sides[0], "The lower end"), _end(sides[1], "The upper end")))

    dashed = re.fullmatch(rf"({_NUMBER})\s*[-–—]\s*({_NUMBER})", text)
    if dashed:
        low = _end(dashed[1], "An end")
        high = _end(dashed[2], "An end")
        return Meaning(ends=(low, high), doubt="For a text, put it in quotes.") if low < high else None
    return _pair(text)


def _pair(text: str) -> Meaning | None:
    """Two numbers or formulas with a comma between them, or with a semicolon, which allows decimal commas."""
    if re.fullmatch(r"\([^()]*\)", text):
        text = text[1:-1]
    separator = ";" if ";" in text else ","
    read = _end if separator == ";" else read_number
    for cut in re.finditer(separator, text):  # a cut inside a function's brackets leaves no two numbers
        left = text[: cut.start()].strip()
        right = text[cut.end() :].strip()
        if _BAND_OR_DATE.fullmatch(left) or _BAND_OR_DATE.fullmatch(right):
            return None
        with suppress(ValueError):
            ends = (read(left, ""), read(right, ""))
            are_plain = re.fullmatch(_NUMBER, left) and re.fullmatch(_NUMBER, right)
            if are_plain and not re.fullmatch("[0-9]+,[0-9]+", text):
                return Meaning(ends=ends)
            return Meaning(ends=ends, doubt="For two levels write 'one of' first, and write decimals with a point.")
    return None


def _end(text: str, what: str) -> float:
    """A number or a formula. It may have a decimal comma, if that cannot be a thousands mark."""
    with_point = text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text
    return read_number(with_point, f"{what}, {brief(text)}, is no number")


def _constant(text: str) -> Meaning | None:
    """Such as 2*pi. A label such as 1e, or 5-3, stays a text."""
    if re.search(r"[*/^(×·]|pi|π", text):
        with suppress(ValueError):
            value = read_number(text, "")
            if abs(value) < limits.MAGNITUDE:
                return Meaning(kind="choice", levels=(whole_if_so(value),), doubt="For a text, put it in quotes.")
    return None


def split(text: str, separator: str) -> list[str]:
    """A text's parts between the matches of the pattern `separator`. What is inside quotes is not split."""
    parts = []
    start = 0
    for found in re.finditer(rf"(?<![^\s,;|=]){_QUOTED}|(?P<cut>{separator})", text, re.IGNORECASE):
        if found["cut"]:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]


def unquoted(word: str) -> str:
    """A word without the quotes round it, if it has any."""
    return word[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, word) else word


def quoted(word: str) -> str:
    """A word in quotes, if it would otherwise be taken apart."""
    has_grammar = re.search(r'[,;|"]|^[(\[]|\bwhen\s', word, re.IGNORECASE)
    if has_grammar or not word or word != word.strip():
        return _in_quotes(word)
    return word


def _in_quotes(word: str) -> str:
    return '"' + word.replace('"', '""') + '"'


def _has(text: str, separator: str) -> bool:
    return len(split(text, separator)) > 1


def _choice(text: str, separator: str = "", doubt: str = "") -> Meaning:
    """A list of levels, which are parted by commas or bars unless the `separator` is given."""
    if not separator:
        separator = _BAR if _has(text, _BAR) and not _has(text, ", ") else ","
    words = [word for word in split(text, separator) if word]
    if not words:
        raise ValueError("It names no level.")
    levels = [_level(word) for word in words]
    if not all(map(is_number, levels)):
        for i, word in enumerate(words):
            if is_number(levels[i]) and spoken(levels[i]) != word:
                levels[i] = word  # among texts, 007 keeps its zeros
    distinct = {(isinstance(level, bool), level): level for level in levels}  # True is not the level 1
    if len(distinct) < len(levels):
        doubt = "A level is listed twice. Decimals are written with a point."
    return Meaning(kind="choice", levels=tuple(distinct.values()), doubt=doubt)


def _level(word: str) -> Plain:
    if re.fullmatch(_NUMBER, word):
        value = float(word.replace("−", "-"))
        if abs(value) < limits.MAGNITUDE:
            return whole_if_so(value)
    return _SPECIAL_LEVELS.get(word.lower(), unquoted(word))


# The other way: from a variable to words


def spoken(value: Any) -> str:
    """A level, as one would type it."""
    if value is None:
        return "(empty)"
    return typed(value) if is_number(value) else str(value)


def describe(one: Variable | Plain, most: int | None = None, *, exact: bool = False) -> str:
    """A variable or a fixed value, in the words that `read_meaning` takes.

    With `most`, a long list of levels is cut to so many characters. Unless it must be `exact`, a range is widened to
    few enough digits to read.
    """
    if isinstance(one, Fidelity):
        pairs = zip(_written(one.levels), one.costs, strict=True)
        text = "fidelity " + ", ".join(f"{level} {typed(cost)}" for level, cost in pairs)
    elif isinstance(one, Choice):
        text = f"one of {_listed(one.levels)}"
        if most and len(text) > most:
            beginning = _listed(one.levels)[: most - len("one of 99 levels: …") - 1]
            text = f"one of {one.count} levels: {beginning}…"
    elif isinstance(one, Real):
        text = _range_words(one, exact)
    elif isinstance(one, str) and _constant(one):  # the text "2*pi" is not the number
        return f"fixed {_in_quotes(one)}"
    else:
        return f"fixed {_listed([one])}"
    return text + "".join(f" when {choice} is {_listed(levels)}" for choice, levels in one.when.items())


def _range_words(variable: Real, exact: bool) -> str:
    ends = (variable.low, variable.high)
    if not (variable.count or exact):
        ends = _widened(*ends)
    text = " to ".join(map(typed, ends))
    if isinstance(variable, Integer):
        text = f"integer {text}"
    step = variable.arguments().get("step")
    if step:
        text += f" step {typed(step)}"
    if variable.log:
        text += " log"
    return text


def _listed(levels: Iterable[Any]) -> str:
    return ", ".join(_written(levels))


def _written(levels: Iterable[Any]) -> list[str]:
    """Each level as it is typed. Texts that would all be read as numbers, or as true and false, are quoted."""
    levels = list(levels)
    disguised = not any(isinstance(_level(one), str) for one in levels if isinstance(one, str))
    write_text = _in_quotes if disguised else quoted
    return [write_text(one) if isinstance(one, str) else spoken(one) for one in levels]


def _widened(low: float, high: float) -> tuple[float, float]:
    """The ends, rounded outwards to six digits, and to more if their first digits are the same."""
    digits = 6 + max(0, int(math.log10(max(abs(low), abs(high)) / (high - low))))
    down = Context(digits, ROUND_FLOOR)
    up = Context(digits, ROUND_CEILING)
    return float(down.create_decimal(f"{low:.14g}")), float(up.create_decimal(f"{high:.14g}"))
