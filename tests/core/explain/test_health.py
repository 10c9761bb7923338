"""Health checks."""

import numpy as np
import pytest

from egoscope.core import examine, health_checks
from egoscope.core.surrogate.likelihood import THETA_RANGE
from tests.helpers import started, told

LINE = np.linspace(0, 1, 12)[:, None]
SCATTER = np.random.default_rng(0).random((20, 2))
CROWD = np.vstack([LINE, 0.3 + 1e-6 * LINE[:6]])
WALLED = np.vstack([SCATTER[:5], np.column_stack([np.rint(SCATTER[5:, 0]), SCATTER[5:, 1]])])
AILMENTS = {
    "theta": lambda: told(LINE, (-1.0) ** np.arange(len(LINE)), algorithm="ego"),
    "no-signal": lambda: started("branin", "ego", theta=5000.0),
    "oversmoothed": lambda: told(SCATTER, np.sin(3 * SCATTER).sum(axis=1), algorithm="ego", noise=10.0),
    "direction": lambda: started("branin", "custom", criterion="m + s"),
    "boundary": lambda: told(WALLED, np.square(WALLED - 0.5).sum(axis=1)),
    "nugget": lambda: told(CROWD, np.sin(3 * CROWD[:, 0]), algorithm="ego", nugget=0.0, theta=1.0),
    "residuals": lambda: told(np.linspace(0, 1, 30)[:, None], np.arange(30) == 14, algorithm="ego"),
    "flat": lambda: started("branin", "custom", criterion="0 * m"),
    "underflow": lambda: started("branin", "ego", f_min=-1e6),
    "piling": lambda: told(CROWD, np.square(CROWD[:, 0] - 0.3), algorithm="ego"),
    "stall": lambda: started("g06", "socu", 30, paper="bagheri", search="fast"),
    "infeasible": lambda: started("g06", "socu"),
    "missed-peak": lambda: started("branin", "ego", 41, 40, search="de"),
}


@pytest.mark.parametrize("name", AILMENTS)
def test_each_ailment_is_found_with_a_cause_and_a_remedy(name):
    findings = {finding.name: finding for finding in health_checks(AILMENTS[name]().ask())}
    assert findings[name].cause and findings[name].remedy


def test_a_sound_step_gets_a_clean_bill():
    assert health_checks(started("forrester", "ego", 8, 8).ask()) == []


def test_an_honest_model_of_many_results_is_seldom_called_overconfident():
    called = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        x = rng.random((200, 1))
        step = told(x, np.sin(5 * x[:, 0]) + rng.normal(0, 0.1, 200), algorithm="ego", noise="auto").ask()
        called += "residuals" in [finding.name for finding in health_checks(step)]
    assert called <= 5  # two in five of these have a residual beyond 3


def test_a_variable_without_effect_is_no_finding():
    step = told(SCATTER, np.sin(6 * SCATTER[:, 0]), algorithm="ego").ask()
    assert step.objective.theta[1] == pytest.approx(THETA_RANGE[0], rel=0.02)
    assert health_checks(step) == []


def test_the_remedy_ends_a_stall():
    run = AILMENTS["stall"]()
    assert "piling" not in [finding.name for finding in health_checks(run.ask())]
    stuck = run.best.f
    run.branch(constraint_noise=0).until(36)
    assert run.best.f == pytest.approx(run.problem.about.f_opt, rel=1e-4) != stuck
    assert "stall" not in [finding.name for finding in health_checks(run.ask())]


def test_exact_models_that_step_outside_are_no_stall():
    run = started("g06", "socu", 30)
    assert not any(finding.name == "stall" for step in run.steps[10::3] for finding in health_checks(step))


def test_schonlau_stays_outside_when_its_f_min_is_below_the_optimum_and_the_remedy_gets_it_in():
    """The method and not the search: its pick outscores every design in G06's feasible crescent."""
    run = started("g06", "schonlau", 40, 40)
    run.evaluate([[14.06, 0.77], [13.9, 0.4], [14.0, 1.5], [14.5, 0.9]])  # the first is just beyond the tip
    step = run.ask()
    assert run.best is None and step.reference.value < run.problem.about.f_opt
    x = np.random.default_rng(0).uniform([14.09, 0.84], [15.1, 9.2], (50_000, 2))
    feasible = x[(run.problem.truth(x)[1] <= 0).all(axis=1)]
    assert step.score(step.designs)[0] > step.score(np.vstack([feasible, run.problem.about.x_opt])).max()
    assert "egocons" in next(finding.remedy for finding in health_checks(step) if finding.name == "infeasible")
    assert run.branch(None, "egocons").until(47).best


def test_a_reversed_constraint_is_named_when_the_criterion_peaks_just_outside_its_border():
    """As BoTorch's sampled criteria do, whose soft border lets the best of the allowed designs keep some value."""

    def model(at):
        radius = np.hypot(*(at - 0.5).T)
        return np.column_stack([radius, radius - 0.3]), np.full((len(at), 2), 0.03)

    def criterion(at, sign):
        mean = model(at)[0]
        return -5 * mean[:, 0] - np.minimum(12 * np.maximum(sign * mean[:, 1], 0) ** 0.5, 1.7)

    x = np.random.default_rng(0).random((20, 2))
    y, g = model(x)[0].T
    for sign in (1, -1):
        step = examine(x, y, [(0, 1)] * 2, model=model, criterion=lambda at, s=sign: criterion(at, s), constraints=g)
        assert ("constraint-sign" in [one.name for one in health_checks(step)]) == (sign < 0)
