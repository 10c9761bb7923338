"""A campaign of experiments whose whole state is the user's table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithms import algorithm_names, get_algorithm
from ..runs.run import Run
from ..space import Space
from ..space.grammar.goals import split_direction, split_goals
from ..space.grammar.names import read_constraint
from ..space.grammar.numbers import whole_if_so
from ..space.grid import Row
from ..support import limits
from ..support.checks import Array, brief, file_path, instance, integer, texts
from ..support.files import write_atomically
from ..support.lazy import cached_property
from .csv_text import unguarded
from .digits import rounded, usual_places
from .forecasts import Forecast, Forecaster, step_notes
from .interpret.goals import objective_texts, read_objectives
from .interpret.reading import Reading
from .interpret.states import PENDING
from .read.table import Table
from .write.editing import SEPARATORS, converted, edited, new_file

_MOST_MORE_PLACES = 7


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A design by name, with each outcome's `predicted` mean and sigma."""

    row: Row
    x: Array
    predicted: dict[str, Forecast]
    role: str = ""
    why: str = ""


@dataclass(frozen=True, eq=False)
class Batch:
    """`suggestions` is empty if no design is left, and then `notes` says so."""

    suggestions: list[Suggestion] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [one.row for one in self.suggestions]


class Campaign:
    """A table of experiments, understood, from which to get the next ones. Nothing here changes the table.

    Parameters
    ----------
    table : path, bytes, open file, data frame, list of rows, or None
        CSV, TSV or XLSX, also as Optuna and Ax write their trials. With None, `columns` states the variables.
    objective : str or list of str
        A column's name, which "max " or "min " may precede.
    maximise : bool
        The direction of an objective that states none.
    constraints : list of str
        A limit on an outcome, such as "stress <= 200", or a rule of the variables, such as "a + b <= 5".
    columns : mapping of name to meaning, optional
        Overrides what is inferred: a `Real`, `Integer` or `Choice`, or words such as "60 to 120 step 5" or "ignore".
    variables : list of str, optional
        These columns are the variables, and no others.
    bounds : mapping of name to (lower, upper), optional
        By default each variable's range.
    candidates : as `table`, optional
        Suggest only these rows.
    empty : "pending" or "failed"
        What a row without a result is.
    infer_rules : bool
        Whether to look for mixtures, and for columns that follow a choice.
    sheet, decimal : str, optional
        A workbook's sheet, and "." or "," where the table does not show its decimal mark.
    algorithm, seed, **options
        As for `Run`.

    Examples
    --------
    >>> campaign = Campaign(None, "max yield", columns={"temp": "60 to 120 step 5", "solvent": "water, ethanol"})
    >>> len(campaign.suggest(6).rows)
    6
    """

    def __init__(
        self,
        table: Any,
        objective: str | Sequence[str],
        *,
        maximise: bool = False,
        constraints: Sequence[str] = (),
        columns: Mapping[str, Any] | None = None,
        variables: Sequence[str] | None = None,
        bounds: Mapping[str, Sequence[float]] | None = None,
        candidates: Any = None,
        empty: str = PENDING,
        infer_rules: bool = True,
        sheet: str = "",
        decimal: str = "",
        algorithm: str = "auto",
        seed: int = 0,
        **options: Any,
    ) -> None:
        if "initial" in options:
            raise ValueError("A table's rows are its initial designs, so initial cannot be set.")
        instance(maximise, bool | int | np.bool_, "maximise", "true or false", optional=True)
        objectives = objective_texts(objective)
        if table is None:
            table = _empty_table(objectives, constraints, columns, bounds)
        read = partial(
            Reading,
            _read(table, objectives, decimal, sheet),
            objectives,
            maximise=maximise,
            variables=variables,
            constraints=constraints,
            bounds=bounds,
            candidates=candidates,
            empty=empty,
        )
        self.reading = read(columns=columns, infer_rules=infer_rules)
        problem = self.reading.problem
        if not (columns or problem.space.is_box) and get_algorithm(algorithm).name not in algorithm_names(problem):
            plain = read(columns=_as_plain_box(self.reading), infer_rules=False)
            if get_algorithm(algorithm).name in algorithm_names(plain.problem):
                self.reading = plain
                plain.domain.notes.append(f"{algorithm} knows no steps, levels or rules, so suggestions ignore them.")
        if "check_noise" in get_algorithm(algorithm).options_for(self.reading.problem):
            options.setdefault("check_noise", False)  # a lab could not tell the twin from its design
        self.run = Run(self.reading.problem, algorithm, seed, 0, **options)
        x, outcomes = self.reading.outcomes()
        integer(len(set(map(bytes, x))), "The number of different designs", 0, limits.EVALUATIONS)
        self.run.take(self.run.problem.space.within_reach(x), outcomes)
        space = self.run.problem.space
        self.run.await_rows([space.row(self.reading.designs[i]) for i in self.reading.rows_in(PENDING)])

    def summary(self) -> str:
        """What was understood: each variable, each rule, and what was left out and why."""
        return self.reading.summary()

    def suggest(self, count: int | None = None) -> Batch:
        """The next experiments, ready to be carried out: by default one step of the algorithm, or a first design."""
        if not self.reading.designs:
            return self._first_batch(count)
        run, space = self.run.copy(), self.run.problem.space
        if not len((step := run.ask()).designs):
            return Batch([], [f"Nothing is left to suggest. {step.decision.picks[-1].note}"])
        taken, suggestions = np.unique(list(self.reading.designs.values()), axis=0), []
        places = usual_places(space, taken)
        # A design that rounds to an earlier one teaches nothing, so another is asked for. Only then are digits added.
        for more_places in (0, 0, 0, _MOST_MORE_PLACES):
            asked = len(run.suggest(count))
            for exact, role in zip(run.rounds[-1].x, run.rounds[-1].roles, strict=True):
                x = rounded(space, exact, places, taken, more_places)
                if x is not None or more_places:
                    taken = np.vstack([taken, exact if x is None else x])
                    suggestions.append(self.assess(taken[-1], role))
                    asked -= 1
            if not (count := asked):
                break
        return Batch(suggestions, step_notes(step, run))

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.run)

    @cached_property
    def recommended(self) -> Suggestion | None:
        """What to use if the campaign ended now. None with several objectives, or while nothing looks feasible."""
        space = self.run.problem.space
        if self.run.problem.more or not len(self.run.x) or (found := self.run.recommended) is None:
            return None
        x = rounded(space, found.x, usual_places(space, self.run.x), self.run.x[:0]) if found.noisy else None
        x = found.x if x is None else x
        predicted = self.forecaster.predict(x)
        if not found.noisy:
            predicted[self.run.problem.responses[0].name] = Forecast(found.mean, 0.0)
        why = "the model's choice, as the results are noisy" if found.noisy else "the best result so far"
        return Suggestion(self._row(x), x, predicted, "recommended", why)

    @property
    def pareto(self) -> list[Row]:
        """With several objectives: the feasible results that no other beats in all of them."""
        return [self.reading.completed(row) for row in self.run.pareto] if self.run.problem.more else []

    def with_rows(self, rows: Sequence[Row], kind: str = "") -> bytes:
        """The table's file with these rows added. `kind` is "csv", "tsv" or "xlsx", and by default the file's own."""
        table = self.reading.table
        content = edited(table, {}, self.cells_of(rows))
        if kind not in ("", "xlsx", *SEPARATORS):
            raise ValueError(f"A sheet is written as csv, tsv or xlsx, not {brief(kind)}.")
        own = "xlsx" if table.source.sheet else "tsv" if table.source.separator == "\t" else "csv"
        if kind in ("", own) or (kind, own) == ("csv", "tsv"):
            return content
        expected = table.names[self.reading.results[0]]
        return converted(Table.read(content, table.decimal, expected, table.source.sheet), kind)

    def write(self, path: str | os.PathLike[str], rows: Sequence[Row]) -> None:
        """Save the table with these rows added. The file is replaced in one move, so it is never half written."""
        file_path(path)
        suffix = Path(path).suffix.lower()
        own = (".xlsm",) if self.reading.table.source.sheet else (".txt", ".dat", "")
        write_atomically(path, self.with_rows(rows, "" if suffix in own else suffix[1:] or "csv"))

    def cells_of(self, rows: Sequence[Row]) -> list[dict[int, Any]]:
        """New rows by column. Levels are spelt as the table spells them, and a running number runs on."""
        instance(rows, list | tuple, "rows", "a list of rows")
        reading, table = self.reading, self.reading.table
        added: list[dict[int, Any]] = [{} for _ in rows]
        for j, name in enumerate(table.names):
            spelt = dict(zip(reading.values.get(name, ()), table.cells(j), strict=False))
            last = _last_number(table, j) if reading.roles[j].kind == "ignore" else None
            for number, (cells, row) in enumerate(zip(added, rows, strict=True), start=1):
                instance(row, Mapping, "A row", "a dict")
                value = row.get(name, None if last is None else last + number)
                if isinstance(value, bool) and not table.source.sheet:
                    value = unguarded(spelt.get(value, str(value)))
                if value is not None:
                    cells[j] = whole_if_so(float(value)) if isinstance(value, float) else value
        return added

    def assess(self, x: Array, role: str = "") -> Suggestion:
        """What the models say of any design of the run's problem."""
        return Suggestion(self._row(x), x, self.forecaster.predict(x), role, self.forecaster.why(x, role))

    def _row(self, x: Array) -> Row:
        return self.reading.completed(self.run.problem.space.row(x))

    def _first_batch(self, count: int | None) -> Batch:
        space = self.run.problem.space
        levels = max((space.variables[j].count or 0 for j in space.unordered), default=0)
        count = max(6, 2 * space.d + 2, min(2 * levels, limits.BATCH)) if count is None else count
        start = Run(self.run.problem, seed=self.run.seed, initial=integer(count, "count", 1, limits.PENDING)).ask()
        places, taken = usual_places(space, start.designs[:0]), start.designs[:0]
        for x in _stretched(space, start.designs):
            short = rounded(space, x, places, taken, _MOST_MORE_PLACES)
            taken = np.vstack([taken, x if short is None else short])
        return Batch([self.assess(x, role) for x, role in zip(taken, start.roles, strict=True)])


