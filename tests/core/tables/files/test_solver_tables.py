"""Tables as solvers print them, and files that are no tables."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest

from egoscope.core.tables import Table
from egoscope.core.tables.write.editing import edited

ROWS = [[1.5, 20.25, 7.5], [2.5, 10.5, -3.25], [4.0, 15.75, 1.125], [3.25, 12.0, 0.5]]
BODY = "".join("".join(f"{value:12.4f}" for value in row) + "\n" for row in ROWS)
RUN = "\n   SOLVER   Version 6.9\n\n 1 1 Mach fixed\n Mach = 0.30  Re = 2.0 e 6\n steps 20 40\n\n"
PLAIN = ["x", "y", "drag"]
PRINTED = {
    "a preamble and a rule": (f"{RUN}  x   y   drag\n ---- ---- ----\n{BODY}", PLAIN),
    "rules all round": (f"{RUN}=========\n x y drag\n=========\n{BODY}=========\n", PLAIN),
    "a header that is a comment": (f"# made 3 May, rig 2\n# x y drag\n{BODY}", PLAIN),
    "a mark that touches the name": (f"%x  y  drag\n{BODY}", PLAIN),
    "a comment under the header": (f"x y drag\n! all values are in SI units\n{BODY}", PLAIN),
    "comments among the rows": (f"x y drag\n{BODY}% stopped after 4 of 9\n", PLAIN),
    "a row of units": (f"{RUN}x y drag\n[m] [m] [N]\n{BODY}", PLAIN),
    "bare units": (f"{RUN}x y drag\nmm mm N\n{BODY}", PLAIN),
    "a last line": (f"{RUN}x y drag\n{BODY}\nElapsed 12 s\n", PLAIN),
    "names with spaces": (
        f"% Model:   beam\n% Date:    Mar 2, 10:00\n% b (mm)    h (mm)    Peak drag (N)\n{BODY}",
        ["b (mm)", "h (mm)", "Peak drag (N)"],
    ),
    "units after one space": (f"x [m] y [m] drag [N]\n{BODY}", ["x [m]", "y [m]", "drag [N]"]),
    "quoted names": (f'TITLE = "wing"\nVARIABLES = "x" "y" "total drag"\n{BODY}', ["x", "y", "total drag"]),
    "no header": (f"# made by the solver on 3 May\n{BODY}", ["column 1", "column 2", "column 3"]),
    "commas under comments": (
        "# Parameters:\n# x - width,y - height,drag - force\n#\nx,y,drag\n"
        + "".join(",".join(map(str, row)) + "\n" for row in ROWS),
        PLAIN,
    ),
}


def zipped(*names):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names:
            archive.writestr(name, "text")
    return content.getvalue()


@pytest.mark.parametrize("how", PRINTED)
@pytest.mark.parametrize("expected", ["", "drag"])
def test_a_printed_table_has_its_names_and_numbers(how, expected):
    text, names = PRINTED[how]
    table = Table.read(text.encode(), expected=expected)
    assert table.names == names
    assert np.column_stack([table.column(j) for j in range(3)]).tolist() == ROWS


@pytest.mark.parametrize("how", PRINTED)
def test_a_printed_table_gains_a_row_and_keeps_its_lines(how):
    text, _ = PRINTED[how]
    content = edited(Table.read(text.encode()), {}, [{0: 9.5, 1: 8.5}])
    assert Table.read(content).rows[-1] == ["9.5", "8.5", ""]
    assert [line for line in content.decode().splitlines() if "9.5" not in line] == text.splitlines()


def test_a_first_run_that_failed_is_a_row():
    table = Table.read(f"{RUN}x y drag\n1 2 NaN\n{BODY}".encode())
    assert table.rows[0] == ["1", "2", "NaN"]


def test_the_lines_above_the_header_are_kept():
    text, _ = PRINTED["commas under comments"]
    assert Table.read(text.encode()).preamble == ("# Parameters:", "# x - width,y - height,drag - force", "#")


@pytest.mark.parametrize("name", ["#", "% water", "# of layers"])
def test_a_heading_may_begin_like_a_comment(name):
    assert Table.read(f"{name},drag\n1,2.5\n2,3.5\n".encode()).names == [name, "drag"]


NO_TABLES = {
    "OpenDocument": zipped("mimetype", "content.xml"),
    "Word": zipped("_rels/.rels", "word/document.xml"),
    "XLSB": zipped("_rels/.rels", "xl/workbook.bin"),
    "ZIP archive": zipped("results.csv"),
    "damaged": zipped("xl/workbook.xml")[:40],
    "an archive": gzip.compress(b"a,b\n1,2\n"),
    "old or password-protected": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "PDF": b"%PDF-1.7\n1 0 obj\n2 0 obj\n",
    "image": b"\x89PNG\r\n\x1a\n",
    "Parquet": b"PAR1\x15\x04",
    "pickle": pickle.dumps(ROWS),
    "web page": b"<!DOCTYPE html>\n<p>1 2</p>",
    "JSON": b'[{"a": 1, "b": 2}]',
    "neither text nor a workbook": np.random.default_rng(0).bytes(500),
}


@pytest.mark.parametrize("kind", NO_TABLES)
def test_a_file_that_is_no_table_is_refused_by_what_it_is(kind):
    with pytest.raises(ValueError, match=kind):
        Table.read(NO_TABLES[kind])
