"""The report on how the run went: its convergence, its failures, and the results that were not used."""

from typing import NamedTuple

import numpy as np

from ....core.drawing.ticks import readable
from ....core.frames.report import Report
from ....core.problems.results import Result
from ....core.support.checks import Array
from ....core.support.wording import count, named_values, shortened
from . import figures
from .phrases import listed

_NEARLY_ALL = 0.99  # of the gain
_LATE = 0.8  # of the evaluations: a run that makes a part of its gain after these is still improving
_MOST_CAUSES = 12
_MOST_NUMBERS = 12  # of the designs that failed for one cause
_LONGEST_CAUSE = 600  # characters


class ConvergenceSection(NamedTuple):
    words: str
    picture: str


class Failure(NamedTuple):
    """A cause, how often it struck, the numbers of those designs, and the first of them by its variables."""

    cause: str
    times: int
    numbers: str
    first: str


class FailuresSection(NamedTuple):
    words: str
    failures: list[Failure]
    notes: list[str]


def convergence_section(report: Report) -> ConvergenceSection | None:
    """There is none without two results."""
    data = report.data
    if len(data.ranking) < 2:
        return None
    if data.best is None:
        if not data.g.size or not data.complete.any():
            return None
        words = "No evaluation met every limit. The line follows the least amount by which a design missed its worst."
        return ConvergenceSection(words, figures.violation(report))

    if report.step.trade_off:
        costs = -data.hypervolume_so_far(report.step.trade_off.corner)
        picture = figures.volume(report, -costs)
        words = "The line follows the hypervolume, which grows whenever the trade-offs improve. "
    else:
        costs = data.best_so_far
        picture = figures.convergence(report)
        words = "The line follows the best result, which noise flatters. " if report.is_noisy else ""
    words += _progress_in_words(report, costs)
    stop = report.run.stopped
    if stop:
        words += f" A stopping rule ended the run. {stop.message}"
    return ConvergenceSection(words, picture)


def _progress_in_words(report: Report, costs: Array) -> str:
    """`costs` has, after each evaluation, a number that falls whenever the answer improves."""
    total = len(costs)
    if report.start_size >= total:
        return "The search has not gone beyond its start, so more evaluations are likely to find a better design."
    before = costs[report.start_size - 1]
    gain = before - costs[-1]
    if not gain > 0:
        return f"Nothing in the {count(total - report.start_size, 'evaluation')} after the start was an improvement."
    reached = int(np.argmax(before - costs >= _NEARLY_ALL * gain)) + 1
    words = f"It took {reached:,} of the {total:,} evaluations to make {_NEARLY_ALL:.0%} of the gain over the start."
    spent = report.data.cost_so_far
    if report.run.problem.space.fidelity:
        words = f"It took {spent[reached - 1]:,g} of the cost of {spent[-1]:,g} to make {_NEARLY_ALL:.0%} of the gain."
    if spent[reached - 1] > _LATE * spent[-1]:
        return f"{words} The run was still improving near its end, so more evaluations may well pay."
    left = readable(costs[reached - 1] - costs[-1], 2)
    words += (
        f" The other {spent[-1] - spent[reached - 1]:,g} added {left if costs[reached - 1] > costs[-1] else 'nothing'}"
    )
    return f"{words}, so the search has settled. That does not prove that no better design exists."


def failures_section(report: Report) -> FailuresSection | None:
    """There is none before the first evaluation."""
    results = report.run.results
    if len(results) == 0:
        return None
    failed = int(report.data.failed.sum())
    words = f"{failed:,} of {count(len(report.data), 'evaluation')} failed." if failed else "No evaluation failed."
    causes = list(report.failures.items())
    notes = []
    if len(causes) > _MOST_CAUSES:
        rest = sum(len(rows) for _, rows in causes[_MOST_CAUSES:])
        notes.append(f"Another {rest:,} had rarer causes, which the run's file lists.")
    slips = [suspect for suspect in report.data.suspects if not suspect.crashed]
    notes += [suspect.words() for suspect in slips[:_MOST_NUMBERS]]
    left_out = [row for row in results.left_out if row.has_result]
    if left_out:
        notes.append(f"Left out by hand, and not used here: {_numbers(left_out)}.")
    if results.pending:
        notes.append(f"Still without a result when this report was written: {_numbers(list(results.pending))}.")

    failures = []
    space = report.run.problem.space
    for cause, rows in causes[:_MOST_CAUSES]:
        settings = {name: value for name, value in space.row(rows[0].x).items() if name in space.names}
        first = f"Design {rows[0].number} has {named_values(settings)}."
        failures.append(Failure(shortened(cause, _LONGEST_CAUSE), len(rows), _numbers(rows), first))
    return FailuresSection(words, failures, notes)


def _numbers(rows: list[Result]) -> str:
    """Such as "designs 3, 8 and 9"."""
    numbers = listed([str(row.number) for row in sorted(rows, key=lambda row: row.id)], _MOST_NUMBERS)
    return f"design {numbers}" if len(rows) == 1 else f"designs {numbers}"
