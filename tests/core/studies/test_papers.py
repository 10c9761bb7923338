"""The papers' experiments, and the shares that they report."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from egoscope.app.cli import main
from egoscope.app.plots.paper_figure import paper_figure
from egoscope.core import Study
from egoscope.core.studies import Results
from egoscope.core.studies.case import Case, Job
from egoscope.core.studies.experiments import EXPERIMENTS, get_experiment
from egoscope.core.studies.measures import share_text, wilson


@given(st.lists(st.booleans(), min_size=1, max_size=60))
def test_wilsons_interval_is_scipys(flags):
    low, middle, high = wilson(np.array(flags))
    assert (low, high) == pytest.approx(binomtest(sum(flags), len(flags)).proportion_ci(method="wilson"), abs=1e-9)
    assert middle == np.mean(flags)


def test_a_share_is_written_with_its_interval():
    assert share_text(wilson(np.arange(30) < 24)) == "80% (63–90)"
    assert share_text(wilson(np.array([]))) == ""


def test_the_feasible_share_counts_only_new_designs():
    results = Study(["g24"], ["random"], 3, 30, 10).run(workers=0, progress=False)
    shares = [(result.run.g[10:] <= 1e-5).all(axis=1).mean() for result in results]
    assert [trace.new_feasible_share for trace in results.traces()] == shares
    assert results.shares()[1][-1].startswith(f"{np.mean(shares):.0%} (")
    assert Study(["g24"], ["random"], 1, 10, 10).run(workers=0, progress=False).shares()[1][-1] == ""


def test_a_label_can_name_a_paper_and_its_own_options_win():
    options = Job(Case("g06", "socu:paper=bagheri:search=fast:constraint_noise=0", 0, 10)).start().options
    assert [options[key] for key in ("kernel", "noise", "search", "constraint_noise")] == ["matern52", 0.01, "fast", 0]


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("paper", EXPERIMENTS)
def test_each_papers_experiment_can_be_run_and_reported(paper, own):
    experiment = get_experiment(paper, own=own)
    cases = [replace(case, evaluations=case.initial if case.initial > 1 else 4) for case in experiment.study(1).cases]
    stepping = list({case.algorithm.split(":")[0]: case for case in reversed(cases) if case.initial > 1}.values())[:3]
    cases = [replace(case, evaluations=case.evaluations + 1) if case in stepping else case for case in cases]
    results = Study.of(cases).run(workers=0, progress=False)
    assert not results.failures and all(
        len(one.run.x) == one.case.evaluations or one.case.reached(one.run) for one in results
    )
    assert any(len(one.run.rounds) > 1 for one in results), "no method took a step of its own"
    for header, *rows in experiment.report(results).values():
        assert rows and all(len(row) == len(header) for row in rows)
    begun = Results(list(results)[:1])
    assert experiment.report(begun)
    if experiment.charts:
        assert paper_figure(experiment.charts(begun), "png").startswith(b"\x89PNG")


def test_the_command_reports_and_draws_what_is_finished(tmp_path, capsys):
    command = ["study", "--paper", "parr", "--out", str(tmp_path), "--finished"]
    assert main(command) != 0 and "holds no run" in capsys.readouterr().err
    assert main([*command, "--figure", "parr.doc"]) != 0 and "png" in capsys.readouterr().err
    Study.of(get_experiment("parr").cases(0)[:1]).run(tmp_path, workers=0, progress=False)
    assert not main([*command, "--figure", str(tmp_path / "parr.svg")])
    assert "1 of 600 runs" in capsys.readouterr().out and "<svg" in (tmp_path / "parr.svg").read_text()
