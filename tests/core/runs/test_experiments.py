"""Experiments as labs run them: context, shared settings, targets, missing outcomes, slips and noisy batches."""

import itertools

import numpy as np
import pytest
from scipy.stats import foldnorm

from egoscope.core import Choice, Integer, Problem, Real, Run, algorithm_names, health_checks, probe
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import View, make_frame
from tests.measured import make_table

PRESS = {"humidity": Real(20, 80), "speed": Real(10, 50), "temp": Real(40, 90)}


def strength(row):
    return 90 - 0.08 * (row["speed"] - 5 - row["humidity"] / 2) ** 2 - 0.02 * (row["temp"] - 65) ** 2


def filled(problem, function, n, seed=0, algorithm="auto", **options):
    run = Run(problem, algorithm, initial=0, **options)
    for row in Run(problem, algorithm, seed=seed, initial=n).suggest(n):
        run.record(row, function(row))
    return run


@pytest.mark.parametrize("humidity", [25.0, 47.7, 78.0])
def test_the_suggestion_and_the_recommendation_are_for_the_given_value(humidity):
    run = filled(Problem.over(PRESS, maximise="strength"), strength, 30)
    rows = run.suggest(2, given={"humidity": humidity})
    found = run.recommended
    assert [row["humidity"] for row in [*rows, found.row]] == [humidity] * 3
    assert strength(rows[0]) > 89 and strength(found.row) > 89.8 and found.mean == pytest.approx(90, abs=0.5)
    assert run.suggest(1)[0]["humidity"] != humidity


def test_conditions_are_saved_and_their_step_is_shown_again():
    run = filled(Problem.over(PRESS, maximise="strength"), strength, 12)
    run.suggest(2, given={"humidity": 47.7}, same=["temp"])
    step = Run.from_json(run.to_json()).steps[-1]
    assert step.criterion and np.array_equal(step.designs, run.rounds[-1].x)
    assert "Held at humidity = 47.7, as given." in step.notes and any("whole batch" in one for one in step.notes)


MIXED = {"a": Real(0, 1), "b": Real(0, 1), "n": Integer(1, 6), "kind": Choice(["p", "q", "r"])}


def mixed(row):
    return (row["a"] - 0.3) ** 2 + row["b"] + 0.1 * row["n"] + (row["kind"] == "q")


@pytest.mark.parametrize("n", [0, 2, 14])
@pytest.mark.parametrize("given", [{"a": 0.123}, {"n": 4, "kind": "q"}, {"a": 0.5, "b": 0.25}])
def test_held_values_are_exact_and_rules_still_hold(n, given):
    problem = Problem.over(MIXED, constraints=["a + b <= 0.9"])
    run = filled(problem, mixed, n) if n else Run(problem)
    rows = run.suggest(3, given=given, same="b")
    assert len({tuple(row.values()) for row in rows}) == 3 and len({row["b"] for row in rows}) == 1
    assert all(row.items() >= given.items() and row["a"] + row["b"] <= 0.9 + 1e-12 for row in rows)


def test_a_pool_offers_only_rows_in_the_context():
    rows = [{"day": day, "x": x / 10} for day in "abc" for x in range(11)]
    run = filled(Problem.among(rows), lambda row: (row["x"] - 0.4) ** 2, 8)
    assert {row["day"] for row in run.suggest(3, given={"day": "b"})} == {"b"}
    assert len({row["day"] for row in run.suggest(3, same=["day"])}) == 1
    with pytest.raises(ValueError, match=r"No row of the pool has x = 0\.55"):
        run.suggest(given={"x": 0.55})


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"given": {"A": 0.5}}, "variable"),
        ({"given": {"a": 2}}, "outside its range"),
        ({"given": {"n": 2.5}}, "'n'"),
        ({"given": {"kind": "z"}}, "kind"),
        ({"given": {"a": 0.95}}, "no design can meet"),
        ({"given": ["a"]}, "dict"),
        ({"same": ["oven"]}, "oven"),
    ],
)
def test_bad_conditions_name_their_cause_and_change_nothing(keywords, cause):
    run = Run(Problem.over(MIXED, constraints=["a + b <= 0.9"]))
    with pytest.raises(ValueError, match=cause):
        run.suggest(2, **keywords)
    assert not run.rounds


BATH = {"base": Real(0, 10), "salt": Real(0, 30)}


def ph(row):
    return 4 + 0.6 * row["base"] - 0.02 * row["salt"]


def test_a_target_is_reached_by_a_model_of_the_outcome():
    run = filled(Problem.over(BATH, target={"ph": 7.4}), ph, 10)
    (row,) = run.suggest(1)
    assert ph(row) == pytest.approx(7.4, abs=0.05)
    run.record(row, ph(row))
    again = Run.from_json(run.to_json())
    assert again.rows() == run.rows() and again.rows()[-1]["ph"] == ph(row)
    assert again.recommended.mean == pytest.approx(7.4, abs=0.05) and again.best.f == pytest.approx(abs(ph(row) - 7.4))
    with pytest.raises(ValueError, match="which side"):
        run.tell([[1, 1]], [0.2])


def test_the_distance_has_the_moments_of_a_folded_normal():
    model = filled(Problem.over(BATH, target={"y": 0.1}), lambda row: np.sin(row["base"]), 6).ask().objective
    x = np.random.default_rng(0).random((50, 2)) * [10, 30]
    mean, sigma = model.of_outcome.predict(x)
    folded = foldnorm(np.abs(mean - 0.1) / sigma, scale=sigma)
    assert np.allclose(model.predict(x), [folded.mean(), folded.std()], rtol=1e-6)


