"""A campaign of experiments whose whole state is the user's table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithms import algorithm_names, get_algorithm
from ..algorithms.vocabulary import Role
from ..runs.run import NothingLeft, Run
from ..space.grid import Row
from ..support import limits
from ..support.checks import Array, brief, file_path, instance, integer, texts
from ..support.display import Displayable
from ..support.lazy import cached_property
from ..support.wording import named_values
from .asking import EMPTY, INFER_RULES, METHOD, SEED, asked_columns, asked_constraints, asked_goals, asked_same, either
from .batches import first_designs, next_designs, shortened_in_context
from .cautions import REPEATS, NoEffect, SuspectRow, no_effect, past_an_end, suspect_rows, unmet_limits
from .files import Origin, empty_table
from .forecasts import Forecast, Forecaster, step_notes
from .interpret.goals import objective_texts
from .interpret.marks import marked_rows
from .interpret.reading import Reading
from .interpret.states import LEFT_OUT
from .read.table import Table
from .read.workbooks import is_workbook
from .settings import TableSettings
from .to_run import as_plain_box, option_texts, rule_for, told_run
from .write.editing import SEPARATORS, converted, edited
from .write.rows import new_cells


@dataclass(frozen=True, eq=False)
class Suggestion:
    """A design by name, with each outcome's `predicted` mean and sigma. `caveat` says if one of those is impossible."""

    row: Row
    x: Array
    predicted: dict[str, Forecast]
    role: str = ""
    why: str = ""
    caveat: str = ""


@dataclass(frozen=True, eq=False)
class Batch:
    """`suggestions` is empty if no design is left, and then `notes` says so."""

    suggestions: list[Suggestion] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [one.row for one in self.suggestions]


