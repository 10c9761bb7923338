"""Where campaigns are kept: one SQLite file in the user's data folder. docs/files.md describes it."""

import hashlib
import json
import os
import secrets
import sqlite3
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

VERSION = 1
FOLDER_VARIABLE = "EGOSCOPE_DATA"
UNDO_STEPS = 200
_TABLES = (
    "CREATE TABLE campaigns (key TEXT PRIMARY KEY, page TEXT, title TEXT, browser TEXT, changed REAL,"
    " revision INTEGER, head INTEGER)",
    "CREATE TABLE versions (key TEXT, number INTEGER, label TEXT, state BLOB, PRIMARY KEY (key, number))",
    "CREATE TABLE files (key TEXT, digest TEXT, content BLOB, PRIMARY KEY (key, digest))",
)
_SIZE = (
    "SELECT total(length({0})) FROM {1} JOIN campaigns USING (key) WHERE ? IN (browser, '*')"  # of one browser, or all
)
State = dict[str, Any]  # plain JSON. Under "files" it names the digests of the files that it needs


class Quota(NamedTuple):
    """For a server that is open to others."""

    campaigns: int = 50  # of one browser
    megabytes: int = 100
    all_megabytes: int = 2000

    def __str__(self) -> str:
        return f"This server keeps up to {self.campaigns} campaigns and {self.megabytes} MB for each browser."


class NotStored(ValueError):
    """The disk or the quota did not allow it."""


class Outdated(Exception):
    """Another tab has changed or deleted the campaign since it was loaded."""


class Stored(NamedTuple):
    """`revision` goes up with every change, an undo too. `undo` and `redo` name what those would do, if anything."""

    page: str
    title: str
    revision: int
    state: State
    undo: str = ""
    redo: str = ""


