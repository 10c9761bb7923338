import pytest

from egoscope.app.lessons.library import library, read_lesson
from egoscope.app.lessons.telling import set_scene, tell
from egoscope.app.state import links
from egoscope.app.state.explorer import Explorer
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


def test_there_are_ten_lessons_and_every_stop_checks_its_claims():
    assert len(library()) == 10
    assert all(stop.checks for lesson in library().values() for stop in lesson.stops)


@pytest.mark.parametrize("name", library())
def test_every_claim_holds_for_its_run(name):
    for stop in library()[name].stops:
        outcome = told(stop)
        assert outcome.failed == [] and "unknown" not in outcome.html, stop.title


def test_a_lecturers_lesson_comes_first_and_quotes_its_run(tmp_path):
    (tmp_path / "1-mine.md").write_bytes(OWN.replace("\n", "\r\n").replace("## ", "##\xa0").encode("utf-16"))
    name, lesson = next(iter(library(tmp_path).items()))
    outcome, best = told(lesson.stops[0]), started("forrester", "ego", 5, 4).best.f
    assert name == "mine" and f"of 5 is <strong>−{-best:.3g}</strong>" in outcome.html
    assert "<script>" not in outcome.html and outcome.failed == ["evaluations > 9"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("{best_f}", "{bestf}", "Did you mean best_f"), ("=forrester", "=forester", "Stop 'First'.*forrester"),
     ("link:", "lnk:", "Did you mean link"), ("# Mine", "", "Title"), ("< 100", "<", "ends too early")],
)  # fmt: skip
def test_a_faulty_lesson_names_its_fault(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read_lesson(OWN.replace(old, new))
