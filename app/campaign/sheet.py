"""A stored campaign as a sheet: the user's own file, and what was added to it on the page.

The state holds:

name, files
    The file's name, and the digests of the "table" and of any "candidates".
settings
    As the file would carry them.
added
    New rows, each with an `id`, its `cells` by column, and `why`. One that is only `offered` may still be replaced.
typed, entered, cells
    By row and column: the texts that are not recorded yet, those that are, and the values that these gave.
heading
    A column's name, by which the header is found.
notes, remarks
    What came with the last suggestion, and with the file.
"""

import json
from collections.abc import Callable
from typing import Any

from ...core import Campaign
from ...core.tables import Table
from ...core.tables.csv_text import unguarded
from ...core.tables.interpret.measured import numbers_of
from ...core.tables.settings import TableSettings
from ...core.tables.write.editing import edited
from ..ui.store import State


class CampaignTable:
    """`ids` name the rows of `table`, and stay as other rows come and go.

    If it cannot be understood under its settings, `campaign` is None and `fault` says why.
    """

    def __init__(self, state: State, file: Callable[[str], bytes]) -> None:
        self.settings = own = TableSettings.from_rows(state["settings"])
        self.content = file(state["files"]["table"])
        self.table: Table | None = None
        self.campaign: Campaign | None = None
        self.ids: list[str] = []
        self.fault = ""
        try:
            self.table = table = self._read(state)
            self.ids = [f"{state['files']['table'][:8]}:{line}" for line in table.lines]
            changes = {i: _by_column(state["cells"][key]) for i, key in enumerate(self.ids) if key in state["cells"]}
            added = [_by_column(row["cells"] | state["cells"].get(row["id"], {})) for row in state["added"]]
            if changes or added:
                self.content = edited(table, changes, added)
                self.ids += [row["id"] for row in state["added"]]
                self.table = self._read(state)
                last = table.lines[-1] if table.lines else table.last_line
                if self.table.lines != [*table.lines, *range(last + 1, last + 1 + len(added))]:
                    raise ValueError("With these changes the sheet's rows would no longer be told from its remarks.")
            if not own.goals:
                raise ValueError("Choose a column to maximise or minimise, or give one a target.")
            candidates = file(state["files"]["candidates"]) if "candidates" in state["files"] else None
            goals = [goal.text(name) for name, goal in own.goals.items()] if own.guessed else None
            self.campaign = Campaign(self.table, goals, settings=own, candidates=candidates)
        except ValueError as error:
            self.fault = str(error)

    @staticmethod
    def key(state: State) -> str:
        """Equal for states that make the same sheet."""
        return json.dumps([state["files"], state["settings"], state["cells"], [row["id"] for row in state["added"]]])

    def understood(self) -> Campaign:
        if self.campaign is None:
            raise ValueError(self.fault)
        return self.campaign

    def row(self, key: str) -> int:
        if key not in self.ids:
            raise ValueError("That row is no longer in the campaign.")
        return self.ids.index(key)

    @property
    def fields(self) -> list[int]:
        """The columns in which results are typed."""
        reading = self.understood().reading
        columns = {*reading.results, *reading.having("outcome"), *reading.having("error")}
        return sorted(columns - reading.table.formulas.keys())

    def texts(self, j: int) -> list[str]:
        """A column as the page shows it."""
        table = self.understood().reading.table
        texts = []
        for cell, value in zip(table.cells(j), numbers_of(table, j).tolist(), strict=True):
            is_stored = table.source.sheet and value == value
            texts.append(table.shown(j, float(f"{value:.12g}")) if is_stored else unguarded(cell))
        return texts

    def _read(self, state: State) -> Table:
        """The header is found by a name that does not change, so that the rows keep their places."""
        return Table.read(self.content, self.settings.decimal, state["heading"], self.settings.sheet)


def _by_column(cells: dict[str, Any]) -> dict[int, Any]:
    return {int(j): value for j, value in cells.items()}
