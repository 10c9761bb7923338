"""Recorded loops, and saved runs that show what decided them."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestRegressor

from egoscope.core import Choice, Integer, Recorder, Run, examine, get_problem, health_checks, probe, run_from
from egoscope.core.bridges.runs import foreign_problem
from egoscope.core.bridges.trials import Trial, run_of_trials
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import View, make_frame, profiles
from egoscope.core.problems.outcomes import Response
from egoscope.core.runs.authorship import Origin
from egoscope.core.space import Space
from egoscope.core.storage.recording import line_of
from tests.loops import sklearn_loop
from tests.recipes import check_recipe

BOUNDS = get_problem("branin").bounds


@pytest.fixture(scope="module")
def loop():
    return list(sklearn_loop("branin", 4))


def record(path, loop, bounds=BOUNDS):
    with Recorder(path, bounds) as log:
        return [log.step(x, y, **arguments) for x, y, arguments in loop]


@pytest.fixture(scope="module")
def content(loop, tmp_path_factory):
    record(path := tmp_path_factory.mktemp("loop") / "loop.json", loop)
    return path.read_bytes()


def assert_alike(kept, live, there=None):
    space = live.situation.space
    there = space.from_unit(np.random.default_rng(0).random((500, space.d))) if there is None else there
    for own, true in zip(kept.objective.predict(there), live.objective.predict(there), strict=True):
        assert np.abs(own - true).max() < 0.01 * np.ptp(true)
    assert np.array_equal(kept.designs, live.designs) and np.array_equal(kept.data.x, live.data.x)
    assert kept.score(kept.designs) == pytest.approx(live.score(live.designs))
    assert health_checks(kept) == health_checks(live) and narrate(kept, kept.problem) == narrate(live, live.problem)


@pytest.mark.slow
def test_a_recipe_replays_without_its_library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert check_recipe("SMT", 30, monkeypatch) < 0.01


@pytest.mark.parametrize("name", ["forrester", "branin"])
def test_a_recording_and_its_saved_run_show_each_step_as_it_was(name, tmp_path):
    live = record(tmp_path / "loop.json", sklearn_loop(name, 4), get_problem(name).bounds)
    run = Run.load(tmp_path / "loop.json")
    for again in (run, Run.from_json(run.to_json()), Run.from_json(run_from(live).to_json())):
        assert len(again.steps) == 5 and np.array_equal(again.results.awaited, live[-1].designs)
        for kept, step in zip(again.steps[1:], live, strict=True):
            assert_alike(kept, step)
    assert make_frame(run.steps[-1], run.problem).fields["criterion"].values is not None
    assert probe(run.steps[-1], run.x[0]).verdict and run.suggest(1)


def test_an_examined_step_is_saved_with_its_model(loop):
    x, y, arguments = loop[-1]
    step = examine(
        x, -y, BOUNDS, model=lambda at: (lambda m, s: (-m, s))(*arguments["model"].predict(at, True)), maximise=True
    )
    assert_alike(Run.from_json(run_from(step).to_json()).ask(), step)


def test_without_their_model_the_choice_is_still_theirs(loop):
    step = examine(*loop[0][:2], BOUNDS, chosen=[1.0, 2.0])
    kept = Run.from_json(run_from(step).to_json()).ask()
    assert kept.designs.tolist() == [[1, 2]] and not kept.model_origin.decided
    assert "second opinion" in narrate(kept, kept.problem)


def test_with_more_variables_the_slices_are_true_and_the_rest_is_called_rough(tmp_path):
    bounds = get_problem("hartman6-log").bounds
    (live,) = record(tmp_path / "loop.json", sklearn_loop("hartman6-log", 1), bounds)
    run = Run.load(tmp_path / "loop.json")
    kept = run.steps[-1]
    for anchor in (live.designs[0], live.data.best.x):
        there = np.tile(anchor, (200, 1))
        there[:, [1, 3]] = np.random.default_rng(0).random((200, 2))
        assert np.allclose(
            kept.objective.predict(there)[0], live.objective.predict(there)[0], atol=0.02 * live.data.f.std()
        )
    assert not make_frame(kept, run.problem).rough and make_frame(kept, run.problem, View(axes=(4, 5))).rough
    assert profiles(kept, run.problem, View())


def test_steps_levels_constraints_and_batches_are_kept(tmp_path):
    def model(x):
        return np.column_stack([np.sin(x[:, 0]) + x[:, 1], x[:, 0] - 5]), np.column_stack([0.1 + x[:, 1] / 9] * 2)

    rows = [{"n": n, "kind": kind} for n, kind in zip([1, 3, 4, 8, 6], "abcab", strict=True)]
    log = Recorder(tmp_path / "loop.json", {"n": Integer(1, 9), "kind": Choice(list("abc"))})
    live = log.step(
        rows,
        [1, 2, np.nan, 0, 3],
        model=model,
        constraints=[-4, -2, -1, 3, 1],
        chosen=[[2, 0], [5, 2]],
        pending=[[9, 1]],
    )
    kept = Run.load(log.path).steps[-1]
    assert_alike(kept, live)
    assert kept.constraints[0].predict([[7, 1]])[0] == pytest.approx(2, abs=1e-3) and kept.pending.tolist() == [[9, 1]]


def test_results_that_are_not_the_choice_or_that_change_are_kept_as_they_were(loop, tmp_path):
    (x, y, first), log = loop[-1], Recorder(tmp_path / "loop.json", BOUNDS)
    tables = [(x[:5], y[:5]), (x[:8], y[:8]), (x[:8], y[:8]), (x[2:], y[2:]), (x[2:6], y[2:6]), (x, y / 2)]
    for table in tables:
        log.step(*table, chosen=first["chosen"])
    run = Run.from_json(Run.load(log.path).to_json())
    for step, (own_x, own_y) in zip(run.steps[1:], tables, strict=True):
        assert np.array_equal(step.data.x, own_x) and np.array_equal(step.data.f, own_y)
        assert np.array_equal(step.designs[0], first["chosen"])


def test_a_forest_says_how_far_its_grid_is_off(loop, tmp_path):
    x, y, _ = loop[-1]
    Recorder(tmp_path / "loop.json", BOUNDS).step(x, y, model=RandomForestRegressor(5, random_state=0).fit(x, y))
    assert any("off by up to" in note for note in Run.load(tmp_path / "loop.json").steps[-1].notes)


def test_a_model_that_stops_changing_is_stale_even_if_nothing_else_shows_it(loop, tmp_path):
    def model(x):
        return x[:, 0], np.ones(len(x))

    log = Recorder(tmp_path / "loop.json", BOUNDS)
    for x, y, arguments in loop[:3]:
        log.step(x, y, model=model, chosen=arguments["chosen"])
    findings = [health_checks(step) for step in Run.load(log.path).steps[1:]]
    assert [own[0].name == "stale" for own in findings] == [False, True, True] and len(findings[2][0].marks) == 2


def test_a_failure_to_record_never_stops_the_loop(loop, tmp_path):
    (x, y, arguments), log = loop[0], Recorder(tmp_path / "loop.json", BOUNDS)
    with pytest.warns(UserWarning, match="without its model.*ZeroDivisionError"):
        log.step(x, y, model=lambda x: 1 / 0, chosen=arguments["chosen"])
    with pytest.warns(UserWarning, match="one row for each"):
        assert log.step(x, y[1:]) is None
    with pytest.warns(UserWarning, match="not those of the earlier"):
        log.step(x, y, maximise=True)
    with warnings.catch_warnings(action="error"):
        assert Recorder(tmp_path / "absent" / "loop.json", BOUNDS).step(x, y) is None
    assert np.array_equal(Run.load(log.path).steps[-1].designs[0], arguments["chosen"])


def test_a_file_that_is_deleted_in_mid_loop_begins_again(loop, tmp_path):
    log = Recorder(tmp_path / "loop.json", BOUNDS)
    for x, y, arguments in loop[:2]:
        log.path.unlink(missing_ok=True)
        log.step(x, y, chosen=arguments["chosen"])
    assert np.array_equal(Run.load(log.path).x, x)


def test_no_step_is_lost_when_a_library_turns_out_to_have_had_more_initial_trials(tmp_path):
    problem, log = foreign_problem(Space.bounded([(0, 1)], ["a"]), [Response("y")], [], ""), Recorder(tmp_path / "a")
    trials = [Trial({"a": a / 8}, [(a - 3) ** 2]) for a in range(8)]
    for n in range(1, 9):
        for _ in range(2):
            log.step(run_of_trials(problem, "Ax", trials[:n], startup=3 if n <= 5 else 5))
    assert [step.designs.item() * 8 for step in Run.load(log.path).steps[1:]] == [3, 4, 5, 6, 7]


def test_a_resumed_loop_continues_its_file_and_a_new_one_spares_it(loop, content, tmp_path):
    (path := tmp_path / "loop.json").write_bytes(content[: content.index(b"\n", len(content) // 2) + 50])
    whole = len(Run.load(path).steps) - 1
    record(path, loop[whole:])
    assert path.read_bytes() == content
    record(path, loop[:1])
    assert (tmp_path / "loop.1.json").read_bytes() == content and len(Run.load(path).steps) == 2


@settings(max_examples=40, derandomize=True, deadline=None)
@given(share=st.floats(0, 1, exclude_max=True), cut=st.booleans())
def test_a_damaged_recording_gives_its_whole_steps_or_a_clear_error(content, share, cut):
    place = int(share * (len(content) - 1))
    damaged = content[:place] + (b"" if cut else bytes([content[place] ^ 1]) + content[place + 1 :])
    whole = content[: place + cut].count(b"\n") - 1
    if whole < 1:
        with pytest.raises(ValueError, match=r"damaged|no whole step|not an egoscope"):
            Run.from_json(damaged)
    else:
        run = Run.from_json(damaged)
        assert len(run.steps) == whole + 1 and run.steps[-1].objective.predict(run.x)[0].size
        assert "whole" in run.problem.about.caveat or (cut and content[place - 1 : place + 1].count(b"\n"))


@pytest.mark.parametrize(
    "change",
    [
        lambda step: step["values"]["patches"][1].update(shape=[10**6, 10**6]),
        lambda step: step["values"]["models"][0]["mean"]["grids"][0].update(levels="AAAA"),
        lambda step: step["values"]["models"].append(step["values"]["models"][0]),
        lambda step: step["values"].update(point_count=10**9),
        lambda step: step.update(designs=[[1, 2, 3]]),
        lambda step: step["values"].update(findings=[{"name": 3}]),
    ],
)
def test_a_step_with_a_right_checksum_is_still_checked(content, change):
    *lines, last = content.splitlines(keepends=True)
    entry = json.loads(last)
    del entry["check"]
    change(entry["step"])
    assert len(Run.from_json(b"".join(lines) + line_of(entry)).steps) == 4


def test_other_line_ends_a_newer_version_and_an_oversized_file(content, monkeypatch):
    assert len(Run.from_json(b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n")).steps) == 5
    with pytest.raises(ValueError, match="version 9"):
        Run.from_json(line_of({"format": "egoscope-recording", "version": 9}))
    monkeypatch.setattr("egoscope.core.support.limits.LARGE_FILE_BYTES", 1000)
    with pytest.raises(ValueError, match="larger than the limit"):
        Run.from_json(content)


def test_a_criterion_that_fails_does_not_take_the_model_with_it(loop, tmp_path):
    (x, y, arguments), log = loop[0], Recorder(tmp_path / "loop.json")
    with pytest.warns(UserWarning, match="without its criterion"):
        log.step(x, y, BOUNDS, **arguments | {"criterion": lambda x: 1 / 0})
    assert Run.load(log.path).steps[-1].model_origin is Origin.THEIRS


def test_a_run_of_egoscopes_own_is_saved_whole(tmp_path):
    run = Run(get_problem("forrester"), "ego", initial=4)
    for evaluations in (4, 5, 6):  # each with a new recorder, as when a script is started again
        Recorder(tmp_path / "run.json").step(run.until(evaluations))
    assert {path.name: len(Run.load(path).x) for path in tmp_path.glob("*.json")} == {"run.json": 6}


def test_saving_a_run_keeps_another_of_that_name(tmp_path):
    for seed in (0, 1):
        Recorder(tmp_path / "run.json").step(Run(get_problem("forrester"), "ego", seed, initial=4).until(4))
    assert {path.name: Run.load(path).seed for path in tmp_path.glob("*.json")} == {"run.1.json": 0, "run.json": 1}
