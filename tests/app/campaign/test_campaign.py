import io
import json
import sqlite3
import subprocess
import sys

import openpyxl
import pytest
import xlsxwriter

from egoscope.app.ui.store import Quota, Store
from egoscope.core import Campaign
from tests.app.campaign.visitor import Visitor, csv_rows, opened
from tests.core.tables.lab_books import YIELD, lab_book
from tests.core.tables.sheets import LOSS, A, B, around, csv_of

TWINS = around() + b"0.9,0.9,\n" * 3  # the rows 14 to 16 await their results


@pytest.fixture
def visitor(store):
    return opened(store, TWINS)


def last_results(visitor):
    return [row["loss"] for row in csv_rows(visitor.download()).values()][12:]


def test_a_table_that_is_not_understood_can_be_corrected(store):
    visitor = opened(store, around({"haze": [0.3, "", *A[2:]]})).define("haze", "variable")
    assert "Row 3, column 'haze'" in visitor.content["reading"]["fault"]
    assert visitor.define("haze", "ignore").campaign.run.problem.names == ("a", "b")


def test_a_typed_text_outlasts_the_tab_and_is_recorded_on_its_row(visitor):
    later = visitor.type(15, "loss", "0,25").reloaded()
    assert json.loads(later.page.experiments.content)["typed"] == {"15": {"loss": "0,25"}}
    assert last_results(later.record().reloaded()) == ["", "0.25", ""]


def test_pending_rows_keep_their_numbers_after_a_partial_record(visitor):
    assert visitor.enter(14, loss="1").awaited == [15, 16]


def test_a_withdrawn_suggestion_renumbers_no_other(visitor):
    before = visitor.send("suggest", 3).rows
    visitor.command("LeaveOut", row=17).command("LeaveOut", row=17)
    assert visitor.awaited == [14, 15, 16, 18, 19]
    assert float(csv_rows(visitor.download())[19]["a"]) == float(before[19]["texts"]["a"])


def test_the_last_suggestion_is_withdrawn_without_a_trace(visitor):
    visitor.send("suggest", 2).command("LeaveOut", row=18).command("LeaveOut", row=18)
    assert (max(visitor.rows), visitor.notice) == (17, "")


@pytest.mark.parametrize("text", ["1,250", "=1+1", "about 3", "1e999", "3±1"])
def test_a_refused_entry_records_nothing_and_all_stay_typed(visitor, text):
    visitor.type(14, "loss", "1").enter(15, loss=text)
    assert visitor.notice.startswith("Row 15, loss")
    assert (visitor.awaited, visitor.typed) == ([14, 15, 16], {14: {"loss": "1"}, 15: {"loss": text}})


def test_a_result_ends_a_status_of_running(store):
    table = csv_of({"a": A, "b": B, "loss": [*LOSS[:11], ""], "status": ["ok"] * 11 + ["running"]})
    assert opened(store, table).enter(13, loss="2").download().endswith(f"{B[11]},2,\n".encode())


def test_a_setting_is_corrected_in_place(visitor):
    visitor.enter(3, a="0,55")
    assert visitor.campaign.run.x[1].tolist() == [0.55, B[1]]


@pytest.mark.parametrize("row", [3, 14])
@pytest.mark.parametrize("text", ["", "warm"])
def test_a_setting_that_is_no_value_is_refused(visitor, row, text):
    before = visitor.rows
    visitor.enter(row, a=text)
    assert f"Row {row}" in visitor.notice
    assert visitor.rows == before


def test_a_design_of_ones_own_is_added_once(visitor):
    for _ in range(2):
        visitor.command("Add", row=17, texts={"a": "0.3", "b": "0.4", "loss": "2"})
    assert list(csv_rows(visitor.download()).items())[15:] == [(17, {"a": "0.3", "b": "0.4", "loss": "2"})]


def test_a_design_that_lacks_a_setting_is_refused(visitor):
    assert visitor.add(a="0.3", b="", loss="2").notice == "Your design needs a value for b."


def test_a_row_is_marked_as_failed(visitor):
    assert visitor.command("Fail", row=15).rows[15]["state"] == "failed"


def test_the_users_own_row_is_only_ever_left_out(visitor):
    assert visitor.command("LeaveOut", row=16).download() == TWINS
    assert visitor.command("BringBack", row=16).awaited == [14, 15, 16]


def test_a_row_that_is_left_out_stays_out_when_it_is_corrected(visitor):
    visitor.type(14, "loss", "70").command("LeaveOut", row=14).record()
    assert (visitor.text(14, "loss"), visitor.rows[14]["state"], visitor.awaited) == ("70", "left out", [15, 16])


