"""A criterion of one's own that asks for the constraints' models and the best design."""

import numpy as np
import pytest
from scipy.stats import norm

from egoscope.core import Run, get_problem

PROBLEM = get_problem("g06")
AT = PROBLEM.space.from_unit(PROBLEM.space.sample[:50])


def step_of(criterion):
    return Run(PROBLEM, "custom", initial=6, criterion=criterion).until(6).ask()


@pytest.mark.parametrize("criterion", ["Φ(-m_g1/s_g1) * Φ(-m_g2/s_g2)", lambda m_g, s_g: norm.cdf(-m_g / s_g).prod(1)])
def test_the_constraints_means_and_sigmas_give_the_probability_of_feasibility(criterion):
    np.testing.assert_allclose(step_of(criterion).score(AT), step_of("PF").score(AT), atol=1e-12)


@pytest.mark.parametrize(
    "criterion", ["(x1 - x_best1)^2 + (x2 - x_best2)^2", lambda x, x_best: ((x - x_best) ** 2).sum(axis=1)]
)
def test_the_best_design_is_in_the_users_units(criterion):
    step = step_of(criterion)
    best = step.data.x[step.data.ranking[0]]
    np.testing.assert_allclose(step.score(AT), ((AT - best) ** 2).sum(axis=1))


def test_a_constraint_that_the_problem_lacks_is_named():
    with pytest.raises(ValueError, match="uses m_g3, but the problem has 2 constraints"):
        step_of("m_g3")
