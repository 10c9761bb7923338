"""Probes and health checks."""

import numpy as np
import pytest
from scipy.stats import norm

from egoscope.core import health_checks, probe
from tests.helpers import started, told

LINE = np.linspace(0, 1, 12)[:, None]


def test_a_probe_shows_the_numbers_of_the_models():
    run = started("g24", "schonlau", 12)
    step, x = run.ask(), [1.0, 1.5]
    rows, both = probe(step, x).rows, np.vstack([x, step.designs])
    m, s = step.objective.predict(both)
    z = (run.best.f - m) / s
    expected = {"m": m, "s": s, "z": z, "T2": s * norm.pdf(z), "log10 EI·PF": step.score(both) / np.log(10)}
    expected["feasibility of g2"] = norm.cdf(-np.divide(*step.constraints[1].predict(both)))
    for name, values in expected.items():
        np.testing.assert_allclose(rows[name], values, rtol=1e-4, atol=1e-12)


def test_a_probe_names_the_deciding_factor():
    step = told(LINE, LINE[:, 0], 0.5 - LINE, algorithm="schonlau").ask()
    assert probe(step, [0.1]).factor == "feasibility of g1"
    assert probe(step, [0.95]).factor == "m"
    assert "the same at both" in probe(step, step.designs[0]).verdict
    flat = told(LINE[:4], [1, 0, 2, 1], algorithm="ego", criterion="sigma").ask()
    assert "the uncertainty" in probe(flat, [0.1]).verdict


SCATTER = np.random.default_rng(0).random((20, 2))
CROWD = np.vstack([LINE, 0.3 + 1e-6 * LINE[:6]])
AILMENTS = {
    "theta": lambda: told(SCATTER, np.sin(6 * SCATTER[:, 0]), algorithm="ego"),
    "nugget": lambda: told(CROWD, np.sin(3 * CROWD[:, 0]), algorithm="ego", nugget=0.0, theta=1.0),
    "residuals": lambda: told(np.linspace(0, 1, 30)[:, None], np.arange(30) == 14, algorithm="ego"),
    "flat": lambda: started("branin", "custom", criterion="0 * m"),
    "underflow": lambda: started("branin", "ego", f_min=-1e6),
    "piling": lambda: told(CROWD, np.square(CROWD[:, 0] - 0.3), algorithm="ego"),
    "infeasible": lambda: started("g06", "socu"),
    "missed-peak": lambda: started("branin", "ego", 41, 40, search="de"),
}


@pytest.mark.parametrize("name", AILMENTS)
def test_each_ailment_is_found_with_a_cause_and_a_remedy(name):
    findings = {finding.name: finding for finding in health_checks(AILMENTS[name]().ask())}
    assert findings[name].cause and findings[name].remedy


def test_a_sound_step_gets_a_clean_bill():
    assert health_checks(started("forrester", "ego", 8, 8).ask()) == []
