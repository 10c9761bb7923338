"""Gradient-enhanced Kriging, against a dense joint covariance whose derivatives mpmath takes."""

import mpmath
import numpy as np
import pytest

from egoscope.core import Choice, Kriging, Real
from egoscope.core.space import Space
from egoscope.core.surrogate.derivative_likelihood import DerivativeLikelihood
from egoscope.core.surrogate.derivatives import most_telling
from egoscope.core.surrogate.kernels import KERNELS
from egoscope.core.surrogate.sites import gather

SQUARE = [(0, 1), (0, 1)]
THETA = (3.0, 7.0)
SHAPES = {
    "gaussian": lambda h: mpmath.exp(-h),
    "matern52": lambda h: (1 + mpmath.sqrt(5 * h) + 5 * h / 3) * mpmath.exp(-mpmath.sqrt(5 * h)),
    "matern32": lambda h: (1 + mpmath.sqrt(3 * h)) * mpmath.exp(-mpmath.sqrt(3 * h)),
}


def wave(x):
    """Values and gradients of exp(sin(w·x) + |x|² / 2), which is positive."""
    w = np.linspace(3, 1, x.shape[1])
    y = np.exp(np.sin(x @ w) + np.square(x).sum(axis=1) / 2)
    return y, y[:, None] * (np.cos(x @ w)[:, None] * w + x)


def sample(n, d=2, missing=0.0, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random((n, d))
    y, gradients = wave(x)
    gradients[rng.random((n, d)) < missing] = np.nan
    return x, y, gradients


def dense_covariance(kernel, these, those):
    """Between observations, each a point and the variable of a derivative, or None for a value."""

    def correlation(a1, a2, b1, b2):
        return SHAPES[kernel](THETA[0] * (a1 - b1) ** 2 + THETA[1] * (a2 - b2) ** 2)

    matrix = np.zeros((len(these), len(those)))
    for i, (a, along_a) in enumerate(these):
        for j, (b, along_b) in enumerate(those):
            orders = [int(along == k) for along in (along_a, along_b) for k in (0, 1)]
            matrix[i, j] = mpmath.diff(correlation, [*a, *b], orders)
    return matrix


def dense_kriging(kernel, x, y, gradients, points):
    """The mean, the covariance and the log likelihood, by the textbook's formulas with an explicit inverse."""
    rows, variables = np.nonzero(~np.isnan(gradients))
    observations = [(point, None) for point in x] + list(zip(x[rows], variables, strict=True))
    wanted = [(point, None) for point in points]
    observed = np.append(y, gradients[rows, variables])
    ones = np.append(np.ones(len(y)), np.zeros(len(rows)))
    matrix = dense_covariance(kernel, observations, observations)
    inverse = np.linalg.inv(matrix)
    r = dense_covariance(kernel, observations, wanted)
    mu = ones @ inverse @ observed / (ones @ inverse @ ones)
    residual = observed - mu * ones
    variance = residual @ inverse @ residual / len(observed)
    rest = 1 - ones @ inverse @ r
    share = (
        dense_covariance(kernel, wanted, wanted) - r.T @ inverse @ r + np.outer(rest, rest) / (ones @ inverse @ ones)
    )
    log_likelihood = -(len(observed) * np.log(variance) + np.linalg.slogdet(matrix)[1]) / 2
    return mu + r.T @ inverse @ residual, variance * share, log_likelihood


@pytest.mark.parametrize("kernel", SHAPES)
def test_it_agrees_with_a_dense_joint_covariance(kernel):
    x, y, gradients = sample(5, missing=0.3)
    points = np.random.default_rng(1).random((3, 2))
    mean, covariance, log_likelihood = dense_kriging(kernel, x, y, gradients, points)
    model = Kriging.fit(x, y, kernel, bounds=SQUARE, theta=THETA, gradients=gradients)
    assert model.predict(points)[0] == pytest.approx(mean, rel=1e-7)
    assert model.predict(points)[1] == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-6)
    assert model.covariance(points, points) == pytest.approx(covariance, rel=1e-5)
    assert model.log_likelihood == pytest.approx(log_likelihood, abs=1e-6)


@pytest.mark.parametrize("transform", ["none", "log", "signed-log"])
def test_the_mean_has_the_stated_derivatives_in_the_users_units(transform):
    space = Space.declare({"rate": Real(1e-3, 10, log=True), "span": Real(8, 14), "kind": Choice(["a", "b"])})
    x = space.from_unit(np.random.default_rng(0).random((6, 3)))
    y = 20 + np.sin(np.log(x[:, 0])) * x[:, 1] + x[:, 2]
    gradients = np.column_stack([np.cos(np.log(x[:, 0])) * x[:, 1] / x[:, 0], np.sin(np.log(x[:, 0])), np.ones(6)])
    model = Kriging.fit(x, y, bounds=space, theta=8, transform=transform, gradients=gradients)
    for k in (0, 1):
        step = 1e-5 * x * np.eye(3)[k]
        slopes = (model.predict(x + step)[0] - model.predict(x - step)[0]) / (2 * step[:, k])
        assert slopes == pytest.approx(gradients[:, k], rel=1e-4)


