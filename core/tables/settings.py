"""How a table's settings travel with its file: on a workbook's own sheet, or in a side file beside a text file."""

import os
import re
from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec

from ..algorithms import get_algorithm
from ..grammar.goals import TARGET, Goal
from ..grammar.meanings import describe, read_meaning
from ..grammar.names import plain_name, without_unit
from ..storage.migrations import read_table_settings
from ..storage.table_settings import TITLE, ColumnRelation, Mixture, Question, TableSettings
from ..support.checks import brief, one_of
from .csv_text import unguarded
from .interpret.goals import read_constraints
from .interpret.percents import AmbiguousPercent, as_percents, in_percents
from .read.delimited import read_delimited
from .read.file_kinds import is_workbook
from .read.table import Table
from .read.workbooks import open_workbook
from .write.editing import new_file
from .write.workbooks import with_sheet

SIDE_SUFFIX = ".egoscope"
_SHEET = "egoscope"
T = TypeVar("T")


def side_path(path: str | os.PathLike[str]) -> str:
    """Where the settings of a text file are kept."""
    return os.fspath(path) + SIDE_SUFFIX


def side_file(settings: TableSettings) -> bytes:
    """The content of a side file."""
    return new_file(settings.rows(), "csv")


def in_workbook(settings: TableSettings, content: bytes) -> bytes:
    """The workbook `content`, with these settings on a sheet of their own."""
    book = open_workbook(content)
    is_taken = _SHEET in (name.lower() for name in book.names)
    name = book.settings_sheet or (TITLE if is_taken else _SHEET)
    return with_sheet(content, name, settings.rows())


def settings_in(content: bytes) -> TableSettings | None:
    """The settings that a workbook or a side file holds. None for any other file."""
    if is_workbook(content):
        book = open_workbook(content)
        if not book.settings_sheet:
            return None
        settings = read_table_settings(book.rows(book.settings_sheet))
        was_renamed = settings.sheet not in book.names
        return settings.changed(sheet="") if was_renamed else settings
    if TITLE.encode() not in content[:80].replace(b"\0", b""):
        return None
    separator = re.search(rb"[,;\t]", content)  # a spreadsheet program may have saved it with another
    rows = read_delimited(content, separator[0].decode() if separator else ",")[0]
    return read_table_settings([list(map(_as_typed, row)) for row in rows])


def _as_typed(cell: str) -> str:
    return re.sub("^'(?=[=+@-])", "", unguarded(cell))


def parsed_options(settings: TableSettings) -> dict[str, Any]:
    """The algorithm's options, from their texts."""
    known = get_algorithm(settings.algorithm).options
    return {name: known[one_of(name, known, "option")].parse(text) for name, text in settings.options.items()}


def fitted_to(settings: TableSettings, table: Table, notes: list[str]) -> TableSettings:
    """The settings in the table's spelling, and without what speaks of a column that it no longer has.

    `notes` is told of whatever the user had stated and is dropped.
    """
    spelt = {name: _own_name(table, name) for name in [*settings.goals, *settings.columns, *settings.same]}
    stated = {name: f"the goal to {goal.words} it" for name, goal in settings.goals.items()}
    stated |= {name: brief(words) for name, words in settings.columns.items() if name not in settings.proposed}
    for name, what in [*stated.items(), *((name, "keeping it the same in a batch") for name in settings.same)]:
        if not spelt[name]:
            notes.append(f"The table has no column {brief(name)} any more, so {what} no longer applies.")

    def respelt(by_name: Mapping[str, T]) -> dict[str, T]:
        return {spelt[name]: value for name, value in by_name.items() if spelt.get(name)}

    def respelt_all(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(_own_name(table, name) or name for name in names)

    relations: dict[str, ColumnRelation] = {}
    for name, relation in respelt(settings.relations).items():
        if all(_own_name(table, parent) for parent in relation.parents):
            relations[name] = msgspec.structs.replace(relation, parents=respelt_all(relation.parents))
    mixtures: list[Mixture] = []
    for mixture in settings.mixtures or ():
        mixtures.append(msgspec.structs.replace(mixture, names=respelt_all(mixture.names)))
    questions: dict[str, Question] = respelt({question.column: question for question in settings.questions})
    fitted = settings.changed(
        goals=respelt(settings.goals),
        guessed=tuple(spelt[name] for name in settings.guessed if spelt.get(name)),
        columns=respelt(settings.columns),
        proposed=respelt(settings.proposed),
        questions=tuple(Question(name, question.why, question.answers) for name, question in questions.items()),
        mixtures=None if settings.mixtures is None else tuple(mixtures),
        relations=relations,
        constraints=_constraints_that_apply(settings, table, notes),
        same=tuple(spelt[name] for name in settings.same if spelt[name]),
    )
    return _with_percents(fitted, table) if settings.percent_columns == "fractions" else fitted


def _own_name(table: Table, name: str) -> str:
    """The table's name for this column, or "". A unit that was added changes nothing, but °C is not kelvin."""
    if name in table.names:
        return name
    alike = [own for own in table.names if plain_name(name) in (plain_name(own), without_unit(own))]
    return alike[0] if len(alike) == 1 else ""


def _constraints_that_apply(settings: TableSettings, table: Table, notes: list[str]) -> tuple[str, ...]:
    kept = []
    for text in settings.constraints:
        try:
            (constraint,) = read_constraints(table, [text], settings.percent_columns == "fractions")
            kept.append(constraint.words)
        except AmbiguousPercent:
            raise
        except ValueError as error:
            notes.append(f"The constraint {brief(text)} no longer applies. {error}")
    return tuple(kept)


def _with_percents(settings: TableSettings, table: Table) -> TableSettings:
    """The targets and ranges of percent columns, from fractions to percents."""
    goals = dict(settings.goals)
    columns = dict(settings.columns)
    for name in (table.names[j] for j in table.percent):
        if name in goals and goals[name].direction == TARGET:
            goals[name] = Goal(TARGET, as_percents(goals[name].value))
        meaning = read_meaning(name, columns.get(name, "variable"))
        if meaning.ends or (meaning.levels and not meaning.doubt):
            columns[name] = in_percents(describe(meaning.built(), exact=True))
    return settings.changed(goals=goals, columns=columns, percent_columns="percents")
