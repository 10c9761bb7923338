"""Models of scikit-learn and SMT that hold more than designs and results."""

import numpy as np
import pytest
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import BaggingRegressor, ExtraTreesRegressor, RandomForestRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from smt.surrogate_models import GEKPLS

from egoscope.core import Problem, Run, examine, health_checks

X = np.linspace(0, 1, 9)[:, None]
Y = 50 + 20 * np.sin(6 * X[:, 0])
AT = np.array([[0.07], [0.44], [0.93]])


def process(**settings):
    return GaussianProcessRegressor(RBF(0.1), optimizer=None, **settings)


def test_a_run_refits_a_process_whose_results_are_standardised_outside_it():
    wrapped = TransformedTargetRegressor(make_pipeline(MinMaxScaler(), process()), transformer=StandardScaler())
    run = Run(Problem.external([(0, 1)]), "ego", initial=0, model=wrapped)
    run.tell(X, Y)
    expected = process(normalize_y=True).fit(X, Y).predict(AT, return_std=True)
    np.testing.assert_allclose(run.ask().objective.predict(AT), expected)


def test_a_process_of_logarithms_is_shown_by_its_median_and_its_central_interval():
    wrapped = TransformedTargetRegressor(process(normalize_y=True), func=np.log, inverse_func=np.exp).fit(X, Y)
    _, sigma = wrapped.regressor_.predict(AT, return_std=True)
    median = wrapped.predict(AT)
    step = examine(X, Y, [(0, 1)], model=wrapped)
    np.testing.assert_allclose(step.objective.predict(AT), [median, median * np.sinh(sigma)])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [RandomForestRegressor, ExtraTreesRegressor, BaggingRegressor])
@pytest.mark.parametrize("missed", [0, 2])
def test_a_weighted_forest_is_stale_only_if_it_has_missed_results(kind, missed):
    seen = len(X) - missed
    forest = kind(n_estimators=5, random_state=0).fit(X[:seen], Y[:seen], sample_weight=np.linspace(0.2, 1, seen))
    findings = health_checks(examine(X, Y, [(0, 1)], model=forest))
    assert ("stale" in [finding.name for finding in findings]) == bool(missed)


def test_a_model_of_gradients_is_refused_when_the_run_is_built():
    with pytest.raises(ValueError, match=r"GEKPLS cannot be refitted.*gradients"):
        Run(Problem.external([(0, 1)] * 3), "ego", model=GEKPLS())
