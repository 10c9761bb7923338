"""The diagnosis of a real, constrained BoTorch loop with batches."""

from functools import cache

import numpy as np
import pytest

from egoscope.core import examine, health_checks
from tests.library_loops import FAULTS, Task, botorch_loop

torch = pytest.importorskip("torch")
pytest.importorskip("botorch")


@cache
def steps():
    return list(botorch_loop(Task(6, 0), 3))


def test_a_sound_loop_has_no_finding():
    assert [health_checks(step.examined()) for step in steps()] == [[], [], []]


def test_a_sound_joint_batch_without_constraints_has_no_finding():
    loop = botorch_loop(Task(6, 0, constrained=False), 3)
    assert [health_checks(step.examined()) for step in loop] == [[], [], []]


@pytest.mark.parametrize(("fault", "cause"), FAULTS.items())
def test_a_planted_fault_is_named_first(fault, cause):
    assert health_checks(steps()[-1].having(fault).examined())[0].name == cause


@pytest.mark.parametrize("is_given", [False, True])
def test_best_f_is_turned_back_into_the_sign_of_the_results(is_given):
    step = steps()[0]
    y, g = step.results.T
    reference = step.criterion.best_f if is_given else None
    examined = examine(step.x, y, [(0, 1)] * 6, criterion=step.criterion, constraints=g, reference=reference)
    assert examined.author.setup.criterion.reference == pytest.approx(y[g <= 0].min())


def test_length_scales_and_noise_are_the_models_own():
    step = steps()[0]
    gp = step.model.models[0]
    setup = step.examined().author.setup.models[0]
    x = torch.tensor(step.x[:1])
    noise = gp.posterior(x, observation_noise=True).variance - gp.posterior(x).variance
    assert setup.length_scales == pytest.approx(gp.covar_module.lengthscale.detach().numpy().ravel())
    assert setup.noise == pytest.approx(noise.item())


def test_remedies_that_are_in_place_are_not_offered():
    step = steps()[0]
    y, g = step.results.T
    worst = step.x[[y.argmax()]] * 0.99
    findings = health_checks(examine(step.x, y, [(0, 1)] * 6, criterion=step.criterion, constraints=g, chosen=worst))
    assert findings[0].name == "missed-peak"
    assert "Log" not in findings[0].remedy


def test_the_constraints_of_an_analytic_criterion_are_read():
    from botorch.acquisition.analytic import LogConstrainedExpectedImprovement

    step = steps()[0]
    y, g = step.results.T
    criterion = LogConstrainedExpectedImprovement(step.model, y[g <= 0].min(), 0, {1: (None, 0.0)}, maximize=False)
    examined = examine(step.x, y, [(0, 1)] * 6, criterion=criterion, constraints=np.array(g))
    assert examined.author.setup.criterion.heeded == (True,)
    assert health_checks(examined) == []


def test_a_reference_that_draws_the_search_over_the_border_is_not_taken_for_a_reversed_sign():
    step = list(botorch_loop(Task(2, 1000), 2))[-1].having("best_f of an infeasible design")
    assert health_checks(step.examined())[0].name == "reference"
