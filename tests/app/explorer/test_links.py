import json
import math
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from egoscope.app.explorer import links
from egoscope.app.explorer.state import Explorer
from egoscope.core import Problem, Run
from tests.helpers import started, told, with_history


def opened(query):
    explorer = Explorer(links.new_run({}))
    links.read(explorer, dict(parse_qsl(query)))
    explorer.travel(math.inf)
    return explorer


def assert_link_brings_back(explorer):
    twin = opened(links.encode(links.write(explorer)[0]))
    assert (twin.cursor, twin.view, twin.display) == (explorer.cursor, explorer.view, explorer.display)
    assert (len(twin.run.lines), twin.run.line) == (len(explorer.run.lines), explorer.run.line)
    np.testing.assert_array_equal(twin.step.data.x, explorer.step.data.x)
    np.testing.assert_array_equal(twin.step.designs, explorer.step.designs)
    np.testing.assert_array_equal(*(one.snapshot().frame.fields["mean"].values for one in (twin, explorer)))


def test_a_plain_link_is_a_plain_run():
    explorer = opened("problem=g06&algorithm=socu&seed=1&step=5")
    np.testing.assert_array_equal(explorer.step.designs, started("g06", "socu", 14, seed=1).ask().designs)


@pytest.mark.parametrize("problem", [None, Problem.from_formulas("ln(a) + b", {"a": (-1, 2), "b": (0, 1)}, ["a <= 1"])])
def test_every_step_of_an_edited_run_has_its_link(problem):
    explorer = Explorer(with_history(problem))
    for step in range(len(explorer.run.rounds) + 1):
        explorer.go(step)
        assert_link_brings_back(explorer)


def test_steps_that_were_cut_short_stay_so():
    assert_link_brings_back(Explorer(started("branin", "kriging-grad", 11).until(12).until(15)))


def test_results_from_elsewhere_travel_in_the_link():
    assert_link_brings_back(Explorer(told([[0.1], [0.5], [0.9], [0.7]], [3, 1, np.nan, 2])))


_RELEASED = json.loads(Path(__file__).with_name("links-of-0.3.0.json").read_text("utf-8"))


@pytest.mark.parametrize("case", _RELEASED, ids=lambda case: case["name"])
def test_a_link_of_0_3_0_brings_back_the_results_that_it_did_then(case):
    run = opened(case["link"]).run
    assert run.pending == case["pending"]
    assert sorted(map(_rounded, run.rows())) == sorted(map(_rounded, case["rows"]))


def _rounded(row):
    return [f"{value:.4g}" if isinstance(value, float | int) else str(value) for value in row.values()]


_ACTIONS = {
    "next": Explorer.advance,
    "back": lambda e: e.go(max(e.cursor - 1, 1)),
    "undo": Explorer.undo,
    "redo": Explorer.redo,
    "zoom": lambda e: e.zoom("next"),
    "overrule": lambda e: e.evaluate([0.123 * e.cursor % 1]),
    "delete": lambda e: e.delete(0) if len(e.step.data) > 3 else None,
    "kernel": lambda e: e.change(kernel="matern32"),
    "batch": lambda e: e.change("kriging-believer", batch=2),
    "grad": lambda e: e.change("kriging-grad"),
}


@settings(max_examples=25)
@given(st.lists(st.sampled_from(list(_ACTIONS)), min_size=2, max_size=7))
def test_whatever_a_visitor_does_the_link_holds_it(actions):
    explorer = opened("problem=forrester&initial=5")
    for name in actions:
        _ACTIONS[name](explorer)
    assert_link_brings_back(explorer)


def test_a_state_that_does_not_fit_says_why():
    x = np.random.default_rng(0).random((150, 2))
    assert links.write(Explorer(told(x, x.sum(axis=1)))) == ({}, "This state is too large for a link.")
    assert "Python function" in links.write(Explorer(Run(Problem(sum, [(0, 1)])).until(10)))[1]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("step=1000000000", "step must"), ("seed=-1", "seed must"), ("initial=99999999", "initial must"),
        ("problem=g6", "g06"), ("problem=g06&algorithm=ego", "These can"), ("problem=rosenbrock&d=1e9", "d must"),
        ("window=1,0,0,1", "window"), ("edits=[", "malformed"), ('edits={"1":{"x":3,"y":1}}', "malformed"),
        ("branch=1", "branch must"), ('branches=[{"fork":1}]', "malformed"),
        ('branches=[{"parent":0,"fork":1,"length":5000,"edits":{}}]', "number of steps"),
        ("recipe=1", "malformed"), ("colour=red", "colour"), ("plots=maen", "mean"), ("edits=" + "1" * 20_000, "limit"),
    ],
    ids=lambda value: value[:30],
)  # fmt: skip
def test_a_wrong_link_names_its_fault(query, cause):
    with pytest.raises(ValueError, match=cause):
        opened(query)
