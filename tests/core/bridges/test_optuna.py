"""Optuna's studies and files, and egoscope as its sampler."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import optuna
import pytest
from optuna.storages.journal import JournalFileBackend

from egoscope.core import Integer, OptunaSampler, Real, Run, health_checks, run_from
from egoscope.core.bridges.optuna_file import StudyFile, is_study_file
from egoscope.core.explain.narration import narrate

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


def bowl(trial):
    return (trial.suggest_float("x", -2, 3) - 1) ** 2 + trial.suggest_float("y", -1, 1) ** 2


def network(trial):
    rate, depth = trial.suggest_float("rate", 1e-5, 1, log=True), trial.suggest_int("depth", 2, 10, step=2)
    method = trial.suggest_categorical("method", ["sgd", "adam", None])
    momentum = trial.suggest_float("momentum", 0, 0.9, step=0.1) if method == "sgd" else 0.5
    trial.suggest_float("fixed", 2, 2)
    if trial.number == 4:
        raise optuna.TrialPruned
    if hasattr(trial, "set_constraint"):
        trial.set_constraint("size", depth - 7)
    else:  # where Optuna 4's samplers put the values of a constraints_func
        trial.storage.set_trial_system_attr(trial._trial_id, "constraints", [depth - 7])
    return float("nan") if trial.number == 6 else momentum - (np.log10(rate) + 3) ** 2


def studied(objective, n, **settings):
    study = optuna.create_study(**{"sampler": optuna.samplers.RandomSampler(0)} | settings)
    study.optimize(objective, n_trials=n)
    return study


def test_a_study_comes_with_its_space_direction_constraints_failures_and_pending_trials():
    study = studied(network, 14, direction="maximize")
    network(running := study.ask())
    study.ask()
    before = study.trials
    run = run_from(study)
    declared = run.problem.space.declared
    assert declared["rate"] == Real(1e-5, 1, log=True) and declared["depth"] == Integer(2, 10, step=2)
    assert declared["momentum"].when == {"method": ["sgd"]} and declared["fixed"] == 2
    kept = [trial for trial in before if trial.state.name in ("COMPLETE", "FAIL")]
    for row, trial in zip(run.rows(), kept, strict=True):
        assert {name: row[name] for name in trial.params} == pytest.approx(trial.params, abs=1e-12)
        assert row["value"] == trial.value
    assert -run.best.f == study.best_value and list(run.errors) == [5]
    assert [row["rate"] for row in run.pending] == [running.params["rate"]]
    assert "1 trial pruned; 1 trial without" in run.problem.about.caveat

    said = narrate(step := run.steps[-2], run.problem)
    assert said.startswith("Optuna chose (rate = ") and "second opinion" in said and "ranks it" in said
    assert np.array_equal(step.designs, run.x[-1:]) and health_checks(step) == []
    assert study.trials == before


def test_it_is_saved_carried_on_and_branched_as_any_run():
    run = run_from(studied(bowl, 8))
    loaded = Run.from_json(run.to_json())
    assert loaded.rows() == run.rows() and np.array_equal(loaded.ask().designs, run.ask().designs)
    run.record(run.suggest()[0], 0.0)
    assert run.best.f == 0 and run.steps[-1].settings.algorithm.title == "Auto"
    assert run.branch(3, "ego").ask().roles == ("max EI",)


def test_several_objectives_keep_their_order_names_and_directions():
    study = studied(lambda trial: (bowl(trial), trial.params["x"]), 12, directions=["minimize", "maximize"])
    study.set_metric_names(["cost", "reach"])
    run = run_from(study)
    front = sorted(trial.values for trial in study.best_trials)
    assert [[row["cost"], row["reach"]] for row in run.pareto] == front
    assert "EHVI ranks it" in narrate(run.steps[-1], run.problem)


@pytest.mark.filterwarnings("ignore:Choices for a categorical")
def test_ranges_that_move_odd_categories_and_a_parameter_that_came_late():
    def drifting(trial):
        late = trial.suggest_float("late", 0, 1) if trial.number > 7 else 0
        shape = trial.suggest_categorical("shape", [(1, 2), (3, 4)])
        return trial.suggest_float("value", 0, 1 + trial.number) + shape[0] + late

    problem = run_from(studied(drifting, 10)).problem
    assert problem.space.declared["value"] == Real(0, 10) and problem.space.level_names(0) == ["(1, 2)", "(3, 4)"]
    assert problem.quantities.columns[0].name == "value (result)" and "late" in problem.about.caveat


@pytest.mark.parametrize("thing", [optuna.create_study(), "study.db", None])
def test_what_cannot_be_opened_says_why(thing):
    with pytest.raises(ValueError, match=r"no trial|Expected a Run"):
        run_from(thing)


@pytest.fixture(params=["sqlite", "journal"])
def stored(request, tmp_path):
    path = tmp_path / "my study é#.data"
    journal = request.param == "journal"
    return path, optuna.storages.JournalStorage(JournalFileBackend(str(path))) if journal else f"sqlite:///{path}"


def test_a_file_is_followed_and_never_written(stored):
    path, storage = stored
    studied(bowl, 2, storage=storage, study_name="z old")
    study = studied(bowl, 4, storage=storage, study_name="new")
    before = path.read_bytes(), sorted(path.parent.iterdir())
    file = StudyFile(path)
    assert is_study_file(path) and file.latest() is file.latest() and len(StudyFile(path, "z old").latest().x) == 2
    assert file.latest().rows() == run_from(study).rows()
    assert (path.read_bytes(), sorted(path.parent.iterdir())) == before
    study.optimize(bowl, n_trials=2)
    assert file.latest().f.tolist() == [trial.value for trial in study.trials]
    with pytest.raises(ValueError, match="Did you mean new"):
        StudyFile(path, "nev")


def test_a_journal_is_read_while_its_last_line_is_half_written(tmp_path):
    path = tmp_path / "journal.log"
    studied(bowl, 3, storage=optuna.storages.JournalStorage(JournalFileBackend(str(path))))
    path.write_bytes(path.read_bytes() + b'{"op_code":4,"wor')
    assert len(StudyFile(path).latest().x) == 3


def test_other_and_damaged_files_are_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE notes (text)")
    (tmp_path / "cut.db").write_bytes((tmp_path / "other.db").read_bytes()[:200])
    (tmp_path / "odd.log").write_text(json.dumps({"op_code": 99}) + "\n")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match=f"{path.name} cannot be read"):
            StudyFile(path)


def test_the_sampler_finds_the_optimum_and_repeats_with_its_seed():
    first, again = (studied(bowl, n, sampler=OptunaSampler(seed=1)) for n in (20, 8))
    assert first.best_value < 1e-3 < studied(bowl, 20).best_value
    assert [trial.params for trial in again.trials] == [trial.params for trial in first.trials[:8]]


def test_the_sampler_takes_mixed_spaces_constraints_failures_and_several_objectives():
    study = studied(network, 18, sampler=OptunaSampler(), direction="maximize")
    assert study.best_value > 0 and study.best_params["depth"] < 7
    both = {"sampler": OptunaSampler(), "directions": ["minimize", "maximize"]}
    assert len(studied(lambda trial: (bowl(trial), trial.params["x"]), 12, **both).best_trials) > 3


def test_trials_that_run_together_get_different_designs():
    study = studied(bowl, 8, sampler=OptunaSampler())
    trials = [study.ask() for _ in range(3)]
    assert len({trial.suggest_float("x", -2, 3) for trial in trials}) == 3
    with pytest.raises(ValueError, match="Did you mean noise"):
        OptunaSampler(nois="fit")


@pytest.mark.parametrize(("low", "high", "least"), [(-2, 6, 4), (-2, 1, 1), (3, 9, 4)])
def test_the_sampler_goes_on_in_a_range_that_was_edited(low, high, least):
    study = optuna.create_study(sampler=OptunaSampler(seed=0))
    study.optimize(lambda trial: (trial.suggest_float("x", -2, 2) - 4) ** 2, n_trials=8)
    study.optimize(lambda trial: (trial.suggest_float("x", low, high) - 4) ** 2, n_trials=7)
    later = np.array([trial.params["x"] for trial in study.trials[8:]])
    assert np.abs(later - least).min() < 0.01
    planned = [json.loads(trial.system_attrs["egoscope:suggested"])["x"] for trial in study.trials[9:]]
    assert planned == later[1:].tolist()
