"""Co-Kriging against a dense joint covariance and against SMT, and the choice of the levels that help."""

import numpy as np
import pytest

from egoscope.core.space.box import Box
from egoscope.core.surrogate.co_kriging import Difference
from egoscope.core.surrogate.level_fitting import LevelResults, helpful_chain

SETTINGS = {"kernel": "auto", "noise": "auto"}
CHAIN = {
    0: Difference(0.0, 2.0, "gaussian", np.array([9.0, 5.0])),
    1: Difference(1.4, 0.3, "gaussian", np.array([3.0, 6.0]), noise=0.01),
    2: Difference(-0.7, 0.1, "gaussian", np.array([4.0, 2.0])),
}


def results_of(x, y, levels):
    levels = np.asarray(levels)
    return LevelResults(Box.of([(0, 1)] * x.shape[1]), x, y, np.full(len(y), np.nan), levels, int(levels.max()))


def scattered(seed):
    """Three levels in any order, with no design in common."""
    rng = np.random.default_rng(seed)
    return results_of(rng.random((21, 2)), rng.normal(size=21), rng.permutation([0] * 10 + [1] * 6 + [2] * 5))


def prior(a, a_level, b, b_level):
    """The recursion f_l = ρ f_(l-1) + δ_l, one pair of values at a time."""
    if a_level != b_level:
        higher = max(a_level, b_level)
        return CHAIN[higher].rho * prior(a, min(a_level, higher - 1), b, min(b_level, higher - 1))
    own = CHAIN[a_level].variance * np.exp(-CHAIN[a_level].theta @ (a - b) ** 2)
    return own + (CHAIN[a_level].rho ** 2 * prior(a, a_level - 1, b, a_level - 1) if a_level else 0)


def dense_posterior(results, points, levels):
    """The mean and covariance at these points, from the bordered system of universal Kriging."""
    known = list(zip(results.x, results.levels, strict=True))
    asked = list(zip(points, levels, strict=True))

    def table(rows, columns):
        return np.array([[prior(*row, *column) for column in columns] for row in rows])

    trend = np.eye(3)[results.levels]
    noises = np.diag([CHAIN[level].noise for level in results.levels])
    system = np.block([[table(known, known) + noises, trend], [trend.T, np.zeros((3, 3))]])
    right = np.vstack([table(known, asked), np.eye(3)[levels].T])
    weights = np.linalg.solve(system, right)
    return results.y @ weights[:-3], table(asked, asked) - weights.T @ right


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("level", range(3))
def test_each_level_is_predicted_as_by_the_dense_joint_covariance(seed, level):
    results = scattered(seed)
    points = np.random.default_rng(9).random((4, 2))
    mean, covariance = dense_posterior(results, points, [level] * 4)
    found = results.model(CHAIN).at_level(level).predict(points)
    np.testing.assert_allclose(found, [mean, np.sqrt(covariance.diagonal())], rtol=1e-6)


def test_the_share_that_a_level_reveals_is_its_correlation_with_the_last():
    results = scattered(0)
    point = np.array([0.3, 0.9])
    _, covariance = dense_posterior(results, [point, point], [1, 2])
    expected = covariance[0, 1] ** 2 / ((covariance[0, 0] + CHAIN[1].noise) * covariance[1, 1])
    assert results.model(CHAIN).share_revealed(point[None], 1)[0] == pytest.approx(np.sqrt(expected), rel=1e-6)


def test_a_pretended_cheap_result_removes_the_share_that_was_promised():
    model = scattered(1).model(CHAIN)
    point = np.array([[0.5, 0.1]])
    left = model.believing(point, 0).predict(point)[1] / model.predict(point)[1]
    assert left**2 == pytest.approx(1 - model.share_revealed(point, 0) ** 2, rel=1e-6)


def test_leaving_one_out_is_predicting_without_it():
    results = scattered(2)
    row = np.flatnonzero(results.levels == 2)[0]
    without = results.only(np.arange(21) != row).model(CHAIN).predict(results.x[[row]])
    _, mean, sigma = results.model(CHAIN).leave_one_out()
    np.testing.assert_allclose([mean[0], sigma[0]], np.ravel(without), rtol=1e-6)


