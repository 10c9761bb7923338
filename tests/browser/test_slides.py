"""A press is answered from what the browser keeps, and what is then shown is never out of date."""

import numpy as np
import pytest

from egoscope.core.drawing.style import MARKERS, THEMES
from tests.browser.tab import Tab
from tests.helpers import started

LINK = "problem=branin&algorithm=ego&initial=6&view=why&step=3"
# The keys come within one task of the page, so the server cannot answer in between.
_PRESS = """(counter, keys) => keys.map((key) => {
  dispatchEvent(new KeyboardEvent("keydown", {key}))
  return Number(counter.querySelector("b").textContent.replace("Step ", ""))
})"""
_NOTE_STEPS = """(counter) => {
  window.seen = []
  const note = () => seen.at(-1) == counter.firstChild.textContent || seen.push(counter.firstChild.textContent)
  new MutationObserver(note).observe(counter, {childList: true})
}"""
_COUNT_MAPS = """() => {
  const plot = [...Bokeh.documents[0].roots()[0].references()].find((one) => one.name == "sigma" && one.renderers)
  window.maps = 0
  plot.renderers[0].data_source.properties.data.change.connect(() => window.maps++)
}"""


def press_at_once(tab: Tab, *keys):
    """The step that the counter shows straight after each key."""
    return tab.page.locator(".counter").evaluate(_PRESS, list(keys))


def at_rest(tab: Tab, step):
    """The maps are refined only after the neighbouring steps have been sent."""
    return tab.at(step).refined("mean")


def assert_shows(tab: Tab, step):
    np.testing.assert_allclose(tab.markers("mean", MARKERS["next"]), step.designs)
    image = tab.columns("mean", "Image")[0]
    side = round(len(image["image"][0]) ** 0.5)
    first_node = [image["x"][0] + image["dw"][0] / side / 2, image["y"][0] + image["dh"][0] / side / 2]
    np.testing.assert_allclose(image["image"][0][0], step.objective.predict(np.array([first_node]))[0], rtol=1e-3)


@pytest.fixture(scope="module")
def steps():
    return started("branin", "ego", 16, 6).steps


def test_a_press_needs_no_answer_from_the_server(tab, steps):
    at_rest(tab.open(LINK), 3)
    assert press_at_once(tab, "ArrowRight", "ArrowLeft", "ArrowLeft") == [4, 3, 2]
    assert_shows(tab, steps[2])
    assert_shows(tab.at(2), steps[2])


@pytest.mark.slow
def test_fast_presses_and_double_clicks_are_shown_in_order_and_outlast_a_reload(tab, steps):
    at_rest(tab.open(LINK), 3)
    tab.page.locator(".counter").evaluate(_NOTE_STEPS)
    press_at_once(tab, *["ArrowRight"] * 4)
    tab.button("Next").dblclick()
    assert_shows(tab.at(9), steps[9])
    seen = [int(text.split()[1]) for text in tab.page.evaluate("seen")]
    assert seen == sorted(seen)
    assert_shows(tab.open(tab.query).at(9), steps[9])


@pytest.mark.slow
def test_the_server_follows_a_scrub_to_where_it_ends(tab, steps):
    at_rest(tab.open(LINK), 3)
    box = tab.field("Step").bounding_box()
    places = [(box["x"] + 8 + step / 40 * (box["width"] - 16), box["y"] + 8) for step in (3, 4, 3, 2)]
    tab.page.mouse.move(*places[0])
    tab.page.mouse.down()
    for place in places[1:]:
        tab.page.mouse.move(*place)
    tab.page.mouse.up()
    assert_shows(tab.at(2), steps[2])
    assert "step=2" in tab.query


@pytest.mark.slow
def test_no_slide_from_before_a_change_is_shown_after_it(tab, steps):
    at_rest(tab.open(LINK), 3)
    assert press_at_once(tab, "2", "ArrowRight") == [3, 3]
    assert_shows(tab.at(4), steps[4])
    assert tab.page.get_by_role("tab", selected=True).text_content() == "Overview"

    at_rest(tab.key("1"), 4).press("Dark theme").key("ArrowLeft")
    paper = "[...Bokeh.documents[0].roots()[0].references()].find((one) => one.name == 'mean').background_fill_color"
    assert tab.page.evaluate(paper) == THEMES["dark"].paper

    window = at_rest(tab, 3).press("Zoom to best").window("mean")
    assert_shows(at_rest(tab, 3).key("ArrowRight"), steps[4])
    np.testing.assert_array_equal(tab.window("mean"), window)
    assert np.ptp(window[0]) > tab.columns("mean", "Image")[0]["dw"][0] / 1.1

    at_rest(tab.press("Whole box").key("ArrowLeft").choose("Pointer", "evaluate"), 3).click("mean", 2.0, 9.0)
    at_rest(tab, 4).key("ArrowLeft").key("ArrowRight")
    assert np.abs(tab.markers("mean", MARKERS["feasible"]) - [2, 9]).max(axis=1).min() < 0.1


@pytest.mark.slow
@pytest.mark.parametrize(("motion", "moves"), [("no-preference", True), ("reduce", False)])
def test_a_clicker_takes_four_beats_and_the_model_moves_in_the_last(new_tab, steps, motion, moves):
    tab = new_tab(reduced_motion=motion).open(f"{LINK}&present=1&beat=believe").at(3)
    assert len(tab.key("PageDown").markers("mean", MARKERS["next"])) == 0
    assert_shows(tab.key("PageDown"), steps[3])
    tab.page.evaluate(_COUNT_MAPS)
    tab.key("PageDown").page.wait_for_timeout(2000)
    assert (tab.page.evaluate("maps") > 2) == moves
    learnt = tab.grid("sigma")
    np.testing.assert_allclose(tab.key("PageDown").at(4).grid("sigma"), learnt, rtol=1e-5)


@pytest.mark.slow
def test_the_maps_follow_theta_before_it_is_let_go(tab):
    tab.open("problem=g24&algorithm=socu&step=5&plots=sigma,mean").at(5).tool("Model")
    before = tab.grid("sigma").max()
    box = tab.field("θ").bounding_box()
    tab.page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2)
    tab.do(tab.page.mouse.down)
    assert tab.grid("sigma").max() > 2 * before
    assert "theta" not in tab.query
    assert "theta" in tab.do(tab.page.mouse.up).query


@pytest.mark.slow
def test_on_a_phone_the_galleries_work_by_keys_and_a_tool_opens_in_view(new_tab):
    tab = new_tab(width=390, height=720).open(LINK).at(3)
    tab.button("Gallery of problems").press("Enter")
    tab.page.locator('[data-card="g24"] img').wait_for()
    tab.page.keyboard.type("g24 plane")
    assert "problem=g24" in tab.key("Enter").at(1).query

    tab.button("Gallery of methods").press("Enter")
    assert tab.page.locator('[data-card="ego"]').is_disabled()
    assert "problem=forrester&algorithm=ego" in tab.press("See EGO on Forrester").at(1).query

    drawer = tab.tool("Options").page.locator("aside").bounding_box()
    assert 200 < drawer["y"] < 600
    assert not tab.press("Close the tool").stepper("drawer_open")
