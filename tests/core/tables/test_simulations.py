"""Tables that a solver wrote: with numbers that stand for a crash, with steep exact results, and with bands."""

import numpy as np
import pytest

from egoscope.core import Campaign
from egoscope.core.grammar.goals import Goal
from egoscope.core.storage.table_settings import TableSettings
from tests.core.tables.sheets import book_of, csv_of, rows_of, saved
from tests.core.tables.test_percents import BOOK

X1, X2 = np.random.default_rng(3).random((2, 26)).round(4)
CRASHED = X1 + X2 > 1.3
CRASHED_LINES = (np.flatnonzero(CRASHED) + 2).tolist()
DRAG = 1 + 2 * (X1 - 0.3) ** 2 + 3 * (X2 - 0.4) ** 2
LIFT = 0.3 + X1 + X1 * X2


def table(**outcomes):
    columns = {"x1": X1, "x2": X2} | outcomes
    return csv_of({name: values.round(6).tolist() for name, values in columns.items()})


@pytest.fixture(scope="module", params=["-1 in all outcomes", "1e10 in one"])
def crashed(request):
    if request.param == "1e10 in one":
        return table(drag=np.where(CRASHED, 1e10, DRAG))
    return table(response_fn_1=np.where(CRASHED, -1, LIFT), drag=np.where(CRASHED, -1, DRAG))


def test_crashed_rows_are_named_once(crashed):
    (note,) = [note for note in Campaign(crashed, "min drag").suggest().notes if "crash" in note]
    assert note.startswith(f"Rows {', '.join(map(str, CRASHED_LINES))}: drag")


def test_the_best_row_that_did_not_crash_is_recommended(crashed):
    assert Campaign(crashed, "min drag").recommended.predicted["drag"] == pytest.approx((DRAG.min(), 0), abs=1e-3)


def test_the_next_design_is_near_the_optimum(crashed):
    assert Campaign(crashed, "min drag").suggest().rows == [pytest.approx({"x1": 0.3, "x2": 0.4}, abs=0.05)]


def test_one_confirmed_row_overrules_for_all_and_for_good(crashed):
    confirmed = Campaign(crashed, "min drag", confirm=CRASHED_LINES[:1])
    assert Campaign(confirmed.with_rows([], "xlsx")).suspects == []


def test_one_minus_one_among_positive_results_is_a_crash():
    campaign = Campaign(table(drag=np.where(np.arange(26) == 4, -1, DRAG)), "min drag")
    assert np.flatnonzero(campaign.run.data.failed).tolist() == [4]


def test_yields_of_zero_are_results():
    assert Campaign(table(gain=np.where(CRASHED, 0, 90 / DRAG)), "max gain").suspects == []


def test_steep_exact_tables_keep_their_best_row():
    kept = 0
    for seed in range(8):
        a, b = np.random.default_rng(seed).uniform(-2, 2, (2, 16)).round(5)
        f = (100 * (b - a**2) ** 2 + (1 - a) ** 2).round(6)
        campaign = Campaign(csv_of({"a": a.tolist(), "b": b.tolist(), "f": f.tolist()}), "min f")
        best = campaign.recommended
        kept += best.why == "the best result so far" and best.predicted["f"].mean == f.min()
    assert kept >= 7


@pytest.mark.parametrize("text", ["Lift = 0.8 ± 0.04", "lift = 0.8 +- 5%", "abs(lift - 0.8) <= 0.04"])
def test_a_band_is_kept_in_the_file_and_is_met(text):
    asked = Campaign(table(drag=DRAG, lift=LIFT), "min drag", constraints=[text])
    (suggestion,) = Campaign(asked.with_rows([], "xlsx")).suggest().suggestions
    assert suggestion.predicted["lift"].mean == pytest.approx(0.8, abs=0.04)


def test_a_band_replaces_earlier_limits_on_its_column():
    earlier = Campaign(table(drag=DRAG, lift=LIFT), "min drag", constraints=["lift >= 1"]).with_rows([], "xlsx")
    assert Campaign(earlier, constraints=["lift = 0.8 ± 0.1"]).settings.constraints == ("lift = 0.8 ± 0.1",)


@pytest.mark.parametrize("text", ["Impurity = 2 ± 0.5", "Impurity = 2% ± 0.5%", "1.5 <= Impurity <= 2.5"])
@pytest.mark.parametrize("file", ["lab.xlsx", "lab.csv"])
def test_a_band_on_a_percent_column_is_in_percents(text, file, tmp_path):
    Campaign(BOOK, "max Yield", constraints=[text]).write(tmp_path / file, [])
    (limited,) = Campaign(tmp_path / file).run.problem.limited
    assert limited[:3] == ("Impurity", 0.015, 0.025)


@pytest.mark.parametrize("text", ["Additive + Filler <= 1", "Additive <= 0.5 - Filler", "Yield = 0.8 ± 0.05"])
def test_a_fraction_in_a_formula_of_percents_is_asked_about(text):
    with pytest.raises(ValueError, match="with its percent sign"):
        Campaign(BOOK, "max Yield", constraints=[text])


@pytest.mark.parametrize(
    "text", ["Additive + Filler <= 50", "Additive / Filler <= 1", "Additive <= 0.5 * Filler", "Impurity + Yield >= 1%"]
)
def test_a_clear_formula_of_percents_is_kept_as_it_was_typed(text):
    asked = Campaign(BOOK, "max Yield", constraints=[text])
    assert Campaign(asked.with_rows([])).settings.constraints == (text,)


def test_a_percent_columns_noise_is_told_in_percents():
    shares = np.clip(0.9 / DRAG + np.random.default_rng(0).normal(0, 0.04, 26), 0, 1)
    book = book_of(lab=rows_of({"x1": X1.tolist(), "x2": X2.tolist(), "Yield": shares.round(3).tolist()}))
    for cell in book["lab"]["C"][1:]:
        cell.number_format = "0.0%"
    (note,) = [note for note in Campaign(saved(book), "max Yield").suggest().notes if "scatter" in note]
    assert note.endswith("%.")


def test_a_stated_goal_takes_the_place_of_a_guessed_one():
    guessed = TableSettings().changed(goals={"cost": Goal("minimise")}, guessed=("cost",))
    stated = guessed.with_meaning("yield", "maximise")
    assert (list(stated.goals), stated.guessed, stated.columns) == (["yield"], (), {"cost": "outcome"})


def test_a_goal_that_was_confirmed_stays_beside_a_second_one():
    guessed = TableSettings().changed(goals={"cost": Goal("minimise")}, guessed=("cost",))
    assert list(guessed.with_meaning("cost", "minimise").with_meaning("yield", "maximise").goals) == ["cost", "yield"]
