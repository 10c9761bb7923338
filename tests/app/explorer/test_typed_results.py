"""Results that are typed into Explore stay on their rows, whatever the visitor does."""

import pytest

from egoscope.app.explorer import typed_results
from egoscope.app.explorer.state import Explorer
from egoscope.app.explorer.stored_runs import PAGE
from egoscope.app.explorer.tools.own.statement import Statement
from egoscope.app.export import export
from egoscope.app.ui.results_table import Add
from egoscope.app.ui.store import CurrentVersion, Store
from egoscope.core import Campaign, Run
from tests.app.explorer.visitor import LIGHT, Visitor
from tests.helpers import damage

STATEMENT = Statement("max y", "heat: 60 to 120", elsewhere=True)
THREE = {1: "6", 2: "8", 3: "7"}


@pytest.fixture
def visitor(tmp_path):
    """In front of four new rows."""
    visitor = Visitor(Store(tmp_path), start=Run(STATEMENT.problem(), initial=4))
    visitor.start = None
    return visitor


@pytest.fixture
def three(visitor):
    """With the results THREE, each recorded by itself, and one pending row."""
    for number, text in THREE.items():
        visitor.enter(number, y=text)
    return visitor


def test_a_blank_row_shifts_nothing(visitor):
    designs = visitor.column("heat")
    visitor.type(1, y="6")
    visitor.type(2, y=" ")
    visitor.type(3, y="7")
    visitor.record()
    assert visitor.column("y") == {1: "6", 3: "7"}
    assert visitor.column("heat") == designs


def test_a_correction_stays_in_its_row_however_often_it_is_pressed(three):
    designs = three.column("heat")
    three.type(1, y="6.5 ± 0.1")
    three.record(times=3)
    assert three.column("y") == THREE | {1: "6.5 ± 0.1"}
    assert three.column("heat") == designs


def test_a_setting_can_be_corrected(three):
    three.enter(2, heat="61.5")
    assert three.rows[2]["texts"] == {"heat": "61.5", "y": "8"}


def test_a_double_click_leaves_out_one_row_and_is_undone_at_once(three):
    three.send("LeaveOut", row=1)
    three.send("LeaveOut", row=1)
    assert [row.number for row in three.explorer.run.results.left_out] == [1]
    three.page.command("undo", None)
    assert three.rows[1]["state"] == "done"


def test_a_double_click_suggests_once(three):
    for _ in range(2):
        three.results.attempt(lambda: three.results._suggest_more(4))
    assert len(three.rows) == 5


@pytest.mark.parametrize("number", [1, 4], ids=["correcting", "recording"])
@pytest.mark.parametrize("what_if", [False, True], ids=["alone", "with other settings"])
def test_after_back_no_later_result_is_dropped(three, number, what_if):
    three.enter(3, y="7.5")
    three.page.command("go", 0)
    if what_if:
        three.page.act(lambda: three.explorer.change(kernel="matern32"))
    three.enter(number, y="5")
    expected = THREE | {3: "7.5", number: "5"}
    assert three.reloaded().column("y") == expected
    assert len(three.explorer.run.x) == len(expected)


def test_editing_a_bound_keeps_the_results_and_what_is_typed(three):
    three.send("LeaveOut", row=2)
    three.type(4, y="9")
    rows = three.rows
    again = three.state(variables="heat: 70 to 150").reloaded()
    assert again.explorer.run.problem.bounds.tolist() == [[70, 150]]
    assert (again.rows, again.typed) == (rows, {4: {"y": "9"}})
    assert len(three.store.listed("")) == 1


def test_a_new_limit_leaves_its_outcome_unmeasured(three):
    three.state(constraints="purity >= 0.9")
    assert (three.column("y"), three.column("purity")) == (THREE, {})
    assert three.rows[1]["state"] == "done"


def test_other_variables_start_a_new_run_and_undo_brings_the_results_back(three):
    three.state(variables="minutes: 0 to 9")
    assert "Undo brings them back" in three.form.said.object
    three.page.command("undo", None)
    assert three.column("y") == THREE


def test_the_thousandth_edit_is_accepted():
    explorer = Explorer(Run(STATEMENT.problem(), initial=4))
    for value in range(1002):
        explorer.edit(lambda run, value=value: typed_results.record(run, {1: {"y": str(value)}}))
    assert explorer.run.rows()[0]["y"] == 1001


def test_a_correction_is_no_surprise(three):
    three.enter(4, y="7.2")
    three.enter(5, y="7.4")
    three.enter(2, y="8000")
    assert not three.page.stepper.result.get("surprising")


