import numpy as np
import pytest

from egoscope.core import Campaign
from tests.core.tables.sheets import LOSS, A, B, csv_of


def answered(tab, action, *arguments):
    page = tab.page.locator(".campaign")
    before = page.get_attribute("data-answer")
    action(*arguments)
    tab.until(lambda: page.get_attribute("data-answer") != before)


def experiments(tab):
    rows = tab.page.get_by_role("region", name="Next experiments").locator("tbody tr").all()
    return [[float(text) for text in row.locator("td").all_text_contents()[1:3]] for row in rows]


@pytest.mark.slow
def test_two_rounds_of_a_campaign(tab):
    text = csv_of({"<b>a</b>": A, "b": B, "loss": LOSS}).decode().replace(",", ";").replace(".", ",")
    file = {"name": "lab.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
    tab.open("page=campaign", ".campaign[data-answer='1']")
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
    tab.type("loss of experiment 1", "0,011")
    tab.type("loss of experiment 2", "failed")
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


def test_a_first_sheet_from_nothing_and_the_example(tab):
    tab.open("page=campaign", ".campaign[data-answer='1']")
    answered(tab, tab.button("Get the first sheet").click)
    run = Campaign(tab.download("Download the sheet").read_bytes(), "yield").run
    assert run.problem.names == ("temperature", "time", "solvent") and len(run.pending) == 8
    tab.sees("8 pending")
    answered(tab, tab.button("Close").click)
    answered(tab, tab.button("Try a made-up example").click)
    tab.sees("resin % + hardener % + filler % = 100")
