"""A campaign of experiments whose whole state is the user's table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithms import algorithm_names, get_algorithm
from ..runs.run import Run
from ..space import Space
from ..space.grid import Row
from ..support import limits
from ..support.checks import Array, brief, file_path, instance, integer, texts
from ..support.lazy import cached_property
from .asking import EMPTY, INFER_RULES, METHOD, SEED, asked_columns, asked_constraints, asked_goals, either
from .digits import rounded, usual_places
from .files import Origin, empty_table
from .forecasts import Forecast, Forecaster, step_notes
from .interpret.goals import objective_texts
from .interpret.marks import marked_rows
from .interpret.reading import Reading
from .interpret.states import LEFT_OUT, PENDING
from .read.table import Table
from .read.workbooks import is_workbook
from .settings import TableSettings
from .write.editing import SEPARATORS, converted, edited
from .write.rows import new_cells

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
    """A table of experiments, understood, from which to get the next ones. Only `write` changes a file.

    A file that egoscope wrote carries its settings. Whatever is stated here overrides those.

    Parameters
    ----------
    table : path, bytes, open file, data frame, list of rows, or None
        CSV, TSV or XLSX, also as Optuna and Ax write their trials. With None, `columns` states the variables.
    objective : str or list of str, optional
        Such as "max yield", "min cost" or "ph = 7.4".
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
    same : list of str
        Variables that have one value throughout a batch, as an oven's temperature has.
    leave_out, confirm : list of int
        Rows, numbered as in a spreadsheet, that do not count, or that do though their result looks like a slip.
    settings : path or bytes, optional
        A side file, if it is not beside the table. With False, the file's own settings are ignored.
    empty : "pending" or "failed"
        What a row without a result is.
    infer_rules : bool
        Whether to look for mixtures, and for columns that follow from others.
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
        objective: str | Sequence[str] | None = None,
        *,
        maximise: bool = False,
        constraints: Sequence[str] = (),
        columns: Mapping[str, Any] | None = None,
        variables: Sequence[str] | None = None,
        bounds: Mapping[str, Sequence[float]] | None = None,
        candidates: Any = None,
        same: Sequence[str] | None = None,
        leave_out: Sequence[int] = (),
        confirm: Sequence[int] = (),
        settings: Any = None,
        empty: str = EMPTY,
        infer_rules: bool = INFER_RULES,
        sheet: str = "",
        decimal: str = "",
        algorithm: str = METHOD,
        seed: int = SEED,
        **options: Any,
    ) -> None:
        if "initial" in options:
            raise ValueError("A table's rows are its initial designs, so initial cannot be set.")
        instance(maximise, bool | int | np.bool_, "maximise", "true or false", optional=True)
        instance(columns, Mapping, "columns", "a mapping from a column's name to its meaning", optional=True)
        for rows, name in ((leave_out, "leave_out"), (confirm, "confirm")):
            instance(rows, list | tuple, name, "a list of row numbers")
        objectives = [] if objective is None else objective_texts(objective)
        table = empty_table(objectives, constraints, columns, bounds) if table is None else table
        self._origin = table if isinstance(table, Origin) else Origin(table)
        saved, notes = self._origin.settings(settings), list[str]()
        table = self._origin.table(objectives or list(saved.goals), decimal or saved.decimal, sheet or saved.sheet)
        self._table, saved = table, saved.fitted_to(table, notes)
        goals, guessed = asked_goals(table, saved, objectives, bool(maximise), notes)
        empty, infer_rules = either(empty, saved.empty), either(infer_rules, saved.infer_rules)
        instance(infer_rules, bool, "infer_rules", "true or false")
        algorithm, seed = get_algorithm(either(algorithm, saved.algorithm)).name, either(seed, saved.seed)
        options = (saved.parsed_options() if algorithm == saved.algorithm else {}) | options
        if candidates is None and saved.candidates:
            candidates = self._origin.beside(saved.candidates)
        columns = asked_columns(table, saved, goals, columns or {}, variables)
        read = partial(
            Reading,
            table,
            goals,
            variables=variables,
            constraints=asked_constraints(table, saved, constraints),
            bounds=bounds,
            candidates=candidates,
            empty=empty,
            leave_out=[*leave_out, *(mark for mark in saved.left_out if mark.line not in confirm)],
            notes=notes,
        )
        self.reading = reading = read(columns=columns, infer_rules=infer_rules)
        self._confirmed = marked_rows(reading.table, [*confirm, *saved.confirmed])
        self.settings = TableSettings(
            goals={table.names[j]: goal for j, goal in goals.items()},
            guessed=guessed,
            columns=reading.meanings,
            constraints=tuple(one.text for one in reading.constraints),
            same=saved.same if same is None else tuple(table.names[table.find(one)] for one in texts(same, "same")),
            left_out=tuple(map(reading.mark, reading.rows_in(LEFT_OUT))),
            confirmed=tuple(map(reading.mark, self._confirmed)),
            empty=empty,
            infer_rules=infer_rules,
            sheet=table.source.sheet if len(table.source.sheets) > 1 else "",
            decimal=decimal or saved.decimal,
            candidates=Path(candidates).name if isinstance(candidates, str | os.PathLike) else "",
            algorithm=algorithm,
        )
        if not (columns or reading.problem.space.is_box) and algorithm not in algorithm_names(reading.problem):
            plain = read(columns=_as_plain_box(reading), infer_rules=False)
            if algorithm in algorithm_names(plain.problem):
                self.reading = plain
                plain.domain.notes.append(f"{algorithm} knows no steps, levels or rules, so suggestions ignore them.")
        self.run = _told_run(self.reading, algorithm, seed, options)
        self.settings = replace(self.settings, seed=self.run.seed, options=_option_texts(self.run, options))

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
        """The table's file with these rows added. `kind` is "csv", "tsv" or "xlsx", and by default the file's own.

        A workbook holds the settings too. For a text file they are `settings.side_file()`.
        """
        if kind not in ("", "xlsx", *SEPARATORS):
            raise ValueError(f"A sheet is written as csv, tsv or xlsx, not {brief(kind)}.")
        table = self.reading.table
        content = edited(self._table, {}, self.cells_of(rows))
        own = "xlsx" if table.source.sheet else "tsv" if table.source.separator == "\t" else "csv"
        if kind not in ("", own) and (kind, own) != ("csv", "tsv"):
            expected = table.names[self.reading.results[0]]
            content = converted(Table.read(content, table.decimal, expected, table.source.sheet), kind)
        return self._settings_for(content).in_workbook(content) if is_workbook(content) else content

    def write(self, path: str | os.PathLike[str], rows: Sequence[Row]) -> None:
        """Save the table with these rows added, and its settings. The file is never half written.

        It is refused if it is read-only, or if it is the table's own file and has changed since it was read.
        """
        file_path(path)
        suffix = Path(path).suffix.lower()
        own = (".xlsm",) if self.reading.table.source.sheet else (".txt", ".dat", "")
        content = self.with_rows(rows, "" if suffix in own else suffix[1:] or "csv")
        self._origin.write(path, content, None if is_workbook(content) else self._settings_for(content).side_file())

    def cells_of(self, rows: Sequence[Row]) -> list[dict[int, Any]]:
        """New rows by column. Levels are spelt as the table spells them, and a running number runs on."""
        instance(rows, list | tuple, "rows", "a list of rows")
        return new_cells(self.reading, rows)

    def _settings_for(self, content: bytes) -> TableSettings:
        """A file of another kind has one sheet, and decimal points."""
        is_converted = is_workbook(content) != bool(self._table.source.sheet)
        return replace(self.settings, sheet="", decimal="") if is_converted else self.settings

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
    objective: str | Sequence[str] | None = None,
    *,
    variables: Sequence[str] | None = None,
    constraints: Sequence[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    maximise: bool = False,
    decimal: str = "",
    notes: list[str] | None = None,
    algorithm: str = METHOD,
    seed: int = SEED,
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


def _told_run(reading: Reading, algorithm: str, seed: int, options: Mapping[str, Any]) -> Run:
    problem, space = reading.problem, reading.problem.space
    if "check_noise" in get_algorithm(algorithm).options_for(problem):
        options = {"check_noise": False, **options}  # a lab could not tell the twin from its design
    run, (x, outcomes) = Run(problem, algorithm, seed, 0, **options), reading.outcomes()
    if (different := len(set(map(bytes, x)))) > limits.EVALUATIONS:
        raise ValueError(
            f"The table has {different:,} different experiments, and the limit is {limits.EVALUATIONS:,}. "
            "Keep the latest or the best of them."
        )
    run.take(space.within_reach(x), outcomes)
    run.await_rows([space.row(reading.designs[i]) for i in reading.rows_in(PENDING)])
    return run


def _option_texts(run: Run, stated: Mapping[str, Any]) -> dict[str, str]:
    """A batch's size is asked anew each time, and a Python function cannot be written down."""
    known, chosen = run.settings.algorithm.options, run.settings.chosen
    kept = [name for name in chosen if name in stated and name != "batch" and not callable(chosen[name])]
    return {name: known[name].text(chosen[name]) for name in kept}


def _as_plain_box(reading: Reading) -> dict[str, Any]:
    """Meanings for an algorithm that takes only ranges of numbers."""
    space = reading.problem.space
    pairs = zip(space.names, space.variables, strict=True)
    return {name: (one.low, one.high) if one.ordered else "ignore" for name, one in pairs}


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
