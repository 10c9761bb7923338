import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import FormulaError, Problem
from egoscope.core.grammar.formula import parse


def value(text, x=2.0, y=3.0):
    return Problem.from_formulas(text, [(0, 9), (0, 9)]).evaluate([x, y]).f


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x1**2 + x2", 7), ("x^2 + y", 7), ("-x^2", -4), ("2^3^2", 512), ("2^-1", 0.5), ("x² − y", 1),
        ("2x + 3(y - 1)", 10), ("ln(e) + LOG10(100)", 3), ("max(x, y, 1) / min(x, y)", 1.5), ("8 / 4 / 2", 1),
        ("sin(pi / 2) × 1e-1", 0.1), ("Φ(0)", 0.5),
    ],
)  # fmt: skip
def test_formulas_mean_what_people_mean(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"), [("x - 3", -1), ("x <= 3", -1), ("x >= y", 1), ("y ≥ x", -1), ("0 <= x <= 1", 1)]
)
def test_constraints_become_at_most_zero(text, expected):
    assert Problem.from_formulas("x", [(0, 9), (0, 9)], [text]).evaluate([2, 3]).g.max() == expected


def test_named_variables_and_maximising():
    problem = Problem.from_formulas("speed - mass", {"speed": (0, 9), "mass": (0, 9)}, maximise=True)
    assert problem.names == ("speed", "mass")
    assert problem.evaluate([5, 1]).f == -4


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("x + * y", 4, "Unexpected"), ("sin(x", 3, "never closed"), ("x + sine(y)", 4, "Did you mean sin"),
        ("1,5 * x", 1, "point"), ("x +", 3, "ends too early"), ("f = x", 0, "expression alone"),
        ("f(x, y) = x", 0, "expression alone"), ("2 xy", 2, r"Did you mean x\*y"), ("np.sin(x)", 0, "name alone"),
        ("|x|", 0, "Write abs"), ("x[0]", 1, "Brackets are round"), ("x .* y", 2, "without a point"),
    ],
)  # fmt: skip
def test_an_error_points_at_its_place(text, position, cause):
    with pytest.raises(FormulaError, match=cause) as caught:
        value(text)
    assert caught.value.position == position


@pytest.mark.parametrize(
    "text", ["__import__('os')", "x.real", "[x][0]", "lambda: 1", "open('f')", "x if y else 1", "'a'", "x; y"]
)
def test_python_is_not_a_formula(text):
    with pytest.raises(FormulaError):
        value(text)


def test_limits_refuse_and_large_numbers_only_fail_the_evaluation():
    for text, cause in [("x+" * 6000 + "x", "limit"), ("(" * 500 + "x" + ")" * 500, "nested"), ("-" * 900, "nested")]:
        with pytest.raises(FormulaError, match=cause):
            value(text)
    assert value("x+" * 4000 + "x") == 8002
    assert math.isnan(value("9^9^9^9"))


@given(st.text(max_size=30) | st.lists(st.sampled_from([*"xy()+-*/^,.<>=12 e²", "sin", "max", "1e9"])).map("".join))
def test_any_text_gives_a_number_or_a_value_error(text):
    try:
        formula = parse(text, ["x", "y"], inequality=True)
    except ValueError as error:
        assert str(error)
    else:
        assert isinstance(float(formula({"x": 0.5, "y": -2.0})), float)


_LEAVES = st.integers(0, 9).map(lambda n: (str(n), n)) | st.just(("x", 2))
_OPERATIONS = {"+": lambda a, b: a + b, "-": lambda a, b: a - b, "*": lambda a, b: a * b}


def _joined(parts):
    (left, a), sign, (right, b) = parts
    return f"({left} {sign} {right})", _OPERATIONS[sign](a, b)


@given(st.recursive(_LEAVES, lambda t: st.tuples(t, st.sampled_from("+-*"), t).map(_joined), max_leaves=12))
def test_arithmetic_agrees_with_integers(tree):
    assert value(tree[0]) == tree[1]


@pytest.mark.parametrize(
    ("text", "value"),
    [("maximise x^2", -9), ("Maximize: (x)", -3), ("max x + 1", -4), ("minimise -x", -3), ("max (x, 5)", 5)],
)
def test_an_objective_may_name_its_direction(text, value):
    assert Problem.from_formulas(text, [(0, 4)]).f(np.array([3.0])) == value


def test_a_direction_that_contradicts_the_switch_is_refused():
    with pytest.raises(ValueError, match="maximising is switched on"):
        Problem.from_formulas("minimise x", [(0, 4)], maximise=True)
