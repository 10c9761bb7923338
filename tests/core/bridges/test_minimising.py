"""SciPy's conventions, checked against SciPy."""

import numpy as np
import pytest
from scipy import optimize

from egoscope.core import minimize

pytestmark = pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
SQUARE = [(-2, 2), (-2, 2)]


def bowl(x, centre=1.0):
    return np.square(x - centre).sum()


@pytest.mark.parametrize(
    "constraints",
    [
        (),
        {"type": "ineq", "fun": lambda x, most: [most - x[0], 0.8 - x[1]], "args": (0.5,)},
        [{"type": "eq", "fun": lambda x: x[0] + 2 * x[1]}],
        optimize.NonlinearConstraint(lambda x: x @ x, 0.1, 1),
        optimize.LinearConstraint([[1, 1], [1, -1]], [-np.inf, 0.3], [1, 0.3]),
    ],
)
def test_it_ends_where_slsqp_does(constraints):
    stated = {"bounds": optimize.Bounds([-2, -2], [2, 2]), "args": (0.9,), "constraints": constraints}
    ours, theirs = minimize(bowl, **stated, max_evaluations=25), optimize.minimize(bowl, [0.5, 0], **stated)
    assert isinstance(ours, optimize.OptimizeResult) and ours.success and ours.status == 0 and ours.nfev == 25
    assert ours.fun == bowl(ours.x, 0.9) == pytest.approx(theirs.fun, abs=5e-3) and ours.maxcv <= 1e-4


def test_the_budget_the_start_fixed_and_whole_variables():
    calls = []
    settings = {"x0": [0, 3, 0], "integrality": [True, False, False], "max_evaluations": 14}
    result = minimize(lambda x: calls.append(x) or bowl(x, 1.2), [(-3.5, 3.5), (3, 3), (-2, 2)], **settings)
    assert len(calls) == result.nfev == 14 and calls[0].tolist() == [0, 3, 0] and result.x[:2].tolist() == [1, 3]


def test_the_seed_decides_and_a_method_can_be_named():
    a, b, c = (minimize(bowl, SQUARE, max_evaluations=11, seed=s, method="ego").run.x for s in (1, 1, 2))
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_callbacks_of_both_kinds_can_end_it():
    def enough(intermediate_result):
        if intermediate_result.nfev == 4:
            raise StopIteration

    assert (result := minimize(bowl, SQUARE, callback=enough)).nfev == 4 and not result.success
    assert minimize(bowl, SQUARE, callback=lambda x: x.shape == (2,)).nfev == 1


def test_no_success_without_a_feasible_result_and_an_exception_loses_nothing():
    impossible = minimize(bowl, SQUARE, constraints={"type": "ineq", "fun": lambda x: -1 - x @ x}, max_evaluations=8)
    assert not impossible.success and impossible.maxcv >= 1
    assert minimize(lambda x: np.nan, SQUARE, max_evaluations=3).message == "Every evaluation failed."
    values = [1.0, 2.0]
    with pytest.raises(IndexError) as raised:
        minimize(lambda x: values.pop(), SQUARE)
    assert raised.value.run.f.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": [(0, None)]}, "finite"),
        ({"fun": lambda x: x}, "one number"),
        ({"constraints": bowl}, "g\\(x\\) >= 0 is feasible"),
        ({"constraints": optimize.LinearConstraint([1, 1, 1], 0, 1)}, "3 columns"),
        ({"x0": [5, 5]}, "outside the bounds"),
        ({"max_evaluations": 0}, "max_evaluations"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        minimize(**{"fun": bowl, "bounds": SQUARE} | change)
