"""Workbooks with formulas, formats, footers, tables and charts: read rightly, and written as a spreadsheet would."""

import datetime
import io
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from egoscope.core import Campaign
from egoscope.core.tables import Table
from egoscope.core.tables.write.editing import edited
from egoscope.core.tables.write.references import Growth
from tests.core.tables.lab_books import HEAT, YIELD, excel_table, lab_book, packed, parts_of
from tests.core.tables.sheets import LOSS, A, B, book_of, rows_of, saved

NEW = [{"Solvent": "EtOH", "Heat": 65, "Yield": 80, "Yield (%)": 80}, {"Solvent": "MeCN", "Heat": 90}]
KELVIN = lab_book("K", "=C{0}+273.15", footer=True)
WEIGHED = lab_book("Mass", "", yield_formula="=D{0}/2.5")


def opened(content, values=False):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)


def grown(content):
    return Campaign(content, "max Yield").with_rows(NEW)


def filled_down():
    """As Excel saves a formula that was dragged down: in its first cell only, and listed in a calculation chain."""
    parts, sheet = parts_of(WEIGHED), "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace("<f>D4/2.5</f>", '<f t="shared" si="0" ref="E4:E15">D4/2.5</f>')
    parts[sheet] = re.sub(r"<f>D\d+/2.5</f>", '<f t="shared" si="0"/>', parts[sheet])
    parts["xl/calcChain.xml"] = '<calcChain><c r="E4" i="1"/></calcChain>'
    link = (
        '<Relationship Id="rId99" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"'
    )
    links = "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace("</Relationships>", f'{link} Target="calcChain.xml"/></Relationships>')
    return edited(Table.read(packed(parts)), {0: {4: 50}, 1: {3: 100}})


def test_a_formula_is_no_variable_and_goes_on_above_the_footer():
    assert Campaign(KELVIN, "max Yield").run.problem.names == ("Solvent", "Heat")
    content = grown(KELVIN)
    sheet, old = opened(content)["Screen 1"], opened(KELVIN)["Screen 1"]
    assert [cell.value for cell in sheet[16]] == [13, "EtOH", 65, "=C16+273.15", 80]
    assert [cell.value for cell in sheet[17]] == [14, "MeCN", 90, "=C17+273.15", None]
    assert sheet["E17"]._style == old["E15"]._style and sheet["E19"].value == "=AVERAGE(E4:E17)"
    assert all(
        (c.value, c._style) == (sheet[c.coordinate].value, sheet[c.coordinate]._style) for r in old[1:15] for c in r
    )
    assert (sheet["A21"].value, sheet["A21"].comment.text) == ("Checked and signed", "by the lab")
    assert set(map(str, sheet.merged_cells)) == {"A1:E1", "A21:C21"}
    assert str(sheet.data_validations.dataValidation[0].sqref) == "B4:B17"
    parts = parts_of(content)
    assert "E4:E15" not in parts["xl/worksheets/sheet1.xml"] and "<xdr:row>23<" in parts["xl/drawings/drawing1.xml"]
    assert "$E$4:$E$17" in parts["xl/charts/chart1.xml"] and "$E$4:$E$17" in parts["xl/workbook.xml"]
    again = Campaign(content)
    assert again.run.pending == NEW[1:] and (-again.run.f).tolist() == [*YIELD, 80]


def test_an_excel_table_grows_with_its_formula_column():
    sheet = opened(grown(excel_table())).active
    assert (sheet.tables["Table1"].ref, sheet.tables["Table1"].autoFilter.ref) == ("A1:D16", "A1:D15")
    assert sheet["D15"].value == sheet["D2"].value and sheet["A16"].value == "Total"


def test_a_result_follows_from_what_is_measured_and_is_pending_without_it():
    campaign = Campaign(WEIGHED, "max Yield")
    assert campaign.run.problem.names == ("Solvent", "Heat") and -campaign.run.f == pytest.approx(YIELD)
    waiting = Campaign(campaign.with_rows(NEW[1:]))
    assert waiting.run.pending == NEW[1:] and len(waiting.run.x) == 12
    assert Campaign(edited(waiting.reading.table, {12: {3: 200}})).run.f[-1] == -80
    assert Campaign(edited(waiting.reading.table, {12: {3: "failed"}})).run.errors


def test_a_setting_that_a_result_is_worked_out_from_stays_a_setting():
    book = lab_book("Mass", "", yield_formula="=D{0}/C{0}")
    campaign = Campaign(Campaign(book, "max Yield").with_rows(NEW[1:]))
    assert campaign.run.problem.names == ("Solvent", "Heat") and campaign.run.pending == NEW[1:]


def test_a_zero_that_nobody_worked_out_is_no_result():
    with pytest.raises(ValueError, match=r"Row 4, column 'Yield'.*save it"):
        Campaign(lab_book("Mass", "", yield_formula="=MYMACRO(D{0})"), "max Yield")


