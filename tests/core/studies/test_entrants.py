"""A study of one's own functions, models and methods."""

import os
import sys
import types
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from distributed import LocalCluster
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from egoscope.app import save
from egoscope.core import Problem, Run, Study, get_algorithm, run_from
from egoscope.core.algorithms import register, registry

BOWL = (lambda x: (x[0] - 0.3) ** 2, [(0, 1)])


@pytest.fixture
def study(monkeypatch):
    monkeypatch.setattr(registry, "_ALGORITHMS", dict(registry._ALGORITHMS))
    ego = get_algorithm("ego")
    register(replace(ego, name="mine", propose=lambda now, propose=ego.propose: propose(now)))
    methods = ["mine", lambda m, s: s - m, ExtraTreesRegressor(5), ("ego", {"model": "rbf"})]
    return Study({"bowl": BOWL}, methods, seeds=1, evaluations=6, initial=5)


def test_each_entrant_runs_as_itself_and_any_result_opens(study, tmp_path):
    results = study.run(tmp_path, workers=0, progress=False)
    assert results.algorithms == ["mine", "lambda", "ExtraTreesRegressor", "ego′"] and not results.failures
    assert np.array_equal(results[1].run.x, Run(Problem(*BOWL), "custom", 0, 5, criterion="s - m").until(6).x)
    assert (
        run_from(results[2]).steps[-1].objective.title == "ExtraTreesRegressor" and run_from(results) is results[0].run
    )
    save(results[2], tmp_path / "run.csv")
    assert len((tmp_path / "run.csv").read_text().splitlines()) == 7 and len(study.finished(tmp_path)) == 4
    edited = Study({"bowl": BOWL}, [lambda m, s: 2 * s - m], seeds=1, evaluations=6, initial=5)
    with pytest.raises(ValueError, match="no finished run"):
        run_from(edited.finished(tmp_path))
    assert run_from(results.select("bowl")[1:]) is results[1].run
    results[0].run.save(tmp_path / "one.json")
    assert np.array_equal(run_from(tmp_path / "one.json").x, results[0].run.x)


def resumes(first, second, folder, problem=BOWL, **keywords):
    """Whether a study of the `second` method takes the saved run of the `first`."""
    fresh = []
    Study({"p": problem}, {"m": first}, 1, 8, initial=5).run(folder, workers=0, progress=False)
    later = Study({"p": problem}, {"m": second}, 1, 8, initial=5)
    later.run(folder, workers=0, progress=False, callback=fresh.append, **keywords)
    return not fresh


class Bound:
    def __init__(self, width):
        self.width = width

    def score(self, m, s):
        return self.width * s - m


def process(**kernel):
    return ("ego", {"model": GaussianProcessRegressor(Matern(0.3, "fixed", **kernel))})


EDITS = {
    "a bound method": (Bound(1).score, Bound(30).score),
    "a partial": (partial(Bound.score, Bound(1)), partial(Bound.score, Bound(30))),
    "a kernel's parameter": (process(nu=1.5), process(nu=2.5)),
    "a plain option": (("ego", {"kernel": "gaussian"}), ("ego", {"kernel": "matern32"})),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_method_is_run_anew(edit, tmp_path):
    assert not resumes(*EDITS[edit], tmp_path)


@pytest.mark.parametrize("edit", EDITS)
def test_an_unchanged_method_resumes(edit, tmp_path):
    method, _ = EDITS[edit]
    assert resumes(method, method, tmp_path)


@pytest.mark.parametrize("unchanged", [False, True])
def test_a_function_with_random_noise_resumes_only_when_told_to(unchanged, tmp_path):
    rng = np.random.default_rng(0)
    noisy = (lambda x: x[0] + rng.normal(), [(0, 1)])
    assert resumes("random", "random", tmp_path, noisy, unchanged=unchanged) == unchanged


def test_a_function_without_bounds_is_refused_in_so_many_words():
    with pytest.raises(ValueError, match=r"\(f, bounds\)"):
        Study([BOWL[0]], ["ego"])


@pytest.mark.slow
def test_workers_get_them_too_and_a_crash_on_dask_spares_the_others(study, tmp_path):
    serial = [result.run.x.tolist() for result in study.run(workers=0, progress=False)]
    assert [result.run.x.tolist() for result in study.run(workers=1, progress=False)] == serial
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"allowed_failures": 0},
    ) as cluster:
        keywords = {"scheduler": cluster.scheduler_address, "progress": False}
        assert [result.run.x.tolist() for result in study.run(**keywords)] == serial
        problems = {"crash": (lambda x: os._exit(1), [(0, 1)]), "a": BOWL, "b": BOWL}
        results = Study(problems, ["random"], 1, 3).run(tmp_path, **keywords)
    assert [result.case.problem for result in results.failures] == ["crash"] and len(results) == 3
    again = Study(problems | {"crash": BOWL}, ["random"], 1, 3).run(tmp_path, workers=0, progress=False)
    assert not again.failures


