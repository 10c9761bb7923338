"""A campaign of experiments whose whole state is the user's table."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithms import algorithm_names, get_algorithm
from ..algorithms.vocabulary import Role
from ..grammar.goals import TARGET
from ..runs.run import NothingLeft, Run
from ..space.grid import Row
from ..space.variables import is_number
from ..storage.table_settings import Question, RowMark, TableSettings
from ..support import limits
from ..support.checks import Array, brief, file_path, instance, integer, texts
from ..support.display import Displayable
from ..support.lazy import cached_property
from ..support.wording import named_values
from . import asking
from .asking import EMPTY, INFER_RULES, METHOD, SEED, either
from .batches import first_designs, next_designs, shortened_in_context
from .cautions import REPEATS, NoEffect, SuspectRow, no_effect, past_an_end, suspect_rows, why_no_recommendation
from .files import TableOrigin, empty_table
from .forecasts import Forecast, Forecaster, Observed, step_notes
from .interpret.column_role import ANSWERS
from .interpret.goals import objective_texts
from .interpret.marks import mark_of, marked_rows
from .interpret.percents import as_fraction
from .interpret.reading import Reading
from .interpret.values import known_numbers
from .read.file_kinds import check_suffix, is_workbook
from .read.table import Table
from .settings import fitted_to, in_workbook, parsed_options, side_file
from .to_run import as_plain_box, context_rules, option_texts, told_run
from .write.editing import SEPARATORS, converted, edited
from .write.rows import new_cells

Cells = dict[int, Any]  # one row, by the places of its columns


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
    """The next experiments, and what to know of them. If no design is left there is none, and `notes` says so."""

    suggestions: list[Suggestion] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        """Each suggestion's settings by name, as `Campaign.write` takes them."""
        return [one.row for one in self.suggestions]


