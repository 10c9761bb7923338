"""The lessons, served and exported.

To keep this short, the stops take the six screens in turn: a served one sees one, and an exported one three. With
EGOSCOPE_PICTURES set to a folder, every stop is seen on every screen, and a picture of each is left there.
"""

import os
from pathlib import Path

import pytest

from egoscope.app.course import write_course
from egoscope.app.lessons.library import library

pytestmark = pytest.mark.slow

PHONE, DESK = (390, 720), (1440, 900)
# A size, presenter mode and the dark theme. Each differs from the one before in one thing.
SCREENS = [(PHONE, False, False), (DESK, False, False), (DESK, True, False)]
SCREENS += [(size, present, True) for size, present, _ in reversed(SCREENS)]
_OF_THE_MODEL = ":is([data-plot=main], [data-plot=mean]) .plot"
_FAULTS = Path(__file__).with_name("layout_faults.js").read_text("utf-8")


@pytest.fixture(scope="session")
def course(browser, tmp_path_factory):
    if built := os.environ.get("EGOSCOPE_COURSE"):  # CI has exported it with the manual
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("course")
    assert write_course(folder, reach=1) == []
    return folder


def drawn(tab, action, *arguments):
    """Act, and wait for the screen that answers."""
    before = tab.page.locator(".stepper").get_attribute("data-drawn")
    action(*arguments)
    tab.page.locator(f".stepper:not([data-drawn='{before}'], [aria-busy='true'])").wait_for()


def faults(tab, plots):
    """What is wrong with the layout, once it has had time to settle."""
    for _ in range(60):
        if not (found := tab.painted().page.evaluate(_FAULTS, plots)):
            break
        tab.page.wait_for_timeout(40)
    return found


def walk(tab, names, served):
    page, screens, found, pictures = tab.page, SCREENS, [], os.environ.get("EGOSCOPE_PICTURES")
    page.locator("article h2").wait_for()
    stops = [(name, *numbered) for name in names for numbered in enumerate(library()[name].stops, 1)]
    for turn, (name, number, stop) in enumerate(stops):
        tab.wait("(query) => location.search.includes(query)", f"lesson={name}&stop={number}")
        if stop.ask:
            assert page.locator(".story .sentence").text_content() == stop.ask
            found += [(name, number, "asking", fault) for fault in faults(tab, 0)]
            drawn(
                tab,
                (page.locator("button.choice").first if stop.choices else page.locator(_OF_THE_MODEL)).click,
            )
            page.locator(".remark").wait_for()
        assert (
            page.locator("article h2").text_content() == stop.title and "{" not in page.locator("div.lead").inner_text()
        )
        for (width, height), present, dark in screens if pictures else [SCREENS[turn % 6]] if served else screens[:3]:
            page.set_viewport_size({"width": width, "height": height})
            for label, wanted in (("Presenter mode", present), ("Dark theme", dark)):
                toggle = page.locator(f"header [aria-label='{label}']")
                if (toggle.get_attribute("aria-pressed") == "true") != wanted:
                    drawn(tab, toggle.dispatch_event, "click") if served else toggle.dispatch_event("click")
            screen = f"{width}{'-present' if present else ''}{'-dark' if dark else ''}"
            count = 0 if stop.in_sandbox else len(stop.link["plots"].split(","))
            found += [(name, number, screen, fault) for fault in faults(tab, count)]
            if pictures:
                kind = "served" if served else "exported"
                page.screenshot(path=Path(pictures, kind, screen, f"{name}-{number}.png"), full_page=True)
        screens = screens[::-1]
        drawn(tab, page.keyboard.press, "PageDown")
    assert found == []


@pytest.mark.parametrize("part", range(3))
def test_every_served_stop_fits_every_screen(new_tab, part):
    names = list(library())[7 * part :][: 7 if part < 2 else None]
    walk(new_tab(width=390, height=720).open(f"page=lessons&lesson={names[0]}"), names, served=True)


def test_the_exported_course_fits_every_screen_and_steps_from_disk(new_tab, serve, course):
    tab = new_tab(course.as_uri(), *PHONE)
    tab.page.goto((course / "index.html").as_uri())
    walk(tab, list(library()), served=False)
    assert (course / "sandbox.html").stat().st_size < 300_000
    use_its_controls(tab, new_tab, serve, course)


def use_its_controls(tab, new_tab, serve, course):
    page, sentence = tab.page, tab.page.locator(".story .sentence")

    def visit(query):
        page.goto(f"{(course / 'index.html').as_uri()}?{query}")
        page.locator("article h2").wait_for()

    def picture(name):
        return tab.painted().page.locator(f"[data-plot='{name}'] canvas").evaluate("(canvas) => canvas.toDataURL()")

    page.set_viewport_size({"width": 1440, "height": 900})
    visit("page=plugin")
    tab.sees("b = 0.15 is below")
    tab.field("b, EI on the border").fill("13")
    tab.sees("b = 0.65 has reached")
    for _ in range(3):
        assert faults(tab, 0) == []
        page.keyboard.press("PageDown")
    tab.sees("This is the prior")

    visit("lesson=5")
    assert faults(tab, 3) == [] and "8 designs" in sentence.text_content()
    before = picture("mean")
    drawn(tab, page.keyboard.press, "ArrowRight")
    assert page.locator(".counter b").text_content() == "Step 2" and picture("mean") != before
    page.keyboard.press("ArrowRight")
    assert "computed beforehand" in tab.notice
    drawn(tab, tab.field("Batch size").fill, "2")
    assert "5 designs" in sentence.text_content()
    before = picture("mean")
    page.locator("[data-plot='mean'] canvas").hover()
    assert picture("mean") != before
    tab.button("Explain front").click()
    page.locator(".help:popover-open svg.tex path").first.wait_for()

    visit("lesson=objectives&stop=2")
    plot = page.locator("[data-plot='objectives']")
    assert faults(tab, 2) == [] and "inferred at" in plot.text_content()
    box = plot.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + box["width"] - 35, box["y"] + 25)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.4 * box["height"], steps=3)
    drawn(tab, page.mouse.up)
    assert "set at" in plot.text_content()

    url = serve("http.server", "--bind", "127.0.0.1", cwd=course.parent, flag=())
    hosted = new_tab(url)
    hosted.page.goto(f"{url}/{course.name}/?lesson=1")
    hosted.sees("Each dot was expensive")

    visit("lesson=<b>x</b>")
    assert "Unknown lesson “<b>x</b>”" in tab.notice
