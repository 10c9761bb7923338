import os
import sqlite3
import stat

import pytest

from egoscope.app.ui.store import VERSION, CurrentVersion, NotStored, Quota, Store, digest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows has no such modes")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def used(folder):
    store = Store(folder)
    store.create(CurrentVersion("campaign", "A title", 0, {}), "", {})
    return store


@pytest.fixture(autouse=True)
def generous_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def test_a_new_store_is_private(tmp_path):
    store = used(tmp_path / "data")
    assert (mode(store.folder), mode(store.path)) == (0o700, 0o600)


def test_the_journal_of_a_change_is_private(tmp_path):
    store = used(tmp_path / "data")
    db = sqlite3.connect(store.path)
    db.execute("DELETE FROM campaigns")
    assert mode(store.folder / "campaigns.sqlite-wal") == 0o600
    db.close()


def test_an_existing_store_is_made_private_as_soon_as_it_is_read(tmp_path):
    store = used(tmp_path / "data")
    side = store.folder / "campaigns.sqlite.backup"
    side.touch(0o666)
    store.path.chmod(0o644)
    store.folder.chmod(0o755)
    Store(store.folder).listed("")
    assert (mode(store.folder), mode(store.path), mode(side)) == (0o700, 0o600, 0o600)


def test_a_folder_that_holds_other_things_keeps_its_rights(tmp_path):
    (tmp_path / "report.txt").touch(0o644)
    tmp_path.chmod(0o755)
    store = used(tmp_path)
    assert (mode(tmp_path), mode(tmp_path / "report.txt"), mode(store.path)) == (0o755, 0o644, 0o600)


def test_a_newer_store_is_left_alone(tmp_path):
    store = used(tmp_path)
    db = sqlite3.connect(store.path)
    db.execute(f"PRAGMA user_version = {VERSION + 1}")
    db.close()
    with pytest.raises(NotStored, match="newer egoscope"):
        used(tmp_path)


def test_a_program_that_reads_the_store_holds_up_no_change(tmp_path, monkeypatch):
    monkeypatch.setattr("egoscope.app.ui.store._LOCK_SECONDS", 0)
    store = used(tmp_path)
    (listed,) = store.listed("")
    reader = sqlite3.connect(store.path, isolation_level=None)
    reader.execute("BEGIN")
    reader.execute("SELECT * FROM versions").fetchall()
    store.commit(listed.key, 1, {"typed": "7"}, "type", {})
    reader.close()
    assert store.load(listed.key).state == {"typed": "7"}


def uploads(store, rounds, size):
    """A campaign whose file is replaced in each round. Returns its key."""
    key = store.create(CurrentVersion("campaign", "A title", 0, {}), "browser", {})
    for number in range(rounds):
        upload(store, key, bytes([number]) * size)
    return key


def upload(store, key, content):
    store.commit(key, store.revision(key), {"file": digest(content)}, "upload", {digest(content): content})


def held_files(store):
    db = sqlite3.connect(store.path)
    contents = [content for (content,) in db.execute("SELECT content FROM files ORDER BY content")]
    db.close()
    return contents


def test_a_file_goes_when_no_step_of_undo_or_redo_needs_it(tmp_path):
    store = Store(tmp_path)
    key = uploads(store, rounds=2, size=1)
    store.move(key, store.revision(key), -1)
    upload(store, key, b"new")
    assert held_files(store) == [b"\x00", b"new"]


def test_a_full_quota_costs_the_oldest_steps_of_undo_and_not_the_change(tmp_path):
    store = Store(tmp_path, Quota(megabytes=1))
    key = uploads(store, rounds=30, size=110_000)
    store.move(key, store.revision(key), -1)
    assert store.file(key, store.load(key).state["file"])[0] == 28


def test_a_change_that_can_never_fit_the_quota_costs_nothing(tmp_path):
    store = Store(tmp_path, Quota(megabytes=1))
    key = uploads(store, rounds=3, size=1)
    with pytest.raises(NotStored, match="Delete one"):
        upload(store, key, bytes(1_100_000))
    assert len(held_files(store)) == 3
