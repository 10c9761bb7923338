"""A registered model has the capabilities that its kind declares."""

import numpy as np
import pytest

from egoscope.core import Choice, Kriging, Problem, Real, Run, get_problem
from egoscope.core.surrogate import ModelKind

BRANIN = get_problem("branin")
X = BRANIN.space.from_unit(np.random.default_rng(0).random((12, 2)))
Y = 100 + X[:, 0] ** 2 + 10 * np.sin(X[:, 1])
UNIT = np.random.default_rng(1).random((5, 2))
THEIRS = ModelKind("theirs", "their model", lambda points, y, rng: Kriging.fit(points, y), makes=Kriging)


@pytest.mark.parametrize(
    "read",
    [
        lambda model: model.modelled(UNIT),
        lambda model: model.covariance(UNIT, UNIT[:2]),
        lambda model: model.leave_one_out(),
        lambda model: model.log_likelihood,
        lambda model: model.with_theta([9, 4]).modelled(UNIT),
        lambda model: model.believing(X[:1] + 0.5).modelled(UNIT),
    ],
)
def test_it_answers_in_the_users_units(read):
    model = THEIRS(X, Y, BRANIN.space)
    direct = Kriging.fit(X, Y, bounds=BRANIN.space, theta=model.theta)
    np.testing.assert_allclose(read(model), read(direct), rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("algorithm", ["thompson", "turbo", "auto"])
def test_methods_that_need_its_capabilities_run_with_a_choice(algorithm):
    variables = {"kind": Choice(["a", "b", "c"]), "x": Real(0, 2)}
    problem = Problem.over(variables, lambda row: (row["x"] - 1) ** 2 + (row["kind"] == "b"))
    run = Run(problem, algorithm, model=THEIRS, initial=8).until(evaluations=10)
    assert run.ask().situation.fitted.objective.title == "their model"


def test_a_fit_that_returns_another_class_is_refused():
    broken = ModelKind("broken", "model", lambda points, y, rng: np.sin, makes=Kriging)
    with pytest.raises((TypeError, ValueError), match="a Kriging"):
        broken(X, Y, BRANIN.space)
