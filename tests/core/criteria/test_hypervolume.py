import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.indicators.hv import HV

from egoscope.core import log_expected_improvement
from egoscope.core.criteria import log_expected_hypervolume_improvement as log_ehvi
from egoscope.core.criteria.hypervolume import undominated_boxes
from egoscope.core.support.dominance import hypervolume


@given(st.integers(2, 4), st.integers(0, 25), st.integers(0, 10**6), st.booleans())
def test_the_boxes_and_the_dominated_region_fill_the_cube(k, size, seed, with_ties):
    points = np.random.default_rng(seed).uniform(0, 1.2, (size, k))
    points = points.round(1) if with_ties else points
    low, high = undominated_boxes(points, np.ones(k))
    dominated = HV(ref_point=np.ones(k))(points) if size else 0
    assert (high - np.maximum(low, 0)).prod(axis=1).sum() + dominated == pytest.approx(1)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_it_agrees_with_monte_carlo(k):
    rng = np.random.default_rng(k)
    front, corner, mean, sigma = rng.random((7, k)), np.full(k, 1.1), rng.uniform(0.2, 0.6, k), rng.uniform(0.1, 0.4, k)
    gains = [hypervolume(np.vstack([front, y]), corner) for y in rng.normal(mean, sigma, (6000, k))]
    expected = pytest.approx(np.mean(gains) - hypervolume(front, corner), abs=4 * np.std(gains) / len(gains) ** 0.5)
    assert np.exp(log_ehvi([mean], [sigma], front, corner))[0] == expected


def test_without_doubt_it_is_the_volume_added():
    rng = np.random.default_rng(0)
    front, results, corner = rng.random((9, 3)), rng.random((50, 3)), np.ones(3)
    added = [hypervolume(np.vstack([front, y]), corner) - hypervolume(front, corner) for y in results]
    assert np.exp(log_ehvi(results, 0, front, corner)) == pytest.approx(added, abs=1e-12)


def test_with_one_objective_it_is_ei():
    assert log_ehvi([[0.3]], [[0.2]], [[0.1], [0.5]], [1])[0] == pytest.approx(log_expected_improvement(0.3, 0.2, 0.1))


def test_the_far_tail_is_finite_ordered_and_right():
    front, corner = [[0, 1], [1, 0]], [2, 2]
    means = np.geomspace(2, 1e6, 200)[:, None] * [1, 1]
    values = log_ehvi(means, 0.1, front, corner)
    assert np.isfinite(values).all() and (np.diff(values) < 0).all()

    def ei(level):
        z = (mpmath.mpf(level) - 30) * 10
        return (mpmath.npdf(z) + z * mpmath.ncdf(z)) / 10

    with mpmath.workdps(60):
        exact = mpmath.log(ei(0) * ei(2) + (ei(1) - ei(0)) * ei(1) + (ei(2) - ei(1)) * ei(0))
    assert log_ehvi([[30, 30]], 0.1, front, corner)[0] == pytest.approx(float(exact), rel=1e-12)


def test_shapes_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="one column for each"):
        log_ehvi([[0, 0]], 1, [[1, 1, 1]], [2, 2])
