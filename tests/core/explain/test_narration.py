"""Every claim of the sentence and of a result, checked against the numbers."""

import re

import numpy as np
import pytest
from scipy.stats import norm

from egoscope.core import Problem, Run, probe
from egoscope.core.explain.narration import narrate
from egoscope.core.explain.result import result
from tests.helpers import started, told

NUMBER = r"(−?\d+(?:\.\d+)?(?:e−?\d+)?)"
RUNS = [
    ("forrester", "ego", 26, {}),
    ("forrester", "ego", 12, {"criterion": "lcb"}),
    ("forrester", "ego", 12, {"criterion": "pi"}),
    ("forrester", "auto", 20, {}),
    ("forrester-constrained", "ei-penalty", 14, {}),
    ("forrester-constrained", "socu", 24, {}),
    ("branin", "ego", 14, {"search": "de"}),
    ("branin", "kriging-believer", 14, {"batch": 3}),
    ("branin", "random", 8, {}),
    ("g24", "socu", 24, {}),
    ("g06", "egocons", 12, {}),
    ("gomez3", "forrester", 12, {}),
]


def numbers(pattern, text):
    found = re.search(pattern.replace("#", NUMBER), text)
    return found and [float(part.replace("−", "-")) for part in found.groups()]


def check_sentence(step, problem):
    text, best, pick = narrate(step, problem), step.data.best, step.decision.picks[0]
    if not step.objective:
        assert "model" not in text.replace("before any model", "")
        return text
    x = np.vstack([step.designs[:1], problem.space.from_unit(np.random.default_rng(1).random((500, problem.d)))])
    (means, sigmas), first = step.objective.predict(x), step.data.f[:5]
    chances = np.prod([norm.cdf(-np.divide(*model.predict(x))) for model in step.constraints] or [1 + 0 * means], 0)
    mean, sigma, scores = means[0], sigmas[0], step.score(x)
    distance = best and np.linalg.norm((x[0] - best.x) / problem.space.width)
    if ("is largest" in text or "is lowest" in text) and len(step.designs) == 1:
        assert not pick.note and scores[0] >= scores.max() - 0.1 - 0.02 * abs(scores.max())
    assert ("already taken" in text) <= bool(pick.note)
    if said := numbers("expects # ± # ", text):
        assert said == [pytest.approx(mean, rel=0.01), pytest.approx(2 * sigma, rel=0.06)]
    if said := numbers("against # to beat", text):
        assert said[0] == pytest.approx(step.reference.value, rel=0.01)
    if said := numbers("(?:it|is) #%", text):
        assert said[0] == pytest.approx(100 * chances[0], abs=0.6)
    if said := numbers("set # beyond the best", text):
        assert said[0] == pytest.approx(best.f - step.reference.value, rel=0.06)
    if "exploits" in text:
        assert mean < step.reference.value
    if "explores" in text:
        assert sigma > 1e-7 * np.std(first) and abs(mean - step.reference.value) < 3.1 * sigma
    if "long shot" in text:
        assert norm.cdf(step.reference.value, mean, sigma) < 0.002
    if "refines the best" in text or "polishes" in text:
        assert distance < 0.03
    if "another place" in text:
        assert distance >= 0.03
    if "converged" in text and step.objective.transform.name == "none":
        z = (best.f - means) / sigmas
        assert (chances * sigmas * (z * norm.cdf(z) + norm.pdf(z))).max() < 1e-5 * np.ptp(first)
    assert ("nothing is feasible" in text) == (best is None)
    return text


def check_result(step, after, problem):
    came, before = result(step, after, problem), step.data.best
    assert came.row >= len(step.data) and came.observed == after.f[came.row]
    assert came.improved == (after.best is not None and (before is None or after.best.f < before.f))
    assert ("did not improve" in came.text) == (before is not None and not came.improved)
    if step.objective and step.objective.transform.name == "none":
        (mean,), (sigma,) = step.objective.predict(after.x[[came.row]])
        miss = (came.observed - mean) / sigma
        assert numbers(", #σ from", came.text)[0] == pytest.approx(abs(miss), rel=0.06, abs=0.06)
        assert ("surprise" in came.text) == (abs(miss) > 3)


@pytest.mark.parametrize(("name", "algorithm", "evaluations", "options"), RUNS)
def test_every_claim_follows_from_the_numbers(name, algorithm, evaluations, options):
    run = started(name, algorithm, 0, 5, **options)
    while len(run.x) < evaluations:
        step = run.step()
        check_sentence(step, run.problem)
        check_result(step, run.data, run.problem)


def test_a_run_explores_first_and_is_called_converged_only_at_the_optimum():
    run = started("forrester", "ego", 26, 4)
    said = [narrate(step, run.problem) for step in run.steps]
    done = [step for step, text in zip(run.steps, said, strict=True) if "converged" in text]
    assert "explores" in said[1] and "converged" in said[-1]
    assert all(step.data.best.f < run.problem.about.f_opt + 1e-3 for step in done)


def test_your_own_design_has_a_result_in_your_own_sign():
    run = Run(Problem.from_formulas("5 - x^2", [(-1, 1)], maximise=True), "ego", initial=[[-1], [-0.5], [0.6], [1]])
    run.until(4).evaluate([0.0])
    came = result(run.steps[1], run.data, run.problem)
    assert came.text.startswith("Design 5 gave 5, ") and came.text.endswith("The best improved by 0.25.")
    assert came.predicted == pytest.approx(-run.steps[1].objective.predict([[0.0]])[0][0])


def test_a_probe_of_an_evaluated_design_gives_its_own_result():
    x = np.linspace(0, 1, 8)[:, None]
    step = told(x, np.abs(x[:, 0] - 0.6), 0.5 - x, algorithm="schonlau").ask()
    assert probe(step, x[0]).factor == "feasibility of g1" and "infeasible: g1 = 0.5" in probe(step, x[0]).verdict
    assert probe(step, x[0] + 0.01).factor == "feasibility of g1"
    assert "design 8, whose value is known" in probe(step, x[7]).verdict
