import numpy as np
import pytest

from egoscope.core import algorithm_names, expected_improvement, get_algorithm, get_problem
from egoscope.core.drawing.style import MARKERS
from tests.browser.serving import serving
from tests.helpers import started


def plotted(tab, name):
    """The designs at which a map or curve holds values, and those values."""
    if images := tab.columns(name, "Image"):
        (values,), (left,), (bottom,), (width,), (height,) = (images[0][key] for key in ("image", "x", "y", "dw", "dh"))
        side = round(len(values) ** 0.5)
        centres = (np.arange(side) + 0.5) / side
        x = np.stack(np.meshgrid(left + width * centres, bottom + height * centres), axis=-1).reshape(-1, 2)
        return x, np.array(values, dtype=float)
    return np.array(tab.columns(name, "VArea")[0]["x"])[:, None], tab.grid(name)


def assert_shows(tab, step):
    for name in ("mean", "sigma", "ei"):
        x, values = plotted(tab, name)
        mean, sigma = step.objective.predict(x)
        ei = expected_improvement(mean, sigma, step.landscape.reference.level)
        expected = {"mean": mean, "sigma": sigma, "ei": ei}[name]
        np.testing.assert_allclose(values, expected, rtol=1e-4, atol=1e-6 * np.ptp(mean))
    x, values = plotted(tab, "criterion")
    scores = step.score(x) / np.log(10)
    np.testing.assert_allclose(values[scores > -50], scores[scores > -50], rtol=0.05, atol=1e-3)
    np.testing.assert_allclose(tab.markers("mean", MARKERS["next"])[:, : x.shape[1]], step.designs)
    for name, front in (("front", step.front), ("ei-front", step.ei_front)):
        line = tab.columns(name, "Line")[0]
        np.testing.assert_allclose(np.column_stack([line["x"], line["y"]]), front.values)


@pytest.mark.parametrize(("name", "algorithm"), [("forrester", "ego"), ("g24", "socu")])
def test_stepping_forward_and_back_plots_the_arrays_of_core(tab, name, algorithm):
    steps = started(name, algorithm, 9, 6, seed=1).steps
    assert_shows(tab.open(f"problem={name}&algorithm={algorithm}&seed=1&initial=6").at(1), steps[1])
    assert_shows(tab.key("ArrowRight").press("Next").at(3), steps[3])
    assert_shows(tab.key("ArrowLeft").at(2), steps[2])
    assert "step=2" in tab.query
    tab.until(lambda: tab.page.locator("tbody tr").count() == 7)
    assert_shows(tab.press("Reset").at(1), steps[1])


@pytest.mark.slow
def test_play_the_timeline_and_visitors_of_their_own(tab, new_tab):
    tab.open("problem=forrester&initial=4&plots=mean").at(1)
    other = new_tab().open("problem=forrester&initial=4&plots=mean").at(1)
    tab.page.keyboard.press(" ")
    tab.at(3).button("Pause").click()
    tab.field("Step").fill("9")
    assert len(tab.at(9).markers("mean", MARKERS["feasible"])) == 12
    assert len(other.key("PageDown").at(2).markers("mean", MARKERS["feasible"])) == 5


@pytest.mark.slow
def test_zoom_recomputes_the_maps_and_stays_put(tab):
    run = started("g06", "socu", 15)
    tab.open("problem=g06&algorithm=socu&step=5").at(5).press("Zoom to best")
    window = tab.window("sigma")
    assert (0.15 * run.problem.space.width > np.diff(window).T).all()
    assert_shows(tab.key("ArrowRight"), run.ask())
    np.testing.assert_array_equal(tab.window("mean"), window)
    tab.page.mouse.move(*tab.spot("mean", *window.mean(axis=1)))
    tab.do(tab.page.mouse.wheel, 0, -300)
    assert np.ptp(plotted(tab, "mean")[0][:, 0]) < np.ptp(window[0])


@pytest.mark.slow
def test_another_problem_gets_its_own_box_and_only_algorithms_that_fit(tab):
    tab.open("problem=six-hump-camel&plots=mean").at(1)
    for name in ("g06", "branin-product"):
        problem = get_problem(name)
        window = tab.choose("Problem", name).at(1).window("mean")
        np.testing.assert_allclose(problem.space.to_unit(window.T), [[-0.05] * 2, [1.05] * 2])
    offered = tab.field("Algorithm").locator("option").all_text_contents()
    assert sorted(offered) == sorted(get_algorithm(name).title for name in algorithm_names(problem))
    assert tab.choose("Algorithm", "Schonlau").sentence.startswith("Schonlau")
    tab.choose("Algorithm", "SOCU").do(tab.type, "Seed", "4").do(tab.type, "Initial size", "7")
    np.testing.assert_allclose(
        tab.at(1).markers("mean", MARKERS["next"]), started(name, "socu", 7, 7, seed=4).ask().designs
    )


