"""One step of another optimiser."""

import pickle
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder

from egoscope.core import Choice, Real, Run, examine, health_checks, probe, run_from
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import View, make_frame
from egoscope.core.runs.step import problem_of
from tests.helpers import started

BOUNDS = [(-5, 10), (100, 900)]
X, AT = (np.random.default_rng(n).uniform([-5, 100], [10, 900], (n, 2)) for n in (14, 700))
Y = 40 + np.square(X[:, 0] - 2) + 30 * np.sin(X[:, 1] / 200)


def regressor():
    return GaussianProcessRegressor(Matern(0.5, nu=2.5), normalize_y=True, optimizer=None)


@pytest.fixture
def gp():
    return make_pipeline(MinMaxScaler(), regressor()).fit(X, Y)


@pytest.mark.parametrize("sign", [1, -1])
def test_what_is_drawn_is_scikit_learns_own(gp, sign):
    def bound(x):
        mean, sigma = gp.predict(x, return_std=True)
        return 2 * sigma - sign * mean

    step = examine(X, Y, BOUNDS, model=gp, criterion=bound, chosen=[1, 500], maximise=sign < 0)
    mean, sigma = gp.predict(AT, return_std=True)
    np.testing.assert_allclose(step.objective.predict(AT), [sign * mean, sigma], rtol=0, atol=1e-8)
    np.testing.assert_allclose(step.score(AT), bound(AT), rtol=0, atol=1e-8)
    assert step.designs.tolist() == [[1, 500]] and step.data.best.f == (sign * Y).min()

    frame = make_frame(step, problem_of(step), View(resolution=20))
    nodes, drawn = frame.plane.designs(frame.mesh.points), {k: f.values for k, f in frame.fields.items()}
    np.testing.assert_allclose(drawn["mean"].ravel(), gp.predict(nodes), rtol=0, atol=1e-8)
    np.testing.assert_allclose(drawn["criterion"].ravel(), bound(nodes), rtol=0, atol=1e-8)
    ours = examine(X, Y, BOUNDS, maximise=sign < 0).objective.predict(nodes)[0] * sign
    np.testing.assert_allclose(drawn["difference"].ravel(), gp.predict(nodes) - ours, atol=1e-6)
    assert np.array_equal(frame.fields["mean"].scale.levels, frame.fields["our-mean"].scale.levels)


LOOP = """
def loop():
    for n in (6, 10, 14):
        {}
        y = Y[:n]

        def predict(at):
            return gp.predict(at, return_std=True)

        def gain(at):
            return y.min() - predict(at)[0] + n

        yield examine(X[:n], y, BOUNDS, model=predict, criterion=gain, chosen=X[0]), gain(AT[:5]), predict(AT[:5])
"""


@pytest.mark.parametrize("refit", ["gp.fit(X[:n], Y[:n])", "global y, gp, predict; gp = new().fit(X[:n], Y[:n])"])
def test_steps_that_are_collected_keep_their_own_functions_though_the_loop_goes_on(gp, refit):
    exec(LOOP.format(refit), names := globals() | {"gp": gp, "new": lambda: make_pipeline(MinMaxScaler(), regressor())})
    steps, scores, predictions = zip(*names["loop"](), strict=True)
    for step, score, prediction in zip(run_from(steps).steps[1:], scores, predictions, strict=True):
        np.testing.assert_allclose(step.score(AT[:5]), score, atol=0.01 * np.ptp(score))
        for shown, true in zip(step.objective.predict(AT[:5]), prediction, strict=True):
            np.testing.assert_allclose(shown, true, atol=0.01 * np.ptp(true))


class Loop:
    """Its criterion is a bound method, which peaks wherever the object says at that time."""

    def __init__(self, d):
        self.peak = np.full(d, 0.3)

    def criterion(self, at):
        return np.exp(-20 * ((at - self.peak) ** 2).sum(axis=1))

    def examined(self):
        x = np.random.default_rng(0).random((12, len(self.peak)))
        y = ((x - 0.3) ** 2).sum(axis=1)
        return examine(x, y, [(0, 1)] * len(self.peak), criterion=self.criterion, chosen=self.peak)