def test_writing_over_a_filled_down_formula_keeps_the_rest():
    content = filled_down()
    assert [opened(content).active[f"E{line}"].value for line in (4, 5, 15)] == [50, "=D5/2.5", "=D15/2.5"]
    assert opened(content, values=True).active["E5"].value == 40
    assert "calcChain" not in str(parts_of(content)) and "fullCalcOnLoad" in parts_of(content)["xl/workbook.xml"]


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_numbers_of_any_type_are_written_as_numbers(kind):
    first = Campaign(
        Campaign(saved(book_of(one=rows_of({"a": A, "b": B, "loss": LOSS}))), "loss").with_rows([], kind), "loss"
    )
    losses = [np.int64(61), np.float32(0.5), np.array(2.0), np.nan, np.float64("inf"), None]
    run = Campaign(first.with_rows([{"a": np.float64(0.5), "b": 0.5, "loss": one} for one in losses]), "loss").run
    np.testing.assert_array_equal(run.f[12:], [61, 0.5, 2, np.nan, np.nan])
    assert len(run.pending) == 1


def test_a_percentage_is_written_as_the_sheet_stores_it():
    book = lab_book("K", "=C{0}+273.15", yields=[one / 100 for one in YIELD], style="0.0%")
    cell = opened(Campaign(book, "max Yield").with_rows([NEW[1] | {"Yield": "87.5%"}])).active["E16"]
    assert (cell.value, cell.number_format) == (0.875, "0.0%")


def test_durations_are_a_variable_and_are_written_as_durations():
    times = [datetime.timedelta(minutes=15 * t - 600) for t in np.random.default_rng(0).permutation(HEAT).tolist()]
    campaign = Campaign(saved(book_of(one=rows_of({"stirred": times, "a": A, "loss": LOSS}))), "loss")
    assert campaign.run.x[:, 0].tolist() == [time.total_seconds() / 60 for time in times]
    new = [{"stirred": 150, "a": 0.5}]
    assert opened(campaign.with_rows(new)).active["A14"].value == datetime.timedelta(minutes=150)
    as_text = Campaign(campaign.with_rows([], "csv"), "loss")
    assert as_text.with_rows(new).endswith(b"\n2:30:00,0.5,\n")


def test_a_template_that_was_filled_down_in_advance_is_used_and_invents_nothing():
    rows = [[a, b, 2 * loss, f"=C{i + 2}/2"] for i, (a, b, loss) in enumerate(zip(A, B, LOSS, strict=True))]
    rows += [[None, None, None, f"=C{line}/2"] for line in range(14, 30)]
    campaign = Campaign(saved(book_of(one=[["a", "b", "raw", "loss"], *rows])), "loss", columns={"raw": "outcome"})
    sheet = opened(campaign.with_rows([{"a": 0.5, "b": 0.5}])).active
    assert campaign.run.f.tolist() == LOSS and (sheet["A14"].value, sheet.max_row) == (0.5, 29)


@pytest.mark.parametrize(
    ("line", "before", "after"),
    [
        (30, "SUM(B2:B9)+B9+$B$12", "SUM(B2:B11)+B9+$B$14"),
        (9, "MAX(B$2:B9)/MAX($B$2:$B$9)", "MAX(B$2:B9)/MAX($B$2:$B$11)"),
        (5, 'LOG10(B5)&"B12"&Other!B12&SUM(B7:B9)', 'LOG10(B5)&"B12"&Other!B12&SUM(B7:B9)'),
        (5, "SUM(B:B,One!B2:B20,T[B12])", "SUM(B:B,One!B2:B22,T[B12])"),
    ],
)
def test_references_follow_the_new_rows(line, before, after):
    assert Growth("One", 2, 9, 2, True).formula(before, "One", line) == after


@pytest.mark.slow
def test_libreoffice_opens_what_was_written_and_works_out_the_same(tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("This needs LibreOffice.")
    books = {"footer": grown(KELVIN), "table": grown(excel_table()), "weighed": grown(WEIGHED), "shared": filled_down()}
    for name, content in books.items():  # without saved values, so that LibreOffice has to work them out
        bare = {part: re.sub(r"(</f>)<v>[^<]*</v>", r"\1", text) for part, text in parts_of(content).items()}
        (tmp_path / f"{name}.xlsx").write_bytes(packed(bare))
    command = [
        "soffice",
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "xlsx",
    ]
    subprocess.run([*command, "--outdir", tmp_path / "out", *tmp_path.glob("*.xlsx")], check=True, timeout=200)
    done = {name: (tmp_path / "out" / f"{name}.xlsx").read_bytes() for name in books}

    mean, footer = np.mean([*YIELD, 80]), opened(done["footer"], values=True)
    assert footer["Screen 1"]["D17"].value == pytest.approx(363.15)
    for book in (footer, opened(books["footer"], values=True)):
        assert [cell.value for cell in book["Report"][1]] == pytest.approx([max(YIELD), mean, 14])
    assert any("$E$4:$E$17" in text for part, text in parts_of(done["footer"]).items() if "charts/" in part)
    assert opened(done["table"], values=True).active["D14"].value == 200
    assert opened(done["shared"], values=True).active["E15"].value == pytest.approx(YIELD[-1])
    for name in ("footer", "weighed"):
        run = Campaign(done[name]).run
        assert run.pending == NEW[1:] and -run.f == pytest.approx([*YIELD, 80])
