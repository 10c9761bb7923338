"""What a stop tells the student to do: how it is read, tried, shown and exported."""

import base64
import gzip
import re

import numpy as np
import pytest

from egoscope.app.course.recording import StopRecorder
from egoscope.app.dashboard import Dashboard
from egoscope.app.lessons.deeds import read_deed, sandbox_link_after
from egoscope.app.lessons.library import library, read_lesson
from egoscope.app.lessons.stop_text import attempt

RUN = "link: problem=forrester&initial=4&step=2\nplots: mean\ncontrol: theta, stop_ei\n"
SANDBOX = "sandbox: points=0.2:1,0.6:-1\ncontrol: theta\n"
ON_RUNS = [
    pytest.param(stop, deed, id=f"{lesson.label}.{number} {deed.text}")
    for lesson in library().values()
    for number, stop in enumerate(lesson.stops, start=1)
    for deed in stop.deeds
    if not stop.in_sandbox
]


def lesson_with(scene, words=""):
    return f"# A\n## B\n```scene\n{scene}\n```\n{words}"


def stop_with(scene):
    return read_lesson(lesson_with(scene)).stops[0]


@pytest.mark.parametrize(("stop", "deed"), ON_RUNS)
def test_what_a_lesson_says_will_happen_does(stop, deed):
    assert attempt(stop, deed) == []


@pytest.mark.parametrize(
    ("before", "after", "true"),
    [
        (10, 5, {"falls", "changes"}),
        (-10, -5, {"rises", "changes"}),
        (10, 9.5, {"stays"}),
        (0, 0, {"stays"}),
        (10, float("nan"), set()),
    ],
)
def test_a_fact_moves_only_if_an_eye_would_see_it(before, after, true):
    watches = read_deed("step 1", [f"error {word}" for word in ("falls", "rises", "changes", "stays")]).watches
    facts = {"error": before, "now_error": after}
    assert {watch.text.split()[1] for watch in watches if watch.holds(facts)} == true


def test_a_false_claim_is_named():
    stop = stop_with(RUN + "do: step 3\nwatch: evaluations falls\nwatch: now_evaluations >= evaluations + 3")
    assert attempt(stop, stop.deeds[0]) == ["After “step 3”, this does not hold: evaluations falls"]


def test_a_step_that_the_run_does_not_have_is_named():
    stop = stop_with(RUN + "do: step -2")
    assert attempt(stop, stop.deeds[0]) == ["“step -2” cannot be done. The run has no step 0."]


@pytest.mark.parametrize(
    ("line", "sent"), [("Set  stop_ei to 0.000001", "1e-06"), ("set theta to automatic", ""), ("set stage to 3", "2")]
)
def test_a_setting_is_what_its_control_sends(line, sent):
    assert stop_with(f"{RUN}do: {line}").deeds[0].value == sent


@pytest.mark.parametrize(
    ("line", "change"),
    [
        ("drag 0.2:1 to 0.3 : −2", {"points": "0.6:-1,0.3:-2"}),
        ("tap 0.9:0", {"points": "0.2:1,0.6:-1,0.9:0"}),
        ("point at 0.7:0", {"cursor": "0.7"}),
        ("set theta to 5", {"theta": "5"}),
    ],
)
def test_a_deed_in_the_sandbox_changes_its_link(line, change):
    stop = stop_with(f"{SANDBOX}do: {line}")
    assert sandbox_link_after(stop.deeds[0], stop.link) == stop.link | change


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (RUN + "do: stpe 3", "Did you mean step"),
        (RUN + "do: step three", "like “do: step 3”"),
        (RUN + "watch: error falls", "needs a 'do'"),
        (RUN + "do: step 1\nwatch: eror falls", "Did you mean error"),
        (RUN + "do: step 1\nwatch: error fals", "Did you mean falls"),
        (RUN + "do: set noise to 1", "control: noise"),
        (RUN + "do: set theta to 21", "setting of theta"),
        (RUN + "do: set stage to 0", "stage"),
        (RUN + "do: tap 0.5:1", "in the sandbox"),
        (SANDBOX + "do: step 1", "on a run"),
        (SANDBOX + "do: drag 0.3:1 to 0.5:1", "does not start at"),
        (SANDBOX + "do: set theta to 0", "theta"),
    ],
)
def test_a_faulty_deed_names_its_fault(scene, cause):
    with pytest.raises(ValueError, match=cause):
        stop_with(scene)


def test_the_export_holds_every_step_that_a_stop_asks_for_and_names_a_false_claim(tmp_path):
    (tmp_path / "mine.md").write_text(lesson_with(RUN.split("control")[0] + "do: step 3\nwatch: evaluations falls"))
    recording = StopRecorder(tmp_path, "mine", 0, reach=0).record()
    assert sorted(recording.screens[0]["moves"]["go"]) == [2, 3, 4, 5]
    assert recording.faults == ["After “step 3”, this does not hold: evaluations falls"]


def test_numbers_are_marked_while_the_plots_show_something_else():
    page = Dashboard({"page": "lessons", "lesson": "1", "stop": "4"}).page
    marked = []
    for command in [("next", None), ("back", None), ("set theta", "20"), ("set theta", "1000")]:
        page.command(*command)
        marked.append("moved-on" in page.text.html)
    assert marked == [True, False, True, False]


def test_a_live_number_follows_the_plots_and_the_others_stay():
    page = Dashboard({"page": "lessons", "lesson": "1", "stop": "4"}).page

    def quoted():
        return {name: float(value) for name, value in re.findall(r'data-fact="(\w+)" value="(.+?)"', page.text.html)}

    before = quoted()
    page.command("set theta", "20")
    assert quoted()["max_sigma"] == before["max_sigma"] == before["now_max_sigma"] > 2 * quoted()["now_max_sigma"]


def test_the_plot_of_the_largest_ei_ends_with_the_one_that_stopped_the_run():
    page = Dashboard({"page": "lessons", "lesson": "finishing", "stop": "3"}).page
    steps = np.concatenate([dots.points[:, 0] for dots in page.plots.shown.drawings["largest-ei"].dots])
    assert page.explorer.run.stopped and steps.max() == page.explorer.cursor


@pytest.mark.slow
def test_an_exported_chart_of_the_whole_run_has_all_its_steps_on_every_screen(tmp_path):
    scene = "link: problem=forrester&initial=4&step=9\nplots: largest-ei\ncontrol: stop_ei"
    (tmp_path / "mine.md").write_text(lesson_with(scene))
    script = StopRecorder(tmp_path, "mine", 0, reach=0).record().script("mine")
    assert "working out" not in gzip.decompress(base64.b64decode(script.split(b'"')[3])).decode()
