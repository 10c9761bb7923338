import re

import pytest

from egoscope.app.lessons.controls import control, set_control
from egoscope.app.lessons.library import library, read_lesson
from egoscope.app.lessons.telling import set_scene, tell
from egoscope.app.pages.dashboard import Dashboard
from egoscope.app.state import links
from egoscope.app.state.explorer import Explorer
from egoscope.core.explain.narration import narrate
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


def told(stop):
    return tell(stop, set_scene(Explorer(links.new_run({})), stop.link, stop.zoom))


def test_every_stop_checks_its_claims():
    assert len(library()) == 14
    assert all(stop.checks for lesson in library().values() for stop in lesson.stops)


def symbols_in(text):
    return {word for word in re.findall(r"[^\W\d][\w'-]*", text) if word in SYMBOLS}


@pytest.mark.parametrize("name", library())
def test_every_claim_holds_every_symbol_is_defined_in_time_and_every_control_works(name):
    lessons = library()
    earlier = [stop for other in list(lessons)[: list(lessons).index(name)] for stop in lessons[other].stops]
    for stop in lessons[name].stops:
        explorer = set_scene(Explorer(links.new_run({})), stop.link, stop.zoom)
        outcome = tell(stop, explorer)
        assert outcome.failed == [] and "unknown" not in outcome.html, stop.title

        drawings = explorer.snapshot().drawings
        assert list(drawings) == stop.link["plots"].split(",") and not any(one.blank for one in drawings.values())

        defined = {word for one in earlier for word in re.findall(r"\*\*(.+?)\*\*", one.text)}
        assert symbols_in(stop.ask) <= defined, stop.title
        defined |= set(re.findall(r"\*\*(.+?)\*\*", stop.text))
        sentence = stop.say or narrate(explorer.step, explorer.run.problem)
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
    assert name == "mine" and f"of 5 is <strong>−{-best:.3g}</strong>" in outcome.html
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
