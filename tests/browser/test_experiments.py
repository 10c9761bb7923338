import numpy as np
import pytest

from egoscope.core.drawing.style import MARKERS
from tests.helpers import started


@pytest.mark.slow
def test_a_choice_is_stated_drawn_and_probed_by_its_levels(tab):
    tab.open("plots=mean,criterion").at(1).tool("Your problem")
    tab.type("Objective", "max 9 - (log10(rate) + 2)^2")
    tab.type("Constraints, one a line", "")
    tab.type("Variables and bounds, one a line", "rate: 1e-4, 1, log\nkind: <b>a</b> | $$x$$ | EI")
    tab.press("Explore these formulas").at(1).click("mean", -3, 0)
    assert tab.field("Point: click a map, or type it").input_value().endswith(", <b>a</b>")
    tab.page.get_by_role("cell", name="<b>a</b>").first.wait_for()
    tab.press("Evaluate here instead").at(2).sees("Design 11 gave 8")
    assert tab.page.locator(".sentence b, .sentence abbr").count() <= 2


@pytest.mark.slow
def test_two_objectives_step_link_probe_and_take_a_dragged_reference_point(tab):
    run, mouse = started("fonseca-fleming", "ehvi", 12), tab.page.mouse
    tab.open("problem=fonseca-fleming").at(1).key("ArrowRight").key("ArrowRight").at(3)
    front = run.data.objectives[run.data.pareto]
    np.testing.assert_allclose(tab.markers("objectives", MARKERS["pareto"]), run.f[np.sort(run.data.pareto)])
    np.testing.assert_allclose(tab.markers("mean", MARKERS["pareto"]), run.x[run.data.pareto])
    first = tab.grid("mean")
    assert not np.allclose(tab.choose("Maps of", "1").grid("mean"), first) and "objective=1" in tab.query

    mouse.move(*tab.spot("objectives", *run.reference_point.values()))
    mouse.down()
    mouse.move(*tab.spot("objectives", 0.9, 0.8), steps=5)
    tab.do(mouse.up)
    np.testing.assert_allclose(tab.markers("objectives", MARKERS["reference"]), [[0.9, 0.8]], atol=0.02)
    assert "reference_point" in tab.query
    tab.press("Infer the reference point").click("objectives", *front[0]).sees(
        f"This is design {run.data.pareto[0] + 1}"
    )
