"""Limits from both sides: how they are read, their one model, their probability, and the runs that they give."""

import json
import math

import mpmath
import numpy as np
import pytest
from scipy.special import ndtr

from egoscope.core import Problem, Real, Run, algorithm_names
from egoscope.core.algorithms.criterion import feasibility
from egoscope.core.criteria import log_band_probability
from egoscope.core.problems.problem import folded

SQUARE = {"a": Real(0, 2), "b": Real(0, 2)}


def wing(row):
    return {"drag": 1 + row["a"] ** 2 + 2 * row["b"] ** 2, "lift": row["a"] * row["b"], "weight": 0.8}


def wing_problem(*constraints, solve=wing):
    return Problem.over(SQUARE, solve, minimise="drag", constraints=list(constraints))


def ends(problem):
    return [(one.name, one.low, one.high) for one in problem.limited]


@pytest.mark.parametrize(
    "constraints",
    [
        ["lift = 0.8 ± 0.004"],
        ["lift=0.8+-0.004"],
        ["lift == 0.8 +/- 4e-3"],
        ["lift = 0.8 ± 0.5%"],
        ["lift = 0.8 +- 0.5 %"],
        ["0.796 <= lift <= 0.804"],
        ["0.804 ≥ lift ≥ 0.796"],
        ["lift <= 0.804", "lift >= 0.796"],
        ["abs(lift - 0.8) <= 0.004"],
        ["0.004 >= ABS(0.8 - lift)"],
        ["abs(lift - 0.8) - 0.004"],
        ["abs(lift - 0.8) / 0.8 <= 0.005"],
        ["100 * abs(lift / 0.8 - 1) <= 0.5"],
    ],
)
def test_every_spelling_is_the_same_band(constraints):
    assert ends(wing_problem(*constraints)) == [("lift", 0.796, 0.804)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lift = -0.8 ± 10%", ("lift", -0.88, -0.72)),
        ("lift = weight ± 0.1", ("lift - (weight)", -0.1, 0.1)),
        ("lift = weight ± 1%", ("(lift) / (weight)", 0.99, 1.01)),
        ("abs(lift - weight) <= 0.1", ("lift - weight", -0.1, 0.1)),
        ("lift >= 0.5", ("lift", 0.5, math.inf)),
        ("abs(lift - 0.8) >= 0.1", ("abs(lift - 0.8)", 0.1, math.inf)),
        ("abs(lift) * weight <= 1", ("abs(lift) * weight", -math.inf, 1)),
    ],
)
def test_other_limits_keep_their_meaning(text, expected):
    assert ends(wing_problem(text)) == [expected]


@pytest.mark.parametrize(
    "constraints", [["x * y = 1 ± 0.1"], ["0.9 <= x * y <= 1.1"], ["x * y >= 0.9", "x*y <= 1.1"]], ids=str
)
def test_formulas_have_bands_too(constraints):
    assert ends(Problem.from_formulas("x + y", [(0, 2), (0, 2)], constraints)) == [("x * y", 0.9, 1.1)]


def test_a_band_of_variables_alone_is_a_rule():
    rows = Run(wing_problem("a + b = 1 ± 0.1")).suggest()
    assert all(abs(row["a"] + row["b"] - 1) <= 0.1 + 1e-12 for row in rows)


@pytest.mark.parametrize("lift", [0.795, 0.805])
def test_a_result_on_an_end_is_inside(lift):
    run = Run(wing_problem("lift = 0.8 ± 0.005"))
    run.record({"a": 1, "b": 1}, {"drag": 1, "lift": lift})
    assert run.best


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lift = 0.8 ± -1", "above 0"),
        ("lift = 0.8 ±", "above 0"),
        ("lift = 0.8 ± a", "above 0"),
        ("lift = 0 ± 1%", "percentage of 0"),
        ("lift <= 0.8 ± 0.1", "with '='"),
        ("lift = 0.8", "allow it a band"),
    ],
)
def test_a_band_that_cannot_be_read_says_why(text, cause):
    with pytest.raises(ValueError, match=cause):
        wing_problem(text)


@pytest.mark.parametrize("mean", [0, 0.3, -1, 7, -40, 1e3, -1e6, 1e9])
@pytest.mark.parametrize("half", [1e-13, 1e-7, 4e-4, 1e-2, 1, 30])
def test_the_probability_is_right_far_into_the_tails(mean, half):
    with mpmath.workdps(80):
        away = -abs(mpmath.mpf(mean))
        exact = float(mpmath.log(mpmath.ncdf(away + half) - mpmath.ncdf(away - half)))
    assert log_band_probability(mean, 1.0, -half, half) == pytest.approx(exact, rel=1e-11, abs=1e-14)


def test_a_certain_result_is_in_the_band_or_not():
    assert np.exp(log_band_probability([0.5, 2.0], 0.0, 0.0, 1.0)).tolist() == [1.0, 0.0]


@pytest.fixture(scope="module", params=["mild", "steep"])
def step(request):
    def solve(row):
        power = 9 if request.param == "steep" else 1
        return {"drag": row["a"] + row["b"], "lift": math.exp(power * math.sin(2 * row["a"]) * row["b"] / 2)}

    return Run(wing_problem("1.2 <= lift <= 2", solve=solve), initial=12).until(12).ask()


def test_a_band_has_one_model(step):
    assert [limited.name for limited in step.limit_models] == ["lift"]


def test_feasibility_is_the_difference_of_two_normal_probabilities(step):
    ((limited, model),) = step.limit_models.items()
    unit = np.random.default_rng(0).random((50, 2))
    mean, sigma = model.modelled(unit)
    low, high = model.transform.forward(limited.response.inward(np.array([1.2, 2.0])))
    expected = ndtr((high - mean) / sigma) - ndtr((low - mean) / sigma)
    assert np.exp(feasibility().value(step.situation.belief(unit))) == pytest.approx(expected, abs=1e-12)


def test_the_lower_side_is_a_model_of_its_own_column(step):
    lower = step.constraints[0]
    assert lower.transform.backward(lower.at_designs()[0]) == pytest.approx(step.data.g[:, 0], rel=1e-3, abs=1e-3)


def test_auto_ends_at_the_optimum_of_a_narrow_band():
    run = Run(wing_problem("abs(lift - 0.8) <= 0.005"), seed=0).until(30)
    assert run.best.f == pytest.approx(1 + 2 * math.sqrt(2) * 0.795, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", algorithm_names(wing_problem("lift = 0.8 ± 0.1")))
def test_every_constrained_method_takes_a_band(algorithm):
    assert Run(wing_problem("lift = 0.8 ± 0.1"), algorithm, initial=10).until(30).best


FOLDABLE = [
    wing_problem("abs(lift - 0.8) <= 0.2", "drag <= 9"),
    Problem.from_formulas("x + y", [(0, 2), (0, 2)], ["0.5 <= x * y <= 1", "abs(x - y) <= 1"]),
]


@pytest.mark.parametrize("problem", FOLDABLE)
@pytest.mark.parametrize("is_passed", [False, True])
def test_a_run_that_stored_one_g_for_a_band_opens_whole(problem, is_passed):
    old = Run(folded(problem)).until(6)
    assert len(json.loads(old.to_json())["problem"]["limits"]) == 2
    opened = Run.from_json(old.to_json(), problem if is_passed else None)
    assert opened.g.tolist() == old.g.tolist()


@pytest.mark.parametrize("problem", FOLDABLE)
def test_a_run_with_bands_goes_on_as_it_would_have(problem):
    run = Run(problem).until(7)
    assert Run.from_json(run.to_json()).ask().designs.tolist() == run.ask().designs.tolist()
