"""State a problem by formulas."""

from typing import Any

import panel as pn

from ....core import Problem, Step
from ...state.links import usual_algorithm
from ...ui.widgets import fold, press, styled
from ..typed import lines, read_bounds
from .part import Part, area


class FormulasPart(Part):
    def build(self) -> Any:
        problem = self._problem = self.explorer.run.problem
        recipe = problem.recipe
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
        self.constraints = area("Constraints, one a line", "\n".join(recipe["constraints"]) if typed else "x + y >= 1")
        self.bounds = area("Variables and bounds, one a line", bounds if typed else "x: -2, 3\ny: -2, 2")
        self.maximise = styled(pn.widgets.Checkbox, "Maximise", value=typed and problem.maximise)
        start = press("Explore these formulas", lambda: self.attempt(self._start), primary=True)
        fields = self.objective, self.maximise, self.constraints, self.bounds
        return fold("Formulas", *fields, start, self.said, collapsed=problem.f is None)

    def draw(self, step: Step) -> None:
        super().draw(step)
        problem = self.explorer.run.problem
        if problem is not self._problem and problem.f is None:  # which brings the form for results into view
            self.panel.collapsed = True
        self._problem = problem

    def _start(self) -> None:
        bounds, constraints = read_bounds(self.bounds.value, several=True), lines(self.constraints.value)
        problem = Problem.from_formulas(
            self.objective.value or "", bounds, constraints, 1e-6, maximise=self.maximise.value
        )
        self.explorer.restart(problem=problem, algorithm=usual_algorithm(problem), initial=None)
