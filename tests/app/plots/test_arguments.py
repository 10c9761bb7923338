"""What the views Why here, Search and Whole run show."""

import numpy as np
import pytest

from egoscope.app.plots.arrangement import Display
from egoscope.app.plots.registry import all_plots
from egoscope.app.plots.snapshot import SnapshotMaker
from egoscope.core import Run, algorithm_names, get_problem
from egoscope.core.explain.argument import argument_of
from egoscope.core.frames import View


def after(steps, problem, algorithm, **options):
    run = Run(get_problem(problem), algorithm, **options)
    for _ in range(steps):
        run.step()
    return run


def shown(run, view, **display):
    return SnapshotMaker().make(run, run.ask(), View(resolution=24), Display(view=view, **display))


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["branin", "g24", "schaffer"])
def test_no_plot_of_any_methods_argument_is_blank(problem):
    blank = []
    for algorithm in algorithm_names(get_problem(problem)):
        drawings = shown(after(2, problem, algorithm), "why").drawings
        blank += [(algorithm, name) for name, drawing in drawings.items() if drawing.blank]
    assert blank == []


@pytest.mark.parametrize(
    "problem, algorithm, plots",
    [
        ("branin", "ego", ("mean", "sigma", "ei")),
        ("g24", "schonlau", ("ei", "feasibility", "criterion", "method")),
        ("branin", "schonlau", ("mean", "sigma", "ei")),
        ("g06", "egocons", ("constraint", "criterion", "method")),
        ("branin", "bfgs", ("truth", "method")),
    ],
)
def test_an_argument_follows_the_method_the_problem_and_the_phase(problem, algorithm, plots):
    run = after(1, problem, algorithm, initial=8)
    assert argument_of(run.ask(), run.problem).plots == plots


def test_the_sentence_says_what_each_design_of_a_front_is_for():
    sentence = shown(after(1, "branin", "simple-ego-exploit"), "why").sentence
    assert "1 where EI is largest, 2 where the mean is lowest, 3 where σ is largest and 4–6 along" in sentence


@pytest.mark.slow
def test_the_manuals_link_shows_a_narrow_peak_that_a_global_search_misses():
    snapshot = shown(after(45, "rastrigin-mod", "ego", initial=10, search="de"), "search")
    assert snapshot.drawings["peak"].title.startswith("The missed peak")
    assert snapshot.parts["peak"].magnification > 20


def test_a_concealed_step_shows_nothing_of_its_search():
    drawing = shown(after(2, "branin", "ego"), "search", conceal=True).drawings["search"]
    assert drawing.linked is None


def test_a_long_run_is_measured_only_once_the_page_is_at_rest():
    snapshot = shown(after(12, "branin", "ego"), "run")
    assert snapshot.drawings["surprise"].note == "working out 12 more steps"
    *_, whole = all_plots()["surprise"].refine(snapshot)
    assert np.array_equal(whole.dots[0].points[:, 0], np.arange(1, 12))


def test_a_figure_of_a_long_run_measures_evenly_spaced_steps_and_says_so(monkeypatch):
    monkeypatch.setattr("egoscope.app.plots.whole_run._MOST_PRINTED", 4)
    drawing = shown(after(12, "branin", "ego"), "run", printed=True).drawings["surprise"]
    assert drawing.dots[0].points[:, 0].tolist() == [3, 6, 9]
    assert drawing.note.startswith("one step in 3")


def test_branches_are_named_by_what_sets_them_apart():
    run = after(3, "branin", "ego")
    run.branch(2, criterion="lcb")
    run.step()
    names = [name for name, _ in shown(run, "run").progress.lines]
    assert names == ["2: ego, criterion lcb", "1: ego, criterion ei"]
