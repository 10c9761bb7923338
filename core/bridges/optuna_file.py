"""Optuna's SQLite and journal files, read while another process may be writing them."""

import codecs
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from ..runs.run import Run
from ..support import limits
from ..support.checks import one_of
from .following import GrowingFile, beginning_of
from .optuna_study import read_optuna

_SQLITE = b"SQLite format 3\0"


def is_study_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file is an SQLite database or a journal of Optuna's. That goes by how it begins, whatever its name."""
    beginning = beginning_of(path)
    is_journal = beginning.removeprefix(codecs.BOM_UTF8).replace(b" ", b"").startswith(b'{"op_code"')
    return is_journal or beginning.startswith(_SQLITE)


def read_only_uri(path: Path) -> str:
    """The address by which SQLite opens a file without writing to it."""
    location = path.as_uri().removeprefix("file://")
    if not location.startswith("/"):  # a Windows share begins with its host's name, which SQLite refuses in that place
        location = f"//{location}"
    return f"file://{location}?mode=ro"


class StudyFile(GrowingFile):
    """One study of a file: that of this `name`, or else the newest. The file is never written or unpickled."""

    def __init__(self, path: str | os.PathLike[str], name: str | None = None) -> None:
        self.name = name
        self.names: list[str] = []
        super().__init__(path)

    def _read(self) -> Run:
        try:
            import optuna
        except ImportError:
            raise ValueError(f"{self.path.name} is Optuna's. To open it: pip install optuna") from None
        with closing(sqlite3.connect(":memory:", check_same_thread=False)) as copy:
            try:
                study = self._load_study(optuna, copy)
            except Exception as error:  # a damaged file can trip Optuna, SQLAlchemy or SQLite in any way
                first_line = str(error).partition("\n")[0][:300]
                cause = f"{type(error).__name__}: {first_line}"
                raise ValueError(f"{self.path.name} cannot be read as Optuna's: {cause}") from None
            if not self.names:
                raise ValueError(f"{self.path.name} holds no study.")
            self.name = one_of(self.name or self.names[-1], self.names, "study")
            return read_optuna(study, with_sampler=False)

    def _load_study(self, optuna: Any, copy: sqlite3.Connection) -> Any:
        """The study, or None if the file has none of that name."""
        storage = self._storage(optuna, copy)
        self.names = optuna.get_all_study_names(storage)
        if not self.names or (self.name and self.name not in self.names):
            return None
        study = optuna.load_study(study_name=self.name or self.names[-1], storage=storage)
        study.get_trials(deepcopy=False)  # so that any damage to them shows here
        return study

    def _storage(self, optuna: Any, copy: sqlite3.Connection) -> Any:
        if self.path.stat().st_size > limits.LARGE_FILE_BYTES:
            raise OSError(f"it is larger than {limits.LARGE_FILE_BYTES // 10**6} MB")
        if not beginning_of(self.path).startswith(_SQLITE):
            return optuna.storages.JournalStorage(optuna.storages.journal.JournalFileBackend(str(self.path)))
        from sqlalchemy.pool import StaticPool

        # Optuna writes to any database that it opens, so it is given a copy in memory.
        with closing(sqlite3.connect(read_only_uri(self.path), uri=True)) as original:
            original.execute("SELECT 1 FROM studies LIMIT 1")  # waits for a writer, but not for ever as backup would
            original.backup(copy)
        return optuna.storages.RDBStorage("sqlite://", {"creator": lambda: copy, "poolclass": StaticPool})
