import numpy as np
import pytest

from egoscope.app.ui.style import MARKERS
from egoscope.core import algorithm_names, expected_improvement, get_algorithm, get_problem
from egoscope.core.frames import View
from tests.helpers import started


def plotted_designs(tab):
    """The designs at which the maps or curves hold values."""
    if images := tab.columns("mean", "Image"):
        (left,), (bottom,), (width,), (height,) = (images[0][key] for key in ("x", "y", "dw", "dh"))
        centres = (np.arange(View.resolution) + 0.5) / View.resolution
        return np.stack(np.meshgrid(left + width * centres, bottom + height * centres), axis=-1).reshape(-1, 2)
    return np.array(tab.columns("mean", "VArea")[0]["x"])[:, None]


def assert_shows(tab, step):
    x = plotted_designs(tab)
    mean, sigma = step.objective.predict(x)
    ei = expected_improvement(mean, sigma, step.landscape.reference.level)
    for name, values in {"mean": mean, "sigma": sigma, "ei": ei}.items():
        np.testing.assert_allclose(tab.grid(name), values, rtol=1e-4, atol=1e-6 * np.ptp(mean))
    scores = step.score(x) / np.log(10)
    np.testing.assert_allclose(tab.grid("criterion")[scores > -50], scores[scores > -50], rtol=0.05, atol=1e-3)
    np.testing.assert_allclose(tab.markers("mean", MARKERS["next"])[:, : x.shape[1]], step.designs)
    for name, front in (("front", step.front), ("ei-front", step.ei_front)):
        line = tab.columns(name, "Line")[0]
        np.testing.assert_allclose(np.column_stack([line["x"], line["y"]]), front.values)


@pytest.mark.parametrize(("name", "algorithm"), [("forrester", "ego"), ("branin", "ego"), ("g24", "socu")])
def test_stepping_forward_and_back_plots_the_arrays_of_core(tab, name, algorithm):
    steps = started(name, algorithm, 9, 6, seed=1).steps
    assert_shows(tab.open(f"problem={name}&algorithm={algorithm}&seed=1&initial=6").at(1), steps[1])
    assert_shows(tab.key("ArrowRight").press("Next").at(3), steps[3])
    assert_shows(tab.key("ArrowLeft").at(2), steps[2])
    assert "step=2" in tab.query
    tab.until(lambda: tab.page.locator("tbody tr").count() == 7)
    assert_shows(tab.press("Reset").at(1), steps[1])


def test_play_the_timeline_and_visitors_of_their_own(tab, new_tab):
    tab.open("problem=forrester&initial=4&plots=mean").at(1)
    other = new_tab().open("problem=forrester&initial=4&plots=mean").at(1)
    tab.page.keyboard.press(" ")
    tab.at(3).button("Pause").click()
    tab.field("Step").fill("9")
    assert len(tab.at(9).markers("mean", MARKERS["feasible"])) == 12
    assert len(other.key("PageDown").at(2).markers("mean", MARKERS["feasible"])) == 5


def test_zoom_recomputes_the_maps_and_stays_put(tab):
    run = started("g06", "socu", 15)
    tab.open("problem=g06&algorithm=socu&step=5").at(5).press("Zoom to best")
    window = tab.window("sigma")
    assert (0.15 * run.problem.box.width > np.diff(window).T).all()
    assert_shows(tab.key("ArrowRight"), run.ask())
    np.testing.assert_array_equal(tab.window("mean"), window)
    tab.page.mouse.move(*tab.spot("mean", *window.mean(axis=1)))
    tab.do(tab.page.mouse.wheel, 0, -300)
    assert np.ptp(plotted_designs(tab)[:, 0]) < np.ptp(window[0])


def test_another_problem_gets_its_own_box_and_only_algorithms_that_fit(tab):
    tab.open("problem=six-hump-camel&plots=mean").at(1)
    for name in ("g06", "branin-product"):
        problem = get_problem(name)
        window = tab.choose("Problem", name).at(1).window("mean")
        np.testing.assert_allclose(problem.box.to_unit(window.T), [[-0.05] * 2, [1.05] * 2])
    offered = tab.field("Algorithm").locator("option").all_text_contents()
    assert sorted(offered) == sorted(get_algorithm(name).title for name in algorithm_names(problem))
    tab.do(tab.type, "Seed", "4").do(tab.type, "Initial size", "7")
    np.testing.assert_allclose(
        tab.at(1).markers("mean", MARKERS["next"]), started(name, "socu", 7, 7, seed=4).ask().designs
    )


def test_every_algorithm_steps_and_fills_its_picture(tab):
    tab.open("problem=branin&algorithm=custom&plots=mean,method").at(1)
    for name in algorithm_names():
        title = get_algorithm(name).title
        assert tab.choose("Algorithm", title).key("PageDown").at(2).sentence.startswith(title) and tab.notice == ""
        drawn = sum(
            len(data.get("xs", data.get("x")))
            for glyph in ("MultiLine", "Scatter")
            for data in tab.columns("method", glyph)
        )
        assert drawn and not tab.page.locator('[data-plot="method"] .blank').is_visible(), name
        tab.key("PageUp").at(1)


def test_slices_truth_help_and_enlarging(tab):
    tab.open("problem=wood").at(1).choose("Across", "3").press("Truth and error")
    tab.sees("Slice through the next design: x1 = ")
    np.testing.assert_allclose(tab.grid("error"), tab.grid("mean") - tab.grid("truth"), atol=1)
    tab.button("Explain sigma").click()
    tab.page.locator(".help:popover-open .formula svg").wait_for()
    tab.page.keyboard.press("Escape")
    tab.button("Enlarge mean").click()
    assert tab.page.locator("section:visible").count() == 1


def test_a_slow_browser_misses_nothing_that_is_drawn_while_it_loads(tab):
    tab.context.new_cdp_session(tab.page).send("Emulation.setCPUThrottlingRate", {"rate": 3})
    assert_shows(tab.open("problem=branin&step=12").at(12), started("branin", "ego", 21).ask())


def test_a_wrong_link_says_so_and_still_shows_a_run(tab):
    tab.open("problem=<b>x</b>&step=3").at(1)
    assert "Unknown problem '<b>x</b>'" in tab.notice
    assert "step must be" in tab.open("step=1000000000").at(1).notice
