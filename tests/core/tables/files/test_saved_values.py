"""A workbook's saved values win, and the engine computes only what we changed, where it can be believed."""

import io
import re
import shutil
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from egoscope.core import Campaign
from egoscope.core.tables import Table
from egoscope.core.tables.read.workbooks import Uncomputed
from egoscope.core.tables.write.editing import edited
from egoscope.core.tables.write.workbooks import with_sheet
from tests.core.tables.lab_books import packed, parts_of

HEAT = [60, 70, 80, 90, 100, 110]
MASS = [1.051, 1.369, 1.496, 1.712, 1.633, 1.287]
HALVES = [50 * mass for mass in MASS]
MASS_COLUMN = 1
YIELD_COLUMN = 2


def workbook(formula, values=HALVES, more=None, *, calculated=True):
    """Heat, mass and yield in lines 2 to 7, and the mean yield in C9. `{0}` in the formula is its line."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.calc_on_load = not calculated
        sheet = book.add_worksheet("Runs")
        sheet.write_row("A1", ["heat", "mass", "yield"])
        for i, value in enumerate(values):
            sheet.write_row(i + 1, 0, [HEAT[i], MASS[i]])
            sheet.write_formula(i + 1, 2, formula.format(i + 2), None, value)
        sheet.write("A9", "Mean")
        sheet.write_formula("C9", "=AVERAGE(C2:C7)", None, np.mean(values))
        if more:
            more(book, sheet)
    return content.getvalue()


def as_array(formula):
    def write(_, sheet):
        sheet.write_array_formula("C2:C7", formula, None, HALVES[0])
        sheet.write_column("C3", HALVES[1:])

    return workbook("=0", more=write)


def changed(content, changes, added=()):
    return edited(Table.read(content, expected="yield", sheet="Runs"), changes, added)


def yields(content):
    return Table.read(content, expected="yield", sheet="Runs").column(YIELD_COLUMN).tolist()


def saved_value(content, place):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Runs"][place].value


def own_constant(book, sheet):
    """The workbook's name is the other sheet's constant, and this sheet has its own of the same name."""
    book.add_worksheet("Copy").write("A1", 5)
    book.add_worksheet("Constants").write("A1", 2)
    book.define_name("theory", "=Copy!$A$1")
    book.define_name("Runs!theory", "=Constants!$A$1")


def others_constant(book, sheet):
    book.add_worksheet("Copy").write_column("A1", [2, 5])
    book.define_name("theory", "=Copy!$A$1")
    book.define_name("Copy!theory", "=Copy!$A$2")


CONTROLS = [100 * mass / MASS[0] for mass in MASS]
BELIEVED = {  # the yield of each is 50 for a mass of 1
    "arithmetic": workbook("=B{0}*50"),
    "a sheet's own name": workbook("=100*B{0}/theory", more=own_constant),
    "another sheet's name": workbook("=100*B{0}/theory", more=others_constant),
    "a limit that is met exactly": workbook("=IF(0.07*100>7,0,B{0}*50)"),
    "a computed reference": workbook("=OFFSET(A{0},0,1)*50"),
    "an array": as_array("{=B2:B7*50}"),
    "a constant that only a spreadsheet knows": workbook(
        "=B{0}*Constants!$A$1", more=lambda book, _: book.add_worksheet("Constants").write("A1", "=MACRO()", None, 50)
    ),
    "never calculated": workbook("=B{0}*50", [0] * 6, calculated=False),
}
NOT_BELIEVED = {
    "an unknown function": workbook("=MACRO(B{0})"),
    "other values": workbook("=B{0}*49"),
    "a named column": workbook("=mass*49", more=lambda book, _: book.define_name("mass", "=Runs!$B$2:$B$7")),
}


@pytest.mark.parametrize("calculated", [True, False])
def test_a_saved_zero_wins(calculated):
    values = [0, *HALVES[1:]]
    assert yields(workbook("=B{0}*50", values, calculated=calculated)) == pytest.approx(values)


def test_saved_zeros_win_even_if_all_are_zero():
    assert yields(workbook("=B{0}*50", [0] * 6)) == [0] * 6


def test_rows_that_were_added_to_a_workbook_that_was_never_calculated_do_not_make_its_zeros_results():
    as_released = workbook("=B{0}*50", [0] * 5 + HALVES[5:], calculated=False)
    assert yields(with_sheet(as_released, "egoscope", [["egoscope settings"]])) == pytest.approx(HALVES)


@pytest.mark.parametrize("kind", BELIEVED)
def test_a_corrected_input_gives_its_result(kind):
    content = changed(BELIEVED[kind], {1: {MASS_COLUMN: 1}})
    assert yields(content) == pytest.approx([HALVES[0], 50, *HALVES[2:]])
    assert saved_value(content, "C9") == pytest.approx(np.mean(yields(content)))


@pytest.mark.parametrize("kind", BELIEVED)
def test_a_new_row_is_pending_and_then_gives_its_result(kind):
    pending = changed(BELIEVED[kind], {}, [{0: 75}])
    assert Campaign(pending, "max yield", sheet="Runs").run.pending == [{"heat": 75}]
    assert yields(changed(pending, {6: {MASS_COLUMN: 1}})) == pytest.approx([*HALVES, 50])


@pytest.mark.parametrize("formula", ["=100*B{0}/AVERAGEIF(A:A,60,B:B)", "=100*B{0}/MACRO(A:A,B:B)"])
def test_a_new_row_empties_no_saved_value(formula):
    content = changed(workbook(formula, CONTROLS), {}, [{0: 75}])
    assert yields(content)[:6] == pytest.approx(CONTROLS)


def test_the_engine_prints_nothing(capfd):
    changed(BELIEVED["arithmetic"], {}, [{0: 75}])
    assert capfd.readouterr().out == ""


def test_a_new_control_changes_all_results():
    content = changed(workbook("=100*B{0}/AVERAGEIF(A:A,60,B:B)", CONTROLS), {}, [{0: 60, MASS_COLUMN: 0.949}])
    assert yields(content) == pytest.approx([100 * mass for mass in [*MASS, 0.949]])


@pytest.mark.parametrize("kind", NOT_BELIEVED)
class TestWhereTheEngineIsNotBelieved:
    def test_the_result_waits(self, kind):
        content = changed(NOT_BELIEVED[kind], {1: {MASS_COLUMN: 1}}, [{0: 75, MASS_COLUMN: 1}])
        table = Table.read(content)
        assert [i for i, cell in enumerate(table.cells(YIELD_COLUMN)) if isinstance(cell, Uncomputed)] == [1, 6]
        assert table.waiting == {YIELD_COLUMN}

    def test_the_other_rows_keep_their_values(self, kind):
        content = changed(NOT_BELIEVED[kind], {1: {MASS_COLUMN: 1}})
        assert saved_value(content, "C4") == pytest.approx(HALVES[2])

    def test_the_result_can_be_typed(self, kind):
        waiting = changed(NOT_BELIEVED[kind], {1: {MASS_COLUMN: 1}})
        assert yields(changed(waiting, {1: {YIELD_COLUMN: 12}}))[1] == 12


def test_a_waiting_formula_keeps_its_saved_value():
    content = changed(NOT_BELIEVED["other values"], {1: {MASS_COLUMN: 1}})
    assert saved_value(content, "C3") == pytest.approx(HALVES[1])


def test_a_cell_of_an_array_cannot_be_typed():
    with pytest.raises(ValueError, match=r"C4 .* array formula =B2:B7\*50"):
        changed(BELIEVED["an array"], {2: {YIELD_COLUMN: 12}})


def test_results_that_were_once_typed_over_an_array_can_be_written():
    table = Table.read(BELIEVED["an array"])
    content = edited(table, {2: {YIELD_COLUMN: 12}}, [{0: 75, YIELD_COLUMN: 13}], over_arrays=True)
    assert yields(content) == pytest.approx([*HALVES[:2], 12, *HALVES[3:], 13])


def test_a_correction_under_an_array_that_is_not_believed_is_refused():
    with pytest.raises(ValueError, match="Make this change there"):
        changed(as_array("{=MACRO(B2:B7)}"), {2: {MASS_COLUMN: 1}})


def test_a_failure_leaves_the_mean_to_the_other_rows():
    content = changed(BELIEVED["arithmetic"], {0: {MASS_COLUMN: "failed"}})
    assert saved_value(content, "C2") == "failed"
    assert saved_value(content, "C9") == pytest.approx(np.mean(HALVES[1:]))


@pytest.mark.parametrize("formula", ["=B{0}*50", "=IFERROR(B{0}*50,0)", '=IF(ISNUMBER(B{0}),B{0}*50,"")', "=OWN(B{0})"])
def test_a_failure_counts_as_one(formula):
    content = changed(workbook(formula), {0: {MASS_COLUMN: "failed"}})
    assert np.isnan(Campaign(content, "max yield").run.f[0])


def test_a_mean_of_replicates_goes_on_without_the_one_that_failed():
    content = workbook("=AVERAGE(A{0}:B{0})", np.mean([HEAT, MASS], axis=0))
    assert yields(changed(content, {0: {MASS_COLUMN: "failed"}}))[0] == HEAT[0]


def test_a_failure_can_be_corrected():
    failed = changed(BELIEVED["arithmetic"], {0: {MASS_COLUMN: "failed"}})
    assert yields(changed(failed, {0: {MASS_COLUMN: 1}}))[0] == 50


def test_a_macro_workbook_is_not_written_as_a_plain_one(tmp_path):
    parts = parts_of(BELIEVED["arithmetic"])
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        "openxmlformats-officedocument.spreadsheetml.sheet.main", "ms-excel.sheet.macroEnabled.main"
    )
    with pytest.raises(ValueError, match=r"has macros.*next\.xlsm"):
        Campaign(packed(parts), "max yield").write(tmp_path / "next.xlsx", [{"heat": 75}])


def test_reading_a_calculated_workbook_does_not_need_the_engine(monkeypatch):
    monkeypatch.setitem(sys.modules, "ironcalc", None)
    assert yields(workbook("=50*B{0}")) == pytest.approx(HALVES)


@pytest.mark.slow
def test_libreoffice_arrives_at_what_was_saved_and_ends_the_waiting(tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("This needs LibreOffice.")
    kinds = [kind for kind in BELIEVED if "only a spreadsheet" not in kind]
    books = [changed(BELIEVED[kind], {1: {MASS_COLUMN: 1}}, [{0: 75, MASS_COLUMN: 2}]) for kind in kinds]
    books.append(changed(BELIEVED["arithmetic"], {0: {MASS_COLUMN: "failed"}}))
    for i, content in enumerate(books):  # without saved values, so that LibreOffice has to work them out
        bare = {part: re.sub(r"(</f>)<v>[^<]*</v>", r"\1", text) for part, text in parts_of(content).items()}
        (tmp_path / f"{i}.xlsx").write_bytes(packed(bare))
    waiting = ["other values", "a named column"]
    for kind in waiting:
        (tmp_path / f"{kind}.xlsx").write_bytes(changed(NOT_BELIEVED[kind], {1: {MASS_COLUMN: 1}}))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([*command, *tmp_path.glob("*.xlsx")], check=True, timeout=200)
    theirs = [(tmp_path / "out" / f"{i}.xlsx").read_bytes() for i in range(len(books))]

    for ours, recalculated in zip(books, theirs, strict=True):
        assert yields(recalculated) == pytest.approx(yields(ours), nan_ok=True)
    assert saved_value(theirs[-1], "C9") == pytest.approx(np.mean(HALVES[1:]))
    for kind in waiting:
        assert yields((tmp_path / "out" / f"{kind}.xlsx").read_bytes())[1] == 49
