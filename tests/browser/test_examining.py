"""Another optimiser on the page."""

import numpy as np
import optuna
import pytest

from egoscope.core import Recorder, get_problem
from tests.loops import sklearn_loop

SERVE = ("egoscope.app.cli", "serve", "--no-browser")


def bowl(trial):
    return trial.suggest_float("<b>x</b>", -2, 3) ** 2 + trial.suggest_float("y", -1, 1) ** 2


@pytest.mark.slow
def test_serve_follows_optunas_file_and_a_link_cannot_name_another(new_tab, serve, tmp_path):
    study = optuna.create_study(storage=f"sqlite:///{tmp_path}/study.db", sampler=optuna.samplers.RandomSampler(0))
    study.optimize(bowl, n_trials=8)
    url = serve(*SERVE, "study.db", cwd=tmp_path)
    tab = new_tab(url).open().at(5)
    assert tab.sentence.startswith("Optuna chose (<b>x</b> = ") and "second opinion" in tab.sentence
    study.optimize(bowl, n_trials=2)
    assert tab.at(7).stepper("position.designs") == 9
    assert tab.choose("Algorithm", "EGO").sentence.startswith("EGO samples")
    assert tab.choose("Algorithm", "Optuna").sentence.startswith("Optuna chose")
    assert tab.open("step=2&study=other&run=other.db").at(2).stepper("position.designs") == 4


@pytest.mark.slow
def test_serve_follows_a_recording_beside_another_run(new_tab, serve, tmp_path):
    loop, bounds = list(sklearn_loop("branin", 5)), get_problem("branin").bounds
    before, after = (Recorder(tmp_path / name, bounds) for name in ("before.json", "after.json"))
    for x, y, arguments in loop:
        before.step(x, y, **arguments)
    for x, y, arguments in loop[:4]:
        after.step(x, y, **arguments | {"model": loop[min(len(x) - 7, 1)][2]["model"]})
    url = serve(*SERVE, "after.json", "--beside", "before.json", cwd=tmp_path)
    tab = new_tab(url).open().at(4)
    assert "not refitted" in tab.stepper("notes") and "The other run takes" in tab.stepper("advice")
    assert tab.page.get_by_title("Steps 3 to 4: The model was not refitted").wait_for() is None
    assert np.abs(tab.grid("difference")).max() > 1
    after.step(*loop[4][:2], **loop[4][2])
    assert "the same design" in tab.at(5).stepper("advice") and "not refitted" not in tab.stepper("notes")
