"""Gradient-enhanced Kriging beside SMT's GEKPLS, where the two are the same model."""

import numpy as np
import pytest

from egoscope.core import Kriging

smt = pytest.importorskip("smt.surrogate_models")


def test_the_mean_is_that_of_gekpls_at_the_same_theta():
    """GEKPLS adds a value a small step along each variable, by the stated slope. Its limit is the derivative."""
    rng = np.random.default_rng(0)
    x = rng.random((7, 2))
    y = np.sin(5 * x[:, 0]) * np.cos(3 * x[:, 1])
    gradients = np.column_stack(
        [5 * np.cos(5 * x[:, 0]) * np.cos(3 * x[:, 1]), -3 * np.sin(5 * x[:, 0]) * np.sin(3 * x[:, 1])]
    )
    square = np.array([[0.0, 1.0], [0.0, 1.0]])
    theirs = smt.GEKPLS(
        theta0=[1.5, 1.5], xlimits=square, extra_points=2, delta_x=2e-5, hyper_opt="NoOp", print_global=False
    )
    theirs.set_training_values(x, y)
    for variable in range(2):
        theirs.set_training_derivatives(x, gradients[:, variable], variable)
    theirs.train()

    # Its θ is by component, and of standardised variables.
    theta = np.square(theirs.coeff_pls) @ theirs.optimal_theta / theirs.X_scale**2
    ours = Kriging.fit(x, y, bounds=square, theta=theta, gradients=gradients)
    points = rng.random((50, 2))
    assert ours.predict(points)[0] == pytest.approx(theirs.predict_values(points).ravel(), abs=2e-3)