@pytest.mark.parametrize("kernel", SHAPES)
def test_the_slope_is_that_of_the_mean(kernel):
    x, y, gradients = sample(8, 3, missing=0.3)
    model = Kriging.fit(x, y, kernel, bounds=[(0, 1)] * 3, theta=2, gradients=gradients)
    point = np.array([0.3, 0.6, 0.45])
    steps = 1e-6 * np.eye(3)
    mean, slope = model.slope(point)
    assert mean == pytest.approx(model.modelled(point[None])[0][0])
    assert slope == pytest.approx(
        (model.modelled(point + steps)[0] - model.modelled(point - steps)[0]) / 2e-6, rel=1e-5
    )


@pytest.mark.parametrize("noise", [0.0, 0.01, None])
@pytest.mark.parametrize("kernel", SHAPES)
def test_the_likelihoods_gradient_matches_finite_differences(kernel, noise):
    x, y, gradients = sample(7, 3, missing=0.3)
    sites = gather(x, y)
    likelihood = DerivativeLikelihood(
        sites, KERNELS[kernel], 1e-3, noise, derivatives=most_telling(sites, gradients), exact=False, with_prior=True
    )
    parameters = np.array([0.5, -0.3, 1.0, -3.0, -1.5])[: len(likelihood.low)]
    steps = 1e-5 * np.eye(len(parameters))
    differences = [(likelihood(parameters + step).value - likelihood(parameters - step).value) / 2e-5 for step in steps]
    assert likelihood.derivatives(likelihood(parameters))[0] == pytest.approx(differences, rel=1e-5, abs=1e-7)


def test_leaving_a_design_out_leaves_out_its_derivatives():
    x, y, gradients = sample(7, missing=0.2)
    left_out = Kriging.fit(x, y, bounds=SQUARE, theta=THETA, gradients=gradients).leave_one_out()
    for i in range(len(x)):
        others = np.arange(len(x)) != i
        refitted = Kriging.fit(x[others], y[others], bounds=SQUARE, theta=THETA, gradients=gradients[others])
        assert left_out.mean[i] == pytest.approx(refitted.predict(x[[i]])[0][0], rel=1e-6)


def test_a_thinned_model_keeps_the_derivatives_of_its_own_designs():
    x, y, gradients = sample(9, missing=0.2)
    thinned = Kriging.fit(x, y, bounds=SQUARE, theta=THETA, gradients=gradients).thinned(2)
    refitted = Kriging.fit(x[::2], y[::2], bounds=SQUARE, theta=THETA, gradients=gradients[::2])
    assert thinned.predict(x)[0] == pytest.approx(refitted.predict(x)[0])


@pytest.mark.parametrize("n", [6, 110])
def test_believing_keeps_the_mean_and_removes_the_doubt(n):
    x, y, gradients = sample(n, 3)
    model = Kriging.fit(x, y, "matern32", bounds=[(0, 1)] * 3, theta=5, gradients=gradients)
    points = np.random.default_rng(1).random((4, 3))
    mean, sigma = model.believing(points[:1]).predict(points)
    assert mean == pytest.approx(model.predict(points)[0])
    assert sigma[0] < 0.01 * model.predict(points)[1][0]


def test_derivatives_never_add_to_the_doubt():
    x, y, gradients = sample(6)
    model = Kriging.fit(x, y, bounds=SQUARE, gradients=gradients)
    points = np.random.default_rng(1).random((50, 2))
    assert (model.predict(points)[1] < model.without_derivatives().predict(points)[1]).all()


def test_all_derivatives_missing_is_plain_kriging():
    x, y, gradients = sample(9, missing=1.0)
    assert (Kriging.fit(x, y, gradients=gradients).theta == Kriging.fit(x, y).theta).all()


def test_equal_results_with_a_slope_are_not_taken_for_a_constant():
    model = Kriging.fit([[-1.0], [1.0]], [1.0, 1.0], theta=0.01, gradients=[[-2.0], [2.0]])
    assert model.predict([[0.0]])[0][0] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("error", [0.0, 0.05])
def test_it_predicts_far_better_than_without_even_if_they_are_a_little_off(error):
    x, y, gradients = sample(20, 3)
    gradients *= 1 + error * np.random.default_rng(2).normal(size=x.shape)
    points = np.random.default_rng(1).random((200, 3))
    box = [(0, 1)] * 3
    with_them = Kriging.fit(x, y, bounds=box, gradients=gradients, exact_gradients=False).predict(points)[0]
    without = Kriging.fit(x, y, bounds=box).predict(points)[0]
    assert np.std(with_them - wave(points)[0]) < 0.5 * np.std(without - wave(points)[0])


def test_it_stays_accurate_as_designs_crowd():
    rng = np.random.default_rng(0)
    crowd = 0.4 + np.logspace(-1, -12, 40)[:, None] * rng.normal(size=(40, 2))
    x = np.vstack([rng.random((12, 2)), crowd])
    y, gradients = wave(x)
    model = Kriging.fit(x, y, bounds=SQUARE, gradients=gradients)
    near = 0.4 + 0.02 * rng.normal(size=(20, 2))
    assert not model.nugget_raised
    assert model.predict(near)[0] == pytest.approx(wave(near)[0], abs=1e-5)


@pytest.mark.parametrize("gradients", [np.zeros((5, 3)), np.full((5, 2), np.inf)])
def test_gradients_of_the_wrong_shape_or_size_are_refused(gradients):
    x, y, _ = sample(5)
    with pytest.raises(ValueError, match="gradients must"):
        Kriging.fit(x, y, gradients=gradients)
