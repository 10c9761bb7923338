"""One byte of the store goes bad."""

import pytest

from egoscope.app.ui.document import FALLBACK
from tests.app.campaign.visitor import Visitor, csv_rows, opened
from tests.core.tables.sheets import around
from tests.helpers import damage

AWAITED = 14


@pytest.fixture
def visitor(store):
    """With two results recorded, one after the other."""
    return opened(store, around() + b"0.9,0.9,\n0.8,0.1,\n").enter(AWAITED, loss="7").enter(AWAITED + 1, loss="8")


def test_the_last_whole_version_is_shown_and_said_to_be_that(visitor, store):
    damage(store, "versions", "state")
    again = visitor.reloaded()
    assert again.page.layout.status["damage"] == FALLBACK
    assert again.text(AWAITED, "loss") == "7"


def test_work_goes_on_from_the_last_whole_version(visitor, store):
    damage(store, "versions", "state")
    again = visitor.reloaded().enter(AWAITED + 1, loss="9").reloaded()
    assert again.page.layout.status["damage"] == ""
    assert [row["loss"] for row in csv_rows(again.download()).values()][-2:] == ["7", "9"]


def test_a_campaign_with_no_whole_version_is_named(store):
    key = opened(store, around()).key
    damage(store, "versions", "state")
    assert "'lab.csv' is damaged" in Visitor(store, key).notice


def test_a_damaged_sheet_is_never_read_as_results(visitor, store):
    damage(store, "files", "content")
    assert "sheet is damaged" in visitor.reloaded().content["reading"]["fault"]


def test_a_damaged_copy_of_a_download_stops_nothing(visitor, store):
    visitor.download()
    damage(store, "files", "content")
    again = visitor.reloaded().enter(AWAITED, loss="6")
    assert csv_rows(again.download())[AWAITED]["loss"] == "6"
