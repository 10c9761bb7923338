import io
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from egoscope.app.ui.store import Store
from egoscope.core import Campaign
from egoscope.core.tables import Table
from tests.browser.serving import serving
from tests.core.tables.lab_books import YIELD, excel_table, lab_book
from tests.core.tables.sheets import LOSS, A, B, around, csv_of

READY = ".campaign[data-answer='1']"


@pytest.fixture(autouse=True)
def nothing_stored():
    forget_campaigns()


def forget_campaigns():
    """Otherwise a table would be recognised as the sheet of an earlier campaign with the same rows."""
    store = Store()
    for listed in store.listed(""):
        store.delete(listed.key)


def answered(tab, action, *arguments):
    page = tab.page.locator(".campaign")
    before = page.get_attribute("data-answer")
    action(*arguments)
    tab.until(lambda: page.get_attribute("data-answer") != before)


def drop(tab, content, name="lab.csv", **more):
    files = [{"name": own, "mimeType": "text/plain", "buffer": one} for own, one in ({name: content} | more).items()]
    field = "Open a table" if tab.button("Close").is_visible() else "Choose a table"
    answered(tab, tab.field(field).set_input_files, files)


def press(tab, name):
    answered(tab, tab.button(name).click)


def downloaded(tab, button="Download the sheet"):
    return tab.download(button).read_bytes()


def reload(tab):
    tab.open(tab.query, READY)


def held(tab, *labels):
    return [tab.field(label).input_value() for label in labels]


def experiments(tab):
    rows = tab.page.get_by_role("region", name="Next experiments").locator("tbody tr").all()
    return [[float(field.input_value()) for field in row.locator(".setting input").all()] for row in rows]


