"""With hundreds of designs, the short cuts give what the plain formulas do."""

import numpy as np
import pytest

from egoscope.core import Kriging, Problem, Run
from egoscope.core.surrogate import kriging

RNG = np.random.default_rng(0)
X, THERE = RNG.random((400, 2)), RNG.random((600, 2))
Y = np.sin(5 * X[:, 0]) + X[:, 1] ** 2
NOISY = Y + 0.1 * RNG.normal(size=400)


@pytest.mark.parametrize(
    ("y", "settings", "is_reduced"),
    [
        (Y, {}, True),
        (NOISY, {"noise": "fit"}, True),
        (NOISY, {"sem": np.linspace(0.05, 0.2, 400)}, True),
        (Y, {"kernel": "matern32", "theta": 5}, False),
    ],
)
def test_predictions_covariances_and_pretending_are_the_plain_ones(y, settings, is_reduced, monkeypatch):
    def answers():
        model = Kriging.fit(X, y, bounds=[(0, 1)] * 2, **settings)
        later = model.believing(THERE[:2]).believing(THERE[2:3])
        return model, [[*one.predict(THERE), one.covariance(THERE, THERE[5:7])] for one in (model, later)]

    model, quick = answers()
    assert bool(model._low_rank) == is_reduced
    monkeypatch.setattr(kriging, "MANY_DESIGNS", 10**6)
    _, plain = answers()
    usual, rounding = np.median(plain[0][1]), 1e-6 * model.process_sigma
    for (mean, sigma, covariance), (own_mean, own_sigma, own_covariance) in zip(plain, quick, strict=True):
        assert np.abs(own_mean - mean).max() < 0.05 * usual + rounding
        assert np.abs(own_sigma - sigma).max() < 0.05 * usual + rounding
        assert np.abs(own_covariance - covariance).max() < 0.05 * usual**2 + rounding**2


@pytest.mark.parametrize("y", [Y, NOISY])
def test_a_batch_after_many_designs_is_distinct_and_promising(y):
    run = Run(Problem.external([(0, 1)] * 2), initial=0, batch=5)
    run.tell(X, y)
    step = run.ask()
    assert len(np.unique(step.designs.round(4), axis=0)) == 5 and step.stage(4).score(step.designs[4:]) > -np.inf
    assert np.median(np.sin(5 * step.designs[:, 0]) + step.designs[:, 1] ** 2) < np.quantile(Y, 0.1)
