"""Suggestions that can be carried out, written into the user's own file."""

import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Campaign, Run
from egoscope.core.tables import Table, to_csv
from egoscope.core.tables.csv_text import unguarded
from egoscope.core.tables.model_summary import summarise_model
from egoscope.core.tables.write.editing import edited
from tests.core.tables.sheets import LOSS, A, B, around, book_of, csv_of, rows_of, saved

TEXT = around({"run": range(1, 13), "Lösung": ["Öl", "Wasser"] * 6}).decode()
GERMAN = TEXT.replace(",", ";").replace(".", ",")
NEW = {"Lösung": "Öl", "a": 0.125, "b": 0.5}


@pytest.mark.parametrize(
    ("text", "encoding", "added"),
    [
        (TEXT, "utf-8", "13,Öl,0.125,0.5,\n"),
        (TEXT.rstrip(), "utf-8-sig", "\n13,Öl,0.125,0.5,\n"),
        (f"Versuche\n\n{GERMAN}".replace("\n", "\r\n"), "cp1252", "13;Öl;0,125;0,5;\r\n"),
        (f"sep=;\n{GERMAN}".replace("\n", "\r"), "utf-8", "13;Öl;0,125;0,5;\r"),
        (TEXT.replace(",", "\t"), "utf-16", "13\tÖl\t0.125\t0.5\t\n"),
        (TEXT.replace("Wasser", '"Was\nser"'), "utf-8", "13,Öl,0.125,0.5,\n"),
    ],
    ids=["plain", "marked", "windows", "stated", "tabs", "line breaks"],
)
def test_the_file_comes_back_byte_for_byte_with_a_pending_row(text, encoding, added):
    written = Campaign(text.encode(encoding), "loss").with_rows([NEW])
    assert written == (text + added).encode(encoding)
    again = Campaign(written, "loss")
    assert again.run.pending == [NEW]
    filled = Campaign(edited(again.reading.table, {12: {4: 1.234}}), "loss").run
    assert filled.pending == [] and filled.f.tolist() == [*LOSS, 1.234]


def test_rows_go_above_the_totals_and_a_foreign_code_page_survives():
    text = TEXT.replace("Lösung", "溶媒").replace("Öl", "油、").replace("Wasser", "水")
    campaign = Campaign(f"{text}Total,,1,2,3\n".encode("shift-jis"), "loss")
    row = campaign.reading.row(0)
    assert campaign.with_rows([row]).decode("shift-jis") == f"{text}13,油、,{A[0]},{B[0]},\nTotal,,1,2,3\n"


def test_a_workbook_keeps_its_other_parts_its_styles_and_its_formulas_values():
    book = book_of(about=[["Read me"]], May=rows_of({"a": A, "b": B, "loss": ["=1+1", *LOSS[1:]]}))
    book["May"]["A13"].number_format = "0.00"
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive, zipfile.ZipFile(content := io.BytesIO(), "w") as computed:
        parts = {name: archive.read(name) for name in archive.namelist()}
        for name, part in parts.items():
            computed.writestr(name, part.replace(b"<v />", b"<v>2</v>").replace(b"<v></v>", b"<v>2</v>"))
    written = Campaign(content.getvalue(), "loss").with_rows([{"a": 0.5, "b": 0.25}])
    run, sheet = Campaign(written, "loss").run, openpyxl.load_workbook(io.BytesIO(written))["May"]
    assert run.f[0] == 2 and run.pending == [{"a": 0.5, "b": 0.25}]
    assert (sheet["C2"].value, sheet["A14"].value, sheet["A14"].number_format) == ("=1+1", 0.5, "0.00")
    with zipfile.ZipFile(io.BytesIO(written)) as archive:
        assert [name for name, part in parts.items() if archive.read(name) != part] == [
            "xl/worksheets/sheet2.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "[Content_Types].xml",
        ]  # fmt: skip


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx"])
def test_text_stays_text_in_each_kind_of_file_and_comes_back(kind):
    levels = ["=1+1", "@SUM(A1)", "a;=2+2"]
    campaign = Campaign(around({"=name": levels * 4}).replace(b"'", b""), "loss")
    rows = [{"=name": level, "a": 0.5, "b": 0.5} for level in levels]
    once = campaign.with_rows(rows, kind)
    twice = Campaign(once, "loss").with_rows(rows)
    assert Campaign(twice, "loss").run.pending == rows * 2
    if kind == "xlsx":
        cells = [cell for row in openpyxl.load_workbook(io.BytesIO(twice)).active for cell in row]
        assert "f" not in {cell.data_type for cell in cells}
    else:
        read = csv.reader(io.StringIO(twice.decode()), delimiter="," if kind == "csv" else "\t")
        added = list(read)[13 if kind == "csv" else 0 :]  # old cells of the same file stay as they were
        assert added and not [cell for row in added for cell in row if cell.startswith(("=", "@"))]


