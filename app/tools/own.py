"""Bring your own: formulas, a table of results, or a saved run."""

from collections.abc import Callable
from typing import Any

import panel as pn

from ...core import Problem, Run, Step, run_from_table
from ...core.support.wording import count
from ...core.tables import Table
from ...core.tables.columns import constraint, default_variables, likely_objective
from ..state.links import usual_algorithm
from ..state.worker import explain
from ..ui.components import TextTable, Upload, asset
from ..ui.widgets import column, fold, press, prose, row, styled, tag
from .tool import Tool
from .typed import lines, read_bounds, read_results


class OwnProblemTool(Tool):
    title = "Your problem"

    def build(self) -> Any:
        self._messages: dict[str, tuple[str, str]] = {}
        self._said = {part: prose() for part in ("formulas", "table", "results", "file")}
        self._table: Table | None = None
        self._content, self._fresh_table, self._told = b"", False, False
        self._tabled: Problem | None = None  # made from the table that is loaded
        self._fresh_run = False
        recipe, problem = self.explorer.run.problem.recipe, self.explorer.run.problem
        typed = recipe["kind"] == "formulas"
        bounds = "\n".join(
            f"{n}: {low!r}, {high!r}" for n, (low, high) in zip(problem.names, problem.bounds.tolist(), strict=True)
        )
        self.objective = styled(
            pn.widgets.TextInput,
            "Objective",
            value=recipe["objective"] if typed else "(x - 1)^2 + 3 sin(x y) + y^2",
            max_length=20_000,
        )
        self.constraints = _area("Constraints, one a line", "\n".join(recipe["constraints"]) if typed else "x + y >= 1")
        self.bounds = _area("Variables and bounds, one a line", bounds if typed else "x: -2, 3\ny: -2, 2")
        self.maximise = styled(pn.widgets.Checkbox, "Maximise", value=typed and problem.maximise)
        start = press("Explore these formulas", self._in("formulas", self._from_formulas), primary=True)
        self.formulas = fold(
            "Formulas",
            self.objective,
            self.maximise,
            self.constraints,
            self.bounds,
            start,
            self._said["formulas"],
            collapsed=problem.f is None,
        )

        self.column = styled(pn.widgets.Select, "Objective column")
        self.direction = styled(pn.widgets.Select, "Direction", options=["minimise", "maximise"])
        self.variables = styled(pn.widgets.MultiChoice, "Variables")
        self.limits = _area("Constraints, such as stress <= 200")
        self.ranges = _area("Bounds, such as speed: 0, 90 (by default the range)")
        self.decimal = styled(
            pn.widgets.Select, "Decimal mark", options={"work it out": "", "point": ".", "comma": ","}
        )
        suggest = press("Suggest the next design", self._in("table", self._from_table), primary=True)
        self.choices = column(
            row(self.column, self.direction),
            self.variables,
            self.limits,
            self.ranges,
            self.decimal,
            suggest,
            visible=False,
        )
        upload = Upload(
            "Table of results (CSV, TSV or XLSX)",
            ".csv,.tsv,.txt,.xlsx",
            lambda content: self._in("table", lambda: self._read(content))(),
        )
        example = press(
            "Try an example table", self._in("table", lambda: self._read(asset("examples/bracket.csv").encode()))
        )
        self.table = fold("Table of results", upload, example, self.choices, self._said["table"], collapsed=False)

        self.next, self.values = TextTable("Next designs"), _area("Results")
        record = press("Record the results", self._in("results", self._record), primary=True)
        self.results = column(self.next, self.values, record, self._said["results"], visible=False)
        saved = Upload(
            "Run file (JSON)",
            ".json",
            lambda content: self._in("file", lambda: self.explorer.open(Run.from_json(content)))(),
        )
        return column(
            self.results, self.formulas, self.table, fold("Saved run", saved, self._said["file"], collapsed=False)
        )

    def prepare(self) -> Step:
        return self.explorer.step

    def draw(self, step: Step) -> None:
        problem = self.explorer.run.problem
        for part, pane in self._said.items():
            text, kind = self._messages.get(part, ("", ""))
            cause, _, pointer = text.partition("\n")
            pane.object = tag("p", cause, kind) + (tag("pre", pointer, kind) if pointer else "")
        self.results.visible = problem.f is None
        if problem.f is None:
            self.next.fill([problem.names, *step.designs.tolist()], "Evaluate next", digits=7)
            self.values.label = (
                f"Results, a line per design: {', '.join(response.name for response in problem.responses)}"
            )
        if self._told:
            self._told, self.values.value = False, ""
        if self._fresh_table and self._table:
            table, self._fresh_table = self._table, False
            names, objective = [table.names[j] for j in table.numeric], likely_objective(table)
            self.column.param.update(options=names, value=table.names[objective])
            self.variables.param.update(options=names, value=[table.names[j] for j in self._suggested])
            self.choices.visible = self.formulas.collapsed = True
        if self._fresh_run:  # which brings the form for results into view
            self._fresh_run, self.table.collapsed, self.variables.value = False, True, list(problem.names)

    def _in(self, part: str, action: Callable[[], str | None]) -> Callable[[], None]:
        """Run `action`, and put its outcome or its error beside the fields that it concerns."""

        def attempt() -> None:
            self._messages = {}
            try:
                self._messages[part] = action() or "", "muted"
            except Exception as error:
                self._messages = {part: (explain(error), "warn")}

        return lambda: self.act(attempt)

    def _from_formulas(self) -> None:
        bounds, constraints = read_bounds(self.bounds.value, several=True), lines(self.constraints.value)
        problem = Problem.from_formulas(
            self.objective.value or "", bounds, constraints, 1e-6, maximise=self.maximise.value
        )
        self.explorer.restart(problem=problem, algorithm=usual_algorithm(problem), initial=None)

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
        self._tabled, self._fresh_run, self._messages["results"] = run.problem, True, (" ".join(notes), "muted")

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

    def _record(self) -> None:
        explorer = self.explorer
        x = explorer.step.designs
        results = read_results(self.values.value, explorer.run.problem, len(x))
        explorer.edit(lambda run: run.tell(x[: len(results)], results[:, 0], results[:, 1:]))
        self._told = True


def _area(label: str, value: str = "") -> Any:
    return styled(pn.widgets.TextAreaInput, label, value=value, rows=2, auto_grow=True, max_rows=8, max_length=200_000)
