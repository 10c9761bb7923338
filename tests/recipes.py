"""Runs a recipe of docs/recording.md, and replays its file where no optimiser's library can be imported."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

from egoscope.core import Recorder, health_checks
from egoscope.core.runs.authorship import Origin

PAGE = (Path(__file__).parents[1] / "docs" / "recording.md").read_text("utf-8")
REPLAY = """
import json, sys
class Absent:
    def find_spec(name, *_):
        if name in ("torch", "botorch", "gpytorch", "ax", "optuna", "sklearn", "smt", "skopt"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent)
from egoscope.core import Run, health_checks
from egoscope.core.runs.authorship import Origin
there = json.load(sys.stdin)
print(json.dumps([
    [step.designs.tolist(), repr(health_checks(step)), [values.tolist() for values in step.objective.predict(there)]]
    for step in Run.load("loop.json").steps[1:] if step.model_origin is Origin.THEIRS
]))
"""


def check_recipe(library, steps, monkeypatch):
    """In the working folder. Returns the largest error of a mean or a σ, as a share of its range."""
    shared, own = (
        re.search(rf"{start}.*?```py\n(.*?)```", PAGE, re.DOTALL)[1] for start in ("## Recipes", f"### {library}")
    )
    there, live, record = np.random.default_rng(5).uniform([-2, 0], [2, 6], (500, 2)), [], Recorder.step

    def spy(self, *arguments, **keywords):
        step = record(self, *arguments, **keywords)
        if step and step.model_origin is Origin.THEIRS:
            live.append((step.designs.tolist(), repr(health_checks(step)), step.objective.predict(there)))
        return step

    monkeypatch.setattr(Recorder, "step", spy)
    with warnings.catch_warnings(record=True, action="always") as caught:
        exec(shared.replace("= 30,", f"= {steps},") + own, {})
    assert not [one for one in caught if "egoscope" in str(one.message)]
    done = subprocess.run(
        [sys.executable, "-c", REPLAY], input=json.dumps(there.tolist()), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    errors = []
    for (designs, findings, values), kept in zip(live, json.loads(done.stdout), strict=True):
        assert [designs, findings] == kept[:2]
        errors.append((np.abs(np.subtract(values, kept[2])).max(axis=1) / np.ptp(values, axis=1)).max())
    assert len(live) >= steps
    return max(errors)
