"""Files and processes under Windows' rules, which are acted out here."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from egoscope.core.bridges.optuna_file import read_only_uri
from egoscope.core.support import files, workers


@pytest.fixture
def refusals(monkeypatch):
    """Each entry is one try at which the file is open in another program."""
    left, replace = [], os.replace

    def unless_open(source, target):
        if left:
            error = PermissionError(13, "Access is denied")
            error.winerror = left.pop()
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", unless_open)
    monkeypatch.setattr(files, "_WAITS", (0,) * 3)
    return left


def test_a_file_that_is_open_for_a_moment_is_written_and_one_that_stays_open_is_named(refusals, tmp_path):
    (path := tmp_path / "run.json").write_text("old")
    refusals += [5, 32]
    files.write_atomically(path, "new\n")
    refusals += [5] * 9
    with pytest.raises(ValueError, match=r"run.json: Access is denied\. If it is open in another program"):
        files.write_atomically(path, "newer")
    assert path.read_bytes() == b"new\n" and os.listdir(tmp_path) == ["run.json"]


def test_the_longest_name_leaves_room_for_its_drafts(tmp_path):
    files.write_atomically(path := tmp_path / f"{'実' * 83}.json", "text")
    assert path.read_text() == "text"


@pytest.mark.skipif(sys.platform == "win32", reason="The share is a local folder with two slashes.")
def test_sqlite_opens_a_study_on_a_share(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "my study#.db")) as db:
        db.execute("PRAGMA user_version = 7")
    shared = PureWindowsPath(f"/{path}")
    assert (
        shared.drive.startswith("\\\\") and read_only_uri(PureWindowsPath("C:/a b.db")) == "file:///C:/a%20b.db?mode=ro"
    )
    for one in (shared, Path(path)):
        with closing(sqlite3.connect(read_only_uri(one), uri=True)) as db:
            assert db.execute("PRAGMA user_version").fetchone() == (7,)


def test_a_worker_waits_on_its_parents_handle(monkeypatch):
    waited = []
    windows = SimpleNamespace(
        SYNCHRONIZE=1, INFINITE=-1, OpenProcess=lambda *given: given, WaitForSingleObject=lambda *on: waited.append(on)
    )
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    workers._wait_for_end_of(42)
    assert waited == [((1, False, 42), -1)]
