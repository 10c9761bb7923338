"""The plugin-control page, served and exported, under a finger and a clicker."""

import re
from pathlib import Path

import numpy as np
import pytest

from egoscope.app.course import write_course
from egoscope.core import critical_intercept
from egoscope.core.criteria.plugin import ramp, ramp_peak
from tests.browser.student import LEAST_CONTRAST, LEAST_DATA, SCREENS, Student
from tests.browser.test_pages import assert_labelled

pytestmark = pytest.mark.slow

_LAYOUT_FAULTS = (Path(__file__).parent / "plugin_faults.js").read_text("utf-8")
_CONTRAST_FAULTS = (Path(__file__).parent / "contrast_faults.js").read_text("utf-8")
_PLOTS = ("without", "with", "both")
_DRAWING = """({drawing: {x, strokes, dots, texts}}) => {
  const plain = (layer) => ({...layer, points: Array.from(layer.points)})
  return {x, strokes: strokes.map(plain), dots: dots.map(plain), texts}
}"""


class Lecturer(Student):
    def open(self, query):
        return super().open(f"page=plugin&{query}").rested()

    def rested(self):
        self.tab.painted()
        self.page.locator(".plots[aria-busy=false]").wait_for()
        return self

    def act(self):
        return int(self.page.locator(".plugin").get_attribute("data-act"))

    def turn(self, key="PageDown"):
        self.page.keyboard.press(key)
        return self.rested().act()

    def drawing(self, plot):
        drawing = self.page.locator(f"[data-plot={plot}]").evaluate(_DRAWING)
        for layer in (*drawing["strokes"], *drawing["dots"]):
            layer["points"] = np.reshape(layer["points"], (-1, 2))
        return drawing

    def layer(self, plot, label):
        drawing = self.drawing(plot)
        layers = (*drawing["strokes"], *drawing["dots"])
        return next(one["points"] for one in layers if one.get("marker", one).get("label") == label)

    def caption(self, plot):
        return " ".join(self.page.locator(f"[data-plot={plot}] .caption").text_content().split())

    def use(self, screen):
        self.screen = screen
        self.page.set_viewport_size({"width": screen.width, "height": screen.height})
        for label, wanted in (("Presenter mode", screen.device == "projector"), ("Dark theme", screen.dark)):
            toggle = self.page.locator(f"header [aria-label='{label}']")
            if (toggle.get_attribute("aria-pressed") == "true") != wanted:
                toggle.tap()

    def faults(self):
        wanted = {"least": LEAST_DATA, "mayScroll": self.screen.device == "phone"}
        found = []

        def is_sound():
            self.tab.painted()
            found[:] = self.page.locator(".plugin").evaluate(_LAYOUT_FAULTS, wanted)
            found.extend(self.page.evaluate(_CONTRAST_FAULTS, LEAST_CONTRAST))
            return not found

        self._soon(is_sound)
        return found

    def _rest(self):
        self.page.wait_for_timeout(150)  # long enough for the link to be sent, and answered


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    (folder / "one.md").write_text("# One\n\n## A stop\n\n```scene\nsandbox: points=0.5\n```\n\nWords.\n", "utf-8")
    write_course(folder / "site", folder)
    return folder / "site"


@pytest.fixture(params=["served", "exported"])
def lecturer(request, new_tab):
    if request.param == "served":
        return Lecturer(new_tab(has_touch=True), served=True)
    return Lecturer(new_tab(request.getfixturevalue("course").as_uri(), has_touch=True), served=False)


def numbers(text):
    """Those in a sentence, such as −0.27 and 4.9×10⁻⁴."""
    plain = text.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")).replace("×10", "e")
    return [float(found) for found in re.findall(r"-?\d+(?:\.\d+)?(?:e-?\d+)?", plain)]


def test_each_act_fits_each_screen_and_can_be_read(lecturer):
    lecturer.open("act=1")
    found = {}
    for screen in SCREENS[int(lecturer.served) :: 2]:  # each size in one theme, and exported in the other
        lecturer.use(screen)
        for key in ("PageDown", "PageDown", "PageUp"):
            found[f"{screen} act {lecturer.act()}"] = lecturer.faults()
            lecturer.turn(key)
        lecturer.turn("PageUp")
    assert {where: faults for where, faults in found.items() if faults} == {}


def test_a_clicker_turns_the_acts_and_the_link_follows(lecturer):
    lecturer.open("")
    assert_labelled(lecturer.tab)
    keys = ["PageUp", "PageDown", "ArrowRight", "ArrowDown", "ArrowLeft", "ArrowUp", "PageDown"]
    assert [lecturer.turn(key) for key in keys] == [1, 2, 3, 3, 2, 1, 2]
    lecturer.tab.until(lambda: lecturer.link.get("act") == "2")
    lecturer.page.reload()
    assert lecturer.rested().act() == 2


def test_a_finger_drags_b_all_the_way_and_the_clicker_then_moves_on(lecturer):
    lecturer.open("").use(SCREENS[0])
    slider = lecturer.tab.field("b, EI on the border")
    lecturer.slide(slider, 0.7)
    b = float(slider.input_value())
    assert b == pytest.approx(0.7, abs=0.03) and "is on the border" in lecturer.caption("without")
    assert [lecturer.turn("PageDown"), lecturer.turn("ArrowLeft")] == [2, 1]
    assert float(slider.input_value()) == b
    lecturer.tab.until(lambda: lecturer.link.get("b") == slider.input_value())


