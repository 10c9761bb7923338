"""Another optimiser on the page."""

import optuna
import pytest

from tests.browser.serving import serving

SERVE = ("egoscope.app.cli", "serve", "--no-browser")


def bowl(trial):
    return trial.suggest_float("<b>x</b>", -2, 3) ** 2 + trial.suggest_float("y", -1, 1) ** 2


@pytest.mark.slow
def test_serve_follows_optunas_file_and_a_link_cannot_name_another(new_tab, tmp_path):
    study = optuna.create_study(storage=f"sqlite:///{tmp_path}/study.db", sampler=optuna.samplers.RandomSampler(0))
    study.optimize(bowl, n_trials=8)
    with serving(*SERVE, "study.db", cwd=tmp_path) as server:
        tab = new_tab(server.url).open().at(5)
        assert tab.sentence.startswith("Optuna chose (<b>x</b> = ") and "second opinion" in tab.sentence
        study.optimize(bowl, n_trials=2)
        assert tab.at(7).stepper("position.designs") == 9
        assert tab.choose("Algorithm", "EGO").sentence.startswith("EGO samples")
        assert tab.choose("Algorithm", "Optuna").sentence.startswith("Optuna chose")
        assert tab.open("step=2&study=other&run=other.db").at(2).stepper("position.designs") == 4
