"""A number that stands for a crash is a failure, and a real plateau is a result."""

import math

import numpy as np
import pytest

from egoscope.core import Problem, Real, Run

SQUARE = {"a": Real(0, 1), "b": Real(0, 1)}
ROWS = [{"a": a, "b": b} for a, b in np.random.default_rng(0).random((24, 2)).tolist()]
CRASHED = [i for i, row in enumerate(ROWS) if row["a"] + row["b"] > 1.3]


def bowl(row):
    return 1 + 30 * (row["a"] - 0.3) ** 2 + 20 * (row["b"] - 0.4) ** 2


def crashing(marker, function=bowl):
    return lambda row: marker if row["a"] + row["b"] > 1.3 else function(row)


def told(solve, **purposes):
    run = Run(Problem.over(SQUARE, solve, **purposes), initial=0)
    run.evaluate([[row["a"], row["b"]] for row in ROWS])
    return run


def failed(run):
    return np.flatnonzero(run.data.failed).tolist()


@pytest.mark.parametrize(
    "marker", [1e10, -1e10, 1e30, float(np.float32(1e30)), 1e6, 9.99e30, 2**31 - 1, 9999, 999, -999, -999.25, -99, -1]
)
def test_a_marker_is_a_failure(marker):
    assert failed(told(crashing(marker))) == CRASHED


def test_two_markers_in_one_run_are_both_failures():
    assert failed(told(lambda row: crashing(1e10 if row["a"] > row["b"] else -999)(row))) == CRASHED


def test_a_marker_among_counts_is_a_failure():
    assert failed(told(crashing(-1, lambda row: round(500 * bowl(row))))) == CRASHED


def test_a_marker_in_all_outcomes_is_a_failure_even_among_results_of_both_signs():
    solve = crashing({"f": -1, "moment": -1}, lambda row: {"f": bowl(row) - 6, "moment": 9 * row["a"] - 4})
    assert failed(told(solve, constraints=["moment <= 0"])) == CRASHED


def test_a_marker_in_one_outcome_leaves_the_others():
    run = told(lambda row: {"f": bowl(row), "stress": crashing(-1)(row)}, constraints=["stress <= 9"])
    assert failed(run) == CRASHED
    assert not np.isnan(run.f).any()


@pytest.mark.parametrize(
    "solve",
    [
        crashing(0.0),
        crashing(100.0),
        lambda row: max(bowl(row) - 6, -1),
        lambda row: min(200 * bowl(row), 999),
        lambda row: min(200 * bowl(row), 1000),
        lambda row: min(math.exp(bowl(row)), 1e4),
        lambda row: round(bowl(row) / 3) - 1,
        lambda row: 10.0 ** round(bowl(row) / 2),
        lambda row: 1000 * round(bowl(row)),
        lambda row: -1 if row == ROWS[0] else bowl(row),
    ],
)
def test_a_real_plateau_stays_a_result(solve):
    assert failed(told(solve)) == []


def test_minus_one_for_a_limit_that_is_met_stays_a_result():
    run = told(lambda row: {"f": bowl(row), "overhang": crashing(-1)(row)}, constraints=["overhang <= 0"])
    assert failed(run) == []


def test_a_crash_is_not_the_best_result():
    assert told(crashing(-1)).best.f > 1


def test_crashed_rows_have_errors():
    assert list(told(crashing(-1)).errors) == CRASHED


def test_crashed_rows_can_be_run_again():
    assert [row.id for row in told(crashing(-1)).retry().results.pending] == CRASHED


def test_the_rows_are_named_in_one_note():
    numbers = ", ".join(str(i + 1) for i in CRASHED)
    (note,) = [note for note in told(crashing(1e10)).ask().notes if "crash" in note]
    assert note.startswith(f"Designs {numbers}: f = 1e")


def test_confirming_one_row_makes_the_number_a_result_for_good():
    run = told(crashing(-1))
    run.confirm(id=CRASHED[0])
    assert Run.from_json(run.to_json()).f[CRASHED].tolist() == [-1] * len(CRASHED)


@pytest.mark.parametrize("marker", [1e10, 9999])
def test_a_run_takes_the_designs_that_it_takes_with_nan(marker):
    def designs(marker):
        return Run(Problem.over(SQUARE, crashing(marker)), initial=10).until(16).x.tolist()

    assert designs(marker) == designs(math.nan)
