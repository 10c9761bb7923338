"""Following a run that another process drives."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from egoscope.app.cli import main
from egoscope.app.dashboard import explore
from egoscope.app.explorer import links
from egoscope.app.explorer.following import Follower
from egoscope.app.explorer.state import Explorer
from egoscope.app.explorer.tools.live import LiveTool
from egoscope.core import Command, Problem, Real, Run, get_problem
from egoscope.core.bridges.following import GrowingFile
from egoscope.core.frames.workers import worker_timeline
from egoscope.core.runs.live_file import sole_writer
from egoscope.core.runs.rounds import Timing


class Watch:
    """A run in a file, and one visitor who follows it."""

    def __init__(self, path):
        self.path = path
        self.run = Run(get_problem("forrester"), "ego", initial=4).until(6, out=path)
        self.follower = Follower(GrowingFile(path))
        self.explorer = Explorer(self.follower.run)
        self.follower.attach(self.explorer)

    def grow(self):
        self.run.until(len(self.run.x) + 2, out=self.path)
        if self.follower.has_news(self.explorer):
            self.follower.catch_up(self.explorer)

    def status(self):
        return LiveTool(self.explorer, None, None).prepare()


@pytest.fixture
def watch(tmp_path):
    return Watch(tmp_path / "run.json")


def timed(*times):
    """A run with these (started, ended) times. A case that has not ended is pending."""
    run = Run(Problem.external([(0, 1)]), initial=len(times))
    for row, (_, ended) in zip(run.suggest(), times, strict=True):
        if ended is not None:
            run.record(row, row["x1"])
    run.history = run.history.with_timings({id: Timing(*pair) for id, pair in enumerate(times)})
    return run


def test_a_visitor_at_the_end_moves_on(watch):
    watch.grow()
    assert len(watch.explorer.step.data) == 8


def test_a_visitor_who_looks_back_stays_there(watch):
    watch.explorer.go(1)
    watch.grow()
    assert (watch.explorer.cursor, len(watch.explorer.run.x)) == (1, 8)


def test_a_visitors_own_step_is_not_lost(watch):
    watch.explorer.evaluate([0.123])
    watch.grow()
    assert watch.explorer.run.x[-1] == [0.123]


def test_a_reload_stays_at_the_growing_end(watch):
    link, _ = links.write(watch.explorer)
    watch.grow()
    reloaded = Explorer(watch.follower.run)
    links.read(reloaded, link, watch.follower.run)
    assert reloaded.run is watch.follower.run and reloaded.at_end


def test_it_says_that_a_driver_is_at_work(watch):
    with sole_writer(watch.path), ThreadPoolExecutor() as another_thread:
        assert "under way" in another_thread.submit(watch.status).result()


def test_it_says_when_the_driver_has_stopped(watch):
    assert "The run has stopped" in watch.status()


def test_it_says_when_the_file_has_gone(watch):
    watch.path.unlink()
    assert "cannot be read" in watch.status()


def test_a_case_takes_the_first_free_lane():
    timeline = worker_timeline(timed((100, 104), (100, 101), (101, 103), (104, None)), now=106)
    assert [[span.row.id for span in lane] for lane in timeline.lanes] == [[0, 3], [1, 2]]


def test_a_running_case_counts_as_busy_until_now():
    assert worker_timeline(timed((100, 104), (100, 101), (101, 103), (104, None)), now=106).busy == 9 / 12


def test_the_night_between_a_stop_and_a_resumption_is_cut_out():
    timeline = worker_timeline(timed((100, 110), (50_000, 50_005)), now=None)
    assert (timeline.length, timeline.pauses) == (15, [10])


def test_a_page_is_not_given_a_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver = Command([sys.executable, "-c", "print('f = 1')"])
    page = explore(Run(Problem.over({"x": Real(0, 1)}, solver)))
    page.close()
    assert page.visit[Explorer].run.problem.f is None and not list(tmp_path.iterdir())


def test_serve_refuses_a_problem_that_is_a_command(tmp_path, capsys):
    source = "from egoscope.core import *\nproblem = Problem.over({'x': Real(0, 1)}, Command(['true']))"
    (tmp_path / "mine.py").write_text(source)
    assert main(["serve", "--no-browser", "--problem", f"{tmp_path / 'mine.py'}:problem"]) != 0
    assert "No page starts a command" in capsys.readouterr().err
