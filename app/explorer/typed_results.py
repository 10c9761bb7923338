"""A run whose results are typed in, as the table of results shows it and changes it.

Every row is known by its number. The designs that the algorithm suggests next are "new" rows, with the numbers that
they will have. They become pending, and so part of the run, as soon as anything is entered for one of them.
"""

import math
import threading
from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from ...core import Run
from ...core.grammar.numbers import typed
from ...core.grammar.results import read_result
from ...core.problems.results import Result
from ...core.support.checks import Array, brief
from ..ui.results_table import Column, Listing, Row, RowState, Texts
from .points import read_setting, write_settings

Designs = Mapping[int, list[float]]  # by the row's number


def is_typed(run: Run) -> bool:
    """Whether the run's results are typed in: it has no function, and is not another optimiser's."""
    return run.problem.f is None and not run.problem.about.foreign


def new_designs(run: Run) -> dict[int, Array]:
    """The designs that are suggested and not yet begun, by number. There are none while others are pending."""
    if run.results.pending:
        return {}
    return dict(enumerate(run.ask().designs, start=len(run.results) + 1))


def designs_of(run: Run) -> dict[int, list[float]]:
    """The design of every row, new ones included, by number."""
    designs = {row.number: row.x for row in run.results} | new_designs(run)
    return {number: x.tolist() for number, x in designs.items()}


def begin_new_rows(run: Run) -> None:
    """Make the new rows pending, so that they keep their numbers and their designs."""
    if new_designs(run):
        run.suggest()


class Draft(Struct, frozen=True):
    """What is typed in one row and not yet recorded: the `texts` by column, and the `design` that the row had."""

    design: list[float]
    texts: dict[str, str]


class Drafts:
    """All that is typed and not yet recorded: `rows`, by their numbers.

    After an undo, a number may belong to another design. A draft is then hidden until its own design is back.
    Keystrokes arrive on the event loop while the worker records, so a change replaces the whole dict, under a lock.
    """

    def __init__(self, rows: Mapping[int, Draft] | None = None) -> None:
        self.rows = dict(rows or {})
        self._lock = threading.Lock()

    def type(self, number: int, column: str, text: str, designs: Designs) -> None:
        """Note what a field holds now. `designs` are those of the rows on show."""
        if number not in designs:
            return
        with self._lock:
            texts = self.texts(designs).get(number, {}) | {column: text}
            self.rows = self.rows | {number: Draft(designs[number], texts)}

    def texts(self, designs: Designs) -> dict[int, dict[str, str]]:
        """What is typed in the rows that have these `designs`."""
        return {number: draft.texts for number, draft in self.rows.items() if draft.design == designs.get(number)}

    def forget(self, recorded: Texts, designs: Designs) -> None:
        """Drop what has been `recorded`. What was typed meanwhile stays, for the row's design as it is now."""
        with self._lock:
            rows = dict(self.rows)
            for number in recorded.keys() & rows.keys():
                draft = rows.pop(number)
                left = {name: text for name, text in draft.texts.items() if recorded[number].get(name) != text}
                if left:
                    rows[number] = Draft(designs.get(number, draft.design), left)
            self.rows = rows

    def moved(self, before: Designs, after: Designs) -> "Drafts":
        """The same texts for the same rows, whose designs are written in another way in a restated problem."""
        texts = self.texts(before)
        return Drafts({number: Draft(after[number], texts[number]) for number in texts.keys() & after.keys()})

    def begin_rows(self, run: Run) -> None:
        """If something is typed in a new row, make the new rows pending. Any change of the run would replace them."""
        if not self.rows:
            return
        new = {number: x.tolist() for number, x in new_designs(run).items()}
        if any(any(texts.values()) for texts in self.texts(new).values()):
            run.suggest()


