"""The settings of a table of experiments: what is asked of it, and how each of its columns is read.

They travel with the table, on a sheet of a workbook or in a side file, as lines that people can read and edit.
`TableSettings` is the schema. docs/formats/table-settings.md describes each line.
"""

import re
from collections.abc import Sequence
from typing import Any, Literal

import msgspec

from ..grammar.goals import Goal, read_goal_words
from ..grammar.names import plain_name
from ..grammar.numbers import typed
from ..support.checks import brief, integer, one_of

VERSION = 2
TITLE = "egoscope settings"
_ADVICE = "Change or add lines as you like. A column whose line you delete is proposed anew from the table."
_GUESS = "a guess"
_PROPOSED = "proposed"
_UNSURE = "proposed, unsure"
_GOAL_WORDS = re.compile(r"(max|min)imi[sz]e|target .*")

# The lines that hold one value: each one's first cell, and its field.
_SINGLE_VALUES = {
    "sheet": "sheet",
    "decimal mark": "decimal",
    "empty result": "empty",
    "percent columns": "percent_columns",
    "candidates": "candidates",
    "algorithm": "algorithm",
    "seed": "seed",
}
_ROW_MARKS = {"left out": "left_out", "confirmed": "confirmed", "last suggested": "last_suggested"}
_OTHER_LINES = ["goal", "column", "question", "mixture", "follows", "constraint", "same in a batch", "find rules"]

Form = Literal["line", "logarithm", "reciprocal", "power", "exponential", "sum", "product", "ratio", "choice"]


class Proposal(msgspec.Struct, frozen=True):
    """Marks a column's meaning as egoscope's proposal and not the user's word. A `doubtful` one deserves a look."""

    why: str = ""
    doubtful: bool = False


class Question(msgspec.Struct, frozen=True):
    """A column of which the table's evidence points both ways. `why` is a sentence, and `answers` are meanings."""

    column: str
    why: str
    answers: tuple[str, ...]


class Mixture(msgspec.Struct, frozen=True):
    """Columns whose values add up to `total`, or to at most that. `step` is the grid that they all lie on, if any."""

    names: tuple[str, ...]
    total: float
    relation: Literal["=", "<="] = "="
    step: float | None = None


class ColumnRelation(msgspec.Struct, frozen=True):
    """How a column is worked out from its `parents`: by a formula of this form and weights, rounded to `places`."""

    form: Form
    parents: tuple[str, ...]
    weights: tuple[float, ...] = ()
    places: int = 0


class RowMark(msgspec.Struct, frozen=True):
    """A row, known by `values` such as "temp = 47", as the table may be sorted. `line` tells equal rows apart."""

    line: int
    values: tuple[str, ...]