@pytest.mark.slow
def test_an_import_error_in_a_worker_is_called_one_and_is_tried_again(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "only_here", module := types.ModuleType("only_here"))
    exec("def f(x): return x[0]", vars(module))
    study = Study({"own": (module.f, [(0, 1)])}, ["random"], 1, 3)
    (failure,) = study.run(tmp_path, workers=1, progress=False).failures
    assert "No module named 'only_here'" in failure.error and study.finished(tmp_path).failures
    assert not study.run(tmp_path, workers=0, progress=False).failures


def test_an_edited_problem_is_run_anew_and_each_version_keeps_its_runs(tmp_path):
    class Solver:
        def __init__(self, penalty):
            self.penalty = penalty

        def solve(self, x):
            return x[0] + self.penalty * (0.5 < x[0] < 0.75)  # the edit changes only one of the four results

    def is_run_anew(penalty):
        fresh = []
        study = Study({"p": (Solver(penalty).solve, [(0, 1)])}, ["random"], seeds=1, evaluations=4, initial=4)
        study.run(tmp_path, workers=0, progress=False, callback=fresh.append)
        return bool(fresh)

    assert [is_run_anew(penalty) for penalty in (1, 2, 1, 2)] == [True, True, False, False]


def is_run_anew(problem, folder):
    fresh = []
    study = Study({"p": problem}, ["random"], seeds=1, evaluations=6, initial=6)
    study.run(folder, workers=0, progress=False, callback=fresh.append)
    return bool(fresh)


@pytest.mark.parametrize("row", range(6))
def test_an_edit_that_shows_at_any_one_design_of_a_slow_function_is_seen(row, tmp_path, monkeypatch):
    hours = iter(range(0, 10**9, 3600))
    monkeypatch.setattr("time.monotonic", lambda: next(hours))
    saved = Study({"p": BOWL}, ["random"], 1, 6, initial=6).run(tmp_path, workers=0, progress=False)
    edited = saved[0].run.x[row, 0]
    assert is_run_anew((lambda x: BOWL[0](x) + (x[0] == edited), [(0, 1)]), tmp_path)


def test_an_edited_derivative_is_seen(tmp_path):
    def problem(slope):
        return Problem.over({"a": (0, 1)}, lambda row: {"f": row["a"], "d(f)/d(a)": slope}, minimise="f")

    assert [is_run_anew(problem(slope), tmp_path) for slope in (2.0, 1.0, 1.0)] == [True, True, False]


def test_an_edited_rule_is_seen(tmp_path):
    def problem(most):
        return Problem.over({"a": (0, 1)}, lambda row: row["a"], minimise="f", rules=[lambda row: row["a"] - most])

    assert [is_run_anew(problem(most), tmp_path) for most in (0.5, 0.9, 0.9)] == [True, True, False]
