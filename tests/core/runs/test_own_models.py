"""Any model in egoscope's own loop, and a criterion that sees x and n."""

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel
from smt.surrogate_models import KRG

from egoscope.core import Problem, Real, Run, get_problem, log_expected_improvement, probe
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import make_frame

HILL = Problem.over({"t": Real(300, 900)}, lambda row: 50 - ((row["t"] - 640) / 60) ** 2, maximise="gain")


def test_a_forest_is_refitted_in_the_users_units_and_is_what_is_drawn():
    given = RandomForestRegressor(10, random_state=3)
    run = Run(HILL, "ego", initial=6, model=given).until(8)
    step, forest = run.ask(), RandomForestRegressor(10, random_state=3).fit(run.x, -run.f)
    frame = make_frame(step, HILL)
    each = np.array([tree.predict(frame.xs[:, None]) for tree in forest.estimators_])
    assert frame.fields["mean"].values == pytest.approx(each.mean(axis=0)) and not hasattr(given, "estimators_")
    assert frame.fields["sigma"].values == pytest.approx(each.std(axis=0), abs=1e-9)
    assert probe(step, [500.0], HILL).table["m"][1] == pytest.approx(forest.predict([[500.0]])[0])


def fit(x, y):
    return lambda there: (np.polyval(np.polyfit(x[:, 0], y, 2), there[:, 0]), np.abs(there - x.T).min(axis=1) / 100)


@pytest.mark.parametrize("model", [fit, KRG(n_start=1), "rbf", "forest"])
def test_a_model_chooses_where_its_own_ei_peaks(model):
    run = Run(HILL, "ego", initial=5, model=model).until(6)
    step, grid = run.ask(), np.linspace(300, 900, 601)[:, None]
    own = log_expected_improvement(*step.objective.modelled(HILL.space.to_unit(grid)), run.f.min())
    assert step.score(grid) == pytest.approx(own) and step.score(step.designs)[0] > np.quantile(own, 0.95)


def test_a_step_says_which_sigma_it_shows():
    model = GaussianProcessRegressor(RBF(100) + WhiteKernel(), normalize_y=True)
    assert any("includes the WhiteKernel" in note for note in Run(HILL, "ego", model=model).until(10).ask().notes)


def test_a_method_that_needs_a_covariance_says_so():
    with pytest.raises(ValueError, match="thompson needs a model's covariance"):
        Run(HILL, "thompson", model=RandomForestRegressor())


def test_a_saved_run_keeps_its_choices_and_calls_kriging_a_stand_in():
    run = Run(get_problem("forrester"), "ego", initial=5, model=fit).until(8)
    again = Run.from_json(Run.from_json(run.to_json()).to_json())
    for kept, step in zip([*again.steps[1:], again.ask()], [*run.steps[1:], run.ask()], strict=True):
        assert np.array_equal(kept.designs, step.designs) and not kept.model_origin.decided
        assert "EGO with your fit chose" in narrate(kept, again.problem) and "stands in" in " ".join(kept.notes)
    with pytest.raises(ValueError, match="model="):
        again.step()
    whole = Run.from_json(again.to_json(), model=fit)
    assert whole.steps[-1].model_origin.decided and np.array_equal(whole.until(9).x, run.until(9).x)


@pytest.mark.parametrize("criterion", ["-(x2 - n)^2 - (x1 - 1)^2", lambda x, n: -((x - [1, n]) ** 2).sum(axis=1)])
def test_a_criterion_gets_the_designs_and_their_number(criterion):
    run = Run(get_problem("branin"), "custom", initial=7, criterion=criterion).until(7)
    assert run.ask().designs[0] == pytest.approx([1, 7], abs=1e-3)
    with pytest.raises(ValueError, match="x3, but the problem has 2"):
        run.branch(criterion="x3").ask()


def test_a_saved_run_keeps_the_choices_of_a_python_criterion():
    run = Run(get_problem("branin"), "custom", criterion=lambda m, s: 2 * s - m, initial=8).until(10)
    again = Run.from_json(Run.from_json(run.to_json()).to_json())
    for kept, step in zip([again.steps[-1], again.ask()], [run.steps[-1], run.ask()], strict=True):
        assert np.array_equal(kept.designs, step.designs) and not kept.criterion_origin.decided
        assert narrate(kept, again.problem).startswith("Your criterion chose")


def test_another_model_cannot_pass_for_the_one_that_decided():
    text = Run(HILL, "ego", initial=5, model=RandomForestRegressor(5)).until(6).to_json()
    for other in (GaussianProcessRegressor(), "rbf"):
        with pytest.raises(ValueError, match="decided by 'RandomForestRegressor'"):
            Run.from_json(text, model=other)
    assert "RBF" in Run.from_json(text).branch(model="rbf").ask().objective.title


def test_an_option_of_kriging_is_said_to_have_no_effect_on_a_forest():
    notes = [Run(HILL, "ego", model=one, kernel="matern52").until(10).ask().notes for one in ("forest", "kriging")]
    assert ["no effect: kernel" in " ".join(own) for own in notes] == [True, False]