class Campaign(Displayable):
    """A table of experiments, understood, from which to get the next ones. Only `write` changes a file.

    What each column means is proposed once, from the table's own rows. A file that egoscope wrote carries that
    reading in its settings, and only what is stated here changes it. Where the rows point both ways, `questions` says
    so, and `suggest` refuses until `columns` has the answer.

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
        Overrides what is proposed: a `Real`, `Integer` or `Choice`, or words such as "60 to 120 step 5" or "ignore".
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

    Attributes
    ----------
    reading
        What the table means.
    settings
        All that was asked and read, as a file carries it.
    run
        A `Run` that has been told the table's results.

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
        instance(leave_out, list | tuple, "leave_out", "a list of row numbers")
        instance(confirm, list | tuple, "confirm", "a list of row numbers")
        objectives = [] if objective is None else objective_texts(objective)
        if table is None:
            table = empty_table(objectives, constraints, columns, bounds)
        self._origin = table if isinstance(table, TableOrigin) else TableOrigin(table)
        self._written: dict[str, list[Cells]] = {}  # by file: the new rows with results

        saved = self._origin.settings(settings)
        notes = list(self._origin.notes)
        if self._origin.missing_side_file and not objectives:  # so the table was expected to know its goal
            notes.append(
                f"There is no {self._origin.missing_side_file}, so no earlier range, limit or rule applies. "
                "If this sheet comes back from an earlier round, name its side file with --settings."
            )
        self._table = table = self._origin.table(
            objectives or list(saved.goals), decimal or saved.decimal, sheet or saved.sheet
        )
        saved = fitted_to(saved, table, notes)
        asked = saved.changed(
            same=saved.same if same is None else asking.shared_variables(table, same),
            empty=either(empty, saved.empty),
            infer_rules=either(infer_rules, saved.infer_rules),
            sheet=table.source.sheet if len(table.source.sheets) > 1 else "",
            decimal=decimal or saved.decimal,
            candidates=Path(candidates).name if isinstance(candidates, str | os.PathLike) else saved.candidates,
            algorithm=get_algorithm(either(algorithm, saved.algorithm)).name,
        )
        instance(asked.infer_rules, bool, "infer_rules", "true or false")
        asked = asking.with_goals(asked, table, objectives, bool(maximise), notes)
        asked = asking.with_constraints(asked, table, constraints)
        stated = asking.stated_meanings(table, asked.goals, variables, bounds, columns, notes)
        if candidates is None and saved.candidates:
            candidates = self._origin.beside(saved.candidates)

        left_out: list[RowMark | int] = [mark for mark in saved.left_out if mark.line not in confirm]
        left_out += leave_out
        read = partial(Reading, table, candidates=candidates, leave_out=left_out, notes=notes)
        self.reading = self._whole_reading = read(asked, stated, only=asking.listed_variables(table, variables))
        self.confirmed = marked_rows(self.reading.table, [*confirm, *saved.confirmed])
        asked = self.reading.stored_in(asked).changed(confirmed=tuple(map(self.reading.mark, self.confirmed)))
        if _needs_plain_box(self.reading, asked.algorithm):
            plain = read(asked.changed(infer_rules=False), as_plain_box(self.reading))
            if asked.algorithm in algorithm_names(plain.problem):
                plain.domain.notes.append(
                    f"{asked.algorithm} knows no steps, levels or rules, so suggestions ignore them."
                )
                self.reading = plain
        for name in asked.same:
            if name not in self.reading.problem.names:
                raise ValueError(f"{brief(name)} is no variable that can be chosen, so a batch cannot share its value.")

        if asked.algorithm == saved.algorithm:
            options = parsed_options(saved) | options
        self.run = told_run(self.reading, asked.algorithm, either(seed, saved.seed), options)
        confirmed = [place for place, i in enumerate(self.reading.evaluated) if i in self.confirmed]
        if confirmed:
            self.run.confirm(confirmed)
        self.settings = asked.changed(seed=self.run.seed, options=option_texts(self.run, options))

    @property
    def questions(self) -> tuple[Question, ...]:
        """The columns of which the table cannot tell what they are. Give each one of its `answers` in `columns`."""
        return self.settings.questions

    def summary(self) -> str:
        """What was understood: each variable, each rule, and what was left out and why."""
        return self.reading.summary()

    def suggest(self, count: int | None = None) -> Batch:
        """The next `count` experiments, ready to be carried out.

        By default they are one step of the algorithm, or a whole first design for a table without rows.
        """
        _require_answers(self.questions)
        run = self.run.copy()
        same = self.settings.same
        if not self.reading.designs:
            return Batch([self.assess(x, role) for x, role in first_designs(run, count, self.given, same)])
        if count is not None:
            count = integer(count, "count", 1, limits.PENDING)
        taken = np.unique(list(self.reading.designs.values()), axis=0)
        try:
            suggestions = [self.assess(x, role) for x, role in next_designs(run, count, taken, self.given, same)]
        except NothingLeft as cause:
            return Batch([], [f"Nothing is left to suggest. {cause}"])
        notes = step_notes(run.steps[len(self.run.rounds)], run, self.reading.in_percent)
        for number, suggestion in enumerate(suggestions, start=self.next_row):
            if suggestion.caveat:
                notes.append(f"New row {number}: {suggestion.caveat}")
        return Batch(suggestions, notes + self.cautions)

    def repeats(self) -> Batch:
        """If no effect can be told from noise, the repeats that would settle it. Otherwise none."""
        _require_answers(self.questions)
        if self.no_effect is None:
            return Batch([], ["The results already show an effect, or are too few to judge, so no repeat is needed."])
        space = self.run.problem.space
        rows = [space.row(self.reading.designs[i]) | self.given for i in self.no_effect.rows]
        apart = [name for name in self.settings.same if len({row[name] for row in rows}) > 1]
        notes = [f"The two designs differ in {' and '.join(apart)}, so each needs a batch of its own."] if apart else []
        return Batch([self.assess(space.design(row), Role.REPLICATE) for row in rows * REPEATS], notes + self.cautions)

    @property
    def next_row(self) -> int:
        """The number that the first new row gets in the table's file, and keeps."""
        last = self._table.lines[-1] if self._table.lines else self._table.last_line
        return last + 1

    @property
    def given(self) -> Row:
        """The context: variables that differed between the rows, and that nobody chooses this time."""
        return self.reading.domain.given

    @cached_property
    def forecaster(self) -> Forecaster:
        """The models of the results so far."""
        return Forecaster(self.run, self.given, self.reading.in_percent)

    @cached_property
    def suspects(self) -> list[SuspectRow]:
        """Results that look like slips, or stand for a crash. No model uses them until they are confirmed."""
        return suspect_rows(self.reading, self.run.suspects)

    @cached_property
    def no_effect(self) -> NoEffect | None:
        """Says so if noise alone would explain the first objective's results."""
        return no_effect(self.reading, self.forecaster)

    @property
    def cautions(self) -> list[str]:
        """What to know before acting on the recommendation, or why there is none."""
        cautions = list(dict.fromkeys(suspect.words for suspect in self.suspects))
        derivatives = self.forecaster.step.situation.derivatives
        if derivatives:
            cautions += derivatives.notes
        if self.no_effect:
            cautions.append(self.no_effect.words)
        if self.recommended:
            cautions.append(self.recommended.caveat)
        else:
            cautions.append(why_no_recommendation(self.reading, self.forecaster))
        return list(filter(None, cautions))

    @cached_property
    def recommended(self) -> Suggestion | None:
        """What to use if the campaign ended now. None with several objectives, or while nothing looks feasible."""
        problem = self.run.problem
        if problem.several or not len(self.run.x):
            return None
        if best_row := self._best_row_at_cliff():
            return best_row
        found = self.run.recommend(self.given)
        if found is None:
            return None
        x = found.x
        if self.given or not (self.run.x == x).all(axis=1).any():
            x = shortened_in_context(problem.space, x, self.run.x, self.given)
        predicted = self.forecaster.predict(x)
        (name,) = self.settings.goals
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
            why = "the best experiment so far, by the model" if found.noisy else "the best result so far"
            if not found.noisy:
                predicted[name] = Observed(*predicted[name])
        else:
            why = "the model's choice, as the results are noisy" if found.noisy else "the model's choice"
        return Suggestion(self._row(x), x, predicted, "recommended", why, past_an_end(self.reading.table, predicted))

    def _best_row_at_cliff(self) -> Suggestion | None:
        """The best row, if the objective is a formula that gives several designs one worst value, such as 0.

        A smooth model takes that cliff for noise and overshoots at its edge, so it cannot vouch for an untried design.
        """
        ((j, goal),) = self.reading.objectives.items()
        data = self.forecaster.step.data
        if j not in self._table.formulas or goal.direction == TARGET or self.given or data.best is None:
            return None
        at_worst = np.unique(data.x[data.f == np.nanmax(data.f)], axis=0)
        if len(at_worst) < 2 or data.best.f == np.nanmax(data.f):
            return None
        predicted = self.forecaster.predict(data.best.x)
        predicted[self._table.names[j]] = Forecast(self.run.problem.sign * data.best.f, 0.0)
        why = "the best result so far, as the formula has a cliff"
        return Suggestion(self._row(data.best.x), data.best.x, predicted, "recommended", why)

    @property
    def pareto(self) -> list[Row]:
        """With several objectives: the feasible results that no other beats in all of them. No suspect is one."""
        if not self.run.problem.several:
            return []
        rows = self.run.rows()
        return [self.reading.completed(rows[i]) for i in self.forecaster.step.data.pareto]

    def with_rows(self, rows: Sequence[Row], kind: str = "") -> bytes:
        """The table's file with these rows added. `kind` is "csv", "tsv" or "xlsx", and by default the file's own.

        A workbook holds the settings too. A text file does not: pass `settings` to the next `Campaign`, or use `write`.
        """
        if kind not in ("", "xlsx", *SEPARATORS):
            raise ValueError(f"A sheet is written as csv, tsv or xlsx, not {brief(kind)}.")
        source = self._table.source
        content = edited(self._table, {}, self.cells_of(rows))
        if source.sheet:
            is_own_kind = kind in ("", "xlsx")
        else:
            is_own_kind = kind in ("", "csv") or (kind == "tsv" and source.separator == "\t")
        if not is_own_kind:
            content = converted(self._reread(content, source.sheet, self._table.decimal), kind)
        return in_workbook(self._settings_for(content), content) if is_workbook(content) else content

    def write(self, path: str | os.PathLike[str], rows: Sequence[Row]) -> list[int]:
        """Save the table with these rows added, and its settings, and give the numbers that the rows have there.

        The file is never half written. It is refused if it is read-only, if it is the table's own file and has changed
        since it was read, or if that would erase results which this campaign has written there.
        """
        file_path(path)
        real_path = os.path.realpath(path)
        with_results = self._cells_with_results(rows)
        for old in self._written.get(real_path, ()):
            if not any(old.items() <= new.items() for new in with_results):
                raise ValueError(
                    f"{path} holds results that this campaign wrote, and these rows lack them, so nothing was written. "
                    "Pass those rows too, or open the file as a new Campaign."
                )
        suffix = Path(path).suffix.lower()
        own_suffixes = (".xlsm",) if self._table.source.sheet else (".txt", ".dat", "")
        content = self.with_rows(rows, "" if suffix in own_suffixes else suffix[1:] or "csv")
        check_suffix(path, content)
        settings = self._settings_for(content)
        numbers = []
        if rows:
            written = self._reread(content, settings.sheet, settings.decimal)
            numbers = written.lines[-len(rows) :]
            last = mark_of(written, len(written.rows) - 1, self.reading.having("variable"))
            settings = settings.changed(last_suggested=(last,))
        self._origin.write(path, content, None if is_workbook(content) else side_file(settings))
        self._written[real_path] = with_results
        return numbers

    def cells_of(self, rows: Sequence[Row]) -> list[Cells]:
        """New rows by column. Levels are spelt as the table spells them, and a running number runs on."""
        instance(rows, list | tuple, "rows", "a list of rows")
        added = new_cells(self.reading, rows)
        for j in self._table.percent:
            largest_fraction = 2 * np.abs(known_numbers(self._table, j)).max(initial=1)
            for cells in added:
                value: Any = cells.get(j)
                if is_number(value) and abs(value) > largest_fraction:  # 87.5 can only be in percents
                    cells[j] = as_fraction(value)
        return added

    def _cells_with_results(self, rows: Sequence[Row]) -> list[Cells]:
        results = {*self.reading.results, *self.reading.measured}
        found = []
        for cells in self.cells_of(rows):
            filled = {j: value for j, value in cells.items() if value is not None}
            if filled.keys() & results:
                found.append(filled)
        return found

    def _reread(self, content: bytes, sheet: str, decimal: str) -> Table:
        """The table in a file that was made from this one."""
        return Table.read(content, decimal, next(iter(self.settings.goals)), sheet)

    def _settings_for(self, content: bytes) -> TableSettings:
        """A file that was converted from another kind has one sheet, decimal points and no percent format."""
        if is_workbook(content) == bool(self._table.source.sheet):
            return self.settings
        return self._whole_reading.stored_in(self.settings, in_fractions=True).changed(sheet="", decimal="")

    def assess(self, x: Array, role: str = "") -> Suggestion:
        """What the models say of any design of the run's problem."""
        predicted = self.forecaster.predict(x)
        caveat = past_an_end(self.reading.table, predicted)
        return Suggestion(self._row(x), x, predicted, role, self.forecaster.why(x, role), caveat)

    def _row(self, x: Array) -> Row:
        return self.reading.completed(self.run.problem.space.row(x))


