import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Choice, Integer, Problem, Real, Run
from egoscope.core.space import Space

MIXED = {
    "temp": Real(60, 120, step=5),
    "rate": Real(1e-6, 1, log=True),
    "layers": Integer(1, 8),
    "solvent": Choice(["water", "=1+1", True, 1, None]),
    "dose": Choice([10, 0.5, 2]),
    "pressure": 500,
}


@given(st.lists(st.floats(-0.2, 1.2), min_size=5, max_size=5))
def test_any_point_becomes_a_row_of_plain_allowed_values_and_comes_back(unit):
    space = Space.declare(MIXED)
    x = space.from_unit(np.array(unit))
    row = space.row(x)
    assert list(row) == list(MIXED) and row["pressure"] == 500 and row["dose"] in (0.5, 2, 10)
    assert row["temp"] in range(60, 121, 5) and 1e-6 <= row["rate"] <= 1
    assert type(row["layers"]) is int and type(row["rate"]) is float and 1 <= row["layers"] <= 8
    np.testing.assert_array_equal(space.design(row), x)


def test_steps_are_clean_decimals_and_decades_are_even():
    space = Space.declare({"a": Real(0, 0.75, step=0.1), "b": Real(1e-4, 1, log=True)})
    x = space.from_unit(np.linspace(0, 1, 29)[:, None].repeat(2, axis=1))
    assert sorted(set(x[:, 0])) == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    np.testing.assert_allclose(x[::7, 1], [1e-4, 1e-3, 1e-2, 1e-1, 1])


def test_a_variable_that_does_not_apply_is_empty_and_makes_no_new_design():
    variables = {"optimiser": Choice(["sgd", "adam"]), "momentum": Integer(1, 3, when={"optimiser": "sgd"})}
    run = Run(Problem.over(variables, lambda row: row["momentum"] or 0)).until(10)
    designs = {(row["optimiser"], row["momentum"]) for row in run.rows()}
    assert len(run.x) == 4 and designs == {("adam", None), ("sgd", 1), ("sgd", 2), ("sgd", 3)}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Real(2, 1), "reversed"),
        (lambda: Real(0, 1, log=True), "positive"),
        (lambda: Real(0, 1, step=2), "less than one step"),
        (lambda: Real(0, 1, step=0), "too small"),
        (lambda: Real(0, np.inf), "finite"),
        (lambda: Integer(0, 2.5), "whole number"),
        (lambda: Choice("abc"), "list of levels"),
        (lambda: Choice([]), "at least one"),
        (lambda: Choice(["a", "a"]), "twice"),
        (lambda: Choice(range(10**12)), "limit is 2,000"),
        (lambda: Choice([[1], [2]]), "A level must be"),
        (lambda: Problem.over({"a": [1, 2, 3]}), "Choice"),
        (lambda: Problem.over({"a": 1, "b": Choice(["only"])}), "nothing to optimise"),
        (lambda: Problem.over({"f": Real(0, 1)}), "both an outcome and a variable"),
        (lambda: Problem.over({"a": Real(0, 1, when={"b": 1})}), "declared before"),
        (lambda: Space.declare(MIXED).design({"temp": 60}), "no value for 'rate'"),
        (lambda: Space.declare({"s": Choice(["water", "oil"])}).design({"s": "watter"}), "Did you mean water"),
        (lambda: Space.declare({"n": Integer(1, 3), "p": 5}).design({"n": 2, "p": 6}), "fixed at 5"),
        (lambda: Run(Problem.over({"n": Integer(1, 3)})).tell([[1.5]], [0]), "whole number"),
        (lambda: Run(Problem.over({"r": Real(1, 3, log=True)})).record({"r": 0}, 1), "positive"),
    ],
)
def test_a_mistake_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
