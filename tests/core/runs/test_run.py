import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from egoscope.core import Kriging, Problem, Run, get_problem
from tests.helpers import started, with_history


def test_core_imports_nothing_of_the_page():
    lines = "import sys, egoscope.core; print({'panel', 'bokeh', 'holoviews', 'param', 'pymoo'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", lines], text=True).strip() == "set()"


def test_building_and_asking_evaluate_nothing():
    calls = []
    run = Run(Problem(lambda x: calls.append(x) or x[0], [(0, 1)]), "ego", initial=4)
    assert run.ask().designs.shape == (4, 1) and run.ask().objective is None
    assert (calls, run.x.shape, run.g.shape, run.best) == ([], (0, 1), (0, 0), None)


def test_ask_and_tell_give_the_same_run_as_stepping():
    stepped = started("g24", "socu", 15)
    run = Run(Problem.external(stepped.problem.bounds, 2, 1e-5), "socu", initial=10)
    while len(run.x) < 15:
        x = run.ask().designs
        np.testing.assert_array_equal(x, run.ask().designs)
        outcomes = [stepped.problem.evaluate(row) for row in x]
        run.tell(x, [o.f for o in outcomes], [o.g for o in outcomes])
    np.testing.assert_array_equal(run.x, stepped.x)
    assert [step.roles for step in run.steps] == [step.roles for step in stepped.steps]


def test_step_zero_is_what_the_initial_design_still_lacks():
    run = Run(get_problem("branin"), "ego", initial=8)
    run.tell([[0, 1], [2, 3], [4, 5]], [1, 2, 3])
    assert len(run.step().designs) == 5
    given = np.array([[0.0, 1], [2, 3], [5, 5]])
    np.testing.assert_array_equal(Run(get_problem("branin"), "ego", initial=given).step().designs, given)


def test_algorithms_share_their_start_and_seeds_differ():
    np.testing.assert_array_equal(started("branin", "ego").x, started("branin", "random").x)
    assert not np.allclose(started("branin", "ego").x, started("branin", "ego", seed=1).x)


def test_records_cannot_be_changed():
    run = started("branin", "ego")
    for array in (run.x, run.f, run.ask().designs, run.ask().front.x):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_branch_leaves_the_old_line_and_shares_its_past():
    run = started("branin", "ego", 14)
    old = run.x
    run.branch(2, criterion="sigma").until(14)
    np.testing.assert_array_equal(run.x[:11], old[:11])
    assert not np.allclose(run.x[11], old[11])
    np.testing.assert_array_equal(run.switch(0).x, old)


def test_a_design_set_aside_leaves_the_model_but_not_the_history():
    run = with_history()
    first = run.steps[0].designs[0]
    assert not (run.ask().objective.x == first).all(axis=1).any()
    assert str(first[0]) in run.to_json()


def test_an_executor_evaluates_a_batch_with_the_same_result():
    with ThreadPoolExecutor(3) as pool:
        run = Run(get_problem("branin"), "ego-mo", initial=10).until(16, executor=pool)
    np.testing.assert_array_equal(run.x, started("branin", "ego-mo", 16).x)


def test_an_interrupted_batch_keeps_its_results_and_is_finished_first():
    plain, calls = get_problem("branin"), []

    def f(x):
        calls.append(x)
        if len(calls) == 12:
            raise KeyboardInterrupt
        return plain.f(x)

    run = Run(Problem(f, plain.bounds), "kriging-believer", initial=10)
    with pytest.raises(KeyboardInterrupt):
        run.until(16)
    assert len(run.x) == 11
    np.testing.assert_array_equal(run.until(16).x, started("branin", "kriging-believer", 16).x)


def test_paper_settings_set_size_model_maximiser_and_budget():
    run = Run(get_problem("g06"), "socu", paper="bagheri")
    assert (run.initial, run.budget, run.options["noise"], run.options["search"]) == (10, 100, 0.01, "annealing")
    transforms = [Run(get_problem(name), "ego", paper="sekishiro").options["transform"] for name in ("wood", "branin")]
    assert transforms == ["log", "none"]
    assert Run(get_problem("gomez3"), "egocons", paper="habib").initial == 21
    assert len(Run(get_problem("branin-product"), "schonlau", paper="parr", search="fast").until().x) == 28


@pytest.mark.parametrize(
    "rule",
    [
        {"stop_ei": 0.01}, {"stop_ei_change": 1e-3}, {"stop_ei_change_relative": 0.9}, {"stop_improvement": 0.05},
        {"stop_improvement_relative": 0.05}, {"stop_stall": 3}, {"stop_still": 2},
    ],
)  # fmt: skip
@pytest.mark.parametrize("algorithm", ["ego", "kriging-grad"])
def test_each_stopping_rule_fires_and_says_so(algorithm, rule):
    run = started("forrester", algorithm, 60, 5, **rule)
    assert run.stopped.rule in rule and run.stopped.message and 5 <= len(run.x) < 60
    np.testing.assert_array_equal(run.x, started("forrester", algorithm, len(run.x), 5).x)


def test_a_stall_is_counted_in_steps_also_for_a_baseline():
    run = started("branin", "random", 500, stop_stall=7)
    assert len(run.x) == max(run.best.index + 1, 10) + 7


def test_a_batch_told_in_pieces_is_one_step_and_a_deletion_is_none():
    run = Run(Problem.external([(0, 1)]), "kriging-believer", initial=0, batch=3, stop_stall=2)
    run.tell([0.1, 0.5, 0.9, 0.3], [2, 0, 3, 1])
    for _ in range(2):
        run.drop([len(run.x) - 1])
    for x in np.linspace(0.6, 0.8, 6):
        assert run.stopped is None
        run.tell([x], [5])
    assert run.stopped.rule == "stop_stall"


def test_one_threads_slow_fit_does_not_hold_up_anothers(monkeypatch):
    slow, quick = (Run(get_problem("branin"), "ego", initial=n).until(n) for n in (11, 10))
    fitting, release, fit = threading.Event(), threading.Event(), Kriging.fit

    def held(x, *arguments, **keywords):
        if len(x) == 11:
            fitting.set()
            release.wait()
        return fit(x, *arguments, **keywords)

    monkeypatch.setattr(Kriging, "fit", held)
    with ThreadPoolExecutor(2) as threads:
        try:
            threads.submit(slow.ask)
            assert fitting.wait(60)
            assert threads.submit(quick.ask).result(60).designs.shape == (1, 2)
        finally:
            release.set()
