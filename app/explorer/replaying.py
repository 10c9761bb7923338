"""A run's history as a link holds it, and the replay that brings it back.

Steps are pure functions of what came before, so a link only lists the "edits": by step, whatever a plain replay of the
algorithm would not do. An edit may have other settings ("algorithm" and "options"), the "count" of a step that was cut
short, and the keys of a round that was made by hand.
"""

from collections.abc import Iterator
from typing import Annotated, Any

from msgspec import Meta, Struct

from ...core import Run, get_algorithm
from ...core.algorithms.vocabulary import Role
from ...core.runs.edits import carry_out, write_edit
from ...core.runs.rounds import Line, Round
from ...core.runs.settings import Settings
from ...core.support import limits
from ...core.support.checks import integer
from .state import obstacle_to, take_step
from .undo import shared_rounds

Edits = dict[str, dict[str, Any]]  # by the step's number, as JSON has it
Count = Annotated[int, Meta(ge=0)]
_OF_A_PLAIN_STEP = {"algorithm", "options", "count"}  # keys of an edit that leave the designs to the algorithm


class Branch(Struct, forbid_unknown_fields=True):
    """A line that shares its first `fork` steps with the line `parent`, and has `length` steps in all."""

    parent: Count
    fork: Count
    length: Count
    edits: Edits


def first_settings(line: Line, steps: int) -> Settings:
    """The settings of the first of these steps that the algorithm decides. The initial design depends on none."""
    for done in line.rounds[:steps]:
        if not _is_initial(done):
            return done.settings
    return _settings_at(line, steps)


def edits_of(run: Run, line: Line, first: int, last: int, settings: Settings | None) -> Edits:
    """The edits of the steps `first` to `last` of a line, for a replay that arrives with these `settings`."""
    edits: Edits = {}
    for index in range(first, last + 1):
        done = line.rounds[index] if index < len(line.rounds) else None
        edit: dict[str, Any] = {}
        wanted = _settings_at(line, index)
        needs_no_settings = done is not None and _is_initial(done) and index < last
        if wanted != settings and not needs_no_settings:
            edit = {"algorithm": wanted.name, "options": wanted.chosen}
            settings = wanted
        if done is not None:
            edit |= _edit_of_round(run, done)
        if edit:
            edits[str(index)] = edit
    return edits


def branches_of(run: Run) -> list[Branch]:
    """Every line of the run but the first."""
    branches = []
    for line in run.lines[1:]:
        parent = line.parent or 0
        fork = shared_rounds(line.rounds, run.lines[parent].rounds)
        length = len(line.rounds)
        branches.append(Branch(parent, fork, length, edits_of(run, line, fork, length, None)))
    return branches


def replay(run: Run, length: int, edits: Edits) -> Iterator[None]:
    """Take steps until the run's line has `length` of them, and yield after each.

    An edit of the step `length` itself is carried out too, so that this step shows what was done in it.
    """
    for index in range(len(run.rounds), length + 1):
        edit = edits.get(str(index), {})
        try:
            goes_on = _replay_step(run, edit, is_last=index == length)
        except (KeyError, TypeError, IndexError):
            raise ValueError(f"The link's edit of step {index} is malformed.") from None
        if not goes_on:
            return
        yield


def replay_branches(run: Run, branches: list[Branch]) -> Iterator[None]:
    """Add each branch to the run, and yield after each step."""
    for branch in branches:
        run.switch(branch.parent).branch(branch.fork)
        yield from replay(run, branch.length, branch.edits)


def _replay_step(run: Run, edit: dict[str, Any], is_last: bool) -> bool:
    """Returns whether a step was taken."""
    if "algorithm" in edit:
        defaults = {name: option.default for name, option in get_algorithm(edit["algorithm"]).options.items()}
        run.revise(edit["algorithm"], **defaults | edit["options"])
    by_hand = {key: value for key, value in edit.items() if key not in _OF_A_PLAIN_STEP}
    if by_hand:
        carry_out(run, by_hand)
        return True
    if obstacle_to(run) or (is_last and "count" not in edit):
        return False
    take_step(run, integer(edit.get("count", limits.EVALUATIONS), "count", 1, limits.EVALUATIONS))
    return True


def _edit_of_round(run: Run, done: Round) -> dict[str, Any]:
    told = run.problem.f is None
    if told or done.spelt_out or done.asked:
        return write_edit(done, told, run.problem)
    if done.short(run.initial_size):
        return {"count": len(done.x)}
    return {}


def _settings_at(line: Line, step: int) -> Settings:
    return line.rounds[step].settings if step < len(line.rounds) else line.settings


def _is_initial(done: Round) -> bool:
    return set(done.roles) == {Role.INITIAL}
