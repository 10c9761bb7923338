import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from egoscope.core import criteria, critical_intercept, expected_improvement, log_expected_improvement
from egoscope.core.criteria.plugin import plugin_control, ramp_peak

NUMBERS, SIGMAS = st.floats(-1e6, 1e6), st.floats(1e-6, 1e6)


def test_log_ei_agrees_with_mpmath_far_into_the_tail():
    z = np.concatenate([-np.geomspace(1e-3, 1e6, 300), np.linspace(-3, 30, 100), [-100, -99.999, -38, -1]])
    with mpmath.workdps(60):
        exact = [float(mpmath.log(mpmath.npdf(v) + v * mpmath.ncdf(v))) for v in map(mpmath.mpf, z)]
    np.testing.assert_allclose(log_expected_improvement(-z, 1.0, 0.0), exact, rtol=1e-10)


def test_without_doubt_ei_is_the_gain():
    assert expected_improvement([1.0, 3.0, 5.0], 0.0, 3.0).tolist() == [2, 0, 0]
    assert log_expected_improvement([1.0, 5.0], 0.0, 3.0).tolist() == [np.log(2), -np.inf]
    with pytest.raises(ValueError, match="negative"):
        expected_improvement(0.0, -1.0, 0.0)


@given(NUMBERS, SIGMAS, NUMBERS)
def test_ei_is_the_sum_of_its_terms_and_grows_with_doubt(mean, sigma, f_min):
    ei, (first, second) = expected_improvement(mean, sigma, f_min), criteria.improvement_terms(mean, sigma, f_min)
    assert ei == pytest.approx(first + second, rel=1e-6, abs=1e-300)
    assert ei >= (f_min - mean) * (1 - 1e-12)
    assert log_expected_improvement(mean, 2 * sigma, f_min) >= log_expected_improvement(mean, sigma, f_min) - 1e-12


@pytest.mark.parametrize("g", [0, 1, 2, 3, 6, 10])
@pytest.mark.parametrize("z", [-12, -2.5, -1.9, 0, 4])
def test_generalised_ei_matches_quadrature(g, z):
    exact = quad(lambda gain: (2 * gain) ** g * norm.pdf(z - gain), 0, 30, epsabs=0, epsrel=1e-11)[0]
    assert np.exp(criteria.log_generalised_improvement(1 - 2 * z, 2.0, 1.0, g)) == pytest.approx(exact, 1e-7, 0)


def test_generalised_and_weighted_ei_hold_their_special_cases():
    at = np.linspace(-5, 50, 12), 1.5, 0.0
    np.testing.assert_allclose(criteria.log_generalised_improvement(*at, 0), norm.logcdf(-at[0] / 1.5))
    np.testing.assert_allclose(criteria.log_generalised_improvement(*at, 1), log_expected_improvement(*at))
    np.testing.assert_allclose(2 * criteria.weighted_improvement(*at, 0.5), expected_improvement(*at), rtol=1e-8)


def test_the_two_rules_for_feasibility():
    means = np.array([-3.0, 0.0, 1.0, 1e4])
    with mpmath.workdps(40):
        exact = np.array([float(mpmath.log(mpmath.ncdf(-m / 2))) for m in means])
    np.testing.assert_allclose(criteria.log_feasibility(means, 2.0), exact)
    np.testing.assert_allclose(
        criteria.log_feasibility(means, 2.0, "socu"), np.minimum(exact + np.log(2), 0), atol=1e-15
    )


@pytest.mark.parametrize(("a", "k"), [(-1, 2), (-0.2, 7), (-5, 0.5)])
def test_b_crit_is_where_a_search_finds_the_peak_reaching_the_border(a, k):
    x, b_crit = np.linspace(-2 / k, 2 / k, 200_001), critical_intercept(a, k)
    for share in (0.2, 0.9, 0.99, 1.0, 1.5):
        peak = x[(np.maximum(a * x + share * b_crit, 0) * np.minimum(2 * norm.cdf(k * x), 1)).argmax()]
        assert (peak < -1e-9) == (share < 1)
        assert ramp_peak(a, share * b_crit, k) == pytest.approx(peak, abs=1e-4)


def test_plugin_control_follows_the_bisector_of_the_near_constraints():
    normals = np.array([[3.0, 0.0], [0.0, 1.0], [1.0, -1.0]])
    control = plugin_control(np.array([-1.0, -1.0]), np.array([0, 0, -9.0]), np.full(3, 0.1), normals)
    np.testing.assert_allclose(control.direction, [0.5**0.5] * 2)
    assert control.b_crit == pytest.approx(2**0.5 * np.sqrt(2 * np.pi) / (2 * 0.5**0.5 / 0.1))
    assert plugin_control(np.ones(2), np.zeros(3), np.full(3, 0.1), normals).b_crit == 0