def test_the_reading_is_stored_so_that_new_results_change_no_range(store):
    grid = csv_of({"a": [1, 2.5, 4.2] * 4, "b": B, "loss": LOSS})
    visitor = opened(store, grid)
    before = visitor.meanings
    visitor.add(a="3.3", b="0.51", loss="1")
    assert visitor.reloaded().meanings == before


def test_a_question_is_asked_before_anything_is_suggested(store):
    jobs = [7, 3, 11, 1, 9, 5, 12, 2, 8, 4, 10, 6]
    visitor = opened(store, csv_of({"job_index": jobs, "a": A, "b": B, "loss": LOSS}))
    (question,) = visitor.content["questions"]
    assert "job_index" in visitor.send("suggest", 1).notice
    assert visitor.define(question["column"], "ignore").send("suggest", 1).awaited == [14]


def test_from_nothing_all_can_be_said_that_a_table_can(store):
    asked = {
        "variables": "resin, hardener, filler: 0 to 100\nheat: 20 to 90",
        "goals": "max strength, min cost\nph = 7",
        "constraints": "resin + hardener + filler = 100\nheat <= 70\nviscosity <= 500",
    }
    run = Campaign(Visitor(store).send("start", asked).download()).run
    assert (len(run.problem.objectives), run.problem.n_constraints, len(run.pending)) == (3, 1, 10)
    for row in run.pending:
        assert row["resin"] + row["hardener"] + row["filler"] == pytest.approx(100)
        assert row["heat"] <= 70


def test_from_nothing_a_goal_needs_a_direction(store):
    assert (
        "max yield"
        in Visitor(store).send("start", {"variables": "a: 0 to 1", "goals": "yield", "constraints": ""}).notice
    )


def test_a_limited_result_stays_a_result_over_rounds_with_partly_filled_rows(store):
    asked = {
        "variables": "resin, solvent, pigment: 0 to 100",
        "goals": "max gloss",
        "constraints": "resin + solvent + pigment = 100\ndrying time <= 30",
    }
    visitor = Visitor(store).send("start", asked)
    roles = visitor.roles
    for _ in range(3):
        for row in visitor.awaited:
            assert visitor.text(row, "drying time") == ""
            resin = float(visitor.text(row, "resin"))
            if row % 4 != 0:
                visitor.type(row, "gloss", f"{90 - (resin - 55) ** 2 / 50:.1f}")
            if row % 4 != 1:
                visitor.type(row, "drying time", f"{10 + resin / 2:.0f}")
        visitor.send("suggest", 2)
        assert (visitor.notice, visitor.roles, len(visitor.awaited)) == ("", roles, 2)


