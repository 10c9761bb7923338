import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern

from egoscope.core import Kriging
from egoscope.core.surrogate.kernels import KERNELS
from egoscope.core.surrogate.likelihood import Likelihood
from egoscope.core.surrogate.sites import gather

RNG = np.random.default_rng(0)
X, NEW = RNG.random((18, 2)), RNG.random((40, 2))
Y = np.sin(6 * X[:, 0]) + 3 * X[:, 1] ** 2
CUBE, THETA = [(0, 1)] * 2, np.array([9.0, 4.0])
SHAPES = {
    "gaussian": RBF((2 * THETA) ** -0.5), "matern52": Matern(THETA**-0.5, nu=2.5),
    "matern32": Matern(THETA**-0.5, nu=1.5),
}  # fmt: skip


@pytest.mark.parametrize("kernel", SHAPES)
def test_predictions_agree_with_scikit_learn(kernel):
    """Ordinary Kriging is a Gaussian process with a very wide prior on its constant."""
    model = Kriging.fit(X, Y, kernel, bounds=CUBE, theta=THETA, nugget=1e-8)
    other = GaussianProcessRegressor(SHAPES[kernel] + ConstantKernel(1e6), alpha=1e-8, optimizer=None).fit(X, Y)
    (mean, sigma), (their_mean, their_share) = model.predict(NEW), other.predict(NEW, return_std=True)
    np.testing.assert_allclose(mean, their_mean, atol=1e-5)
    np.testing.assert_allclose(sigma, model.process_sigma * their_share, atol=1e-5)


def test_variance_and_likelihood_follow_the_textbook():
    model, inverse = Kriging.fit(X, Y, "matern32", bounds=CUBE, theta=THETA), np.linalg.inv(SHAPES["matern32"](X))
    mu = inverse.sum(axis=0) @ Y / inverse.sum()
    variance = (Y - mu) @ inverse @ (Y - mu) / len(Y)
    assert (model.mu, model.process_sigma**2) == pytest.approx((mu, variance))
    assert model.log_likelihood == pytest.approx(-(len(Y) * np.log(variance) - np.linalg.slogdet(inverse)[1]) / 2)


@pytest.mark.parametrize("noise", [0.0, 0.05, None])
@pytest.mark.parametrize("kernel", KERNELS)
def test_the_likelihood_gradient_matches_finite_differences(kernel, noise):
    sites = gather(np.vstack([X, X[:4]]), np.append(Y, Y[:4] + 0.3), np.linspace(0.5, 2, len(X) + 4))
    likelihood = Likelihood(sites, KERNELS[kernel], 1e-10, noise, unordered=np.array([1]), with_prior=True)
    at = np.array([3.0, 2.0, *[1.7, 1.5] * KERNELS[kernel].fits_power, *[-1.0] * (noise != 0)])
    numeric = approx_fprime(at, lambda parameters: likelihood(parameters).value, 1e-7)
    np.testing.assert_allclose(likelihood.derivatives(likelihood(at))[0], numeric, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("kernel", SHAPES)
def test_the_fit_is_as_likely_as_the_best_of_a_grid(kernel):
    model, levels = Kriging.fit(X, Y, kernel), np.geomspace(1e-2, 1e3, 22)
    assert model.log_likelihood >= max(model.with_theta([a, b]).log_likelihood for a in levels for b in levels) - 0.05


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_slope_of_the_mean_matches_finite_differences(kernel):
    model = Kriging.fit(X, Y, kernel, bounds=CUBE, theta=THETA)
    numeric = approx_fprime(NEW[0], lambda x: model.predict([x])[0][0], 1e-7)
    np.testing.assert_allclose(model.slope(NEW[0])[1], numeric, rtol=1e-4)


def test_leave_one_out_equals_refitting():
    model = Kriging.fit(X, Y, "matern52", bounds=CUBE, theta=THETA)
    check = model.leave_one_out()
    for i in range(len(X)):
        without = Kriging.fit(np.delete(X, i, 0), np.delete(Y, i), "matern52", bounds=CUBE, theta=THETA)
        (mean,), (sigma,) = without.predict(X[[i]])
        assert check.mean[i] == pytest.approx(mean)
        assert check.sigma[i] / model.process_sigma == pytest.approx(sigma / without.process_sigma)


def test_sample_paths_have_the_predicted_mean_and_spread():
    model = Kriging.fit(X, Y, "matern32")
    paths, (mean, sigma) = model.sample_paths(NEW, 5000), model.predict(NEW)
    assert (np.abs(paths.mean(axis=0) - mean) < 0.06 * sigma).all()
    np.testing.assert_allclose(paths.std(axis=0), sigma, rtol=0.05)


@pytest.mark.parametrize("noise", ["fit", 0.09])
def test_noise_is_recovered_and_smoothed(noise):
    x = np.linspace(0, 1, 150)
    truth = 10 + np.sin(7 * x)
    model = Kriging.fit(x, truth + np.random.default_rng(1).normal(0, 0.3, len(x)), noise=noise)
    assert model.noise == pytest.approx(0.09, rel=0.35)
    assert np.std(model.predict(x)[0] - truth) < 0.1


def test_a_log_transform_helps_an_exponential_and_answers_in_its_units():
    x, new = np.linspace(0, 1, 9), np.linspace(0.05, 0.95, 7)
    plain, logged = (Kriging.fit(x, np.exp(12 * x), transform=name) for name in ("none", "log"))
    np.testing.assert_allclose(logged.predict(new)[0], np.exp(12 * new), rtol=1e-3)
    assert logged.log_likelihood > plain.log_likelihood


@given(st.integers(0, 999), st.integers(3, 25), st.integers(1, 3), st.integers(-15, -1), st.sampled_from(list(KERNELS)))
def test_crowded_designs_give_a_sound_model(seed, n, d, gap, kernel):
    x = np.random.default_rng(seed).random((n, d))
    x = np.vstack([x, x[:2] + 10.0**gap])
    y = np.sin(5 * x).sum(axis=1)
    mean, sigma = Kriging.fit(x, y, kernel).predict(x)
    np.testing.assert_allclose(mean, y, atol=1e-3 * np.ptp(y))
    assert (sigma >= 0).all() and (sigma < 0.01 * np.ptp(y)).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": Y[:5]}, "shape"), ({"y": Y * np.nan}, "finite"), ({"kernel": "matern"}, "matern52"),
        ({"theta": -1}, "theta"), ({"noise": -1}, "noise"), ({"bounds": [(0, 1)]}, "bounds"),
    ],
)  # fmt: skip
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Kriging.fit(**{"x": X, "y": Y} | arguments)
