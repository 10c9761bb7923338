"""`run.predict` against the true functions."""

import numpy as np
import pandas as pd
import pytest

from egoscope.core import Choice, Problem, Real, Run, examine, get_problem, run_from

VARIABLES = {"span": Real(8, 14), "chord": Real(1, 3), "rivets": 40}
ROWS = [{"span": 9.0, "chord": 1.5}, {"span": 12.5, "chord": 2.2}]


def wing(row):
    span = row["span"]
    chord = row["chord"]
    return {"drag": 0.01 * chord + 0.2 / span, "lift": 0.04 * span * chord, "mass": np.exp(span / 2) * chord, "cpu": 3}


def run_of(algorithm="ego", options=None, **purposes):
    run = Run(Problem.over(VARIABLES, wing, **purposes), algorithm, initial=24, **(options or {}))
    run.step()
    return run


@pytest.fixture(scope="module")
def run():
    return run_of("auto", minimise="drag", constraints=["lift >= 0.8"])


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("lift", {"maximise": "lift"}),
        ("lift", {"target": {"lift": 0.8}}),
        ("lift", {"algorithm": "auto", "minimise": "drag", "constraints": ["lift >= 0.8"]}),
        ("lift", {"algorithm": "auto", "minimise": "drag", "constraints": ["0.7 <= lift <= 0.9"]}),
        ("lift", {"algorithm": "auto", "minimise": "drag", "maximise": "lift"}),
        ("lift", {"algorithm": "auto", "minimise": "drag", "constraints": ["lift / chord >= 0.4"]}),
        ("lift", {"algorithm": "random", "maximise": "lift"}),
        ("mass", {"minimise": "mass", "options": {"transform": "log"}}),
        ("mass", {"maximise": "mass", "options": {"transform": "signed-log"}}),
    ],
)
def test_an_outcome_comes_in_its_own_units_and_sign(name, arguments):
    mean, _ = run_of(**arguments).predict(ROWS)[name]
    assert mean == pytest.approx([wing(row)[name] for row in ROWS], rel=0.02)


def test_a_limit_on_a_formula_is_predicted_under_that_formula():
    run = run_of("auto", minimise="drag", constraints=["lift / chord >= 0.4"])
    assert run.predict(ROWS)["lift / chord"].mean == pytest.approx([0.36, 0.5], rel=0.01)


@pytest.mark.parametrize("form", [pd.DataFrame, tuple, lambda rows: np.array([list(row.values()) for row in rows])])
def test_each_form_of_rows_gives_the_same(run, form):
    assert np.array_equal(run.predict(form(ROWS))["lift"], run.predict(ROWS)["lift"])


@pytest.mark.parametrize("row", [ROWS[0], pd.Series(ROWS[0]), [9.0, 1.5]])
def test_one_row_gives_arrays_of_one(run, row):
    assert run.predict(row)["lift"].mean == pytest.approx([0.54], rel=0.01)


def test_no_rows_give_empty_arrays(run):
    assert np.shape(run.predict([])["drag"]) == (2, 0)


def test_exact_results_are_reproduced(run):
    assert run.predict(run.rows())["drag"].mean == pytest.approx(run.f, rel=1e-4)


def test_pending_designs_do_not_make_it_surer(run):
    waiting = run.copy()
    rows = waiting.suggest(2)
    assert np.array_equal(waiting.predict(rows)["drag"].sigma, run.predict(rows)["drag"].sigma)


def test_under_noise_the_truth_is_mostly_within_two_sigma():
    problem = Problem.from_formulas("10 + 3 * x1", [(0, 1)], maximise=True).noisy(0.2)
    run = Run(problem, "ego", initial=40, noise="fit")
    run.step()
    x = np.linspace(0, 1, 21)
    mean, sigma = run.predict(x)["f"]
    assert (np.abs(mean - (10 + 3 * x)) < 2 * sigma).mean() > 0.8


def test_a_choice_is_given_by_its_level():
    variables = {"heat": Real(0, 1), "solvent": Choice(["water", "oil"])}
    run = Run(Problem.over(variables, lambda row: row["heat"] + 5 * (row["solvent"] == "oil")), initial=12)
    run.step()
    assert run.predict({"heat": 0.5, "solvent": "oil"})["f"].mean == pytest.approx([5.5], abs=0.05)


def test_a_constant_outcome_is_predicted_as_that():
    run = run_of(minimise="cpu")
    assert run.predict(ROWS)["cpu"].mean == pytest.approx([3, 3])


def test_another_optimisers_own_model_answers():
    x = np.linspace(0, 1, 6)[:, None]
    step = examine(x, x[:, 0], [(0, 1)], model=lambda x: (7 + x[:, 0], np.full(len(x), 0.5)), maximise=True)
    assert np.ravel(run_from(step).predict([0.25])["y"]) == pytest.approx([7.25, 0.5])


def test_a_file_predicts_without_its_function(run):
    assert np.array_equal(Run.from_json(run.to_json()).predict(ROWS)["lift"], run.predict(ROWS)["lift"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([ROWS[0], {"span": 9}], "Row 2: .* no value for 'chord'"),
        ({"span": "wide", "chord": 2}, "span"),
        (np.ones((2, 3)), r"shape \(n, 2\)"),
        ([[9, np.nan]], "finite"),
        (None, "rows"),
    ],
)
def test_bad_rows_are_named(run, rows, message):
    with pytest.raises(ValueError, match=message):
        run.predict(rows)


def test_a_misspelt_outcome_gets_a_hint(run):
    with pytest.raises(KeyError, match="Did you mean lift"):
        run.predict(ROWS)["lfit"]


def test_without_results_it_says_why_not():
    with pytest.raises(ValueError, match="Fewer than three"):
        Run(get_problem("branin")).predict([1, 2])
