"""What `auto` maximises under noise, against a simulation of what its name says."""

import numpy as np
import pytest

from egoscope.core import Run, get_problem

NOISE = 4.0  # variance
DRAWS = 200_000


def first_step(problem):
    options = {"initial": 12, "noise": NOISE, "kernel": "gaussian", "transform": "none"}
    return Run(get_problem(problem, noise=NOISE**0.5), "auto", **options).until(12).ask()


def drawn_pairs(step, x):
    """(DRAWS, 2) true values at the design with the best mean and at `x`."""
    both = np.array([step.reference.design.x, [x]])
    mean, _ = step.objective.predict(both)
    return np.random.default_rng(0).multivariate_normal(mean, step.objective.covariance(both, both), DRAWS)


@pytest.mark.parametrize("x", [0.1, 0.65, 0.8])
def test_among_steps_it_is_the_expected_gain_over_the_best_designs_true_value(x):
    step = first_step("forrester-steps")
    incumbent, here = drawn_pairs(step, x).T
    simulated = np.maximum(incumbent - here, 0).mean()
    assert step.criterion.label == "paired EI"
    assert np.exp(step.score([[x]])[0]) == pytest.approx(simulated, rel=0.03, abs=0.002)


@pytest.mark.parametrize("x", [0.1, 0.65, 0.8])
def test_in_a_continuum_it_is_the_gain_that_one_more_result_would_reveal(x):
    step = first_step("forrester")
    incumbent, here = drawn_pairs(step, x).T
    result = here + NOISE**0.5 * np.random.default_rng(1).normal(size=DRAWS)
    gain_by_result = np.polynomial.Polynomial.fit(result, incumbent - here, 1)
    simulated = np.maximum(gain_by_result(result), 0).mean()
    assert step.criterion.label == "paired KG"
    assert np.exp(step.score([[x]])[0]) == pytest.approx(simulated, rel=0.03, abs=0.002)
