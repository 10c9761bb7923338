"""Experiments by name: which constraints are known and which are modelled, and one call for all outcomes."""

import pickle

import numpy as np
import pytest

from egoscope.core import Choice, Integer, Problem, Real, Run

VARIABLES = {"temp": Real(0, 100), "flow (l/h)": Real(0, 5), "solvent": Choice(["water", "oil"]), "area": 4}


@pytest.mark.parametrize(
    ("text", "result", "g"),
    [
        ("purity >= 0.95", {"purity": 0.9}, [0.05]),
        ("1 <= E <= 3", {"E": 4}, [-3, 1]),
        ("peak stress (MPa) < 200", {"peak stress (MPa)": 150}, [-50]),
        ("temp rise <= 5", {"temp rise": 7}, [2]),
        ("force / area <= temp", {"force": 100}, [15]),
        ("`in/out` + sqrt(flow (l/h)) >= 3", {"in/out": 0.5}, [0.5]),
        ("f <= 2 cost", {"cost": 3}, [-5]),
    ],
)
def test_a_constraint_that_names_an_outcome_is_modelled(text, result, g):
    problem = Problem.over(VARIABLES, lambda row: {"f": 1} | result, constraints=[text, "temp * area <= 300"])
    np.testing.assert_allclose(problem.evaluate([10, 4, 0]).g, g)
    assert problem.space.rule_texts == ["temp * area <= 300"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("purity = 1", "no outcome can be hit exactly"),
        ("solvent <= 1", r"Write solvent\[water\]"),
        ("sine(temp) <= 1", "Did you mean sin"),
        ("temp <=", "ends too early"),
        ("__import__('os').system('x') <= 1", "Unknown name"),
    ],
)
def test_a_faulty_constraint_is_refused(text, cause):
    with pytest.raises(ValueError, match=f"Constraint 1: .*{cause}"):
        Problem.over(VARIABLES, constraints=[text])


def test_a_mistyped_variable_shows_at_the_first_result():
    problem = Problem.over(VARIABLES, lambda row: 1.0, constraints=["tmp <= 50"])
    with pytest.raises(ValueError, match="Is 'tmp' meant to be the variable 'temp'"):
        Run(problem).step()


def simulate(row):
    if row["n"] == 3:
        raise OSError("no licence")
    return None if row["n"] == 4 else {"yield": np.float32(row["n"]), "purity": 1 - row["n"] / 100, "log": "fine"}


def test_one_call_gives_all_outcomes_in_the_users_own_sign():
    calls = []
    keywords = {"maximise": "yield", "constraints": ["purity >= 0.935"]}
    run = Run(Problem.over({"n": Integer(1, 8)}, lambda row: calls.append(row) or simulate(row), **keywords)).until(8)
    rows = {row["n"]: row for row in run.rows()}
    assert len(calls) == 8 and rows[2] == {"n": 2, "yield": 2.0, "purity": 0.98, "log": "fine"}
    assert rows[3]["yield"] is rows[4]["purity"] is None and "no licence" in " ".join(run.errors.values())
    assert (run.best.f, run.recommended.mean, run.recommended.row) == (-6, 6, {"n": 6})
    travelled = pickle.loads(pickle.dumps(Problem.over({"n": Integer(1, 8)}, simulate, **keywords)))
    assert pickle.loads(pickle.dumps(travelled.evaluate([2]))).measured["log"] == "fine"


def test_formulas_take_every_kind_of_variable_and_known_rules():
    variables = {"n": Integer(1, 8), "solvent": Choice(["water", "oil"]), "k": 3}
    problem = Problem.from_formulas("(n - k)^2 + 5 solvent[oil]", variables, rules=["n != 3", "n >= 3 solvent[water]"])
    run = Run(problem).until(20)
    assert run.recommended.row == {"n": 4, "solvent": "water", "k": 3} and len(run.x) == 12
    assert Run.from_json(run.to_json()).problem.evaluate([2, 1]).f == 6
