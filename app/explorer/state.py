"""One visitor's place in one run, and all that they can do to it. Nothing here knows of Panel."""

import copy
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from ...core import Problem, Run, Step, health_checks
from ...core.bridges.runs import opening_step
from ...core.explain.beside import check_comparable, other_beside, ours_beside
from ...core.explain.naming import broken_rule
from ...core.frames import View
from ...core.frames.fields import OURS
from ...core.frames.plane import plane_through
from ...core.runs.restating import carry_over
from ...core.support import limits
from ...core.support.checks import Array, designs
from ..plots.arrangement import SIDE_BY_SIDE, Display, is_sliced
from ..plots.sharing import remember_step, share_steps, taken_before
from ..plots.snapshot import Snapshot, SnapshotMaker
from .stored_runs import Extras, StoredRuns
from .typed_results import Drafts, designs_of, is_typed
from .undo import Place, places_after, places_before, return_to

_COARSE = 45  # nodes along a side, while a design is dragged
_WITHIN_REACH = 0.05  # of the window: a design this near the pointer can be dragged or deleted
_UNDER_POINTER = 0.012  # and one this near is what a probing click means
_MOST_PREPARED = 300  # designs; beyond this, preparing a step would hold up other visitors
_BETWEEN_PICTURES = 0.4  # seconds of stepping, on the way to a far step
_LONGEST_WAIT = 5  # times that by the clock, as the work may stand still for other visitors, or wait for a function


class _Drag(NamedTuple):
    """An evaluated design that is being moved: its place in the step's data, and where it is now."""

    place: int
    x: Array


def obstacle_to(run: Run) -> str:
    """Why a run cannot take another step, in words. It is empty if the run can."""
    if run.problem.f is None:
        return "This problem is evaluated elsewhere: enter the results under “Your problem” to go on."
    if len(run.x) >= limits.EVALUATIONS:
        return f"A run can hold {limits.EVALUATIONS:,} evaluations, and this one is full."
    if run.budget and len(run.x) >= run.budget:
        return f"The paper's budget of {run.budget} evaluations is spent."
    stop = None if taken_before(run) else run.stopped
    if stop is None:
        return ""
    if stop.rule == "exhausted":
        return stop.message
    return f"Stopped by {stop.rule}: {stop.message}"


def take_step(run: Run, most: int = limits.EVALUATIONS) -> None:
    """Evaluate the next step's designs: at `most` this many, and none beyond the run's budget."""
    room = min(most, (run.budget or limits.EVALUATIONS) - len(run.x))
    done = taken_before(run)
    if done and len(done.rows) <= room:
        run.history = run.history.with_round(done)
        return
    before = run.copy()
    count = len(run.ask().designs)
    run.until(len(run.x) + min(count, room))
    if count <= room and len(run.rounds) == len(before.rounds) + 1:
        remember_step(before, run.rounds[-1])


