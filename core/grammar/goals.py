"""Goals such as "max yield, min cost, ph = 7.4"."""

import re
from collections.abc import Container
from typing import NamedTuple

from ..support.checks import brief
from .formula import FormulaError
from .numbers import typed
from .results import read_result

_WORD = r"(?:max|min)(?:imi[sz]e\b|(?=\s*:|\s+{start}))"
_BEFORE_NAME, _BEFORE_FORMULA = _WORD.format(start=r"\S"), _WORD.format(start=r"[^\s(]")  # max (a, b) is a function
_TARGET = re.compile(
    r"\s*(?:target:?\s+)?(?P<name>.*?[^<>!=\s])\s*(?:==?|≈)\s*(?P<value>[-+−]?[0-9.,][^=]*)", re.IGNORECASE
)
MAXIMISE, MINIMISE, TARGET = "maximise", "minimise", "target"


class Goal(NamedTuple):
    """What is wanted of one outcome. Only a target has a `value`."""

    direction: str
    value: float = 0.0

    @property
    def words(self) -> str:
        """As `read_goal_words` takes them."""
        return f"{TARGET} {typed(self.value)}" if self.direction == TARGET else self.direction

    def text(self, name: str) -> str:
        return f"{name} = {typed(self.value)}" if self.direction == TARGET else f"{self.direction}: {name}"


def read_goal_words(words: str) -> Goal:
    """Such as "maximise", "min" or "target 7.4"."""
    if found := re.fullmatch(r"(max|min)(imi[sz]e)?", words.strip(), re.IGNORECASE):
        return Goal(MAXIMISE if found[1].lower() == "max" else MINIMISE)
    if found := re.fullmatch(r"(?:target|=)\s*(.+)", words.strip(), re.IGNORECASE):
        return Goal(TARGET, target_value(found[1]))
    raise ValueError(f"A goal is 'maximise', 'minimise' or such as 'target 7.4', not {brief(words)}.")


def split_target(text: str) -> tuple[str, str]:
    """Of "ph = 7.4", the name and the value's text. Any other goal comes back whole, with no value."""
    found = _TARGET.fullmatch(text[:400])
    return (found["name"], found["value"].strip()) if found else (text, "")


def target_value(text: str, unit: str = "") -> float:
    value, error = read_result(text, "The target", unit)
    if value is None or value != value or error is not None:
        raise ValueError(f"A target is one number, as in 'ph = 7.4', not {brief(text)}.")
    return value


def goal_name(text: str) -> str:
    return split_direction(split_target(text)[0])[0]


def split_direction(text: str, variables: Container[str] = (), *, formula: bool = False) -> tuple[str, bool | None]:
    """A goal without its leading word such as "maximise" or "min", and whether that says to maximise."""
    found = re.match(rf"\s*({_BEFORE_FORMULA if formula else _BEFORE_NAME})\s*:?\s*", text, re.IGNORECASE)
    if not found or found[1] in variables:
        return text, None
    return text[found.end() :], found[1].lower().startswith("max")


def is_maximised(text: str, said: bool | None, maximise: bool) -> bool:
    """`said` is the goal's own direction, and `maximise` the switch for a goal that has none."""
    if maximise and said is False:
        raise FormulaError(f"The objective says {brief(text)}, but maximising is switched on.")
    return maximise if said is None else said


def split_goals(text: str, notes: list[str] | None = None, *, formula: bool = False) -> list[str]:
    """The goals on one line. Each has its own direction, or else, if it is a name, that of the one before it."""
    word = _BEFORE_FORMULA if formula else _BEFORE_NAME
    cuts = rf"(?:\s?[,;&]\s?(?:and )?| and | )(?={word})" + ("" if formula else r"|[,;] ?(?=[^\W\d])| and (?=[^=]+=)")
    goals, rest = [], " ".join(text.split())
    for cut in reversed(list(re.finditer(cuts, rest, re.IGNORECASE))):
        before = rest[: cut.start()]
        is_inside = before.count("(") > before.count(")") or before.count("[") > before.count("]")
        has_direction = split_direction(before, formula=formula)[1] is not None
        ends_in_direction = re.search(r"\b(max|min)(imi[sz]e)?:?$", before, re.IGNORECASE)  # as in "min max stress"
        if not (is_inside or ends_in_direction) and (has_direction or cut[0] != " "):
            goals.append(rest[cut.end() :])
            rest = before
    if not goals:
        return [text]
    goals = [rest, *reversed(goals)]
    for i in range(1, len(goals)):
        earlier, own = (split_direction(goal, formula=formula)[1] for goal in goals[i - 1 : i + 1])
        if own is None and earlier is not None and (formula or not split_target(goals[i])[1]):
            goals[i] = f"{'max' if earlier else 'min'} {goals[i]}"
    if notes is not None:
        notes.append(f"{brief(text)} was read as {len(goals)} objectives: {'; '.join(goals)}.")
    return goals
