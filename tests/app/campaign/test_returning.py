"""Sheets that come back to the Campaign page."""

import io

import openpyxl
import pytest

from egoscope.app.ui.store import Quota, Store
from tests.app.campaign.visitor import Visitor, csv_file, csv_rows, filled_in, opened
from tests.core.tables.lab_books import YIELD, lab_book
from tests.core.tables.sheets import LOSS, A, B, around, csv_of

TABLE = around() + b"0.11,0.9,\n0.22,0.8,\n0.33,0.7,\n"  # the rows 14 to 16 await their results


@pytest.fixture
def visitor(store):
    return opened(store, TABLE).define("loss", "minimise").constrain("a + b <= 1.5")


def bring_back(visitor, sheet, changes):
    return visitor.drop({"back.csv": filled_in(sheet, changes)})


def last_results(visitor):
    return [visitor.text(row, "loss") for row in (14, 15, 16)]


def test_a_csv_file_without_its_side_file_finds_its_campaign_and_its_rules(visitor, store):
    later = bring_back(Visitor(store), visitor.download(), {14: {"loss": "1"}})
    assert (later.key, later.content["reading"]["constraints"]) == (visitor.key, "a + b <= 1.5")


def test_a_sheet_does_not_find_another_browsers_campaign(tmp_path):
    store = Store(tmp_path, Quota())
    theirs = opened(store, TABLE, browser="you").enter(14, loss="1")
    mine = opened(store, TABLE, browser="me")
    assert mine.key != theirs.key
    assert last_results(mine) == ["", "", ""]


def test_a_study_with_the_same_plan_and_other_results_is_a_new_campaign(visitor, store):
    assert opened(store, csv_of({"a": A, "b": B, "loss": [one + 1 for one in LOSS]})).key != visitor.key


def test_a_sheet_can_be_opened_apart_after_all(visitor, store):
    first = visitor.enter(15, loss="2").reloaded()
    bring_back(visitor, TABLE, {14: {"loss": "1"}}).send("open apart")
    assert (last_results(first.reloaded()), last_results(visitor)) == (["", "2", ""], ["1", "", ""])


def test_what_was_recorded_or_typed_since_stays(visitor):
    sheet = visitor.download()
    visitor.enter(15, loss="2").type(16, "loss", "3")
    bring_back(visitor, sheet, {14: {"loss": "1"}})
    assert (last_results(visitor), visitor.conflicts) == (["1", "2", "3"], [])


def test_rows_that_were_added_on_both_sides_all_stay(visitor):
    sheet = visitor.download()
    visitor.add(a="0.5", b="0.25", loss="4").drop({"back.csv": sheet + b"0.75,0.125,5\n"})
    assert [list(visitor.rows[row]["texts"].values()) for row in (17, 18)] == [
        ["0.75", "0.125", "5"],
        ["0.5", "0.25", "4"],
    ]


def test_a_sorted_sheet_leaves_each_result_with_its_design(visitor):
    rows = csv_rows(filled_in(visitor.download(), {14: {"loss": "0.1741"}}))
    visitor.enter(15, loss="0.0724").command("LeaveOut", row=16).drop({"back.csv": csv_file(reversed(rows.values()))})
    held = [(visitor.text(row, "a"), visitor.text(row, "loss"), visitor.rows[row]["state"]) for row in (2, 3, 4)]
    assert held == [("0.33", "", "left out"), ("0.22", "0.0724", "done"), ("0.11", "0.1741", "done")]


def test_a_setting_that_was_corrected_on_the_page_meets_its_result_from_the_sheet(visitor):
    sheet = visitor.download()
    bring_back(visitor.enter(14, a="0.12", b="0.91"), sheet, {14: {"loss": "1"}})
    assert (visitor.rows[14]["texts"], max(visitor.rows)) == ({"a": "0.12", "b": "0.91", "loss": "1"}, 16)


def test_a_correction_in_the_sheet_is_taken_and_said(visitor):
    bring_back(visitor, visitor.download(), {3: {"loss": "9"}})
    assert visitor.text(3, "loss") == "9"
    assert "loss in row 3 from" in visitor.content["reading"]["remarks"][0]


@pytest.mark.parametrize(("take_sheets", "result"), [(False, "2"), (True, "1")])
def test_a_conflict_is_shown_until_the_user_settles_it(visitor, take_sheets, result):
    sheet = visitor.download()
    later = bring_back(visitor.enter(14, loss="2"), sheet, {14: {"loss": "1"}}).reloaded()
    assert later.conflicts == [("loss in row 14", "2", "1")]
    assert "disagrees" in later.send("suggest", 1).notice
    assert (later.settle(take_sheets).text(14, "loss"), later.conflicts) == (result, [])


def test_a_result_that_the_sheet_has_lost_is_a_conflict(visitor):
    held = visitor.text(3, "loss")
    assert bring_back(visitor, visitor.download(), {3: {"loss": ""}}).conflicts == [("loss in row 3", held, "nothing")]


