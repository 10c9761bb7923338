"""The lessons, served and exported, done with a finger on phones, tablets and projectors.

To keep this short, the stops take the screens in turn. With EGOSCOPE_EVERY_SCREEN=1 each stop is done on each screen,
and with EGOSCOPE_PICTURES set to a folder, a picture of all that was seen is left there.
"""

import os
from pathlib import Path

import pytest

from egoscope.app.course import write_course
from egoscope.app.lessons.library import library
from tests.browser.student import SCREENS, Screen, Student

pytestmark = pytest.mark.slow

LAPTOP = Screen("laptop", 1440, 900, dark=False)
TABLET = Screen("tablet", 768, 1024, dark=False)
STOPS = [(name, number) for name, lesson in library().items() for number in range(1, len(lesson.stops) + 1)]
PARTS = 4  # of a walk, which can go side by side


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


def visits(part, served):
    """Pairs of a screen and a stop, screen by screen. A stop's served and exported screens are far apart."""
    pairs = []
    for turn, screen in enumerate(SCREENS):
        first = (turn + 9 * served) % len(SCREENS)
        stops = STOPS if os.environ.get("EGOSCOPE_EVERY_SCREEN") else STOPS[first :: len(SCREENS)]
        pairs += [(screen, stop) for stop in stops]
    return pairs[part * len(pairs) // PARTS : (part + 1) * len(pairs) // PARTS]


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
    student.open("page=lessons").is_at(*STOPS[0])
    found = []
    for screen, (name, number) in visits(part, student.served):
        student.use(screen)
        found += [f"{screen}, {name} {number}, {fault}" for fault in faults_of_stop(student, name, number)]
    assert not found, "\n".join(found)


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
