"""When a table is said to show no effect."""

import numpy as np
import pytest

from egoscope.core.space.box import Box
from egoscope.core.surrogate.selection import fit_likeliest
from egoscope.core.surrogate.significance import SIGNIFICANCE, p_value_of_effect
from tests.core.surrogate.signals import SHAPES, is_called_noise, make_signal_table

NO_LEVELS = np.zeros(0, int)


@pytest.mark.slow
def test_a_strong_signal_in_fifteen_rows_is_rarely_called_noise():
    tables = [make_signal_table(shape, d, seed) for shape in SHAPES for d in (3, 4, 5) for seed in range(8)]
    assert np.mean([is_called_noise(table) for table in tables]) <= 0.05


def test_pure_noise_is_mostly_called_noise():
    tables = [make_signal_table("bump", 3, seed, signal_share=0) for seed in range(20)]
    assert np.mean([is_called_noise(table) for table in tables]) > 0.6


def test_the_p_value_keeps_its_level_under_noise_with_heavy_tails():
    rng = np.random.default_rng(0)
    p_values = [p_value_of_effect(rng.random((8, 2)), rng.standard_cauchy(8), NO_LEVELS) for _ in range(150)]
    assert np.mean(np.array(p_values) <= SIGNIFICANCE) == pytest.approx(SIGNIFICANCE, abs=0.1)


def test_the_order_of_the_rows_does_not_matter():
    rng = np.random.default_rng(0)
    x = rng.random((10, 3))
    y = rng.normal(size=10)
    assert p_value_of_effect(x[::-1], y[::-1], NO_LEVELS) == p_value_of_effect(x, y, NO_LEVELS)


def test_replicates_that_differ_as_much_as_all_results_show_no_effect():
    x = np.linspace(0, 1, 8)[:, None]
    trend = x[:, 0] + 0.2 * np.cos(40 * x[:, 0])
    y = np.concatenate([trend + 3, trend - 3])
    model = fit_likeliest(np.vstack([x, x]), y, Box.of([(0, 1)]), noise="measured")
    assert not model.shows_effect
