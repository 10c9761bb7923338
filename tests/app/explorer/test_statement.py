"""Problems that are typed into the page: each kind can be stated, stepped, linked and exported."""

import html
from dataclasses import replace

import numpy as np
import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer.points import read_point, write_point
from egoscope.app.explorer.state import Explorer
from egoscope.app.explorer.tools.own.pool import read_pool
from egoscope.app.explorer.tools.own.statement import EXAMPLES, Statement
from egoscope.app.plots.arrangement import Display
from egoscope.app.ui.store import Store
from egoscope.core import Choice, Integer, Real, Run, probe
from egoscope.core.grammar.declarations import read_variables, write_variables
from egoscope.core.space import Space
from egoscope.core.storage.descriptions import describe
from tests.app.explorer.test_links import assert_link_brings_back
from tests.app.explorer.visitor import Visitor
from tests.app.export.test_export import exported

TYPED = """
rate: 1e-6, 1, log
0 <= n <= 2^3 integer
heat, cold: 60, 120, step 5
kind: sgd | "a|b" | <i>x, y</i>
size: 4 | 1 | 2.5
pressure: 500
momentum: 0, 1 when kind = sgd | "a|b"
"""


def repeated(run):
    names = {}
    exec(exported(run, "py"), names)
    return names["run"]


def test_each_kind_of_variable_is_read_and_written():
    declared = read_variables(TYPED)
    assert declared == {
        "rate": Real(1e-6, 1, log=True),
        "n": Integer(0, 8),
        "heat": Real(60, 120, step=5),
        "cold": Real(60, 120, step=5),
        "kind": Choice(["sgd", "a|b", "<i>x, y</i>"]),
        "size": Choice([1, 2.5, 4]),
        "pressure": 500,
        "momentum": Real(0, 1, when={"kind": ["sgd", "a|b"]}),
    }
    space = Space.declare(declared)
    assert read_variables(write_variables(declared)) == declared
    for x in space.designs(space.sample[:20]):
        np.testing.assert_allclose(read_point(write_point(space, x), space), x, rtol=1e-7)


def test_a_pool_may_be_pasted_with_decimal_commas_and_a_gap_in_it_is_named():
    assert read_pool("a\tb\tc\n1,5\t2\tx\n3,25\t4\ty\n") == {"a": [1.5, 3.25], "b": [2, 4], "c": ["x", "y"]}
    with pytest.raises(ValueError, match="Row 2 of the pool has no finite value for 'b'"):
        Statement("a + b", "", pool="a\tb\n1\t2\n3\t\n5\t6").problem()


@pytest.mark.parametrize("name", [name for name, one in EXAMPLES.items() if not one.elsewhere])
@pytest.mark.slow
def test_an_example_can_be_stepped_overruled_linked_and_exported(name):
    problem = EXAMPLES[name].problem()
    assert describe(Statement.of(problem).problem()) == describe(problem)
    page = Dashboard({"plots": "mean,criterion,convergence"}, Run(problem, initial=6)).page
    explorer = page.explorer
    spot = explorer.snapshot().window @ [0.6, 0.4]
    page.pointer("tap", spot)
    probed = explorer.probe
    assert probe(explorer.step, probed, problem).verdict in html.unescape(page._tools["Probe"].verdict.object)
    page.command("click", "evaluate")
    page.pointer("tap", spot)
    np.testing.assert_allclose(explorer.run.x[6], probed, rtol=1e-6)
    page.command("next", None)
    assert page.site.notice == "" and len(explorer.run.x) == 8 and not explorer.run.data.outside.any()
    assert_link_brings_back(explorer)
    np.testing.assert_array_equal(repeated(explorer.run).f, explorer.run.f)
    assert b"<svg" in exported(explorer.run, "svg", display=Display(plots=("mean", "objectives")))


def test_results_and_pending_designs_are_typed_in_and_travel_in_links_and_scripts(tmp_path):
    statement = Statement("max yield\nmin cost", "heat: 60, 120\nkind: a | b", "purity >= 0.9", elsewhere=True)
    visitor = Visitor(Store(tmp_path), {"plots": "objectives"}, Run(statement.problem(), initial=5))
    run = visitor.explorer.run
    visitor.results.begin.clicks += 1
    visitor.type(2, **{"yield": "70±2", "cost": "3", "purity": "0.95"})
    visitor.type(4, **{"yield": "60", "cost": "2", "purity": "0.97"})
    visitor.type(5, **{"yield": "50", "cost": "1"})
    visitor.record()
    visitor.send("Fail", row=3)
    visitor.enter(4, cost="2.5")
    visitor.results.more.clicks += 1
    assert visitor.column("yield") == {2: "70 ± 2", 3: "failed", 4: "60", 5: "50"}
    assert len(run.pending) == 2
    visitor.results.withdraw.clicks += 1
    assert (run.pending, visitor.complaints) == ([], "")
    for step in range(1, len(run.rounds) + 1):
        explorer = Explorer(run)
        explorer.go(step)
        assert_link_brings_back(explorer)
    assert repeated(run).rows() == run.rows()


def test_a_known_rule_cannot_be_overruled():
    explorer = Explorer(Run(EXAMPLES["a blend"].problem(), initial=5).until(5))
    with pytest.raises(ValueError, match="silt <= 60"):
        explorer.evaluate(explorer.design_at(np.array([0.5, 0.8])))


def test_a_misspelt_name_in_a_rule_never_becomes_a_result():
    form, notes = Statement("max yield, min cost", "heat: 60-120\nminutes: 0 to 60", elsewhere=True), []
    problem = replace(form, rules="Heat + minutes <= 100", constraints="minuts <= 5").problem(notes)
    assert problem.space.rule_texts == ["heat + minutes <= 100"]
    assert [(one.name, one.sign) for one in problem.objectives] == [("yield", -1), ("cost", 1)]
    for said in ("2 objectives", "read as 60 to 120", "Heat was read as heat", "Did you mean minutes?"):
        assert said in " ".join(notes)
    with pytest.raises(ValueError, match=r"Unknown variable 'haet'\. Did you mean heat"):
        replace(form, rules="haet + minutes <= 100").problem()
