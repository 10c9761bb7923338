"""The report on the limits: each one's margin, and what relaxing an active one is worth.

A limit's slack is how far the design stays inside it. A limit is active if it holds the design back.
"""

import math
from typing import NamedTuple

import numpy as np

from ....core.drawing.ticks import readable
from ....core.explain.margins import Doubt, Margin, Worth
from ....core.frames.report import Report
from ....core.problems.outcomes import Limited
from .phrases import DIGITS, listed, outcome, with_share

_SMALL_CHANGE = 0.03  # of a limit or of its results' range, at most: the round step for which a worth is stated
_DOUBTS = {
    Doubt.NOT_CONVERGED: "Do not rely on this: the search has not yet reached the optimum that the models expect.",
    Doubt.SLOPES_DIFFER: "Do not rely on this: the results near the design do not settle the slopes.",
}


class LimitRow(NamedTuple):
    """One limit or known rule. `name` is what a sentence calls it; `state` is broken, active, met or unknown."""

    name: str
    text: str
    value: str
    margin: str
    state: str
    worth: str = ""
    caution: str = ""


class LimitsSection(NamedTuple):
    """The report's table of limits, with the `words` above it and the `note` below."""

    words: str
    rows: list[LimitRow]
    note: str


class LimitsState(NamedTuple):
    """How the answer stands to all the limits: as a sentence, and as a key figure with its note."""

    words: str
    figure: str
    note: str


def section(report: Report) -> LimitsSection | None:
    """The section on the limits. There is none without a design, or without limits."""
    rows = _rows(report)
    if not rows:
        return None
    words = "An active limit holds the design back: a better one could be had without it."
    if report.is_feasible and all(row.state != "active" for row in rows):
        words = "No limit is seen to hold the design back, so a small change to one would gain nothing."
    if len(report.designs) > 1:
        words = (
            "Each margin is the least among the best trade-offs. An active limit rules out a design that would be one. "
            "With several objectives, no one number says what relaxing it is worth."
        )
    elif not report.is_feasible:
        words = "A negative margin says by how much the design misses a limit."

    notes = []
    if any(margin.worth for margin in (*report.margins.limits, *report.margins.rules)):
        notes.append(
            "What relaxing a limit is worth (its Lagrange multiplier) is estimated from the slopes of the models. "
            "It holds for small changes, and only if the design is optimised again."
        )
    if report.data.tolerance:
        notes.append(f"Each limit may be exceeded by {readable(report.data.tolerance)}, which its margin includes.")
    return LimitsSection(words, rows, " ".join(notes))


def state(report: Report) -> LimitsState | None:
    """How the recommended designs stand to the limits; None if there are no limits."""
    rows = _rows(report)
    if not rows:
        return None
    missed = [row.name for row in rows if row.state in ("broken", "unknown")]
    figure = f"{len(rows) - len(missed)} of {len(rows)} met"
    if missed:
        verb = "breaks" if all(row.state != "unknown" for row in rows) else "is not known to meet"
        return LimitsState(f"It {verb} {listed(missed)}.", figure, f"{len(missed)} not met")

    active = [row.name for row in rows if row.state == "active"]
    if len(report.designs) == 1:
        meets = "It meets"
        is_held = "is held"
    else:
        meets = "They meet"
        is_held = "are held"
    if report.is_noisy and any(model.noise for model in report.now.fitted.constraints):
        meets = f"By the models, {meets.lower()}"
    if not active:
        return LimitsState(f"{meets} every limit.", figure, "none active")
    return LimitsState(f"{meets} every limit, and {is_held} back by {listed(active)}.", figure, f"{len(active)} active")


def bound_note(report: Report, j: int) -> str:
    """If variable j is at one of its bounds: that, and what a wider range is worth where that can be trusted."""
    space = report.run.problem.space
    sides = [("lower", "lowered", report.margins.lower[j]), ("upper", "raised", report.margins.upper[j])]
    for side, moved, margin in sides:
        if margin.worth and not margin.worth.doubt:
            scale = space.width[j]
            if side == "lower" and space.variables[j].log:  # a share of the width might be many times the bound
                scale = float(space.lower[j])
            step = _round_step(scale)
            return f"At its {side} bound: {_worth_in_words(report, margin.worth, step, f'that is {moved}')}"
        if abs(margin.slack) <= 1e-6 * min(space.width[j], abs(report.designs[0].x[j]) or math.inf):
            return f"At its {side} bound."
    return ""


def _rows(report: Report) -> list[LimitRow]:
    if not report.designs:
        return []
    problem = report.run.problem
    rows = [_limit_row(report, limited) for limited in problem.limited]
    for text in problem.space.rule_texts:
        rows.append(_rule_row(report, text))
    return rows


