"""The optimisation loop."""

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..problems.outcomes import Outcome
from ..problems.problem import Problem, check_problem
from ..search.design import usual_size
from ..space.grid import Row
from ..support import limits
from ..support.checks import Array, brief, designs, frozen, instance, integer
from ..support.display import Displayable
from ..support.files import read_bytes, write_atomically
from . import history
from . import saving as runfile
from .arguments import check_count, checked_initial, checked_outcomes
from .conditions import Conditions
from .history import YOURS, Line, Round
from .in_flight import keep_going
from .matching import equal_places, nearest_place, repeats
from .papers import get_paper
from .recommendation import Recommendation, recommend
from .record import Record
from .replay import Replay
from .settings import Settings
from .step import Step
from .stopping import Stop, stopping_reason

Path = str | os.PathLike[str]


class NothingLeft(ValueError):
    """Every design that is allowed has been evaluated or is pending."""


class Run(Record, Displayable):
    """One optimisation of a problem. Building it evaluates nothing.

    Parameters
    ----------
    problem : Problem
    algorithm : str
        One of `algorithm_names(problem)`.
    seed : int
    initial : int, (n, d) array or "small", optional
        The size of the initial Latin hypercube, or the initial designs; by default 5d, and at least 10.
        "small", the default of `auto`, is the centre and d + 2 designs round it.
    paper : str, optional
        Start from a paper's initial size, model, maximiser and budget.
    **options
        The algorithm's options.

    Examples
    --------
    >>> from egoscope.core import get_problem
    >>> run = Run(get_problem("branin"), "ego", seed=0).until(evaluations=40)
    >>> round(run.best.f, 2)
    0.4
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: str = "auto",
        seed: int = 0,
        initial: Any = None,
        *,
        paper: str | None = None,
        **options: Any,
    ) -> None:
        check_problem(problem)
        self.budget: int | None = None  # the default for until()
        if paper is not None:
            source = get_paper(paper)
            initial = source.initial(problem) if initial is None else initial
            options, self.budget = source.options_for(algorithm, problem) | options, source.budget(problem)
        self.problem = problem
        self.seed = integer(seed, "seed", 0, limits.SEED)
        self.lines: tuple[Line, ...] = (Line(Settings.of(problem, algorithm, options)),)
        self.line = 0
        default = "small" if self.settings.algorithm.small_start else usual_size(problem.d)
        self.initial = checked_initial(problem, default if initial is None else initial)
        self._replay = Replay(problem, self.seed, self.initial)

    @property
    def recommended(self) -> Recommendation | None:
        """What to use, by the model; None while nothing looks feasible. Without noise it is the best design.

        It is for the values that were last `given` to `suggest`, if any.
        """
        return self.recommend(
            dict(next((one.conditions.given for one in self.rounds[::-1] if one.conditions.given), ()))
        )

    def recommend(self, given: Mapping[str, Any] | None = None) -> Recommendation | None:
        """What to use when these variables have these values."""
        self._require_one_objective("design to recommend")
        step = self.ask()
        now = Conditions.of(self.problem.space, given).in_context(step.situation)
        return recommend(self.problem, now)

    @property
    def stopped(self) -> Stop | None:
        """The stopping rule that fires now, if any; its name is "exhausted" when no design is left."""
        if self._interrupted:
            return None
        if not self.problem.space.is_box and not len((step := self.ask()).designs):
            return Stop("exhausted", step.decision.picks[-1].note)
        if not any(key.startswith("stop_") for key in self.settings.chosen):
            return None
        return stopping_reason(self.steps, history.step_starts(self.rounds), self.ask())

    def ask(self) -> Step:
        """The next decision. It changes nothing, so asking twice gives the same."""
        if self._interrupted:
            last = self.rounds[-1]
            done = len(last.outcomes)
            return replace(self.steps[-1], designs=last.x[done:], roles=last.roles[done:])
        return self._replay.decided(self.rounds, self.settings)

    def tell(self, x: Any, f: Any, g: Any = None, *, sem: Any = None) -> None:
        """Record results: `x` (n, d), `f` (n,) and, with constraints, `g` (n, m). NaN marks a failure.

        `sem` are standard errors, of f (n,) or of f and each g (n, 1 + m), with NaN where one is not known.
        With k objectives, `f` is (n, k), each as it is minimised, and `sem` is (n, k + m).
        """
        x = self._checked_designs(x)
        self.take(x, checked_outcomes(self.problem, len(x), f, g, sem))

    def suggest(
        self, count: int | None = None, *, given: Mapping[str, Any] | None = None, same: Sequence[str] = ()
    ) -> list[Row]:
        """The next rows to evaluate, which are now pending: by default a whole step, and fewer if few are left.

        `given` has this time's values of variables that nobody chooses, such as the humidity. The variables in `same`
        get one value for the whole batch, such as an oven's temperature.
        """
        conditions = Conditions.of(self.problem.space, given, same)
        most = limits.PENDING - len(self.results.pending)
        if most < 1:
            raise ValueError(f"{limits.PENDING:,} designs are pending, which is the limit. Record or withdraw some.")
        asked = 0 if count is None else integer(count, "count", 1, most)
        self.settings.require_functions()
        step = self._replay.decided(self._closed_rounds, self.settings, asked, conditions)
        if not len(step.designs):
            raise NothingLeft(step.decision.picks[-1].note)
        x, roles = step.designs[:most], step.roles[:most]
        self._append(Round(self.settings, x, roles, asked=asked or len(step.designs), conditions=conditions))
        return [self.problem.space.row(x) for x in self.rounds[-1].x]

    def record(self, row: Any, result: Any, *, sem: Any = None) -> None:
        """Record the result of any row: a dict of outcomes, a number if there is one, or None if it failed.

        An outcome that the dict leaves out was not measured, and the others still count. A value may also be a
        text as it is typed on the page, such as "7.1 ± 0.2" or "failed".
        `sem` are standard errors, in the same form. A pending row is found even if its figures were rounded.
        """
        (x,) = self._checked_designs(self.problem.space.design(row))
        outcome = self.problem.quantities.outcome(x, *self.problem.quantities.untyped(result, sem), partly=True)
        self.take(x[None], (outcome,), self._pending_place(x))

    def withdraw(self, row: Any) -> None:
        """Give up a pending row. Nothing is held against its place."""
        place = self._pending_place(self.problem.space.design(row))
        if place is None:
            raise ValueError(f"The row {brief(row)} is not pending.")
        self._append(Round(self.settings, frozen(self.x[:0]), (), settled=(place,)))

    def await_rows(self, rows: Iterable[Any]) -> None:
        """Make rows of your own pending, such as runs that are already under way."""
        instance(rows, Iterable, "rows", "a list of rows")
        x = [self.problem.space.design(row) for row in rows]
        integer(len(x) + len(self.results.pending), "The number of pending designs", 0, limits.PENDING)
        if x:
            self._append(Round(self.settings, self._checked_designs(np.array(x)), (YOURS,) * len(x), asked=len(x)))

    def step(self, *, executor: Executor | None = None) -> Step:
        """Ask, evaluate and tell. An `executor` evaluates the designs of a batch in parallel."""
        self._advance(limits.EVALUATIONS, executor, None)
        return self.steps[-1]

    def until(
        self,
        evaluations: int | None = None,
        *,
        executor: Executor | None = None,
        callback: Callable[["Run"], Any] | None = None,
        in_flight: int | None = None,
    ) -> "Run":
        """Step until there are this many evaluations, never more, or until a stopping rule fires.

        `callback` is called with the run after each evaluation, for example to save it. With an `executor`,
        `in_flight` evaluations are kept going: a new one starts as soon as one ends, and pending ones come first.
        """
        goal = integer(self.budget if evaluations is None else evaluations, "evaluations", 0, limits.EVALUATIONS)
        instance(callback, Callable, "callback", "a function", optional=True)
        if in_flight is not None:
            keep_going(self, goal, executor, integer(in_flight, "in_flight", 1, limits.PENDING), callback)
            return self
        while len(self.x) < goal and not self.stopped:
            self._advance(goal, executor, callback)
        return self

    def evaluate(self, x: Any, *, replacing: Iterable[int] = ()) -> None:
        """Evaluate designs of your own as the next step, and set aside the rows `replacing` of `x`."""
        x, dropped = self._checked_designs(x), self._checked_rows(replacing)
        outcomes = tuple(map(self.problem.evaluate, x, repeats(self.x, x)))
        self._append(Round(self.settings, x, (YOURS,) * len(x), outcomes, dropped))

    def drop(self, rows: Iterable[int]) -> None:
        """Set rows of `x` aside from here on. The earlier steps and the run's file keep them."""
        self._append(Round(self.settings, frozen(np.empty((0, self.problem.d))), (), (), self._checked_rows(rows)))

    def correct(self, id: int, result: Any = ..., *, sem: Any = None, row: Any = None) -> None:
        """Record or correct the result, or the design `row`, of the row with this id, in place."""
        old, quantities = self.results[id], self.problem.quantities
        x = old.x if row is None else self._checked_designs(self.problem.space.design(row))[0]
        new = old.outcome if result is ... else quantities.outcome(x, *quantities.untyped(result, sem), partly=True)
        if old.state == "left out":
            raise ValueError(f"Design {old.number} is left out. Bring it back first.")
        if new and not old.outcome:
            place = [one.id for one in self.results.pending].index(id)
            self._append(Round(self.settings, frozen(x[None]), (old.role,), (new,), settled=(place,)))
        elif repr((x, new)) != repr((old.x, old.outcome)):
            self._append(Round(self.settings, frozen(self.x[:0]), (), corrected=((id, x, new),)))

    def leave_out(self, id: int) -> None:
        """Set the row with this id aside, or withdraw it if it is pending."""
        if (state := self.results[id].state) == "pending":
            place = [one.id for one in self.results.pending].index(id)
            self._append(Round(self.settings, frozen(self.x[:0]), (), settled=(place,)))
        elif state != "left out":
            self.drop([[one.id for one in self.results.evaluated].index(id)])

    def bring_back(self, id: int) -> None:
        """Undo `leave_out`."""
        if self.results[id].state == "left out":
            self._append(Round(self.settings, frozen(self.x[:0]), (), brought_back=(id,)))

    def confirm(self, rows: Iterable[int] = (), *, id: int | None = None) -> None:
        """Stand by the results in these rows of `x`, so that the models use them though they are `suspects`."""
        if id is not None:
            if self.results[id].confirmed:
                return
            rows = [[one.id for one in self.results.evaluated].index(id)]
        self._append(Round(self.settings, frozen(self.x[:0]), (), confirmed=self._checked_rows(rows)))

    def branch(self, step: int | None = None, algorithm: str | None = None, **options: Any) -> "Run":
        """Carry on from just before `step`, by default from here, on a new line. The old line stays."""
        step = len(self.rounds) if step is None else integer(step, "step", 0, len(self.rounds))
        integer(len(self.lines) + 1, "The number of branches", 1, limits.BRANCHES)
        then = self.rounds[step].settings if step < len(self.rounds) else self.settings
        settings = then.changed(self.problem, algorithm, options)
        self.lines += (Line(settings, self.rounds[:step], self.line, step),)
        self.line = len(self.lines) - 1
        return self

    def revise(self, algorithm: str | None = None, **options: Any) -> "Run":
        """Change the settings for the steps to come, on this line."""
        self._set_line(settings=self.settings.changed(self.problem, algorithm, options))
        return self

    def adopt(self, other: "Run") -> "Run":
        """Take over the history of a `copy` that was changed, so that a change is made whole or not at all."""
        if other._replay is not self._replay:
            raise ValueError("Only a copy of this run can be adopted.")
        self.lines, self.line = other.lines, other.line
        return self

    def restore(self, done: Round) -> None:
        """Append a round as it was carried out elsewhere, such as one that a link or a bridge has read."""
        rounds = (*self._closed_rounds, done)
        if len((table := self._replay.results(rounds)).evaluated) > limits.EVALUATIONS:
            check_count(table.data.x)
        self._set_rounds(rounds)

    def switch(self, line: int) -> "Run":
        """Carry on with another of `lines`."""
        self.line = integer(line, "line", 0, len(self.lines) - 1)
        return self

    def share_steps(self, common: Callable[[Replay], Replay]) -> None:
        """`common` gets this run's cache of steps, and returns that of an equal problem, seed and initial design."""
        self._replay = common(self._replay)
        self.problem = self._replay.problem

    def copy(self) -> "Run":
        """An independent run with the same history."""
        return copy.copy(self)

    def save(self, path: Path) -> None:
        """Write the run as JSON. The file is replaced in one move, so it is never half written."""
        write_atomically(path, self.to_json())

    def to_json(self) -> str:
        return runfile.dumps(
            runfile.Contents(self.problem, self.seed, self.initial, self.budget, self.lines, self.line), self._replay
        )

    @classmethod
    def load(cls, path: Path, problem: Problem | None = None, **functions: Callable[..., Any]) -> "Run":
        """Open a run or a recording. To carry on, pass any Python `problem`, `criterion` or `model` again."""
        return cls.from_json(read_bytes(path, limits.LARGE_FILE_BYTES), problem, **functions)

    @classmethod
    def from_json(cls, text: str | bytes, problem: Problem | None = None, **functions: Callable[..., Any]) -> "Run":
        saved = runfile.loads(text, problem, functions)
        run = cls(saved.problem, saved.lines[0].settings.name, saved.seed, saved.initial)
        run.budget, run.lines, run.line = saved.budget, saved.lines, saved.line
        return run

    @property
    def _interrupted(self) -> bool:
        return bool(self.rounds) and not self.rounds[-1].finished

    def _advance(self, goal: int, executor: Executor | None, callback: Callable[["Run"], Any] | None) -> None:
        """Carry out the next step, or finish an interrupted one. Each result is recorded as it arrives."""
        self.problem.require_function()
        if executor is not None and not hasattr(executor, "map"):
            raise ValueError(f"executor must be a concurrent.futures executor, not {brief(executor)}.")
        room = goal - len(self.x)
        if room < 1:
            raise ValueError(f"A run can hold {limits.EVALUATIONS:,} evaluations, and this one is full.")
        if self._interrupted:
            earlier, current = self.rounds[:-1], self.rounds[-1]
        else:
            self.settings.require_functions()
            step = self.ask()
            if not len(step.designs):
                raise ValueError(step.decision.picks[-1].note)
            earlier, current = self.rounds, Round(self.settings, step.designs[:room], step.roles[:room])
        waiting = current.x[len(current.outcomes) :][:room]
        for outcome in (executor.map if executor else map)(self.problem.evaluate, waiting, repeats(self.x, waiting)):
            current = replace(current, outcomes=(*current.outcomes, outcome))
            self._set_rounds((*earlier, current))
            if callback:
                callback(self)

    def take(self, x: Array, outcomes: tuple[Outcome, ...], place: int | None = None) -> None:
        """Record checked designs with their outcomes.

        `place` is that of the pending design that a lone result belongs to; otherwise equal designs are found.
        """
        if not len(x):
            return
        waiting, last = self.results.pending, self.rounds[-1] if self.rounds else None
        places = equal_places([one.x for one in waiting], x) if place is None else [place]
        if last and last.asked and np.array_equal(last.x[len(last.outcomes) :][: len(x)], x):
            self._set_rounds((*self.rounds[:-1], replace(last, outcomes=last.outcomes + outcomes)))
            return
        asked = self._replay.known(self.rounds, self.settings)
        known = dict(zip(map(tuple, asked.designs), asked.roles, strict=True)) if asked else {}
        roles = [
            known.get(tuple(row), YOURS) if i is None else waiting[i].role for row, i in zip(x, places, strict=True)
        ]
        settled = tuple(i for i in places if i is not None)
        self._append(Round(self.settings, frozen(x), tuple(roles), outcomes, settled=settled))

    def _pending_place(self, x: Array) -> int | None:
        return nearest_place(self.problem.space, [one.x for one in self.results.pending], x, self.x)

    @property
    def _closed_rounds(self) -> tuple[Round, ...]:
        return (*self.rounds[:-1], self.rounds[-1].closed()) if self._interrupted else self.rounds

    def _append(self, new: Round) -> None:
        self._set_rounds((*self._closed_rounds, new))

    def _set_rounds(self, rounds: tuple[Round, ...]) -> None:
        self._set_line(rounds=rounds)

    def _set_line(self, **changes: Any) -> None:
        self.lines = tuple(replace(line, **changes) if i == self.line else line for i, line in enumerate(self.lines))

    def _checked_designs(self, x: Any) -> Array:
        x = designs(x, self.problem.d)
        if len(self.x) + len(x) > limits.EVALUATIONS:
            check_count(np.vstack([self.x, x]))
        return frozen(self.problem.space.within_reach(x))

    def _checked_rows(self, rows: Iterable[int]) -> tuple[int, ...]:
        instance(rows, Iterable, "Rows", "given as a list")
        return tuple(sorted({integer(row, "A row of x", 0, len(self.x) - 1) for row in rows}))
