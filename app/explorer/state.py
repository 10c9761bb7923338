"""One visitor's place in one run, and all that they can do to it. Nothing here knows of Panel."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Run, Step, health_checks
from ...core.bridges.runs import opening_step
from ...core.explain.beside import check_comparable, other_beside, ours_beside
from ...core.explain.naming import broken_rule
from ...core.frames import View
from ...core.frames.fields import OURS
from ...core.frames.plane import plane_through
from ...core.support import limits
from ...core.support.checks import Array, designs
from ..plots.arrangement import SIDE_BY_SIDE, Display, is_sliced
from ..plots.sharing import share_steps
from ..plots.snapshot import Snapshot, SnapshotMaker
from .stored_runs import KeptRuns

_COARSE = 45  # nodes along a side, while a design is dragged
_WITHIN_REACH = 0.05  # of the window: a design this near the pointer can be dragged or deleted
_UNDER_POINTER = 0.012  # and one this near is what a probing click means
_MOST_PREPARED = 300  # designs; beyond this, preparing a step would hold up other visitors
_SLICE = 0.4  # seconds of stepping between two pictures, on the way to a far step
_Place = tuple[Run, int, int]  # with a line of it, and the cursor


class Explorer:
    """`cursor` is the step on show: one that was taken, or at the end of the line, the one to come.

    `kept` stores the runs whose results are typed in. With `sharing`, steps are worked out once for all visitors.
    """

    def __init__(self, run: Run, kept: KeptRuns | None = None, *, sharing: bool = False) -> None:
        self._sharing = sharing
        self.run, self.cursor, self.kept = run, 0, kept
        self.view, self.display = View(), Display()
        self.probe: Array | None = None
        self.other: Run | None = None  # a second run, which is stepped beside this one
        self.journey: Iterator[Any] | None = None  # steps still to take towards a far goal
        self.revision = 0
        self._undo: list[_Place] = []
        self._redo: list[_Place] = []
        self._snapshots = SnapshotMaker()
        self._last_change: Any = None
        self._drag: tuple[int, Array] | None = None
        self._show(run, None)

    def open(self, run: Run, journey: Iterator[Any] | None = None) -> None:
        """Show another run at its end. The old one comes back with undo."""
        if run is not self.run:
            self._remember()
        self._show(run, journey)

    def recall(self) -> None:
        """Each change by hand made a branch, so a run that was stored brings along what there is to undo and redo."""
        run = self.run

        def ancestry(line: int | None) -> list[_Place]:
            places = []
            while line is not None:
                places.append((run, line, len(run.lines[line].rounds)))
                line = run.lines[line].parent
            return places

        own, latest = ancestry(run.line), ancestry(len(run.lines) - 1)
        self._undo, self._redo = own[:0:-1], latest[: latest.index(own[0])] if own[0] in latest else []

    def _show(self, run: Run, journey: Iterator[Any] | None) -> None:
        if self._sharing:
            share_steps(run)
        if run.problem is not self.run.problem:
            self.view, self.probe, self.other = View(), None, None
            self.revision += 1
        self.run, self.cursor, self.journey = run, opening_step(run), journey
        if journey is None and not run.rounds and run.problem.f:
            self.go(1)

    def restart(self, **changes: Any) -> None:
        """A new run with another problem, seed or initial size."""
        run = self.run
        if run.problem.f is None and "problem" not in changes and len(run.results):
            raise ValueError("These results were evaluated elsewhere, so the run cannot start again.")
        if paper := changes.pop("paper", None):
            self.open(Run(run.problem, run.algorithm, run.seed, paper=paper))
            return
        arguments: dict[str, Any] = {
            "problem": run.problem,
            "algorithm": run.algorithm,
            "seed": run.seed,
            "initial": run.initial,
        }
        self.open(Run(**arguments | ({} if "problem" in changes else self.step.settings.chosen) | changes))

    @property
    def step(self) -> Step:
        return self.run.steps[self.cursor] if self.cursor < len(self.run.rounds) else self.run.ask()

    @property
    def at_end(self) -> bool:
        return self.cursor == len(self.run.rounds)

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    @property
    def obstacle(self) -> str:
        """Why the run cannot go on from here, if it cannot."""
        run = self.run
        if not self.at_end:
            return ""
        if run.problem.f is None:
            return "This problem is evaluated elsewhere: enter the results under “Your problem” to go on."
        if len(run.x) >= limits.EVALUATIONS:
            return f"A run can hold {limits.EVALUATIONS:,} evaluations, and this one is full."
        if run.budget and len(run.x) >= run.budget:
            return f"The paper's budget of {run.budget} evaluations is spent."
        if stop := run.stopped:
            return stop.message if stop.rule == "exhausted" else f"Stopped by {stop.rule}: {stop.message}"
        return ""

    def go(self, step: int) -> None:
        self.journey, self.view = None, replace(self.view, stage=0)
        self.cursor = max(0, min(step, len(self.run.rounds)))
        if step > self.cursor:
            self.journey = self._towards(step)

    def advance(self) -> None:
        if self.cursor == 0:  # the initial design is still on its way
            self.travel(np.inf)
        if obstacle := self.obstacle:
            raise ValueError(obstacle)
        self.go(self.cursor + 1)
        self.travel(np.inf)

    def travel(self, seconds: float = _SLICE) -> None:
        """Go on with the journey for about this long."""
        deadline, journey, self.journey = time.monotonic() + seconds, self.journey, None
        for _ in journey or ():
            self.cursor = len(self.run.rounds)
            if time.monotonic() > deadline:
                self.journey = journey
                return

    def _towards(self, step: int) -> Iterator[None]:
        run = self.run
        while len(run.rounds) < step and not self.obstacle:
            run.until(min(len(run.x) + len(run.ask().designs), run.budget or limits.EVALUATIONS))
            yield

    def change(self, algorithm: str | None = None, **options: Any) -> None:
        """Branch here with other settings. Turning one knob again adjusts that branch instead."""
        run = self.run
        self.journey = None
        trial = run.copy().branch(self.cursor, algorithm, **options)
        trial.ask()  # a setting that cannot work is refused before anything changes
        if self._last_change == (run.lines, algorithm, tuple(options)) and self.at_end:
            run.revise(algorithm, **options)
        else:
            self._remember()
            run.adopt(trial)
        self._last_change = run.lines, algorithm, tuple(options)
        self._keep()

    def edit(self, action: Callable[[Run], Any], typed: str | None = None) -> None:
        """Do something by hand, on a branch of its own, so that the old line stays. `typed` is the text then left."""
        trial = self.run.copy().branch(self.cursor)
        action(trial)
        self._remember()
        self.run.adopt(trial)
        self.go(len(trial.rounds))
        self._keep(typed)

    def evaluate(self, x: Any, replacing: Iterable[int] = ()) -> None:
        """Overrule the algorithm, but not a known rule."""
        for design in designs(x, self.run.problem.d):
            if rule := broken_rule(self.run.problem.space, design):
                raise ValueError(f"That design breaks the known rule {rule}, so it is not evaluated.")
        self.edit(lambda run: run.evaluate(x, replacing=replacing))

    def delete(self, row: int | None) -> None:
        if row is None:
            raise ValueError("There is no evaluated design there.")
        self.edit(lambda run: run.drop([row]))

    def switch(self, line: int) -> None:
        self._remember()
        self.go(len(self.run.switch(line).rounds))
        self._keep()

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        """Back to before the last change. What was evaluated since then stays, on its own line."""
        self._return(self._undo, self._redo)

    def redo(self) -> None:
        self._return(self._redo, self._undo)

    def _return(self, places: list[_Place], way_back: list[_Place]) -> None:
        if places:
            way_back.append((self.run, self.run.line, self.cursor))
            run, line, cursor = places.pop()
            self._show(run.switch(line), None)
            self._last_change = None
            self.go(cursor)
            self._keep()

    def _remember(self) -> None:
        if self.run.rounds or self.run.problem.f is None:
            self._undo.append((self.run, self.run.line, self.cursor))
        self._last_change, self._redo = None, []

    def _keep(self, typed: str | None = None) -> None:
        if self.kept:
            self.kept.keep(self.run, typed)

    def compare_with(self, other: Run) -> None:
        check_comparable(self.run, other)
        self.other = other
        self.show(large="", plots=SIDE_BY_SIDE)

    def look(self, **changes: Any) -> None:
        self.view = replace(self.view, **changes)

    def show(self, **changes: Any) -> None:
        self.display = replace(self.display, **changes)

    def zoom(self, target: str) -> None:
        """To "best", to "next", or to the "whole" box."""
        step, window = self.step, None
        if target != "whole":
            self.look(through=target)
            window = self.view.window_round(step, self.run.problem, self.view.anchor(step))
        self.look(window=window)
        self.revision += 1

    def design_at(self, position: Array) -> Array:
        return self.view.design_at(self.step, self.run.problem, position)

    def row_at(self, position: Array, reach: float = _WITHIN_REACH) -> int | None:
        """The evaluated design under the pointer."""
        plane, x = self.view.plane(self.step, self.run.problem), self.step.data.x
        offsets = plane.place(x) - position[: len(plane.drawn)]
        gaps = np.linalg.norm(offsets / np.ptp(self.view.limits(plane), axis=1), axis=1)
        return int(gaps.argmin()) if len(x) and gaps.min() < reach else None

    def point_at(self, position: Array) -> None:
        """Probe there. A click on an evaluated design means that very design, unless it lies off the slice."""
        row = None if is_sliced(self.run.problem) else self.row_at(position, _UNDER_POINTER)
        self.probe = self.design_at(position) if row is None else self.step.data.x[row]

    def drag(self, phase: str, position: Array) -> None:
        """Follow a drag from "panstart" through "pan" to "panend", where the move becomes an edit."""
        if phase == "panstart":
            row = self.row_at(position)
            self._drag = None if row is None else (row, self.step.data.x[row])
        elif self._drag:
            (row, x), space = self._drag, self.run.problem.space
            plane = plane_through(space, self.view.drawn(self.run.problem), x)
            x = space.nearest(plane.designs(position[None, : len(plane.drawn)])[0])
            self._drag = (row, x) if phase == "pan" else None
            if phase == "panend":
                self.evaluate(x, [row])

    def snapshot(self) -> Snapshot:
        run, step, view, probe = self.run, self.step, self.view, self.probe
        if self._drag and run.problem.cheap:  # a coarse preview on a throwaway copy
            run = run.copy().branch(self.cursor)
            run.evaluate(self._drag[1], replacing=[self._drag[0]])
            step, view = run.ask(), replace(view, resolution=_COARSE)
        if {*self.display.plots} & {*OURS}:
            view = replace(view, beside=other_beside(self.other, self.cursor) if self.other else ours_beside(step))
        probe = self._drag[1] if self._drag else probe
        return self._snapshots.make(run, step, view, self.display, probe, self.revision)

    def look_ahead(self) -> Iterator[None]:
        """Prepare the next step, in pieces. A function that may be expensive is never called for this."""
        run = self.run
        if (
            self._drag
            or self.journey
            or len(run.x) > _MOST_PREPARED
            or (self.at_end and (not run.problem.cheap or self.obstacle))
        ):
            return
        if self.at_end:
            run = run.copy()
            run.step()
        step = run.steps[self.cursor + 1] if self.cursor + 1 < len(run.rounds) else run.ask()
        yield
        _ = step.picture
        yield
        self._snapshots.make(run, step, replace(self.view, stage=0), self.display)
        yield
        health_checks(step, run.problem)
