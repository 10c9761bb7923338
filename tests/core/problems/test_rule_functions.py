"""Known rules that are Python functions."""

import math

import pytest

from egoscope.core import Choice, Integer, Problem, Real, Run

VARIABLES = {"a": Real(0, 2), "b": Real(0, 2)}


def in_circle(row):
    return math.hypot(row["a"], row["b"]) - 1


def reach(row):
    return -row["a"] - row["b"]


def circle_problem():
    return Problem.over(VARIABLES, reach, rules=["a >= 0.1", in_circle])


@pytest.fixture(scope="module")
def run():
    return Run(circle_problem()).until(14)


def test_no_design_breaks_the_function(run):
    assert max(map(in_circle, run.rows())) <= 0


def test_the_optimum_on_the_rules_border_is_found(run):
    assert run.best.f == pytest.approx(-math.sqrt(2), rel=1e-3)


def test_a_function_sees_levels_and_whole_numbers():
    def fits(row):
        return row["plies"] - {"steel": 3, "wood": 7}[row["material"]]

    problem = Problem.over({"plies": Integer(1, 9), "material": Choice(["steel", "wood"])}, rules=[fits])
    rows = Run(problem).suggest(30)
    assert len(rows) == 10
    assert max(map(fits, rows)) == 0


def test_formulas_take_functions_as_rules():
    problem = Problem.from_formulas("a + b", VARIABLES, rules=[in_circle])
    assert max(map(in_circle, Run(problem).suggest())) <= 0


def test_a_choice_among_rows_takes_them_and_shows_them_the_labels():
    rows = [{"name": name, "size": size} for size, name in enumerate(["ash", "beech", "cedar", "deal"])]
    problem = Problem.among(rows, rules=[lambda row: 1 if row["name"] == "beech" else -1])
    assert sorted(row["name"] for row in Run(problem).suggest(4)) == ["ash", "cedar", "deal"]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (in_circle, "must be a list"),
        ([3], "a text such as"),
        ([lambda row: row["a"] < 1], "rule_1 returned (True|False).*at most 0"),
        ([lambda row: None], "returned None"),
        ([lambda row: row["span"]], "rule_1 raised KeyError: 'span'"),
        ([lambda row: 1.0], "No design inside the bounds can meet 'rule_1"),
        (["lift <= 3"], "Unknown name 'lift'"),
    ],
)
def test_a_bad_rule_says_why(rules, cause):
    with pytest.raises(ValueError, match=cause):
        Problem.over(VARIABLES, rules=rules)


def test_a_saved_run_opens_without_the_function(run):
    assert Run.from_json(run.to_json()).rows() == run.rows()


def test_its_next_step_names_the_missing_rule(run):
    assert any("in_circle" in note for note in Run.from_json(run.to_json()).ask().notes)


def test_it_suggests_nothing_without_the_function_however_often_it_is_saved(run):
    opened = Run.from_json(Run.from_json(run.to_json()).to_json())
    with pytest.raises(ValueError, match="without the Python function of its rule in_circle"):
        opened.suggest()


def test_it_refuses_a_problem_that_lacks_the_rule(run):
    with pytest.raises(ValueError, match="other variables, rules"):
        Run.from_json(run.to_json(), Problem.over(VARIABLES, reach, rules=["a >= 0.1"]))


def test_with_its_problem_it_goes_on_as_it_would_have(run):
    assert Run.from_json(run.to_json(), circle_problem()).suggest() == run.copy().suggest()
