"""The recipes that need torch, and BoTorch's model in egoscope's loop. RECIPE_STEPS=30 runs them at full length."""

import os

import numpy as np
import pytest
from ax import ChoiceParameterConfig, Client
from botorch.models import SingleTaskGP

from egoscope.core import Run, get_problem, run_from
from tests.faults import first_raised, loop_step
from tests.recipes import check_recipe


@pytest.mark.parametrize("library", ["BoTorch", "Optuna", "Ax"])
def test_a_recipe_replays_without_its_library(library, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert check_recipe(library, int(os.environ.get("RECIPE_STEPS", 2)), monkeypatch) < 0.01


def test_a_model_of_botorch_runs_in_our_loop():
    run = Run(get_problem("forrester"), "ego", initial=6, model=SingleTaskGP).until(7)
    step = run.ask()
    assert np.abs(step.objective.predict(run.x)[0] - run.f).max() < 0.5 * run.f.std()
    assert any("leaves the noise out" in note for note in step.notes)


@pytest.mark.parametrize("fault", ["stale", "units"])
def test_a_slip_round_botorch_is_named(fault):
    assert first_raised(loop_step(4, fault, "BoTorch")) == fault


def test_numeric_choices_are_ordered_only_if_ax_says_so():
    client = Client()
    client.configure_experiment(
        [ChoiceParameterConfig(name, [1, 2, 5], "int", is_ordered=name == "a") for name in "ab"]
    )
    client.configure_optimization(objective="y")
    client.complete_trial(client.attach_trial({"a": 2, "b": 5}), {"y": 1.0})
    run = run_from(client)
    assert [one.ordered for one in run.problem.space.variables] == [True, False] and run.rows()[0]["b"] == 5