@pytest.mark.slow
def test_two_rounds_of_a_campaign(tab):
    text = csv_of({"<b>a</b>": A, "b": B, "loss": LOSS}).decode().replace(",", ";").replace(".", ",")
    file = {"name": "lab.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
    tab.open("page=campaign", READY)
    answered(tab, tab.field("Choose a table").set_input_files, file)
    assert tab.field("Role of loss").input_value() == "minimise"
    np.testing.assert_allclose(tab.columns("leave-one-out", "Scatter")[0]["x"], LOSS)
    answered(tab, tab.type, "Values of <b>a</b>", "0 to 1 step 0.25")
    tab.type("How many experiments", "2")

    answered(tab, tab.button("Suggest").click)
    first = experiments(tab)
    assert len(first) == 2 and all(a % 0.25 == 0 for a, _ in first)
    tab.page.get_by_text("Why these?").click()
    tab.sees("its chance of beating")
    tab.type("loss of row 14", "0,011")
    tab.type("loss of row 15", "failed")
    answered(tab, tab.button("Record the results").click)
    tab.sees("13 results, 1 failed")

    answered(tab, tab.button("Suggest").click)
    second = experiments(tab)
    sheet = tab.download("Download the sheet").read_bytes()
    run = Campaign(sheet, "loss").run
    assert sheet.startswith(file["buffer"]) and run.x[12:].tolist() == first and run.f[12] == 0.011
    assert [list(row.values()) for row in run.pending] == second and not any(row in first for row in second)

    filled = sheet.decode("utf-16").replace(";\n", ";0,5\n").encode("utf-16")
    answered(tab, tab.field("Open a table").set_input_files, file | {"buffer": filled})
    tab.sees("15 results, 1 failed")
    assert tab.field("Values of <b>a</b>").input_value() == "0 to 1 step 0.25"
    tab.button("Open in Explore").click()
    tab.page.wait_for_selector(".sentence:not(:empty)")


@pytest.mark.slow
def test_a_first_sheet_from_nothing_and_the_example(tab):
    tab.open("page=campaign", READY)
    answered(tab, tab.button("Get the first sheet").click)
    run = Campaign(tab.download("Download the sheet").read_bytes(), "yield").run
    assert run.problem.names == ("temperature", "time", "solvent") and len(run.pending) == 8
    tab.sees("8 pending")
    answered(tab, tab.button("Close").click)
    answered(tab, tab.button("Try a made-up example").click)
    tab.sees("resin % + hardener % + filler % = 100")


@pytest.mark.slow
def test_typed_results_are_never_lost_and_none_is_invented(new_tab):
    tab = new_tab(width=1280).open("page=campaign", READY)
    awaited = [f"loss of row {number}" for number in (14, 15, 16)]
    table = around(after={"note": ["-20 C quench"] + [""] * 11}).replace(b"'", b"") + b"0.9,0.9,,in the oven\n" * 3
    drop(tab, table)
    tab.sees("a guess: is this your goal?")
    tab.field(awaited[0]).click()
    tab.page.keyboard.type("0.3\nabout 4\n0.32")  # Enter moves down
    tab.page.get_by_role("link", name="Lessons", exact=True).click()
    tab.page.wait_for_selector(".sentence:not(:empty)")
    tab.open("page=campaign", READY)
    answered(tab, tab.page.get_by_role("link", name="lab.csv").first.click)
    press(tab, "Record the results")
    assert "Row 15, loss" in tab.notice
    tab.type(awaited[1], "")
    reload(tab)
    drop(tab, csv_of({"heat": A, "gain": B}), "other.csv")
    press(tab, "Close")
    answered(tab, tab.page.get_by_role("link", name="lab.csv").first.click)
    assert held(tab, *awaited) == ["0.3", "", "0.32"]

    tab.type("How many experiments", "2")
    press(tab, "Suggest")  # without Record
    answered(tab, tab.button("Withdraw row 15").dblclick)
    assert tab.button("Withdraw row 17").is_visible()
    assert Table.read(sheet := downloaded(tab)).cells(2)[12:] == ["0.3", "", "0.32", "", ""]
    assert sheet.startswith(table[: table.index(b"0.9,0.9,")] + b"0.9,0.9,0.3,in the oven\n0.9,0.9,,in the oven\n")

    other = new_tab().open(tab.query, READY)
    other.type("loss of row 14", "0.31")
    press(other, "Record the corrections")
    tab.until(lambda: held(tab, "loss of row 14") == ["0.31"] and not tab.button("Record the corrections").is_visible())
    for button, text in (("Undo", "0.31"), ("Undo", "0.3"), ("Redo", "0.31")):  # the recording, and then the typing
        press(tab, button)
        assert held(tab, "loss of row 14") == [text]
    answered(tab, tab.type, "Name of the campaign", "Spring")
    press(tab, "Close")
    tab.page.once("dialog", lambda dialog: dialog.accept())
    press(tab, "Delete Spring")
    assert not tab.page.get_by_role("link", name="Spring").count()


@pytest.mark.slow
def test_a_file_comes_back_with_its_goals_and_workbooks_keep_their_formulas(new_tab):
    tab = new_tab(width=1280).open("page=campaign", READY)
    drop(tab, around(after={"ee": B[::-1], "haze": A[::-1]}) + b"0.5,0.5,,,\n")
    answered(tab, tab.field("Role of ee").select_option, "maximise")  # it replaces the guessed goal
    answered(tab, tab.field("Role of loss").select_option, "minimise")
    answered(tab, tab.type, "Constraints, one a line", "haze <= -1")
    tab.sees("no row has haze at most −1")
    answered(tab, tab.type, "Constraints, one a line", "haze <= 0.8")
    boxes = [tab.field(f"{name} of row 14").bounding_box() for name in ("loss", "ee", "haze")]
    assert all(left["x"] + left["width"] < right["x"] for left, right in pairwise(boxes))
    table = tab.page.get_by_role("region", name="Next experiments")
    assert table.evaluate("(element) => element.scrollWidth <= element.clientWidth")
    assert any(len(dots["x"]) for dots in tab.columns("trade-off", "Scatter"))
    sheet, side = downloaded(tab), downloaded(tab, "and its settings")
    press(tab, "Close")
    drop(tab, sheet, **{"lab.csv.egoscope": side})
    press(tab, "Open it as a new campaign instead")
    assert held(tab, "Role of ee", "Constraints, one a line") == ["maximise", "haze <= 0.8"]

    drop(tab, b'a,b,loss,note\n1,5,3,\n2,4,2,"cloudy\n3,7,1,\n')
    assert "line 3 opens a quote" in tab.notice
    tab.type("How many experiments", "1")
    shares = lab_book("K", "=C{0}+273.15", yields=[one / 100 for one in YIELD], style="0.0%", footer=True)
    for book, field, text, expected in (
        (shares, "Yield of row 16", "87.5", {"E16": 0.875, "D16": "=C16+273.15", "E18": "=AVERAGE(E4:E16)"}),
        (lab_book("Mass", "", yield_formula="=D{0}/2.5"), "Mass of row 16", "200", {"D16": 200, "E16": "=D16/2.5"}),
        (excel_table(), "Yield (%) of row 14", "80%", {"C14": 80, "A15": "Total"}),
    ):
        press(tab, "Close")
        forget_campaigns()
        drop(tab, book, "lab.xlsx")
        press(tab, "Suggest")
        tab.type(field, text)
        written = openpyxl.load_workbook(io.BytesIO(content := downloaded(tab)))
        assert {place: written.active[place].value for place in expected} == expected
        assert "egoscope" in written and len(Campaign(content).run.x) == 13


@pytest.mark.slow
def test_a_slip_a_context_a_shared_setting_and_a_target_on_the_page(tab):
    gain = [round(60 + 10 * a - 20 * b, 1) for a, b in zip(A, B, strict=True)]
    drop(tab.open("page=campaign", READY), csv_of({"a": A, "b": B, "yield": [10 * gain[0], *gain[1:]]}))
    tab.sees("Row 2: yield")
    press(tab, "Row 2 is right")
    assert not tab.button("Row 2 is right").count()
    press(tab, "Undo")
    press(tab, f"Correct it to {gain[0]:g}")
    assert float(*held(tab, "yield of row 2")) == gain[0]
    answered(tab, tab.field("One a for the whole batch").check)
    press(tab, "Suggest")
    assert len({a for a, _ in experiments(tab)}) == 1
    for name, role, value in (("a", "context", "0.5"), ("yield", "target", "55")):
        answered(tab, tab.field(f"Role of {name}").select_option, role)
        answered(tab, tab.type, f"Values of {name}", value)
    press(tab, "Suggest")
    assert experiments(tab)[0] == [0.5, pytest.approx(0.5, abs=0.02)]


@pytest.mark.slow
def test_crashed_rows_are_named_together_and_one_press_overrules(tab):
    cost = [1e10 if i in (1, 4) else value for i, value in enumerate(LOSS)]
    drop(tab.open("page=campaign", READY), csv_of({"a": A, "b": B, "cost": cost}))
    tab.sees("Rows 3, 6: cost")
    press(tab, "Row 6 is right")
    assert not tab.button("Row 3 is right").count()


@pytest.mark.slow
def test_a_design_is_added_and_a_conflict_is_settled_from_the_keyboard_and_the_mouse(tab):
    table = csv_of({"p": B, "q": A, "cost": LOSS}) + b"0.9,0.9,\n"
    drop(tab.open("page=campaign", READY), table)
    tab.button("Add a design of your own").click()
    answered(tab, tab.page.keyboard.type, "0.25\n0.75\n\n")
    assert experiments(tab) == [[0.9, 0.9], [0.25, 0.75]]
    tab.field("cost of row 14").click()
    answered(tab, tab.page.keyboard.type, "0.3\n0.1\n")
    drop(tab, table.replace(b"0.9,0.9,", b"0.9,0.9,0.4"))
    assert tab.button("Suggest").is_disabled()
    press(tab, "Take 0.4 for cost in row 14")
    assert held(tab, "cost of row 14", "cost of row 15") == ["0.4", "0.1"]


@pytest.mark.slow
def test_what_was_typed_outlasts_a_killed_server(new_tab, serve, tmp_path):
    command = "egoscope.app.cli", "serve", "--no-browser", "--data", str(tmp_path)
    with serving(*command) as server:  # which ends it with SIGKILL
        tab = new_tab(server.url)
        tab.page.goto(f"{server.url}/?page=campaign")
        tab.page.wait_for_selector(READY)
        drop(tab, around() + b"0.9,0.9,\n")
        tab.field("loss of row 14").fill("0.25")
        tab.until(lambda: not tab.page.get_by_text("Storing…").count())
        address = tab.query
    tab.sees("The connection is lost.")
    assert tab.field("loss of row 14").is_disabled()
    assert not tab.page.get_by_text("Every change is stored").count()
    tab.page.goto("about:blank")
    tab.faults.clear()  # of the broken connection
    assert held(new_tab(serve(*command)).open(address, READY), "loss of row 14") == ["0.25"]
