import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.indicators.hv import HV
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from egoscope.core.criteria import log_feasibility
from egoscope.core.search import latin_hypercube
from egoscope.core.search.classic import SEARCHES
from egoscope.core.search.fronts import nondominated
from egoscope.core.search.maximise import candidates, maximise
from egoscope.core.support.dominance import hypervolume
from tests import dense
from tests.helpers import grid, started


@given(st.integers(1, 40), st.integers(1, 5), st.integers(0, 2**32))
def test_a_latin_hypercube_has_one_design_in_every_slice(n, d, seed):
    assert (np.sort(np.floor(n * latin_hypercube(n, d, seed)), axis=0) == np.arange(n)[:, None]).all()


def test_it_fills_space_better_than_a_plain_one():
    plain = [pdist(qmc.LatinHypercube(2, rng=seed).random(20)).min() for seed in range(40)]
    assert pdist(latin_hypercube(20, 2, 0)).min() > np.quantile(plain, 0.9)


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=1, max_size=30))
def test_fronts_agree_with_brute_force_and_pymoo(points):
    values, corner = np.array(points, dtype=float), np.array([9.0, 9.0])
    unbeaten = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    assert [points[row] for row in nondominated(values)] == sorted(unbeaten)
    assert hypervolume(values, corner) == pytest.approx(HV(ref_point=corner)(values))


def test_the_maximiser_finds_a_needle_beside_a_good_design():
    good = np.array([0.3, 0.7])

    def score(x):
        return np.maximum(-np.square(x - 0.8).sum(axis=1), 1 - 1e9 * np.square(x - good - 1e-5).sum(axis=1))

    pool = candidates(good[None], rng := np.random.default_rng(0))
    assert score(maximise(score, pool, score(pool.points), rng, log=True)[None])[0] > 0.99


@pytest.mark.parametrize("seed", range(5))
def test_the_maximiser_follows_a_thin_curved_ridge_to_its_top(seed):
    """x + 2y inside a circle of radius 0.9, whose top is 0.9 √5."""

    def circle(x):
        return np.square(x).sum(axis=1) - 0.81, np.full(len(x), 1e-6)

    def score(x):
        return x @ [1.0, 2.0] + log_feasibility(*circle(x), "socu")

    pool = candidates(np.empty((0, 2)), rng := np.random.default_rng(seed))
    found = maximise(score, pool, score(pool.points), rng, log=True, borders=[circle])
    assert score(found[None])[0] == pytest.approx(0.9 * np.sqrt(5), abs=2e-3)


def test_a_design_scores_the_same_alone_as_in_a_grid():
    """Here rounding error is worth several units of log EI."""
    run = started("venter-noise", "ego", 40)
    step = run.ask()
    points = step.designs + np.linspace(0, 1e-3, 37)[:, None]
    np.testing.assert_allclose([step.score(point)[0] for point in points], step.score(points), atol=1e-6)


def test_proposals_and_fronts_match_a_dense_grid():
    """A sample of benchmarks.accuracy."""
    cases = [("forrester", "ego"), ("branin", "ego"), ("g24", "socu"), ("gomez3", "egocons"), ("g06", "socu")]
    checks = [check for case in cases for check in dense.check(*case, 0, (10, 13, 17, 30))]
    assert np.mean([check.shortfall <= 0.01 for check in checks]) >= 0.95
    assert min(min(check.front, check.ei_front) for check in checks) >= 0.99


@pytest.mark.parametrize("search", SEARCHES)
def test_every_maximiser_finds_an_easy_peak(search):
    run = started("forrester", "ego", 4, 4, search=search)
    step = run.ask()
    assert step.score(step.designs)[0] >= step.score(grid(run.problem)).max() - 0.01


def test_nsga2_finds_the_same_front():
    run = started("forrester", "ego", 5, 5)
    ours, theirs = run.ask().front.values, run.copy().branch(front="nsga2").ask().front.values
    assert dense.share(theirs, ours) == pytest.approx(1, abs=0.01)
