"""Bounds on θ and σ², and a noise variance of the constraints' own."""

import json

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from egoscope.core import Kriging, Run, get_problem
from tests.helpers import started

X = np.linspace(0, 1, 9)[:, None]
Y = 3 * X[:, 0] + X[:, 0] ** 2  # so smooth that both bounds bind


def likelihood(theta, variance, noise=0.01):
    r = np.sqrt(5 * theta) * np.abs(X - X.T)
    covariance = variance * (1 + r + r**2 / 3) * np.exp(-r) + noise * np.eye(len(X))
    weights = np.linalg.solve(covariance, np.ones(len(X)))
    return multivariate_normal(np.full(len(X), weights @ Y / weights.sum()), covariance).logpdf(Y)


def test_a_bounded_fit_is_the_likeliest_within_its_bounds():
    free = Kriging.fit(X, Y, "matern52", noise=0.01)
    assert free.theta[0] < 0.25 and free.process_sigma**2 > 10 * Y.var()
    model = Kriging.fit(X, Y, "matern52", noise=0.01, least_theta=0.25, largest_variance=10)
    assert model.theta[0] >= 0.25 - 1e-12 and model.process_sigma**2 <= 10 * Y.var() + 1e-9
    others = [likelihood(t, v * Y.var()) for t in np.geomspace(0.25, 50, 20) for v in np.geomspace(0.1, 10, 20)]
    assert likelihood(model.theta[0], model.process_sigma**2) >= max(others) - 0.05


@pytest.mark.parametrize("name", ["least_theta", "largest_variance"])
@pytest.mark.parametrize("value", [0, -1, np.nan, 1e20, "x"])
def test_a_bad_bound_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        Kriging.fit(X, Y, **{name: value})


@pytest.mark.parametrize(("own", "expected"), [(None, 0.01), (0, 0), (0.5, 0.5)])
def test_constraint_noise_follows_noise_unless_set(own, expected):
    step = started("g24", "socu", noise=0.01, constraint_noise=own).ask()
    assert step.objective.noise == pytest.approx(0.01)
    assert [model.noise for model in step.constraints] == pytest.approx([expected] * 2)


def test_bagheris_preset_keeps_every_model_within_dicekrigings_bounds():
    step = Run(get_problem("g06"), "socu", paper="bagheri", search="fast").until(12).ask()
    for model in step.named_models.values():
        assert model.kernel == "matern52" and model.noise == pytest.approx(0.01)
        assert model.theta.min() >= 0.25 - 1e-12 and model.process_sigma**2 <= 10.0001 * model.y.var()


def test_a_run_file_without_these_options_gives_the_same_steps():
    run = started("g24", "socu", 12, noise=0.01)
    document = json.loads(run.to_json())
    for name in ("constraint_noise", "least_theta", "largest_variance"):
        del document["settings"]["0"]["options"][name]
    np.testing.assert_array_equal(Run.from_json(json.dumps(document)).ask().designs, run.ask().designs)