class TableSettings(msgspec.Struct, frozen=True, kw_only=True):
    """Everything about a campaign that its table's cells do not say. Columns go by their names."""

    goals: dict[str, Goal] = {}
    guessed: tuple[str, ...] = ()  # the goals that nobody has confirmed
    columns: dict[str, str] = {}  # each other column's meaning, such as "60 to 120 step 5" or "outcome"
    proposed: dict[str, Proposal] = {}  # those of `columns` that the user has not stated
    questions: tuple[Question, ...] = ()
    mixtures: tuple[Mixture, ...] | None = None  # None until they have been looked for
    relations: dict[str, ColumnRelation] = {}  # of the columns whose meaning is "follows"
    constraints: tuple[str, ...] = ()
    same: tuple[str, ...] = ()  # the variables that have one value throughout a batch
    left_out: tuple[RowMark, ...] = ()
    confirmed: tuple[RowMark, ...] = ()
    last_suggested: tuple[RowMark, ...] = ()  # by which a text file is recognised under another name
    empty: Literal["pending", "failed"] = "pending"  # what a row without a result is
    percent_columns: Literal["percents", "fractions"] = "percents"  # the unit of their limits, ranges and targets
    infer_rules: bool = True
    sheet: str = ""
    decimal: str = ""
    candidates: str = ""  # a file's name
    algorithm: str = "auto"
    seed: int = 0
    options: dict[str, str] = {}

    def changed(self, **fields: Any) -> "TableSettings":
        """A copy with other values in these fields."""
        return msgspec.structs.replace(self, **fields)

    def with_meaning(self, name: str, words: str) -> "TableSettings":
        """The settings after the user has said what one column is, which also answers any question about it.

        `words` are a meaning, or a goal such as "maximise" or "target 7.4". Without any, the column is proposed
        anew, unless it was a goal: a goal that is given up is still an outcome. A new goal takes the place of any
        that were only guessed.
        """
        goals = dict(self.goals)
        columns = _without(self.columns, name)
        if _GOAL_WORDS.fullmatch(words):
            if name not in goals:
                goals = {other: goal for other, goal in goals.items() if other not in self.guessed}
                columns |= dict.fromkeys(self.guessed, "outcome")
            goals[name] = _goal(words)
        elif goals.pop(name, None):
            columns[name] = words or "outcome"
        elif words:
            columns[name] = words
        is_variable = name not in goals and words not in ("ignore", "outcome", "follows")
        return self.changed(
            goals=goals,
            guessed=tuple(other for other in self.guessed if other != name and other in goals),
            columns=columns,
            proposed=_without(self.proposed, name),
            questions=tuple(question for question in self.questions if question.column != name),
            same=tuple(other for other in self.same if other != name or is_variable),
        )

    def rows(self) -> list[list[str]]:
        """The lines of the file, each as a list of cells."""
        rows = [[TITLE, f"version {VERSION}", _ADVICE]]
        for name, goal in self.goals.items():
            rows.append(["goal", name, goal.words])
            if name in self.guessed:
                rows[-1].append(_GUESS)
        for name, words in self.columns.items():
            rows.append(["column", name, words, *_proposal_cells(self.proposed.get(name))])
        for question in self.questions:
            rows.append(["question", question.column, question.why, *question.answers])
        if self.mixtures == ():
            rows.append(["mixture", "none"])
        for mixture in self.mixtures or ():
            rows.append(["mixture", _total_words(mixture), *mixture.names])
        for name, relation in self.relations.items():
            weights = " ".join(["weights", *map(repr, relation.weights)])
            rows.append(["follows", name, relation.form, f"{relation.places} places", weights, *relation.parents])
        rows += [["constraint", text] for text in self.constraints]
        rows += [["same in a batch", name] for name in self.same]
        for kind, field in _ROW_MARKS.items():
            rows += [[kind, f"row {mark.line}", *mark.values] for mark in getattr(self, field)]
        if not self.infer_rules:
            rows.append(["find rules", "no"])
        defaults = TableSettings()
        for kind, field in _SINGLE_VALUES.items():
            if getattr(self, field) != getattr(defaults, field):
                rows.append([kind, str(getattr(self, field))])
        return rows + [["option", name, text] for name, text in self.options.items()]

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]]) -> "TableSettings":
        """The settings in these lines. An error names the line that cannot be followed."""
        if stated_version(rows) > VERSION:
            raise ValueError("The table's settings were written by a newer egoscope. Upgrade to open them.")
        settings = cls()
        for number, cells in enumerate(rows[1:], start=2):
            try:
                if any(cells):
                    settings = settings.changed(**_fields_after(settings, *cells, "", ""))
            except ValueError as error:
                raise ValueError(f"Line {number} of the table's egoscope settings: {error}") from None
        return settings


def stated_version(rows: Sequence[Sequence[str]]) -> int:
    """The version that the first line of the settings names."""
    if not rows or list(rows[0][:1]) != [TITLE]:
        raise ValueError(f"These are not egoscope's settings, which begin with {TITLE!r}.")
    stated = re.search("version ([0-9]{1,9})", " ".join(rows[0]))
    return int(stated[1]) if stated else VERSION


