"""The plugin-control page."""

import re

import pytest

from egoscope.core.drawing.style import THEMES
from tests.browser.test_pages import assert_labelled


@pytest.mark.slow
def test_the_sliders_move_the_peak_onto_the_border_from_a_link_without_seed_or_runs(tab):
    def peak():
        return tab.columns("plugin-product", "Scatter")[0]["x"][0]

    tab.open("page=plugin&a=-1&b=0.61&k=2&problem=g03mod&noise=0.01&evaluations=16", ready="text=Without it SOCU")
    assert_labelled(tab)
    tab.sees("below b_crit = 0.6267")
    assert "evaluations=16" in tab.query
    assert peak() < 0 and tab.columns("plugin-with", "MultiPolygons") != tab.columns("plugin-without", "MultiPolygons")
    a, b, k = (tab.page.get_by_role("slider").nth(i) for i in range(3))
    b.press("ArrowRight")
    b.press("ArrowRight")
    tab.sees("b = 0.63 has reached")
    tab.until(lambda: peak() == 0)
    k.press("ArrowLeft")
    tab.sees("below b_crit = 0.6596")
    a.press("ArrowRight")
    tab.sees("has reached b_crit = 0.6267")

    tab.sees("Of 90 new designs")
    said = re.search(r"(\d+)% are feasible without", tab.page.get_by_text("Of 90 new designs").text_content())
    infeasible, feasible = (len(dots["x"]) for dots in tab.columns("plugin-run-without", "Scatter")[-2:])
    assert infeasible + feasible == 90 and int(said[1]) == round(100 * feasible / 90)

    tab.button("Dark theme").click()
    titles = (
        "Array.from(Bokeh.index.all_views(), ({model}) => model.name?.startsWith('plugin-') && model.title.text_color)"
    )
    tab.until(lambda: [*filter(None, tab.page.evaluate(titles))] == [THEMES["dark"].ink] * 9)

    tab.field("Noise variance").select_option(label="none")  # another example: the rule chooses the step again
    tab.until(lambda: "noise=0&" in tab.query and "evaluations" not in tab.query)