def _limit_row(report: Report, limited: Limited) -> LimitRow:
    """Of a band's two sides, it speaks of the active one, or else of the nearer one."""
    problem = report.run.problem
    margins = report.margins.limits
    column = min(limited.columns, key=lambda j: (not margins[j].is_active, margins[j].slack))
    margin = margins[column]
    side = problem.limits[column]
    slack = min(margins[j].slack for j in limited.columns)
    if len(report.designs) == 1:
        value = outcome(report.designs[0].values.get(limited.name))
    else:
        value = _range_on_front(report, limited.name)
    row = LimitRow(
        f"the limit on {limited.name}", _limit_text(limited), value, _margin_text(slack, side.limit), _state(margin)
    )

    if margin.worth:
        results = report.data.g[:, column]
        scale = float(np.nanmax(results) - np.nanmin(results))
        if side.limit != 0:
            scale = min(abs(side.limit), scale)
        eased = "raised" if side.sign > 0 else "lowered"
        return _with_worth(report, row, margin.worth, _round_step(scale), f"{readable(side.limit)} is {eased}")
    if margin.blocked and report.is_feasible:
        blocked = margin.blocked
        pairs = zip(problem.objectives, blocked.objectives, strict=True)
        outcomes = [f"{one.name} = {readable(one.outward(value), DIGITS)}" for one, value in pairs]
        needed = readable(side.outward(blocked.g[column]), DIGITS)
        return row._replace(worth=f"A limit of {needed} would admit design {blocked.number}, with {listed(outcomes)}.")
    return row


def _rule_row(report: Report, text: str) -> LimitRow:
    """A known rule. A chain such as "1 <= a + b <= 2" has two sides."""
    sides = []
    for rule, margin in zip(report.run.problem.space.rules, report.margins.rules, strict=True):
        if rule.text == text:
            sides.append((rule, margin))
    rule, margin = min(sides, key=lambda side: (not side[1].is_active, side[1].slack))
    text = text.replace("<=", "≤").replace(">=", "≥")
    name = f"the rule {text}"
    if "<" not in rule.relation:
        return LimitRow(name, text, "", "", "met")
    slack = margin.slack if margin.slack > 1e-12 * rule.size else 0.0  # a rule is never broken but by rounding
    row = LimitRow(name, text, "", _margin_text(slack, 0), "active" if margin.is_active else "met")
    if margin.worth:
        return _with_worth(report, row, margin.worth, _round_step(rule.size), "it is eased")
    return row


def _limit_text(limited: Limited) -> str:
    if limited.is_band:
        return f"{readable(limited.low)} ≤ {limited.name} ≤ {readable(limited.high)}"
    if math.isfinite(limited.high):
        return f"{limited.name} ≤ {readable(limited.high)}"
    return f"{limited.name} ≥ {readable(limited.low)}"


def _range_on_front(report: Report, name: str) -> str:
    values = [design.values[name].mean for design in report.designs if name in design.values]
    if not values:
        return "–"
    return f"{readable(min(values), 4)} to {readable(max(values), 4)}"


def _margin_text(slack: float, limit: float) -> str:
    if math.isnan(slack):
        return "–"
    return ("−" if slack < 0 else "") + with_share(slack, limit, 3)


def _state(margin: Margin) -> str:
    if math.isnan(margin.slack):
        return "unknown"
    if margin.slack < 0:
        return "broken"
    return "active" if margin.is_active else "met"


def _round_step(scale: float) -> float:
    """A power of ten that is small beside this scale."""
    return float(10.0 ** math.floor(math.log10(_SMALL_CHANGE * scale))) if scale > 0 else 1.0


def _with_worth(report: Report, row: LimitRow, worth: Worth, step: float, change: str) -> LimitRow:
    caution = _DOUBTS[worth.doubt] if worth.doubt else ""
    return row._replace(worth=_worth_in_words(report, worth, step, change), caution=caution)


def _worth_in_words(report: Report, worth: Worth, step: float, change: str) -> str:
    """Such as "drag falls by about 0.0001 (0.5%) if 250 is raised by 1.", where `change` is "250 is raised"."""
    objective = report.run.problem.objectives[0]
    value = report.designs[0].values.get(objective.name)
    gain = worth.rate * step
    if worth.doubt:
        size = f"very roughly {readable(gain, 1)}"
    else:
        size = f"about {with_share(gain, value.mean if value else 0)}"
    improves = "rises" if objective.sign < 0 else "falls"
    return f"{objective.name} {improves} by {size} if {change} by {readable(step)}."
