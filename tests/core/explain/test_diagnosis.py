"""Probes."""

import numpy as np
from scipy.stats import norm

from egoscope.core import probe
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
