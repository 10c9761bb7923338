"""The form in which a problem is stated."""

from dataclasses import asdict
from typing import Any

import panel as pn

from .....core import Problem, Run, algorithm_names
from .....core.storage.descriptions import describe
from .....core.support.wording import count
from ....ui.widgets import fold, on_edit, press, prose, styled, tag
from ...links import teaching_size, usual_algorithm
from ...restating import results_hold_for
from ...typed_results import is_typed
from .part import Part
from .statement import EXAMPLES, Statement, directions_said, with_direction

_HINT = "You can add “log”, “integer” or “step 5” after a range, or list choices, as in “solvent: water, oil”."
_LONGEST_TEXT = 200_000  # characters in a field, which a pasted pool may need


def _text_area(label: str) -> Any:
    return styled(pn.widgets.TextAreaInput, label, rows=2, auto_grow=True, max_rows=8, max_length=_LONGEST_TEXT)


class FormulasPart(Part):
    """Its `fields` are those of a `Statement`, by name."""

    def build(self) -> Any:
        run = self.explorer.run
        self._problem_shown = run.problem
        self._problem_stated: Problem | None = None  # the last one that this form made
        usual = {
            "objective": _text_area("Objective"),
            "maximise": styled(pn.widgets.Checkbox, "Maximise"),
            "constraints": _text_area("Constraints, one a line"),
            "variables": _text_area("Variables and bounds, one a line"),
        }
        rare = {
            "rules": _text_area("Known rules, never broken, one a line"),
            "pool": _text_area("Pool: a line of names, then a line per design"),
            "noise": styled(pn.widgets.TextInput, "Noise, as a standard deviation"),
            "elsewhere": styled(pn.widgets.Checkbox, "No formula: I will type the results"),
        }
        self.fields: dict[str, Any] = usual | rare
        self._rare = fold("Rules, pool and noise", *rare.values())
        self._show_maximise = on_edit(usual["maximise"], self._reword_objective)
        usual["objective"].param.watch(lambda event: self._tick_as_said(event.old, event.new), "value")
        self._fill(Statement.of(run.problem, run.options) or next(iter(EXAMPLES.values())))

        example = styled(pn.widgets.Select, "Fill in an example with", options=["", *EXAMPLES])
        on_edit(example, self._fill_example)
        self.start = press("Explore these formulas", self._submit, primary=True)
        hint = prose(tag("p", _HINT, "muted"))
        contents = example, *usual.values(), hint, self._rare, self.start, self.said
        return fold("Formulas", *contents, collapsed=run.problem.f is None)

    def draw(self, prepared: None) -> None:
        super().draw(prepared)
        run = self.explorer.run
        if run.problem is self._problem_shown:
            return
        self._problem_shown = run.problem
        if run.problem.f is None:  # which brings the table of results into view
            self.panel.collapsed = not self.message.text
        if run.problem is not self._problem_stated:  # as after an undo
            statement = Statement.of(run.problem, run.options)
            if statement:
                self._fill(statement)

    def _fill_example(self, name: str) -> None:
        if name:
            self._fill(EXAMPLES[name])

    def _fill(self, statement: Statement) -> None:
        for name, value in asdict(statement).items():
            if name != "maximise":
                self.fields[name].value = value
        self._show_maximise(statement.maximise or directions_said(statement.objective) == {True})
        self._rare.collapsed = not (statement.rules or statement.pool or statement.noise or statement.elsewhere)

    def _tick_as_said(self, old: str, new: str) -> None:
        """The box Maximise follows the words max and min. It is left to the visitor while the objective has neither."""
        said = directions_said(old) | directions_said(new)
        if said - {None}:
            self._show_maximise(directions_said(new) == {True})

    def _reword_objective(self, maximise: bool) -> None:
        objective = self.fields["objective"]
        if directions_said(objective.value) - {None}:
            objective.value = with_direction(objective.value, maximise)

    def _submit(self) -> None:
        statement = Statement(**{name: field.value for name, field in self.fields.items()})
        self.attempt(lambda: self._start(statement))

    def _start(self, statement: Statement) -> str:
        """Open a run of the stated problem. Returns what the visitor should know of how it was read."""
        notes: list[str] = []
        problem = statement.problem(notes)
        self._problem_stated = problem
        explorer = self.explorer
        old = explorer.with_all_results()
        # The classic methods take every result at its word, and only auto looks for noise.
        algorithm = "auto" if problem.noise or problem.f is None else usual_algorithm(problem)
        options = statement.options()
        if not results_hold_for(old, problem) or not (len(old.results) or explorer.drafts.rows):
            explorer.restart(problem, algorithm, initial=teaching_size(problem), **options)
            if is_typed(old) and len(old.x):
                notes.append("The earlier results are of another problem. Undo brings them back.")
        elif describe(problem) != describe(old.problem) or options.get("noise") != old.settings.chosen.get("noise"):
            if old.algorithm in algorithm_names(problem):
                algorithm = old.algorithm
                options |= {name: value for name, value in old.settings.chosen.items() if name != "noise"}
            explorer.restate(Run(problem, algorithm, old.seed, old.initial_size, **options))
            notes.append(f"The run keeps its {count(len(old.x), 'result')}.")
        return " ".join(notes)