def listing(run: Run) -> Listing:
    """Every row of the run in words, and then the new ones."""
    problem = run.problem
    columns = [Column(name, "setting") for name in problem.names]
    columns += [Column(name, "result") for name in problem.quantities.names]
    suspects = {suspect.id for suspect in run.suspects}
    rows = []
    for row in run.results:
        state: RowState = "suspect" if row.id in suspects else row.state.value  # type: ignore[assignment]
        rows.append(Row(row.number, state, write_settings(problem.space, row.x) | _result_texts(run, row)))
    for number, x in new_designs(run).items():
        rows.append(Row(number, "new", write_settings(problem.space, x)))
    return Listing(columns, rows, next_number=len(rows) + 1)


def record(run: Run, texts: Texts) -> None:
    """Make these texts the settings and results of their rows. Whatever is not named stays as it is."""
    for number in sorted(texts):
        is_new = number > len(run.results)
        if is_new and not any(text.strip() for text in texts[number].values()):
            continue
        row = row_numbered(run, number)
        held = write_settings(run.problem.space, row.x) | _result_texts(run, row)
        changes = {name: text for name, text in texts[number].items() if text.strip() != held.get(name, "")}
        try:
            _change_row(run, row, changes)
        except ValueError as error:
            raise ValueError(f"Row {number}: {error} Nothing was recorded.") from None


def add(run: Run, number: int, texts: Mapping[str, str]) -> None:
    """Add a design of the visitor's own as the row `number`, with any results. Adding it again does nothing."""
    space = run.problem.space
    settings = {name: read_setting(space, name, texts[name]) for name in space.names if texts.get(name, "").strip()}
    design = space.design(settings)
    if number <= len(run.results) and (run.results[number - 1].x == design).all():
        return
    begin_new_rows(run)
    run.await_rows([settings])
    results = {name: text for name, text in texts.items() if name not in space.names and text.strip()}
    _change_row(run, run.results[len(run.results) - 1], results)


def row_numbered(run: Run, number: int) -> Result:
    """The row with this number. If it is a new one, the new rows become pending."""
    if number > len(run.results):
        begin_new_rows(run)
    if not 1 <= number <= len(run.results):
        raise ValueError(f"There is no row {number}.")
    return run.results[number - 1]


def _result_texts(run: Run, row: Result) -> dict[str, str]:
    """A row's results as one would type them, with every digit. One that was not measured is left out."""
    texts = {}
    for name, value in _held_results(run, row).items():
        if value is None:
            texts[name] = "failed"
        elif name in row.sem:
            texts[name] = f"{typed(value)} ± {typed(row.sem[name])}"
        else:
            texts[name] = typed(value)
    return texts


def _held_results(run: Run, row: Result) -> dict[str, Any]:
    """The outcomes that a row has, by name, with None for one that failed."""
    values = {name: row.measured.get(name) for name in run.problem.quantities.names}
    if row.error:
        return values
    return {name: value for name, value in values.items() if value is not None}


def _change_row(run: Run, row: Result, texts: Mapping[str, str]) -> None:
    space = run.problem.space
    outcomes = run.problem.quantities.names
    changes: dict[str, Any] = {}

    settings = {name: read_setting(space, name, text) for name, text in texts.items() if name in space.names}
    if settings:
        changes["row"] = space.row(row.x) | settings

    held = _held_results(run, row)
    results = dict(held)
    errors = dict(row.sem)
    for name in outcomes:
        if name not in texts:
            continue
        results.pop(name, None)
        errors.pop(name, None)
        if not texts[name].strip():
            continue
        value, error = read_result(texts[name], brief(name))
        if value is not None:
            results[name] = None if math.isnan(value) else value
        if error is not None:
            errors[name] = error
    if held and not results:
        raise ValueError("it would have no result left. If it is not to count, leave it out.")
    if results != held or errors != dict(row.sem):
        unmodelled = {name: value for name, value in row.reported.items() if name not in outcomes}
        changes["result"] = unmodelled | results
        changes["sem"] = errors or None

    if changes:
        run.correct(row.id, **changes)
