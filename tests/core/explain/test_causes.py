"""Six slips in a loop are each named as the cause, before their symptoms."""

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.ensemble import RandomForestRegressor

from egoscope.core import examine, expected_improvement, health_checks, log_expected_improvement
from tests.faults import CAUSES, fit_sklearn, loop_step, raised

BOX = np.array([[300.0, 900], [5, 60]])
UNIT = np.random.default_rng(0).random((14, 2))
X, Y = BOX[:, 0] + UNIT * np.ptp(BOX, axis=1), np.sin(5 * UNIT[:, 0]) + UNIT[:, 1] ** 2


@pytest.mark.parametrize("seed", [2, 5, 7])
@pytest.mark.parametrize("fault", [one for one in CAUSES if one != "misaligned"])  # noise can hide that one
def test_the_cause_comes_first_with_its_evidence(fault, seed):
    first, *others = health_checks(loop_step(seed, fault))
    assert first.name == fault and first.evidence.layers and len(first.marks) and not first.under
    assert "nan" not in first.cause and all(one.under in ("", *CAUSES) for one in others)


@pytest.mark.slow
def test_sound_steps_get_none_of_them():
    assert not [seed for seed in range(8) if raised(loop_step(seed)) & {*CAUSES}]


def test_symptoms_stand_under_their_cause_and_the_remedy_is_the_librarys():
    gp = fit_sklearn(UNIT, Y, np.array([[0.0, 1]] * 2), False)
    step = examine(
        X, Y, BOX, model=gp, criterion=lambda x: expected_improvement(*gp.predict(x, True), Y.min()), chosen=X[0] + 1
    )
    first, *others = health_checks(step)
    assert (
        first.name == "units"
        and "MinMaxScaler" in first.remedy
        and others
        and {one.under for one in others} == {"units"}
    )


def test_a_criterion_alone_on_the_unit_cube_and_a_choice_mapped_back_twice():
    gp = fit_sklearn(UNIT, Y, np.array([[0.0, 1]] * 2), False)

    def ei(x):
        return expected_improvement(*gp.predict(x, True), Y.min())

    grid = np.random.default_rng(1).random((3000, 2))
    once = BOX[:, 0] + grid[ei(grid).argmax()] * np.ptp(BOX, axis=1)
    assert "criterion is asked" in health_checks(examine(X, Y, BOX, criterion=ei, chosen=once))[0].title
    assert "twice" in health_checks(examine(X, Y, BOX, chosen=BOX[:, 0] + once * np.ptp(BOX, axis=1)))[0].title


def test_a_forest_is_examined_and_gets_no_remedy_for_a_gaussian_process():
    assert health_checks(examine(X, Y, BOX, model=RandomForestRegressor(10).fit(X[:11], Y[:11])))[0].name == "stale"
    blunt = RandomForestRegressor(10, min_samples_leaf=6, random_state=0).fit(X, Y)
    remedies = [finding.remedy for finding in health_checks(examine(X, Y, BOX, model=blunt))]
    assert "min_samples_leaf" in "".join(remedies) and "Kernel" not in "".join(remedies)


def test_a_wild_result_is_no_cause_once_its_remedy_is_followed():
    def names(y, rows=slice(None), warp=np.asarray):
        gp = fit_sklearn(X[rows], warp(y[rows]), BOX, False)
        return [finding.name for finding in health_checks(examine(X, y, BOX, model=gp))]

    wild, penalties = (np.where(np.isin(range(14), rows), 1e5, Y + 2) for rows in ([3], [3, 5, 8]))
    assert names(wild)[0] == names(penalties)[0] == "outlier" and "outlier" not in names(wild, wild < 1e5)
    assert names(np.exp(Y + 5), warp=np.log)[0] == "mismatch"


def test_outputs_in_another_order_are_matched_to_their_results():
    g = 10 * UNIT[:, 0] - 4
    step = examine(X, Y, BOX, constraints=g, model=[fit_sklearn(X, one, BOX, False) for one in (g, Y)])
    assert step.objective.predict(X)[0] == pytest.approx(Y, abs=0.05) and "another order" in " ".join(step.notes)
    assert step.constraints[0].predict(X)[0] == pytest.approx(g, abs=0.05)


def converged(seed):
    """Exact results of a bowl, of which the last three lie close together round its bottom."""
    rng = np.random.default_rng(seed)
    x = np.vstack([rng.random((20, 2)), 0.3 + rng.normal(0, 0.01, (9, 2))])
    return x, np.square(x - 0.3) @ [1, 2]


def count_called_misaligned(shift):
    count = 0
    for seed in range(10):
        x, y = converged(seed)
        y[-3:] = np.roll(y[-3:], shift)
        count += "misaligned" in raised(examine(x, y, [(0, 1)] * 2, chosen=[[0.1, 0.2], [0.5, 0.5], [0.9, 0.1]]))
    return count


def test_most_misplaced_results_are_seen_late_in_a_run_where_they_hardly_differ():
    assert count_called_misaligned(shift=1) >= 7


@pytest.mark.slow
def test_the_same_results_in_their_places_are_not_called_misplaced():
    assert count_called_misaligned(shift=0) == 0


def exact_model(sigma):
    return lambda x: (np.square(x - 0.3) @ [1, 2], np.full(len(x), sigma))


@pytest.mark.parametrize("heeds", [False, True])
def test_a_constraint_that_holds_all_round_the_peak_is_known_to_be_heeded_or_not(heeds):
    x, y = converged(0)
    model = exact_model(0.005)

    def border(x):
        return x[:, 0] - 0.8, np.full(len(x), 0.01)

    def criterion(x):
        return log_expected_improvement(*model(x), y.min()) + heeds * norm.logcdf(-border(x)[0] / 0.01)

    step = examine(x, y, [(0, 1)] * 2, model=[model, border], criterion=criterion, constraints=border(x)[0])
    assert step.author.setup.criterion.heeded == (heeds,)


def test_the_reference_of_a_very_sharp_criterion_is_worked_out():
    x, y = converged(0)
    model = exact_model(1e-5)
    third = np.sort(y)[2]
    step = examine(x, y, [(0, 1)] * 2, model=model, criterion=lambda x: log_expected_improvement(*model(x), third))
    assert step.author.setup.criterion.reference == pytest.approx(third, abs=1e-8)


def test_a_narrow_peak_that_was_chosen_rightly_is_not_taken_for_a_slip_of_units():
    assert "units" not in raised(loop_step(1038))


def test_a_reversed_constraint_is_not_called_ignored_where_the_peak_lies_deep_on_its_wrong_side():
    x, y = converged(0)
    model = exact_model(0.005)

    def border(x):
        return 0.8 - x[:, 0], np.full(len(x), 0.01)

    def criterion(x):
        return log_expected_improvement(*model(x), y.min()) + norm.logcdf(border(x)[0] / 0.01)

    step = examine(x, y, [(0, 1)] * 2, model=[model, border], criterion=criterion, constraints=border(x)[0])
    assert "constraint-ignored" not in raised(step)