class Listed(NamedTuple):
    key: str
    page: str
    title: str
    changed: float


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Store:
    """With a `quota` the server is open to others, and each browser is shown only its own campaigns.

    Every call is one transaction on a connection of its own, so threads and processes can share the file.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None, quota: Quota | None = None) -> None:
        from platformdirs import user_data_path

        self.folder = Path(folder or os.environ.get(FOLDER_VARIABLE) or user_data_path("egoscope", appauthor=False))
        self.path, self.quota = self.folder.absolute() / "campaigns.sqlite", quota

    def create(self, new: Stored, browser: str, files: Mapping[str, bytes]) -> str:
        """Returns its key, which nobody can guess."""
        key = secrets.token_urlsafe(16)
        with self._writing() as db:
            db.execute("INSERT INTO campaigns VALUES (?, ?, ?, ?, ?, 1, 1)", (key, *new[:2], browser, time.time()))
            self._add_version(db, key, 1, "", new.state, files)
            (count,) = db.execute("SELECT count(*) FROM campaigns WHERE browser = ?", (browser,)).fetchone()
            if self.quota and count > self.quota.campaigns:
                raise NotStored(f"{self.quota} Delete one that you no longer need.")
        return key

    def commit(
        self, key: str, revision: int, state: State, label: str, files: Mapping[str, bytes], amend: bool
    ) -> None:
        """On top of this `revision` only. To `amend` is to replace the last change, if that has the same label."""
        with self._writing() as db:
            head = self._claim(db, key, revision)
            labels = dict(db.execute("SELECT number, label FROM versions WHERE key = ? AND number >= ?", (key, head)))
            number = head if amend and labels == {head: label} else head + 1
            db.execute(
                "DELETE FROM versions WHERE key = ? AND number NOT BETWEEN ? AND ?",
                (key, number - UNDO_STEPS, number - 1),
            )
            db.execute("UPDATE campaigns SET head = ? WHERE key = ?", (number, key))
            self._add_version(db, key, number, label, state, files)

    def move(self, key: str, revision: int, steps: int) -> None:
        """Undo with -1, and redo with 1."""
        with self._writing() as db:
            number = self._claim(db, key, revision) + steps
            if db.execute("SELECT 1 FROM versions WHERE key = ? AND number = ?", (key, number)).fetchone():
                db.execute("UPDATE campaigns SET head = ? WHERE key = ?", (number, key))

    def rename(self, key: str, title: str) -> None:
        with self._writing() as db:
            db.execute("UPDATE campaigns SET title = ?, revision = revision + 1 WHERE key = ?", (title, key))

    def delete(self, key: str) -> None:
        with self._writing() as db:
            for table in ("campaigns", "versions", "files"):
                db.execute(f"DELETE FROM {table} WHERE key = ?", (key,))

    def load(self, key: str) -> Stored | None:
        found = self._read(
            "SELECT number - head, page, title, revision, label, CASE WHEN number = head THEN state END"
            " FROM campaigns JOIN versions USING (key) WHERE key = ? AND number BETWEEN head - 1 AND head + 1",
            key,
        )
        if not (near := {row[0]: row[1:] for row in found}):
            return None
        page, title, revision, label, state = near[0]
        undo, redo = label if -1 in near else "", near[1][3] if 1 in near else ""
        return Stored(page, title, revision, json.loads(zlib.decompress(state)), undo, redo)

    def revision(self, key: str) -> int | None:
        return next((row[0] for row in self._read("SELECT revision FROM campaigns WHERE key = ?", key)), None)

    def file(self, key: str, name: str) -> bytes:
        for (content,) in self._read("SELECT content FROM files WHERE key = ? AND digest = ?", key, name):
            return bytes(content)
        raise ValueError("This campaign has been deleted.")

    def listed(self, browser: str) -> list[Listed]:
        """The latest first."""
        query = "SELECT key, page, title, changed FROM campaigns WHERE ? OR browser = ? ORDER BY changed DESC"
        return [Listed(*row) for row in self._read(query, self.quota is None, browser or None)]

    @staticmethod
    def _claim(db: sqlite3.Connection, key: str, revision: int) -> int:
        found = db.execute("SELECT head FROM campaigns WHERE key = ? AND revision = ?", (key, revision)).fetchone()
        if not found:
            raise Outdated
        db.execute("UPDATE campaigns SET revision = revision + 1, changed = ? WHERE key = ?", (time.time(), key))
        return int(found[0])

    def _add_version(
        self, db: sqlite3.Connection, key: str, number: int, label: str, state: State, files: Mapping[str, bytes]
    ) -> None:
        packed = zlib.compress(json.dumps(state, allow_nan=False).encode(), 1)
        db.execute("INSERT INTO versions VALUES (?, ?, ?, ?)", (key, number, label, packed))
        held = {name for (name,) in db.execute("SELECT digest FROM files WHERE key = ?", (key,))}
        for name in set(state.get("files", {}).values()) - held:
            db.execute("INSERT INTO files VALUES (?, ?, ?)", (key, name, files[name]))
        if self.quota:
            (browser,) = db.execute("SELECT browser FROM campaigns WHERE key = ?", (key,)).fetchone()
            if self._megabytes(db, browser) > self.quota.megabytes:
                raise NotStored(f"{self.quota} Delete one that you no longer need.")
            if self._megabytes(db, "*") > self.quota.all_megabytes:
                raise NotStored("This server has no room left for campaigns.")

    @staticmethod
    def _megabytes(db: sqlite3.Connection, browser: str) -> float:
        parts = ("state", "versions"), ("content", "files")
        return sum(db.execute(_SIZE.format(*part), (browser,)).fetchone()[0] for part in parts) / 1e6

    def _read(self, query: str, *values: Any) -> list[Any]:
        """Reading makes no file."""
        if not os.path.exists(self.path):
            return []
        with self._connected("read") as db:
            return db.execute(query, values).fetchall() if self._version(db) else []

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._connected("written") as db:
            db.execute("BEGIN IMMEDIATE")
            if not self._version(db):
                for statement in (*_TABLES, f"PRAGMA user_version = {VERSION}"):
                    db.execute(statement)
            yield db
            db.execute("COMMIT")

    @contextmanager
    def _connected(self, action: str) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=10, isolation_level=None)) as db:
                yield db
        except (OSError, sqlite3.Error) as error:
            place = "The server's data folder" if self.quota else f"The data folder {self.folder}"
            raise NotStored(f"{place} cannot be {action}: {getattr(error, 'strerror', None) or error}.") from None

    @staticmethod
    def _version(db: sqlite3.Connection) -> int:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise NotStored("The stored campaigns are those of a newer egoscope. Upgrade, or choose another --data.")
        return int(version)
