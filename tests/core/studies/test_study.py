import csv
import io
import os
import threading

import numpy as np
import pytest
from distributed import LocalCluster
from scipy import stats

from egoscope.core import Problem, Study
from egoscope.core.studies import measures
from tests.helpers import started

STUDY = Study(["forrester", "rosenbrock:d=3"], ["ego", "kriging-believer:batch=2"], 2, 10, 6)


@pytest.fixture(scope="module")
def serial():
    return STUDY.run(workers=0, progress=False)


@pytest.fixture(scope="module")
def scheduler():
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        yield cluster.scheduler_address


def dying_once(folder):
    def f(x):
        if not (folder / "died").exists():
            (folder / "died").touch()
            os._exit(1)
        return x[0]

    return f


@pytest.mark.slow
def test_the_pool_and_dask_give_the_serial_results(serial, scheduler):
    assert STUDY.run(workers=2, progress=False).to_csv() == serial.to_csv()
    assert STUDY.run(scheduler=scheduler, progress=False).to_csv() == serial.to_csv()


@pytest.mark.slow
def test_a_killed_dask_worker_loses_nothing(scheduler, tmp_path):
    problems = {"fine": Problem(lambda x: x[0], [(0, 1)]), "once": Problem(dying_once(tmp_path), [(0, 1)])}
    results = Study(problems, ["random"], 2, 5).run(scheduler=scheduler, progress=False)
    assert (tmp_path / "died").exists() and [len(result.run.x) for result in results] == [5] * 4


def test_an_interrupted_study_resumes_without_repeating(serial, tmp_path):
    seen = []

    def interrupt(result):
        seen.append(result.case)
        if len(seen) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        STUDY.run(tmp_path, workers=0, progress=False, callback=interrupt)
    assert len(list(tmp_path.glob("*.json"))) == 3
    assert STUDY.run(tmp_path, workers=0, progress=False, callback=interrupt).to_csv() == serial.to_csv()
    assert seen == STUDY.cases


def test_cancelling_returns_what_has_finished():
    cancel = threading.Event()
    assert len(STUDY.run(workers=1, progress=False, callback=lambda _: cancel.set(), cancel=cancel)) == 1


@pytest.mark.slow
def test_a_killed_worker_loses_nothing_and_failures_are_counted(tmp_path):
    dies_once = dying_once(tmp_path)
    functions = {"fine": lambda x: x[0], "once": dies_once, "always": lambda x: os._exit(1), "wrong": lambda x: [1, 2]}
    problems = {name: Problem(f, [(0, 1)]) for name, f in functions.items()}
    results = Study(problems, ["random"], 1, 5).run(tmp_path / "study", workers=1, progress=False)
    assert [len(result.run.x) for result in results] == [5, 5, 0, 0]
    assert [row[3] for row in results.summary()[1:]] == [0, 0, 1, 1]
    assert "died twice" in results.to_csv() and len(list((tmp_path / "study").glob("*.json"))) == 4


def test_the_csv_and_the_measures_hold_the_runs_own_numbers(serial):
    run, rows = started("forrester", "ego", 10, 6), list(csv.DictReader(io.StringIO(serial.to_csv())))
    assert len(rows) == 80 and [float(row["f"]) for row in rows[:10]] == run.f.tolist()
    trace = serial.traces("forrester", "ego")[0]
    np.testing.assert_allclose(trace.error, np.minimum.accumulate(run.f) - run.problem.about.f_opt)
    assert trace.distance()[-1] == pytest.approx(abs(run.best.x - run.problem.about.x_opt).item())
    solved = [t.run.best.f - t.f_opt <= 0.5 * max(1, abs(t.f_opt)) for t in serial.traces(None, "ego")]
    assert serial.data_profile("ego", np.array([0, 5]), 0.5).tolist() == [0, np.mean(solved)]


@pytest.mark.parametrize("n", [1, 2, 5, 10])
def test_quartiles_are_the_usual_ones_and_take_infinity(n):
    rows = np.random.default_rng(n).random((n, 3))
    expected = np.quantile(rows, [0.25, 0.5, 0.75], axis=0, method="averaged_inverted_cdf")
    np.testing.assert_allclose(measures.quartiles(rows), expected)
    np.testing.assert_allclose(measures.quartiles(rows).middle, np.median(rows, axis=0))
    assert measures.quartiles(np.append(rows[:, 0], [np.inf] * n)).middle == np.inf


def test_the_bootstrap_is_near_the_binomial_interval():
    low, middle, high = measures.bootstrap(np.arange(100) < 70)
    assert (low, middle, high) == pytest.approx(
        (stats.binom.ppf([0.025, 0.5, 0.975], 100, 0.7) / 100).tolist(), abs=0.02
    )


def test_wilcoxon_has_the_exact_p_for_a_clean_sweep():
    assert measures.wilcoxon(np.ones(8), np.arange(2.0, 10)) == (8, 8, 0, pytest.approx(2 / 2**8))
    assert measures.wilcoxon(np.zeros(3), np.full(3, 1e-14)).p == 1


def test_a_wrong_study_is_refused_before_any_work():
    for arguments, cause in [
        ((["g06"], ["ego"]), "cannot handle"),
        ((["g06"], ["socu:bach=2"]), "bach"),
        (("g06", []), "list"),
    ]:
        with pytest.raises(ValueError, match=cause):
            Study(*arguments)
