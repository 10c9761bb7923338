"""The worth of relaxing a limit, against the true problem optimised again."""

import numpy as np
import pytest
from scipy.optimize import minimize

from egoscope.core import Campaign, Integer, Problem, Real, Run, get_problem
from egoscope.core.explain.margins import Doubt
from egoscope.core.frames.report import Report
from egoscope.core.tables.model_summary import summarise_campaign

BOX = {"a": Real(0.5, 4), "b": Real(0.5, 4)}


def beam(row):
    return {"cost": row["a"] ** 2 + 3 * row["b"], "area": row["a"] * row["b"], "height": row["a"] + 10}


def least_cost(area=3.0, widest=4.0):
    """The optimum of the beam, by SLSQP on its true formulas."""
    enough = {"type": "ineq", "fun": lambda x: x[0] * x[1] - area}
    bounds = [(0.5, 4), (0.5, widest)]
    return minimize(lambda x: x[0] ** 2 + 3 * x[1], [3, 1], bounds=bounds, constraints=enough, tol=1e-13).fun


AREA_IS_WORTH = (least_cost(3) - least_cost(2.999)) / 0.001


def margins_of(constraints, variables=BOX, evaluate=beam, evaluations=18, goal=None, **options):
    problem = Problem.over(variables, evaluate, constraints=constraints, **(goal or {"minimise": "cost"}))
    return Report(Run(problem, **options).until(evaluations)).margins


@pytest.fixture(scope="module")
def margins():
    return margins_of(["area >= 3", "height <= 13"])


def test_an_active_limit_is_worth_what_optimising_again_gains(margins):
    assert margins.limits[0].worth == (pytest.approx(AREA_IS_WORTH, rel=0.01), None)


def test_a_limit_with_room_is_not_active(margins):
    assert not margins.limits[1].is_active


def test_a_margin_is_in_the_outcomes_units(margins):
    assert margins.limits[1].slack == pytest.approx(3 - 4.5 ** (1 / 3), abs=0.01)


def test_a_band_is_worth_that_on_the_side_that_holds():
    worths = [margin.worth for margin in margins_of(["area = 3.01 ± 0.01"]).limits if margin.is_active]
    assert worths == [(pytest.approx(AREA_IS_WORTH, rel=0.02), None)]


def test_a_known_rule_has_a_worth_too():
    assert margins_of(["a * b >= 3"]).rules[0].worth.rate == pytest.approx(AREA_IS_WORTH, rel=0.02)


def test_a_bound_on_a_log_scale_is_worth_that_in_its_own_units():
    found = margins_of(["area >= 3"], BOX | {"b": Real(0.5, 1.2, log=True)}).upper[1]
    assert found.worth.rate == pytest.approx((least_cost(widest=1.2) - least_cost(widest=1.2001)) / 1e-4, rel=0.02)


def test_the_worth_is_in_the_units_of_a_maximised_and_transformed_objective():
    def profit(row):
        return beam(row) | {"profit": 1000 * (40 - beam(row)["cost"])}

    found = margins_of(["area >= 3"], evaluate=profit, goal={"maximise": "profit"}, transform="signed-log")
    assert found.limits[0].worth.rate == pytest.approx(1000 * AREA_IS_WORTH, rel=0.05)


def test_a_limit_is_worth_nothing_if_another_takes_over():
    found = margins_of(["area >= 3", "a * b >= 3"], {"a": Real(0.5, 4), "b": 2})
    assert found.limits[0].worth is None


def test_before_the_search_the_worth_is_in_doubt():
    found = margins_of(["area >= 3"], evaluations=12, initial=12)
    assert found.limits[0].worth.doubt is Doubt.NOT_CONVERGED


def test_a_limit_that_rules_out_a_better_whole_number_is_active():
    found = margins_of(["area >= 3"], {"a": Integer(1, 6), "b": 1}, evaluations=6).limits[0]
    assert (found.is_active, found.worth, found.blocked.measured["area"]) == (True, None, 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["g24", "g06", "g11mod", "mystery", "box-design"])
def test_trusted_multipliers_of_the_catalogue_are_those_of_the_true_problems(name):
    problem = get_problem(name)
    run = Run(problem, seed=3).until(40)

    def optimum(eased):
        size = abs(run.best.f) or 1
        walls = {"type": "ineq", "fun": lambda x: problem.tolerance + eased - problem.truth(x[None])[1][0]}
        found = minimize(
            lambda x: problem.truth(x[None])[0][0] / size,
            run.best.x,
            bounds=problem.bounds,
            constraints=walls,
            tol=1e-13,
        )
        return size * found.fun

    true = [(optimum(0) - optimum(eased)) / 1e-4 for eased in 1e-4 * np.eye(problem.n_constraints)]
    trusted = [one.worth.rate if one.worth and not one.worth.doubt else 0 for one in Report(run).margins.limits]
    assert trusted == pytest.approx(true, rel=0.05, abs=1e-4)


@pytest.mark.parametrize(("limit", "credited"), [(300, {"wall": "stress"}), (5000, {})])
def test_a_campaign_credits_a_variable_that_drives_an_active_limit(limit, credited):
    lines = ["span,wall,drag,stress"]
    for span, wall in np.random.default_rng(0).uniform(1, 2, (20, 2)):
        lines.append(f"{span},{wall},{1 / span},{600 * span / wall**2}")
    campaign = Campaign("\n".join(lines).encode(), "min drag", constraints=[f"stress <= {limit}"])
    assert summarise_campaign(campaign, "drag").through == credited
