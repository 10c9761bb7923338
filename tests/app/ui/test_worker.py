"""Heavy work gives way, ends with its page, and has the same results wherever its long calls are made."""

import os
import threading
import time
from functools import partial

import numpy as np
import psutil
import pytest

from egoscope.app.explorer.state import Explorer
from egoscope.app.export import export
from egoscope.app.ui import pace, worker
from egoscope.app.ui.worker import Worker
from egoscope.core import Problem, Run
from egoscope.core.support.progress import checkpoint, in_one_go
from tests.app.served import connected, until
from tests.helpers import started


class Page:
    """It draws the latest value that an action has given."""

    def __init__(self, connection, **parts):
        self.value = None
        self.drawn = []
        self.errors = []
        self.worker = Worker(connection, lambda: self.value, self.drawn.append, self.errors.append, **parts)

    def ask(self, action):
        self.worker.submit(lambda: setattr(self, "value", action()))

    def answer(self, action):
        before = len(self.drawn) + len(self.errors)
        self.ask(action)
        until(lambda: len(self.drawn) + len(self.errors) > before)
        return self.value


class Endless:
    """Work that counts its turns."""

    def __init__(self):
        self.turns = 0
        self.is_over = False

    def __call__(self):
        try:
            while True:
                checkpoint()
                self.turns += 1
        finally:
            self.is_over = True

    def stands_still(self):
        before = self.turns
        time.sleep(0.1)
        return self.turns == before


@pytest.fixture
def new_page(monkeypatch):
    monkeypatch.setattr(pace, "_LIGHT_CPU", 0.02)
    monkeypatch.setattr(pace, "_GRACE", 0)
    monkeypatch.setattr(worker, "_BUSY_AFTER", 0.01)
    pages = []
    with connected() as connection:

        def new_page(**parts):
            pages.append(Page(connection, **parts))
            return pages[-1]

        yield new_page
        for page in pages:
            page.worker.close()


@pytest.fixture
def every_call_apart(monkeypatch):
    monkeypatch.setattr(pace, "_LONG_ALONE", 0)
    monkeypatch.setattr(pace, "_LONG_IN_COMPANY", 0)


def running(page):
    work = Endless()
    page.ask(work)
    until(lambda: work.turns)
    return work


def test_heavy_work_stands_still_for_light_work_and_then_goes_on(new_page, monkeypatch):
    monkeypatch.setattr(pace, "_LEASE", 600)
    monkeypatch.setattr(pace, "_HEAVY_PATIENCE", 600)
    light_may_end = threading.Event()
    new_page().ask(light_may_end.wait)
    heavy = running(new_page())
    until(heavy.stands_still)
    turns = heavy.turns
    light_may_end.set()
    until(lambda: heavy.turns > turns)


def test_light_work_that_waits_for_heavy_work_is_no_deadlock(new_page):
    heavy = running(new_page())
    goal = heavy.turns + 300_000
    assert new_page().answer(lambda: until(lambda: heavy.turns > goal) or "done") == "done"


def test_heavy_idle_work_keeps_nobody_from_preparing_their_next_step(new_page, monkeypatch):
    monkeypatch.setattr(pace, "_LEASE", 600)
    heavy = Endless()
    new_page(idle=heavy).worker.start_idle()
    until(lambda: heavy.turns)
    prepared = threading.Event()
    new_page(idle=prepared.set).worker.start_idle()
    until(prepared.is_set)


def test_heavy_work_ends_with_its_page_and_is_no_error(new_page):
    page = new_page()
    heavy = running(page)
    page.worker.close()
    until(lambda: heavy.is_over)
    assert page.errors == []


def test_a_costly_result_that_comes_after_the_page_has_closed_can_still_be_stored(new_page):
    page = new_page()
    stored = []

    def costly(x):
        page.worker.close()
        deadline = time.thread_time() + 0.05
        while time.thread_time() < deadline:
            pass
        return float(x[0])

    run = Run(Problem(costly, [(0, 1)]), "ego", initial=3)
    run.tell([[0.1], [0.5], [0.9]], [0.1, 0.5, 0.9])
    explorer = Explorer(run)
    page.worker._prepare = lambda: stored.append(Run.from_json(run.to_json()))
    page.ask(explorer.advance)
    until(lambda: stored)
    assert len(stored[0].x) == 4


def test_long_work_tells_its_time_and_then_that_it_is_over(new_page, monkeypatch):
    monkeypatch.setattr(worker, "_LONG", 0.01)
    told = []
    page = new_page(waited=told.append)
    page.answer(lambda: until(lambda: any(told)) or "done")
    until(lambda: told[-1] == 0)


def test_a_slow_first_picture_comes_later(new_page, monkeypatch):
    monkeypatch.setattr(worker, "_FIRST_PICTURE", 0.01)
    page = new_page()
    page.value = "first"
    may_end = threading.Event()
    page.worker.now(may_end.wait)
    assert page.drawn == []
    may_end.set()
    until(lambda: page.drawn == ["first"])


def test_a_long_call_is_made_at_low_priority_and_its_process_ends_with_the_page(new_page, every_call_apart):
    page = new_page()
    process = psutil.Process(page.answer(lambda: in_one_go(os.getpid, 1)))
    assert process.pid != os.getpid()
    assert os.name == "nt" or process.nice() > psutil.Process().nice()
    page.ask(lambda: in_one_go(partial(time.sleep, 600), 1))
    until(lambda: page.worker.actions_taken == 2)
    page.worker.close()
    until(lambda: not process.is_running())


@pytest.mark.slow
def test_a_process_that_dies_is_reported_and_replaced(new_page, every_call_apart):
    page = new_page()
    page.answer(lambda: in_one_go(partial(os._exit, 1), 1))
    assert "was stopped" in page.errors[0]
    assert page.answer(lambda: in_one_go(partial(abs, -3), 1)) == 3


def rough(x):
    return float(np.sum(np.sin(9 * x) + x**2))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["ego", "auto", "rsa"])
def test_a_step_is_the_same_to_the_last_digit_when_its_long_calls_are_made_apart(new_page, every_call_apart, algorithm):
    lock = threading.Lock()  # so that the function cannot be pickled

    def function(x):
        with lock:
            return rough(x)

    def outcome():
        step = Run(Problem(function, [(0, 1)] * 3), algorithm, initial=200).until(201).ask()
        grid = np.random.default_rng(0).random((50, 3))
        return step.designs, step.score(grid)

    np.testing.assert_equal(new_page().answer(outcome), outcome())


@pytest.mark.slow
def test_a_picture_is_the_same_when_it_is_printed_apart(new_page, every_call_apart):
    explorer = Explorer(started("g24", "socu", 12))

    def picture():
        *_, content = export(explorer.run, "png", explorer.cursor, explorer.view, explorer.display)
        return content

    assert new_page().answer(picture) == picture()
