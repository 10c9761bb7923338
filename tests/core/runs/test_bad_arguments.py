"""Whatever is passed to a public function in place of one good argument, it works or raises a ValueError."""

import contextlib
import io
from functools import cache

import numpy as np
import pytest

from egoscope import core
from egoscope.core import Kriging, Problem, Run, Study, algorithms, criteria, get_problem
from tests.helpers import started

JUNK = [None, True, -1, 2.5, np.nan, "g06", b"x", [], [None], [[1, 2], [3]], [(0, 5)], {"a": 5}, {1}, id, object()]
TABLE = b"a,b,f,s\n1,2,3,1\n2,1,5,2\n3,4,1,3\n4,3,2,1\n"
X, Y = [[0.0], [0.4], [1.0]], [1.0, 0.0, 2.0]


@cache
def made():
    run = started("forrester", "ego", 5, 4)
    study = Study(["forrester"], ["random", "direct"], 1, 4, 3)
    return run, Kriging.fit(X, Y), study, study.run(workers=0, progress=False)


def calls():
    (run, model, study, results), normal = made(), {"mean": 0.0, "sigma": 1.0}
    problem, step, gain, box = run.problem, run.ask(), normal | {"f_min": 0.0}, {"bounds": [(0, 1)]}
    shared = box | {"tolerance": 0.0, "names": ["a"]}

    named = {"evaluate": len, "minimise": "f", "maximise": (), "constraints": ["a <= 2"], "tolerance": 0.0}

    def on_copy(method):
        return lambda **arguments: getattr(run.copy(), method)(**arguments)

    return {
        "Problem": (Problem, shared | {"f": sum, "constraints": [sum]}),
        "from_formulas": (Problem.from_formulas, shared | {"objective": "a", "constraints": ["a"], "maximise": False}),
        "external": (Problem.external, shared | {"n_constraints": 0, "maximise": False}),
        "Real": (core.Real, {"low": 1, "high": 2, "step": 0.5, "log": False, "when": None}),
        "Integer": (core.Integer, {"low": 1, "high": 5, "step": 1}),
        "Choice": (core.Choice, {"levels": [1, 2], "ordered": None}),
        "over": (Problem.over, named | {"variables": {"a": core.Real(0, 3)}, "candidates": None, "outcomes": ()}),
        "among": (Problem.among, named | {"rows": [{"a": 1}, {"a": 2}]}),
        "suggest": (on_copy("suggest"), {"count": 1}),
        "record": (on_copy("record"), {"row": {"x1": 0.5}, "result": 1.0, "sem": 0.1}),
        "await_rows": (on_copy("await_rows"), {"rows": [{"x1": 0.5}]}),
        "noisy": (problem.noisy, {"noise": 1.0, "seed": 0}),
        "Problem.evaluate": (problem.evaluate, {"x": [0.5]}),
        "truth": (problem.truth, {"x": np.array(X)}),
        "get_problem": (get_problem, {"name": "rosenbrock", "d": 2, "noise": 0.0, "noise_seed": 0}),
        "get_algorithm": (core.get_algorithm, {"name": "ego", "problem": problem}),
        "algorithm_names": (core.algorithm_names, {"problem": problem}),
        "register": (lambda one: algorithms.register(one), {"one": core.get_algorithm("ego")}),
        "Run": (Run, {"problem": problem, "algorithm": "ego", "seed": 0, "initial": 4, "paper": None, "theta": 1}),
        "tell": (on_copy("tell"), {"x": [[0.5]], "f": [1.0], "g": None, "sem": None}),
        "step": (on_copy("step"), {"executor": None}),
        "until": (on_copy("until"), {"evaluations": 6, "executor": None, "callback": None, "in_flight": None}),
        "evaluate": (on_copy("evaluate"), {"x": [[0.5]], "replacing": [0]}),
        "drop": (on_copy("drop"), {"rows": [0]}),
        "branch": (on_copy("branch"), {"step": 1, "algorithm": "ego"}),
        "switch": (on_copy("switch"), {"line": 0}),
        "save": (run.save, {"path": "saved.json"}),
        "load": (Run.load, {"path": "run.json", "problem": None}),
        "from_json": (Run.from_json, {"text": run.to_json(), "problem": None}),
        "score": (step.score, {"x": X}),
        "stage": (step.stage, {"pick": 0}),
        "probe": (core.probe, {"step": step, "x": [0.5]}),
        "health_checks": (core.health_checks, {"step": step}),
        "fit": (Kriging.fit, box | {"x": X, "y": Y, "kernel": "gaussian", "theta": 1, "noise": 0, "nugget": 0,
                                    "transform": "log"}),
        "predict": (model.predict, {"x": X}),
        "believing": (model.believing, {"x": [[0.7]]}),
        "with_theta": (model.with_theta, {"theta": 1}),
        "sample_paths": (model.sample_paths, {"x": X, "count": 2, "seed": 0}),
        "run_from_table": (core.run_from_table, {"table": TABLE, "objective": "f", "variables": ["a", "b"],
                                                 "constraints": ["s <= 2"], "bounds": {"a": (0, 5)}, "decimal": "",
                                                 "notes": [], "algorithm": "socu", "seed": 0, "maximise": False}),
        "Campaign": (core.Campaign, {"table": TABLE, "objective": "f", "columns": {"a": "real"}, "candidates": None,
                                     "empty": "failed", "infer_rules": True, "sheet": ""}),
        "Study": (Study, {"problems": ["g24"], "algorithms": ["socu"], "seeds": 1, "evaluations": 5, "initial": 3}),
        "Study.run": (study.run, {"folder": None, "workers": 0, "progress": False, "callback": None, "cancel": None}),
        "compare": (results.compare, {"first": "random", "second": "direct", "problem": None}),
        "data_profile": (results.data_profile, {"algorithm": "random", "budgets": [1, 2], "tolerance": 0.1}),
        "ei": (core.expected_improvement, gain),
        "log ei": (core.log_expected_improvement, gain),
        "log pi": (criteria.log_probability_of_improvement, gain),
        "terms": (criteria.improvement_terms, gain | {"log_unit": 0.0}),
        "wei": (criteria.weighted_improvement, gain | {"w": 0.5}),
        "gei": (criteria.log_generalised_improvement, gain | {"g": 2}),
        "feasibility": (criteria.log_feasibility, normal | {"rule": "socu"}),
        "b_crit": (core.critical_intercept, {"a": -1, "k": 2}),
    }  # fmt: skip


