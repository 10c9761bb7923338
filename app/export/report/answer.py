"""The report's answer: the design to use or the trade-offs to choose among, and the gain over the start."""

import math
from typing import NamedTuple

import numpy as np

from ....core import Choice, Problem
from ....core.drawing.ticks import readable
from ....core.frames.report import Design, Report
from ....core.problems.outcomes import Target
from ....core.support.wording import count
from . import figures, limits
from .phrases import listed, outcome, setting, share_of, with_share

_MOST_TRADE_OFFS = 15  # rows in their table
_COLUMNS = 8  # beside the design's number, so that a table fits a sheet of paper


class KeyFigure(NamedTuple):
    """A key figure. Its `tone` is "good", "bad" or ""."""

    label: str
    figure: str
    note: str = ""
    tone: str = ""


class Summary(NamedTuple):
    """What a reader learns who reads nothing else."""

    words: str
    tiles: list[KeyFigure]


class VariableRow(NamedTuple):
    """One variable. `place` and `start_place` run from 0 at its low end to 1 at its high end; levels have none."""

    name: str
    value: str
    start: str
    choices: str = ""
    ends: tuple[str, str] = ("", "")
    place: float | None = None
    start_place: float | None = None
    note: str = ""


class OutcomeRow(NamedTuple):
    name: str
    value: str
    start: str
    change: str


class DesignSection(NamedTuple):
    title: str
    words: str
    has_start: bool
    variables: list[VariableRow]
    outcomes: list[OutcomeRow]


class FrontTable(NamedTuple):
    """Each row has a design's number, then so many `objectives`, and then variables."""

    header: list[str]
    rows: list[list[str]]
    objectives: int


class FrontSection(NamedTuple):
    words: str
    pictures: list[str]
    tables: list[FrontTable]


def goal(problem: Problem) -> str:
    """Such as "Minimise drag and maximise lift"."""
    aims = []
    for j, objective in enumerate(problem.objectives):
        target = _target(problem, j)
        if target:
            aims.append(f"bring {target.outcome} to {readable(target.value)}")
        else:
            aims.append(f"{'maximise' if objective.sign < 0 else 'minimise'} {objective.name}")
    words = listed(aims)
    return words[0].upper() + words[1:]


def summary(report: Report) -> Summary:
    data = report.data
    failed = int(data.failed.sum())
    spent = KeyFigure("Evaluations", f"{len(data):,}", f"{failed:,} failed" if failed else "none failed")
    space = report.run.problem.space
    if space.fidelity:
        levels = zip(
            space.level_names_of_fidelity, np.bincount(data.levels, minlength=len(space.level_costs)), strict=True
        )
        spent = KeyFigure("Cost", f"{report.run.cost:,g}", ", ".join(f"{n:,} at {name}" for name, n in levels))
    if not report.designs:
        return Summary(_why_no_design(report), [spent] if len(data) else [])

    if not report.is_feasible:
        words = "No design meets every limit. This report shows the one that comes nearest, which should not be used."
        tiles = []
    elif data.several:
        words = (
            f"No design is best in every objective. The run found {count(len(report.designs), 'best trade-off')}: "
            "designs that no other matches in every objective and beats in one."
        )
        if len(report.designs) == 1:
            words = "One design is at least as good as all others in every objective."
        tiles = [_best_tile(report, j) for j in range(len(data.signs))]
    else:
        words = _gain_in_words(report)
        tiles = _gain_tiles(report)
    state = limits.state(report)
    if state:
        words += f" {state.words}"
        tiles.append(KeyFigure("Limits", state.figure, state.note, "" if report.is_feasible else "bad"))
    return Summary(words, [*tiles, spent])


def _why_no_design(report: Report) -> str:
    data = report.data
    if len(data) == 0:
        return "No design has been evaluated yet, so there is nothing to report."
    if data.failed.all():
        return "Every evaluation failed, so there is no design to recommend. The causes are listed below."
    return "No design inside the bounds has a result, so there is none to recommend."


def _target(problem: Problem, j: int) -> Target | None:
    targets = problem.quantities.targets
    return targets[j] if targets else None


