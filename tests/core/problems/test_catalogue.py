import pickle

import numpy as np
import pytest

from egoscope.core import get_problem, problem_names
from egoscope.core.problems.catalogue import airfoil

PUBLISHED = {
    "branin": 0.397887, "g06": -6961.81388, "g08": -0.095825, "g24": -5.508013, "six-hump-camel": -1.031628,
    "gomez3": -0.9711, "forrester": -6.02074, "two-spring": -41.8082, "hs100": 680.630057, "mystery": -1.1743,
}  # fmt: skip


def test_the_catalogue_is_whole():
    assert len(problem_names()) == 48


@pytest.mark.parametrize("name", problem_names())
def test_the_optimum_is_feasible_and_beats_a_dense_sample(name):
    problem = get_problem(name)
    about, slack = problem.about, 1e-6 * max(1, abs(problem.about.f_opt))
    for x in about.x_opt:
        result = problem.evaluate(x)
        assert result.f == pytest.approx(about.f_opt, abs=slack)
        assert (result.g <= problem.tolerance).all()
    points, allowed = problem.space.repaired(np.random.default_rng(0).random((100_000, problem.d)))
    f, g = problem.truth(problem.space.from_unit(points[allowed]))
    assert np.nanmin(f[(g <= 0).all(axis=1)], initial=np.inf) >= about.f_opt - slack
    assert about.source and about.teaches and problem.tolerance == 1e-5


@pytest.mark.parametrize(("name", "value"), PUBLISHED.items())
def test_optima_match_the_literature(name, value):
    assert get_problem(name).about.f_opt == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("rosenbrock", {"d": 4}), ("styblinski-tang", {"d": 3}), ("g03mod", {"d": 5}), ("sphere4", {"phi": 0.3})],
)
def test_parameters_move_the_optimum_too(name, parameters):
    problem = pickle.loads(pickle.dumps(get_problem(name, **parameters)))
    assert problem.d == parameters.get("d", problem.d)
    result = problem.evaluate(problem.about.x_opt[0])
    assert result.f == pytest.approx(problem.about.f_opt, abs=1e-8)
    assert (result.g <= 1e-5).all()


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [("brannin", {}, "Did you mean branin"), ("branin", {"d": 3}, "parameter"), ("rosenbrock", {"d": 10**9}, "d must")],
)
def test_wrong_names_and_parameters_are_explained(name, parameters, message):
    with pytest.raises(ValueError, match=message):
        get_problem(name, **parameters)


def test_noise_is_seeded_and_has_its_stated_size():
    x = np.linspace(0, 1, 400)[:, None]
    first, again, other = (
        np.array([get_problem("forrester", noise=0.5, noise_seed=seed).evaluate(row).f for row in x])
        for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).all()
    assert np.std(first - get_problem("forrester").truth(x)[0]) == pytest.approx(0.5, rel=0.15)


def test_the_airfoil_starts_from_naca_2412():
    analysis, outline = airfoil.analyse((0.0,) * 4), airfoil.section(np.array([0.5, -0.5, 0.3, 0.2]))
    assert analysis.lift == pytest.approx(0.5)
    # Abbott and von Doenhoff's measurements at Re 3e6, and the four-digit series' nose radius of 1.1019 t².
    assert analysis.moment == pytest.approx(-0.05, abs=0.01)
    assert analysis.drag == pytest.approx(0.006, abs=0.0012)
    assert airfoil.nose_radius(np.zeros(4)) == pytest.approx(1.1019 * 0.12**2, rel=0.01)
    assert (outline[:81, 1][::-1] - outline[80:, 1]).max() == pytest.approx(0.12, rel=1e-3)
