"""An examined step on the page, and in files."""

import numpy as np
import optuna
import panel as pn
import pytest
from optuna.storages.journal import JournalFileBackend

from egoscope.app import explore, save
from egoscope.app.cli import main
from egoscope.app.explorer.following import Follower
from egoscope.app.explorer.state import Explorer
from egoscope.core import Kriging, Run, examine
from egoscope.core.bridges.optuna_file import StudyFile
from tests.helpers import started


def blind(d=2, k=1):
    """A model whose length scales are far too short."""
    x = np.random.default_rng(0).random((12, d))
    y = np.column_stack([np.square(x - centre).sum(axis=1) for centre in (0.3, 0.7)[:k]])
    models = [Kriging.fit(x, column, theta=1e4, bounds=[(0, 1)] * d).predict for column in y.T]
    return examine(x, y, [(0, 1)] * d, model=models, criterion=lambda at: -models[0](at)[0], chosen=x[0] * 0.9)


@pytest.mark.parametrize(("d", "k"), [(1, 1), (2, 1), (3, 2)])
def test_every_tool_opens_and_the_models_stand_side_by_side(d, k):
    page = explore(blind(d, k)).page
    assert page.stepper.sentence.startswith("Your optimiser chose") and "no signal" in page.stepper.notes
    for tool in ("Options", "Model", "Share", "Health"):
        page.command(tool, None)
    assert "evidence" in [pane.object.name for pane in page.drawer.select(pn.pane.Bokeh)]
    page.command("probe", [0.5] * d)
    page.command("beside", True)
    assert page.plots.shown.plots[:3] == ("mean", "our-mean", "difference") and page.site.notice == ""


def test_a_step_of_our_own_can_be_explored():
    assert explore(started("g24", "socu", 12).steps[2]).page.stepper.sentence.startswith("SOCU samples")
    with pytest.raises(ValueError, match="Expected a Run, a Step"):
        explore("g24")


def test_a_figure_and_a_replay_carry_the_diagnosis(tmp_path):
    step = blind()
    for name in ("step.svg", "step.html"):
        save(step, tmp_path / name)
    assert "has no signal between designs" in (tmp_path / "step.svg").read_text("utf-8")
    assert (tmp_path / "step.html").read_text("utf-8").count("data:image/webp") == 1


def test_a_study_is_followed_only_from_its_latest_trial_and_exported(tmp_path):
    def line(trial):
        return trial.suggest_float("x", 0, 1)

    path = tmp_path / "journal.log"
    study = optuna.create_study(storage=optuna.storages.JournalStorage(JournalFileBackend(str(path))))
    study.optimize(line, n_trials=5)
    follower = Follower(StudyFile(path))
    explorer = Explorer(follower.run)
    for cursor, expected in ((2, 3), (1, 1)):
        explorer.go(cursor)
        assert not follower.has_news(explorer)
        study.optimize(line, n_trials=1)
        assert follower.has_news(explorer)
        follower.catch_up(explorer)
        assert explorer.cursor == expected and len(explorer.run.x) == len(study.trials)
    assert main(["export", str(path), str(tmp_path / "run.json")]) == 0
    assert Run.load(tmp_path / "run.json").f.tolist() == [trial.value for trial in study.trials]
