"""egoscope reads a library's run as that library does."""

import numpy as np
import optuna
import pytest
from skopt import Optimizer

from egoscope.core import OptunaSampler, Run, run_from

optuna.logging.set_verbosity(optuna.logging.ERROR)


@pytest.mark.parametrize("error", [optuna.TrialPruned, ValueError])
def test_a_trial_that_ends_before_its_last_parameter_is_not_repeated(error):
    def objective(trial):
        if (a := trial.suggest_float("a", 0, 1)) > 0.6 and trial.number:
            raise error
        return -a + (trial.suggest_float("b", 0, 1) - 0.3) ** 2

    study = optuna.create_study(sampler=OptunaSampler())
    study.optimize(objective, 16, catch=ValueError)
    assert len({trial.params["a"] for trial in study.trials}) >= 12
    assert sum(trial.state.name == "COMPLETE" for trial in study.trials) >= 4


@pytest.mark.skipif(not hasattr(optuna.Trial, "set_constraint"), reason="Constraints have names from Optuna 5 on.")
def test_the_best_trial_is_optunas_even_without_a_constraint_or_outside_the_range():
    def objective(trial):
        a = trial.suggest_float("a", 0, 1)
        trial.set_constraint("first", -1.0)
        if trial.number != 4:
            trial.set_constraint("second", 0.5 - a)
        return a + 0.01 * trial.suggest_categorical("size", [1, 2, 10])

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(objective, 4)
    for given in ({"a": 0.1, "size": 1}, {"a": 0.9, "size": 2}):
        study.enqueue_trial(given)
        study.optimize(objective, 1)
    for run in (run_from(study), Run.from_json(run_from(study).to_json())):
        assert run.best.index == study.best_trial.number == 4 and not run.errors and run.suggest(1)
        assert not run.problem.space.variables[1].ordered

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.enqueue_trial({"a": -0.5})
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(lambda trial: trial.suggest_float("a", 0, 1), 6)
    run = run_from(study)
    assert run.best.f == study.best_value == -0.5 and 0 <= run.suggest(1)[0]["a"] <= 1


@pytest.mark.parametrize("estimator", ["GP", "ET", "RF"])
def test_batches_and_earlier_results_of_scikit_optimize_keep_their_own_models(estimator):
    if estimator == "GP":
        from skopt.learning import GaussianProcessRegressor

        estimator = GaussianProcessRegressor(optimizer=None)
    optimizer, results = (
        Optimizer(
            [(0.0, 1.0)],
            estimator,
            n_initial_points=4,
            acq_func="EI",
            acq_optimizer="sampling",
            acq_optimizer_kwargs={"n_points": 50},
        ),
        [],
    )
    for x in np.split(np.random.default_rng(0).random((11, 1)), [4, 7, 9]):
        results.append(optimizer.tell(x.tolist(), np.sin(6 * x[:, 0]).tolist()))
    for result, sizes in ((results[-1], [3, 2, 2]), (results[1], [3])):
        steps = run_from(result).steps[1:]
        assert [len(step.designs) for step in steps] == sizes
        for step, model in zip(steps, optimizer.models, strict=False):
            assert step.objective.predict([[0.4]])[0] == pytest.approx(model.predict([[0.4]]))
