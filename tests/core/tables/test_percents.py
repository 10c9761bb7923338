"""A column that stores 0.875 and shows 87.5% takes percents in its limits, ranges, targets and results."""

import numpy as np
import pytest

from egoscope.core import Campaign
from tests.core.tables.sheets import A, B, book_of, rows_of, saved

ADDITIVE = [round(0.02 + 0.2 * a, 3) for a in A]
FILLER = [round(0.1 + 0.4 * b, 3) for b in B]
YIELD = [round(0.9 - (a - 0.5) ** 2 - b / 4, 3) for a, b in zip(A, B, strict=True)]
IMPURITY = [round(0.002 + 0.05 * a * b, 4) for a, b in zip(A, B, strict=True)]


def percent_book():
    book = book_of(lab=rows_of({"Additive": ADDITIVE, "Filler": FILLER, "Yield": YIELD, "Impurity": IMPURITY}))
    for row in book["lab"].iter_rows(min_row=2):
        for cell in row:
            cell.number_format = "0.0%"
    return saved(book)


BOOK = percent_book()


@pytest.fixture(params=["at once", "lab.xlsx", "lab.csv"])
def asked(request, tmp_path):
    """The campaign as it was asked, or after a trip through a file. A text file has no percent format."""

    def asked(objective="max Yield", **keywords):
        campaign = Campaign(BOOK, objective, **keywords)
        if request.param == "at once":
            return campaign
        campaign.write(tmp_path / request.param, [])
        return Campaign(tmp_path / request.param)

    return asked


@pytest.mark.parametrize(("limit", "stored"), [("2", 0.02), ("2 %", 0.02), ("0.5", 0.005), ("1", 0.01)])
def test_a_limit(asked, limit, stored):
    run = asked(constraints=[f"Impurity <= {limit}"]).run
    np.testing.assert_allclose(run.g[:, 0], np.array(IMPURITY) - stored)


@pytest.mark.parametrize("keywords", [{"columns": {"Additive": "5 to 15"}}, {"bounds": {"Additive": (5, 15)}}])
def test_a_range(asked, keywords):
    additive = asked(**keywords).run.problem.space.declared["Additive"]
    assert (additive.low, additive.high) == (0.05, 0.15)


@pytest.mark.parametrize("rule", ["Additive + Filler <= 40", "Additive + Filler <= 40%"])
def test_a_rule(asked, rule):
    run = asked(constraints=[rule]).run
    assert run.problem.space.outside(run.x).tolist() == (np.add(ADDITIVE, FILLER) > 0.4).tolist()


def test_a_target(asked):
    np.testing.assert_allclose(asked("Yield = 75").run.f, np.abs(np.array(YIELD) - 0.75), atol=1e-12)


@pytest.mark.parametrize("result", [87.5, "87.5%", 0.875])
def test_a_result(result):
    content = Campaign(BOOK, "max Yield").with_rows([{"Additive": 0.1, "Filler": 0.2, "Yield": result}])
    assert Campaign(content).run.f[-1] == -0.875


def test_the_reading_is_shown_in_percents():
    summary = Campaign(BOOK, "max Yield", columns={"Filler": "10% to 50% step 5%"}).summary()
    assert "10% to 50% step 5%" in summary


@pytest.mark.parametrize("keywords", [{"constraints": ["Yield >= 0.8"]}, {"columns": {"Filler": "0.1 to 0.5"}}])
def test_what_looks_like_a_fraction_is_asked_about(keywords):
    with pytest.raises(ValueError, match=r"may mean 0\.[85]% or [85]0%"):
        Campaign(BOOK, "max Yield", **keywords)
