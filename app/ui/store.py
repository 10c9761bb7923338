"""Where campaigns are kept: one SQLite file in the user's data folder. docs/formats/store.md describes it."""

import hashlib
import json
import math
import os
import re
import secrets
import sqlite3
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

VERSION = 2
FOLDER_VARIABLE = "EGOSCOPE_DATA"
UNDO_STEPS = 200
_FILE_NAME = "campaigns.sqlite"  # SQLite's own side files begin with this name too
_PRIVATE_FOLDER = 0o700
_PRIVATE_FILE = 0o600
_LOCK_SECONDS = 10  # how long to wait for another process that is writing
_SHARE_DROPPED = 0.25  # of the steps of undo, at a time, when a quota is full
_DIGEST = re.compile(rb'"([0-9a-f]{64})"')
_TABLES = (
    "CREATE TABLE campaigns (key TEXT PRIMARY KEY, page TEXT, title TEXT, browser TEXT, changed REAL,"
    " revision INTEGER, head INTEGER)",
    "CREATE TABLE versions (key TEXT, number INTEGER, label TEXT, state BLOB, PRIMARY KEY (key, number))",
    "CREATE TABLE files (key TEXT, digest TEXT, content BLOB, PRIMARY KEY (key, digest))",
)

State = dict[str, Any]  # plain JSON, whose form each page declares for itself


class Quota(NamedTuple):
    """How much a server that is open to others keeps: for one browser, and in `all_megabytes` for all together."""

    campaigns: int = 50
    megabytes: int = 100
    all_megabytes: int = 2000

    def __str__(self) -> str:
        return f"This server keeps up to {self.campaigns} campaigns and {self.megabytes} MB for each browser."


class NotStored(ValueError):
    """The disk or the quota did not allow it."""


class DamagedFile(ValueError):
    """A stored file is no longer what was stored."""


class Outdated(Exception):
    """Another tab has changed or deleted the campaign since it was loaded."""


class CurrentVersion(NamedTuple):
    """A campaign as it is now.

    Attributes
    ----------
    page : the page that it belongs to
    title : its name, which the user may change
    revision : a count that goes up with every change, an undo too
    state : all that the page has stored of it
    undo, redo : the labels of the changes that Undo and Redo would act on, if there are any
    is_fallback : whether the latest version is damaged on the disk, so that `state` is the last whole one
    """

    page: str
    title: str
    revision: int
    state: State
    undo: str = ""
    redo: str = ""
    is_fallback: bool = False


class Listed(NamedTuple):
    """A line in the list of campaigns. `changed` is in seconds since 1970."""

    key: str
    page: str
    title: str
    changed: float


def digest(content: bytes) -> str:
    """The name under which a file with this content is stored."""
    return hashlib.sha256(content).hexdigest()


def _digests_in(text: bytes) -> set[str]:
    """A state names its files by their digests, so these are the files that it needs, whichever page it is of."""
    return {found.decode() for found in _DIGEST.findall(text)}


