import re

import numpy as np
import pytest

from egoscope.app.export import export
from egoscope.app.lessons import game
from tests.helpers import started

_UNLABELLED = re.compile(r"- (?:button|combobox|textbox|spinbutton|slider|checkbox)(?! \").*")


def assert_labelled(tab):
    tab.until(lambda: not _UNLABELLED.search(tab.page.locator("body").aria_snapshot()))


@pytest.mark.slow
def test_two_algorithms_step_and_zoom_together(tab):
    tab.open("page=compare&problem=g24&first=socu&second=schonlau").at(1).key("ArrowRight").at(2).press("Zoom to best")
    assert "After 11 evaluations, SOCU" in tab.sentence and "window=" in tab.query
    windows = tab.page.evaluate(
        "[...Bokeh.documents[0].all_models].filter((m) => m.name == 'mean').map((m) => m.x_range.end - m.x_range.start)"
    )
    assert windows == pytest.approx([0.36, 0.36])


@pytest.mark.slow
def test_a_learner_can_leave_for_explore(tab):
    before = tab.open("page=lessons&lesson=reference&stop=3").at(2).refined("mean").grid("mean")
    tab.button("Open this in Explore").click()
    tab.sees("Truth and error")
    assert "algorithm=forrester" in tab.at(2).query
    tab.press("Enlarge mean")  # the overview's small maps stay on the coarse grid
    np.testing.assert_array_equal(tab.refined("mean").grid("mean"), before)


@pytest.mark.slow
def test_the_game_is_played_to_its_end(tab):
    tab.open("page=lessons&lesson=game&seed=3").at(1)
    assert tab.button("Open this in Explore").is_disabled()
    for x in np.random.default_rng(0).uniform(0.1, 0.9, (game.CLICKS, 2)):
        tab.click("mean", *x)
    assert "The true minimum is" in tab.sentence
    staircases = [xs for xs in tab.columns("convergence", "MultiLine")[0]["xs"] if len(xs) > 3]
    assert len(staircases) == 2


@pytest.mark.slow
def test_presenter_mode_on_a_dark_tablet(new_tab):
    tab = new_tab(width=1024, height=768, has_touch=True).open("problem=g24&theme=dark&plots=mean,criterion").at(1)
    for tool in ("Options", "Probe", "Your problem", "Share"):
        assert_labelled(tab.tool(tool))
    tab.do(tab.page.touchscreen.tap, *tab.tool("Share").spot("mean", 1, 1)).sees("mainly because of")
    assert tab.page.locator(".sentence").evaluate("(text) => getComputedStyle(text).color") == "rgb(232, 235, 240)"
    tab.press("Presenter mode").choose("Plot 3", "front").key("PageDown").at(2)
    assert tab.page.locator("section:not(.inset):visible").count() == 3 and "theme=dark&present=1" in tab.query
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 1024


@pytest.mark.slow
def test_a_replay_is_small_and_steps_from_a_file(new_tab, tmp_path):
    path = tmp_path / "replay.html"
    path.write_bytes(list(export(started("gomez3", "socu", 12), "html"))[-1])
    assert path.stat().st_size / 3 < 8e6 / 30  # three steps, at the rate that thirty may have
    page = new_tab(path.as_uri()).page
    page.goto(path.as_uri())
    page.get_by_label("Step").fill("1")
    page.keyboard.press("PageDown")
    assert page.locator("output").text_content() == "Step 3"
    assert page.locator("img:visible").evaluate("(image) => [image.dataset.step, image.naturalWidth > 1000]") == [
        "3",
        True,
    ]
