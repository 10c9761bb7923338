"""Kriging averaged over θ and the noise."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from egoscope.core.space.box import Box
from egoscope.core.surrogate import HasEvidence
from egoscope.core.surrogate.posterior import LONGER, NO_EFFECT, NOISE_RATIO, NOISE_SCALE, SHORTER
from egoscope.core.surrogate.selection import fit_likeliest
from tests.measured import make_table

X = np.linspace(0.03, 0.97, 10)[:, None]
Y = np.sin(5 * X[:, 0]) + 0.25 * np.random.default_rng(1).normal(size=10)


def fitted(x=X, y=Y, **settings):
    return fit_likeliest(x, y, Box.of([(0, 1)] * x.shape[1]), noise="measured", **settings)


def test_it_agrees_with_a_dense_quadrature_of_the_same_priors():
    there, found = np.linspace(0, 1, 7)[:, None], []
    cells = [(t, r) for t in np.linspace(-8, 7, 46) for r in np.linspace(-14, 10, 49)]
    priors = np.array(
        [-0.5 * (t / (SHORTER if t > 0 else LONGER)) ** 2 - 2 * np.log(np.cosh(r / NOISE_SCALE / 2)) for t, r in cells]
    )
    priors = np.append(priors - logsumexp(priors) + np.log(1 - NO_EFFECT), np.log(NO_EFFECT))
    for t, r in [*cells, (0, 18)]:
        inverse = np.linalg.inv(np.exp(-8 * np.exp(t) * (X - X.T) ** 2) + NOISE_RATIO * np.exp(r) * np.eye(10))
        k, size = np.exp(-8 * np.exp(t) * (there - X.T) ** 2), inverse.sum()
        left = Y - inverse.sum(axis=0) @ Y / size
        misfit = left @ inverse @ left
        share = 1 - ((k @ inverse) * k).sum(axis=1) + (1 - k @ inverse.sum(axis=0)) ** 2 / size
        height = 0.5 * (np.linalg.slogdet(inverse)[1] - np.log(size) - 9 * np.log(misfit))
        found.append((height, Y[0] - left[0] + k @ inverse @ left, share * misfit / 7))
    heights, means, variances = map(np.array, zip(*found, strict=True))
    weights = np.exp(heights + priors - logsumexp(heights + priors))
    mean = weights @ means
    sigma = np.sqrt(weights @ (variances + (means - mean) ** 2))
    model = fitted()
    assert np.abs((model.predict(there)[0] - mean) / sigma).max() < 0.25
    assert model.predict(there)[1] == pytest.approx(sigma, rel=0.25)  # of 32 draws
    evidence = logsumexp((heights + priors)[:-1]) - np.log(1 - NO_EFFECT) - heights[-1]
    assert model.evidence == pytest.approx(evidence, abs=0.4)


@pytest.mark.parametrize("settings", [{}, {"sem": np.linspace(0.1, 0.4, 10)}, {"kernel": "matern52"}])
def test_its_covariance_slope_and_pretending_fit_its_predictions(settings):
    model, there = fitted(**settings), np.linspace(0, 1, 9)[:, None]
    mean, sigma = model.predict(there)
    covariance = model.covariance(there, there)
    assert isinstance(model, HasEvidence) and np.sqrt(covariance.diagonal()) == pytest.approx(sigma)
    assert np.isfinite(multivariate_normal(mean, covariance, allow_singular=True).logpdf(mean))
    assert model.slope(there[3])[1] == pytest.approx(
        np.diff(model.predict(there[3] + [[-1e-4], [1e-4]])[0]) / 2e-4, rel=1e-2
    )
    after = model.believing(there[[3]]).predict(there)
    assert after[1][3] < 0.02 * sigma[3] and np.abs(after[0] - mean).max() < 0.5 * sigma.max()


def test_leaving_one_out_is_near_to_fitting_without_it():
    check = fitted().leave_one_out()
    again = np.array([fitted(np.delete(X, i, 0), np.delete(Y, i)).predict(X[[i]])[0][0] for i in range(1, 9)])
    assert np.abs((check.mean[1:9] - again) / check.sigma[1:9]).max() < 0.6


def test_recommendations_from_small_noisy_tables_hold_the_truth():
    held = []
    for family in ("smooth", "pure noise", "mixed"):
        for seed in range(8):
            table = make_table(family, 15, seed)
            found = table.run().recommended
            assert found.sigma > 0
            held.append(abs(table.truth(found.row) - found.mean) < 2 * found.sigma)
    assert np.mean(held) >= 0.8


def test_pure_noise_is_called_so_and_a_clear_effect_is_not():
    def doubted(family, seed):
        return any("told from noise" in note for note in make_table(family, 20, seed).run(noise="measured").ask().notes)

    assert sum(doubted("pure noise", seed) for seed in range(6)) >= 5
    assert not any(doubted("exact", seed) for seed in range(3))


@pytest.mark.parametrize("seed", range(3))
def test_exact_tables_keep_narrow_bars(seed):
    table = make_table("exact", 30, seed)
    assert table.run().recommended.sigma < 0.02 * np.ptp(table.results)