class Store:
    """The stored campaigns, each with its steps of undo and its files. Only their owner's account can read them.

    Every call is one transaction on a connection of its own, so threads and processes can share the file. With
    SQLite's write-ahead log, nobody who reads it, not even another program, holds up somebody who writes.

    Parameters
    ----------
    folder : by default that of the variable EGOSCOPE_DATA, or else the user's data folder
    quota : for a server that is open to others. Each browser is then shown only its own campaigns.
    """

    def __init__(self, folder: str | os.PathLike[str] | None = None, quota: Quota | None = None) -> None:
        from platformdirs import user_data_path

        self.folder = Path(folder or os.environ.get(FOLDER_VARIABLE) or user_data_path("egoscope", appauthor=False))
        self.path = self.folder.absolute() / _FILE_NAME
        self.quota = quota

    def create(self, new: CurrentVersion, browser: str, files: Mapping[str, bytes]) -> str:
        """Store a new campaign with its `files`, by digest. Returns its key, which nobody can guess."""
        key = secrets.token_urlsafe(16)
        with self._writing() as db:
            db.execute(
                "INSERT INTO campaigns VALUES (?, ?, ?, ?, ?, 1, 1)", (key, new.page, new.title, browser, time.time())
            )
            self._add_version(db, key, 1, "", new.state, files)
            (count,) = db.execute("SELECT count(*) FROM campaigns WHERE browser = ?", (browser,)).fetchone()
            if self.quota and count > self.quota.campaigns:
                raise NotStored(f"{self.quota} Delete one that you no longer need.")
        return key

    def commit(
        self,
        key: str,
        revision: int,
        state: State,
        label: str,
        files: Mapping[str, bytes],
        *,
        amend: bool = False,
        undo_steps: int = UNDO_STEPS,
    ) -> None:
        """Store a change to this `revision`, or raise `Outdated`. What could have been redone is forgotten.

        To `amend` is to replace the last change if that has the same label, so that a typed word is one step of undo.
        `undo_steps` is the number of earlier versions that are kept.
        """
        with self._writing() as db:
            head = self._claim(db, key, revision)
            labels = dict(db.execute("SELECT number, label FROM versions WHERE key = ? AND number >= ?", (key, head)))
            number = head if amend and labels == {head: label} else head + 1
            db.execute(
                "DELETE FROM versions WHERE key = ? AND number NOT BETWEEN ? AND ?",
                (key, number - undo_steps, number - 1),
            )
            db.execute("UPDATE campaigns SET head = ? WHERE key = ?", (number, key))
            self._add_version(db, key, number, label, state, files)

    def move(self, key: str, revision: int, steps: int) -> None:
        """Undo with `steps` of -1, and redo with 1. Past either end, nothing happens."""
        with self._writing() as db:
            number = self._claim(db, key, revision) + steps
            if db.execute("SELECT 1 FROM versions WHERE key = ? AND number = ?", (key, number)).fetchone():
                db.execute("UPDATE campaigns SET head = ? WHERE key = ?", (number, key))

    def rename(self, key: str, title: str) -> None:
        """Give a campaign another title. That is no step of undo."""
        with self._writing() as db:
            db.execute("UPDATE campaigns SET title = ?, revision = revision + 1 WHERE key = ?", (title, key))

    def delete(self, key: str) -> None:
        """Remove a campaign for good, with its steps of undo and its files."""
        with self._writing() as db:
            for table in ("campaigns", "versions", "files"):
                db.execute(f"DELETE FROM {table} WHERE key = ?", (key,))

    def load(self, key: str) -> CurrentVersion | None:
        """The campaign with this key, if there is one. If its latest version is damaged, the last whole one."""
        with self._reading() as db:
            found = db.execute("SELECT page, title, revision, head FROM campaigns WHERE key = ?", (key,)).fetchone()
            if not found:
                return None
            page, title, revision, head = found
            labels = dict(db.execute("SELECT number, label FROM versions WHERE key = ?", (key,)))
            undo = labels.get(head, "") if head - 1 in labels else ""
            redo = labels.get(head + 1, "")
            for number, text in self._readable_versions(db, key):
                if number <= head:
                    return CurrentVersion(page, title, revision, json.loads(text), undo, redo, number < head)
        raise ValueError(f"{title!r} is damaged on the disk, and so is each of its earlier versions.")

    def revision(self, key: str) -> int | None:
        """A campaign's latest revision, or None if it has been deleted."""
        found = self._read("SELECT revision FROM campaigns WHERE key = ?", key)
        return found[0][0] if found else None

    def file(self, key: str, name: str) -> bytes:
        """The content of a campaign's file. `name` is its digest."""
        found = self._read("SELECT content FROM files WHERE key = ? AND digest = ?", key, name)
        if not found:
            raise ValueError("This campaign has been deleted.")
        content = bytes(found[0][0])
        if digest(content) != name:
            raise DamagedFile("This campaign's sheet is damaged on the disk. Undo may lead back to a whole one.")
        return content

    def listed(self, browser: str) -> list[Listed]:
        """The campaigns that this browser may see, the latest first."""
        sees_all = self.quota is None
        query = "SELECT key, page, title, changed FROM campaigns WHERE ? OR browser = ? ORDER BY changed DESC"
        return [Listed(*row) for row in self._read(query, sees_all, browser or None)]

    @staticmethod
    def _claim(db: sqlite3.Connection, key: str, revision: int) -> int:
        """Move the campaign on from this revision, and return the number of the version that is on show."""
        found = db.execute("SELECT head FROM campaigns WHERE key = ? AND revision = ?", (key, revision)).fetchone()
        if not found:
            raise Outdated
        db.execute("UPDATE campaigns SET revision = revision + 1, changed = ? WHERE key = ?", (time.time(), key))
        return int(found[0])

    def _add_version(
        self, db: sqlite3.Connection, key: str, number: int, label: str, state: State, files: Mapping[str, bytes]
    ) -> None:
        packed = zlib.compress(json.dumps(state, allow_nan=False).encode(), level=1)
        db.execute("INSERT INTO versions VALUES (?, ?, ?, ?)", (key, number, label, packed))
        new_files = files.keys() - self._held_files(db, key)
        for name in new_files:
            db.execute("INSERT INTO files VALUES (?, ?, ?)", (key, name, files[name]))
        if new_files:
            self._drop_needless_files(db, key)
        if self.quota:
            self._make_room(db, key, number, self.quota)

    def _make_room(self, db: sqlite3.Connection, key: str, number: int, quota: Quota) -> None:
        """Keep to the quota. The change itself, version `number`, counts for more than the oldest steps of undo."""
        (browser,) = db.execute("SELECT browser FROM campaigns WHERE key = ?", (key,)).fetchone()
        (oldest,) = db.execute("SELECT min(number) FROM versions WHERE key = ?", (key,)).fetchone()
        while self._megabytes(db, browser) > quota.megabytes:
            if oldest >= number - 1:  # the last change can always be undone
                raise NotStored(f"{quota} Delete one that you no longer need.")
            oldest += math.ceil((number - 1 - oldest) * _SHARE_DROPPED)
            db.execute("DELETE FROM versions WHERE key = ? AND number < ?", (key, oldest))
            self._drop_needless_files(db, key)
        if self._megabytes(db, None) > quota.all_megabytes:
            raise NotStored("This server has no room left for campaigns.")

    def _drop_needless_files(self, db: sqlite3.Connection, key: str) -> None:
        """Remove the files that none of a campaign's versions names."""
        needless = self._held_files(db, key)
        for _, text in self._readable_versions(db, key):
            needless -= _digests_in(text)
            if not needless:
                break
        for name in needless:
            db.execute("DELETE FROM files WHERE key = ? AND digest = ?", (key, name))

    @staticmethod
    def _held_files(db: sqlite3.Connection, key: str) -> set[str]:
        return {name for (name,) in db.execute("SELECT digest FROM files WHERE key = ?", (key,))}

    @staticmethod
    def _readable_versions(db: sqlite3.Connection, key: str) -> Iterator[tuple[int, bytes]]:
        """Each version's number and JSON, the latest first. zlib's checksum tells which ones to leave out."""
        query = "SELECT number, CAST(state AS BLOB) FROM versions WHERE key = ? ORDER BY number DESC"
        for number, packed in db.execute(query, (key,)):
            try:
                text = zlib.decompress(packed)
            except zlib.error:
                continue
            yield number, text

    @staticmethod
    def _megabytes(db: sqlite3.Connection, browser: str | None) -> float:
        """The room that one browser's campaigns take, or with None that of all."""
        size = 0.0
        for table, column in (("versions", "state"), ("files", "content")):
            query = f"SELECT total(length({column})) FROM {table} JOIN campaigns USING (key) WHERE ? OR browser = ?"
            size += db.execute(query, (browser is None, browser)).fetchone()[0]
        return size / 1e6

    def _read(self, query: str, *values: Any) -> list[Any]:
        """The rows that answer a query."""
        with self._reading() as db:
            return db.execute(query, values).fetchall()

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        """The store as it is at one moment. Reading makes no file: until something is stored, the tables are empty."""
        if os.path.exists(self.path):
            with self._connected("read") as db:
                db.execute("BEGIN")
                if self._version(db) > 0:
                    yield db
                    return
        with closing(sqlite3.connect(":memory:")) as empty:
            empty.executescript(";".join(_TABLES))
            yield empty

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction. An error in the block leaves the file as it was."""
        with self._connected("written") as db:
            db.execute("BEGIN IMMEDIATE")
            version = self._version(db)
            if version == 0:
                for statement in _TABLES:
                    db.execute(statement)
            if version < VERSION:  # so that an older egoscope leaves alone what it would misread
                db.execute(f"PRAGMA user_version = {VERSION}")
            yield db
            db.execute("COMMIT")

    @contextmanager
    def _connected(self, action: str) -> Iterator[sqlite3.Connection]:
        """`action` is "read" or "written", for the message if that fails."""
        try:
            if not self.path.exists():
                self.path.parent.mkdir(mode=_PRIVATE_FOLDER, parents=True, exist_ok=True)
                self.path.touch(mode=_PRIVATE_FILE)
            self._keep_private()
            with closing(sqlite3.connect(self.path, timeout=_LOCK_SECONDS, isolation_level=None)) as db:
                self._use_write_ahead_log(db)
                yield db
        except (OSError, sqlite3.Error) as error:
            place = "The server's data folder" if self.quota else f"The data folder {self.folder}"
            cause = getattr(error, "strerror", None) or error
            raise NotStored(f"{place} cannot be {action}: {cause}.") from None

    def _use_write_ahead_log(self, db: sqlite3.Connection) -> None:
        """The file remembers this. It cannot be changed while somebody else has it open, so that is not waited for."""
        self._version(db)  # a newer file is refused before it is changed
        db.execute("PRAGMA busy_timeout = 0")
        with suppress(sqlite3.OperationalError):
            db.execute("PRAGMA journal_mode = WAL")
        db.execute(f"PRAGMA busy_timeout = {1000 * _LOCK_SECONDS}")

    def _keep_private(self) -> None:
        """Take away what rights others have. SQLite gives a new side file the rights of the main one.

        A folder that holds other things too, such as a project's, is not the store's to close.
        """
        folder = self.path.parent
        names = os.listdir(folder)
        rights = {folder / name: _PRIVATE_FILE for name in names if name.startswith(_FILE_NAME)}
        if len(rights) == len(names):
            rights[folder] = _PRIVATE_FOLDER
        for path, allowed in rights.items():
            with suppress(OSError):  # a side file may be gone already, and some disks know no rights
                mode = path.stat().st_mode
                if mode & 0o777 & ~allowed:
                    path.chmod(mode & allowed)

    @staticmethod
    def _version(db: sqlite3.Connection) -> int:
        """That of the file's format. It is 0 while the file is empty."""
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise NotStored("The stored campaigns are those of a newer egoscope. Upgrade, or choose another --data.")
        return int(version)