def run_from_table(
    table: Any,
    objective: str | Sequence[str],
    *,
    variables: Sequence[str] | None = None,
    constraints: Sequence[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    maximise: bool = False,
    decimal: str = "",
    notes: list[str] | None = None,
    algorithm: str = "auto",
    seed: int = 0,
    **options: Any,
) -> Run:
    """A run that has been told a table's results, ready to `ask` or `suggest`.

    It takes every keyword of `Campaign`. The list `notes` receives a line for everything that was left out or assumed.
    """
    instance(notes, list, "notes", "a list", optional=True)
    stated: dict[str, Any] = {"variables": variables, "constraints": constraints, "bounds": bounds, "decimal": decimal}
    campaign = Campaign(table, objective, maximise=maximise, algorithm=algorithm, seed=seed, **stated, **options)
    if notes is not None:
        notes += campaign.reading.notes
    return campaign.run


def _read(given: Any, objectives: list[str], decimal: str, sheet: str) -> Table:
    """The header is found by the first objective, whose "max" may be a direction or a part of its name."""
    content = given.read(limits.FILE_BYTES + 1) if hasattr(given, "read") and not isinstance(given, Table) else given
    content = content.encode() if isinstance(content, str) and content is not given else content
    table = Table.of(content, decimal, split_direction(split_goals(objectives[0])[0])[0], sheet)
    try:
        read_objectives(table, objectives[:1], False, [])
    except ValueError:
        return Table.of(table.source.content if table.source.sheet else table, decimal, objectives[0], sheet)
    return table


def _as_plain_box(reading: Reading) -> dict[str, Any]:
    """Meanings for an algorithm that takes only ranges of numbers."""
    space = reading.problem.space
    pairs = zip(space.names, space.variables, strict=True)
    return {name: (one.low, one.high) if one.ordered else "ignore" for name, one in pairs}


def _empty_table(objectives: list[str], constraints: Any, columns: Any, bounds: Any) -> Table:
    """A header of the stated columns, then the objectives, then the outcomes that the constraints name."""
    stated = texts(columns or (), "columns") + texts(bounds or (), "bounds")
    if not stated:
        raise ValueError("Without a table, state the variables, as in 'temperature: 60 to 120 step 5'.")
    names = [*stated, *(split_direction(goal)[0] for text in objectives for goal in split_goals(text))]
    notes: list[str] = []
    for text in texts(constraints, "constraints"):
        names += read_constraint(text, names, notes)[1]
    table = Table.read(new_file([list(dict.fromkeys(names))], "csv"), expected=names[len(stated)])
    return replace(table, notes=tuple(notes))


def _stretched(space: Space, x: Array) -> Array:
    """A first design that reaches both ends of each range where the rules allow, so that the sheet tells them."""
    x = np.array(x)
    for j in np.setdiff1d(range(space.d), space.unordered) if len(x) > 1 and not space.pool else ():
        rows = np.flatnonzero(space.applies(x)[:, j])
        for end in (space.lower[j], space.upper[j]) if len(rows) > 1 else ():
            i = rows[np.abs(x[rows, j] - end).argmin()]
            moved = space.as_evaluated(np.where(np.arange(space.d) == j, end, x[i]))
            if space.allows(moved[None])[0] and not (x == moved).all(axis=1).any():
                x[i] = moved
    return x


def _last_number(table: Table, j: int) -> int | None:
    """Of a column that counts the rows in ones."""
    cells = table.cells(j)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    counts = len(numbers) == len(cells) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    return numbers[-1] if counts and numbers[0] < 30_000 else None  # a larger one may be a date
