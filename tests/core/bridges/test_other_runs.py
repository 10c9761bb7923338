"""scikit-optimize and BayesianOptimization, run for real."""

import pickle

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from egoscope.core import Real, health_checks, run_from

skopt, bayes_opt = pytest.importorskip("skopt"), pytest.importorskip("bayes_opt")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def same(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def test_every_step_of_skopt_has_its_own_model_and_criterion():
    kinds = skopt.space
    dimensions = [
        kinds.Real(1e-3, 1, "log-uniform", name="rate"),
        kinds.Integer(1, 9, name="depth"),
        kinds.Categorical(["a", "b", "c"], name="kind"),
    ]

    def loss(point):
        return (np.log10(point[0]) + 2) ** 2 + 0.1 * point[1] + (point[2] == "b")

    settings = {"n_calls": 9, "n_initial_points": 6, "acq_func": "EI", "xi": 0.05, "n_points": 300}
    result = skopt.gp_minimize(loss, dimensions, random_state=0, acq_optimizer="sampling", **settings)
    state = pickle.dumps(result.random_state)
    run, points = run_from(result), result.space.rvs(50, random_state=1)
    assert [list(row.values()) for row in run.rows()] == [[*p, loss(p)] for p in result.x_iters]
    assert run.problem.space.declared["rate"] == Real(1e-3, 1, log=True)
    x = [run.problem.space.design(dict(zip(run.problem.names, point, strict=True))) for point in points]
    inner = result.space.transform(points)
    for step, model in zip([*run.steps[1:], run.ask()], result.models, strict=True):
        same(step.objective.predict(x), model.predict(inner, return_std=True))
        same(step.score(x), skopt.acquisition.gaussian_ei(inner, model, step.data.f.min(), xi=0.05))
    assert pickle.dumps(result.random_state) == state


def test_a_hedging_optimizer_is_credited_with_the_criterion_that_won():
    model = skopt.utils.cook_estimator("GP", [(-2.0, 2.0)], random_state=0)  # its default fails with scikit-learn 1.10
    optimizer = skopt.Optimizer([(-2.0, 2.0)], model, n_initial_points=5, random_state=0, acq_optimizer="sampling")
    optimizer.tell([[x] for x in np.linspace(-2, 2, 5)], np.sin(2 * np.linspace(-2, 2, 5)).tolist())
    optimizer.run(lambda point: np.sin(2 * point[0]), 2)
    run = run_from(optimizer)
    assert run.ask().designs.tolist() == [optimizer.ask()] and len(run.steps) == 3
    assert not any(one.name == "missed-peak" for step in run.steps for one in health_checks(step))


def test_a_forest_is_a_model_too():
    forest = skopt.learning.ExtraTreesRegressor(5, min_samples_leaf=2, random_state=0)
    result = skopt.forest_minimize(sum, [(0.0, 1.0)] * 2, forest, n_calls=8, n_initial_points=6, n_points=50)
    x = np.random.default_rng(0).random((20, 2))
    same(run_from(result).steps[-1].objective.predict(x), result.models[-2].predict(x, return_std=True))


def test_bayesian_optimization_shows_its_latest_suggestion_as_it_was_made():
    bound = bayes_opt.acquisition.UpperConfidenceBound(kappa=3, exploration_decay=0.5)
    optimizer = bayes_opt.BayesianOptimization(
        lambda x, y: -(x**2) - (y - 1) ** 2, {"x": (-2, 2), "y": (-1, 3)}, bound, random_state=0, verbose=0
    )
    optimizer.maximize(8, 1)
    optimizer.probe({"x": 0.5, "y": 0.5})
    run, x = run_from(optimizer), np.random.default_rng(0).uniform(-1, 2, (50, 2))
    mean, sigma = optimizer._gp.predict(x, return_std=True)
    assert -run.best.f == optimizer.max["target"] and run.pending == [{"x": 0.5, "y": 0.5}] and bound.kappa == 1.5
    optimizer.maximize(0, 1)
    same(run.steps[-2].objective.predict(x), [-mean, sigma])
    same(run.steps[-2].score(x), mean + 3 * sigma)
    assert health_checks(run.steps[-2]) == []


def test_its_constraints_categories_and_unscaled_inputs():
    def target(heat, share, base):
        return np.sin(heat / 3e5) - (share - 0.5) ** 2 + (base == "oil")

    limit = NonlinearConstraint(lambda heat, share, base: share, 0.2, 0.8)
    bounds = {"heat": (0, 1e6), "share": (0, 1), "base": ("oil", "wax")}
    optimizer = bayes_opt.BayesianOptimization(target, bounds, constraint=limit, random_state=0, verbose=0)
    optimizer.maximize(10, 0)
    optimizer.set_gp_params(optimizer=None)
    optimizer.acquisition_function.suggest(optimizer._gp, optimizer.space, n_random=100, n_smart=0)
    run = run_from(optimizer)
    assert run.data.feasible.tolist() == [bool(result["allowed"]) for result in optimizer.res]
    rows = optimizer.random_sample(20)
    inner, x = np.array(list(map(optimizer.space.params_to_array, rows))), list(map(run.problem.space.design, rows))
    same(run.ask().score(x), -optimizer.acquisition_function._get_acq(optimizer._gp, optimizer.constraint)(inner))
    same(0.2 - run.ask().constraints[0].predict(x)[0], optimizer.constraint.approx(inner))
    assert "pbounds" in next(one.remedy for one in health_checks(run.ask()) if one.name == "no-signal")
