"""A stored campaign as a sheet: the user's own file, with all that was added and recorded on the page."""

from collections.abc import Callable, Iterable, Mapping

import msgspec

from ...core import Campaign
from ...core.storage.campaign import CampaignState, Cell
from ...core.support.checks import brief
from ...core.support.lazy import cached_property
from ...core.tables import Table
from ...core.tables.interpret.marks import RowMark, mark_of, marked_rows
from ...core.tables.interpret.states import PENDING, stated
from ...core.tables.write.editing import edited
from .cells import column_names, column_texts, plain_cell, result_cell


def read_table(content: bytes, state: CampaignState) -> Table:
    """A file, read as this campaign's own is."""
    return Table.read(content, state.settings.decimal, state.heading, state.settings.sheet)


def next_number(table: Table) -> int:
    """The line on which a new row would stand."""
    last = table.lines[-1] if table.lines else table.last_line
    return last + 1


def marked_numbers(table: Table, marks: Iterable[RowMark]) -> set[int]:
    """The numbers of the rows that these marks of the settings name."""
    return {table.lines[i] for i in marked_rows(table, sorted(marks, key=lambda mark: mark.line))}


class Sheet:
    """The table that a campaign's state stands for, and what egoscope understands of it.

    Both are worked out when they are first asked for. A row's number is its line in the sheet.

    Parameters
    ----------
    state : the campaign. It must not change afterwards.
    file : gives the content of a stored file from its digest
    """

    def __init__(self, state: CampaignState, file: Callable[[str], bytes]) -> None:
        self._state = state
        self._file = file
        self._texts: dict[int, list[str]] = {}

    @staticmethod
    def key(state: CampaignState) -> bytes:
        """Something that is equal for states that make the same sheet."""
        added = [row.cells for row in state.added]
        return msgspec.json.encode([state.file, state.candidates, state.settings, state.recorded, added])

    @cached_property
    def table(self) -> Table:
        """With the changes made. It raises ValueError if the file cannot be read, or cannot take them."""
        state = self._state
        original = read_table(self._file(state.file), state)
        names = column_names(original)

        def by_place(cells: Mapping[str, Cell]) -> dict[int, Cell]:
            return {names.index(name): value for name, value in cells.items()}

        changes = {i: by_place(state.recorded[n]) for i, n in enumerate(original.lines) if n in state.recorded}
        added = [by_place(row.cells | state.recorded.get(row.number, {})) for row in state.added]
        if not changes and not added:
            return original
        table = read_table(edited(original, changes, added, over_arrays=state.writes_over_arrays), state)
        if table.lines != original.lines + [row.number for row in state.added]:
            raise ValueError("With these changes the sheet's rows would no longer be told from its remarks.")
        return table

    @cached_property
    def _understanding(self) -> Campaign | str:
        """The campaign, or the reason why there is none."""
        settings = self._state.settings
        try:
            table = self.table
            if not settings.goals:
                raise ValueError("Choose a column to maximise or minimise, or give one a target.")
            candidates = self._state.candidates and self._file(self._state.candidates)
            # The page asks about a guessed goal itself, and works with it meanwhile.
            return Campaign(table, settings=settings.changed(guessed=()), candidates=candidates)
        except ValueError as error:
            return str(error)

    @property
    def fault(self) -> str:
        """Why the table cannot be understood under its settings. Empty if it can."""
        return self._understanding if isinstance(self._understanding, str) else ""

    @property
    def campaign(self) -> Campaign:
        """The table, understood. It raises ValueError with the `fault` if there is one."""
        if isinstance(self._understanding, str):
            raise ValueError(self._understanding)
        return self._understanding

    @property
    def content(self) -> bytes:
        """The file, with the changes made."""
        return self.table.source.content

    @cached_property
    def names(self) -> list[str]:
        return column_names(self.table)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {number: i for i, number in enumerate(self.table.lines)}

    def place(self, number: int) -> int:
        """Where among the table's rows the one with this number is."""
        if number not in self._places:
            raise ValueError(f"Row {number} is no longer in the campaign.")
        return self._places[number]

    def column(self, name: str) -> int:
        """Where among the table's columns the one with this name is."""
        if name not in self.names:
            raise ValueError(f"The campaign has no column {brief(name)}.")
        return self.names.index(name)

    def texts(self, j: int) -> list[str]:
        """Column `j` as the page shows it."""
        if j not in self._texts:
            self._texts[j] = column_texts(self.table, j)
        return self._texts[j]

    def text(self, number: int, name: str) -> str:
        """One cell as the page shows it."""
        return self.texts(self.column(name))[self.place(number)]

    def state_of(self, number: int) -> str:
        """Whether a row is done, pending, failed or left out."""
        return self.campaign.reading.states[self.place(number)]

    @cached_property
    def setting_columns(self) -> list[int]:
        """The columns that make up a design."""
        reading = self.campaign.reading
        return [j for j, name in enumerate(self.names) if name in reading.values or name in (reading.pool or ())]

    @cached_property
    def computed_columns(self) -> set[int]:
        """The columns whose formulas egoscope can work out. Nothing is typed in those."""
        return self.table.formulas.keys() - self.table.waiting

    @cached_property
    def result_columns(self) -> list[int]:
        """The columns in which results, their errors and their derivatives are typed."""
        reading = self.campaign.reading
        columns = {*reading.results, *reading.having("outcome"), *reading.having("error"), *reading.derivatives}
        return sorted(columns - self.computed_columns - set(self.setting_columns))

    def has_field(self, name: str) -> bool:
        """Whether the page has fields for the column with this name."""
        if name not in self.names:
            return False
        j = self.column(name)
        return j in self.setting_columns + self.result_columns and j not in self.computed_columns

    def cells_for(self, number: int, texts: Mapping[str, str]) -> dict[str, Cell]:
        """The cells that these texts stand for, by column, if they were typed in the row with this number."""
        cells: dict[str, Cell] = {}
        for name, text in texts.items():
            j = self.column(name)
            where = f"Row {number}, {name}"
            if j in self.setting_columns:
                cells[name] = plain_cell(self.table, j, text)
                continue
            cells[name], error = result_cell(self.table, j, text, where)
            if error is not None:
                cells[self._error_column(j, text, where)] = error
        return cells

    def changed_cells(self, number: int, texts: Mapping[str, str]) -> dict[str, Cell]:
        """As `cells_for`, for the texts that differ from what the row holds. A result ends a status of "running"."""
        changed = {name: text for name, text in texts.items() if text.strip() != self.text(number, name)}
        if not changed:
            return {}
        cells = self.cells_for(number, changed)
        status = self.campaign.reading.status
        has_result = any(self.column(name) in self.result_columns for name in cells)
        if has_result and status is not None and stated(self.table.rows[self.place(number)][status]) == PENDING:
            cells[self.names[status]] = None
        return cells

    def marks(self, numbers: Iterable[int], names: Iterable[str]) -> tuple[RowMark, ...]:
        """How the settings name these rows: by their values in the columns with these `names`."""
        columns = [self.column(name) for name in names]
        return tuple(mark_of(self.table, self.place(number), columns) for number in sorted(numbers))

    @property
    def identifying_names(self) -> list[str]:
        """The columns by which a row is recognised: its design and its results. If those are unknown, all."""
        if self.fault:
            return self.names
        return [self.names[j] for j in self.setting_columns + self.result_columns]

    def _error_column(self, j: int, text: str, where: str) -> str:
        reading = self.campaign.reading
        for k in reading.having("error"):
            if reading.roles[k].of == j:
                return self.names[k]
        raise ValueError(
            f"{where}: the table has no column for the error of {brief(text)}, such as '{self.names[j]} sem'."
        )
