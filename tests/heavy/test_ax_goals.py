"""Ax's batches, relative constraints and thresholds."""

import pytest

from egoscope.core import Recorder, Run, health_checks, run_from
from egoscope.core.runs.authorship import Origin

ax = pytest.importorskip("ax")
pytestmark = pytest.mark.filterwarnings("ignore")


def client_of(objective, constraints=None):
    client = ax.Client(random_seed=0)
    ranges = [ax.RangeParameterConfig(name=name, bounds=(0, 4), parameter_type="float") for name in "ab"]
    client.configure_experiment(parameters=ranges)
    client.configure_optimization(objective=objective, outcome_constraints=constraints)
    return client


def complete(client, trials):
    for index, row in trials.items():
        client.complete_trial(index, {"loss": (row["a"] - 1) ** 2 + (row["b"] - 3) ** 2})


def test_trials_that_were_asked_for_together_are_one_step():
    client = client_of("-loss")
    client.configure_generation_strategy(initialization_budget=8, initialize_with_center=False)
    hasty = {"optimizer_kwargs": {"num_restarts": 2, "raw_samples": 64, "options": {"maxiter": 15}}}
    client._generation_strategy._nodes[-1].generator_specs[0].generator_gen_kwargs = {"model_gen_options": hasty}
    for size in (8, 1, 2):
        complete(client, client.get_next_trials(size))
    batch = client.get_next_trials(3)

    steps = run_from(client).steps
    assert [len(step.designs) for step in steps] == [8, 1, 2, 3]
    assert steps[-1].designs.tolist() == [[row["a"], row["b"]] for row in batch.values()]
    assert steps[-1].model_origin is Origin.THEIRS
    assert "missed-peak" not in [finding.name for finding in health_checks(steps[-1])]

    complete(client, batch)
    assert [len(step.designs) for step in run_from(client).steps] == [8, 1, 2, 3]


def test_a_constraint_relative_to_the_status_quo_decides_the_best_row():
    client = client_of("-loss", ["bulk >= 0.9 * baseline"])
    status_quo = client.attach_baseline({"a": 0.0, "b": 0.0})
    client.complete_trial(status_quo, {"loss": 5.0, "bulk": 10.0})
    for a, loss, bulk in [(1.0, 1.0, 8.9), (2.0, 3.0, 9.1), (3.0, 4.0, 12.0)]:
        client.complete_trial(client.attach_trial({"a": a, "b": 1.0}), {"loss": loss, "bulk": bulk})
    theirs, *_ = client.get_best_parameterization(use_model_predictions=False)
    run = run_from(client)
    assert run.problem.space.row(run.data.best.x) == theirs == {"a": 2.0, "b": 1.0}


def test_a_recording_goes_on_when_the_status_quo_gets_its_results(tmp_path):
    client = client_of("-loss", ["bulk >= 0.9 * baseline"])
    log = Recorder(tmp_path / "loop.json")
    status_quo = client.attach_baseline({"a": 0.0, "b": 0.0})
    client.complete_trial(client.attach_trial({"a": 1.0, "b": 1.0}), {"loss": 1.0, "bulk": -10.5})
    log.step(client)
    assert Run.load(log.path).data.feasible.tolist() == [False]
    client.complete_trial(status_quo, {"loss": 5.0, "bulk": -10.0})
    log.step(client)
    assert Run.load(log.path).data.feasible.tolist() == [True, True]


def test_a_design_beyond_a_threshold_on_an_objective_is_infeasible():
    client = client_of("-loss, gloss", ["loss <= 3.5", "gloss >= 2"])
    for a, loss, gloss in [(0.0, 1.0, 1.0), (1.0, 2.0, 3.0), (2.0, 3.0, 4.0), (3.0, 4.0, 9.0)]:
        client.complete_trial(client.attach_trial({"a": a, "b": 1.0}), {"loss": loss, "gloss": gloss})
    assert run_from(client).data.feasible.tolist() == [False, True, True, False]


@pytest.mark.parametrize(("bulk", "best"), [(9.03, 1.0), (9.01, 2.0)])
def test_a_noisy_result_is_ruled_out_only_where_ax_rules_it_out(bulk, best, tmp_path):
    client = client_of("-loss", ["bulk >= 10"])
    for a, loss, measured in [(1.0, 1.0, (bulk, 0.5)), (2.0, 3.0, (9.9, 0.1)), (3.0, 4.0, (12.0, 0.5))]:
        client.complete_trial(client.attach_trial({"a": a, "b": 1.0}), {"loss": loss, "bulk": measured})
    theirs, *_ = client.get_best_parameterization(use_model_predictions=False)
    run_from(client).save(tmp_path / "run.json")
    assert Run.load(tmp_path / "run.json").data.best.x[0] == theirs["a"] == best