class Campaign(Displayable):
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
        self._written: dict[str, list[dict[int, Any]]] = {}  # by file: the new rows with results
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
        self.confirmed = marked_rows(reading.table, [*confirm, *saved.confirmed])
        self.settings = TableSettings(
            goals={table.names[j]: goal for j, goal in goals.items()},
            guessed=guessed,
            columns=reading.meanings,
            constraints=tuple(one.text for one in reading.constraints),
            same=saved.same if same is None else asked_same(table, same),
            left_out=tuple(map(reading.mark, reading.rows_in(LEFT_OUT))),
            confirmed=tuple(map(reading.mark, self.confirmed)),
            empty=empty,
            infer_rules=infer_rules,
            sheet=table.source.sheet if len(table.source.sheets) > 1 else "",
            decimal=decimal or saved.decimal,
            candidates=Path(candidates).name if isinstance(candidates, str | os.PathLike) else saved.candidates,
            algorithm=algorithm,
        )
        if not (columns or reading.problem.space.is_box) and algorithm not in algorithm_names(reading.problem):
            plain = read(columns=as_plain_box(reading), infer_rules=False)
            if algorithm in algorithm_names(plain.problem):
                self.reading = plain
                plain.domain.notes.append(f"{algorithm} knows no steps, levels or rules, so suggestions ignore them.")
        for name in self.settings.same:
            if name not in self.reading.problem.names:
                raise ValueError(f"{brief(name)} is no variable that can be chosen, so a batch cannot share its value.")
        self.run = told_run(self.reading, algorithm, seed, options)
        if confirmed := [place for place, i in enumerate(self.reading.evaluated) if i in self.confirmed]:
            self.run.confirm(confirmed)
        self.settings = replace(self.settings, seed=self.run.seed, options=option_texts(self.run, options))

    def summary(self) -> str:
        """What was understood: each variable, each rule, and what was left out and why."""
        return self.reading.summary()

    def suggest(self, count: int | None = None) -> Batch:
        """The next experiments, ready to be carried out: by default one step of the algorithm, or a first design."""
        run, given, same = self.run.copy(), self.given, self.settings.same
        if not self.reading.designs:
            return Batch([self.assess(*pick) for pick in first_designs(run, count, given, same)])
        count = None if count is None else integer(count, "count", 1, limits.PENDING)
        taken = np.unique(list(self.reading.designs.values()), axis=0)
        try:
            suggestions = [self.assess(*pick) for pick in next_designs(run, count, taken, given, same)]
        except NothingLeft as cause:
            return Batch([], [f"Nothing is left to suggest. {cause}"])
        caveats = [f"Suggestion {i + 1}: {one.caveat}" for i, one in enumerate(suggestions) if one.caveat]
        return Batch(suggestions, step_notes(run.steps[len(self.run.rounds)], run) + caveats + self.cautions)

    def repeats(self) -> Batch:
        """If no effect can be told from noise, the repeats that would settle it. Otherwise none."""
        if self.no_effect is None:
            return Batch([], ["The results already show an effect, or are too few to judge, so no repeat is needed."])
        space = self.run.problem.space
        rows = [space.row(self.reading.designs[i]) | self.given for i in self.no_effect.rows]
        apart = [name for name in self.settings.same if len({row[name] for row in rows}) > 1]
        notes = [f"The two designs differ in {' and '.join(apart)}, so each needs a batch of its own."] if apart else []
        return Batch([self.assess(space.design(row), Role.REPLICATE) for row in rows * REPEATS], notes + self.cautions)

    @property
    def given(self) -> Row:
        """The context: variables that differed between the rows, and that nobody chooses this time."""
        return self.reading.domain.given

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.run, self.given, self.reading.in_percent)

    @cached_property
    def suspects(self) -> list[SuspectRow]:
        """Results that look like slips. They steer nothing until they are confirmed, corrected or repeated."""
        return suspect_rows(self.reading, self.run.suspects)

    @cached_property
    def no_effect(self) -> NoEffect | None:
        return no_effect(self.reading, self.forecaster)

    @property
    def cautions(self) -> list[str]:
        """What to know before acting on the recommendation, or why there is none."""
        best, quiet = self.recommended, self.no_effect
        last = best.caveat if best else unmet_limits(self.reading, self.forecaster)
        return [text for text in (*(one.words for one in self.suspects), quiet and quiet.words, last) if text]

    @cached_property
    def recommended(self) -> Suggestion | None:
        """What to use if the campaign ended now. None with several objectives, or while nothing looks feasible."""
        problem = self.run.problem
        if problem.several or not len(self.run.x) or (found := self.run.recommend(self.given)) is None:
            return None
        x = shortened_in_context(problem.space, found.x, self.run.x, self.given) if found.sigma else found.x
        predicted = self.forecaster.predict(x)
        name = self.reading.table.names[next(iter(self.reading.objectives))]
        if (x == found.x).all() or "measured" not in self.forecaster.run.options.values():
            predicted[name] = Forecast(found.mean, found.sigma)
        if self.no_effect:
            # Any part of the scatter may be real, and this design was picked for looking good.
            mean, sigma = predicted[name]
            predicted[name] = Forecast(mean, max(sigma, self.no_effect.scatter))
            why = "only a guess, as no effect can be told from noise"
        elif self.given:
            why = f"the model's choice for {named_values(self.given)}"
        elif (self.run.x == x).all(axis=1).any():
            why = "the best experiment so far, by the model" if found.sigma else "the best result so far"
        else:
            why = "the model's choice, as the results are noisy" if found.noisy else "the model's choice"
        return Suggestion(self._row(x), x, predicted, "recommended", why, past_an_end(self.reading.table, predicted))

    @property
    def pareto(self) -> list[Row]:
        """With several objectives: the feasible results that no other beats in all of them. No suspect is one."""
        if not self.run.problem.several:
            return []
        rows = self.run.rows()
        return [self.reading.completed(rows[i]) for i in self.forecaster.step.data.pareto]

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

        It is refused if it is read-only, if it is the table's own file and has changed since it was read, or if
        that would erase results which this campaign has written there.
        """
        file_path(path)
        results, place = {*self.reading.results, *self.reading.measured}, os.path.realpath(path)
        cells = [{j: value for j, value in row.items() if value is not None} for row in self.cells_of(rows)]
        measured = [row for row in cells if row.keys() & results]
        if not all(any(old.items() <= new.items() for new in measured) for old in self._written.get(place, ())):
            raise ValueError(
                f"{path} holds results that this campaign wrote, and these rows lack them, so nothing was written. "
                "Pass those rows too, or open the file as a new Campaign."
            )
        suffix = Path(path).suffix.lower()
        own = (".xlsm",) if self.reading.table.source.sheet else (".txt", ".dat", "")
        content = self.with_rows(rows, "" if suffix in own else suffix[1:] or "csv")
        self._origin.write(path, content, None if is_workbook(content) else self._settings_for(content).side_file())
        self._written[place] = measured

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
        predicted = self.forecaster.predict(x)
        caveat = past_an_end(self.reading.table, predicted)
        return Suggestion(self._row(x), x, predicted, role, self.forecaster.why(x, role), caveat)

    def _row(self, x: Array) -> Row:
        return self.reading.completed(self.run.problem.space.row(x))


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
    stated: dict[str, Any] = {"variables": variables, "bounds": bounds, "decimal": decimal, "maximise": maximise}
    read = partial(Campaign, Origin(table) if table is not None else None, objective, algorithm=algorithm, seed=seed)
    campaign = read(constraints=constraints, **stated, **options)
    if campaign.given:  # a bare run is told no context, so a rule holds it there
        rules = [rule_for(campaign.run.problem.space, *pair) for pair in campaign.given.items()]
        campaign = read(constraints=[*texts(constraints, "constraints"), *rules], **stated, **options)
    if notes is not None:
        notes += campaign.reading.notes
    return campaign.run
