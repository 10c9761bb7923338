"""Models of scikit-learn and SMT that hold more than designs and results."""

import numpy as np
import pytest
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import BaggingRegressor, ExtraTreesRegressor, RandomForestRegressor
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from smt.surrogate_models import GEKPLS, KPLS, KRG

from egoscope.core import Problem, Run, examine, get_problem, health_checks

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


UNFIT = {
    "a kernel for other variables": lambda: GaussianProcessRegressor(RBF([1.0, 1.0, 1.0])),
    "a noise for each old result": lambda: process(alpha=np.full(4, 1e-6)),
    "a wrong parameter": lambda: RandomForestRegressor(0),
    "more folds than designs": lambda: GridSearchCV(process(), {"alpha": [1e-6, 1e-2]}, cv=8),
    "the logarithm of a constraint": lambda: TransformedTargetRegressor(process(), func=np.log, inverse_func=np.exp),
    "more components than variables": lambda: KPLS(n_comp=3),
    "a θ for other variables": lambda: KRG(theta0=[1.0, 1.0, 1.0]),
}


@pytest.mark.parametrize("case", UNFIT)
def test_a_model_that_would_fail_at_its_first_fit_is_refused_when_the_run_is_built(case):
    with pytest.raises(ValueError, match="cannot be refitted"):
        Run(get_problem("g24"), "socu", initial=6, model=UNFIT[case]())


def test_such_a_model_is_refused_for_a_branch_too():
    with pytest.raises(ValueError, match="cannot be refitted"):
        Run(get_problem("g24"), "socu").branch(model=RandomForestRegressor(0))


@pytest.mark.parametrize("case", ["more folds than designs", "the logarithm of a constraint"])
def test_the_same_model_runs_where_it_can_be_fitted(case):
    assert len(Run(get_problem("branin"), "ego", initial=16, model=UNFIT[case]()).until(17).x) == 17


SHAPES = {  # of SMT's correlations, by the distance along one variable in length scales
    "squar_exp": lambda r: np.exp(-(r**2)),
    "pow_exp": lambda r: np.exp(-(r**1.9)),
    "abs_exp": lambda r: np.exp(-r),
    "matern32": lambda r: (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r),
    "matern52": lambda r: (1 + 5**0.5 * r + 5 * r**2 / 3) * np.exp(-(5**0.5) * r),
}
BOX = np.array([(0, 40), (-1, 1)])


def smt_setup(model, unit, y):
    x = BOX[:, 0] + unit * np.ptp(BOX, axis=1)
    model.set_training_values(x, y)
    model.train()
    return examine(x, y, BOX, model=model).author.setup.models[0]


@pytest.mark.parametrize("kernel", SHAPES)
def test_the_length_scales_read_from_smt_give_its_predictions_again(kernel):
    unit, at = np.split(np.random.default_rng(0).random((13, 2)), [10])
    y = np.sin(5 * unit[:, 0]) + unit[:, 1]
    model = KRG(corr=kernel, hyper_opt="NoOp", theta0=[0.7, 0.3], print_global=False)
    lengths = np.array(smt_setup(model, unit, y).length_scales)

    def correlations(a, b):
        return SHAPES[kernel](np.abs(a[:, None] - b) / lengths).prod(axis=2)

    inverse = np.linalg.inv(correlations(unit, unit))
    mean = inverse.sum(axis=0) @ y / inverse.sum()
    expected = mean + correlations(at, unit) @ inverse @ (y - mean)
    np.testing.assert_allclose(model.predict_values(BOX[:, 0] + at * np.ptp(BOX, axis=1))[:, 0], expected, atol=1e-6)


def test_the_noise_read_from_smt_is_in_the_units_of_the_results():
    rng = np.random.default_rng(0)
    unit = rng.random((60, 2))
    y = 100 * np.sin(3 * unit[:, 0]) + 50 * unit[:, 1] + rng.normal(0, 5, 60)
    setup = smt_setup(KRG(eval_noise=True, n_start=1, print_global=False), unit, y)
    assert np.sqrt(setup.noise) == pytest.approx(5, rel=0.3)


def test_an_smt_model_whose_parameters_were_not_fitted_is_known_as_one():
    unit = np.random.default_rng(0).random((10, 2))
    assert not smt_setup(KRG(hyper_opt="NoOp", print_global=False), unit, unit.sum(axis=1)).is_fitted
