"""A step that a plain replay would not repeat, as it travels in a link."""

from typing import Any

import numpy as np

from ...core import Run
from ...core.problems.outcomes import Outcome
from ...core.runs.arguments import checked_outcomes
from ...core.runs.history import Round, pending
from ...core.support.checks import designs, floats, integer


def write(done: Round, told: bool) -> dict[str, Any]:
    """Results travel too if they were `told`, as they cannot be worked out again."""
    edit: dict[str, Any] = {"x": done.x.tolist()}
    optional = {"drop": done.dropped, "settled": done.settled, "asked": done.asked, "own": done.asked and done.manual}
    edit |= {key: value for key, value in optional.items() if value}
    if done.outcomes and (told or done.asked or done.settled):
        edit["y"] = [[one.f, *one.more, *one.g.tolist()] for one in done.outcomes]
        if any(one.sem for one in done.outcomes):
            edit["sem"] = [standard_errors(one) for one in done.outcomes]
    return edit


def standard_errors(outcome: Outcome) -> list[float]:
    """In the order that `Run.tell` takes: the objectives, and then the constraints."""
    split = 1 + len(outcome.g)
    sem = outcome.sem or (np.nan,) * (split + len(outcome.more))
    return [sem[0], *sem[split:], *sem[1:split]]


def carry_out(run: Run, edit: dict[str, Any]) -> None:
    problem, waiting = run.problem, pending(run.rounds)
    x = designs(list(edit["x"]) or np.empty((0, problem.d)), problem.d)
    settled = [integer(place, "A pending design's place", 0, len(waiting) - 1) for place in edit.get("settled", ())]
    if edit.get("own"):
        run.await_rows(map(problem.space.row, x))
    elif "asked" in edit:
        run.suggest(edit["asked"])
        x = run.rounds[-1].x
    if edit.get("y"):
        y, k = floats(edit["y"], "y"), len(problem.objectives)
        x = problem.space.within_reach(x[: len(y)])
        outcomes = checked_outcomes(problem, len(x), y[:, :k] if problem.more else y[:, 0], y[:, k:], edit.get("sem"))
        run.take(x, outcomes, settled[0] if len(settled) == len(x) == 1 else None)
    elif settled:
        run.withdraw(problem.space.row(waiting[settled[0]].x))
    elif not len(x):
        run.drop(edit["drop"])
    elif "asked" not in edit:
        run.evaluate(x, replacing=edit.get("drop", ()))
