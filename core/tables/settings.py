"""What was asked of a table. It travels with the file: in a workbook's own sheet, or beside a text file."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..algorithms import get_algorithm
from ..grammar.goals import Goal, read_goal_words
from ..grammar.names import plain_name, without_unit
from ..support.checks import brief, integer, one_of
from .csv_text import unguarded
from .interpret.goals import read_constraints
from .interpret.marks import RowMark
from .interpret.states import FAILED, PENDING
from .read.cells import Rows, read_delimited
from .read.table import Table
from .read.workbooks import SETTINGS_TITLE, is_workbook, open_workbook
from .write.editing import new_file
from .write.workbooks import with_sheet

VERSION = 1
SIDE_SUFFIX = ".egoscope"
_SHEET = "egoscope"
_ADVICE = "Change, add or delete lines as you like. What is not stated here is worked out from the table."
_PLAIN = {  # a line's first word, and its field
    "sheet": "sheet", "decimal mark": "decimal", "empty result": "empty", "candidates": "candidates",
    "algorithm": "algorithm", "seed": "seed",
}  # fmt: skip
_KINDS = ["goal", "column", "constraint", "same in a batch", "left out", "confirmed", "find rules", "option", *_PLAIN]


@dataclass(frozen=True)
class TableSettings:
    """`columns` are meanings in words. `guessed` names the goals whose direction nobody has confirmed."""

    goals: dict[str, Goal] = field(default_factory=dict)
    guessed: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    constraints: tuple[str, ...] = ()
    same: tuple[str, ...] = ()
    left_out: tuple[RowMark, ...] = ()
    confirmed: tuple[RowMark, ...] = ()
    empty: str = PENDING
    infer_rules: bool = True
    sheet: str = ""
    decimal: str = ""
    candidates: str = ""  # a file's name
    algorithm: str = "auto"
    seed: int = 0
    options: dict[str, str] = field(default_factory=dict)

    def rows(self) -> Rows:
        """As people read them in the file."""
        rows = [[SETTINGS_TITLE, f"version {VERSION}", _ADVICE]]
        for name, goal in self.goals.items():
            rows.append(["goal", name, goal.words, *(["a guess"] if name in self.guessed else [])])
        rows += [["column", name, words] for name, words in self.columns.items()]
        rows += [["constraint", text] for text in self.constraints]
        rows += [["same in a batch", name] for name in self.same]
        for kind, marks in (("left out", self.left_out), ("confirmed", self.confirmed)):
            rows += [[kind, f"row {mark.line}", *mark.values] for mark in marks]
        rows += [] if self.infer_rules else [["find rules", "no"]]
        for kind, key in _PLAIN.items():
            if getattr(self, key) != getattr(TableSettings(), key):
                rows.append([kind, str(getattr(self, key))])
        return rows + [["option", name, text] for name, text in self.options.items()]

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]]) -> "TableSettings":
        if not rows or list(rows[0][:1]) != [SETTINGS_TITLE]:
            raise ValueError(f"These are not egoscope's settings, which begin with {SETTINGS_TITLE!r}.")
        if (version := re.search("version ([0-9]{1,9})", " ".join(rows[0]))) and int(version[1]) > VERSION:
            raise ValueError("The table's settings were written by a newer egoscope. Upgrade to open them.")
        settings = cls()
        for line, row in enumerate(rows[1:], start=2):
            try:
                settings = settings._with_line(*row, "", "") if any(row) else settings
            except ValueError as error:
                raise ValueError(f"Line {line} of the table's egoscope settings: {error}") from None
        return settings

    def _with_line(self, kind: str, name: str, words: str, *rest: str) -> "TableSettings":
        changes: dict[str, Any]
        match one_of(plain_name(kind), _KINDS, "setting"):
            case "goal":
                guessed = (*self.guessed, name) if "a guess" in rest else self.guessed
                changes = {"goals": self.goals | {name: read_goal_words(words)}, "guessed": guessed}
            case "column":
                changes = {"columns": self.columns | {name: words}} if words else {}
            case "constraint":
                changes = {"constraints": (*self.constraints, name)} if name else {}
            case "same in a batch":
                changes = {"same": (*self.same, name)}
            case "left out" | "confirmed" as which:
                key, values = which.replace(" ", "_"), tuple(filter(None, (words, *rest)))
                changes = {
                    key: (*getattr(self, key), RowMark(_whole(name.lower().removeprefix("row"), "The row"), values))
                }
            case "find rules":
                changes = {"infer_rules": one_of(name.lower(), ["yes", "no"], "answer") == "yes"}
            case "option":
                changes = {"options": self.options | {name: words}}
            case "seed":
                changes = {"seed": _whole(name, "The seed")}
            case "empty result":
                changes = {"empty": one_of(name, [PENDING, FAILED], "meaning of an empty result")}
            case other:
                changes = {_PLAIN[other]: name}
        return replace(self, **changes)

    def fitted_to(self, table: Table, notes: list[str]) -> "TableSettings":
        """In the table's spelling, and without what speaks of a column that it no longer has."""

        def found(name: str, what: str) -> str:
            # A unit that was added changes nothing, but a range in °C is none in kelvin.
            own = [one for one in table.names if plain_name(name) in (plain_name(one), without_unit(one))]
            if name not in table.names and len(own) != 1:
                notes.append(f"The table has no column {brief(name)} any more, so {what} no longer applies.")
                return ""
            return name if name in table.names else own[0]

        def holds(text: str) -> bool:
            try:
                return bool(read_constraints(table, [text]))
            except ValueError as error:
                notes.append(f"The constraint {brief(text)} no longer applies. {error}")
                return False

        goals = {own: goal for name, goal in self.goals.items() if (own := found(name, f"the goal to {goal.words} it"))}
        return replace(
            self,
            goals=goals,
            guessed=tuple(name for name in self.guessed if name in goals),
            columns={own: words for name, words in self.columns.items() if (own := found(name, brief(words)))},
            constraints=tuple(filter(holds, self.constraints)),
            same=tuple(own for name in self.same if (own := found(name, "keeping it the same in a batch"))),
        )

    def parsed_options(self) -> dict[str, Any]:
        known = get_algorithm(self.algorithm).options
        return {name: known[one_of(name, known, "option")].parse(text) for name, text in self.options.items()}

    def side_file(self) -> bytes:
        return new_file(self.rows(), "csv")

    def in_workbook(self, content: bytes) -> bytes:
        book = open_workbook(content)
        taken = [name.lower() for name in book.names]
        name = book.settings_sheet or (SETTINGS_TITLE if _SHEET in taken else _SHEET)
        return with_sheet(content, name, self.rows())


def settings_in(content: bytes) -> TableSettings | None:
    """Those of a workbook or a side file. None for any other file."""
    if is_workbook(content):
        book = open_workbook(content)
        if not book.settings_sheet:
            return None
        found = TableSettings.from_rows(book.rows(book.settings_sheet))
        return found if found.sheet in book.names else replace(found, sheet="")  # it was renamed, and will be found
    if SETTINGS_TITLE.encode() not in content[:80].replace(b"\0", b""):
        return None
    separator = re.search(rb"[,;\t]", content)
    rows = read_delimited(content, separator[0].decode() if separator else ",")[0]
    return TableSettings.from_rows([[re.sub("^'(?=[=+@-])", "", unguarded(cell)) for cell in row] for row in rows])


def side_path(path: str | os.PathLike[str]) -> str:
    return os.fspath(path) + SIDE_SUFFIX


def _whole(text: str, what: str) -> int:
    return integer(int(text) if text.strip().isdecimal() and len(text) < 25 else text, what, 0, 2**63 - 1)