@given(st.lists(st.text('a=+@ ,;\t\r\n"', min_size=1, max_size=8), min_size=1, max_size=3), st.sampled_from(",;\t"))
def test_no_text_starts_a_row_or_a_formula(cells, separator):
    text = to_csv([cells], separator)
    (row,) = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    assert [unguarded(cell).removeprefix("'") for cell in row] == cells
    assert not any(cell.lstrip().startswith(("=", "+", "@")) for cell in row)
    assert not any(other + sign in text for other in ",;\t".replace(separator, "") for sign in "=+@")


def test_a_campaign_from_nothing_finds_the_optimum_through_its_sheet_alone():
    def measure(row):
        return 90 - ((row["temp"] - 95) / 10) ** 2 - (row["time"] - 3) ** 2 - 8 * (row["solvent"] == "water")

    columns = {"temp": "60 to 120 step 5", "time": (0.5, 8), "solvent": ["water", "ethanol"]}
    campaign = Campaign(None, "max yield", columns=columns)
    for count in (None, 3, 3):
        rows = campaign.suggest(count).rows
        assert all(row["temp"] % 5 == 0 and row["time"] == round(row["time"], 2) for row in rows)
        table = Table.read(campaign.with_rows(rows, "xlsx"), expected="yield")
        results = {i: {3: measure(row)} for i, row in enumerate(rows, start=len(table.rows) - len(rows))}
        campaign = Campaign(edited(table, results), "max yield")
        assert campaign.run.problem.bounds[:2].tolist() == [[60, 120], [0.5, 8]]
    assert measure(campaign.recommended.row) > 89


def test_predictions_are_in_the_users_sign_and_notes_in_their_names():
    gain = [round(10 - loss, 4) for loss in LOSS]
    campaign = Campaign(csv_of({"a": A, "b": B, "gain": gain}), "max gain")
    batch = campaign.suggest(3)
    assert len({tuple(row.values()) for row in batch.rows}) == 3
    for one in batch.suggestions:
        mean, sigma = one.predicted["gain"]
        assert abs(10 - (one.row["a"] - 0.4) ** 2 - (one.row["b"] - 0.6) ** 2 - mean) < 4 * sigma + 1e-3
        assert all(value == round(value, 3) for value in one.row.values())
    assert campaign.recommended.predicted["gain"] == (max(gain), 0)
    noisy = Campaign(csv_of({"a": A, "gain": [1] * 12}), "gain").suggest()
    assert noisy.notes[0].startswith("gain is constant")


def test_replicates_are_one_design_with_noise():
    noise = np.random.default_rng(0).normal(0, 0.05, 600)
    campaign = Campaign(csv_of({"a": A * 50, "b": B * 50, "loss": (LOSS * 50 + noise).tolist()}), "loss")
    (model,) = campaign.forecaster.models.values()
    assert campaign.reading.tally == "600 results of 12 designs" and campaign.run.problem.space.is_box
    assert len(model.sites.y) == 12 and model.noise_sigma == pytest.approx(0.05, rel=0.15)


def test_several_objectives_give_the_front_and_a_prediction_of_each():
    campaign = Campaign(around(after={"size": A}), ["min loss", "max size"])
    beaten = [any(y < loss and x > a for y, x in zip(LOSS, A, strict=True)) for loss, a in zip(LOSS, A, strict=True)]
    assert sorted(row["a"] for row in campaign.pareto) == sorted(a for a, out in zip(A, beaten, strict=True) if not out)
    (one,) = campaign.suggest().suggestions
    assert campaign.recommended is None and one.predicted["size"].mean == pytest.approx(one.row["a"], abs=0.02)
    assert set(one.predicted) == {"loss", "size"}


def test_the_summary_finds_what_matters_and_its_effect():
    campaign = Campaign(
        csv_of({"a": A, "b": B, "gain": [3 * b + 0.1 * a for a, b in zip(A, B, strict=True)]}), "max gain"
    )
    found = summarise_model(campaign.forecaster, campaign.run.problem.objectives[0], np.array([0.5, 0.5]))
    assert list(found.shares) == ["b", "a"] and found.shares["b"] > 0.99 and found.explained > 0.99
    np.testing.assert_allclose(found.effects[0].band.mean, 3 * found.effects[0].x + 0.05, atol=0.02)


def test_a_table_tells_a_run_what_recording_its_rows_would():
    size, errors = [*A[:11], "failed"], [0.1, ""] * 6
    table = around(after={"loss_sem": errors, "size": size, "haze": B})
    for constraint in ("haze >= 0.3", "haze + size <= 1"):
        told = Campaign(table, ["loss", "max size"], constraints=[constraint]).run
        run = Run(told.problem, initial=0)
        for a, b, loss, own, error in zip(A, B, LOSS, [*A[:11], None], errors, strict=True):
            run.record({"a": a, "b": b}, {"loss": loss, "size": own, "haze": b}, sem={"loss": error or None})
        assert told.rows() == run.rows() and told.errors == run.errors
        for name in ("objectives", "g", "standard_errors"):
            np.testing.assert_array_equal(getattr(told.data, name), getattr(run.data, name))