def forrester(x):
    return (6 * x - 2) ** 2 * np.sin(12 * x - 4)


def forrester_pair(fine_x, coarse=lambda x: 0.5 * forrester(x) + 10 * (x - 0.5) - 5):
    coarse_x = np.arange(11) / 10
    y = np.append(coarse(coarse_x), forrester(np.array(fine_x)))
    return results_of(np.append(coarse_x, fine_x)[:, None], y, [0] * 11 + [1] * len(fine_x))


@pytest.mark.slow
def test_the_mean_is_smts_for_its_hyperparameters_on_nested_designs():
    mfk = pytest.importorskip("smt.applications.mfk")
    results = forrester_pair([0, 0.2, 0.4, 0.6, 0.8, 1], lambda x: 0.5 * forrester(x) + np.sin(7 * x))
    theirs = mfk.MFK(theta0=[1.5], theta_bounds=[1.0, 2.0], hyper_opt="Cobyla", print_global=False)
    theirs.set_training_values(results.x[:11], results.y[:11], name=0)
    theirs.set_training_values(results.x[11:], results.y[11:])
    theirs.train()
    thetas = [np.ravel(theta) / theirs.X_scale**2 for theta in theirs.optimal_theta]
    rho = float(np.ravel(theirs.optimal_par[1]["beta"])[0])
    chain = {0: Difference(0.0, 1.0, "gaussian", thetas[0]), 1: Difference(rho, 1.0, "gaussian", thetas[1])}
    points = np.linspace(0.03, 0.97, 9)[:, None]
    np.testing.assert_allclose(results.model(chain).predict(points)[0], theirs.predict_values(points)[:, 0], atol=1e-4)


@pytest.mark.parametrize("fine_x", [[0, 0.4, 0.6, 1], [0.02, 0.37, 0.55, 0.66, 0.98]])
def test_forresters_multiple_is_found_whether_or_not_the_designs_are_nested(fine_x):
    assert helpful_chain(forrester_pair(fine_x), SETTINGS)[1].rho == pytest.approx(2, abs=0.2)


def test_unrelated_levels_are_seldom_taken_to_help():
    kept = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        x = rng.random((20, 3))
        coarse = np.sin(x @ rng.normal(0, 3, 3))
        fine = np.sin(x[:8] @ rng.normal(0, 3, 3))
        results = results_of(np.vstack([x, x[:8]]), np.append(coarse, fine), [0] * 20 + [1] * 8)
        kept += bool(helpful_chain(results, SETTINGS))
    assert kept <= 3


def test_a_useless_middle_level_is_passed_over():
    x = np.linspace(0, 1, 11)
    y = np.concatenate([0.8 * forrester(x) + 1, np.cos(23 * x), forrester(x[::2])])
    results = results_of(np.concatenate([x, x, x[::2]])[:, None], y, [0] * 11 + [1] * 11 + [2] * 6)
    assert list(helpful_chain(results, SETTINGS)) == [0, 2]


def waves(rng, frequency):
    """A random smooth function of two variables, with a variance of about 1."""
    directions = rng.normal(0, frequency, (2, 30))
    phases = rng.uniform(0, 2 * np.pi, 30)
    heights = rng.normal(0, np.sqrt(2 / 30), 30)
    return lambda x: np.cos(x @ directions + phases) @ heights


@pytest.mark.parametrize("fine_count", [3, 4])
def test_a_few_fine_results_leave_a_band_that_holds_the_truth(fine_count):
    shares_held = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        coarse = waves(rng, 2)
        difference = waves(rng, rng.uniform(0.5, 3))
        x = rng.random((225, 2))
        truth = 1.3 * coarse(x) + 0.3 * difference(x)
        y = np.append(coarse(x[:25]), truth[:fine_count])
        results = results_of(np.vstack([x[:25], x[:fine_count]]), y, [0] * 25 + [1] * fine_count)
        if chain := helpful_chain(results, SETTINGS):
            mean, sigma = results.model(chain).predict(x[25:])
            shares_held.append(np.mean(abs(mean - truth[25:]) < 2 * sigma))
    assert np.mean(shares_held) > 0.85
