"""One grammar for variables, goals, rules and results, wherever they are typed."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Campaign, Choice, Integer, Problem, Real, Run, read_variables
from egoscope.core.grammar.declarations import read_bounds, read_declarations, write_variables
from egoscope.core.grammar.goals import split_goals
from egoscope.core.grammar.results import read_result

CLEAR = {
    Real(-2, 3): [
        "x: -2, 3",
        "x:-2..3",
        "x = −2 to 3",
        "x in [-2, 3]",
        "-2 <= x <= 3",
        "x: from -2 to 3",
        "x: (-2, 3)",
    ],
    Real(0.5, 2 * math.pi): ["x: 0,5 to 2*pi", "1/2 ≤ x ≤ 2 pi"],
    Real(60, 120, step=5): ["x: 60, 120, step 5", "x: 60 to 120 in steps of 5", "x: 60; 120 step=5"],
    Real(1e-6, 1, log=True): ["x: 1e-6, 1, log", "x: log 1e-6 to 1", "x: 10^-6 to 1 log scale"],
    Integer(1, 8): ["x: integer 1 to 8", "x: 1, 8, int", "1 <= x <= 2^3 whole", "x: whole numbers from 1 to 8"],
    Choice(["water", "oil"]): ["x: water, oil", "x: water|oil", "x: one of water | oil", "x: water; oil"],
    Choice(["linear", "rbf"]): ["x: linear, rbf"],
    Choice(["top to bottom", "side"]): ["x: top to bottom, side"],
    Choice(["1:2", "a, b"]): ['x: 1:2, "a, b"'],
    Choice([1, 2, 4]): ["x: 1, 2, 4", "x: 4 | 1 | 2"],
    Choice(["10-20", "20-40"]): ["x: 10-20, 20-40"],
    Choice(["2020-01", "2021-02"]): ["x: 2020-01, 2021-02"],
    Choice(["up to 5", "over 5"]): ["x: up to 5, over 5"],
    Real(0, 1): ["1 >= x >= 0", "1 ≥ x > 0"],
    500: ["x: 500", "x: fixed at 500"],
    "60-120": ['x: "60-120"', "x: fixed 60-120"],
}
DOUBTFUL = {
    "x: 60-120": Real(60, 120),
    "x: -5 – 5 step 1": Real(-5, 5, step=1),
    "x: 0, 2*pi": Real(0, 2 * math.pi),
    "x: 0, max(1, 2)": Real(0, 2),
    "x: 1,5": Real(1, 5),
    "x: 2*pi": 2 * math.pi,
    "x: water": "water",
    "x: 0, 1, 0.1": Choice([0, 0.1, 1]),
    "x: 0, two": Choice([0, "two"]),
    "x: a, b | c": Choice(["a, b", "c"]),
    "x: a | b | a": Choice(["a", "b"]),
}


@pytest.mark.parametrize(
    ("line", "meant"), [*((line, one) for one, own in CLEAR.items() for line in own), *DOUBTFUL.items()], ids=str
)
def test_a_line_means_the_same_everywhere_and_a_doubt_is_said(line, meant):
    notes, text = [], f"{line}\nz: 0 to 1"
    assert read_variables(text, notes)["x"] == meant
    reading = Campaign(None, "y", columns=read_declarations(text)).reading
    assert reading.problem.space.declared["x"] == meant
    assert notes == [note for note in reading.notes if "was read as" in note] and len(notes) == (line in DOUBTFUL)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x: 0, 1, log", "'x: 0, 1, log'.*positive"),
        ("x: 0, 1.5, integer", "Integer"),
        ("x: 0, 1\nx: 3", "once.*'x: 3'"),
        ("x: 60 to 120 °C", "upper end, '120 °C'"),
        ("x: 1,000 to 2,000", "lower end"),
        ("x: 0 to 1 step big", "The step"),
        ("x:", "not understood"),
    ],
)
def test_a_faulty_line_names_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_variables(text)


_TEXTS = st.lists(st.sampled_from([*'a ,|;"=(', "when ", " is ", "to", "log", "pi"]), min_size=1, max_size=5).map(
    "".join
)
_ENDS = st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=2, unique=True).map(sorted)


@given(_TEXTS, st.lists(_TEXTS | st.booleans() | st.integers(2, 9), min_size=2, max_size=4, unique=True), _ENDS)
def test_what_is_written_is_read_back(text, levels, ends):
    declared = {"k": Choice(levels), "x": Real(*ends, when={"k": levels[:1]}), "a, b": text, "n": Choice(["1", "2"])}
    assert read_variables(write_variables(declared)) == declared


def test_a_text_in_python_stays_a_fixed_text_and_bounds_are_ranges():
    assert Problem.over({"heat": "60 to 120", "x": (0, 1)}).space.declared["heat"] == "60 to 120"
    assert read_bounds("speed, max: 0, 2\n0 <= y <= pi") == {"speed, max": (0, 2), "y": (0, math.pi)}
    with pytest.raises(ValueError, match="two numbers"):
        read_bounds("x: 0, two")


def test_goals_on_one_line():
    for text in ("max yield, min cost", "max yield and min cost", "max yield; min cost", "max yield min cost"):
        assert split_goals(text) == ["max yield", "min cost"]
    assert split_goals("max yield, purity") == ["max yield", "max purity"]
    for text in ("min max stress", "max yield (dry, max 5)", "yield, %", "time to max load"):
        assert split_goals(text) == [text]
    assert [one.sign for one in Problem.from_formulas("max x, min max(x, y)", [(0, 1)] * 2).objectives] == [-1, 1]
    for table in (None, b"x,yield,cost\n0.5,2,3\n0.7,3,4\n"):
        goals = Campaign(table, "max yield, min cost", columns={"x": "0 to 1"}).settings.goals
        assert {name: goal.words for name, goal in goals.items()} == {"yield": "maximise", "cost": "minimise"}


@pytest.mark.parametrize("text", ["n < 3", "3 > n", "0 < 0.1 n < 0.3", "x1 < 3"])
def test_a_strict_limit_on_steps_excludes_its_end(text):
    problem = Problem.from_formulas("max n", {"n": Integer(1, 8)}, [text], 1e-6)
    assert [problem.evaluate([n]).g[0] <= 1e-6 for n in (1, 2, 3, 4)] == [True, True, False, False]


def test_a_strict_limit_on_a_result_excludes_its_end_and_a_near_name_warns():
    run = Run(Problem.over({"n": Integer(1, 8)}, maximise="f", constraints=["flaws < 3"]))
    for n in (2, 3):
        run.record({"n": n}, {"f": n, "flaws": n})
    assert run.best.x.tolist() == [2]
    with pytest.warns(UserWarning, match="Heat is taken for an outcome"):
        Problem.over({"heat": (0, 1)}, constraints=["Heat <= 1"])


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("1,5", (1.5, None)),
        ("−2 +- 0.1", (-2, 0.1)),
        ("1 234,5", (1234.5, None)),
        ("87% ± 2%", (87, 2)),
        ("wait", (None, None)),
    ],
)
def test_a_typed_result(text, result):
    assert read_result(text, "", "%") == result


def test_a_typed_failure():
    assert math.isnan(read_result("failed", "").value)


@pytest.mark.parametrize(("text", "cause"), [("x", "plain number"), ("1,234", "1.234 or 1234"), ("1 ± -2", "negative")])
def test_an_unclear_result_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_result(text, "")


def test_python_takes_a_result_as_it_is_typed():
    run = Run(Problem.over({"x": Real(0, 1)}, maximise="y", constraints=["z <= 1"]))
    run.record({"x": 0.1}, {"y": "7,1 ± 0,2", "z": 0.5}, sem={"z": 0.1})
    run.record({"x": 0.2}, "failed")
    assert run.f[0] == -7.1 and run.data.standard_errors[0].tolist() == [0.2, 0.1]
    assert run.data.failed.tolist() == [False, True]
    for text in ("high", "wait"):
        with pytest.raises(ValueError, match=text):
            run.record({"x": 0.3}, {"y": text})
