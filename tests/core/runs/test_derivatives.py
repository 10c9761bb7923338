"""Derivatives among a run's results: every way in, and what becomes of wrong ones."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from egoscope.core import Problem, Real, Run, get_problem, minimize

WING = {"span": Real(8, 14), "chord": Real(0.1, 10, log=True), "mach": 0.7}
ROW = {"span": 10.0, "chord": 2.0}


def wing(row):
    """Smooth made-up outcomes, with their derivatives."""
    span = row["span"]
    chord = row["chord"]
    return {
        "drag": (span - 11) ** 2 + np.log(chord) ** 2,
        "d(drag)/d(span)": 2 * (span - 11),
        "d(drag)/d(chord)": 2 * np.log(chord) / chord,
        "lift": span + np.log(chord),
        "d(lift)/d(span)": 1.0,
        "d(lift)/d(chord)": 1 / chord,
    }


def recorded(result):
    run = Run(Problem.over(WING, minimise="drag"))
    run.record(ROW, result)
    return run


def wing_run(change=dict, designs=12, algorithm="auto", **purposes):
    """A run that has been told so many results, each after `change`."""
    problem = Problem.over(WING, **(purposes or {"minimise": "drag"}))
    run = Run(problem, algorithm, initial=designs)
    for row in run.suggest():
        run.record(row, change(wing(row)))
    return run


def slopes_of_mean(run, name, row):
    slopes = []
    for variable in ("span", "chord"):
        step = 1e-4 * row[variable]
        means, _ = run.predict([row | {variable: row[variable] + side * step} for side in (-1, 1)])[name]
        slopes.append((means[1] - means[0]) / (2 * step))
    return slopes


@pytest.mark.parametrize("name", ["d(drag)/d(span)", "ddrag/dspan", "ddrag_dspan", "∂drag / ∂span", "dDrag/dSpan"])
def test_a_derivative_is_known_by_any_usual_name(name):
    assert recorded({"drag": 0.021, name: -0.004}).results[0].gradients == {"drag": {"span": -0.004}}


@pytest.mark.parametrize("value", [None, np.nan, np.inf, "", "diverged"])
def test_a_derivative_without_a_number_is_missing_and_no_failure(value):
    row = recorded({"drag": 0.021, "d(drag)/d(span)": value}).results[0]
    assert (row.state, row.gradients) == ("done", {})


@pytest.mark.parametrize("name", ["d(drag)/d(mach)", "d(moment)/d(span)", "d(drag)/d(twist)", "depth"])
def test_a_derivative_of_no_use_is_only_noted(name):
    assert recorded({"drag": 0.021, name: 3.0}).results[0].measured == {"drag": 0.021, name: 3.0}


def test_a_misspelt_variable_is_refused():
    with pytest.raises(ValueError, match="'spam' meant to be 'span'"):
        recorded({"drag": 0.021, "d(drag)/d(spam)": 3.0})


def test_correcting_only_a_derivative_counts():
    run = recorded({"drag": 0.021, "d(drag)/d(span)": 0.004})
    run.correct(0, {"drag": 0.021, "d(drag)/d(span)": -0.004})
    assert run.rows()[0]["d(drag)/d(span)"] == -0.004


@pytest.mark.parametrize(
    ("purposes", "name"),
    [
        ({"minimise": "drag"}, "drag"),
        ({"maximise": "drag"}, "drag"),
        ({"target": {"drag": 3.0}}, "drag"),
        ({"minimise": "lift", "maximise": "drag"}, "drag"),
        ({"minimise": "lift", "constraints": ["drag >= 2"]}, "drag"),
        ({"minimise": "lift", "constraints": ["drag = 2 ± 0.1"]}, "drag"),
    ],
)
def test_a_model_has_the_stated_derivatives_whatever_the_outcome_is_for(purposes, name):
    run = wing_run(designs=4, **purposes)
    row = {name: run.rows()[1][name] for name in ("span", "chord")}
    stated = [wing(row)[f"d({name})/d({variable})"] for variable in row]
    assert slopes_of_mean(run, name, row) == pytest.approx(stated, rel=1e-2)


def test_a_formula_of_outcomes_gets_its_derivatives_by_the_chain_rule():
    problem = Problem.over(WING, wing, minimise="drag", constraints=["lift * span / drag >= 3"])
    x = np.array([10.0, 2.0])
    steps = 1e-6 * np.eye(2)
    differences = [(problem.evaluate(x + step).g[0] - problem.evaluate(x - step).g[0]) / 2e-6 for step in steps]
    assert problem.quantities.gradients(problem.evaluate(x))[1] == pytest.approx(differences, rel=1e-6)


def test_a_reopened_run_has_its_derivatives_and_goes_on_alike(tmp_path):
    run = wing_run(designs=5)
    run.save(tmp_path / "wing.json")
    reopened = Run.load(tmp_path / "wing.json")
    assert reopened.rows() == run.rows()
    assert reopened.suggest() == run.suggest()


@pytest.mark.parametrize(("factor", "words"), [(-1, "the sign looks wrong"), (1000, "1000 times")])
def test_a_wrong_derivative_is_named(factor, words):
    run = wing_run(lambda result: result | {"d(drag)/d(span)": factor * result["d(drag)/d(span)"]})
    (note,) = [note for note in run.ask().notes if "set aside" in note]
    assert note.startswith("d(drag)/d(span) disagrees")
    assert words in note


def test_a_wrong_derivative_has_no_say():
    wrong = wing_run(lambda result: result | {"d(drag)/d(span)": -result["d(drag)/d(span)"]})
    missing = wing_run(lambda result: result | {"d(drag)/d(span)": None})
    assert wrong.suggest() == missing.suggest()


def test_right_derivatives_are_not_accused():
    run = Run(get_problem("camel-gradients")).until(evaluations=25)
    assert not [note for step in run.steps for note in step.notes if "set aside" in note]


def test_a_model_that_cannot_use_them_says_so():
    run = Run(get_problem("forrester-gradients"), "ego", model="rbf", initial=4).until(evaluations=4)
    assert any("no use of the stated derivatives" in note for note in run.ask().notes)


def test_batches_go_on_past_failures_and_missing_derivatives():
    def solver(row):
        if row["span"] > 13:
            raise RuntimeError("the mesh is folded")
        return wing(row) | ({"d(lift)/d(span)": None} if row["chord"] > 1 else {})

    problem = Problem.over(WING, solver, minimise="drag", constraints=["lift >= 13"])
    assert Run(problem, batch=3).until(evaluations=35).best.f == pytest.approx(2, abs=1e-3)


def bowl(x, centre):
    return np.square(x - centre).sum(), 2 * (x - centre)


@pytest.mark.parametrize(
    "stated",
    [{"fun": bowl, "jac": True}, {"fun": lambda *both: bowl(*both)[0], "jac": lambda *both: bowl(*both)[1]}],
)
def test_minimize_takes_the_gradient_as_scipy_does(stated):
    result = minimize(bounds=[(-1, 1), (2, 2), (-1, 1)], args=(0.3,), max_evaluations=3, **stated)
    assert result.run.data.gradients[:, 0] == pytest.approx(2 * (result.run.x - 0.3))


def test_minimize_takes_the_constraints_gradients_with_their_signs():
    ring = NonlinearConstraint(lambda x: [x @ x, x[0]], [0.25, -np.inf], 1, jac=lambda x: [2 * x, [1, 0]])
    above = {"type": "ineq", "fun": lambda x, low: x[1] - low, "jac": lambda x, low: [0, 1], "args": (0.1,)}
    plain = NonlinearConstraint(np.sum, -np.inf, 1)
    run = minimize(np.sum, [(-1, 1)] * 2, constraints=[ring, above, plain], x0=[0.5, 0.25], max_evaluations=1).run
    missing = [np.nan, np.nan]
    np.testing.assert_array_equal(run.data.gradients[0], [missing, [-1, -0.5], [1, 0.5], [1, 0], [0, -1], missing])


@pytest.mark.parametrize(
    ("fun", "jac", "words"),
    [(np.sum, True, "its value and its gradient"), (np.sum, lambda x: [1], "each of 2"), (np.sum, 3, "jac must be")],
)
def test_minimize_refuses_a_gradient_of_the_wrong_form(fun, jac, words):
    with pytest.raises(ValueError, match=words):
        minimize(fun, [(-1, 1)] * 2, jac=jac)


def initial_designs(run):
    return [row.role for row in run.results].count("initial")


def test_a_function_that_gives_every_derivative_needs_only_three_initial_designs():
    assert initial_designs(Run(Problem.over(WING, wing, minimise="drag")).until(evaluations=6)) == 3


def test_minimize_with_a_gradient_refines_from_its_fourth_call():
    run = minimize(bowl, [(-1, 1)] * 6, args=(0.3,), jac=True, max_evaluations=4).run
    assert run.results[3].role == "local search"


def test_a_missing_derivative_keeps_the_whole_initial_design():
    problem = Problem.over(WING, lambda row: wing(row) | {"d(drag)/d(span)": None}, minimise="drag")
    assert initial_designs(Run(problem).until(evaluations=6)) == 5


def test_a_run_whose_start_ended_early_reopens_and_goes_on_alike(tmp_path):
    problem = Problem.over(WING, wing, minimise="drag")
    Run(problem).until(evaluations=4).save(tmp_path / "wing.json")
    resumed = Run.load(tmp_path / "wing.json", problem).until(evaluations=7)
    assert resumed.rows() == Run(problem).until(evaluations=7).rows()


def solved(jac, evaluations):
    """The run of `minimize` on a bowl of four variables, whose gradient passes through `jac`."""
    weights = np.arange(1, 5)

    def f(x):
        return weights @ (np.cosh(x - 0.3) - 1), jac(weights * np.sinh(x - 0.3))

    return minimize(f, [(-2, 3)] * 4, jac=True, max_evaluations=evaluations).run


def test_gradients_solve_in_half_the_calls():
    assert solved(np.array, 12).best.f < solved(lambda gradient: None, 24).best.f


def test_a_biased_adjoint_is_named_and_does_not_keep_the_run_from_the_optimum():
    run = solved(lambda gradient: gradient + 0.2, 50)
    assert any("set aside" in note for note in run.ask().notes)
    assert run.best.f < 1e-6
