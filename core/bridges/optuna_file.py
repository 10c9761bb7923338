"""Optuna's SQLite and journal files, read while another process may be writing them."""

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
    """By how it begins, whatever its name."""
    start = beginning_of(path)
    return start.startswith(_SQLITE) or start.removeprefix(b"\xef\xbb\xbf").replace(b" ", b"").startswith(b'{"op_code"')


def read_only_uri(path: Path) -> str:
    """SQLite refuses a host's name in its usual place, where a file on a Windows share has one."""
    rest = path.as_uri().removeprefix("file://")
    return f"file://{'' if rest.startswith('/') else '//'}{rest}?mode=ro"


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
                if self.path.stat().st_size > limits.LARGE_FILE_BYTES:
                    raise OSError(f"it is larger than {limits.LARGE_FILE_BYTES // 10**6} MB")
                storage = self._storage(optuna, copy)
                self.names = optuna.get_all_study_names(storage)
                name = self.name or "".join(self.names[-1:])
                study = optuna.load_study(study_name=name, storage=storage) if name in self.names else None
                if study:
                    study.get_trials(deepcopy=False)
            except Exception as error:  # a damaged file can trip Optuna, SQLAlchemy or SQLite in any way
                cause = str(error).partition("\n")[0][:300]
                raise ValueError(
                    f"{self.path.name} cannot be read as Optuna's: {type(error).__name__}: {cause}"
                ) from None
            if not self.names:
                raise ValueError(f"{self.path.name} holds no study.")
            self.name = one_of(name, self.names, "study")
            return read_optuna(study, with_sampler=False)

    def _storage(self, optuna: Any, copy: sqlite3.Connection) -> Any:
        with self.path.open("rb") as file:
            is_database = file.read(len(_SQLITE)) == _SQLITE
        if not is_database:
            return optuna.storages.JournalStorage(optuna.storages.journal.JournalFileBackend(str(self.path)))
        from sqlalchemy.pool import StaticPool

        # Optuna writes to any database that it opens, so it is given a copy in memory.
        with closing(sqlite3.connect(read_only_uri(self.path), uri=True)) as original:
            original.execute("SELECT 1 FROM studies LIMIT 1")  # waits for a writer, but not for ever as backup would
            original.backup(copy)
        return optuna.storages.RDBStorage("sqlite://", {"creator": lambda: copy, "poolclass": StaticPool})
