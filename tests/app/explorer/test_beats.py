import numpy as np
import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer.beats import Beat, Beats
from egoscope.app.explorer.state import Explorer
from tests.helpers import started


def beats_at(beat, problem="branin", algorithm="ego"):
    beats = Beats(Explorer(started(problem, algorithm, 8, 7)))
    beats.jump(beat)
    return beats


@pytest.mark.parametrize("problem", ["forrester", "branin", "wood"])
def test_the_film_goes_from_the_model_before_to_the_model_after_on_one_slice(problem):
    beats = beats_at("learn", problem)
    run = beats.explorer.run
    staging = beats.stage()
    frame = staging.snapshot.frame
    nodes = frame.plane.designs(frame.mesh.points)
    first = staging.film[0]["sigma"]
    start = (first.shading or first.curve).values.ravel()
    np.testing.assert_allclose(start, run.steps[2].objective.predict(nodes)[1], atol=1e-6 * start.max())
    end = frame.fields["sigma"].values.ravel()
    np.testing.assert_allclose(end, run.ask().objective.predict(nodes)[1], atol=1e-6 * end.max())
    np.testing.assert_allclose(frame.plane.anchor, run.x[-1])


def test_only_the_third_beat_shows_the_design():
    shown = ["next" in beats_at(beat).stage().snapshot.markers for beat in Beat]
    assert shown == [False, False, True, False]


def test_only_the_last_beat_evaluates():
    assert [len(beats_at(beat).explorer.run.x) for beat in Beat] == [8, 8, 8, 9]


def test_going_back_retraces_the_beats():
    beats = beats_at("believe")
    places = []
    for _ in range(6):
        places.append((beats.explorer.cursor, beats.beat))
        beats.forward()
    for place in reversed(places):
        beats.back()
        assert (beats.explorer.cursor, beats.beat) == place


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [("g24", "socu"), ("branin", "ego-mo"), ("branin", "bfgs"), ("constr", "ehvi"), ("gears", "auto")],
)
def test_every_kind_of_method_goes_through_the_beats(problem, algorithm):
    page = Dashboard({"problem": problem, "algorithm": algorithm, "beat": "believe"}).page
    for _ in Beat:
        page.command("forward", None)
        assert page.site.notice == ""
    assert (page.stepper.position["step"], page.stepper.position["beat"]) == (2, "believe")


def test_a_link_holds_the_beat():
    page = Dashboard({"problem": "forrester", "step": "3", "beat": "learn"}).page
    assert (page.stepper.position["step"], page.stepper.position["beat"]) == (2, "learn")
    assert "step=3" in page.site.query
    assert "beat=learn" in page.site.query