@pytest.mark.slow
def test_a_click_on_two_variables_opens_their_map_with_slices_truth_and_help(tab):
    variables = tab.open("problem=wood").at(1).press("Profiles").page.locator(".large .cells button")
    wanted = [variables.nth(i).get_attribute("data-variable") for i in (2, 0)]
    variables.nth(2).click()
    tab.do(variables.nth(0).press, "Enter")
    assert f"axes={','.join(wanted)}&large=mean" in tab.query

    tab.choose("Across", "3").choose("up", "1").press("Truth and error")
    tab.sees("Slice through the next design: x1 = ")
    tab.click("sigma", 0, 0)  # so that the three maps are small, and on one grid
    np.testing.assert_allclose(tab.grid("error"), tab.grid("mean") - tab.grid("truth"), atol=1)
    tab.button("Explain sigma").click()
    tab.page.locator(".help:popover-open .formula svg").wait_for()
    tab.page.keyboard.press("Escape")
    tab.page.locator(".sentence abbr", has_text="EI").focus()
    tab.sees("The gain over the value to beat")
    tab.page.locator(".help:popover-open .formula svg").wait_for()


@pytest.mark.slow
def test_a_click_swaps_a_plot_in_and_the_resting_map_is_refined(tab):
    def large():
        return tab.page.locator("section.large:visible").get_attribute("data-plot")

    step = started("g24", "socu", 12).ask()
    assert_shows(tab.open("problem=g24&step=3&large=sigma").at(3).refined("sigma"), step)
    assert large() == "sigma" and not len(tab.markers("mean", MARKERS["max EI"]))
    assert_shows(tab.click("criterion", 1, 1).refined("criterion"), step)
    assert large() == "criterion" and not len(tab.markers("criterion", MARKERS["probe"]))
    assert "large=criterion" in tab.query
    tab.do(tab.button("Enlarge front").press, "Enter").sees("min mean")
    assert large() == "front" and "large=" not in tab.key("Escape").query


@pytest.mark.slow
def test_a_mark_on_the_timeline_leads_to_its_result(tab):
    run = started("forrester", "ego", 11, 4)
    tab.open("problem=forrester&initial=4&step=8&plots=mean").at(8)
    row = next(i for i in range(4, 11) if run.f[i] < run.f[:i].min())
    tab.do(tab.page.locator(".marks .improvement").first.click).at(row - 2)
    assert tab.stepper("result.text").startswith(f"Design {row + 1} gave") and tab.stepper("result.improved")


def is_square(across, down):
    return abs(across) == pytest.approx(abs(down), rel=0.015)


@pytest.mark.slow
def test_presented_maps_fill_the_width_and_stay_square(tab):
    tab.open("problem=branin&step=4&present=1&view=why").at(4)
    for width, height in ((1280, 720), (1920, 1080)):
        tab.page.set_viewport_size({"width": width, "height": height})
        for name in ("mean", "ei"):
            plot = tab.page.locator(f'[data-plot="{name}"] .plot')
            tab.until(lambda plot=plot, width=width: 0.28 * width <= plot.bounding_box()["width"] < 0.4 * width)
            tab.until(lambda name=name: is_square(*np.subtract(tab.spot(name, 1, 1), tab.spot(name, 2, 2))))


@pytest.mark.slow
def test_a_slow_browser_misses_nothing_that_is_drawn_while_it_loads(tab):
    tab.context.new_cdp_session(tab.page).send("Emulation.setCPUThrottlingRate", {"rate": 3})
    assert_shows(tab.open("problem=branin&step=12").at(12), started("branin", "ego", 21).ask())


@pytest.mark.slow
def test_a_wrong_link_says_so_and_still_shows_a_run(tab):
    tab.open("problem=<b>x</b>&step=3").at(1)
    assert "Unknown problem '<b>x</b>'" in tab.notice


@pytest.mark.slow
def test_typed_results_outlast_a_killed_server_and_nothing_can_be_typed_meanwhile(new_tab, serve, tmp_path):
    command = "egoscope.app.cli", "serve", "--no-browser", "--data", str(tmp_path)
    with serving(*command) as server:  # which ends it with SIGKILL
        tab = new_tab(server.url).open("problem=forrester&plots=mean").at(1).tool("Your problem")
        tab.field("Fill in an example with").select_option("results typed in")
        tab.until(tab.field("Maximise").is_checked)
        tab.press("Explore these formulas")
        tab.field("yield of row 2").fill("65 ± 0.5")
        tab.press("Record the results")
        tab.do(tab.button("Withdraw row 1").dblclick)
        tab.field("yield of row 3").fill("71")
        tab.sees("Stored, and listed")
        address = tab.query
    tab.sees("The connection to the server was lost")
    assert tab.page.locator(".stepper").locator("input:enabled, textarea:enabled, button:enabled").count() == 0
    assert tab.page.get_by_text("Stored").count() == 0
    tab.page.goto("about:blank")
    tab.faults.clear()  # of the broken connection

    tab = new_tab(serve(*command)).open(address)
    assert [tab.field(f"yield of row {number}").input_value() for number in (1, 2, 3)] == ["", "65 ± 0.5", "71"]
    assert tab.page.locator('tr[data-state="left out"]').count() == 1