class Explorer:
    """A run, and the step of it that one visitor is looking at.

    Parameters
    ----------
    run : the run to open
    stored : keeps the runs that no link could bring back
    sharing : whether steps are worked out once for all visitors

    Attributes
    ----------
    cursor : the step on show: one that was taken or, at the end of the line, the one to come
    view, display : the part of the space that is shown, and the plots that show it
    probe : the design that the visitor is asking about
    other : a second run, which is stepped beside this one
    journey, goal : the steps that are still to be taken, and the far step that they lead to
    revision : goes up whenever the plots must take their window from `view`, and not from the browser
    results_line : while a branch shows what other settings would have done at an earlier step of a run whose results
        are typed in, the line that has all of those results
    """

    def __init__(self, run: Run, stored: StoredRuns | None = None, *, sharing: bool = False) -> None:
        self.run = run
        self.stored = stored
        self.cursor = 0
        self.view = View()
        self.display = Display()
        self.probe: Array | None = None
        self.other: Run | None = None
        self.journey: Iterator[Any] | None = None
        self.goal = 0
        self.revision = 0
        self.results_line: int | None = None
        self._sharing = sharing
        self._drafts: WeakKeyDictionary[Run, Drafts] = WeakKeyDictionary()
        self._changed: WeakSet[Run] = WeakSet()  # the runs that the visitor has edited, branched or restated
        self._undo: list[Place] = []
        self._redo: list[Place] = []
        self._snapshots = SnapshotMaker()
        self._last_change: Any = None  # the run's lines after the last change of settings, and which those were
        self._drag: _Drag | None = None
        self._trial: dict[str, Any] = {}  # options whose slider is being moved
        self._steps_at_opening = len(run.rounds)
        self._show_run(run)

    # Opening a run

    def open(self, run: Run, journey: Iterator[Any] | None = None) -> None:
        """Show another run at its end, or on the way of a `journey`. The old one comes back with undo."""
        if run is not self.run:
            self._remember()
            self.results_line = None
            self._steps_at_opening = len(run.rounds)
        self._show_run(run, journey)

    def reopen(self, run: Run, extras: Extras) -> None:
        """Show a run that was stored, with what was typed for it and what there is to undo and redo."""
        self.open(run)
        self._drafts[run] = extras.drafts
        self.results_line = extras.results_line
        self._undo = places_before(run)
        self._redo = places_after(run)

    def restart(
        self, problem: Problem | None = None, algorithm: str | None = None, paper: str | None = None, **changes: Any
    ) -> None:
        """Open a new run that differs from this one in its problem, its paper, or in `changes` such as the seed."""
        run = self.run
        if problem is None and run.problem.f is None and len(run.results):
            raise ValueError("These results were evaluated elsewhere, so the run cannot start again.")
        if paper:
            self.open(Run(run.problem, run.algorithm, run.seed, paper=paper))
            return
        arguments: dict[str, Any] = {"seed": run.seed, "initial": run.initial}
        if problem is None:  # options may not suit another problem
            arguments |= self.step.settings.chosen
        self.open(Run(problem or run.problem, algorithm or run.algorithm, **arguments | changes))

    def restate(self, run: Run) -> None:
        """Go on in `run`, a new one on a problem for which this one's results hold, with all of those results."""
        old = self.with_all_results()
        self.drafts.begin_rows(old)
        carry_over(old, run)
        if is_typed(old):
            self._drafts[run] = self.drafts.moved(designs_of(old), designs_of(run))
        if self.stored:
            self.stored.hand_over(self.run, run)
        self._changed.add(run)
        self.open(run)

    def _show_run(self, run: Run, journey: Iterator[Any] | None = None) -> None:
        if self._sharing:
            share_steps(run)
        if run.problem is not self.run.problem:
            self.view = View()
            self.probe = None
            self.other = None
            self.revision += 1
        self.run = run
        self._trial = {}
        self.cursor = opening_step(run)
        self.journey = journey
        self.goal = 0
        if journey is None and not run.rounds and run.problem.f:
            self.go(1)

    # Stepping

    @property
    def step(self) -> Step:
        """The step on show."""
        if self.cursor < len(self.run.rounds):
            return self.run.steps[self.cursor]
        return self.run.ask()

    @property
    def at_end(self) -> bool:
        """Whether the step on show is the one to come."""
        return self.cursor == len(self.run.rounds)

    @property
    def obstacle(self) -> str:
        """Why the run cannot go on from the step on show, if it cannot."""
        return obstacle_to(self.run) if self.at_end else ""

    def go(self, step: int) -> None:
        """Show this step. For one beyond the end of the run, a journey begins, which `travel` carries on."""
        self.journey = None
        self._trial = {}
        self.look(stage=0)
        self.cursor = max(0, min(step, len(self.run.rounds)))
        self.goal = step
        if step > self.cursor:
            self.journey = self._steps_towards(step)

    def advance(self) -> None:
        """Show the next step, and evaluate this one's designs if that is still to do."""
        if self.cursor == 0:  # the initial design is still on its way
            self.travel(np.inf)
        obstacle = self.obstacle
        if obstacle:
            raise ValueError(obstacle)
        self.go(self.cursor + 1)
        self.travel(np.inf)

    def travel(self, seconds: float = _BETWEEN_PICTURES) -> None:
        """Go on with the journey for about this long. An error ends it."""
        enough_work = time.thread_time() + seconds
        deadline = time.monotonic() + _LONGEST_WAIT * seconds
        journey = self.journey
        self.journey = None
        for _ in journey or ():
            self.cursor = len(self.run.rounds)
            if time.thread_time() > enough_work or time.monotonic() > deadline:
                self.journey = journey
                return
        self.goal = 0

    @property
    def activity(self) -> str:
        """What is being worked out, in words. Another thread may ask this."""
        history = self.run.history
        if history.interrupted:
            last = history.rounds[-1]
            return f"Evaluating design {len(last.outcomes) + 1:,} of {len(last.rows):,}"
        if len(history.rounds) < self.goal:
            return f"Taking step {len(history.rounds) + 1:,} of {self.goal:,}"
        return f"Working out step {self.goal or self.cursor:,}"

    def _steps_towards(self, step: int) -> Iterator[None]:
        run = self.run
        while len(run.rounds) < step and not obstacle_to(run):
            take_step(run)
            yield

    # Changing the run

    @property
    def drafts(self) -> Drafts:
        """What is typed in the table of results, and not yet recorded."""
        return self._drafts.setdefault(self.run, Drafts())

    def with_all_results(self) -> Run:
        """A copy of a run whose results are typed in, on the line that has them all, whatever step is on show."""
        run = self.run.copy()
        if self.results_line is not None:
            run.switch(self.results_line)
        return run

    def change(self, algorithm: str | None = None, **options: Any) -> None:
        """Branch at the step on show, with other settings. Turning one knob again adjusts that branch instead."""
        run = self.run
        self.journey = None
        self._trial = {}
        was_at_end = self.at_end
        trial = run.copy()
        if was_at_end and self.results_line is None:
            self.drafts.begin_rows(trial)
        trial.branch(None if was_at_end else self.cursor, algorithm, **options)
        trial.ask()  # a setting that cannot work is refused before anything changes

        knobs = algorithm, tuple(options)
        if was_at_end and self._last_change == (run.lines, knobs) and trial.rounds == run.rounds:
            run.revise(algorithm, **options)
        else:
            self._remember()
            if is_typed(run) and not was_at_end and self.results_line is None:
                self.results_line = run.line
            run.history = trial.history
        self.cursor = len(run.rounds)
        self._last_change = run.lines, knobs
        self._changed.add(run)

    def try_out(self, **options: Any) -> None:
        """Show what `change` would do with these options, until that is called or another step is shown."""
        self.run.copy().branch(self.cursor, **options)  # a wrong value is refused before anything changes
        self._trial = options

    def edit(self, action: Callable[[Run], Any]) -> None:
        """Do something to the run by hand: all of it, or nothing if `action` raises.

        Results that were typed in cannot be worked out again, so for them it is done after the latest step. In any
        other run it is done at the step on show, on a new branch if that is an earlier one.
        """
        if is_typed(self.run):
            trial = self.with_all_results()
            self.drafts.begin_rows(trial)
        else:
            trial = self.run.copy()
            if not self.at_end:
                trial.branch(self.cursor)
        before = trial.rounds
        action(trial)
        if trial.rounds == before:  # as at the second click of a double one
            return
        self._remember()
        self.run.history = trial.history
        self._changed.add(self.run)
        self.results_line = None
        self.go(len(trial.rounds))

    def evaluate(self, x: Any, replacing: Iterable[int] = ()) -> None:
        """Overrule the algorithm, but not a known rule. `replacing` are places in the data of the step on show."""
        for design in designs(x, self.run.problem.d):
            rule = broken_rule(self.run.problem.space, design)
            if rule:
                raise ValueError(f"That design breaks the known rule {rule}, so it is not evaluated.")
        self.edit(lambda run: run.evaluate(x, replacing=replacing))

    def delete(self, place: int | None) -> None:
        """Leave out the design at this place in the data of the step on show."""
        if place is None:
            raise ValueError("There is no evaluated design there.")
        row = self.step.data.rows[place]
        self.edit(lambda run: run.leave_out(row.id))

    def switch(self, line: int) -> None:
        """Show the end of another of the run's lines."""
        self._remember()
        self.run.switch(line)
        self.results_line = None
        self.go(len(self.run.rounds))

    @property
    def is_precious(self) -> bool:
        """Whether the visitor has added what they would miss: typed or costly results, branches, or steps by hand."""
        run = self.run
        if run.problem.about.foreign or self.journey:
            return False
        if run in self._changed or self.drafts.rows:
            return True
        is_costly = run.problem.f is not None and not run.problem.cheap
        return is_costly and len(run.rounds) > self._steps_at_opening

    def store(self) -> None:
        """Store the run as it is now, with what is typed for it, if there is a store."""
        if self.stored:
            self.stored.keep(self.run, Extras(self.drafts, self.results_line))

    # Undo and redo

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        """Back to before the last change. What was evaluated since then stays, on its own line."""
        self._move_between(self._undo, self._redo)

    def redo(self) -> None:
        """Back to before the last undo."""
        self._move_between(self._redo, self._undo)

    def _move_between(self, source: list[Place], way_back: list[Place]) -> None:
        if not source:
            return
        here = self._place()
        return_to(source[-1])
        place = source.pop()
        way_back.append(here)
        self._show_run(place.run)
        self.results_line = place.results_line
        self._last_change = None
        self.go(place.cursor)

    def _place(self) -> Place:
        return Place(self.run, self.run.lines[self.run.line], self.cursor, self.results_line)

    def _remember(self) -> None:
        """Before a change, note the place that undo returns to."""
        if self.run.rounds or self.run.problem.f is None:
            self._undo.append(self._place())
        self._redo = []
        self._last_change = None

    # Looking

    def compare_with(self, other: Run) -> None:
        """Show another run's model beside this one's, at each step."""
        check_comparable(self.run, other)
        self.other = other
        self.show(large="", plots=SIDE_BY_SIDE)

    def look(self, **changes: Any) -> None:
        """Change fields of `view`."""
        self.view = replace(self.view, **changes)

    def show(self, **changes: Any) -> None:
        """Change fields of `display`."""
        self.display = replace(self.display, **changes)

    def zoom(self, target: str) -> None:
        """Zoom to the "best" design, to the "next" one, or out to the "whole" box."""
        window = None
        if target != "whole":
            step = self.step
            self.look(through=target)
            window = self.view.window_round(step, self.run.problem, self.view.anchor(step))
        self.look(window=window)
        self.revision += 1

    # The pointer. A `position` is in the coordinates of the plots' axes.

    def design_at(self, position: Array) -> Array:
        """The allowed design that a click there means."""
        return self.view.design_at(self.step, self.run.problem, position)

    def place_at(self, position: Array, reach: float = _WITHIN_REACH) -> int | None:
        """The place, in the step's data, of the nearest evaluated design within `reach`, a share of the window."""
        x = self.step.data.x
        if len(x) == 0:
            return None
        plane = self.view.plane(self.step, self.run.problem)
        offsets = plane.place(x) - position[: len(plane.drawn)]
        window_size = np.ptp(self.view.limits(plane), axis=1)
        distances = np.linalg.norm(offsets / window_size, axis=1)
        if distances.min() < reach:
            return int(distances.argmin())
        return None

    def point_at(self, position: Array) -> None:
        """Probe there. A click on an evaluated design means that very design, unless the maps are a slice."""
        place = self.place_at(position, _UNDER_POINTER)
        if place is None or is_sliced(self.run.problem):
            self.probe = self.design_at(position)
        else:
            self.probe = self.step.data.x[place]

    @property
    def dragging(self) -> bool:
        """Whether a design or a slider is being moved, so that the plots are a preview."""
        return self._drag is not None or bool(self._trial)

    def drag(self, phase: str, position: Array) -> None:
        """Follow a drag from "panstart" through "pan" to "panend", where the move becomes an edit."""
        if phase == "panstart":
            place = self.place_at(position)
            self._drag = None if place is None else _Drag(place, self.step.data.x[place])
            return
        if self._drag is None:
            return
        space = self.run.problem.space
        plane = plane_through(space, self.view.drawn(self.run.problem), self._drag.x)
        under_pointer = plane.designs(position[None, : len(plane.drawn)])[0]
        moved = _Drag(self._drag.place, space.nearest(under_pointer))
        if phase == "pan":
            self._drag = moved
        else:
            self._drag = None
            self.evaluate(moved.x, replacing=[moved.place])

    # Pictures

    def snapshot(self) -> Snapshot:
        """All that the plots need to draw the step on show."""
        run = self.run
        step = self.step
        view = self.view
        probe = self._drag.x if self._drag else self.probe
        moved = self._drag if run.problem.cheap else None
        if moved or self._trial:  # a coarse preview, on a copy that is thrown away
            run = run.copy().branch(self.cursor, **self._trial)
            if moved:
                run.evaluate(moved.x, replacing=[moved.place])
            step = run.ask()
            view = replace(view, resolution=_COARSE)
        if any(plot in OURS for plot in self.display.plots):
            beside = other_beside(self.other, self.cursor) if self.other else ours_beside(step)
            view = replace(view, beside=beside)
        return self._snapshots.make(run, step, view, self.display, probe, self.revision)

    def visiting(self, index: int) -> "Explorer | None":
        """A twin that shows another step as this one would, so that it can be prepared while the visitor looks.

        That is a step of the run, or the one that a press would bring. A function that may be expensive is never called
        for it, and so there may be none.
        """
        run = self.run
        if self.dragging or self.journey or len(run.x) > _MOST_PREPARED or not 0 < index <= len(run.rounds) + 1:
            return None
        if index > len(run.rounds):
            if not run.problem.cheap or obstacle_to(run):
                return None
            run = run.copy()
            take_step(run)
        twin = copy.copy(self)
        twin.run = run
        twin.go(index)
        return twin

    def look_ahead(self) -> Iterator[None]:
        """Prepare the next step, in pieces."""
        twin = self.visiting(self.cursor + 1)
        if twin:
            yield from twin.warm_up()

    def warm_up(self) -> Iterator[None]:
        """Work out the costly parts of the step on show, in pieces."""
        step = self.step
        yield
        _ = step.picture
        yield
        self.snapshot()
        yield
        health_checks(step, self.run.problem)
