"""Where a campaign's table comes from, and how it goes back there without harm."""

import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..grammar.goals import goal_name, split_goals
from ..grammar.names import read_constraint
from ..storage.table_settings import TableSettings
from ..support import limits
from ..support.checks import brief, texts
from ..support.files import check_size, read_bytes, write_atomically
from .interpret.goals import read_objectives
from .interpret.marks import marked_rows
from .read.file_kinds import is_workbook
from .read.table import Table
from .settings import SIDE_SUFFIX, settings_in, side_path
from .write.editing import new_file

_MOST_SIDE_FILES = 20  # that are looked through for a table that has none


class TableOrigin:
    """A table as it was given: a path, bytes, an open file, a data frame, a list of rows or a `Table`."""

    def __init__(self, given: Any) -> None:
        self.path = Path(given) if isinstance(given, str | os.PathLike) else None
        if self.path:
            given = read_bytes(given)
        elif hasattr(given, "read") and not isinstance(given, Table):
            given = given.read(limits.FILE_BYTES + 1)
        self.given = given.encode() if isinstance(given, str) else given
        self.notes: list[str] = []  # on where its settings were found
        self.missing_side_file = ""  # its name, if one was looked for in vain
        self._real_path = os.path.realpath(self.path) if self.path else ""
        self._on_disk = self.given

    def settings(self, chosen: Any) -> TableSettings:
        """The table's settings. `chosen` is None for its own, False for none, or other settings or their file."""
        if isinstance(chosen, TableSettings):
            return chosen
        if chosen is False:
            return TableSettings()
        if isinstance(self.given, bytes):
            check_size(self.given)
        if chosen is None and self.path and os.path.isfile(side_path(self.path)):
            chosen = side_path(self.path)
        if chosen is None:
            return self._own_settings() or TableSettings()
        found = settings_in(chosen if isinstance(chosen, bytes) else read_bytes(chosen))
        if found is None:
            raise ValueError(f"{brief(chosen)} does not hold egoscope's settings.")
        return found

    def _own_settings(self) -> TableSettings | None:
        """Those inside a workbook; or, for a file that has none, those of the sheet that it is a copy of."""
        if not isinstance(self.given, bytes):
            return None
        found = settings_in(self.given)
        if found is not None or self.path is None:
            return found
        if relative := self._side_file_of_original(self.path.parent):
            self.notes.append(
                f"The settings in {relative.name} apply, as this table has the row that was last suggested with them. "
                "To read it afresh, say --no-settings."
            )
            return settings_in(read_bytes(relative))
        if not is_workbook(self.given):
            self.missing_side_file = side_path(self.path.name)
        return None

    def _side_file_of_original(self, folder: Path) -> Path | None:
        """A side file in the folder whose columns and last suggested row this table has: that of the latest round."""
        newest_first = sorted(folder.glob(f"*{SIDE_SUFFIX}"), key=lambda path: path.lstat().st_mtime, reverse=True)
        rounds = {}
        for path in newest_first[:_MOST_SIDE_FILES]:
            with suppress(ValueError, OSError):  # then it belongs to another table
                settings = settings_in(read_bytes(path)) if path.is_file() else None
                if settings and settings.last_suggested:
                    table = self.table(list(settings.goals), settings.decimal, "")
                    has_columns = {*settings.goals, *settings.columns} <= set(table.names)
                    if has_columns and marked_rows(table, settings.last_suggested):
                        rounds[path] = settings.last_suggested[0].line
        return max(rounds, key=rounds.__getitem__, default=None)

    def table(self, objectives: Sequence[str], decimal: str, sheet: str) -> Table:
        """The table, whose header is found by the first objective. Its "max" may be a direction or part of a name."""
        expected = goal_name(split_goals(objectives[0])[0]) if objectives else ""
        table = Table.of(self.given, decimal, expected, sheet)
        try:
            read_objectives(table, objectives[:1], False, [])
        except ValueError:
            if table.source.sheet:
                return Table.of(table.source.content, decimal, objectives[0], sheet)
        return table

    def beside(self, name: str) -> Path:
        """The candidates that its settings name. A file that came from somebody else must not reach other folders."""
        path = self.path and self.path.parent / Path(name).name
        if not (path and path.is_file()):
            raise ValueError(
                f"This campaign chooses among the rows of {brief(name)}. Put that file beside the table, or give it "
                "again (--candidates), or delete that line of the settings."
            )
        return path

    def write(self, path: str | os.PathLike[str], content: bytes, side: bytes | None) -> None:
        """Save `content`, and beside it the `side` file if it needs one."""
        require_writable(path)
        if side:
            require_writable(side_path(path))
        if os.path.realpath(path) == self._real_path:
            write_atomically(path, content, partial(self._require_unchanged, path))
            self._on_disk = content
        else:
            write_atomically(path, content)
        if side:
            write_atomically(side_path(path), side)

    def _require_unchanged(self, path: str | os.PathLike[str]) -> None:
        if os.path.exists(path) and read_bytes(path) != self._on_disk:
            raise ValueError(
                f"{path} has changed since it was read, so nothing was written to it. Ask again, to use what is new."
            )


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a read-only file. Replacing it needs only the right to its folder, so the system would not object."""
    may_write = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    if os.path.isfile(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & may_write):
        raise ValueError(f"{path} is read-only, so nothing was written. Write to another file, or make it writable.")


def empty_table(objectives: Sequence[str], constraints: Any, columns: Any, bounds: Any) -> Table:
    """A header of the stated columns, then the objectives, then the outcomes that the constraints name."""
    stated = texts(columns or (), "columns") + texts(bounds or (), "bounds")
    if not stated:
        raise ValueError("Without a table, state the variables, as in 'temperature: 60 to 120 step 5'.")
    if not objectives:
        raise ValueError("Name the result that you will measure, as in 'max yield'.")
    names = [*stated, *(goal_name(goal) for text in objectives for goal in split_goals(text))]
    notes: list[str] = []
    for text in texts(constraints, "constraints"):
        names += read_constraint(text, names, notes)[1]
    table = Table.read(new_file([list(dict.fromkeys(names))], "csv"), expected=names[len(stated)])
    return replace(table, notes=tuple(notes))