def test_a_target_combines_with_an_objective_and_a_limit():
    def measure(row):
        return {"ph": ph(row), "cost": row["base"] + 30 - row["salt"], "haze": row["salt"] / 30}

    problem = Problem.over(BATH, measure, minimise="cost", target={"ph": 7.4}, constraints=["haze <= 0.5"])
    front = Run(problem).until(22).pareto
    assert min(abs(row["ph"] - 7.4) for row in front) < 0.15 and all(row["haze"] <= 0.5 for row in front)
    assert min(row["cost"] for row in front) < 17


def partly(goals, algorithm="auto", disjoint=False):
    problem = Problem.over({"a": Real(0, 1), "b": Real(0, 1)}, **goals)
    run = Run(problem, algorithm, initial=0)
    for i, (a, b) in enumerate(np.random.default_rng(0).random((14, 2)).tolist()):
        result = {"loss": (a - 0.4) ** 2 + (b - 0.5) ** 2, "cost": 3 * a + b}
        kept = ["cost"] if i == 1 or (disjoint and i % 2) else ["loss"] if i % 3 or disjoint else result
        run.record({"a": a, "b": b}, {name: result[name] for name in kept})
    return run


GOALS = [{"minimise": ["loss", "cost"]}, {"minimise": "loss", "constraints": ["cost <= 2"]}]


@pytest.mark.parametrize("goals", GOALS)
def test_each_model_uses_every_row_that_has_its_outcome(goals):
    run = Run.from_json(partly(goals).to_json())
    step = run.ask()
    assert [len(model.y) for model in step.models] == [13, 6] and step.models.success is None
    assert not run.errors and not run.pending and run.rows()[2]["cost"] is None


@pytest.mark.parametrize("disjoint", [False, True])
@pytest.mark.parametrize("goals", GOALS)
def test_every_method_decides_and_explains_with_outcomes_missing(goals, disjoint):
    for name in algorithm_names(partly(goals).problem):
        run = partly(goals, name, disjoint)
        step = run.ask()
        assert np.isfinite(step.designs).all() and len(step.designs), name
        assert "nan" not in narrate(step, run.problem).lower(), name
        if name in ("auto", "socu", "ehvi"):
            assert make_frame(step, run.problem, View()).fields and probe(step, run.x[2]).verdict
            assert all("nan" not in finding.cause.lower() for finding in health_checks(step))


def test_a_misspelt_outcome_is_not_taken_for_a_missing_one():
    run = partly(GOALS[0])
    with pytest.raises(ValueError, match="no 'cost'; it has loss, Costs"):
        run.record({"a": 0, "b": 0}, {"loss": 1, "Costs": 2})
    run.record({"a": 0, "b": 0}, {"loss": 1, "cost": None})
    assert list(run.errors) == [14]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("factor", "slip"), [(10, "decimal point"), (-1, "sign"), (100, "decimal point")])
def test_a_slip_is_named_and_steers_nothing_until_it_is_confirmed(seed, factor, slip):
    table = make_table("smooth", 24, seed)
    meant = round(table.results[16], 1)
    table.results[16] = meant * factor
    run = table.run()
    (suspect,) = run.suspects
    assert (suspect.row, suspect.likely) == (16, pytest.approx(meant)) and slip in suspect.slip
    assert len(run.ask().objective.y) == 23 and run.recommended.mean < 110 and "Design 17" in run.ask().notes[0]
    assert run.rows()[16]["yield"] == meant * factor
    run.confirm([16])
    run = Run.from_json(run.to_json())
    assert not run.suspects and len(run.ask().objective.y) == 24 and "confirm" in narrate(run.steps[-1], run.problem)


def test_a_repeated_peak_is_no_suspect():
    table = make_table("smooth", 24, 0)
    table.results[16] *= 10
    run = table.run()
    run.record(table.rows[16], table.results[16] * 0.97)
    assert not run.suspects


def test_honest_tables_have_no_suspects():
    families = ["smooth", "pure noise", "mixed", "exact"]
    assert not [case for case in itertools.product(families, [8, 20], range(3)) if make_table(*case).run().suspects]


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_batch_holds_no_near_twins(seed):
    run = make_table("smooth", 30, seed).run(noise="measured")
    x = np.array([list(row.values()) for row in run.suggest(6)])
    assert min(np.abs(a - b).max() for a, b in itertools.combinations(x, 2)) > 0.05


def test_every_method_that_is_offered_takes_a_target_and_a_context():
    problem = Problem.over(BATH, target={"ph": 7.4})
    for name in algorithm_names(problem):
        run = filled(problem, ph, 8, algorithm=name)
        assert "nan" not in narrate(run.ask(), problem).lower() and run.ask().picture, name
        try:
            rows = run.suggest(2, given={"salt": 10.0})
        except ValueError as error:
            assert "cannot hold a variable" in str(error)
        else:
            assert [row["salt"] for row in rows] == [10, 10] and narrate(run.steps[-1], problem), name


def test_at_most_two_ingredients():
    rules = ["a + b + c + d = 100", "sign(a) + sign(b) + sign(c) + sign(d) <= 2"]
    problem = Problem.over(dict.fromkeys("abcd", Real(0, 100)), lambda row: (row["a"] - 30) ** 2, constraints=rules)
    x = Run(problem).until(9).x
    assert ((x > 0).sum(axis=1) <= 2).all() and np.allclose(x.sum(axis=1), 100)


def test_pending_rows_are_not_held_against_the_model():
    run = make_table("smooth", 20, 1).run(noise="measured")
    before = [finding.name for finding in health_checks(run.ask()) if finding.name == "residuals"]
    run.suggest(4)
    assert [finding.name for finding in health_checks(run.ask()) if finding.name == "residuals"] == before == []
