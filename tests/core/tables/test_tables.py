import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Problem, Run, run_from_table
from egoscope.core.tables import evaluation_rows, to_csv

ROWS = [[1.5, 20.25, 7.5], [2.5, 10.5, -3.25], [4.0, 15.75, 1.125], [3.25, 12.0, 0.5], [1.75, 18.5, 6.0]]
BODY = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
CLEAN = "Länge,speed,cost\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("results")
    for row in [["Trials, May"], [], ["Länge", "speed", "cost"], *ROWS]:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


def with_column(name, cells):
    return "".join(f"{cell},{line}\n" for cell, line in zip([name, *cells], CLEAN.splitlines(), strict=True))


SAVED = {
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "decimal commas": GERMAN.encode(),
    "a stated separator": f"sep=;\n{GERMAN}".encode(),
    "capitals and spaces": CLEAN.upper().replace(",", " , ").encode(),
    "a title": f"Trials of 3 May, rig 2\n\n{CLEAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n").encode(),
    "a row of units": f"Länge,speed,cost\nmm,m/s,EUR\n{BODY}".encode(),
    "units in the header": f"Länge (mm),speed [m/s],cost (EUR)\n{BODY}".encode(),
    "full-width brackets": f"Länge（mm）,speed（m/s）,cost（EUR）\n{BODY}".encode(),
    "a text column": with_column("remark", ["ok", '"slow, again"', "", "ok", "redo"]).encode(),
    "a row counter": with_column("Run", range(1, 6)).encode(),
    "a total": f"{CLEAN}Total,77,11.875\n".encode(),
    "totals in another language": f"{CLEAN}Yhteensä,77,11.875\nKeskiarvo,15.4,2.375\n".encode(),
    "a bare unit": f"Länge,speed,cost %\n{BODY}".encode(),
    "xlsx": workbook(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_as_people_save_it_equals_the_clean_one(how):
    run = run_from_table(SAVED[how], "cost")
    assert np.column_stack([run.x, run.f]).tolist() == ROWS
    assert run.problem.bounds.tolist() == [[1.5, 4], [10.5, 20.25]]


def test_without_a_header_a_column_goes_by_its_number():
    assert run_from_table(BODY.encode(), "3").f.tolist() == [row[2] for row in ROWS]


def test_names_survive_a_code_page():
    assert run_from_table(CLEAN.encode("cp1252"), "cost").problem.names[0] == "Länge"


def test_direction_constraints_and_bounds():
    run = run_from_table(
        CLEAN.encode(), "cost", maximise=True, constraints=["speed <= 19"], bounds={"länge": (0, 9)}, batch=2
    )
    assert (run.problem.bounds.tolist(), run.best.x.tolist(), run.best.f) == ([[0, 9]], [1.75], -6)
    assert run.ask().designs.shape == (2, 1)


def test_an_error_is_a_failed_evaluation_and_an_empty_result_is_pending():
    table, notes = f"{CLEAN}2,11,#DIV/0!\n3,11,\n".encode(), []
    run = run_from_table(table, "cost", notes=notes)
    assert np.isnan(run.f).tolist() == [False] * 5 + [True] and run.pending == [{"Länge": 3, "speed": 11}]
    assert any("still awaited" in note and "row 8" in note for note in notes)
    assert np.isnan(run_from_table(table, "cost", empty="failed").f[-2:]).all()


def test_optunas_trials():
    table = (
        "number,value,datetime_start,duration,params_lr,params_depth,state\n"
        "0,0.5,2026-01-01 10:00:00,0 days 00:00:01,0.1,3,COMPLETE\n"
        "1,,2026-01-01 10:00:01,0 days 00:00:01,0.9,4,FAIL\n"
        "2,0.7,2026-01-01 10:00:02,0 days 00:00:01,0.2,5,PRUNED\n"
        "3,0.25,2026-01-01 10:00:03,0 days 00:00:01,0.3,6,COMPLETE\n"
    )
    run = run_from_table(table.encode(), "value")
    assert run.x.tolist() == [[0.1, 3], [0.9, 4], [0.3, 6]]
    np.testing.assert_array_equal(run.f, [0.5, np.nan, 0.25])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CLEAN.replace("15.75", "about 15"), "Row 4, column 'speed'"),
        (CLEAN.replace("15.75", ""), "Row 4, column 'speed'"),
        ("a;cost\n1,250;3\n2;4\n3;5\n", "Row 2, column 'a'.*may be 1250 or 1.25"),
        (CLEAN.replace("speed", "cost"), "Columns 2 and 3"),
        (CLEAN.replace("cost", "costs"), "Did you mean costs"),
        ("a,cost\n" + "1,2\n" * 50_001, "50,000"),
        ("a,cost\n" + "".join(f"{i}.5,2\n" for i in range(5001)), "5,000"),
        ("", "No table"),
    ],
    ids=["text", "gap", "thousands", "twice", "absent", "long", "many designs", "empty"],
)
def test_an_unclear_table_names_the_place(table, message):
    with pytest.raises(ValueError, match=message):
        run_from_table(table.encode(), "cost")


def test_a_large_table_is_read():
    values = np.random.default_rng(0).random((2000, 21))
    run = run_from_table(to_csv([[f"v{j}" for j in range(21)], *values.tolist()]).encode(), "v20")
    np.testing.assert_array_equal(run.x, values[:, :20])


_PIECES = [*',;\t\n\n"-. ', "1", "2.5", "3,5", "cost", "x", "1e999", "nan", "\x00", "5%"]


@given(st.binary(max_size=80) | st.lists(st.sampled_from(_PIECES), max_size=60).map(lambda p: "".join(p).encode()))
def test_any_file_gives_a_run_or_a_value_error(junk):
    for content in (junk, b"x,cost\n1,2\n" + junk, b"PK\x03\x04" + junk):
        try:
            run = run_from_table(content, "cost")
        except ValueError as error:
            assert str(error)
        else:
            assert np.isfinite(run.x).all()


@given(st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9)), min_size=1, max_size=8), st.sampled_from(";\t"))
def test_numbers_survive_decimal_commas(rows, separator):
    rows = [(-2e9, 0.5), (2e9, 0.5), *rows]
    text = to_csv([("x", "cost"), *rows]).replace(",", separator).replace(".", ",")
    run = run_from_table(text.encode(), "cost")
    assert list(zip(run.x[:, 0], run.f, strict=True)) == rows


def test_names_stay_text_in_a_spreadsheet_and_come_back():
    run = Run(Problem(lambda x: x @ x, [(-1, 1)] * 2, names=["=1+1", "<b>x</b>"]), initial=5).until(5)
    text = to_csv(evaluation_rows(run))
    assert next(csv.reader(io.StringIO(text)))[3:5] == ["'=1+1", "<b>x</b>"]
    again = run_from_table(text.encode(), "f")
    assert again.problem.names == run.problem.names and (again.x == run.x).all()
