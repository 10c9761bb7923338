"""The Study and Compare pages: on each screen, and after the visitor has been elsewhere."""

from pathlib import Path

import numpy as np
import pytest

from egoscope.core.drawing.style import MARKERS
from tests.browser.student import LEAST_CONTRAST, LEAST_DATA, SCREENS
from tests.browser.test_pages import assert_labelled
from tests.helpers import started

pytestmark = pytest.mark.slow

_HERE = Path(__file__).parent
_CONTRAST_FAULTS = (_HERE / "contrast_faults.js").read_text("utf-8")
_SMALLEST_DATA = """() => {
  const isCloseUp = (one) => Boolean(one) && (one.closest(".inset") || isCloseUp(one.getRootNode().host))
  const plots = [...Bokeh.index.query((view) => view.model.renderers && view.frame)]
  const frames = plots.filter(({el}) => el.checkVisibility() && !isCloseUp(el))
  return frames.length && Math.min(...frames.map(({frame: {bbox}}) => Math.min(bbox.width, bbox.height)))
}"""
_SMALL = "page=study&problems=forrester&algorithms=ego,random&seeds=2&evaluations=12"
_SIZES = sorted({(screen.width, screen.height) for screen in SCREENS})


def run_study(tab, query, until):
    tab.open(query, ready="text=Run the study").button("Run the study").click()
    tab.sees(until)


def assert_fits(tab, size, fields):
    """At this size of window the plots can be read, nothing scrolls sideways, and these fields are whole."""
    width, height = size
    tab.page.set_viewport_size({"width": width, "height": height})
    tab.painted().page.wait_for_timeout(200)
    tab.wait(f"() => ({_SMALLEST_DATA})() >= {LEAST_DATA} && document.documentElement.scrollWidth <= {width}")
    for field in fields:
        box = field.bounding_box()
        assert box["width"] > 60 and box["x"] + box["width"] <= width, size


def test_a_study_fills_in_and_a_click_opens_its_run(tab):
    run_study(tab, _SMALL, "done, with 4 of 4 runs")
    assert_labelled(tab)
    tab.until(lambda: len(tab.columns("study-final", "Scatter")[0]["x"]) == 4)
    assert len(tab.download("Download CSV").read_text().splitlines()) == 49
    dots = tab.columns("study-final", "Scatter")[0]
    tab.page.mouse.click(*tab.spot("study-final", dots["x"][3], dots["y"][3]))
    shown = tab.at(3).markers("mean", MARKERS["feasible"])
    np.testing.assert_allclose(shown[:, :1], started("forrester", "random", 12, seed=1).x)
    tab.page.go_back()
    tab.sees("done, with 4 of 4 runs")


def test_a_study_outlasts_a_reload_and_can_be_read_on_each_screen(tab):
    tab.page.add_init_script(path=_HERE / "label_spy.js")
    run_study(tab, _SMALL, "done, with 4 of 4 runs")
    assert "id=" in tab.query
    tab.page.reload()
    tab.sees("ego ends with the lowest median error")
    pickers = [*tab.page.locator(".choices__inner").all(), tab.button("Run the study"), tab.button("Download CSV")]
    for size in _SIZES:
        assert_fits(tab, size, pickers)
    for _ in ("light", "dark"):
        tab.wait(f"() => ({_CONTRAST_FAULTS}\n)({LEAST_CONTRAST}).length == 0")
        tab.button("Dark theme").click()


def test_a_long_study_stalls_nobody_goes_on_after_a_reload_and_can_be_cancelled(tab, new_tab):
    run_study(tab, "page=study&problems=g24&algorithms=socu&seeds=500&evaluations=200", "is running")
    assert new_tab().open("problem=forrester&plots=mean").at(1).key("ArrowRight").at(2).notice == ""
    tab.page.reload()
    tab.button("Cancel").click()
    tab.sees("was stopped")
    tab.page.reload()
    tab.sees("was stopped")


def test_a_comparison_is_there_after_back_and_can_be_read_on_phones_and_upright_tablets(tab):
    sentence = tab.open("page=compare").at(1).key("ArrowRight").at(2).sentence
    tab.page.get_by_role("navigation").get_by_text("Explore").click()
    tab.at(1).page.go_back()
    assert tab.at(2).sentence == sentence
    for size in ((390, 844), (844, 390), (768, 1024)):
        assert_fits(tab, size, [tab.field(label) for label in ("Problem", "First method", "Second method")])
