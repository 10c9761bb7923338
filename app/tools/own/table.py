"""Start from a table of results."""

from typing import Any

import panel as pn

from ....core import Problem, Run, Step, run_from_table
from ....core.support.wording import count
from ....core.tables import Table
from ....core.tables.columns import constraint, default_variables, likely_objective
from ...ui.components import Upload, asset
from ...ui.widgets import column, fold, press, row, styled
from ..typed import lines, read_bounds
from .part import Part, area
from .results import ResultsPart


class TablePart(Part):
    def build(self) -> Any:
        self._table: Table | None = None
        self._content, self._fresh_table, self._fresh_run = b"", False, False
        self._tabled: Problem | None = None  # made from the table that is loaded
        self.column = styled(pn.widgets.Select, "Objective column")
        self.direction = styled(pn.widgets.Select, "Direction", options=["minimise", "maximise"])
        self.variables = styled(pn.widgets.MultiChoice, "Variables")
        self.limits = area("Constraints, such as stress <= 200")
        self.ranges = area("Bounds, such as speed: 0, 90 (by default the range)")
        self.decimal = styled(
            pn.widgets.Select, "Decimal mark", options={"work it out": "", "point": ".", "comma": ","}
        )
        suggest = press("Suggest the next design", lambda: self.attempt(self._from_table), primary=True)
        self.choices = column(
            row(self.column, self.direction),
            self.variables,
            self.limits,
            self.ranges,
            self.decimal,
            suggest,
            visible=False,
        )
        upload = Upload("Table of results (CSV, TSV or XLSX)", ".csv,.tsv,.txt,.xlsx", self._load)
        example = press("Try an example table", lambda: self._load(asset("examples/bracket.csv").encode()))
        return fold("Table of results", upload, example, self.choices, self.said, collapsed=False)

    def draw(self, step: Step) -> None:
        super().draw(step)
        if self._fresh_table and self._table:
            table, self._fresh_table = self._table, False
            names, objective = [table.names[j] for j in table.numeric], likely_objective(table)
            self.column.param.update(options=names, value=table.names[objective])
            self.variables.param.update(options=names, value=[table.names[j] for j in self._suggested])
            self.choices.visible = True
        if self._fresh_run:  # which brings the form for results into view
            self._fresh_run, self.panel.collapsed = False, True
            self.variables.value = list(self.explorer.run.problem.names)

    def _load(self, content: bytes) -> None:
        self.attempt(lambda: self._read(content))

    def _read(self, content: bytes) -> str:
        table = Table.read(content)
        notes: list[str] = []
        self._suggested = default_variables(table, [likely_objective(table)], notes)
        self._content, self._table, self._fresh_table, self._tabled = content, table, True, None
        return " ".join([f"Read {len(table.rows):,} rows. Check the columns above.", *notes])

    def _from_table(self) -> None:
        notes: list[str] = []
        constraints, objective = lines(self.limits.value), self.column.value
        table = Table.read(self._content, self.decimal.value, objective)
        taken = {objective, *(constraint(table, text).name for text in constraints)}
        run = run_from_table(
            table, objective, variables=[name for name in self.variables.value if name not in taken], notes=notes,
            constraints=constraints, bounds=read_bounds(self.ranges.value), maximise=self.direction.value == "maximise",
        )  # fmt: skip
        notes += self._carry_results(run)
        self.explorer.open(run)
        self._tabled, self._fresh_run = run.problem, True
        self.messages[ResultsPart] = " ".join(notes), "muted"

    def _carry_results(self, run: Run) -> list[str]:
        """Results that were typed in since the table was read stay, if they are for the same columns."""
        old = self.explorer.run
        typed = old.rounds[1:] if old.problem is self._tabled else ()
        if not (results := sum(len(one.outcomes) for one in typed)):
            return []
        before, after = old.problem.responses, run.problem.responses
        if old.problem.names != run.problem.names or [r.name for r in before] != [r.name for r in after]:
            return [f"The columns changed, so {count(results, 'typed result')} cannot follow. Undo goes back to them."]
        for one in typed:
            rows = [
                [new.inward(was.outward(y)) for was, new, y in zip(before, after, (f, *g), strict=True)]
                for f, g, _ in one.outcomes
            ]
            if one.dropped:
                run.drop(one.dropped)
            if rows:
                run.tell(one.x, [row[0] for row in rows], [row[1:] for row in rows])
        return [f"Kept: {count(results, 'typed result')}."]