def test_b_is_dragged_on_the_plot_too_and_is_drawn_in_the_next_frame(lecturer):
    lecturer.open("")
    lecturer.served = False  # these plots are on a plain canvas either way
    lecturer.drag(*(lecturer.spot("without", (0, b)) for b in (0.15, 0.3, 0.5)))
    slider = lecturer.tab.field("b, EI on the border")
    assert float(slider.input_value()) == pytest.approx(0.5, abs=0.02)
    next_frame = """async (input) => {
      input.value = 1
      input.dispatchEvent(new Event("input"))
      await new Promise(requestAnimationFrame)
      return input.getRootNode().querySelector("[data-plot=without]").drawing.handle
    }"""
    assert slider.evaluate(next_frame) == [0, 1]


def test_a_slider_that_was_reached_with_tab_keeps_the_arrows(lecturer):
    lecturer.open("")
    lecturer.page.keyboard.press("Tab")
    lecturer.tab.field("b, EI on the border").focus()
    assert lecturer.turn("ArrowRight") == 1 and lecturer.tab.field("b, EI on the border").input_value() == "0.16"


def test_the_first_act_shows_and_says_what_core_computes(lecturer):
    lecturer.open("")
    rng = np.random.default_rng(0)
    for _ in range(8):
        a = -0.05 * rng.integers(2, 41)
        k = 0.1 * rng.integers(10, 81)
        b_crit = float(critical_intercept(a, k))
        b = round(min(rng.uniform(0, 1.5) * b_crit, 2), 2)
        for label, value in (("a, the slope of EI", a), ("k, how fast F falls", k), ("b, EI on the border", b)):
            lecturer.tab.field(label).fill(f"{value:g}")
        lecturer.rested()
        for plot, level in (("without", b), ("with", b + b_crit)):
            x, product = lecturer.layer(plot, "EI × F").T
            np.testing.assert_allclose(product, np.multiply(*ramp(x, a, level, k)), atol=1e-4)
            assert lecturer.layer(plot, "peak")[0, 0] == pytest.approx(ramp_peak(a, level, k), abs=1e-4)
        said = [pytest.approx(ramp_peak(a, b, k), rel=0.06)] if b < b_crit else []
        assert numbers(lecturer.caption("without")) == said
        assert numbers(lecturer.caption("both")) == [round(b_crit, 3)]


def test_the_second_acts_words_are_those_of_its_cut(lecturer):
    lecturer.open("act=2")
    weights = lecturer.layer("both", "F").T
    peaks = [dots["points"][0, 0] for dots in lecturer.drawing("both")["dots"]]
    assert numbers(lecturer.caption("both")) == pytest.approx(np.interp(peaks, *weights), abs=0.01)
    for plot, weight in zip(_PLOTS, np.interp(peaks, *weights), strict=False):
        (label,) = lecturer.drawing(plot)["texts"]
        assert ("outside" in lecturer.caption(plot)) == (weight < 0.99)
        assert ("proves infeasible" in lecturer.caption(plot)) == (numbers(label["text"])[0] > 1e-5)


def test_the_third_act_counts_its_own_dots_as_a_finger_replays_the_runs(lecturer):
    lecturer.open("act=3")
    slider = lecturer.tab.field("Evaluations so far")
    for length in (100, 50):
        lecturer.slide(slider, length)
        dots = [group["points"] for group in lecturer.rested().drawing("both")["dots"]]
        hollow, filled, _, filled_with = map(len, dots)
        assert numbers(lecturer.caption("both")) == [hollow + filled, filled, filled_with]
        assert hollow + filled + 10 == int(slider.input_value()) == pytest.approx(length, abs=2)
        (label,) = lecturer.drawing("with")["texts"]
        assert numbers(lecturer.caption("with")) == numbers(label["text"])


def test_the_infeasible_side_and_the_colours_are_the_same_in_every_act(lecturer):
    lecturer.open("")
    for _ in range(3):
        for plot in _PLOTS:
            drawing = lecturer.drawing(plot)
            (shade,) = (one["points"] for one in drawing["strokes"] if one["colour"] == "infeasible")
            assert np.nanmin(shade[:, 0]) == pytest.approx(drawing["x"]["limits"][0])
            colours = {one["colour"] for one in drawing["strokes"]}
            colours |= {one["marker"].get("edge") for one in drawing["dots"]}
            assert colours & {"without", "with"} == ({"without", "with"} if plot == "both" else {plot})
        assert lecturer.page.get_by_text("b_crit").count() == 0
        lecturer.tab.sees("SOCU: EGO-based Constrained Optimization")
        lecturer.turn()


def test_the_page_is_as_it_was_left(lecturer):
    lecturer.open("act=2&b=0.4")
    pages = lecturer.page.get_by_role("navigation", name="Pages")
    pages.get_by_text("Sandbox").tap()
    lecturer.tab.sees("This is the prior")
    pages.get_by_text("Plugin control").tap()
    assert lecturer.rested().turn("PageUp") == 1 and lecturer.tab.field("b, EI on the border").input_value() == "0.4"


def test_a_faulty_link_says_why(lecturer):
    assert "b must be a number from 0 to 2" in lecturer.open("b=9").tab.notice


def test_an_exported_act_can_be_asked_for_as_a_lessons_stop(new_tab, course):
    lecturer = Lecturer(new_tab(course.as_uri(), has_touch=True), served=False)
    assert lecturer.open("lesson=plugin&stop=3").act() == 3


def test_for_another_example_the_page_finds_a_step_again(new_tab):
    lecturer = Lecturer(new_tab(has_touch=True), served=True).open("act=2&problem=g24&evaluations=14")
    lecturer.tab.field("Problem").select_option("g03mod")
    lecturer.tab.sees("first step where plugin control holds")
    assert "evaluations" not in lecturer.link and "outside" in lecturer.rested().caption("without")
