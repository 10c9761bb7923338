"""The local model of `auto`, fitted to derivatives."""

import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der

from egoscope.core.methods.auto.local_model import LocalModel

POINTS = 0.5 + 0.1 * np.random.default_rng(1).normal(size=(5, 4))


def fitted(function, gradient, designs, missing=0.0):
    rng = np.random.default_rng(0)
    unit = 0.5 + 0.1 * rng.normal(size=(designs, 4))
    y = np.array([function(point) for point in unit])
    gradients = np.array([gradient(point) for point in unit])
    gradients[rng.random(unit.shape) < missing] = np.nan
    return LocalModel.fit(unit, y, unit[0], y[0], gradients=gradients), unit, gradients


def test_its_mean_has_the_stated_derivatives():
    model, unit, gradients = fitted(rosen, rosen_der, 6, missing=0.3)
    slopes = np.array([model.rise(point)[1] for point in unit])
    known = ~np.isnan(gradients)
    assert slopes[known] == pytest.approx(gradients[known], abs=0.01 * np.abs(gradients[known]).max())


def test_its_polynomial_is_its_mean_with_the_slope_of_finite_differences():
    model, _, _ = fitted(rosen, rosen_der, 6, missing=0.3)
    steps = 1e-5 * np.eye(4)
    for point in POINTS:
        rise, slope = model.rise(point)
        differences = (model.predict(point + steps)[0] - model.predict(point - steps)[0]) / 2e-5
        assert rise == pytest.approx(model.predict(point[None])[0][0])
        assert slope == pytest.approx(differences, rel=1e-4, abs=1e-4)


def test_a_few_gradients_fix_a_quadratic_that_would_take_fifteen_values():
    root = np.random.default_rng(2).normal(size=(4, 4))
    hessian = root @ root.T
    model, _, _ = fitted(lambda x: x @ hessian @ x, lambda x: 2 * hessian @ x, 6)
    truth = np.einsum("ij,jk,ik->i", POINTS, hessian, POINTS)
    assert model.value + model.predict(POINTS)[0] == pytest.approx(truth, rel=1e-4)


def test_ripples_in_the_gradients_do_not_hide_the_bowl():
    model, _, _ = fitted(
        lambda x: np.sum((x - 0.55) ** 2 + 2e-4 * np.cos(900 * x)),
        lambda x: 2 * (x - 0.55) - 0.18 * np.sin(900 * x),
        14,
    )
    bottom = minimize(model.rise, model.centre, jac=True, bounds=[(0.3, 0.8)] * 4).x
    assert bottom == pytest.approx(np.full(4, 0.55), abs=0.005)
