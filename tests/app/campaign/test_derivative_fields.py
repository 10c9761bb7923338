"""Columns of derivatives on the Campaign page."""

import json

from tests.app.campaign.visitor import opened
from tests.core.tables.test_derivative_columns import table

HEADER = "x1,x2,f,df_dx1,df_dx2"


def test_a_derivative_is_typed_beside_its_result_and_outlasts_the_tab(store, tmp_path):
    visitor = opened(store, table(tmp_path / "t.csv", HEADER).read_bytes()).define("f", "minimise").send("suggest", 1)
    (row,) = visitor.awaited
    later = visitor.enter(row, f="0.5", df_dx2="-3").reloaded()
    assert later.campaign.run.results.evaluated[-1].derivatives == {"d(f)/d(x2)": -3}


def test_a_wrong_sign_is_named_on_the_page(store, tmp_path):
    visitor = opened(store, table(tmp_path / "t.csv", HEADER, factor=-1).read_bytes()).define("f", "minimise")
    assert "d(f)/d(x1) disagrees with the results" in json.dumps(visitor.content)
