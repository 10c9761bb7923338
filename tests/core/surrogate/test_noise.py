"""Replicates, stated errors, the decision that results are noisy, and what is recommended then."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from egoscope.core import Integer, Kriging, Problem, Real, Run, get_problem
from egoscope.core.space.box import Box
from egoscope.core.surrogate.selection import fit_likeliest
from tests.helpers import all_distinct, started

RNG = np.random.default_rng(0)
X = np.repeat(RNG.random((8, 2)), [1, 3, 2, 1, 4, 1, 1, 2], axis=0)
Y = np.sin(4 * X[:, 0]) + X[:, 1] + 0.1 * RNG.normal(size=len(X))
NEW, CUBE = RNG.random((5, 2)), [(0, 1), (0, 1)]


def covariance(model, a, b):
    return model.process_sigma**2 * np.exp(-np.square(a[:, None] - b) @ model.theta)


def textbook(model, x, y, variances, new):
    """Mean and covariance with every replicate a row of its own."""
    inverse = np.linalg.inv(covariance(model, x, x) + np.diag(variances))
    r, ones = covariance(model, new, x), inverse.sum(axis=0)
    mu, trend = ones @ y / ones.sum(), 1 - r @ ones
    return mu + r @ inverse @ (y - mu), covariance(model, new, new) - r @ inverse @ r.T + np.outer(
        trend, trend
    ) / ones.sum()


@pytest.mark.parametrize("sem", [None, np.linspace(0.05, 0.3, len(X))])
def test_replicates_as_their_mean_give_the_same_model_as_every_row(sem):
    model = Kriging.fit(X, Y, bounds=CUBE, sem=sem)
    variances = np.full(len(X), model.noise) if sem is None else sem**2
    mean, joint = textbook(model, X, Y, variances, NEW)
    assert len(model.sites.y) == 8 and model.conflicts == (sem is None)
    np.testing.assert_allclose(model.predict(NEW), [mean, np.sqrt(joint.diagonal())], rtol=1e-6)
    np.testing.assert_allclose(model.covariance(NEW, NEW), joint, atol=1e-8)
    others = (X[1] != X).any(axis=1)
    mean, joint = textbook(model, X[others], Y[others], variances[others], X[[1]])
    left_out = model.leave_one_out()
    np.testing.assert_allclose(
        [left_out.mean[1], left_out.sigma[1] ** 2], [mean[0], joint[0, 0] + variances[1]], rtol=1e-6
    )


def test_the_likelihood_with_replicates_ranks_models_as_the_full_density_does():
    def density(model):
        full = covariance(model, X, X) + model.noise * np.eye(len(X))
        return multivariate_normal(np.full(len(X), model.mu), full).logpdf(Y)

    a, b = (Kriging.fit(X, Y, bounds=CUBE, theta=theta) for theta in (1.0, 20.0))
    assert a.log_likelihood - b.log_likelihood == pytest.approx(density(a) - density(b), abs=1e-6)


def noisy_parabola(seed, variable=None):
    rng = np.random.default_rng(seed)
    return Problem.over({"x": variable or Real(-10, 10)}, lambda row: row["x"] ** 2 + 10 * rng.normal())


@pytest.mark.parametrize("seed", range(3))
def test_auto_finds_noise_says_so_and_recommends_by_the_model(seed):
    run = Run(noisy_parabola(seed), seed=seed).until(40)
    answer = run.recommended
    assert 5 < run.ask().objective.noise_sigma < 15 and "look noisy" in " ".join(run.ask().notes)
    assert run.best.f < -10 and answer.row["x"] ** 2 < 4 and abs(answer.mean - answer.x[0] ** 2) < 3 * answer.sigma < 10


@pytest.mark.parametrize("name", ["forrester", "branin", "g24"])
def test_a_clean_function_is_interpolated_and_its_best_design_recommended(name):
    run = started(name, "auto", 30)
    assert not run.ask().objective.noise and not run.recommended.noisy and (run.recommended.x == run.best.x).all()


def test_known_noise_allows_replicates_on_purpose():
    run = Run(noisy_parabola(0, Integer(-4, 4)), noise="fit").until(25)
    assert len(run.x) == 25 and not all_distinct(run.x) and run.steps[-1].roles == ("replicate",)
    assert len(set(Run(get_problem("gears", noise=0.1), noise="fit").until(40).f)) == 40


def test_a_noisy_constraint_keeps_a_margin():
    truly_feasible = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        problem = Problem.over({"x": Real(0, 1)}, maximise="gain", constraints=["stress <= 0.6"])
        run = Run(problem, initial=0)
        for x in np.linspace(0, 1, 25):
            run.record({"x": x}, {"gain": x, "stress": x + 0.1 * rng.normal()}, sem={"stress": 0.1})
        truly_feasible.append(0.4 < run.recommended.x[0] <= 0.6)
    assert sum(truly_feasible) >= 7


def test_scatter_is_not_explained_by_a_tiny_length_scale_and_clean_results_stay_exact():
    settings = {"kernel": "auto", "transform": "auto", "noise": "auto"}
    for seed in range(40):
        rng, box = np.random.default_rng(seed), Box.of([(0, 1)] * 4)
        x = rng.random((16, 4))
        y = x[:, 0] + x[:, 1] ** 2
        scattered = fit_likeliest(x, y + 0.3 * rng.normal(size=16), box, **settings)
        assert scattered.noise or scattered.theta.max() < 100
        assert seed >= 10 or not fit_likeliest(x, y, box, **settings).noise
