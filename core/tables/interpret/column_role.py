"""What a column is for, and the words in which that is stated and stored."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...grammar.meanings import Meaning, read_meaning
from ..read.table import Table
from .percents import stored_meaning

FOLLOWS = "follows"
CONTEXT = "context"
_DEVIATION = "standard deviation"
_REPLICATES = "replicates"
DERIVATIVE = "derivative"

# The meanings that answer a question, each as a person would say it.
ANSWERS = {
    "outcome": "It is measured",
    FOLLOWS: "It is worked out from the others",
    "variable": "I set it",
    "ignore": "It only labels the rows",
}


class ColumnRole(NamedTuple):
    """What one column is for.

    Attributes
    ----------
    kind
        "variable", "objective", "outcome", "error", "count" (of replicates), "derivative", "status", "formula" or
        "ignore".
    why
        The reason, for people to read.
    of
        For an error, a count or a derivative, the column of its outcome.
    doubtful
        Whether the user should have a look at it.
    manner
        For a variable that nobody chooses, `FOLLOWS` (it is filled in from others) or `CONTEXT` (it is held at its
        latest value). For an error, whether it is a standard deviation.
    answers
        If the evidence points both ways: the meanings among which the user must choose. `why` is then the question.
    by
        For a derivative, the column of its variable.
    """

    kind: str
    why: str = ""
    of: int = -1
    doubtful: bool = False
    manner: str = ""
    answers: tuple[str, ...] = ()
    by: int = -1

    @property
    def is_deviation(self) -> bool:
        """Whether it holds the standard deviation of single results, and not the standard error of their mean."""
        return self.manner == _DEVIATION


VARIABLE = ColumnRole("variable")


def deviation_of(outcome: int) -> ColumnRole:
    """The role of the standard deviation of the column `outcome`."""
    return ColumnRole("error", _DEVIATION, outcome, manner=_DEVIATION)


def derivative_of(outcome: int, variable: int) -> ColumnRole:
    """The role of the derivative of the column `outcome` by the column `variable`."""
    return ColumnRole(DERIVATIVE, "a derivative, but not of a modelled result by a variable", outcome, by=variable)


@dataclass(frozen=True)
class DerivativeMeaning(Meaning):
    """A column is the derivative `of` one column `by` another."""

    by: str = ""


def undecided(why: str, *answers: str) -> ColumnRole:
    """The role of a column while its question is open. Nothing is filled in for it meanwhile."""
    return ColumnRole(answers[0], why, doubtful=True, answers=answers)


def column_meaning(table: Table, j: int, stated: Any, notes: list[str] | None = None) -> Meaning:
    """Read what is said of column `j`: whatever `read_meaning` takes, or a role that only a table's columns have."""
    name = table.names[j]
    if not isinstance(stated, str):
        return stored_meaning(table, j, read_meaning(name, stated), has_sign=False)
    if stated.strip().lower() in (FOLLOWS, CONTEXT, "status", "formula"):
        return Meaning(stated.strip().lower())
    if found := re.fullmatch(f"({_DEVIATION}|{_REPLICATES}) of (.+)", stated.strip(), re.IGNORECASE):
        return Meaning(found[1].lower(), of=found[2])
    if found := re.fullmatch(f"{DERIVATIVE} of (.+) by (.+)", stated.strip(), re.IGNORECASE):
        return _derivative_meaning(table, f"{found[1]} by {found[2]}")
    words = stated
    if j in table.percent or table.unit(j) == "%":
        words = re.sub(r"(?<=[0-9]) ?%", "", stated)
    meaning = read_meaning(name, words, notes)
    if meaning.doubt and j in table.numeric and set(map(type, meaning.levels)) == {str}:
        raise ValueError(f"{name!r} holds numbers, so {stated[:80]!r} is not understood.")
    return stored_meaning(table, j, replace(meaning, doubt=""), has_sign=words != stated)


def _derivative_meaning(table: Table, words: str) -> DerivativeMeaning:
    """From "A by B". A column's name may hold a " by " of its own, so the words are parted where A is a column."""
    partings = [(words[: gap.start()], words[gap.end() :]) for gap in re.finditer(" by ", words)]
    outcome, variable = next((parts for parts in partings if parts[0] in table.names), partings[0])
    return DerivativeMeaning(DERIVATIVE, of=outcome.strip(), by=variable.strip())


def role_of(table: Table, meaning: Meaning, why: str, doubtful: bool = False) -> ColumnRole:
    """The role of a column that has this meaning."""
    of = table.find(meaning.of) if meaning.of else -1
    if isinstance(meaning, DerivativeMeaning):
        return derivative_of(of, table.find(meaning.by))
    if meaning.role in (FOLLOWS, CONTEXT):
        return ColumnRole("variable", why, of, doubtful, manner=meaning.role)
    if meaning.role == _DEVIATION:
        return ColumnRole("error", why, of, doubtful, manner=_DEVIATION)
    if meaning.role == _REPLICATES:
        return ColumnRole("count", why, of, doubtful)
    return ColumnRole(meaning.role, why, of, doubtful)


def role_words(table: Table, role: ColumnRole) -> str:
    """The words that `column_meaning` and `role_of` turn back into this role."""
    if role.kind == DERIVATIVE:
        return f"{DERIVATIVE} of {table.names[role.of]} by {table.names[role.by]}"
    if role.kind == "count":
        return f"{_REPLICATES} of {table.names[role.of]}"
    if role.kind == "error":
        return f"{role.manner or 'error'} of {table.names[role.of]}"
    return role.manner or role.kind