def _needs_plain_box(reading: Reading, algorithm: str) -> bool:
    """Whether the algorithm cannot take the steps, levels or rules that were proposed, and the user stated none."""
    has_stated = any(reading.roles[j].kind == "variable" for j in reading.stated)
    return not (has_stated or reading.problem.space.is_box) and algorithm not in algorithm_names(reading.problem)


def _require_answers(questions: Sequence[Question]) -> None:
    """Refuse to go on while a question is open, and say how each is answered."""
    lines = []
    for question in questions:
        lines.append(f"{question.why} Say which it is:")
        for answer in question.answers:
            flag = shlex.quote(f"{question.column}: {answer}")
            lines.append(f"  --column {flag}  ({ANSWERS.get(answer, answer)})")
    if questions:
        example = {questions[0].column: questions[0].answers[0]}
        raise ValueError("\n".join([*lines, f"In Python, that is columns={example}."]))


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
    if table is not None:
        table = TableOrigin(table)  # an open file can be read only once
    options |= {"variables": variables, "bounds": bounds, "decimal": decimal, "maximise": maximise}
    read = partial(Campaign, table, objective, algorithm=algorithm, seed=seed, **options)
    campaign = read(constraints=constraints)
    _require_answers(campaign.questions)
    if campaign.given:
        campaign = read(constraints=[*texts(constraints, "constraints"), *context_rules(campaign.reading)])
    if notes is not None:
        notes += campaign.reading.notes
    return campaign.run
