"""Where a campaign's table comes from, and how it goes back there without harm."""

import os
import stat
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..grammar.goals import goal_name, split_goals
from ..grammar.names import read_constraint
from ..support import limits
from ..support.checks import brief, texts
from ..support.files import check_size, read_bytes, write_atomically
from .interpret.goals import read_objectives
from .read.table import Table
from .settings import TableSettings, settings_in, side_path
from .write.editing import new_file


class Origin:
    """A table as it was given: a path, bytes, an open file, a data frame, a list of rows or a `Table`."""

    def __init__(self, given: Any) -> None:
        self.path = Path(given) if isinstance(given, str | os.PathLike) else None
        if self.path:
            given = read_bytes(given)
        elif hasattr(given, "read") and not isinstance(given, Table):
            given = given.read(limits.FILE_BYTES + 1)
        self.given = given.encode() if isinstance(given, str) else given
        self._place = os.path.realpath(self.path) if self.path else ""
        self._on_disk = self.given

    def settings(self, chosen: Any) -> TableSettings:
        """`chosen` is None for the file's own, False for none, or other settings, or their file."""
        if isinstance(chosen, TableSettings) or chosen is False:
            return chosen or TableSettings()
        if chosen is None and self.path and os.path.isfile(side_path(self.path)):
            chosen = side_path(self.path)
        if isinstance(self.given, bytes):
            check_size(self.given)
        if chosen is None:
            return (isinstance(self.given, bytes) and settings_in(self.given)) or TableSettings()
        if found := settings_in(chosen if isinstance(chosen, bytes) else read_bytes(chosen)):
            return found
        raise ValueError(f"{brief(chosen)} does not hold egoscope's settings.")

    def table(self, objectives: Sequence[str], decimal: str, sheet: str) -> Table:
        """The header is found by the first objective, whose "max" may be a direction or a part of its name."""
        table = Table.of(self.given, decimal, goal_name(split_goals(objectives[0])[0]) if objectives else "", sheet)
        try:
            read_objectives(table, objectives[:1], False, [])
        except ValueError:
            return Table.of(table.source.content if table.source.sheet else table, decimal, objectives[0], sheet)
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
        """With its `side` file, if it needs one."""
        is_own = os.path.realpath(path) == self._place
        for one in [path, side_path(path)] if side else [path]:
            require_writable(one)
        write_atomically(path, content, partial(self._require_unchanged, path) if is_own else bool)
        self._on_disk = content if is_own else self._on_disk
        if side:
            write_atomically(side_path(path), side)

    def _require_unchanged(self, path: str | os.PathLike[str]) -> None:
        if os.path.exists(path) and read_bytes(path) != self._on_disk:
            raise ValueError(
                f"{path} has changed since it was read, so nothing was written to it. Ask again, to use what is new."
            )


def require_writable(path: str | os.PathLike[str]) -> None:
    """Replacing a file needs only the right to its folder, so the system would not object."""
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
