"""The lessons, served and exported, done with a finger on phones, tablets and projectors.

To keep this short, the stops take the screens in turn. With EGOSCOPE_SCREENS=all each stop is done on each screen, and
a pattern such as "phone|dark" chooses among them by name. With EGOSCOPE_PICTURES set to a folder, a picture of all that
was seen is left there.
"""

import os
import re
from pathlib import Path

import numpy as np
import pytest

from egoscope.app.course import write_course
from egoscope.app.lessons.library import library
from tests.browser.student import SCREENS, Screen, Student

pytestmark = pytest.mark.slow

LAPTOP = Screen("laptop", 1440, 900, dark=False)
PHONE = Screen("phone", 390, 844, dark=False)
TABLET = Screen("tablet", 768, 1024, dark=False)
STOPS = [(name, number) for name, lesson in library().items() for number in range(1, len(lesson.stops) + 1)]
PARTS = 4  # of a walk, which can go side by side
_TOPMOST = "(all) => all.sort((a, b) => a.offsetTop - b.offsetTop)[0].dataset.plot"
# Take a menu's next choice, and press a link as soon as that has been painted.
_CHOOSE_AND_LEAVE = """async (link, menu) => {
  menu.selectedIndex = (menu.selectedIndex + 1) % menu.length
  for (const type of ["input", "change"]) menu.dispatchEvent(new Event(type))
  await new Promise(requestAnimationFrame)
  link.dispatchEvent(new PointerEvent("pointerdown", {bubbles: true, composed: true}))
  link.click()
  return menu.value
}"""


@pytest.fixture(scope="session")
def course(browser, tmp_path_factory):
    if built := os.environ.get("EGOSCOPE_COURSE"):  # CI has exported it with the manual
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("course")
    assert write_course(folder, reach=1) == []
    return folder


@pytest.fixture
def served(new_tab):
    return Student(new_tab(has_touch=True), served=True)


@pytest.fixture
def exported(new_tab, course):
    return Student(new_tab(course.as_uri(), has_touch=True), served=False)


@pytest.fixture(params=["served", "exported"])
def student(request):
    return request.getfixturevalue(request.param)


def screens_for(turn, served):
    """The screens of the stop that has this place in the course. Served and exported, it sees different ones."""
    wanted = os.environ.get("EGOSCOPE_SCREENS")
    if wanted:
        chosen = [screen for screen in SCREENS if wanted == "all" or re.search(wanted, str(screen))]
        assert chosen, f"No screen's name has {wanted}."
        return chosen[:: (-1) ** turn]  # there and back, so that the theme changes less often
    return [SCREENS[(turn + 9 * served) % len(SCREENS)]]


def faults_of_stop(student, name, number):
    """Answer a stop's question, read it, and do each thing that it says."""
    stop = library()[name].stops[number - 1]
    found = []
    student.begin(name, number)
    if stop.ask:
        found += [f"asking: {fault}" for fault in student.faults()]
    student.predict(stop)
    assert student.page.locator("article h2").text_content() == stop.title
    assert "{" not in student.page.locator("div.lead").inner_text()
    found += student.faults()
    if pictures := os.environ.get("EGOSCOPE_PICTURES"):
        kind = "served" if student.served else "exported"
        student.page.screenshot(path=Path(pictures, kind, str(student.screen), f"{name}-{number}.png"), full_page=True)
    for i, deed in enumerate(stop.deeds):
        if i > 0:
            student.begin(name, number)
            student.predict(stop)
        found += [f"{deed.text}: {fault}" for fault in student.carry_out(stop, deed) + student.faults()]
    return found


@pytest.mark.parametrize("part", range(PARTS))
def test_a_finger_can_do_what_each_stop_says(student, part):
    turns = np.array_split(range(len(STOPS)), PARTS)[part]
    student.open("page=lessons&lesson={}&stop={}".format(*STOPS[turns[0]]))
    found = []
    for turn in turns:
        name, number = STOPS[turn]
        for screen in screens_for(turn, student.served):
            student.use(screen)
            found += [f"{screen}, {name} {number}, {fault}" for fault in faults_of_stop(student, name, number)]
    assert not found, "\n".join(found)


def first_stop(wanted):
    """The link to the first stop that is as `wanted`."""
    name, number = next((name, number) for name, number in STOPS if wanted(library()[name].stops[number - 1]))
    return f"page=lessons&lesson={name}&stop={number}"


def test_a_finger_keeps_a_slider_through_its_answers_and_the_clicker_then_moves_on(student):
    student.open(first_stop(lambda stop: "theta" in stop.controls and not stop.in_sandbox and not stop.ask)).use(TABLET)
    title = student.page.locator("article h2").text_content()
    slider = student.page.locator("[data-name='set theta']")
    student.slide(slider, 1)
    assert slider.input_value() == "1"
    slider.focus()
    student.answered(student.page.keyboard.press, "PageDown")
    student.tab.until(lambda: student.page.locator("article h2").text_content() != title)


