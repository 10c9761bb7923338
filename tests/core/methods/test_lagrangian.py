import numpy as np
import pytest
from scipy.optimize import approx_fprime

from egoscope.core.methods.auto.lagrangian import LagrangianModel
from egoscope.core.methods.auto.local_model import LocalModel

FREE = np.arange(3)


def rough_border(x):
    return 100 * (x[:, 0] - 0.5) + 0.05 * np.sin(900 * x[:, 1] + 700 * x[:, 2])


def fitted(shift=0.0, anchor=0, seed=0):
    """f is a shallow bowl less three times a steep, rough constraint."""
    x = 0.5 + 0.02 * np.random.default_rng(seed).uniform(-1, 1, (30, 3))
    g = rough_border(x) + shift
    f = np.square(x - 0.5).sum(axis=1) - 3 * g
    border = LocalModel.fit(x, g, x[anchor], g[anchor])
    return x, border, LagrangianModel.fit(x, f, g[:, None], 0, [border], FREE, 0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_price_is_the_multiplier_and_the_roughness_cancels(seed):
    _, border, model = fitted(seed=seed)
    ((price, _),) = model.multiplied
    assert price == pytest.approx(3, rel=0.03)
    new = 0.5 + 0.01 * np.random.default_rng(9).uniform(-1, 1, (50, 3))
    bowl = model.value + model.predict(new)[0] + 3 * (border.value + border.predict(new)[0])
    assert np.abs(bowl - np.square(new - 0.5).sum(axis=1)).max() < 0.05  # the ripples of f are 0.15 high


def test_a_border_out_of_reach_has_no_price():
    assert not fitted(shift=-50.0)[2].multiplied


def test_its_gradient_is_that_of_its_mean_also_with_borders_made_round_another_design():
    x, _, model = fitted(anchor=4)
    point = x[1] + 0.003
    rise, slope = model.rise(point)
    assert rise == pytest.approx(model.predict(point[None])[0][0])
    assert slope == pytest.approx(approx_fprime(point, lambda u: model.rise(u)[0], 1e-7), rel=1e-3, abs=0.01)
