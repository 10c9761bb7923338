import re

import numpy as np
import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer import links
from egoscope.app.explorer.state import Explorer
from egoscope.app.lessons.controls import control, set_control
from egoscope.app.lessons.library import library, read_lesson
from egoscope.app.lessons.prose import render
from egoscope.app.lessons.stop_text import set_scene, tell
from egoscope.core.explain.symbols import SYMBOLS
from tests.helpers import started

OWN = """# Mine

## First

```scene
link: problem=forrester&initial=4&step=2
check: best_f < 100
check: evaluations > 9
```

<script>alert(1)</script> The best of {evaluations} is **{best_f}**.
"""
ON_RUNS = [name for name, lesson in library().items() if not lesson.stops[0].in_sandbox]
# What a text may point at, and that thing's label in the legend.
POINTED_AT = {"{next_x1}": "next", "red ring": "next", "trust region": "trust region"}
POINTED_AT |= {"white diamond": "true optimum", "green star": "recommended"}
POINTED_AT |= {"yellow star": "best so far", "black square": "reference point"}


def told(stop):
    return tell(stop, set_scene(Explorer(links.new_run({})), stop.link, stop.zoom))


def test_every_stop_checks_its_claims():
    assert [lesson.label for lesson in library().values()] == [*"ABCDE", *map(str, range(1, 17))]
    assert all(stop.checks or stop.in_sandbox for lesson in library().values() for stop in lesson.stops)
    assert all(any(stop.ask for stop in library()[name].stops) for name in library().keys() - ON_RUNS)


def is_in_view(label, drawings):
    """A line must also reach out from under the markers at its ends."""
    for drawing in drawings.values():
        if any(one.marker.label == label and drawing.inside(one.points).any() for one in drawing.dots):
            return True
        for points in (one.points for one in drawing.strokes if one.label == label):
            spans = np.ptp(points, axis=0) / np.ptp([drawing.x.limits, drawing.y.limits], axis=1)
            if drawing.inside(points).any() and spans.max() > 0.15:
                return True
    return False


def symbols_in(text):
    return {word for word in re.findall(r"[^\W\d][\w'-]*", text) if word in SYMBOLS}


@pytest.mark.parametrize("name", ON_RUNS)
@pytest.mark.slow
def test_every_claim_holds_every_symbol_is_defined_in_time_and_every_control_works(name):
    lessons = library()
    earlier = [stop for other in list(lessons)[: list(lessons).index(name)] for stop in lessons[other].stops]
    for number, stop in enumerate(lessons[name].stops, start=1):
        page = Dashboard({"page": "lessons", "lesson": name, "stop": str(number)}).page
        if stop.ask:
            assert "mean" in page.plots.shown.plots, stop.title
            page.command("forward", None)
        explorer, outcome = page.explorer, page.told
        assert outcome.failed == [] and "unknown" not in outcome.html, stop.title

        drawings = explorer.snapshot().drawings
        insets = explorer.snapshot().arrangement.insets
        if "plots" in stop.link:
            assert [plot for plot in drawings if plot not in insets] == stop.link["plots"].split(",")
        assert not any(one.blank for one in drawings.values())

        for label in (label for words, label in POINTED_AT.items() if words in stop.text):
            assert is_in_view(label, page.plots.shown.drawings), (stop.title, label)

        defined = {word for one in earlier for word in re.findall(r"\*\*(.+?)\*\*", one.text)}
        assert symbols_in(stop.ask) <= defined, stop.title
        defined |= set(re.findall(r"\*\*(.+?)\*\*", stop.text))
        sentence = page.stepper.sentence
        assert not (explorer.at_end and explorer.run.stopped and " samples (" in sentence), stop.title
        assert symbols_in(f"{stop.text} {sentence}") <= defined, stop.title
        earlier.append(stop)

        for knob in stop.controls:
            before = control(knob, explorer)
            first, last = before["options"][0][0], before["options"][-1][0]
            set_control(knob, explorer, last if before["value"] in (0, first) else first)
            after = control(knob, explorer)
            assert after["options"] == before["options"] and after["value"] != before["value"], knob


def test_the_slider_sets_theta_and_a_lesson_has_a_number():
    page = Dashboard({"page": "lessons", "lesson": "1", "stop": "4"}).page
    page.command("set theta", "20")
    (knob,) = page.stepper.switches
    assert page.explorer.step.objective.theta.tolist() == [20] and knob["options"][knob["value"]][1] == "20"
    assert Dashboard({"page": "lessons", "lesson": "2"}).page.lesson == "improvement"


