"""State a problem in a form."""

from dataclasses import asdict
from typing import Any

import panel as pn

from .....core import Problem, Step
from ....ui.widgets import fold, on_edit, press, prose, styled, tag
from ...links import teaching_size, usual_algorithm
from .part import Part, area
from .statement import EXAMPLES, Statement

_HINT = "After a range may come log, integer or step 5. Levels go between commas."


class FormulasPart(Part):
    def build(self) -> Any:
        problem = self._problem = self.explorer.run.problem
        self.fields: dict[str, Any] = {
            "objective": area("Objective"),
            "maximise": styled(pn.widgets.Checkbox, "Maximise"),
            "constraints": area("Constraints, one a line"),
            "variables": area("Variables and bounds, one a line"),
            "rules": area("Known rules, never broken, one a line"),
            "pool": area("Pool: a line of names, then a line per design"),
            "noise": styled(pn.widgets.TextInput, "Noise, as a standard deviation"),
            "elsewhere": styled(pn.widgets.Checkbox, "No formula: I will type the results"),
        }
        fields = list(self.fields.values())
        self.rare = fold("Rules, pool and noise", *fields[4:])
        example = styled(pn.widgets.Select, "Fill in an example with", options=["", *EXAMPLES])
        on_edit(example, lambda name: self._fill(EXAMPLES[name]) if name else None)
        self._started: Problem | None = None
        self._fill(Statement.of(problem, self.explorer.run.options) or next(iter(EXAMPLES.values())))
        start = press("Explore these formulas", lambda: self.attempt(self._start), primary=True)
        parts = example, *fields[:4], prose(tag("p", _HINT, "muted")), self.rare, start, self.said
        return fold("Formulas", *parts, collapsed=problem.f is None)

    def draw(self, step: Step) -> None:
        super().draw(step)
        problem = self.explorer.run.problem
        if problem is not self._problem and problem.f is None:  # which brings the form for results into view
            self.panel.collapsed = not self.messages.get(type(self), ("",))[0]
        if problem not in (self._problem, self._started) and (own := Statement.of(problem, step.settings.options)):
            self._fill(own)  # as after an undo
        self._problem = problem

    def _fill(self, statement: Statement) -> None:
        for name, value in asdict(statement).items():
            self.fields[name].value = value
        self.rare.collapsed = not (statement.rules or statement.pool or statement.noise or statement.elsewhere)

    def _start(self) -> str:
        notes: list[str] = []
        statement = Statement(**{name: field.value for name, field in self.fields.items()})
        problem = self._started = statement.problem(notes)
        # The classic methods take every result at its word, and only auto looks for noise.
        algorithm = "auto" if problem.noise or problem.f is None else usual_algorithm(problem)
        self.explorer.restart(
            problem=problem, algorithm=algorithm, initial=teaching_size(problem), **statement.options()
        )
        return " ".join(notes)