def _measured_name(problem: Problem, j: int) -> str:
    """The outcome that objective j is about: for a target, not the distance from it."""
    target = _target(problem, j)
    return target.outcome if target else problem.objectives[j].name


def _score(problem: Problem, design: Design, j: int) -> float:
    """Objective j of a design, in the user's own sign: for a target, the distance from it."""
    target = _target(problem, j)
    value = design.values.get(_measured_name(problem, j))
    if value is None:  # the distance was told, and not the outcome
        return problem.objectives[j].outward(float(design.result.objectives[j])) if design.result else np.nan
    return abs(value.mean - target.value) if target else value.mean


class _Gain(NamedTuple):
    """How much better than at the `start` an objective is, and the word for that, such as "lower"."""

    start: float
    size: float
    direction: str

    @property
    def figure(self) -> str:
        """In percent, unless the objective has changed its sign or grown out of all proportion."""
        has_crossed_zero = self.size > abs(self.start) and (self.start > 0) == (self.direction != "higher")
        share = "" if has_crossed_zero else share_of(self.size, self.start)
        return f"{share or readable(self.size, 3)} {self.direction}"


def _gain(report: Report, design: Design, j: int) -> _Gain | None:
    """None if the design is no better than the start, or there is no feasible start."""
    problem = report.run.problem
    start = report.start(j)
    if start is None:
        return None
    sign = problem.objectives[j].sign
    before = _score(problem, start, j)
    size = sign * (before - _score(problem, design, j))
    direction = "higher" if sign < 0 else "lower"
    if _measured_name(problem, j) != problem.objectives[j].name:
        direction = "nearer"
    return _Gain(before, size, direction) if size > 0 else None


def _start_in_words(report: Report) -> str:
    """Which design the answer is compared with."""
    if report.start_size > report.run.initial_size:
        return "the first design that met every limit"
    if report.start_size == 1:
        return "the starting design"
    kind = "best feasible" if report.run.problem.limits else "best"
    return f"the {kind} of the first {report.start_size:,} designs"


def _gain_in_words(report: Report) -> str:
    (design,) = report.designs
    name = _measured_name(report.run.problem, 0)
    value = design.values.get(name)
    verb = "is expected to give" if value and value.sigma else "gives"
    words = f"The best design {verb} {name} = {outcome(value)}."
    gain = _gain(report, design, 0)
    start = report.start()
    if start is None:
        return words
    if gain is None:
        return f"{words} Nothing did better than {_start_in_words(report)}."
    compared = f"{gain.figure} to the target" if gain.direction == "nearer" else gain.figure
    before = start.values.get(name)
    words += f" That is {compared} than {_start_in_words(report)}, which gave {outcome(before)}."
    if value and before and gain.size < 2 * np.hypot(value.sigma, before.sigma):
        words += " The results are too noisy to be sure of that gain."
    return words


def _gain_tiles(report: Report) -> list[KeyFigure]:
    (design,) = report.designs
    name = _measured_name(report.run.problem, 0)
    value = design.values.get(name)
    tiles = [KeyFigure(name, outcome(value), "estimated, ± 2σ" if value and value.sigma else "as evaluated")]
    start = report.start()
    gain = _gain(report, design, 0)
    if start and gain:
        tiles.append(KeyFigure("Gain over the start", gain.figure, f"from {outcome(start.values.get(name))}", "good"))
    elif start:
        tiles.append(KeyFigure("Gain over the start", "none"))
    return tiles


def _best_tile(report: Report, j: int) -> KeyFigure:
    """The end of the front that is best in objective j."""
    problem = report.run.problem
    name = _measured_name(problem, j)
    best = min(report.designs, key=lambda design: problem.objectives[j].sign * _score(problem, design, j))
    gain = _gain(report, best, j)
    note = f"{gain.figure} than at the start" if gain else "as at the start"
    return KeyFigure(f"Best {name}", outcome(best.values.get(name)), note)


