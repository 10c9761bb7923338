"""The calls of `Run`'s methods that repeat a run. An exported script is made of them."""

from typing import Any, NamedTuple

import numpy as np

from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..problems.results import Result
from .matching import pending_rows_at
from .rounds import Round
from .run import Run
from .settings import Settings


class ScriptCall(NamedTuple):
    """`run.method(*arguments, **keywords)`, with plain values only."""

    method: str
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]


def calls_that_repeat(run: Run) -> list[ScriptCall]:
    """What to call, in order, on a new run that has this one's first settings, to get its current line.

    A problem that cannot be built again from text is told its recorded results.
    """
    told = run.problem.recipe["kind"] in ("external", "python")
    settings = run.rounds[0].settings if run.rounds else run.settings
    ids = {row.id: id for id, row in enumerate(run.results)}  # an interrupted batch leaves gaps, which a repeat has not
    calls: list[ScriptCall] = []
    last_was_whole = False
    for index, done in enumerate(one.closed() for one in run.rounds):
        calls += _change_of_settings(settings, done.settings)
        settings = done.settings
        if told or done.spelt_out or done.asked:
            calls += _calls_of_round(run, index, done, told, ids)
        else:
            if last_was_whole and calls and calls[-1].method == "until":  # a step that was cut short ends its call
                calls.pop()
            calls.append(_call("until", evaluations=len(run.results_before(index + 1).evaluated)))
        last_was_whole = not done.short(run.initial_size)
    return calls + _change_of_settings(settings, run.settings)


def _call(method: str, *arguments: Any, **keywords: Any) -> ScriptCall:
    return ScriptCall(method, arguments, keywords)


def _change_of_settings(old: Settings, new: Settings) -> list[ScriptCall]:
    if new == old:
        return []
    resets = {key: new.options[key] for key in old.chosen if key in new.options}
    return [_call("branch", None, new.name, **(resets | new.chosen))]


def _calls_of_round(run: Run, index: int, done: Round, told: bool, ids: dict[int, int]) -> list[ScriptCall]:
    """The calls for a round that `until` alone would not repeat."""
    problem = run.problem
    before = run.results_before(index)
    dropped = [place for place, row in enumerate(before.evaluated) if row.id in done.dropped]
    if done.outcomes and not (told or done.asked or done.settled):
        return [_call("evaluate", done.x.tolist(), replacing=dropped)]

    calls = [_call("bring_back", ids[id]) for id in done.brought_back]
    calls += [_call("confirm", id=ids[id]) for id in done.confirmed]
    for row in done.corrected:
        is_retried = before[row.id].has_result and not row.has_result
        if is_retried:
            calls.append(_call("retry", [ids[row.id]]))
        else:
            calls.append(_correction(problem, row, ids))
    if done.asked:
        calls.append(_call("await_rows", [problem.space.row(x) for x in done.x]))
    recorded = [row.id for row in done.outcomes]
    calls += [_call("leave_out", ids[id]) for id in done.settled if id not in recorded]

    found = [row.id for row in pending_rows_at(before, [row.x for row in done.outcomes]) if row is not None]
    if not done.asked and found != [id for id in recorded if id in done.settled] and set(recorded) <= set(done.settled):
        calls += [_correction(problem, row, ids) for row in done.outcomes]  # their designs would find other rows
    elif done.outcomes:
        calls += _reports(problem, done.outcomes)
    if dropped:
        calls.append(_call("drop", dropped))
    return calls + [_correction(problem, row, ids) for row in done.arrived]


def _reports(problem: Problem, rows: tuple[Result, ...]) -> list[ScriptCall]:
    """`record` for outcomes that have names or were not all measured, and otherwise one `tell`."""
    data = Evaluations.of(problem, rows)
    if "statements" in problem.recipe or (data.partial.any() and not problem.about.foreign):
        return [_call("record", problem.space.row(row.x), _reported(problem, row), **_errors(row)) for row in rows]
    f = data.objectives if problem.several else data.f
    extras = {} if np.isnan(data.standard_errors).all() else {"sem": data.standard_errors.tolist()}
    if data.gradients is not None:
        extras["gradients"] = data.gradients.tolist()
    return [_call("tell", data.x.tolist(), f.tolist(), data.g.tolist(), **extras)]


def _correction(problem: Problem, row: Result, ids: dict[int, int]) -> ScriptCall:
    result = [_reported(problem, row)] if row.has_result else []
    return _call("correct", ids[row.id], *result, row=problem.space.row(row.x), **_errors(row))


def _reported(problem: Problem, row: Result) -> dict[str, Any]:
    """None would report a failure, so an outcome that was only not measured is left out."""
    if row.failed:
        return dict(row.reported)
    unmeasured = [name for name in problem.quantities.names if row.measured.get(name) is None]
    return {name: value for name, value in row.reported.items() if name not in unmeasured}


def _errors(row: Result) -> dict[str, Any]:
    return {"sem": dict(row.sem)} if row.sem else {}