def _fields_after(settings: TableSettings, kind: str, name: str, words: str, *more: str) -> dict[str, Any]:
    """The fields that one line changes, with their new values."""
    kind = one_of(plain_name(kind), [*_OTHER_LINES, "option", *_ROW_MARKS, *_SINGLE_VALUES], "setting")
    rest = tuple(filter(None, more))
    listed = tuple(filter(None, (words, *rest)))
    match kind:
        case "goal" if _GUESS in rest:
            return {"goals": settings.goals | {name: _goal(words)}, "guessed": (*settings.guessed, name)}
        case "goal":
            return {"goals": settings.goals | {name: _goal(words)}}
        case "column" if words:
            proposed = _without(settings.proposed, name)
            if rest and rest[0] in (_PROPOSED, _UNSURE):
                proposed[name] = Proposal(" ".join(rest[1:]), rest[0] == _UNSURE)
            return {"columns": settings.columns | {name: words}, "proposed": proposed}
        case "question":
            return {"questions": (*settings.questions, Question(name, words, rest))}
        case "mixture" if name == "none":
            return {"mixtures": settings.mixtures or ()}
        case "mixture":
            return {"mixtures": (*(settings.mixtures or ()), _mixture(name, listed))}
        case "follows":
            return {"relations": settings.relations | {name: _relation(words, rest)}}
        case "constraint" if name:
            return {"constraints": (*settings.constraints, name)}
        case "same in a batch":
            return {"same": (*settings.same, name)}
        case "find rules":
            return {"infer_rules": one_of(name.lower(), ["yes", "no"], "answer") == "yes"}
        case "option":
            return {"options": settings.options | {name: words}}
        case "seed":
            return {"seed": _whole(name, "The seed")}
        case "empty result":
            return {"empty": one_of(name, ["pending", "failed"], "meaning of an empty result")}
        case "percent columns":
            return {"percent_columns": one_of(name, ["percents", "fractions"], "unit of percent columns")}
    if kind in _ROW_MARKS:
        mark = RowMark(_whole(name.lower().removeprefix("row"), "The row"), listed)
        return {_ROW_MARKS[kind]: (*getattr(settings, _ROW_MARKS[kind]), mark)}
    if kind in _SINGLE_VALUES:
        return {_SINGLE_VALUES[kind]: name}
    return {}  # a column or a constraint that was emptied


def _goal(words: str) -> Goal:
    return read_goal_words(words.removesuffix("%"))


def _proposal_cells(proposal: Proposal | None) -> list[str]:
    if proposal is None:
        return []
    mark = _UNSURE if proposal.doubtful else _PROPOSED
    return [mark, proposal.why] if proposal.why else [mark]


def _total_words(mixture: Mixture) -> str:
    words = f"sum {mixture.relation} {typed(mixture.total)}"
    return f"{words} step {typed(mixture.step)}" if mixture.step else words


def _mixture(total_words: str, names: tuple[str, ...]) -> Mixture:
    found = re.fullmatch(r"sum (?P<relation><?=) (?P<total>\S+)( step (?P<step>\S+))?", total_words.strip())
    if not found or len(names) < 2:
        raise ValueError(f"A mixture is such as 'sum = 100', and then its columns, not {brief(total_words)}.")
    return msgspec.convert(found.groupdict() | {"names": names}, Mixture, strict=False)


def _relation(form: str, cells: tuple[str, ...]) -> ColumnRelation:
    if len(cells) < 3:
        raise ValueError("It lacks the places, the weights or the columns. Delete it to have it found again.")
    places, weights, *parents = cells
    fields = {"form": form, "parents": parents, "weights": weights.split()[1:], "places": places.partition(" ")[0]}
    return msgspec.convert(fields, ColumnRelation, strict=False)


def _without(by_name: dict[str, Any], name: str) -> dict[str, Any]:
    return {other: value for other, value in by_name.items() if other != name}


def _whole(text: str, what: str) -> int:
    is_whole = text.strip().isdecimal() and len(text) < 25
    return integer(int(text) if is_whole else text, what, 0, 2**63 - 1)