def design_section(report: Report) -> DesignSection | None:
    """The one design of the answer, beside the start. There is none for a front of several."""
    if len(report.designs) != 1:
        return None
    (design,) = report.designs
    start = report.start() if report.is_feasible else None
    if start and np.array_equal(start.x, design.x):
        start = None

    if design.result:
        words = f"This is design {design.result.number} of the run."
    else:
        words = "This design has not been evaluated: the models expect it to be best. Try it before you rely on it."
    if start and start.result:
        words += f" The start is design {start.result.number}, {_start_in_words(report)}."
    if any(value.sigma for value in design.values.values()):
        words += " A value with ± is a model's estimate, with two standard deviations (2σ)."
    title = "The design" if report.is_feasible else "The design nearest to meeting the limits"
    variables = _variable_rows(report, design, start)
    return DesignSection(title, words, start is not None, variables, _outcome_rows(design, start))


def _variable_rows(report: Report, design: Design, start: Design | None) -> list[VariableRow]:
    space = report.run.problem.space
    before = space.row(start.x) if start else {}
    rows = []
    for name, value in space.row(design.x).items():
        row = VariableRow(name, setting(value), setting(before.get(name)))
        if name not in space.names:
            rows.append(row._replace(choices="fixed" if name in space.declared else ""))
            continue
        j = space.names.index(name)
        variable = space.variables[j]
        if value is None:
            row = row._replace(choices="does not apply")
        elif isinstance(variable, Choice):
            row = row._replace(choices=f"chosen from {listed([setting(level) for level in variable.levels], 6)}")
        else:
            row = row._replace(
                ends=(readable(variable.low, 4), readable(variable.high, 4)),
                place=_place(report, design, j),
                start_place=_place(report, start, j) if start and before[name] is not None else None,
                note=limits.bound_note(report, j),
            )
        rows.append(row)
    return rows


def _place(report: Report, design: Design, j: int) -> float:
    return float(np.clip(report.run.problem.space.to_unit(design.x)[j], 0, 1))


def _outcome_rows(design: Design, start: Design | None) -> list[OutcomeRow]:
    rows = []
    for name, value in design.values.items():
        before = start.values.get(name) if start else None
        change = ""
        if before and value.mean != before.mean:
            sign = "+" if value.mean > before.mean else "−"
            keeps_its_sign = value.mean * before.mean > 0
            change = sign + with_share(value.mean - before.mean, before.mean if keeps_its_sign else 0, 3)
        rows.append(OutcomeRow(name, outcome(value), outcome(before), change))
    return rows


def front_section(report: Report) -> FrontSection | None:
    """With several objectives: the front as pictures, and as a table."""
    problem = report.run.problem
    if len(report.designs) < 2:
        return None
    places = np.linspace(0, len(report.designs) - 1, min(len(report.designs), _MOST_TRADE_OFFS))
    shown = [report.designs[round(place)] for place in places]
    objectives = [_measured_name(problem, j) for j in range(len(problem.objectives))]
    columns = {name: [outcome(design.values.get(name)) for design in shown] for name in objectives}
    rows = [problem.space.row(design.x) for design in shown]
    for name in rows[0]:
        is_fixed = name in problem.space.declared and name not in problem.names
        if not is_fixed:
            columns[name] = [setting(row[name]) for row in rows]
    numbers = [str(design.result.number) if design.result else "" for design in shown]
    tables = []
    table_count = math.ceil(len(columns) / _COLUMNS)
    width = math.ceil(len(columns) / table_count)  # so that the last table is not left with a column or two
    for first in range(0, len(columns), width):
        names = list(columns)[first : first + width]
        cells = zip(numbers, *(columns[name] for name in names), strict=True)
        tables.append(FrontTable(["Design", *names], list(map(list, cells)), 0 if first else len(objectives)))

    words = "Each of these designs can be improved in one objective only at a cost in another. Choose among them."
    if len(shown) < len(report.designs):
        words += f" The table has {len(shown)} of the {len(report.designs):,}, spread evenly from end to end."
    if report.is_noisy:
        words += " The results are noisy, so some are here by luck; the table has the models' estimates, ± 2σ."
    pictures = [figures.trade_off(report, j) for j in range(1, len(objectives))]
    return FrontSection(words, pictures, tables)