def test_a_function_that_stays_as_it_was_is_shown_exactly():
    loop, anywhere = Loop(6), np.random.default_rng(1).random((50, 6))
    step = loop.examined()
    assert np.array_equal(step.score(anywhere), loop.criterion(anywhere))
    assert not step.is_rough(anywhere)
    assert not step.notes


@pytest.mark.parametrize("later", [np.full(2, 0.9), None])
def test_a_bound_method_is_judged_and_shown_as_it_was_when_handed_over(later):
    loop = Loop(2)
    step = loop.examined()
    loop.peak = later
    assert "missed-peak" not in [finding.name for finding in health_checks(step)]
    assert step.score([[0.3, 0.3], [0.9, 0.9]]) == pytest.approx([1, 0], abs=1e-4)


def test_a_step_says_when_it_shows_recorded_values_in_place_of_a_function():
    loop = Loop(6)
    step = loop.examined()
    loop.peak = loop.peak + 0.1
    assert "no longer gives" in " ".join(step.notes)
    assert step.is_rough(np.random.default_rng(1).random((50, 6)))


@pytest.mark.parametrize("last", [regressor(), ExtraTreesRegressor(3, random_state=0)])
def test_a_model_that_was_fitted_on_a_data_frame_gets_its_columns_by_name(last):
    bounds = {"kind": Choice(["oil", "wax"]), "b": (100, 900), "a": (-5, 10)}
    table = pd.DataFrame(X, columns=["a", "b"]).assign(kind=["oil", "wax"] * 7)
    columns = make_column_transformer((MinMaxScaler(), ["a", "b"]), (OneHotEncoder(), ["kind"]))
    model = make_pipeline(columns, make_pipeline(GridSearchCV(last, {"random_state": [0]}, cv=2)))
    step = examine(table, Y, bounds, model=model.fit(table, Y), chosen=table[:1])
    np.testing.assert_allclose(step.objective.predict(step.data.x)[0], model.predict(table))
    run = Run(problem_of(step), "auto", initial=14, model=model)
    run.tell(step.data.x, Y)
    np.testing.assert_allclose(run.ask().objective.predict(run.x)[0], model.predict(table))

    plain = make_pipeline(MinMaxScaler(), last).fit(table := table[["a", "b"]], Y)
    step = examine(table, Y, {"b": (100, 900), "a": (-5, 10)}, model=plain, chosen=table[:1])
    np.testing.assert_allclose(step.objective.predict(X[:, ::-1])[0], plain.predict(table))


def test_a_loop_that_scales_rightly_by_hand_is_not_blamed_for_the_units_that_it_passed():
    lower, width, grid = np.array([-5, 100]), np.array([15, 800]), np.random.default_rng(0).random((2000, 2))
    gp = regressor().fit((X - lower) / width, Y)

    def bound(at):
        mean, sigma = gp.predict(at, return_std=True)
        return sigma - mean

    right, wrong = (
        health_checks(examine(X, Y, BOUNDS, model=gp, criterion=bound, chosen=lower + width * grid[row]))[0]
        for row in (bound(grid).argmax(), bound(lower + width * grid).argmax())
    )
    assert right.name == wrong.name == "units" and "rightly" in right.cause and "rightly" not in wrong.cause


def test_smt(capsys):
    model = pytest.importorskip("smt.surrogate_models").KRG(corr="matern52", hyper_opt="NoOp", theta0=[0.5])
    model.set_training_values(X, Y)
    model.train()
    expected = model.predict_values(AT)[:, 0], np.sqrt(model.predict_variances(AT)[:, 0])
    capsys.readouterr()
    np.testing.assert_allclose(examine(X, Y, BOUNDS, model=model).objective.predict(AT), expected, rtol=0, atol=1e-8)
    assert model.options["print_global"] and not capsys.readouterr().out


def test_nothing_of_theirs_is_changed_and_their_later_changes_do_not_show(gp):
    def drawing(x):
        return np.random.random(len(x)) + random.random()

    def state():
        return pickle.dumps((gp, np.random.get_state(), random.getstate()))

    before, x = state(), X.copy()
    step = examine(x, Y, BOUNDS, model=gp, criterion=drawing)
    health_checks(step)
    assert state() == before
    expected = gp.predict(AT)
    gp.fit(X, -Y)
    x[:] = 0
    np.testing.assert_allclose(step.objective.predict(AT)[0], expected, rtol=0, atol=1e-8)
    assert np.array_equal(step.data.x, X)


