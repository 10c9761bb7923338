"""Undo and redo in Explore. Going back never loses an evaluation: it stays on a line of its own."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core import Run
from ...core.runs.rounds import Line, Round
from ...core.support import limits
from ...core.support.checks import integer


class Place(NamedTuple):
    """Where a visitor once was.

    Attributes
    ----------
    run : the run that was on show
    line : its current line, as that was then
    cursor : the step that was on show
    results_line : see `Explorer.results_line`
    """

    run: Run
    line: Line
    cursor: int
    results_line: int | None = None


def shared_rounds(first: Sequence[Round], second: Sequence[Round]) -> int:
    """How many rounds two lines have in common, from their start."""
    for index, (one, other) in enumerate(zip(first, second, strict=False)):
        if one is not other:
            return index
    return min(len(first), len(second))


def return_to(place: Place) -> None:
    """Make the line of `place` its run's current one. If that line has gone on since, a branch takes its old form."""
    run = place.run
    wanted = place.line
    for index, line in enumerate(run.lines):
        if line.rounds == wanted.rounds and line.settings == wanted.settings:
            run.switch(index)
            return
    integer(len(run.lines) + 1, "The number of branches", 1, limits.BRANCHES)
    branch = Line(wanted.settings, wanted.rounds, parent=run.line, fork=shared_rounds(wanted.rounds, run.rounds))
    run.history = run.history.with_lines([*run.lines, branch])
    run.switch(len(run.lines) - 1)


def places_before(run: Run) -> list[Place]:
    """What there is to undo in a run that has just been opened: the place before each step by hand, earliest first."""
    places = []
    for index, done in enumerate(run.rounds):
        if done.manual or run.problem.f is None:
            places.append(Place(run, Line(done.settings, run.rounds[:index]), index))
    return places


def places_after(run: Run) -> list[Place]:
    """What there is to redo in such a run, the farthest first.

    An undo leaves a branch that has no rounds of its own, and whose parent has what was undone.
    """
    places: list[Place] = []
    line = run.lines[run.line]
    while line.parent is not None and len(line.rounds) == line.fork:
        line = run.lines[line.parent]
        places.insert(0, Place(run, line, len(line.rounds)))
    return places
