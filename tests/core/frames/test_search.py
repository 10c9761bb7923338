"""The search that is drawn is the one that chose the design, and the measures of a whole run are right."""

import numpy as np
import pytest
from scipy.stats import norm

from egoscope.core import Integer, Problem, Real, Run, get_problem
from egoscope.core.explain.advice import advice_words
from egoscope.core.frames import View, progress
from egoscope.core.frames.search import search_of


def after(steps, problem="branin", algorithm="ego", **options):
    run = Run(get_problem(problem) if isinstance(problem, str) else problem, algorithm, **options)
    for _ in range(steps):
        run.step()
    return run


def mixed_problem():
    return Problem.over(
        {"n": Integer(0, 20), "x": Real(0, 1)}, lambda row: np.sin(row["n"] / 3) + (row["x"] - 0.3) ** 2
    )


@pytest.mark.parametrize(
    "problem, algorithm, options",
    [
        ("branin", "ego", {}),
        ("branin", "ego", {"search": "de"}),
        ("branin", "ego", {"search": "two-step-de"}),
        ("branin", "turbo", {}),
        ("g24", "socu", {}),
        (mixed_problem(), "ego", {}),
    ],
)
def test_the_highest_peak_that_the_search_found_is_the_design(problem, algorithm, options):
    run = after(3, problem, algorithm, **options)
    step = run.ask()
    search = search_of(step, run.problem, View())
    own = next(peak for peak in search.peaks if peak.found)
    assert own.unit == pytest.approx(run.problem.space.to_unit(step.designs[0]), abs=1e-5)


def test_each_pick_of_a_believed_batch_has_its_own_search():
    run = after(2, algorithm="kriging-believer")
    step = run.ask()
    summits = [search_of(step, run.problem, View(stage=k)).peaks[0].unit for k in range(3)]
    assert np.array(summits) == pytest.approx(run.problem.space.to_unit(step.designs), abs=1e-5)


def test_no_climb_ever_goes_down():
    run = after(4)
    step = run.ask()
    for path in search_of(step, run.problem, View()).paths:
        assert (np.diff(step.score(run.problem.space.from_unit(path.points))) > -1e-6).all()


def test_the_candidates_that_are_drawn_cover_the_box_late_in_a_run():
    run = after(12, "g24", "socu")
    points = search_of(run.ask(), run.problem, View()).candidates
    counts, _, _ = np.histogram2d(*points.T, bins=4, range=[(0, 1), (0, 1)])
    assert counts.min() >= 20


def test_a_method_without_a_criterion_has_no_search():
    run = after(2, algorithm="bfgs")
    assert search_of(run.ask(), run.problem, View()) is None


def measured(run):
    course = progress(run, run.ask()).course
    for index in course.missing():
        course.measure(index)
    return course.known()


def test_the_largest_ei_is_that_of_the_chosen_design():
    run = after(3)
    step = run.steps[2]
    (mean,), (sigma,) = step.objective.predict(step.designs)
    z = (step.data.f.min() - mean) / sigma
    assert np.exp(measured(run)[2].log_gain) == pytest.approx(sigma * (z * norm.cdf(z) + norm.pdf(z)))


def test_a_surprise_has_the_users_own_sign():
    problem = Problem.over({"x": Real(0, 1)}, lambda row: {"lift": np.sin(14 * row["x"])}, maximise="lift")
    run = after(2, problem, initial=4)
    step = run.steps[1]
    (lowered,), (sigma,) = step.objective.predict(step.designs)
    observed = np.sin(14 * step.designs[0, 0])
    assert measured(run)[1].surprises[0, 0] == pytest.approx((observed + lowered) / sigma, rel=1e-4)


def test_simple_egos_ends_of_the_front_are_pure_exploitation_and_exploration():
    places = measured(after(2, algorithm="simple-ego-explore"))[1].places
    assert places[1:3] == pytest.approx([0, 1], abs=0.02)


def test_convergence_is_the_best_feasible_value_and_no_dot_lies_under_it():
    run = after(15, "g24", "socu")
    shown = progress(run, run.ask())
    best = shown.lines[0][1]
    feasible = run.data.feasible
    assert np.array_equal(np.isfinite(shown.each), feasible)
    assert best[feasible] == pytest.approx(np.minimum.accumulate(run.data.f[feasible]))


def test_a_click_on_an_evaluation_goes_to_the_step_that_chose_it():
    run = after(4, algorithm="kriging-believer", initial=8)
    drawing = progress(run, run.ask()).drawing("")
    assert [drawing.step_at(x) for x in (3, 9.2, 11, 12, 40)] == [0, 1, 1, 2, 4]


def test_a_recommendation_names_what_its_margin_is():
    noisy = Problem.over({"x": Real(0, 1)}, lambda row: row["x"] ** 2 + 0.1 * np.sin(9e4 * row["x"]))
    run = after(2, noisy, initial=20, noise="fit")
    assert "(2σ)" in advice_words(run.ask(), noisy)
