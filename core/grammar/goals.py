"""Goals such as "max yield, min cost, ph = 7.4"."""

import math
import re
from collections.abc import Container
from typing import NamedTuple

from ..support.checks import brief
from .formula import FormulaError
from .numbers import typed
from .results import read_result

MAXIMISE = "maximise"
MINIMISE = "minimise"
TARGET = "target"

# "maximise" is always a direction. "max" is one before a colon or a name, but in a formula "max (a, b)" is a function.
_DIRECTION_OF_NAME = r"(?:max|min) (?: imi[sz]e\b | (?= \s*: | \s+\S ) )"
_DIRECTION_OF_FORMULA = r"(?:max|min) (?: imi[sz]e\b | (?= \s*: | \s+[^\s(] ) )"
_LOOSELY = re.IGNORECASE | re.VERBOSE

_BETWEEN_FORMULAS = re.compile(
    rf"(?: \s?[,;&]\s? (?:and\ )? | \ and\  | \  ) (?= {_DIRECTION_OF_FORMULA} )  # only before another direction",
    _LOOSELY,
)
_BETWEEN_NAMES = re.compile(
    rf"""
      (?: \s?[,;&]\s? (?:and\ )? | \ and\  | \  ) (?= {_DIRECTION_OF_NAME} )   # before another direction
    | [,;]\ ? (?= [^\W\d] )                                                    # before a name, but not in 7,4
    | \ and\  (?= [^=]+ = )                                                    # before a target
    """,
    _LOOSELY,
)
_ENDS_IN_DIRECTION = re.compile(r"\b (max|min) (imi[sz]e)? :? $", _LOOSELY)
_TARGET = re.compile(
    r"""
    \s* (?: target:?\s+ )?
    (?P<name> .*? [^<>!=\s] )                # its last sign is not that of <=, >= or !=
    \s* (?: ==? | ≈ ) \s*
    (?P<value> [-+−]? [0-9.,] [^=]* )
    """,
    _LOOSELY,
)
_LONGEST_TARGET = 400  # characters


class Goal(NamedTuple):
    """What is wanted of one outcome. Only a target has a `value`."""

    direction: str
    value: float = 0.0

    @property
    def words(self) -> str:
        """The goal without its outcome, as `read_goal_words` takes it."""
        return f"{TARGET} {typed(self.value)}" if self.direction == TARGET else self.direction

    def text(self, name: str) -> str:
        """The goal for the outcome of this name, as a user would state it."""
        return f"{name} = {typed(self.value)}" if self.direction == TARGET else f"{self.direction}: {name}"


def read_goal_words(words: str) -> Goal:
    """The goal in words such as "maximise", "min" or "target 7.4"."""
    direction = re.fullmatch(r"(max|min)(imi[sz]e)?", words.strip(), re.IGNORECASE)
    if direction:
        return Goal(MAXIMISE if direction[1].lower() == "max" else MINIMISE)
    target = re.fullmatch(r"(?:target|=)\s*(.+)", words.strip(), re.IGNORECASE)
    if target:
        return Goal(TARGET, target_value(target[1]))
    raise ValueError(f"A goal is 'maximise', 'minimise' or such as 'target 7.4', not {brief(words)}.")


def split_target(text: str) -> tuple[str, str]:
    """Of "ph = 7.4", the name and the value's text. Any other goal comes back whole, with no value."""
    found = _TARGET.fullmatch(text[:_LONGEST_TARGET])
    if not found:
        return text, ""
    return found["name"], found["value"].strip()


def target_value(text: str, unit: str = "") -> float:
    """The number in a target's text, which may be followed by its outcome's `unit`."""
    value, error = read_result(text, "The target", unit)
    if value is None or math.isnan(value) or error is not None:
        raise ValueError(f"A target is one number, as in 'ph = 7.4', not {brief(text)}.")
    return value


def goal_name(text: str) -> str:
    """The outcome that a goal is about: "yield" for "max yield", and "ph" for "ph = 7.4"."""
    without_value, _ = split_target(text)
    name, _ = split_direction(without_value)
    return name


def split_direction(text: str, variables: Container[str] = (), *, formula: bool = False) -> tuple[str, bool | None]:
    """A goal without its leading word such as "maximise" or "min", and whether that says to maximise.

    If it has no such word, or the word is the name of one of the `variables`, the second is None. `formula` says that
    the goal is a formula, and not an outcome's name.
    """
    direction = _DIRECTION_OF_FORMULA if formula else _DIRECTION_OF_NAME
    found = re.match(rf"\s* ({direction}) \s* :? \s*", text, _LOOSELY)
    if not found or found[1] in variables:
        return text, None
    return text[found.end() :], found[1].lower().startswith("max")


def is_maximised(text: str, said: bool | None, maximise: bool) -> bool:
    """Whether a goal is maximised. `said` is its own direction, and `maximise` the switch for a goal that has none."""
    if maximise and said is False:
        raise FormulaError(f"The objective says {brief(text)}, but maximising is switched on.")
    return maximise if said is None else said


def split_goals(text: str, notes: list[str] | None = None, *, formula: bool = False) -> list[str]:
    """The goals on one line. One that has no direction and is no target takes that of the one before it.

    >>> split_goals("max yield, purity and min cost")
    ['max yield', 'max purity', 'min cost']
    """
    goals = _cut_into_goals(" ".join(text.split()), formula)
    if len(goals) == 1:
        return [text]
    for i in range(1, len(goals)):
        _, earlier = split_direction(goals[i - 1], formula=formula)
        _, own = split_direction(goals[i], formula=formula)
        is_target = not formula and split_target(goals[i])[1]
        if own is None and earlier is not None and not is_target:
            goals[i] = f"{'max' if earlier else 'min'} {goals[i]}"
    if notes is not None:
        notes.append(f"{brief(text)} was read as {len(goals)} objectives: {'; '.join(goals)}.")
    return goals


def _cut_into_goals(text: str, formula: bool) -> list[str]:
    """Goals are cut off from the right. A mere space parts two only if the line begins with a direction."""
    pattern = _BETWEEN_FORMULAS if formula else _BETWEEN_NAMES
    goals = []
    for cut in reversed(list(pattern.finditer(text))):
        before = text[: cut.start()]
        is_in_brackets = before.count("(") > before.count(")") or before.count("[") > before.count("]")
        if is_in_brackets or _ENDS_IN_DIRECTION.search(before):  # "min max stress" is one goal
            continue
        _, direction = split_direction(before, formula=formula)
        if direction is not None or cut[0] != " ":
            goals.append(text[cut.end() :])
            text = before
    return [text, *reversed(goals)]
