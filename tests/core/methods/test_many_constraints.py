"""With many constraints, `auto` chooses their models only at milestones."""

import numpy as np
import pytest

from egoscope.core import Problem, Run


def limits(x):
    return np.array([np.sin((j + 2) * x[0]) + j * x[1] ** 2 - 3 for j in range(5)])


def constraint_models(x, g):
    run = Run(Problem.external([(0, 1)] * 2, 5), initial=0)
    run.tell(x, x.sum(axis=1), g)
    return run.ask().situation.models.constraints


def results(count):
    x = np.random.default_rng(0).random((count, 2))
    return x, np.array([limits(one) for one in x])


def test_results_after_the_milestone_are_interpolated_too():
    x, g = results(23)
    assert constraint_models(x, g)[3].predict(x)[0] == pytest.approx(g[:, 3], abs=1e-3)


def test_the_length_scales_are_those_of_the_milestone():
    assert (constraint_models(*results(23))[3].theta == constraint_models(*results(20))[3].theta).all()


def test_a_corrected_result_before_the_milestone_is_not_hidden_by_the_cache():
    x, g = results(23)
    before = constraint_models(x, g)[3].theta
    g[:, 3] += np.sin(9 * x[:, 1])
    assert constraint_models(x, g)[3].theta[1] > 2 * before[1]


def test_noise_in_a_constraint_is_still_found():
    x, g = results(45)
    g[:, 0] += np.random.default_rng(1).normal(0, 0.1, 45)
    assert constraint_models(x, g)[0].noise_sigma == pytest.approx(0.1, rel=0.5)
