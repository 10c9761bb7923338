"""Sentences and probes of real experiments, and of several objectives."""

from pathlib import Path

import numpy as np
import pytest

from egoscope.core import Choice, Integer, Problem, Real, Run, get_problem, probe
from egoscope.core.explain.advice import advice_words
from egoscope.core.explain.naming import own_words
from egoscope.core.explain.narration import narrate
from egoscope.core.explain.result import result
from egoscope.core.support.dominance import hypervolume
from tests.core.explain.test_narration import numbers
from tests.helpers import started


@pytest.fixture(scope="module")
def lab():
    def react(row):
        gain = 80 - (row["heat"] - 85) ** 2 / 30 + 5 * (row["solvent"] == "EI")
        return {"yield": gain, "purity": 1.5 - row["heat"] / 150}

    variables = {"heat": Real(60, 120), "solvent": Choice(["water", "EI"]), "z": Integer(1, 3)}
    problem = Problem.over(variables, react, maximise="yield", constraints=["purity >= 0.9", "heat * z <= 300"])
    return Run(problem, "schonlau", initial=8).until(8)


def test_the_sentence_has_the_users_names_levels_and_sign(lab):
    step, text = lab.ask(), narrate(lab.ask(), lab.problem)
    row = lab.problem.space.row(step.designs[0])
    assert f"solvent = {row['solvent']}, z = {row['z']})" in text and "within the rules" in text
    assert numbers("yield = # ±", text)[0] == pytest.approx(-step.objective.predict(step.designs)[0][0], rel=0.01)
    assert own_words(lab.problem) == ["EI", "z"]


def test_a_probe_speaks_of_outcomes_and_rules(lab):
    step, problem = lab.ask(), lab.problem
    found = probe(step, [110, 0, 1], problem)
    assert found.table["m"][:2] == ("mean m of yield", pytest.approx(-step.objective.predict([[110, 0, 1]])[0][0]))
    assert found.table["m of g1"][:2] == ("mean m of purity", pytest.approx(1.5 - 110 / 150, abs=0.01))
    assert "feasibility of purity" in found.verdict and found.rows["m"][0] < 0
    assert "breaks the known rule “heat * z <= 300”" in probe(step, [110, 0, 3], problem).verdict
    assert "under its limit of 0.9" in probe(step, lab.x[lab.g[:, 0].argmax()], problem).verdict


def test_pending_designs_are_told_and_judged_by_the_model_that_did_not_know_them():
    run = started("branin", "ego")
    first, second = run.suggest(2)
    x, before = np.array([*second.values()]), run.steps[1].objective
    assert "pending" in probe(run.ask(), x).verdict
    run.record(second, run.problem.f(x))
    run.withdraw(first)
    assert [narrate(step, run.problem).split()[1] for step in run.steps[2:]] == ["come", "withdraw"]
    (mean,), (sigma,) = before.predict([x])
    assert result(run.steps[2], run.data, run.problem).miss == pytest.approx((run.f[-1] - mean) / sigma)


def test_under_noise_a_repeat_is_named_the_recommendation_is_given_and_nothing_has_converged():
    run = Run(get_problem("forrester-steps", noise=1.0), initial=8, noise=1.0)
    for _ in range(16):
        step = run.step()
        text, repeated = narrate(step, run.problem), numbers("repeats design #", narrate(step, run.problem))
        assert "converged" not in text and bool(repeated) == (step.designs[0] in step.data.x)
        assert not repeated or run.x[int(repeated[0]) - 1] == step.designs[0]
    said, found = numbers("Recommended: #, at # ± #", advice_words(run.ask(), run.problem)), run.recommended
    assert said == pytest.approx([*found.x, found.mean, 2 * found.sigma], rel=0.05)


def test_an_exhausted_space_says_so():
    run = started("forrester-steps", "ego", 21, 20)
    assert narrate(run.ask(), run.problem).startswith("The space is exhausted")
    with pytest.raises(ValueError, match="No design is left"):
        probe(run.ask(), [0.5])


@pytest.mark.parametrize(("name", "algorithm"), [("schaffer-broken", "ehvi"), ("constr", "parego"), ("zdt3", "auto")])
def test_every_claim_about_a_front_follows_from_the_numbers(name, algorithm):
    run = started(name, algorithm, 6, 6)
    for _ in range(7):
        step = run.step()
        text, came = narrate(step, run.problem), result(step, run.data, run.problem)
        means = np.array([model.predict(step.designs)[0][0] for model in step.objectives])
        front, corner = step.trade_off.front, step.trade_off.corner
        assert numbers("f2 = #", text)[0] == pytest.approx(means[1], rel=0.01)
        gain = hypervolume(np.vstack([front, means]), corner) - hypervolume(front, corner)
        assert ("add nothing" in text) == (gain <= 0)
        assert ("lower f1" in text) <= (means[0] < front[:, 0].min())
        assert ("dominate" in text) <= (means <= front).all(axis=1).any()
        assert ("joins the front" in came.text) == came.improved == (len(run.x) - 1 in run.data.pareto)
        if said := numbers(r"\+#%", came.text):
            before, after = run.data.hypervolume_so_far(corner)[-2:]
            assert said[0] == pytest.approx(100 * (after / before - 1), rel=0.06)


def test_a_probe_blames_the_objective_that_is_worse():
    run = Run(Problem.from_formulas(["x", "1 - x + 20 y^2"], [(0, 1)] * 2), "ehvi", initial=12).until(12)
    step = run.ask()
    found = probe(step, [step.designs[0, 0], 0.9], run.problem)
    assert found.factor == "m of f2" and found.table["volume added at m"][1] == 0


def test_a_saved_step_whose_criterion_is_not_known_can_still_be_probed():
    run = Run.load(Path(__file__).parents[2] / "released" / "0.1.0" / "auto.json")
    step = next(step for step in run.steps if step.models and not step.criterion)
    x = run.problem.space.from_unit(np.full(run.problem.d, 0.37))
    found = probe(step, x, run.problem)
    assert "another version" in found.verdict and "largest" not in narrate(step, run.problem)
    assert found.table["m"][1:] == pytest.approx(step.objective.predict([x, step.designs[0]])[0])
