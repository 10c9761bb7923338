"""The table in which the results of a problem that is evaluated elsewhere are typed and corrected."""

from functools import partial
from typing import Any, NamedTuple

from .....core import Run
from ....ui.results_table import (
    Add,
    BringBack,
    Command,
    Confirm,
    Fail,
    LeaveOut,
    Listing,
    Record,
    ResultsEditor,
    Texts,
    Type,
)
from ....ui.widgets import column, press, prose, row, tag
from ....ui.worker import do_nothing
from ... import typed_results
from ...typed_results import Designs, begin_new_rows, designs_of, is_typed, row_numbered
from .part import Part

_HINT = "A result may be “failed”, or have its standard error, as in 7.1 ± 0.2."


class _Rows(NamedTuple):
    """The table's rows in words, and the design of each."""

    listing: Listing
    designs: Designs


class ResultsPart(Part):
    """It lists all results of the run, whichever step is on show."""

    def build(self) -> Any:
        self._designs: Designs = {}  # of the rows on show
        self.table = ResultsEditor("Results", self._hear)
        self.begin = press("Mark as pending", lambda: self.attempt(partial(self.explorer.edit, begin_new_rows)))
        self.more = press("Suggest more", lambda: self.attempt(partial(self._suggest_more, len(self._designs))))
        self.withdraw = press("Withdraw all", lambda: self.attempt(partial(self.explorer.edit, _withdraw_all)))
        buttons = row(self.begin, self.more, self.withdraw)
        return column(self.table, self.said, buttons, prose(tag("p", _HINT, "muted")), visible=False)

    def prepare(self) -> _Rows | None:
        if not is_typed(self.explorer.run):
            return None
        run = self.explorer.with_all_results()
        return _Rows(typed_results.listing(run), designs_of(run))

    def draw(self, rows: _Rows | None) -> None:
        super().draw(rows)
        self.panel.visible = rows is not None
        if rows is None:
            return
        self._designs = rows.designs
        self.table.fill(rows.listing, self.explorer.drafts.texts(rows.designs))
        states = {one.state for one in rows.listing.rows}
        self.begin.visible = "new" in states
        self.more.visible = "pending" in states
        self.withdraw.visible = "pending" in states
        self._show_storage()

    def _hear(self, command: Command) -> None:
        """Called on the event loop with whatever the visitor does in the table."""
        match command:
            case Type(number, name, text):
                self._keep_keystroke(number, name, text)
            case Record(texts):
                self.attempt(partial(self._record, texts, self._designs))
            case _:
                self.attempt(partial(self.explorer.edit, partial(_carry_out, command)))

    def _keep_keystroke(self, number: int, name: str, text: str) -> None:
        explorer = self.explorer
        explorer.drafts.type(number, name, text, self._designs)
        if explorer.stored:
            key = explorer.stored.key(explorer.run)
            explorer.store()
            self._show_storage()
            if explorer.stored.key(explorer.run) != key:  # the page's address changes with it
                self._act(do_nothing, "address")

    def _record(self, texts: Texts, shown: Designs) -> None:
        """`shown` are the rows' designs as the visitor saw them, which an undo may have changed since."""
        explorer = self.explorer
        run = explorer.with_all_results()
        designs = designs_of(run)
        for number, own in texts.items():
            has_settings = any(name in own for name in run.problem.names)
            if designs.get(number) != shown.get(number) and not has_settings:
                raise ValueError(f"Row {number} has another design by now, so nothing was recorded.")
        explorer.edit(lambda run: typed_results.record(run, texts))
        explorer.drafts.forget(texts, designs_of(explorer.with_all_results()))

    def _suggest_more(self, rows_shown: int) -> None:
        """Only if the visitor has seen all the rows that there are."""
        if len(self.explorer.with_all_results().results) == rows_shown:
            self.explorer.edit(Run.suggest)

    def _show_storage(self) -> None:
        stored = self.explorer.stored
        if stored:
            run = self.explorer.run
            self.table.trouble = stored.trouble(run)
            self.table.stored = "Stored, and listed under Campaign." if stored.key(run) else ""


def _carry_out(command: Command, run: Run) -> None:
    match command:
        case Add(number, texts):
            typed_results.add(run, number, texts)
        case Fail(number):
            run.correct(row_numbered(run, number).id, None)
        case LeaveOut(number):
            run.leave_out(row_numbered(run, number).id)
        case BringBack(number):
            run.bring_back(row_numbered(run, number).id)
        case Confirm(number):
            run.confirm(id=row_numbered(run, number).id)


def _withdraw_all(run: Run) -> None:
    for pending in run.results.pending:
        run.leave_out(pending.id)