def book(header, rows):
    """A workbook in which a cell may be a formula, as a pair of its text and its saved value."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, header)
        for i, row in enumerate(rows, start=1):
            for j, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(i, j, cell[0].format(i + 1), None, cell[1])
                else:
                    sheet.write(i, j, cell)
    return content.getvalue()


@pytest.mark.parametrize("text", ["87.5", "87.5%", "87,5 %"])
def test_a_percentage_is_typed_as_it_is_shown(store, text):
    shares = lab_book("K", "=C{0}+273.15", yields=[one / 100 for one in YIELD], style="0.0%")
    visitor = opened(store, shares, "lab.xlsx").enter(4, Yield=text)
    assert visitor.text(4, "Yield") == "87.5%"
    assert openpyxl.load_workbook(io.BytesIO(visitor.download())).active["E4"].value == 0.875


def test_a_target_in_a_percent_column_is_in_percents(store):
    shares = lab_book("K", "=C{0}+273.15", yields=[one / 100 for one in YIELD], style="0.0%")
    visitor = opened(store, shares, "lab.xlsx").define("Yield", "target 70")
    assert visitor.meanings["Yield"] == "70"
    assert 60 < float(visitor.content["advice"]["best"]["rows"][0][-1].split()[0].removesuffix("%")) < 80


def test_what_is_measured_is_typed_and_the_result_follows(store):
    visitor = opened(store, lab_book("Mass", "", yield_formula="=D{0}/2.5"), "lab.xlsx")
    assert visitor.send("suggest", 1).enter(16, Mass="200").text(16, "Yield") == "80"


def test_a_result_that_the_sheet_works_out_has_no_field(store):
    visitor = opened(store, lab_book("Mass", "", yield_formula="=D{0}/2.5"), "lab.xlsx")
    assert {"name": "Yield", "kind": "computed"} in json.loads(visitor.page.results.content)["columns"]


def test_a_text_whose_field_is_gone_holds_nothing_up(store):
    visitor = opened(store, around(after={"haze": B[::-1]})).define("loss", "minimise").define("haze", "outcome")
    visitor.type(2, "haze", "cloudy").define("haze", "ignore").send("suggest", 1)
    assert (visitor.notice, visitor.typed) == ("", {2: {"haze": "cloudy"}})


def test_a_limit_in_a_formula_that_is_met_exactly_counts_as_in_the_spreadsheet(store):
    score = "=IF(C{0}*100<=7,B{0},0)"
    rows = [[40 + 9 * i, 50 + i, 0.07 - i % 3 / 100, (score, 50 + i)] for i in range(8)]
    visitor = opened(store, book(["temp", "yield", "impurity", "score"], rows), "lab.xlsx")
    visitor.define("score", "maximise").define("yield", "outcome").add(temp="120", impurity="0.07", **{"yield": "70"})
    assert visitor.text(10, "score") == "70"


def test_two_tabs_add_to_each_other(visitor):
    other = visitor.reloaded()
    visitor.type(14, "loss", "1")
    other.type(15, "loss", "2")
    assert last_results(visitor.record().reloaded()) == ["1", "2", ""]


@pytest.mark.parametrize("is_recorded", [False, True])
def test_a_tab_does_not_type_over_what_it_has_not_seen(visitor, is_recorded):
    other = visitor.reloaded()
    visitor.type(14, "loss", "1")
    if is_recorded:
        visitor.record()
    assert "Another tab has put '1' there" in other.type(14, "loss", "2").notice


def test_a_tab_does_not_undo_what_it_has_not_seen(visitor):
    visitor.reloaded().enter(14, loss="1")
    assert "Another tab" in visitor.send("undo").notice


def test_a_result_is_not_put_on_a_suggestion_that_another_tab_has_replaced(visitor):
    visitor.send("suggest", 1).reloaded().define("a", "5 to 6").send("suggest", 1)
    assert "Row 17 has changed" in visitor.type(17, "loss", "2").notice


def test_an_open_server_lists_only_a_browsers_own(tmp_path):
    store = Store(tmp_path, Quota())
    opened(store, TWINS, browser="you")
    mine = opened(store, TWINS, browser="me").send("rename", "  Spring  screen ").send("close")
    assert [one["title"] for one in mine.content["stored"]["campaigns"]] == ["Spring screen"]


def test_a_campaign_beyond_the_quota_is_stored_once_there_is_room(tmp_path):
    store = Store(tmp_path, Quota(campaigns=1))
    first = opened(store, csv_of({"x": A, "gain": B}), browser="me")
    beyond = opened(store, TWINS, browser="me")
    assert "up to 1 campaigns" in beyond.page.layout.status["trouble"]
    first.send("delete", first.key)
    assert beyond.type(14, "loss", "1").reloaded().typed == {14: {"loss": "1"}}


def test_a_disk_that_refuses_is_said_at_once_and_nothing_is_lost(visitor, monkeypatch):
    connect = sqlite3.connect
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", lambda path, **options: connect(f"file:{path}?mode=ro", uri=True, **options))
        visitor.enter(14, loss="1")
        assert "readonly" in visitor.page.layout.status["trouble"]
        assert visitor.page.results.stored == ""
    visitor.type(15, "loss", "2")
    assert last_results(visitor.reloaded()) == ["1", "2", ""]


# It types into a row, says so once that is stored, and goes on changing the campaign's name until it is killed.
DOOMED = """
import sys
from egoscope.app.campaign.opening import CampaignTab
from egoscope.app.ui.results_table import Type
from egoscope.app.ui.store import Store
tab = CampaignTab(Store(sys.argv[1]))
tab.load(sys.argv[2])
tab.editor.carry_out(Type(15, "loss", "7"), tab.editor.state)
print(flush=True)
while True:
    tab.editor.rename("busy")
"""


@pytest.mark.slow
def test_a_keystroke_outlasts_a_server_that_is_killed_while_it_writes(visitor):
    with subprocess.Popen(
        [sys.executable, "-c", DOOMED, visitor.store.folder, visitor.key], stdout=subprocess.PIPE
    ) as server:
        assert server.stdout.readline()
        server.kill()
    assert last_results(visitor.reloaded()) == ["", "7", ""]


def test_a_campaign_that_cannot_be_drawn_can_still_be_corrected(visitor, monkeypatch):
    monkeypatch.setattr("egoscope.app.campaign.page.listings_of", lambda *_: [][0])
    reading = visitor.reloaded().content["reading"]
    assert "IndexError" in reading["fault"]
    assert len(reading["columns"]) == 3


def test_nothing_is_suggested_until_a_goal_has_a_direction(store):
    visitor = opened(store, around().replace(b"loss", b"Tensile (MPa)")).send("suggest", 2)
    assert visitor.awaited == []
    assert "low or high" in visitor.notice
    assert len(visitor.define("Tensile (MPa)", "maximise").send("suggest", 2).awaited) == 2
