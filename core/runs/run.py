"""One optimisation: what a user can do with it. `RunView` has what can be read from it."""

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems.problem import Problem, check_problem
from ..problems.results import Result
from ..search.design import usual_size
from ..space.grid import Row
from ..support import limits
from ..support.checks import Array, brief, designs, frozen, instance, integer, number
from ..support.display import Displayable
from ..support.files import read_bytes, write_atomically
from . import saving
from .arguments import check_count, checked_initial, told_results
from .conditions import Conditions
from .edited_solver import refuse_edited_solver
from .history import History
from .history import NothingLeft as NothingLeft
from .live_file import sole_writer
from .loop import Loop
from .matching import pending_rows_at
from .outages import make_pending_again
from .papers import get_paper
from .replay import Replay
from .rounds import Line, Round, numbered
from .run_view import RunView
from .settings import Settings
from .step import Step

Path = str | os.PathLike[str]


class Run(RunView, Displayable):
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
        self.cost_budget: float | None = None  # and for its `cost`, if it is given no budget at all
        if paper is not None:
            source = get_paper(paper)
            if initial is None:
                initial = source.initial(problem)
            options = source.options_for(algorithm, problem) | options
            self.budget = source.budget(problem)
        seed = integer(seed, "seed", 0, limits.SEED)
        settings = Settings.of(problem, algorithm, options)
        if initial is None:
            initial = "small" if settings.algorithm.small_start else usual_size(problem.design_d)
        initial = checked_initial(problem, initial)
        settings.try_model(problem, initial)
        self.history = History(Replay(problem, seed, initial), (Line(settings),))

    @classmethod
    def of(cls, history: History, budget: int | None = None, cost_budget: float | None = None) -> "Run":
        """The run that has this history. It is for egoscope's own pages and bridges."""
        run = cls.__new__(cls)
        run.history = history
        run.budget = budget
        run.cost_budget = cost_budget
        return run

    def tell(self, x: Any, f: Any, g: Any = None, *, sem: Any = None, gradients: Any = None) -> None:
        """Record results: `x` (n, d), `f` (n,) and, with constraints, `g` (n, m). NaN marks a failure.

        `sem` are standard errors, of f (n,) or of f and each g (n, 1 + m), with NaN where one is not known.
        With k objectives, `f` is (n, k), each as it is minimised, and `sem` is (n, k + m).
        `gradients` are those of f (n, d), or of each objective and each g (n, k + m, d), with NaN where one is missing.
        It is `record` for arrays: without `g` the constraints were not measured, and a pending design is found even if
        its figures were rounded.
        """
        rows = told_results(self.problem, self._checked_designs(x), f, g, sem, gradients)
        self.history = self.history.with_results(rows)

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
        self.history = self.history.with_suggestions(asked, conditions)
        return [self.problem.space.row(x) for x in self.rounds[-1].x]

    def record(self, row: Any, result: Any, *, sem: Any = None) -> None:
        """Record the result of any row: a dict of outcomes, a number if there is one, or None if it failed.

        An outcome that the dict leaves out was not measured, and the others still count. A value may also be a
        text as it is typed on the page, such as "7.1 ± 0.2" or "failed". An entry such as "d(drag)/d(span)" is a
        derivative, which the models are fitted to as well. Any of those may be missing.
        `sem` are standard errors, in the same form. A pending row is found even if its figures were rounded.
        """
        reported = self.problem.quantities.typed_result(self._checked_design(row), result, sem)
        self.history = self.history.with_results([reported])

    def correct(self, id: int, result: Any = ..., *, sem: Any = None, row: Any = None) -> None:
        """Record or correct one row of `results` in place. It keeps its id, and a correction is no new evaluation.

        Doing the same again changes nothing.

        Parameters
        ----------
        id : int
            The row's `id`, which is one less than the number that pages and messages show.
        result, sem : optional
            As for `record`. They replace the row's whole result.
        row : dict, optional
            The design as it really was.
        """
        old = self._row_in_use(id)
        quantities = self.problem.quantities
        x = old.x if row is None else self._checked_design(row)
        if result is not ...:
            new = quantities.typed_result(x, result, sem).changed(cost=old.cost)
        elif sem is None:
            new = quantities.moved(old, x)
        else:
            raise ValueError("To correct a standard error, give the result with it.")
        new = new.changed(id=old.id, role=old.role, confirmed=False)

        is_unchanged = np.array_equal(new.x, old.x) and new.reported == old.reported and new.sem == old.sem
        if new.has_result and not old.has_result:
            self.history = self.history.with_rows([new])
        elif not (is_unchanged and new.state is old.state):
            self.history = self.history.with_edit(corrected=(new,))

    def leave_out(self, id: int) -> None:
        """Set the row with this `id` aside from here on, or withdraw it if it is pending. The run's file keeps it."""
        row = self.results[id]
        if row.left_out:
            return
        if row.has_result:
            self.history = self.history.with_edit(dropped=(row.id,))
        else:
            self.history = self.history.with_edit(settled=(row.id,))

    def bring_back(self, id: int) -> None:
        """Undo `leave_out`. The row returns to its old place."""
        row = self.results[id]
        if row.left_out:
            self.history = self.history.with_edit(brought_back=(row.id,))

    def retry(self, ids: Iterable[int] | None = None) -> "Run":
        """Make failed rows pending again, by default all. They keep their ids, and `until` evaluates them first."""
        instance(ids, Iterable, "ids", "a list of ids", optional=True)
        rows = self.results.evaluated if ids is None else [self._row_in_use(id) for id in dict.fromkeys(ids)]
        make_pending_again(self, [row.id for row in rows])
        return self

    def withdraw(self, row: Any) -> None:
        """Give up the pending row that has this design. Nothing is held against its place."""
        (pending,) = pending_rows_at(self.results, [self.problem.space.design(row)])
        if pending is None:
            raise ValueError(f"The row {brief(row)} is not pending.")
        self.leave_out(pending.id)

    def await_rows(self, rows: Iterable[Any]) -> None:
        """Make rows of your own pending, such as runs that are already under way."""
        instance(rows, Iterable, "rows", "a list of rows")
        x = [self.problem.space.design(row) for row in rows]
        integer(len(x) + len(self.results.pending), "The number of pending designs", 0, limits.PENDING)
        if x:
            pending = numbered(map(Result, self._checked_designs(np.array(x))), self.results.next_id, Role.YOURS)
            self.history = self.history.with_round(Round(self.settings, pending, asked=len(pending)))

    def step(self, *, executor: Executor | None = None) -> Step:
        """Ask, evaluate and tell. An `executor` evaluates the designs of a batch in parallel."""
        if len(self.x) >= limits.EVALUATIONS:
            raise ValueError(f"A run can hold {limits.EVALUATIONS:,} evaluations, and this one is full.")
        loop = Loop(self, limits.EVALUATIONS, executor)
        refuse_edited_solver(self, executor)
        loop.one_step()
        return self.steps[-1]

    def until(
        self,
        evaluations: int | None = None,
        *,
        cost: float | None = None,
        executor: Executor | None = None,
        callback: Callable[["Run"], Any] | None = None,
        in_flight: int | None = None,
        out: Path | None = None,
        keep_going: bool = False,
        unchanged: bool = False,
    ) -> "Run":
        """Step until there are this many evaluations, never more, or until a stopping rule fires.

        Parameters
        ----------
        evaluations : int, optional
            By default, the budget of the run's `paper`.
        cost : float, optional
            Stop before the design that would take `run.cost` above this. It can take the place of `evaluations`.
        executor : concurrent.futures.Executor, optional
            It evaluates the designs of each batch in parallel. The run chooses the same designs as without it.
        callback : callable, optional
            It is called with the run as each result arrives, for example to save it.
        in_flight : int, optional
            Keep so many evaluations going: a new one starts as soon as one ends, and pending ones come first. The
            designs then depend on the order in which results arrive. It needs an `executor`, or a `Command`.
        out : path, optional
            The run is saved there whenever an evaluation starts or ends. Meanwhile no other run can use that file.
        keep_going : bool
            Take every error for a bad design. Otherwise several errors in a row are checked for a fault of the machine,
            such as a lost licence, and the run then stops with those designs pending.
        unchanged : bool
            Take an edited `Command` to give the same results as before. Otherwise it must first repeat its latest one.
        """
        if evaluations is None and cost is None and self.cost_budget is not None:
            evaluations = self.budget
            cost = self.cost_budget
        if cost is not None:
            cost = number(cost, "cost", 0, limits.MAGNITUDE)
            evaluations = limits.EVALUATIONS if evaluations is None else evaluations
        goal = integer(self.budget if evaluations is None else evaluations, "evaluations", 0, limits.EVALUATIONS)
        instance(callback, Callable, "callback", "a function", optional=True)
        if in_flight is not None:
            in_flight = integer(in_flight, "in_flight", 1, limits.PENDING)
        with nullcontext() if out is None else sole_writer(out) as path:
            save = None if path is None else partial(self.save, path)
            loop = Loop(self, goal, executor, in_flight, callback, save, not keep_going, cost)
            if len(self.x) < goal and not unchanged:
                refuse_edited_solver(self, executor)
            loop.until_goal()
        return self

    def evaluate(self, x: Any, *, replacing: Iterable[int] = ()) -> None:
        """Evaluate designs of your own, shape (q, d), as the next step, and set aside the rows `replacing` of `x`."""
        x = self._checked_designs(x)
        dropped = self._ids_at(replacing)
        rows = numbered(self.history.evaluated(x), self.results.next_id, Role.YOURS)
        self.history = self.history.with_round(Round(self.settings, rows, dropped=dropped))

    def drop(self, rows: Iterable[int]) -> None:
        """As `leave_out`, for rows that are given by their places in `x`."""
        self.history = self.history.with_edit(dropped=self._ids_at(rows))

    def confirm(self, rows: Iterable[int] = (), *, id: int | None = None) -> None:
        """Stand by results, so that the models use them though they are `suspects`.

        Give their places in `x` as `rows`, or the `id` of one.
        """
        ids = set(self._ids_at(rows))
        if id is not None:
            row = self._row_in_use(id)
            if not row.has_result:
                raise ValueError(f"Design {row.number} is pending, so it has no result to confirm.")
            ids.add(row.id)
        ids -= set(self.results.confirmed)
        if ids:
            self.history = self.history.with_edit(confirmed=tuple(sorted(ids)))

    def branch(self, step: int | None = None, algorithm: str | None = None, **options: Any) -> "Run":
        """Carry on from just before `step`, by default from here, on a new line. The old line stays."""
        step = len(self.rounds) if step is None else integer(step, "step", 0, len(self.rounds))
        integer(len(self.lines) + 1, "The number of branches", 1, limits.BRANCHES)
        then = self.rounds[step].settings if step < len(self.rounds) else self.settings
        settings = then.changed(self.problem, algorithm, options)
        new = Line(settings, self.rounds[:step], parent=self.line, fork=step)
        self.history = self.history.with_lines([*self.lines, new], line=len(self.lines))
        return self

    def revise(self, algorithm: str | None = None, **options: Any) -> "Run":
        """Change the settings for the steps to come, on this line."""
        self.history = self.history.with_current_line(settings=self.settings.changed(self.problem, algorithm, options))
        return self

    def switch(self, line: int) -> "Run":
        """Carry on with another of `lines`."""
        self.history = self.history.with_lines(self.lines, integer(line, "line", 0, len(self.lines) - 1))
        return self

    def copy(self) -> "Run":
        """An independent run with the same history."""
        return copy.copy(self)

    def save(self, path: Path) -> None:
        """Write the run as JSON. The file is replaced in one move, so it is never half written."""
        write_atomically(path, saving.dumps(self.history, self.budget, self.cost_budget))

    def to_json(self) -> str:
        """The text that `save` writes."""
        return saving.dumps(self.history, self.budget, self.cost_budget).decode()

    @classmethod
    def load(cls, path: Path, problem: Problem | None = None, **functions: Callable[..., Any]) -> "Run":
        """Open a run or a recording. To carry on, pass any Python `problem`, `criterion` or `model` again."""
        return cls.from_json(read_bytes(path, limits.LARGE_FILE_BYTES), problem, **functions)

    @classmethod
    def from_json(cls, text: str | bytes, problem: Problem | None = None, **functions: Callable[..., Any]) -> "Run":
        """As `load`, from the file's content."""
        return cls.of(*saving.loads(text, problem, functions))

    def _row_in_use(self, id: int) -> Result:
        row = self.results[id]
        if row.left_out:
            raise ValueError(f"Design {row.number} is left out. Bring it back first.")
        return row

    def _checked_design(self, row: Any) -> Array:
        return self._checked_designs(self.problem.space.design(row))[0]

    def _checked_designs(self, x: Any) -> Array:
        x = designs(x, self.problem.d)
        if len(self.x) + len(x) > limits.EVALUATIONS:
            check_count(np.vstack([self.x, x]))
        return frozen(self.problem.space.within_reach(x))

    def _ids_at(self, places: Iterable[int]) -> tuple[int, ...]:
        """The ids of the rows at these places of `x`."""
        instance(places, Iterable, "Rows", "given as a list")
        checked = {integer(place, "A row of x", 0, len(self.x) - 1) for place in places}
        return tuple(self.results.evaluated[place].id for place in sorted(checked))
