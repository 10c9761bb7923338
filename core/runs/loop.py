"""The one loop that evaluates designs: one at a time, a batch at a time, or without ever waiting for a batch."""

import logging
import math
import time
from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, as_completed, wait
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems.calling import Solver
from ..problems.results import Result, State
from ..search.design import Small
from ..support import limits
from ..support.checks import Array, brief
from ..support.progress import checkpoint
from ..support.wording import count
from ..support.workers import BackgroundThreads
from .arguments import start_ends_early
from .conditions import Conditions
from .outages import Evaluation, OutageWatch, evaluate_row, outcome_of
from .rounds import Round, Timing
from .run_view import RunView

_ROUNDING = 1 + 1e-12  # so that thirty costs of 0.1 fit into 3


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
    save : callable or None
        It is called before an evaluation starts, and after each result.
    watchful : bool
        Whether several errors in a row are checked for a fault of the machine.
    cost : float or None
        It starts no design that would take the run's cost above this.
    """

    def __init__(
        self,
        run: RunView,
        goal: int,
        executor: Executor | None,
        in_flight: int | None = None,
        callback: Callable[[Any], Any] | None = None,
        save: Callable[[], Any] | None = None,
        watchful: bool = False,
        cost: float | None = None,
    ) -> None:
        self._cases_go_on_alone = isinstance(run.problem.simulator, Solver)
        if in_flight and executor is None and self._cases_go_on_alone:
            executor = BackgroundThreads()  # each only waits for a program
        if in_flight and not hasattr(executor, "submit"):
            raise ValueError(f"in_flight needs a concurrent.futures executor, not {brief(executor)}.")
        if executor is not None and not hasattr(executor, "submit"):
            raise ValueError(f"executor must be a concurrent.futures executor, not {brief(executor)}.")
        self._run = run
        self._goal = goal
        self._most_cost = cost
        self._executor = _InThisThread() if executor is None else executor
        self._in_flight = in_flight
        self._at_once = 1 if executor is None else in_flight or math.inf
        self._callback = callback
        self._save = save or (lambda: None)
        self._keeps_time = bool(in_flight or save)
        self._watch = OutageWatch(run, executor) if watchful else None
        self._waiting: deque[Result] = deque()  # chosen, but not started
        self._running: dict[Future[Evaluation], Result] = {}
        self._new_round: Round | None = None  # it enters the history with its first result
        self._starts = Counter(map(bytes, run.x))  # of each design, as noise differs from repeat to repeat

    def until_goal(self) -> None:
        """Evaluate until the run has `goal` results, or a stopping rule fires."""
        self._save()  # so that a bad path shows before anything is evaluated
        self._evaluate(self._choose_one if self._in_flight else self._choose_step)

    def one_step(self) -> None:
        """Evaluate the designs of the next step, whatever the stopping rules say."""
        self._waiting.extend(self._rows_of_next_step())
        self._evaluate(choose=list)

    def _evaluate(self, choose: Callable[[], list[Result]]) -> None:
        try:
            while True:
                checkpoint()
                self._start_designs(choose)
                if not self._running:
                    return
                self._collect_finished()
                self._drop_needless_initial_designs()
                if self._watch and self._watch.is_suspicious:
                    self._watch.check()
                    if not self._run.history.interrupted:  # the check may have closed the step, to retry some rows
                        self._waiting.clear()
        except BaseException:
            self._wind_down()
            raise

    def _start_designs(self, choose: Callable[[], list[Result]]) -> None:
        while len(self._running) < self._at_once:
            if not self._waiting:
                self._waiting.extend(choose())
            if not self._waiting or not self._can_afford(self._waiting[0].x):
                return
            row = self._waiting.popleft()
            if self._keeps_time and self._run.timings.get(row.id, Timing()).started is None:
                self._run.history = self._run.history.with_timings({row.id: Timing(started=time.time())})
                self._save()
            repeat = self._starts[bytes(row.x)]
            self._starts[bytes(row.x)] += 1
            self._running[self._executor.submit(evaluate_row, self._run.problem, row.x, repeat, row.number)] = row

    def _can_afford(self, x: Array) -> bool:
        """Whether this design, with those that are running, keeps within the cost."""
        if self._most_cost is None:
            return True
        designs = np.array([x, *(row.x for row in self._running.values())])
        return self._run.cost + self._run.problem.space.cost_of(designs).sum() <= self._most_cost * _ROUNDING

    def _collect_finished(self) -> None:
        """Wait for an evaluation to end, and record all that have."""
        done = wait(self._running, return_when=FIRST_COMPLETED).done
        for future in [future for future in self._running if future in done]:
            row = self._running[future]
            evaluation = outcome_of(future, self._run.problem, row.x)
            self._record(row, evaluation.result)
            del self._running[future]
            if self._watch:
                self._watch.note(row.id, evaluation)
            self._announce()

    def _drop_needless_initial_designs(self) -> None:
        """That a function gives its gradients shows only in its first results."""
        if self._running or not self._waiting or self._waiting[0].role != Role.INITIAL:
            return
        if not isinstance(self._run.initial, Small):  # so a large design's table is not built anew for each result
            return
        history = self._run.history
        if history.interrupted and start_ends_early(self._run.initial, self._run.data):
            self._waiting.clear()
            self._run.history = history.with_current_line(rounds=history.closed_rounds)

    def _wind_down(self) -> None:
        """After an error or a Ctrl-C, start nothing more, and keep the results of what has been started.

        A solver's cases are not waited for, as they go on by themselves and a resumed run collects them.
        """
        started = [future for future in self._running if not future.cancel()]
        unfinished = [future for future in started if not future.done()]
        if self._cases_go_on_alone:
            started = [future for future in started if future not in unfinished]
        elif unfinished:
            waiting_for = count(len(unfinished), "evaluation")
            logging.getLogger("egoscope").warning("Waiting to keep the results of %s. Ctrl-C gives up.", waiting_for)

        for future in as_completed(started):
            row = self._running[future]
            is_recorded = row.id in self._run.results.by_id and self._run.results[row.id].has_result
            # An error at such a time is likelier to share the cause of the stop than to tell of its design.
            if is_recorded or future.exception() is not None or future.result().raised:
                continue
            self._record(row, future.result().result)
            with suppress(Exception, KeyboardInterrupt):  # the callback may be what stopped the run
                self._announce()
        with suppress(ValueError):
            self._save()

    def _announce(self) -> None:
        self._save()
        if self._callback:
            self._callback(self._run)

    def _choose_step(self) -> list[Result]:
        """The designs of the next step, once all of the last one are in. Rows that were left pending come first."""
        room = self._goal - len(self._run.x)
        if self._running or room <= 0:
            return []
        # Any other pending row is being evaluated by somebody else.
        own = [row for row in self._run.results.pending if row.id in self._run.timings]
        if own or self._run.stopped:
            return own[:room]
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

        # The initial designs depend on no result, so they are chosen together.
        step = run.history.replay.decided(run.history.closed_rounds, run.settings)
        if len(step.designs) and not self._can_afford(step.designs[0]):
            return []
        together = len(step.designs) if Role.INITIAL in step.roles else 1
        room = min(self._goal - len(run.x) - len(self._running), limits.PENDING - len(started))
        history = run.history.with_suggestions(min(together, room), Conditions())
        rows = history.rounds[-1].rows
        run.history = history.with_timings(dict.fromkeys([row.id for row in rows], Timing()))
        return [rows[0]]

    def _record(self, row: Result, result: Result) -> None:
        history = self._run.history
        if self._new_round is not None:
            history = history.with_current_line(rounds=(*history.rounds, self._new_round))
            self._new_round = None
        result = result.changed(x=row.x, id=row.id, role=row.role)

        if row.id in history.timings:
            history = history.with_timings({row.id: history.timings[row.id]._replace(ended=time.time())})

        last = history.rounds[-1]
        place = bisect_left(last.rows, row.id, key=lambda one: one.id)
        known = history.results.by_id.get(row.id) if row.id in history.timings else None
        if not last.asked and last.rows[place : place + 1] == (row,):  # it takes its own place in its step
            rows = (*last.rows[:place], result, *last.rows[place + 1 :])
            self._run.history = history.with_last_round(replace(last, rows=rows))
        elif known is not None and known.state is State.PENDING:
            self._run.history = history.with_arrival(result)
        else:  # the run has been changed meanwhile
            self._run.history = history.with_results([result])
