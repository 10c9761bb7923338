"""What sets each method apart."""

import numpy as np
import pytest
from scipy import optimize
from scipy.spatial.distance import pdist
from scipy.stats import norm

from egoscope.core import Problem, Run, expected_improvement, get_problem, log_expected_improvement
from egoscope.core.methods.simple_ego import transfer
from tests.helpers import grid, started


def ei(step, x, f_min):
    return expected_improvement(*step.objective.predict(x), f_min)


def chances(step, x):
    return np.array([norm.cdf(-np.divide(*model.predict(x))) for model in step.constraints])


def assert_scores(step, x, expected):
    np.testing.assert_allclose(np.exp(step.score(x)), expected, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize(
    ("options", "formula"),
    [
        ({"criterion": "pi", "epsilon": 2}, lambda m, s, f: norm.logcdf((f - 2 - m) / s)),
        ({"criterion": "wei", "w": 1}, lambda m, s, f: (f - m) * norm.cdf((f - m) / s)),
        ({"criterion": "gei", "g": 0}, lambda m, s, f: norm.logcdf((f - m) / s)),
        ({"criterion": "wb2"}, lambda m, s, f: expected_improvement(m, s, f) - m),
        ({"criterion": "lcb", "kappa": 3}, lambda m, s, f: 3 * s - m),
        ({"criterion": "mean"}, lambda m, s, f: -m),
        ({"criterion": "sigma"}, lambda m, s, f: s),
    ],
)
def test_ego_maximises_the_chosen_criterion(options, formula):
    run = started("forrester", "ego", 5, 5, **options)
    step, x = run.ask(), grid(run.problem, 20)
    expected = formula(*step.objective.predict(x), run.f.min())
    np.testing.assert_allclose(step.score(x), expected, rtol=1e-6, atol=1e-9)
    assert step.score(step.designs)[0] >= expected.max() - 0.01


def test_forrester_and_egocons_part_when_the_lowest_design_is_infeasible():
    habib, forrester = (started("newbranin-5", name, 30, 30) for name in ("egocons", "forrester"))
    assert habib.f.min() < habib.best.f
    x = grid(habib.problem, 30)
    for step, f_min in ((habib.ask(), habib.best.f), (forrester.ask(), habib.f.min())):
        assert_scores(step, x, ei(step, x, f_min) * chances(step, x).prod(axis=0))
    assert not np.allclose(habib.ask().designs, forrester.ask().designs)


def test_with_nothing_feasible_only_schonlau_still_uses_ei():
    runs = {name: started("g06", name) for name in ("egocons", "socu", "schonlau")}
    assert runs["socu"].best is None
    steps = {name: run.ask() for name, run in runs.items()}
    x = np.vstack([step.designs for step in steps.values()])
    each, nearest = chances(steps["socu"], x), runs["socu"].g.max(axis=1).argmin()
    assert_scores(steps["egocons"], x, each.prod(axis=0))
    assert_scores(steps["socu"], x, np.minimum(2 * each, 1).prod(axis=0))
    assert_scores(steps["schonlau"], x, ei(steps["schonlau"], x, runs["socu"].f[nearest]) * each.prod(axis=0))


def test_plugin_control_raises_f_min_and_keeps_the_peak_feasible():
    run = started("ramp-1d", "socu", 6, 4, noise=0.01)
    step, plain, x = run.ask(), run.copy().branch(None, "socu-no-pc").ask(), grid(run.problem, 20)
    weight = np.minimum(2 * chances(step, x), 1)[0]
    assert_scores(step, x, ei(step, x, run.best.f + step.reference.b_crit) * weight)
    assert_scores(plain, x, ei(plain, x, run.best.f) * weight)
    assert step.constraints[0].predict(step.designs)[0][0] < 1e-3 < step.constraints[0].predict(plain.designs)[0][0]


@pytest.mark.parametrize("algorithm", ["mean-penalty", "ei-penalty"])
def test_a_penalty_takes_the_best_design_that_the_means_allow(algorithm):
    run = started("branin-product", algorithm)
    step = run.ask()
    x = np.vstack([step.designs, grid(run.problem)])
    worth = -step.objective.predict(x)[0] if algorithm == "mean-penalty" else ei(step, x, run.best.f)
    allowed = step.constraints[0].predict(x)[0] <= 1e-9
    assert allowed[0] and worth[0] >= worth[allowed].max() - 1e-3
    assert step.score(x[1:])[~allowed[1:]].max() < step.score(x[1:])[allowed[1:]].min()


@pytest.mark.parametrize("variant", ["exploit", "explore", "unwise"])
def test_simple_ego_holds_the_landmarks_and_stays_on_the_front(variant):
    run = started("branin", f"simple-ego-{variant}", 12, 12, batch=10)
    step, x = run.ask(), grid(run.problem)
    (mean, sigma), (all_means, all_sigmas) = step.objective.predict(step.designs), step.objective.predict(x)
    assert step.roles[:3] == ("max EI", "min mean", "max sigma")
    assert ei(step, step.designs, run.best.f)[0] >= 0.99 * ei(step, x, run.best.f).max()
    assert mean[1] <= all_means.min() + 1e-6 and sigma[2] >= all_sigmas.max() - 1e-6
    for m, s in zip(mean, sigma, strict=True):  # max EI among them
        assert not ((all_means < m - 3e-3 * np.ptp(mean)) & (all_sigmas > s + 3e-3 * np.ptp(sigma))).any()


def test_simple_ego_variants_lean_their_own_way():
    steps = [started("branin", f"simple-ego-{v}", 12, 12, batch=10).ask() for v in ("exploit", "explore", "unwise")]
    exploit, explore, unwise = (np.median(step.objective.predict(step.designs[3:])[1]) for step in steps)
    assert exploit < explore < unwise
    np.testing.assert_allclose(transfer(np.array([0, 0.15, 1]), 60, 0.5, False), [0.5, 0.5 + 0.5 / np.log10(61), 1])


def test_simple_ego_heaps_no_picks_at_the_end_of_a_gap_in_the_front():
    step = started("branin", "simple-ego-explore", 10, 10, batch=8).ask()
    spans = np.ptp(step.front.values, axis=0)
    assert np.linalg.norm(np.diff(step.front.values, axis=0) / spans, axis=1).max() > 0.5, "the front has no gap"
    placed = np.column_stack(step.objective.predict(step.designs[3:])) / spans
    assert pdist(placed).min() > 0.05


def test_ego_mo_takes_both_ends_of_the_term_front_and_keeps_its_distance():
    run = started("branin", "ego-mo", 12, 12, batch=5, threshold=0.0)
    step = run.ask()
    assert step.roles == ("max T1", "max T2", "cluster", "cluster", "cluster")
    np.testing.assert_allclose(step.designs[:2], step.ei_front.x[[0, -1]], atol=1e-3)
    wary = run.copy().branch(threshold=0.1).ask()
    assert np.linalg.norm((wary.designs[:, None] - run.x) / 15, axis=2).min() >= 0.1
    assert run.branch(with_max_ei=True).ask().roles[0] == "max EI"


def test_the_believer_keeps_the_mean_and_collapses_sigma():
    run = started("branin", "kriging-believer")
    step, x = run.ask(), grid(run.problem, 10)
    first, later = step.objective, step.stage(1).objective
    np.testing.assert_allclose(step.designs[0], run.branch(None, "ego").ask().designs[0], atol=0.05)
    np.testing.assert_allclose(later.predict(x)[0], first.predict(x)[0], atol=1e-4)
    assert later.predict(step.designs[:1])[1] < 1e-3 * first.predict(step.designs[:1])[1]


def test_the_ei_pf_batch_is_a_front_with_the_product_on_it():
    run = started("gomez3", "ei-pf-pareto", 15, 15, batch=6)
    step = run.ask()
    x = np.vstack([step.designs, grid(run.problem)])
    gain, chance = ei(step, x, step.reference.value), chances(step, x)[0]
    assert gain[0] * chance[0] >= 0.99 * (gain * chance).max()
    assert not any(((gain > gain[i] + 0.01 * gain.max()) & (chance > chance[i] + 0.01)).any() for i in range(6))


def test_kriging_grad_models_the_largest_violation_and_descends_the_mean():
    run = started("g24", "kriging-grad", 15, 15)
    step = run.ask()
    (violation,) = step.constraints
    np.testing.assert_allclose(violation.y, run.g.max(axis=1))
    end = step.designs[1:]
    assert step.roles[1] == "gradient search"
    assert step.objective.predict(end)[0] < run.best.f and violation.predict(end)[0] < 1e-5


def test_a_criterion_of_ones_own_is_maximised_like_ei():
    def own(m, s, f_min):
        return expected_improvement(m, s, f_min)

    expected = started("forrester", "ego", 5, 5).ask().designs
    for criterion in ("(f_min - m)*Φ(z) + s*φ(z)", own):
        np.testing.assert_allclose(
            started("forrester", "custom", 5, 5, criterion=criterion).ask().designs, expected, atol=2e-3
        )
    with pytest.raises(ValueError, match="Unknown name 'q'"):
        started("forrester", "custom", criterion="m + q")


def test_auto_explores_refines_and_then_leaves_the_basin():
    phases = [step.phase for step in started("forrester", "auto", 30, 5).steps[1:]]
    assert {"search by EI", "refine"} <= set(phases[:4])
    assert {"look for a better basin", "fill gaps"} & set(phases[-5:])


@pytest.mark.parametrize("algorithm", ["bfgs", "cg", "slsqp", "direct", "annealing", "random", "rsa", "sacobra"])
def test_a_baseline_counts_every_call_and_has_no_sigma(algorithm):
    calls = []
    problem = Problem(lambda x: calls.append(x) or float(np.square(x - 0.3).sum()), [(-1, 1)] * 2)
    run = Run(problem, algorithm, initial=6).until(80)
    np.testing.assert_array_equal(calls, run.x)
    assert run.ask().objective is None and run.settings.algorithm.without_sigma
    assert run.best.f < (0.2 if algorithm == "random" else 1e-3)


def test_direct_makes_the_calls_that_scipy_makes():
    problem, calls = get_problem("branin"), []
    optimize.direct(lambda x: calls.append(x.copy()) or problem.f(x), problem.bounds.tolist(), maxfun=30)
    np.testing.assert_allclose(Run(problem, "direct", initial=1).until(14).x[1:], calls[:13])


def test_sacobra_keeps_its_cycle_of_distances():
    run = started("g24", "sacobra", 16)
    unit = 2 * run.problem.space.to_unit(run.x)
    for row in (10, 15):  # where ρ is 0.3
        assert np.linalg.norm(unit[:row] - unit[row], axis=1).min() >= 0.3 - 1e-3


def test_ei_penalty_finds_the_largest_allowed_ei_where_it_underflows():
    step = started("forrester-constrained", "ei-penalty", f_min=-1e4).ask()

    def allowed_log_ei(x):
        at = step.belief(x)
        return np.where((at.constraints[0] <= 0).all(axis=0), log_expected_improvement(at.m, at.s, -1e4), -np.inf)

    best = allowed_log_ei(np.linspace(0, 1, 5000)).max()
    assert step.score(step.designs)[0] == 0 and allowed_log_ei(step.designs)[0] >= 1.001 * best


def test_socus_cut_resolves_its_peak_also_from_a_face_of_the_box():
    steps = Run(get_problem("branin-product"), "socu", initial=10).until(18).steps[1:]
    curves = [step.picture.layers[0] for step in steps if step.picture.title.startswith("b_crit")]
    assert curves and all((curve.points[:, 1] > 0.05).sum() > 10 for curve in curves)


def test_socus_cut_starts_from_a_best_design_that_rounding_put_outside():
    run = Run(Problem.from_formulas("y - x", [(0, 1), (0, 1)], ["y >= 0.2"]), "socu", initial=8).until(8)
    run.tell([[1 + 5e-7, 0.2]], [-0.8 - 5e-7], [[0.0]])
    curve = run.ask().picture.layers[0]
    assert curve.label == "with b_crit" and len(curve.points[:, 1]) > 100 and curve.points[:, 1].max() == 1
