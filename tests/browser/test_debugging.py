import numpy as np
import pytest

from egoscope.core import Run
from egoscope.core.drawing.style import MARKERS
from tests.helpers import started


def designs(tab):
    return tab.markers("mean", MARKERS["feasible"])


@pytest.mark.slow
def test_probe_overrule_drag_delete_and_undo(tab):
    start = started("branin", "ego").x
    tab.open("problem=branin&plots=mean,sigma").at(1).click("mean", 2, 12)
    tab.sees("at the chosen design, mainly because of")
    np.testing.assert_allclose(designs(tab.press("Evaluate here instead").at(2))[-1], [2, 12], atol=0.2)
    np.testing.assert_allclose(
        designs(tab.tool("Probe").choose("Pointer", "evaluate").click("sigma", 7, 7))[-1], 7, atol=0.2
    )

    before, mouse = tab.choose("Pointer", "drag").refined("mean").grid("mean"), tab.page.mouse
    mouse.move(*tab.spot("mean", *start[0]))
    mouse.down()
    tab.do(mouse.move, *tab.spot("mean", 0, 4), steps=4)
    mouse.up()
    np.testing.assert_allclose(designs(tab.at(4)), [*start[1:], [2, 12], [7, 7], [0, 4]], atol=0.3)
    assert not np.allclose(tab.refined("mean").grid("mean"), before)

    assert len(designs(tab.choose("Pointer", "delete").click("mean", 7, 7))) == 11
    for _ in range(4):
        tab.press("Undo")
    np.testing.assert_allclose(designs(tab.at(1)), start)


@pytest.mark.slow
def test_slow_and_quick_clicks_count_and_a_double_click_counts_once(tab):
    tab.open("problem=branin&plots=mean").at(1).choose("Pointer", "evaluate")
    wanted = [[0, 3], [6, 9], [-2, 8], [5, 13]]
    slow, quick, quicker, double = (tab.spot("mean", *x) for x in wanted)
    mouse = tab.page.mouse
    mouse.click(*slow, delay=500)
    mouse.click(*quick)
    mouse.click(*quicker)
    tab.at(4).page.wait_for_timeout(400)
    mouse.dblclick(*double)
    tab.at(5).press("Zoom to best")
    np.testing.assert_allclose(designs(tab)[10:], wanted, atol=0.2)
    assert tab.notice == ""


@pytest.mark.slow
def test_a_branch_shows_both_lines_and_survives_saving(tab, new_tab):
    tab.open("problem=branin&step=4&plots=mean,convergence").at(4).key("ArrowLeft").tool("Options").choose(
        "Criterion", "sigma"
    )
    tab.key("PageDown").key("PageDown").at(5)
    strokes = tab.columns("convergence", "MultiLine")[0]["xs"]
    assert sum(len(xs) > 3 for xs in strokes) == 2  # the others are straight: the optimum, and the step on show
    saved = tab.tool("Share").download("Run file (.json)")
    expected = started("branin", "ego", 13).branch(3, criterion="sigma").until(14)
    np.testing.assert_array_equal(Run.load(saved).x, expected.x)

    other = new_tab().open("problem=forrester&plots=mean").at(1).tool("Your problem")
    upload = other.field("Run file (JSON)")
    other.do(upload.set_input_files, {"name": "cut.json", "mimeType": "text/plain", "buffer": saved.read_bytes()[:99]})
    other.sees("truncated")
    assert "problem=forrester" in other.query
    other.do(upload.set_input_files, saved).at(5)
    np.testing.assert_array_equal(other.refined("mean").grid("mean"), tab.refined("mean").grid("mean"))


@pytest.mark.slow
def test_the_model_can_be_inspected_and_fixed_by_hand(tab):
    tab.open("problem=forrester&initial=8&plots=mean").at(1)
    # Long timers never fire: a table that waited for one would push the plots from under the pointer.
    tab.page.evaluate("() => { const set = setTimeout; setTimeout = (act, ms) => ms > 500 ? 0 : set(act, ms) }")
    tab.tool("Model").sees("noise variance")
    tab.click("likelihood", 3, -10)
    assert "theta" in tab.query and len(tab.columns("residuals", "Scatter")) == 1
    tab.open("problem=branin&initial=40&step=2&search=de&plots=mean").at(2)
    assert "missed the highest peak" in tab.stepper("notes")
    tab.tool("Health").sees("Set search to fast")


@pytest.mark.slow
def test_typed_formulas_and_manual_designs_travel_in_the_link(tab, new_tab):
    tab.open("plots=mean,sigma,feasibility,criterion").at(1).tool("Your problem").type("Objective", "x^2 + sine(y)")
    tab.press("Explore these formulas").sees("Did you mean sin")
    tab.type("Objective", "x^2 + ln(y + 3)")
    tab.press("Explore these formulas").at(1).key("PageDown").choose("Pointer", "evaluate").click("mean", 1, 1)
    tab.press("Zoom to next")
    other = new_tab().open(tab.refined("mean").query).at(3).refined("mean")
    assert "ln%28y" in tab.query
    for name in ("mean", "sigma", "feasibility", "criterion"):
        np.testing.assert_array_equal(other.grid(name), tab.grid(name))
