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
from sklearn.gaussian_process.kernels import RBF
from smt.surrogate_models import KRG

from egoscope.app import save
from egoscope.core import Problem, Run, Study, get_algorithm, run_from
from egoscope.core.algorithms import register, registry
from egoscope.core.studies.entrants import read_algorithms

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


def test_a_method_that_was_edited_anywhere_is_not_resumed_as_the_old_one():
    def written(source):
        exec(source, names := {})
        return names["fit"]

    source = "WIDTH = 1\ndef fit(train_X, train_Y): return lambda x: (x[:, 0] * 2, WIDTH)"
    models = [written(text) for text in (source, source.replace("* 2", "* 3"), source.replace("= 1", "= 5"))]
    models += [partial(lambda x, y, width: 0, width=width) for width in (1, 2)]
    models += [KRG(corr=name) for name in ("matern52", "squar_exp")]
    models += [GaussianProcessRegressor(RBF(length)) for length in (1.0, 1.001)]
    first, *rest, again = (read_algorithms({"m": one})[1]["m"].identity for one in (*models, written(source)))
    assert first == again and len({str(one) for one in (first, *rest)}) == len(models) and "model" in first[1]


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


def test_an_edited_problem_is_run_anew_and_an_unchanged_one_resumes(tmp_path):
    def lowest(source):
        exec(source, names := {"np": np})
        study = Study({"p": (names["f"], [(0, 1)])}, ["random"], seeds=1, evaluations=4, initial=4)
        return study.run(tmp_path, workers=0, progress=False)[0].run.best.f // 1, names["calls"]

    source = """
W, calls = np.array([1.0]), 0
def helper(x): return 10
def f(x):
    global calls
    calls += 1
    return x[0] + W[0] + helper(x)
"""
    edits = [source, source.replace("1.0", "2.0"), source.replace("10", "20"), source]
    assert list(map(lowest, edits)) == [(11, 4), (12, 4), (21, 4), (11, 0)]
