import os
import sqlite3
import stat

import pytest

from egoscope.app.ui.store import VERSION, CurrentVersion, NotStored, Store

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
    assert mode(store.folder / "campaigns.sqlite-journal") == 0o600
    db.close()


def test_an_existing_store_is_made_private_as_soon_as_it_is_read(tmp_path):
    store = used(tmp_path / "data")
    side = store.folder / "campaigns.sqlite-journal"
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
