"""The calls that repeat a run."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..problems import Problem
from .history import Round
from .results import ResultsTable
from .run import Run


class Call(NamedTuple):
    method: str
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]


def _call(method: str, *arguments: Any, **keywords: Any) -> Call:
    return Call(method, arguments, keywords)


def _results(problem: Problem, done: Round) -> list[Call]:
    """The lines that report a round's results."""
    x, outcomes = done.x[: len(done.outcomes)], done.outcomes
    if "statements" not in problem.recipe:
        data = ResultsTable.of(problem, [replace(done, dropped=(), settled=())]).data
        sem = {} if np.isnan(data.standard_errors).all() else {"sem": data.standard_errors.tolist()}
        f = data.objectives if problem.several else data.f
        return [_call("tell", x.tolist(), f.tolist(), data.g.tolist(), **sem)]
    lines = []
    for design, outcome in zip(x, outcomes, strict=True):
        errors = problem.quantities.stated_errors(outcome)
        row, result = problem.space.row(design), problem.quantities.reported(outcome)
        lines.append(_call("record", row, result, **({"sem": errors} if errors else {})))
    return lines


def _step(run: Run, index: int, done: Round, told: bool) -> list[Call]:
    """The lines for a round that `until` alone would not repeat."""
    space, lines = run.problem.space, []
    if done.asked:
        lines.append(_call("await_rows", [space.row(x) for x in done.x]))
    if done.settled and not done.outcomes:
        lines += [_call("withdraw", space.row(run.results_before(index).pending[i].x)) for i in done.settled]
    if done.outcomes and (told or done.asked or done.settled):
        lines += _results(run.problem, done)
    elif done.outcomes:
        return [_call("evaluate", done.x.tolist(), replacing=list(done.dropped))]
    return [*lines, _call("drop", list(done.dropped))] if done.dropped else lines


def calls_that_repeat(run: Run) -> list[Call]:
    told = run.problem.recipe["kind"] in ("external", "python")
    settings = run.rounds[0].settings if run.rounds else run.settings
    lines: list[Call] = []
    count, whole = 0, False
    for index, done in enumerate([*(one.closed() for one in run.rounds), None]):
        now = done.settings if done else run.settings
        if now != settings:
            resets = {key: now.options[key] for key in settings.chosen if key in now.options}
            lines.append(_call("branch", None, now.name, **resets | now.chosen))
            settings = now
        if done is None:
            break
        count += len(done.outcomes) - len(done.dropped)
        if told or done.spelt_out or done.asked:
            lines += _step(run, index, done, told)
        else:
            if whole and lines and lines[-1].method == "until":  # a step that was cut short must end its call
                lines.pop()
            lines.append(_call("until", evaluations=count))
        whole = not done.short(run.initial_size)
    return lines