def test_junk_is_refused_with_a_value_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made()[0].save("run.json")
    faults = {}
    for name, (function, good) in calls().items():
        function(**good)
        for argument in good:
            for junk in JUNK:
                try:
                    with contextlib.suppress(ValueError):
                        function(**good | {argument: junk})
                except Exception as error:
                    faults.setdefault(f"{name}({argument})", f"{junk!r}: {error!r}")
    assert faults == {}


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda: core.run_from_table(TABLE, "f", initial=10), "initial"),
        (lambda: core.run_from_table(TABLE, "f", constraints="s <= 2"), "list of texts"),
        (lambda: core.probe(made()[0], [0.5]), r"run.ask\(\)"),
        (lambda: Run.from_json(made()[0].to_json(), Problem.from_formulas("x", [(0, 1)])), "another function"),
        (lambda: made()[3].compare("random", "direkt"), "Did you mean direct"),
        (lambda: Problem(sum, [(0, 1)], [lambda x: x[0] >= 0.5]).evaluate([0.7]), "at most 0"),
        (lambda: Run(Problem.external([(0, 1)], 1)).tell([[0.5]], [1], [[True]]), "at most 0"),
    ],
)
def test_a_mistake_that_would_give_a_wrong_result_is_named(action, cause):
    with pytest.raises(ValueError, match=cause):
        action()


def test_masked_and_missing_values_stay_missing():
    run = Run(Problem.external([(0, 1)]))
    run.tell(X, np.ma.masked_less(Y, 0.5))
    assert run.best.f == 1 and list(run.errors) == [1]
    for criterion in (core.expected_improvement, core.log_expected_improvement):
        assert np.isnan(criterion([0, np.nan], [np.nan, 1], 1)).all()
    assert np.isnan(criteria.log_generalised_improvement(0, np.nan, 1, 2))


def test_a_table_may_be_an_open_file_or_a_data_frame():
    import pandas as pd

    expected = core.run_from_table(TABLE, "f").x
    for table in (io.BytesIO(TABLE), io.StringIO(TABLE.decode()), pd.read_csv(io.BytesIO(TABLE))):
        np.testing.assert_array_equal(core.run_from_table(table, "f").x, expected)
