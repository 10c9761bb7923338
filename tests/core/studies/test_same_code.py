"""A Dask worker runs the user's module as it is now, or says that it cannot."""

import importlib
import sys

import pytest
from distributed import Client, LocalCluster

from egoscope.core import Study
from egoscope.core.support.same_code import SameCode

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as started:
        yield started


@pytest.fixture
def client(cluster, tmp_path, monkeypatch):
    """The worker finds the user's module in the folder `there`, and this process finds it in `here`."""
    for folder in ("here", "there"):
        (tmp_path / folder).mkdir()
    monkeypatch.syspath_prepend(tmp_path / "here")
    with Client(cluster, set_as_default=False) as connected:
        connected.run(lambda folder: sys.path.insert(0, folder), str(tmp_path / "there"))
        yield connected
    sys.modules.pop("own_solver", None)


def solver_that_gives(value, *folders):
    for folder in folders:
        (folder / "own_solver.py").write_text(f"def f(x):\n    return {value}\n")
    sys.modules.pop("own_solver", None)
    importlib.invalidate_caches()
    return importlib.import_module("own_solver").f


def study_on(cluster, function):
    return Study({"own": (function, [(0, 1)])}, ["random"], 1, 2).run(
        scheduler=cluster.scheduler_address, progress=False
    )


def test_a_study_runs_an_edited_module(cluster, client, tmp_path):
    for value in (1, 20):
        (result,) = study_on(cluster, solver_that_gives(value, tmp_path / "here", tmp_path / "there"))
        assert result.run.f.tolist() == [value, value]


def test_a_study_files_no_result_of_an_older_file(cluster, client, tmp_path):
    solver_that_gives(1, tmp_path / "here", tmp_path / "there")
    (failure,) = study_on(cluster, solver_that_gives(20, tmp_path / "here")).failures
    assert "another version of the module own_solver" in failure.error


def test_the_executor_of_a_run_does_both(client, tmp_path):
    for value in (1, 20):
        solver = solver_that_gives(value, tmp_path / "here", tmp_path / "there")
        assert SameCode(client).submit(solver, [0.5]).result() == value
    solver = solver_that_gives(300, tmp_path / "here")
    with pytest.raises(ValueError, match="another version"):
        SameCode(client).submit(solver, [0.5]).result()