def test_a_new_result_is_not_moved_to_another_design_in_silence(visitor):
    sheet = visitor.download()
    bring_back(visitor.enter(14, loss="2"), sheet, {14: {"a": "0.6"}})
    assert visitor.conflicts == [("a in row 14", "0.11", "0.6")]


def test_an_older_copy_does_not_take_back_a_correction(visitor):
    older = visitor.download()
    visitor.enter(3, loss="9").enter(14, loss="1").enter(15, loss="2").download()
    bring_back(visitor, older, {14: {"loss": "1"}, 15: {"loss": "2"}})
    assert visitor.text(3, "loss") == "9"


def test_a_deleted_row_goes_unless_it_has_a_result_since(visitor):
    rows = csv_rows(visitor.download())
    visitor.enter(16, loss="3").drop({"back.csv": csv_file(row for line, row in rows.items() if line < 15)})
    assert [visitor.text(row, "a") for row in visitor.rows if row > 13] == ["0.33", "0.11"]


def test_a_new_column_disturbs_nothing(visitor):
    before = visitor.meanings
    rows = csv_rows(visitor.download())
    visitor.drop({"back.csv": csv_file(row | {"notes": "ok"} for row in rows.values())})
    assert {name: visitor.meanings[name] for name in before} == before


def test_older_settings_do_not_replace_newer_ones(visitor):
    files = {
        "lab.csv": filled_in(visitor.download(), {14: {"loss": "1"}}),
        "side": visitor.download("download settings"),
    }
    visitor.define("a", "0 to 3").constrain("a + b <= 2.5").download()
    visitor.drop(files)
    assert (visitor.meanings["a"], visitor.content["reading"]["constraints"]) == ("0 to 3", "a + b <= 2.5")


def test_settings_that_were_changed_on_one_side_each_are_both_taken(visitor):
    files = {"lab.csv": visitor.download(), "side": visitor.download("download settings").replace(b"1.5", b"1.25")}
    visitor.define("a", "0 to 3").drop(files)
    assert (visitor.meanings["a"], visitor.content["reading"]["constraints"]) == ("0 to 3", "a + b <= 1.25")


def test_a_setting_that_was_changed_on_both_sides_is_a_conflict(visitor):
    files = {"lab.csv": visitor.download(), "side": visitor.download("download settings").replace(b"1.5", b"1.25")}
    visitor.constrain("a + b <= 1.75").drop(files)
    assert visitor.conflicts == [("the constraints", "a + b <= 1.75", "a + b <= 1.25")]
    assert visitor.settle(take_sheets=True).content["reading"]["constraints"] == "a + b <= 1.25"


def test_a_workbook_in_percents_is_merged(store):
    shares = lab_book("K", "=C{0}+273.15", yields=[one / 100 for one in YIELD], style="0.0%")
    visitor = opened(store, shares, "lab.xlsx").send("suggest", 2)
    book = openpyxl.load_workbook(io.BytesIO(visitor.download()))
    book.active["E16"] = 0.61
    book.save(saved := io.BytesIO())
    visitor.enter(17, Yield="62").drop({"back.xlsx": saved.getvalue()})
    assert (visitor.text(16, "Yield"), visitor.text(17, "Yield"), visitor.conflicts) == ("61%", "62%", [])


def test_a_workbook_comes_back_as_a_csv_file(store):
    visitor = Visitor(store).send("start", {"variables": "a, b: 0 to 1", "goals": "min loss", "constraints": ""})
    header, *rows = openpyxl.load_workbook(io.BytesIO(visitor.download())).active.values
    sheet = csv_file(dict(zip(header, row, strict=True)) for row in rows)
    later = bring_back(Visitor(store), sheet, {2: {"loss": "1"}})
    bring_back(later.enter(3, loss="2"), sheet, {2: {"loss": "1"}, 4: {"loss": "3"}})
    assert (later.key, [later.text(row, "loss") for row in (2, 3, 4)]) == (visitor.key, ["1", "2", "3"])


def test_a_formula_in_place_of_a_typed_result_erases_nothing(store):
    visitor = opened(store, lab_book("Mass", ""), "lab.xlsx")
    visitor.drop({"back.xlsx": lab_book("Mass", "", yield_formula="=D{0}/2.5")})
    assert (visitor.conflicts, visitor.text(4, "Yield")) == ([], str(YIELD[0]))


def test_a_sheet_whose_level_was_renamed_is_recognised_by_its_results(store):
    table = csv_of({"solvent": ["water", "ether"] * 6, "a": A, "loss": LOSS})
    assert opened(store, table).key == opened(store, table.replace(b"ether", b"Et2O")).key


def test_a_sheet_that_cannot_be_merged_names_the_campaign_that_it_is_like(visitor, store):
    other = opened(store, TABLE.replace(b"a,b,loss", b"A,B,Loss"), "back.csv")
    assert "It is like 'lab.csv'" in other.content["reading"]["remarks"][0]
