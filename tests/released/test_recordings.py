"""Recordings that release 0.3.0 wrote open whole. `expected.json` beside them holds what that release read."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from egoscope.core import Recorder, Run, health_checks
from egoscope.core.runs.authorship import Origin

FOLDER = Path(__file__).parent / "0.3.0" / "recordings"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))


@pytest.fixture(scope="module", params=[(name, again) for name in EXPECTED for again in (False, True)], ids=str)
def steps(request):
    """Each step with what is expected of it: as it is opened, or after it has been saved in today's format."""
    name, saved_again = request.param
    run = Run.load(FOLDER / f"{name}.json")
    if saved_again:
        run = Run.from_json(run.to_json())
    return list(zip(run.steps[1:], EXPECTED[name], strict=True))


def test_designs_and_results(steps):
    for step, expected in steps:
        assert step.designs.tolist() == expected["designs"]
        assert step.pending.tolist() == expected["pending"]
        assert step.data.x.tolist() == expected["x"]
        assert np.nan_to_num(step.data.values, nan=-999).tolist() == expected["values"]


def test_findings_and_notes(steps):
    for step, expected in steps:
        findings = [
            [one.name, one.title, one.cause, one.remedy, one.under, one.marks.tolist(), one.evidence.title]
            for one in health_checks(step)
        ]
        assert findings == expected["findings"]
        assert list(step.notes) == expected["notes"]


def test_models(steps):
    for step, expected in steps:
        assert (step.model_origin is Origin.THEIRS) == (expected["means"] is not None)
        if expected["means"]:
            between = step.data.x[:3] * 0.5 + step.data.x[1:4] * 0.5
            np.testing.assert_allclose([model.predict(between)[0] for model in step.models], expected["means"])


def test_criteria(steps):
    for step, expected in steps:
        assert (step.criterion_origin is Origin.THEIRS) == (expected["scores"] is not None)
        if expected["scores"]:
            np.testing.assert_allclose(step.score(step.data.x), expected["scores"])


def test_a_loop_that_resumes_continues_its_old_recording(tmp_path):
    path = shutil.copy(FOLDER / "plane.json", tmp_path)
    last = EXPECTED["plane"][-1]
    x = [*last["x"], [0.5, 0.5]]
    y = [*last["values"], [0.08]]
    Recorder(path, [(0, 1), (0, 1)], names=["a", "b"]).step(x, y, chosen=[0.3, 0.3])
    *old, new = Run.load(path).steps[1:]
    assert [health_checks(step)[0].name for step in old] == ["missed-peak", "stale", "stale"]
    assert new.data.x.tolist() == x
