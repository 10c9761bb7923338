"""Known rules and pools: no suggestion breaks one."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from egoscope.core import Choice, Integer, Problem, Real, Run, algorithm_names
from tests.helpers import all_distinct

KINDS = [
    (Real(0, 10), lambda v: 0 <= v <= 10),
    (Real(0.01, 10, log=True), lambda v: 0.01 <= v <= 10),
    (Real(0, 10, step=0.5), lambda v: 2 * v in range(21)),
    (Integer(0, 10), lambda v: type(v) is int and 0 <= v <= 10),
    (Choice([1, 2, 4, 8]), lambda v: v in (1, 2, 4, 8)),
]
RULES = {
    "a + b + c = 11": lambda r: abs(r["a"] + r["b"] + r["c"] - 11) < 1e-9,
    "a * b <= 9": lambda r: r["a"] * r["b"] <= 9,
    "a < c": lambda r: r["a"] < r["c"],
    "b != c": lambda r: r["b"] != r["c"],
    "2 <= a + 2 b <= k": lambda r: 2 <= r["a"] + 2 * r["b"] <= 14,
    "(a - 4)^2 + (c - 4)^2 >= 4": lambda r: (r["a"] - 4) ** 2 + (r["c"] - 4) ** 2 >= 4,
    "b * c = 8": lambda r: abs(r["b"] * r["c"] - 8) < 1e-9,
    "c * s[x] <= 4": lambda r: r["s"] != "x" or r["c"] <= 4,
}


def bowl(row):
    return sum((value - 3) ** 2 for value in row.values() if not isinstance(value, str))


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(KINDS), min_size=3, max_size=3),
    st.lists(st.sampled_from(list(RULES)), max_size=3, unique=True),
    st.sampled_from(["auto", "ego", "kriging-grad", "ego-mo", "random"]),
)
def test_every_suggestion_is_valid_on_random_spaces_and_rules(kinds, rules, algorithm):
    variables = {name: kind for name, (kind, _) in zip("abc", kinds, strict=True)} | {"s": Choice(["x", "y"]), "k": 14}
    try:
        problem = Problem.over(variables, bowl, constraints=rules)
    except ValueError as error:
        assume("No design" not in str(error))
        raise
    run = Run(problem, algorithm, initial=5).until(8)
    rows = run.rows() + ([] if run.stopped else run.suggest(2))
    assert all_distinct(np.array([problem.space.design(row) for row in rows]))
    for row in rows:
        assert all(valid(row[name]) for name, (_, valid) in zip("abc", kinds, strict=True))
        assert all(RULES[rule](row) for rule in rules), row


@pytest.mark.parametrize("step", [None, 2])
def test_a_blend_of_twelve_parts_starts_as_spread_as_an_even_sample(step):
    parts = {f"part {i} (%)": Real(0, 100, step=step) for i in range(12)}
    x = Run(Problem.over(parts, constraints=[" + ".join(parts) + " = 100"]), initial=40).ask().designs
    even = 100 * np.random.default_rng(0).dirichlet(np.ones(12), 40)
    np.testing.assert_allclose(x.sum(axis=1), 100, rtol=1e-12)
    assert pdist(x).min() > pdist(even).min() and np.abs(x.mean(axis=0) - 100 / 12).max() < 4 and (x == 0).mean() < 0.2


def test_rules_that_nothing_meets_are_named_without_the_innocent():
    variables = {name: Real(0, 1) for name in "abc"}
    with pytest.raises(ValueError, match=r"meet 'a \+ b >= 1.5' and 'a b <= 0.1' together"):
        Problem.over(variables, constraints=["c <= 0.9", "a + b >= 1.5", "a b <= 0.1"])
    with pytest.raises(ValueError, match=r"meet '2 n = 7'\."):
        Problem.over({"n": Integer(0, 9)}, constraints=["2 n = 7"])


def test_the_maximiser_finds_the_best_of_a_space_too_large_to_score():
    variables = {"a": Integer(0, 15), "b": Integer(0, 15), "c": Integer(0, 15), "s": Choice(["x", "y", "z"])}
    problem = Problem.over(variables, lambda row: bowl(row) + 20 * np.sin(row["a"]), constraints=["a + b + c >= 6"])
    every = np.array([x for x in itertools.product(range(16), range(16), range(16), range(3)) if sum(x[:3]) >= 6])
    for step in Run(problem, "ego", initial=12).until(18).steps[1:]:
        assert step.score(step.designs)[0] >= step.score(every).max() - 1e-9


def test_the_maximiser_finds_the_peak_on_a_triangle():
    problem = Problem.over({name: Real(0, 9) for name in "abc"}, bowl, constraints=["a + b + c = 9"])
    dense = 9 * np.random.default_rng(0).dirichlet(np.ones(3), 20_000)
    for step in Run(problem, "ego", initial=5).until(9).steps[1:]:
        assert step.score(step.designs)[0] >= step.score(dense).max() - 0.01


def test_sigma_collapses_over_a_whole_step_and_levels_have_no_order():
    step = Run(Problem.over({"n": Integer(0, 20)}, lambda row: np.sin(row["n"])), "ego", initial=5).until(5).ask()
    assert step.objective.predict(step.data.x[0] + [[-0.45], [0], [0.45]])[1].max() < 1e-5
    run = Run(Problem.over({"s": Choice(list("abcde"))}), "ego", initial=0, theta=1)
    run.tell([[0], [1], [2]], [1, 5, 2])
    assert np.ptp(run.ask().objective.predict([[3], [4]]), axis=1).max() < 1e-12


@pytest.mark.parametrize("algorithm", algorithm_names())
def test_every_method_exhausts_a_small_space_without_a_repeat_or_says_why_not(algorithm):
    problem = Problem.over({"a": Integer(0, 4), "s": Choice(["x", "y", "z"])}, bowl, constraints=["a != 1"])
    if algorithm not in algorithm_names(problem):
        with pytest.raises(ValueError, match=r"cannot keep to steps.* as it .*These can: auto"):
            Run(problem, algorithm)
        return
    run = Run(problem, algorithm, initial=5).until(30)
    assert len(run.x) == 12 and all_distinct(run.x) and run.stopped.rule == "exhausted"
    for action in (run.step, run.suggest):
        with pytest.raises(ValueError, match="exhausted: all 12 designs are evaluated"):
            action()


def test_a_pool_gives_its_own_rows_whole_and_each_once():
    rng = np.random.default_rng(0)
    rows = [{"id": f"no. {i}", "a": rng.random() / 3, "n": i % 4, "s": "xy"[i % 2], "k": 2} for i in range(14)]
    for given_rows in (rows, pd.DataFrame(rows).set_index("id")):
        run = Run(Problem.among(given_rows, bowl, minimise="cost", constraints=["n <= 2"]), initial=4).until(30)
        found = [{name: row[name] for name in rows[0]} for row in run.rows()]
        assert sorted(found, key=rows.index) == [row for row in rows if row["n"] <= 2]
        assert "pool is exhausted" in run.stopped.message and run.problem.names == ("a", "n", "s")
    assert Run.from_json(run.to_json()).rows() == run.rows()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "at least one row"),
        ([{"a": 1}, {"b": 2}], "row 2"),
        ([{"a": 1}, {"a": None}], "Row 2 of the pool has no value"),
        ([{"a": 1.0}, {"a": np.nan}], "Row 2 of the pool has no finite value"),
        (({"a": i} for i in itertools.count()), "limits are"),
    ],
)
def test_a_faulty_pool_names_its_fault(rows, cause):
    with pytest.raises(ValueError, match=cause):
        Problem.among(rows)
