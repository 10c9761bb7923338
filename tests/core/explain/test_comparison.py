"""The causes that are found by reading another optimiser's criterion, and by comparing it with a sound one."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import norm, qmc
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

from egoscope.core import Recorder, Run, examine, health_checks
from egoscope.core.frames.course import measures_of

BOX = [(0, 1), (0, 1)]
X = qmc.LatinHypercube(2, rng=0).random(18)
Y = np.square(X - [0.8, 0.7]).sum(axis=1) + 0.1 * np.sin(5 * X[:, 0])
G = X.sum(axis=1) - 1
BEST = Y[G <= 0].min()


def fit(y, x=X):
    return GaussianProcessRegressor(Matern(0.7, nu=2.5), alpha=1e-8, normalize_y=True, optimizer=None).fit(x, y)


@cache
def models():
    return [fit(Y), fit(G)]


def chance(x):
    mean, sigma = models()[1].predict(x, return_std=True)
    return norm.cdf(-mean / sigma)


def ei(reference, heeding=True):
    def value(x):
        mean, sigma = models()[0].predict(x, return_std=True)
        z = (reference - mean) / sigma
        return sigma * (z * norm.cdf(z) + norm.pdf(z)) * (chance(x) if heeding else 1)

    return value


def examined(criterion, **arguments):
    return examine(X, Y, BOX, model=models(), criterion=criterion, constraints=G, **arguments)


def names(step):
    return [finding.name for finding in health_checks(step)]


def test_a_sound_constrained_ei_has_no_finding():
    assert names(examined(ei(BEST))) == []


@pytest.mark.parametrize("reference", [Y.min(), Y.max()], ids=["infeasible", "worst"])
def test_a_wrong_reference_is_inferred_and_named(reference):
    step = examined(ei(reference))
    assert step.author.setup.criterion.reference == pytest.approx(reference, abs=1e-6)
    assert names(step)[0] == "reference"


def test_the_reference_of_a_maximising_loop_is_in_its_own_sign():
    step = examine(X, -Y, BOX, model=fit(-Y), criterion=ei(Y.min(), heeding=False), maximise=True)
    assert step.author.setup.criterion.reference == pytest.approx(-Y.min(), abs=1e-6)


def test_a_given_reference_is_checked_without_a_criterion():
    assert names(examine(X, Y, BOX, reference=Y.max())) == ["reference"]


@pytest.mark.parametrize("reference", [np.nan, [1.0, 2.0], "best"])
def test_a_reference_must_be_one_number(reference):
    with pytest.raises(ValueError, match="reference"):
        examine(X, Y, BOX, reference=reference)


def test_an_ei_that_leaves_out_the_constraint_is_named_and_no_sign_is_blamed():
    found = names(examined(ei(Y.min(), heeding=False)))
    assert found[0] == "constraint-ignored"
    assert "constraint-sign" not in found


def test_a_bound_that_leaves_out_the_constraint_is_known_by_its_preferences():
    def bound(x):
        mean, sigma = models()[0].predict(x, return_std=True)
        return 2 * sigma - mean

    assert names(examined(bound))[0] == "constraint-ignored"


def test_a_fault_without_a_name_is_shown():
    def with_a_stray_peak(x):
        return ei(Y.min(), heeding=False)(x) + np.exp(-np.square(x - [0.2, 0.3]).sum(axis=1) / 0.005)

    step = examine(X, Y, BOX, model=models()[0], criterion=with_a_stray_peak)
    assert health_checks(step)[0].evidence is not None
    assert names(step) == ["disagreement"]


def test_results_on_the_wrong_designs_are_named_and_marked():
    order = np.r_[:15, 16, 17, 15]
    finding = health_checks(examine(X, Y[order], BOX, constraints=G[order], chosen=X[:3] / 2))[0]
    assert finding.name == "misaligned"
    assert np.array_equal(finding.marks, X[15:])


def test_results_that_are_pure_noise_are_seldom_called_misaligned():
    rng = np.random.default_rng(0)
    steps = [examine(X, rng.normal(size=len(X)), BOX, chosen=X[:3] / 2) for _ in range(10)]
    assert sum("misaligned" in names(step) for step in steps) <= 1


def test_each_member_that_is_wasted_costs_its_share_of_the_batch():
    peak = examined(ei(BEST)).designs[0]
    findings = health_checks(examined(ei(BEST), chosen=[peak, peak, peak, [0.99, 0.99]]))
    assert [(finding.name, finding.cost) for finding in findings] == [("twins", 0.5), ("weak-member", 0.25)]


def test_length_scales_are_shares_of_the_range_whatever_the_units():
    gp = GaussianProcessRegressor(Matern([3.0, 50.0]), alpha=0.01, normalize_y=True, optimizer=None)
    step = examine(X * [10, 100], Y, [(0, 10), (0, 100)], model=gp.fit(X * [10, 100], Y))
    assert measures_of(step).length_scales == pytest.approx([0.3, 0.5])
    assert measures_of(step).noise == pytest.approx(0.1 * Y.std())


def test_a_scaler_that_is_there_is_not_offered():
    gp = GaussianProcessRegressor(Matern(1e-3), normalize_y=True, optimizer=None)
    finding = health_checks(examine(X, Y, BOX, model=make_pipeline(MinMaxScaler(), gp).fit(X, Y)))[0]
    assert finding.name == "no-signal"
    assert "MinMaxScaler" not in finding.remedy


def test_a_recording_keeps_what_was_read(tmp_path):
    with Recorder(tmp_path / "loop.json", BOX) as log:
        step = log.step(X, Y, model=models(), criterion=ei(Y.max()), constraints=G, chosen=[0.5, 0.45])
    kept = Run.load(tmp_path / "loop.json").steps[-1]
    assert kept.author.setup == step.author.setup
    assert kept.author.setup.criterion.reference == pytest.approx(Y.max())


@pytest.mark.parametrize("below", [1, 2, 4, 8])
@pytest.mark.filterwarnings("error")
def test_a_criterion_that_all_but_underflows_is_not_blamed_on_its_constraint(below):
    found = names(examined(ei(Y.min() - below * Y.std())))
    assert not {"constraint-sign", "constraint-ignored"} & set(found)
