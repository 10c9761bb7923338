"""The one loop that evaluates designs: one at a time, a batch at a time, or without ever waiting for a batch."""

import math
from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from typing import Any

from ..problems.results import Result
from ..support.checks import brief
from .conditions import Conditions
from .rounds import Round
from .run_view import RunView


class _InThisThread(Executor):
    """The executor of a serial run, which evaluates a design as it is submitted."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments, **keywords))
        return future


class Loop:
    """It starts designs while there is room, and records each result as it arrives.

    Parameters
    ----------
    run : Run
    goal : int
        The number of evaluations at which it ends.
    executor : Executor or None
        Without one, designs are evaluated one at a time.
    in_flight : int or None
        So many evaluations are kept going, each chosen with the others pending. For None, a step is decided only when
        the one before it is whole, so that the order in which results arrive changes no design.
    callback : callable or None
        It is called with the run after each result.
    """

    def __init__(
        self,
        run: RunView,
        goal: int,
        executor: Executor | None,
        in_flight: int | None = None,
        callback: Callable[[Any], Any] | None = None,
    ) -> None:
        if in_flight and not hasattr(executor, "submit"):
            raise ValueError(f"in_flight needs a concurrent.futures executor, not {brief(executor)}.")
        if executor is not None and not hasattr(executor, "submit"):
            raise ValueError(f"executor must be a concurrent.futures executor, not {brief(executor)}.")
        self._run = run
        self._goal = goal
        self._executor = _InThisThread() if executor is None else executor
        self._in_flight = in_flight
        self._at_once = 1 if executor is None else in_flight or math.inf
        self._callback = callback
        self._waiting: deque[Result] = deque()  # chosen, but not started
        self._running: dict[Future[Result], Result] = {}
        self._new_round: Round | None = None  # it enters the history with its first result
        self._starts = Counter(map(bytes, run.x))  # of each design, as noise differs from repeat to repeat

    def until_goal(self) -> None:
        """Evaluate until the run has `goal` results, or a stopping rule fires."""
        self._evaluate(self._choose_one if self._in_flight else self._choose_step)

    def one_step(self) -> None:
        """Evaluate the designs of the next step, whatever the stopping rules say."""
        self._waiting.extend(self._rows_of_next_step())
        self._evaluate(choose=list)

    def _evaluate(self, choose: Callable[[], list[Result]]) -> None:
        try:
            while True:
                self._start_designs(choose)
                if not self._running:
                    return
                done = wait(self._running, return_when=FIRST_COMPLETED).done
                finished = [future for future in self._running if future in done]
                finished.sort(key=lambda future: future.exception() is not None)  # an error loses no other result
                for future in finished:
                    self._record(self._running.pop(future), future.result())
                    if self._callback:
                        self._callback(self._run)
        finally:
            for future in self._running:
                future.cancel()

    def _start_designs(self, choose: Callable[[], list[Result]]) -> None:
        while len(self._running) < self._at_once:
            if not self._waiting:
                self._waiting.extend(choose())
            if not self._waiting:
                return
            row = self._waiting.popleft()
            repeat = self._starts[bytes(row.x)]
            self._starts[bytes(row.x)] += 1
            self._running[self._executor.submit(self._run.problem.evaluate, row.x, repeat)] = row

    def _choose_step(self) -> list[Result]:
        """The designs of the next step, once all of the last one are in."""
        if self._running or len(self._run.x) >= self._goal or self._run.stopped:
            return []
        return self._rows_of_next_step()

    def _rows_of_next_step(self) -> list[Result]:
        """What is left of an interrupted step, or else the designs of a new one; never more than the goal allows."""
        history = self._run.history
        history.problem.require_function()
        room = self._goal - len(self._run.x)
        if history.interrupted:
            return [row for row in history.rounds[-1].rows if not row.has_result][:room]
        history.settings.require_functions()
        self._new_round = Round(history.settings, history.rows_for(self._run.ask(), room))
        return list(self._new_round.rows)

    def _choose_one(self) -> list[Result]:
        """A pending design that is not running, or else a new one, which becomes pending."""
        run = self._run
        run.problem.require_function()
        if len(run.x) + len(self._running) >= self._goal:
            return []
        started = {row.id for row in self._running.values()}
        idle = [row for row in run.results.pending if row.id not in started]
        if idle or run.stopped:
            return idle[:1]
        run.history = run.history.with_suggestions(1, Conditions())
        return list(run.history.rounds[-1].rows)

    def _record(self, row: Result, result: Result) -> None:
        history = self._run.history
        if self._new_round is not None:
            history = history.with_current_line(rounds=(*history.rounds, self._new_round))
            self._new_round = None
        result = result.changed(x=row.x, id=row.id, role=row.role)

        last = history.rounds[-1]
        place = bisect_left(last.rows, row.id, key=lambda one: one.id)
        if not last.asked and last.rows[place : place + 1] == (row,):  # it takes its own place in its step
            rows = (*last.rows[:place], result, *last.rows[place + 1 :])
            self._run.history = history.with_last_round(replace(last, rows=rows))
        elif self._in_flight and any(one.id == row.id for one in history.results.pending):
            self._run.history = history.with_rows([result])
        else:  # the callback has changed the run meanwhile
            self._run.history = history.with_results([result])