def test_a_lecturers_lesson_comes_first_and_quotes_its_run(tmp_path):
    (tmp_path / "1-mine.md").write_bytes(OWN.replace("\n", "\r\n").replace("## ", "##\xa0").encode("utf-16"))
    name, lesson = next(iter(library(tmp_path).items()))
    outcome, best = told(lesson.stops[0]), started("forrester", "ego", 5, 4).best.f
    assert name == "mine" and f"of 5 is −{-best:.3g}." in re.sub("<.*?>", "", outcome.html)
    assert "<script>" not in outcome.html and outcome.failed == ["evaluations > 9"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("{best_f}", "{bestf}", "Did you mean best_f"), ("=forrester", "=forester", "Stop 'First'.*forrester"),
     ("link:", "lnk:", "Did you mean link"), ("# Mine", "", "Title"),
     ("check: best_f < 100", "control: thetta", "Did you mean theta"), ("< 100", "<", "ends too early")],
)  # fmt: skip
def test_a_faulty_lesson_names_its_fault(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read_lesson(OWN.replace(old, new))


@pytest.mark.parametrize(
    ("scene", "cause"),
    [("sandbox: theta=0", "theta"), ("sandbox: show=band\nplots: mean", "'plots' is for a stop on a run"),
     ("before: theta=3", "'before' is for a stop in the sandbox"), ("sandbox:\ncontrol: batch", "control"),
     ("sandbox:\nask: Why?\nchoice: No", "'answer'")],
)  # fmt: skip
def test_a_faulty_stop_in_the_sandbox_names_its_fault(scene, cause):
    with pytest.raises(ValueError, match=cause):
        read_lesson(f"# A\n## B\n```scene\n{scene}\n```\n")


def test_a_question_hides_its_answer_until_one_is_chosen():
    page = Dashboard({"page": "lessons", "lesson": "b", "stop": "2"}).page
    assert "theta=30" in page._sandbox.scene["link"] and "length scale" not in page.text.html
    page.command("guess", [0.5, 0])
    assert page.asking
    page.command("choose 1", None)
    assert "theta=600" in page._sandbox.scene["link"] and "Right: “Wiggle faster”" in page.text.html


def test_formulas_are_typeset_and_prices_are_not():
    html, faults = render(
        r"$x_{min}$ is {step}, for $5 or $10. $$\begin{pmatrix}1&r\\r&1\end{pmatrix}$$", {"step": 3}, None
    )
    assert html.count("<svg") == 2 and ">3</data>, for $5 or $10." in html and not faults
    html, faults = render(r"$\frac{<b>$ and $\href{x.html}{y}$", {}, None)
    assert "<b>" not in html and "href=" not in html and faults == [r"This formula could not be typeset: \frac{<b>"]


def test_images_come_from_the_lessons_folder_and_from_nowhere_else(tmp_path):
    folder = tmp_path / "lessons"
    (folder / "figures").mkdir(parents=True)
    for path in (folder / "figures" / "my beam.PNG", folder / "notes.txt", tmp_path / "other.png"):
        path.write_bytes(b"abc")
    (folder / "link.png").symlink_to(tmp_path / "other.png")
    html, faults = render('![A "beam"](figures/my%20beam.PNG)', {}, folder)
    assert '<img alt="A &quot;beam&quot;" src="data:image/png;base64,YWJj">' in html and not faults
    for name in (
        "../other.png",
        tmp_path / "other.png",
        "link.png",
        "https://a.invalid/b.png",
        "notes.txt",
        "lost.png",
    ):
        html, (fault,) = render(f"![words]({name})", {}, folder)
        assert html == "<p>words</p>\n" and f"{name} is not shown" in fault


def test_a_table_is_a_table_and_may_quote_facts():
    html, _ = render("| Run | Step |\n| --- | --- |\n| <b> | {step} |", {"step": 3}, None)
    assert re.findall("<td>(?:<data.*?>)?(.*?)<", html) == ["&lt;b&gt;", "3"]


def test_a_pasted_brief_link_shows_the_plots_that_explore_did():
    (stop,) = read_lesson("# A\n## B\n```scene\nlink: http://localhost/app?problem=branin&brief=1\n```\n").stops
    assert set_scene(Explorer(links.new_run({})), stop.link).snapshot().arrangement.plots == ("mean", "sigma", "ei")


def test_a_symbol_gets_its_subscript_and_a_fact_of_the_same_name_its_value():
    html, _ = render("f_min is {f_min}, not my_f_min", {"f_min": 2}, None)
    assert re.sub("</?(data|p).*?>", "", html).strip() == "f<sub>min</sub> is 2, not my_f_min"


def test_an_answer_that_repeats_a_choice_marks_it_as_right():
    lesson = read_lesson("# A\n## B\n```scene\nsandbox:\nask: Why?\nchoice: Yes\nchoice: No\nanswer: Yes\n```\n")
    assert lesson.stops[0].choices == (("Yes", True), ("No", False))