def test_a_design_of_ones_own_is_added_once_after_the_rows_on_show(visitor):
    designs = visitor.column("heat")
    for _ in range(2):
        visitor.results._hear(Add(5, {"heat": "99", "y": "3"}))
    assert visitor.column("heat") == designs | {5: "99"}
    assert visitor.column("y") == {5: "3"}


@pytest.mark.parametrize(
    ("texts", "cause"), [({"y": "seven"}, "seven"), ({"heat": "hot"}, "hot"), ({"y": ""}, "leave")]
)
def test_a_text_that_is_refused_records_nothing_and_stays_typed(three, texts, cause):
    three.type(1, y="6.1")
    three.enter(2, **texts)
    assert "Row 2" in three.complaints
    assert cause in three.complaints
    assert (three.column("y"), three.typed) == (THREE, {1: {"y": "6.1"}, 2: texts})


def test_what_is_typed_for_a_new_row_keeps_its_design_when_the_model_changes(three):
    three.enter(4, y="7.2")
    design = three.column("heat")[5]
    three.type(5, y="9")
    three.send("LeaveOut", row=2)
    three.record()
    assert three.rows[5]["texts"] == {"heat": design, "y": "9"}


def test_what_is_typed_while_record_runs_stays(visitor):
    visitor.type(1, y="6")
    sent = visitor.typed
    visitor.type(1, y="6.5")
    visitor.send("Record", texts=sent)
    assert (visitor.column("y"), visitor.reloaded().typed) == ({1: "6"}, {1: {"y": "6.5"}})


def test_undo_and_redo_outlast_a_reload(three):
    three.enter(1, y="6.5")
    three.page.command("undo", None)
    again = three.reloaded()
    assert again.column("y") == THREE
    again.page.command("redo", None)
    assert again.column("y")[1] == "6.5"
    again = again.reloaded()
    again.page.command("undo", None)
    assert again.column("y") == THREE


def test_the_form_outlasts_a_reload(three):
    again = three.state(objective="y = 7", noise="0.5").reloaded()
    assert [again.form.fields[name].value for name in ("objective", "noise", "elsewhere")] == ["y = 7", "0.5", True]
    assert again.explorer.run.options["noise"] == 0.25


def test_a_run_that_is_only_looked_at_is_not_stored(tmp_path):
    run = Run(STATEMENT.problem())
    run.record({"heat": 70}, 5)
    visitor = Visitor(Store(tmp_path), start=run)
    visitor.page.command("back", None)
    assert visitor.store.listed("") == []


def test_a_damaged_run_opens_as_it_was_one_change_before(three):
    three.enter(4, y="1")
    three.enter(4, y="2")
    damage(three.store, "versions", "state")
    assert (-three.reloaded().explorer.run.f).tolist() == [6, 8, 7, 1]


def test_a_second_tab_goes_on_in_a_copy(three):
    other = three.reloaded()
    three.enter(4, y="1")
    other.enter(4, y="2")
    assert [one.reloaded().column("y")[4] for one in (three, other)] == ["1", "2"]
    assert "goes on in a copy" in other.results.table.trouble


def test_the_exported_table_opens_as_a_campaign(three):
    three.enter(1, y="6.6 ± 0.5")
    (table,) = export(three.explorer.run, "csv")
    run = Campaign(table, "max y").run
    assert [row["y"] for row in run.rows()] == [6.6, 8, 7]
    assert len(run.pending) == 1


@pytest.mark.parametrize("are_awaited", [True, False])
def test_lines_that_0_3_0_stored_unrecorded_come_back_at_their_designs(tmp_path, are_awaited):
    run = Run(Statement("max y", "heat: 60 to 120", "purity >= 0.9", elsewhere=True).problem(), initial=4)
    designs = run.ask().designs.tolist() if are_awaited else [[61.0], [62.0], [63.0]]
    state = {"run": run.to_json(), "typed": "6 ± 0.1, 0.95\nwait\n\n7", "designs": designs}
    store = Store(tmp_path)
    visitor = Visitor(store, LIGHT | {"id": store.create(CurrentVersion(PAGE, "old", 0, state), "", {})}).reloaded()
    found = {float(visitor.column("heat")[number]): texts for number, texts in visitor.typed.items()}
    assert list(found) == pytest.approx([designs[0][0], designs[2][0]], rel=1e-5)
    assert list(found.values()) == [{"y": "6±0.1", "purity": "0.95"}, {"y": "7"}]
