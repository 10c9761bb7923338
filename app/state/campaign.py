"""The campaign that one visitor has open: a sheet, their corrections to its reading, and the batch on offer."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...core import Campaign
from ...core.space.grammar.declarations import read_declarations
from ...core.space.grammar.numbers import whole_if_so
from ...core.space.grammar.results import read_result
from ...core.support import limits
from ...core.support.checks import brief, integer
from ...core.tables import Table
from ...core.tables.campaign import Batch, Suggestion
from ...core.tables.interpret.roles import likely_goals
from ...core.tables.interpret.states import PENDING, stated
from ...core.tables.write.editing import edited

DIRECTIONS = ("maximise", "minimise")


@dataclass
class Corrections:
    """`objectives` map a column to its direction, and `columns` to its meaning in words."""

    objectives: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    constraints: str = ""
    sheet: str = ""
    decimal: str = ""
    empty: str = PENDING
    infer_rules: bool = True
    candidates: bytes | None = None


class AwaitedRow(NamedTuple):
    """One that awaits its result. `row` is its place in the table, or None while it is only on offer."""

    key: str
    suggestion: Suggestion
    row: int | None


class OpenCampaign:
    """If the table cannot be understood as corrected, `campaign` is None and `fault` says why."""

    def __init__(self) -> None:
        self.name, self.content, self.corrections = "", b"", Corrections()
        self.table: Table | None = None
        self.campaign: Campaign | None = None
        self.batch, self.fault = Batch(), ""
        self.guessed = ""  # the objective, while it is only a guess
        self.unsaved = False

    def open(self, name: str, content: bytes) -> None:
        """A sheet that comes back with the same columns keeps its corrections."""
        try:
            again = self.table is not None and self._table(content).names == self.table.names
        except ValueError:
            again = False
        if not again:
            self._guess(Table.read(content), Corrections())
        self.name, self.content, self.unsaved = name, content, False
        self._read()

    def start(self, variables: str, objective: str, direction: str) -> None:
        if not objective.strip():
            raise ValueError("Name the result that you will measure, such as yield.")
        columns = read_declarations(variables)
        first = Campaign(None, f"{direction}: {objective.strip()}", columns=columns)
        self.corrections = Corrections(
            {first.reading.table.names[j]: first.reading.words(j) for j in first.reading.objectives}, columns
        )
        self.name, self.content, self.guessed = "campaign.xlsx", first.with_rows([], "xlsx"), ""
        self._read()
        self.suggest(None)

    def correct(self, **changes: Any) -> None:
        if "sheet" in changes:
            self._guess(Table.read(self.content, sheet=changes["sheet"]), Corrections())
        vars(self.corrections).update(changes)
        self._read()

    def define(self, name: str, words: str) -> None:
        """`words` are a direction, a meaning, or nothing for whatever is inferred."""
        objectives, columns = self.corrections.objectives, self.corrections.columns
        columns.pop(name, None)
        if words in DIRECTIONS:
            objectives[name] = words
        else:
            objectives.pop(name, None)
            columns |= {name: words} if words else {}
        self.guessed = "" if name == self.guessed else self.guessed
        self._read()

    def suggest(self, count: int | None) -> None:
        count = None if count is None else integer(count, "The number of experiments", 1, limits.BATCH)
        self.batch = self._understood().suggest(count)

    @property
    def experiments(self) -> list[AwaitedRow]:
        """The table's pending rows, then those on offer. A key stays the same when one moves into the table."""
        if self.campaign is None:
            return []
        reading = self.campaign.reading
        found: list[tuple[Suggestion, int | None]]
        found = [(self.campaign.assess(reading.designs[i]), i) for i in reading.rows_in(PENDING)]
        seen: Counter[str] = Counter()
        experiments = []
        for suggestion, row in found + [(one, None) for one in self.batch.suggestions]:
            design = repr([suggestion.row.get(name) for name in reading.values])
            seen[design] += 1
            experiments.append(AwaitedRow(f"{design} {seen[design]}", suggestion, row))
        return experiments

    def record(self, typed: Mapping[str, Mapping[str, str]], keep: bool) -> None:
        """Write results, by experiment and column, into the sheet. With any, or with `keep`, the batch goes in too."""
        campaign, experiments = self._understood(), self.experiments
        table, status = campaign.reading.table, campaign.reading.status
        changes, added = {}, []
        for number, one in enumerate(experiments, start=1):
            texts = {name: text.strip() for name, text in typed.get(one.key, {}).items() if text.strip()}
            cells = {table.find(name): _result(text, f"Experiment {number}, {name}") for name, text in texts.items()}
            if one.row is None:
                added.append(cells)
            elif cells:
                outdated = status is not None and stated(table.rows[one.row][status]) == PENDING
                changes[one.row] = cells | ({status: None} if status is not None and outdated else {})
        if changes or any(added) or (keep and added):
            new = campaign.cells_of(self.batch.rows)
            self._change(edited(table, changes, [own | cells for own, cells in zip(new, added, strict=True)]))

    def withdraw(self, key: str) -> None:
        for one in self.experiments:
            if one.key == key:
                offered = Batch([own for own in self.batch.suggestions if own is not one.suggestion], self.batch.notes)
                if one.row is not None:
                    table = self._understood().reading.table
                    self._change(edited(table, {one.row: dict.fromkeys(range(len(table.names)))}))
                self.batch = offered

    def _understood(self) -> Campaign:
        if self.campaign is None:
            raise ValueError(self.fault or "Open a table first.")
        return self.campaign

    def _guess(self, table: Table, corrections: Corrections) -> None:
        corrections.objectives = {name: goal.words for name, goal in likely_goals(table).items()}
        name = next(iter(corrections.objectives))
        self.corrections, self.guessed = corrections, name

    def _table(self, content: bytes) -> Table:
        own = self.corrections
        return Table.read(content, own.decimal, next(iter(own.objectives), ""), own.sheet)

    def _change(self, content: bytes) -> None:
        """A sheet that could not be read again is not taken."""
        table = self._table(content)
        self.campaign, self.table, self.content = self._campaign(table), table, content
        self.batch, self.unsaved, self.guessed = Batch(), True, ""

    def _read(self) -> None:
        self.campaign, self.batch, self.fault = None, Batch(), ""
        try:
            self.table = self._table(self.content)
            self.campaign = self._campaign(self.table)
        except ValueError as error:
            self.fault = str(error)

    def _campaign(self, table: Table) -> Campaign:
        own = self.corrections
        if not own.objectives:
            raise ValueError("Choose a column to maximise or minimise.")
        return Campaign(
            table,
            [f"{direction}: {name}" for name, direction in own.objectives.items()],
            columns=own.columns,
            constraints=[line.strip() for line in own.constraints.splitlines() if line.strip()],
            candidates=own.candidates,
            empty=own.empty,
            infer_rules=own.infer_rules,
        )


def _result(text: str, where: str) -> float | str:
    value, error = read_result(text, where)
    if error is not None:
        raise ValueError(f"{where}: type the error of {brief(text)} in a column of its own.")
    return text if value is None or math.isnan(value) else whole_if_so(value)
