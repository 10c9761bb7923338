import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from egoscope.app.export.script import python_lines
from egoscope.core import Choice, Problem, Real, Run, algorithm_names, get_algorithm, get_problem
from tests.helpers import all_distinct, started


def branin(row):
    return get_problem("branin").f([row["x1"], row["x2"]])


def test_suggesting_and_recording_one_by_one_is_the_same_run_as_stepping():
    run = Run(get_problem("branin"), "ego", initial=6)
    for _ in range(9):
        (row,) = run.suggest(1)
        run.record(row, branin(row))
    np.testing.assert_array_equal(run.x, started("branin", "ego", 9, 6).x)
    assert run.pending == [] and run.steps[-1].roles == ("max EI",) and len(run.steps) == 9


@pytest.mark.parametrize("algorithm", [name for name in algorithm_names() if not get_algorithm(name).without_sigma])
def test_pending_designs_steer_every_kriging_method_away(algorithm):
    run = started("branin", algorithm, 8, 8)
    first = run.ask().designs[0]
    rows = run.suggest(1) + run.suggest(2)
    x = np.array([list(row.values()) for row in rows])
    assert (x[0] == first).all() and run.pending == rows and pdist(x / 15).min() > 1e-4
    assert run.ask().objective.predict(x)[1].max() < 1e-3 * run.f.std() and len(run.x) == 8


def test_a_withdrawn_design_is_not_held_against_its_place_and_rounding_is_forgiven():
    run = started("branin", "ego")
    before = run.ask().designs
    first, second = run.suggest(2)
    run.withdraw(second)
    run.withdraw({name: round(value, 3) for name, value in first.items()})
    np.testing.assert_array_equal(run.ask().designs, before)
    with pytest.raises(ValueError, match="not pending"):
        run.withdraw(first)


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.sampled_from(["suggest", "record", "fail", "withdraw", "own"]), st.integers(0, 5)), max_size=12
    )
)
def test_any_order_of_results_survives_saving_and_its_script(actions):
    problem = Problem.over({"a": Real(0, 1), "s": Choice(["x", "y"])}, maximise="gain", constraints=["mass <= 0.3"])
    run, pending, done = Run(problem, initial=3), [], []
    for action, k in actions:
        if action == "suggest" or not pending:
            pending += run.suggest(1 + k % 3)
        elif action == "withdraw":
            run.withdraw(pending.pop(k % len(pending)))
        else:
            row = {"a": k / 7, "s": "y"} if action == "own" else pending.pop(k % len(pending))
            result = None if action == "fail" else {"gain": row["a"] ** 2, "mass": row["a"] / 3}
            run.record(row, result, sem={"gain": 0.01} if k > 3 else None)
            done.append(row | (result or {"gain": None, "mass": None}))
    names = {}
    exec(python_lines(run), names)
    for twin in (run, Run.from_json(run.to_json()), names["run"]):
        assert (twin.pending, twin.rows()) == (pending, done)
        np.testing.assert_array_equal(twin.ask().designs, run.ask().designs)
    assert all(step.index == i for i, step in enumerate(run.steps))


def test_a_new_evaluation_starts_as_soon_as_one_ends():
    calls, last_began = [], threading.Event()

    def evaluate(row):
        calls.append(row)
        if len(calls) == 12:
            last_began.set()
        if row is calls[0]:  # the first is outlasted by all the others
            assert last_began.wait(60)
        return branin(row)

    run = Run(Problem.over({"x1": Real(-5, 10), "x2": Real(0, 15)}, evaluate), initial=6)
    with ThreadPoolExecutor(2) as pool:
        run.until(12, executor=pool, in_flight=2)
    assert len(calls) == len(run.x) == 12 and all_distinct(run.x) and not run.errors and not run.pending


def test_an_optimiser_that_needs_each_result_says_so_and_loses_nothing():
    run = started("branin", "bfgs")
    with pytest.raises(ValueError, match="use auto"):
        run.suggest(2)
    assert run.pending == [] and len(run.suggest(1)) == 1