def test_the_sentence_says_whose_model_and_criterion_it_shows(gp):
    def sentence(**given):
        return narrate(step := examine(X, Y, BOUNDS, names=["angle", "heat"], **given), problem_of(step))

    assert "chose (angle = 9, heat = 300)" in (said := sentence(chosen=[9, 300])) and "second opinion" in said
    assert "scikit-learn's own, and egoscope's EI on that model ranks" in sentence(model=gp, chosen=[9, 300])
    assert "which repeats design 4" in sentence(chosen=X[3])
    assert "your criterion is largest at (angle = 10" in sentence(model=gp, criterion=lambda x: x[:, 0])


def test_remedies_are_in_the_librarys_terms_and_name_the_variables():
    frame = pd.DataFrame(X, columns=["angle", "heat"])
    step = examine(frame, pd.Series(Y, name="drag"), BOUNDS, model=regressor().fit(frame, Y))
    (found,) = [one for one in health_checks(step) if one.name == "no-signal"]
    assert "drag" in found.title and "heat spans 800" in found.cause and "MinMaxScaler" in found.remedy


def test_rows_failures_constraints_pending_designs_and_a_batch():
    variables = {"rate": Real(0.01, 1, log=True), "base": Choice(["oil", "wax"])}
    rows = [{"rate": rate, "base": base} for rate in (0.01, 0.05, 0.3, 1) for base in ("oil", "wax")]
    y, batch = [1, 2, np.nan, 4, 0, 6, 7, 8], [{"rate": 0.1, "base": "wax"}, {"rate": 0.2, "base": "oil"}]
    step = examine(rows, y, variables, constraints=3 - np.arange(8.0), pending=[{**rows[0], "rate": 0.5}], chosen=batch)
    assert (step.data.failed.sum(), step.data.best.f, len(step.pending)) == (1, 0, 1)
    assert step.designs.tolist() == [[0.1, 1], [0.2, 0]] and probe(step, [0.02, 0]).verdict
    assert run_from(step).ask() is step


@pytest.mark.parametrize("n", [1, 2, 3])
def test_very_few_results_can_be_looked_at(gp, n):
    for given in ({}, {"model": gp}, {"chosen": [0, 200]}, {"criterion": lambda x: x[:, 0]}):
        step = examine(X[:n], Y[:n], BOUNDS, **given)
        assert narrate(step, problem_of(step)) and make_frame(step, problem_of(step), View(resolution=8)).fields


def test_a_step_of_our_own_becomes_a_run_that_goes_on():
    step = started("g24", "socu", 12).steps[2]
    run = run_from(step)
    assert np.array_equal(run.x, step.data.x) and np.array_equal(run.ask().designs, step.designs)
    assert np.array_equal(Run.from_json(run.to_json()).ask().designs, step.designs)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": Y[:5]}, "one row for each of the 14"),
        ({"x": X[:, :1]}, r"x must have shape \(n, 2\)"),
        ({"bounds": [(1, 0), (0, 1)]}, "reversed"),
        ({"chosen": [1, 2, 3]}, "chosen must have shape"),
        ({"maximise": "yes"}, "true or false"),
        ({"constraints": Y > 0}, "not true or false"),
        ({"model": "gp"}, "model must be one of"),
        ({"model": regressor()}, "not fitted"),
        ({"model": LinearRegression().fit(X, Y)}, "LinearRegression gives no σ"),
        ({"model": lambda x: x[:, 0]}, "must return a pair"),
        ({"model": lambda x: (x[:, 0], -np.ones(len(x)))}, "sigma of at least 0"),
        ({"model": lambda x: (x[0], x[0])}, "for each design"),
        ({"criterion": 3}, "criterion must be one of"),
        ({"criterion": lambda x: 1.0}, "one value per design"),
        ({"criterion": lambda x: 1 / 0}, "ZeroDivisionError"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        examine(**{"x": X, "y": Y, "bounds": BOUNDS} | change)


def test_no_library_is_imported_until_it_is_used():
    code = "import sys, egoscope.core; print({'optuna', 'torch', 'sklearn', 'ax', 'skopt', 'smt'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
