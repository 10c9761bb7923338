import numpy as np
import pytest

from egoscope.core import Choice, Integer, Kriging, Problem, Real, Run, get_problem
from egoscope.core.runs import deciding
from egoscope.core.space.distances import distance_to_nearest
from egoscope.core.surrogate.shortlist import Shortlisted


def suggested(problem, count, algorithm="auto", results=12):
    run = Run(problem, algorithm, initial=12).until(results)
    run.suggest(count)
    return run.rounds[-1].x


@pytest.fixture
def small_batches(monkeypatch):
    """Followers come early and in numbers, so that a few dozen designs show what a thousand would."""
    monkeypatch.setattr(deciding.limits, "BATCH", 3)
    monkeypatch.setattr(deciding, "_PENDING_PER_FOLLOWER", 1)


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_shortlist_pretends_as_the_model_itself_does(noise):
    rng = np.random.default_rng(0)
    x = rng.random((15, 2))
    model = Kriging.fit(x, np.sin(6 * x).sum(axis=1), "matern52", bounds=[(0, 1)] * 2, theta=8.0, noise=noise)
    points = rng.random((40, 2))
    ours = Shortlisted.of(model, points).believing(points[:5])
    exact = model.believing(points[:5])
    np.testing.assert_allclose(ours.modelled(points[5:]), exact.modelled(points[5:]), rtol=1e-6)
    np.testing.assert_allclose(ours.covariance(points, points[7:9]), exact.covariance(points, points[7:9]), atol=1e-8)


@pytest.mark.parametrize("name", ["branin", "g24", "constr", "solvents"])
def test_a_large_batch_takes_few_decisions_and_repeats_no_design(name, small_batches, monkeypatch):
    decisions = []
    decide = deciding.decide
    monkeypatch.setattr(deciding, "decide", lambda *given: decisions.append(1) or decide(*given))
    x = suggested(get_problem(name), 30)
    assert len(np.unique(x, axis=0)) == 30
    assert len(decisions) < 15


def test_followers_keep_rules_and_steps(small_batches):
    variables = {"a": Real(0, 1), "n": Integer(1, 9), "c": Choice(["p", "q"])}
    problem = Problem.over(variables, lambda row: (row["a"] - 0.3) ** 2 + row["n"], minimise="f", rules=["a * n <= 3"])
    assert problem.space.allows(suggested(problem, 24)).all()


def test_a_large_batch_ends_when_the_space_is_used_up(small_batches):
    problem = Problem.over({"n": Integer(1, 30)}, lambda row: (row["n"] - 11) ** 2, minimise="f")
    assert len(np.unique(suggested(problem, 100))) == 18


@pytest.mark.parametrize("results", [0, 12])
def test_followers_cover_the_box_as_well_as_full_searches(results, request):
    problem = get_problem("branin")
    probes = np.random.default_rng(0).random((500, 2))

    def mean_gap():
        return distance_to_nearest(probes, problem.space.to_unit(suggested(problem, 40, results=results))).mean()

    searched = mean_gap()
    request.getfixturevalue("small_batches")
    assert mean_gap() < 1.15 * searched


def test_a_random_draw_gets_no_followers_beside_its_peak(small_batches, monkeypatch):
    problem = get_problem("branin")
    with_followers = suggested(problem, 6, "thompson")
    monkeypatch.setattr(deciding.limits, "BATCH", 50)
    np.testing.assert_array_equal(with_followers, suggested(problem, 6, "thompson"))