def test_a_finger_marks_a_dot_on_a_page_that_is_scrolled_and_moves_no_plot(served):
    name, number = next(
        (name, number) for name, number in STOPS if _points_at_a_plot(library()[name].stops[number - 1])
    )
    served.open(f"page=lessons&lesson={name}&stop={number}").use(PHONE)
    plot = library()[name].stops[number - 1].deeds[-1].name
    assert faults_of_stop(served, name, number) == []
    assert served.page.evaluate("scrollY") > 0
    served.page.wait_for_timeout(500)  # by then the tap would have enlarged the plot, which puts it first
    assert served.page.locator("section:visible[data-plot]").evaluate_all(_TOPMOST) != plot


def _points_at_a_plot(stop):
    return not stop.in_sandbox and any(deed.verb == "point" for deed in stop.deeds)


def test_back_and_a_reload_return_to_the_stop_and_to_those_that_are_done(student):
    page = student.page
    name, _ = STOPS[0]
    student.open(f"page=lessons&lesson={name}").is_at(name, 1)
    student.begin(name, 3)
    student.predict(library()[name].stops[2])
    student.tab.button("Open this in the sandbox").tap()
    student.tab.until(lambda: student.link["page"] == "sandbox")
    page.go_back()
    student.is_at(name, 3)
    assert student.tab.button("Continue").is_visible()  # the question is not put again

    page.go_forward()
    page.locator(".sandbox:not(.lesson)").wait_for()
    page.reload()
    page.get_by_role("link", name="Lessons").tap()
    student.is_at(name, 3)
    student.open("page=lessons").is_at(name, 3)
    assert page.locator(".progress button").evaluate_all("(all) => all.map((one) => one.className)")[:2] == ["done", ""]


def test_a_sandbox_that_is_left_in_a_hurry_keeps_its_state_and_leaves_the_address_alone(student):
    page = student.page
    student.open(first_stop(lambda stop: not stop.in_sandbox))
    place = student.link
    student.is_at(place["lesson"], place["stop"])
    page.get_by_role("link", name="Sandbox").tap()
    student.tab.until(lambda: student.link["page"] == "sandbox")
    kernel = page.locator("[data-control=kernel] select").element_handle()
    chosen = page.get_by_role("link", name="Lessons").evaluate(_CHOOSE_AND_LEAVE, kernel)
    student.is_at(place["lesson"], place["stop"])
    page.wait_for_timeout(500)  # by then the sandbox would have come to rest
    assert student.link["lesson"] == place["lesson"]

    page.get_by_role("link", name="Sandbox").tap()
    student.tab.until(lambda: student.link["page"] == "sandbox")
    assert student.link["kernel"] == chosen


def test_back_returns_from_explore_to_the_stop(served):
    served.open(first_stop(lambda stop: not stop.in_sandbox and not stop.ask))
    served.tab.until(lambda: "lesson" in served.link)
    place = served.link
    served.tab.button("Open this in Explore").tap()
    served.tab.until(lambda: "problem" in served.link)
    explored = served.link
    served.page.go_back()
    served.is_at(place["lesson"], place["stop"])
    served.page.go_forward()
    served.page.get_by_role("tab", name="Overview").wait_for()
    assert served.link == explored


def test_the_exported_course_names_no_local_server(course):
    for page in course.glob("*.html"):
        assert "localhost" not in page.read_text("utf-8")


def test_the_exported_course_steps_from_disk_and_from_a_host(exported, new_tab, serve, course):
    tab = exported.tab
    page = tab.page
    sentence = page.locator(".story .sentence")
    exported.screen = LAPTOP
    visit = exported.open

    def picture(name):
        return tab.painted().page.locator(f"[data-plot='{name}'] canvas").evaluate("(canvas) => canvas.toDataURL()")

    assert (course / "sandbox.html").stat().st_size < 300_000
    visit("lesson=5")
    assert exported.faults() == [] and "8 designs" in sentence.text_content()
    before = picture("mean")
    exported.answered(page.keyboard.press, "ArrowRight")
    assert page.locator(".counter b").text_content() == "Step 2" and picture("mean") != before
    page.keyboard.press("ArrowRight")
    assert "computed beforehand" in tab.notice
    exported.answered(tab.field("Batch size").fill, "2")
    assert "5 designs" in sentence.text_content()
    before = picture("mean")
    page.locator("[data-plot='mean'] canvas").hover()
    assert picture("mean") != before
    tab.button("Explain front").click()
    page.locator(".help:popover-open svg.tex path").first.wait_for()

    visit("lesson=objectives&stop=2")
    plot = page.locator("[data-plot='objectives']")
    assert exported.faults() == [] and "inferred at" in plot.text_content()
    box = plot.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + box["width"] - 35, box["y"] + 25)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.4 * box["height"], steps=3)
    exported.answered(page.mouse.up)
    assert "set at" in plot.text_content()

    url = serve("http.server", "--bind", "127.0.0.1", cwd=course.parent, flag=())
    hosted = new_tab(url)
    hosted.page.goto(f"{url}/{course.name}/?lesson=1")
    hosted.sees("Each dot was expensive")

    visit("lesson=<b>x</b>")
    assert "Unknown lesson “<b>x</b>”" in tab.notice
