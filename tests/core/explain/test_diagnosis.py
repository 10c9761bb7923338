"""The diagnosis of another optimiser's step."""

import numpy as np
import pytest

from egoscope.core import Choice, Integer, Kriging, Real, examine, expected_improvement, health_checks
from egoscope.core.space import Space
from tests.faults import PLANTED, SIX, Case, raised

RNG = np.random.default_rng(0)
X = RNG.random((16, 2))
Y = np.square(X - [0.4, 0.6]).sum(axis=1) + 0.1 * np.sin(5 * X[:, 0])
SQUARE = [(0, 1), (0, 1)]
MODEL = Kriging.fit(X, Y, "matern52", bounds=SQUARE)
MIXED = {
    "heat": Real(100, 900),
    "rate": Real(1e-4, 1, log=True),
    "coats": Integer(1, 9),
    "base": Choice(["oil", "wax"]),
}
SPACE = Space.declare(MIXED)


def gain(model, best, sign=1):
    return lambda x: expected_improvement(sign * model(x)[0], model(x)[1], best)


@pytest.mark.parametrize("name", SIX)
@pytest.mark.slow
def test_a_planted_fault_is_found_nine_times_in_ten_with_its_evidence(name):
    found = [one for seed in range(20) for one in health_checks(PLANTED[name](seed)) if one.name == name]
    assert len(found) >= 18
    assert all(len(one.evidence.layers[0].points) > 1 and one.remedy for one in found)


@pytest.mark.slow
def test_at_most_five_sound_steps_in_a_hundred_raise_an_alarm():
    alarms = 0
    for seed in range(100):
        case = Case.drawn(seed, noisy=seed % 3 == 0)
        alarms += bool(raised(case.examined(model := case.fit(), case.criterion(model))) & {*SIX})
    assert alarms <= 5


@pytest.mark.parametrize("criterion", [lambda x: MODEL.predict(x)[1], lambda x: -MODEL.predict(x)[0]])
def test_pure_exploring_and_pure_exploiting_are_sound(criterion):
    assert raised(examine(X, Y, SQUARE, model=MODEL.predict, criterion=criterion)) == set()


@pytest.mark.parametrize("value", [0.0, 7.5, -np.inf, np.nan])
def test_any_one_value_is_flat(value):
    for chosen in (None, [0.5, 0.5]):
        assert raised(examine(X, Y, SQUARE, criterion=lambda x: np.full(len(x), value), chosen=chosen)) == {"flat"}


def test_the_direction_is_judged_without_their_model_too():
    assert "direction" in raised(examine(X, Y, SQUARE, criterion=gain(MODEL.predict, -Y.max(), -1)))
    assert "direction" in raised(examine(X, Y, SQUARE, criterion=gain(MODEL.predict, Y.min()), maximise=True))
    assert raised(examine(X, Y, SQUARE, criterion=gain(MODEL.predict, Y.min()))) == set()


def test_a_constraint_that_opposes_the_objective_is_no_wrong_direction():
    from scipy.special import ndtr

    g = 0.6 - X.sum(axis=1) / 2
    f, limit = (Kriging.fit(X, y + 0.05 * np.sin(9 * X[:, 0]), bounds=SQUARE).predict for y in (X.sum(axis=1), g))

    def criterion(x):
        return gain(f, 1.5)(x) * ndtr(-limit(x)[0] / limit(x)[1])

    assert "direction" not in raised(examine(X, f(X)[0], SQUARE, model=[f, limit], criterion=criterion, constraints=g))


def test_egoscopes_criterion_is_not_held_against_their_choice():
    assert raised(examine(X, Y, SQUARE, model=MODEL.predict, chosen=X[Y.argmax()] + 1e-3)) == set()


@pytest.mark.parametrize("seen", [-Y, (Y - Y.mean()) / Y.std()])
def test_a_model_in_other_units_is_called_that_and_not_noise(seen):
    model = Kriging.fit(X, seen, bounds=SQUARE).predict
    assert raised(examine(X, Y, SQUARE, model=model, chosen=[0.4, 0.6])) == {"mismatch"}


def test_an_optimum_on_a_wall_and_a_grid_are_no_boundary_fault():
    x = np.vstack([X[:5], np.column_stack([np.zeros(15), np.linspace(0, 1, 15)])])
    assert raised(examine(x, x[:, 0] + np.square(x[:, 1] - 0.5), SQUARE)) == set()
    grid = np.indices((4, 4)).reshape(2, -1).T / 3
    assert raised(examine(grid, np.square(grid - 0.4).sum(axis=1), SQUARE)) == set()


def mixed(unit, k):
    x = SPACE.from_unit(unit)
    unit = SPACE.to_unit(x)
    y = [np.square(unit[:, :3] - centre).sum(axis=1) + 0.1 * unit[:, 3] for centre in (0.45, 0.55)]
    return x, np.column_stack(y[:k])


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("name", [*SIX, "nothing"])
def test_mixed_spaces_and_several_objectives(name, k):
    unit = np.random.default_rng(k).random((30, 4))
    unit[10:, 0] = np.rint(unit[10:, 0]) if name == "boundary" else unit[10:, 0]
    x, y = mixed(unit, k)
    faults = {"no-signal": {"theta": 5e3}, "oversmoothed": {"theta": 1.0, "noise": 1.0, "largest_variance": 1.0}}
    models = [Kriging.fit(x, y[:, j], bounds=SPACE, **faults.get(name, {}) if j == k - 1 else {}) for j in range(k)]
    signs = [1] * (k - 1) + [-1 if name == "direction" else 1]

    def criterion(at):
        bounds = [2 * m.predict(at)[1] - sign * m.predict(at)[0] for m, sign in zip(models, signs, strict=True)]
        return sum(bounds) * (name != "flat")

    chosen = {"heat": 900, "rate": 1e-4, "coats": 1, "base": "wax"} if name == "missed-peak" else None
    step = examine(x, y, MIXED, model=[model.predict for model in models], criterion=criterion, chosen=chosen)
    found = {one.name: one for one in health_checks(step) if one.name in SIX}
    assert name in found if name in SIX else not found
    if name in ("missed-peak", "boundary", "no-signal"):
        assert "heat" in found[name].cause
    if k == 2 and name in ("no-signal", "oversmoothed", "direction"):
        assert "y2" in found[name].title + found[name].cause and "y1" not in found[name].title + found[name].cause
