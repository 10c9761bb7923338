"""All that can be done to an open campaign's rows and settings. Every change is stored as it is made."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from ...core import Campaign
from ...core.storage.campaign import (
    AddedRow,
    CampaignState,
    Cell,
    CellConflict,
    Conflict,
    MeaningConflict,
    SheetCopy,
)
from ...core.storage.table_settings import TableSettings
from ...core.support import limits
from ...core.support.checks import brief, integer
from ...core.tables.campaign import Batch
from ...core.tables.interpret.guessing import name_tells_direction
from ...core.tables.interpret.states import DROPPED, PENDING
from ...core.tables.read.file_kinds import is_workbook, workbook_suffix
from ...core.tables.settings import SIDE_SUFFIX, fitted_to, in_workbook, side_file
from ..ui.results_table import Add, BringBack, Command, Confirm, Fail, LeaveOut, Record, Texts, Type
from ..ui.store import DamagedFile
from .cells import plain_cell
from .matching import is_same
from .returning import meaning_in
from .sheet import marked_numbers, next_number
from .stored import StoredCampaign

TYPING = "type a result"  # how the label of a keystroke's step of undo begins
_KEPT_COPY_BYTES = 60_000_000  # room for three of the largest files, and well within a browser's quota
_KEPT_COPIES = 12  # each is read when a sheet comes back. One that is older still is merged with more questions.


class CampaignEditor(StoredCampaign):
    """A stored campaign, with a method for each thing that a visitor can do to it."""

    def carry_out(self, command: Command, seen: CampaignState) -> None:
        """Do what the table of results asks. `seen` is the state that was on the screen when it asked."""
        match command:
            case Type():
                self._type(command, seen)
            case Record(texts):
                self.record(texts)
            case Add(row, texts):
                self._add(row, texts)
            case Fail(row):
                self._edit_row(f"mark row {row} as failed", row, seen, self._fail)
            case LeaveOut(row):
                self._edit_row(f"leave out row {row}", row, seen, self._leave_out)
            case BringBack(row):
                self._edit_row(f"bring back row {row}", row, seen, self._bring_back)
            case Confirm(row):
                self._edit_row(f"confirm row {row}", row, seen, self._confirm)

    def record(self, texts: Texts) -> None:
        """Write typed texts into the sheet: all of them, or none. A field that has changed since is left for later."""

        def action(state: CampaignState) -> None:
            still_typed = {}
            for row, own in texts.items():
                still_typed[row] = dict(own.items() & state.typed.get(row, {}).items())
            self.write_typed(state, still_typed)

        self.edit("record the results", action)

    def correct(self, row: int, column: str, text: str, seen: CampaignState) -> None:
        """Put a text into a cell, without its having been typed."""
        self._edit_row(f"correct row {row}", row, seen, lambda state, _: self._write(state, {row: {column: text}}))

    def suggest(self, count: int | None) -> None:
        """Offer the next experiments, in place of those that are on offer."""
        if count is not None:
            count = integer(count, "The number of experiments", 1, limits.BATCH)
        self._suggest(lambda campaign: campaign.suggest(count))

    def repeat(self) -> None:
        """Offer the repeats that would tell an effect from noise."""
        self._suggest(Campaign.repeats)

    def offer(self, campaign: Campaign, batch: Batch) -> None:
        """Put a batch on offer. `campaign` made it, and knows how the sheet spells its rows."""
        new_cells = campaign.cells_of(batch.rows)

        def action(state: CampaignState) -> None:
            _drop_offer(state)
            sheet = self.sheet_of(state)
            if sheet.table.names != campaign.reading.table.names:
                raise ValueError("Another tab has opened a new file for this campaign. Ask again.")
            number = next_number(sheet.table)
            for suggestion, cells in zip(batch.suggestions, new_cells, strict=True):
                by_name = {sheet.names[j]: value for j, value in cells.items()}
                state.added.append(AddedRow(number, by_name, is_offered=True))
                state.reasons[number] = f"{suggestion.why} {suggestion.caveat}".strip()
                number += 1
            state.notes = [note for note in batch.notes if note not in campaign.cautions]
            self._require_understood(state)

        self.edit("suggest", action)

    def define(self, name: str, words: str) -> None:
        """Say what a column is. `words` are a goal, a meaning, or nothing to have one proposed anew."""
        self._edit_settings(f"change {name}", lambda settings: settings.with_meaning(name, words))

    def change_setting(self, field: str, value: Any) -> None:
        """Give one field of the settings another value."""
        label = f"change the {field.replace('_', ' ')}"
        self._edit_settings(label, lambda settings: settings.changed(**{field: value}))

    def take_settings(self, settings: TableSettings) -> None:
        """Use the settings of a side file in place of the campaign's own."""

        def action(state: CampaignState) -> None:
            _drop_offer(state)
            state.remarks = []
            fitted = fitted_to(settings, self.sheet_of(state).table, state.remarks)
            state.settings = fitted.changed(sheet=state.settings.sheet)

        self.edit("open the settings", action)

    def choose_among(self, name: str, content: bytes | None) -> None:
        """Suggest only the rows of this file from now on. With no `content`, any design again."""

        def action(state: CampaignState) -> None:
            _drop_offer(state)
            state.candidates = None if content is None else self.hold(content)
            state.settings = state.settings.changed(candidates=name)

        self.edit("change the candidates", action)

    def settle(self, conflicts: Iterable[Conflict], *, take_sheets: bool) -> None:
        """End conflicts with a returning sheet: by taking the sheet's side, or else by keeping the page's."""
        chosen = list(conflicts)

        def action(state: CampaignState) -> None:
            still_open = [conflict for conflict in chosen if conflict in state.conflicts]
            state.conflicts = [conflict for conflict in state.conflicts if conflict not in chosen]
            if take_sheets:
                for conflict in still_open:
                    self._take_sheets_side(state, conflict)

        self.edit("settle a conflict", action)

    def open_conflicts(self, state: CampaignState) -> list[Conflict]:
        """A state's conflicts, without those in which the page has since come to agree with the sheet."""

        def is_agreed(conflict: Conflict) -> bool:
            if isinstance(conflict, CellConflict):
                return is_same(self.sheet_of(state).text(conflict.row, conflict.column), conflict.text)
            if isinstance(conflict, MeaningConflict):
                return meaning_in(state.settings, conflict.column) == conflict.words
            return bool(getattr(state.settings, conflict.field) == getattr(conflict.settings, conflict.field))

        return [conflict for conflict in state.conflicts if not is_agreed(conflict)]

    def download(self) -> tuple[str, bytes]:
        """The sheet's name and content. A workbook holds its settings."""
        state = self._hand_out()
        content = self.sheet_of(state).content
        if not is_workbook(content):
            return state.name, content
        stem = state.name.rpartition(".")[0] or state.name
        return stem + workbook_suffix(content), in_workbook(state.settings, content)

    def download_settings(self) -> tuple[str, bytes]:
        """The name and content of the side file that goes with a text file."""
        state = self._hand_out()
        return state.name + SIDE_SUFFIX, side_file(state.settings)

    def _hand_out(self) -> CampaignState:
        """Remember the sheet as the user now gets it, so that it can be merged when it comes back."""

        def action(state: CampaignState) -> None:
            _keep_offer(state)
            remember_copy(state, SheetCopy(self.hold(self.sheet_of(state).content), state.settings), self.file)

        with self.lock:
            self.edit("download the sheet", action)
            return self.state

    def _type(self, keystroke: Type, seen: CampaignState) -> None:
        row = keystroke.row
        column = keystroke.column

        def action(state: CampaignState) -> None:
            _require_same_row(row, state, seen)
            present = state.typed.get(row, {}).get(column)
            if present is None:
                present = self._recorded_since(state, keystroke)
            if present not in ("", keystroke.was, keystroke.text):
                raise ValueError(
                    f"Another tab has put {brief(present)} there, so {brief(keystroke.text)} was not stored."
                )
            state.typed.setdefault(row, {})[column] = keystroke.text

        self.edit_quickly(f"{TYPING} ({row} {column})", action)

    def _recorded_since(self, state: CampaignState, keystroke: Type) -> str:
        """What is recorded in a keystroke's cell, unless its field showed just that, if only in another spelling."""
        sheet = self.sheet_of(state)
        recorded = sheet.text(keystroke.row, keystroke.column)
        if keystroke.column not in state.recorded.get(keystroke.row, {}):
            return ""
        without_error = keystroke.was.partition("±")[0].partition("+-")[0]
        shown = plain_cell(sheet.table, sheet.column(keystroke.column), without_error)
        return "" if shown == state.recorded[keystroke.row][keystroke.column] else recorded

    def _edit_row(
        self, label: str, row: int, seen: CampaignState, action: Callable[[CampaignState, int], None]
    ) -> None:
        def checked(state: CampaignState) -> None:
            is_withdrawn_already = row >= next_number(self.sheet_of(state).table)
            if is_withdrawn_already:
                return
            _require_same_row(row, state, seen)
            action(state, row)

        self.edit(label, checked)

    def write_typed(self, state: CampaignState, texts: Texts) -> None:
        """Record typed texts in a state. One whose field is gone, as its column has another role now, stays typed."""
        sheet = self.sheet_of(state)
        in_fields = {}
        for row, own in texts.items():
            in_fields[row] = {column: text for column, text in own.items() if sheet.has_field(column)}
        self._write(state, in_fields)

    def _write(self, state: CampaignState, texts: Texts) -> None:
        """Record these texts in the state. They are refused if they would leave the sheet unreadable."""
        sheet = self.sheet_of(state)
        cells = {row: sheet.changed_cells(row, own) for row, own in texts.items()}
        for row, own in texts.items():
            left = {column: text for column, text in state.typed.pop(row, {}).items() if column not in own}
            if left:
                state.typed[row] = left
        cells = {row: own for row, own in cells.items() if own}
        if cells:
            self._set_cells(state, cells)
            self._require_understood(state, cells)

    def _set_cells(self, state: CampaignState, cells: Mapping[int, Mapping[str, Cell]]) -> None:
        """A row that was left out stays so. One that was confirmed is so no longer, as it has other values."""
        before = self.sheet_of(state)
        left_out = marked_numbers(before.table, state.settings.left_out)
        confirmed = marked_numbers(before.table, state.settings.confirmed) - cells.keys()
        for row, own in cells.items():
            state.recorded.setdefault(row, {}).update(own)
        _keep_offer(state)
        after = self.sheet_of(state)
        state.settings = state.settings.changed(
            left_out=after.marks(left_out, before.identifying_names),
            confirmed=after.marks(confirmed, before.identifying_names),
        )

    def _require_understood(self, state: CampaignState, rows: Iterable[int] = ()) -> None:
        """Raise unless the state's sheet can be understood, and these rows of it have a whole design."""
        sheet = self.sheet_of(state)
        if sheet.fault:
            raise ValueError(sheet.fault)
        for row in rows:
            lacking = [sheet.names[j] for j in sheet.setting_columns if not sheet.text(row, sheet.names[j])]
            if lacking and sheet.state_of(row) == DROPPED:
                raise ValueError(f"Row {row} needs a value for {lacking[0]}.")

    def _add(self, number: int, texts: Mapping[str, str]) -> None:
        def action(state: CampaignState) -> None:
            sheet = self.sheet_of(state)
            cells = sheet.cells_for(number, {column: text for column, text in texts.items() if text.strip()})
            is_repeated = any(row.number >= number and cells.items() <= row.cells.items() for row in state.added)
            if is_repeated:
                return
            reading = sheet.campaign.reading
            for name in reading.problem.names:
                if name not in cells:
                    raise ValueError(f"Your design needs a value for {name}.")
            (spelt,) = sheet.campaign.cells_of([reading.completed(cells) | cells])
            new = AddedRow(next_number(sheet.table), {sheet.names[j]: value for j, value in spelt.items()} | cells)
            _keep_offer(state)
            state.added.append(new)
            state.reasons[new.number] = "It is a design of your own."
            self._require_understood(state, [new.number])

        self.edit("add a design", action)

    def _fail(self, state: CampaignState, row: int) -> None:
        sheet = self.sheet_of(state)
        if sheet.state_of(row) == PENDING:
            reading = sheet.campaign.reading
            needed = [j for j in sheet.result_columns if j in reading.results or j in reading.measured]
            self._write(state, {row: {sheet.names[j]: "failed" for j in needed}})

    def _leave_out(self, state: CampaignState, row: int) -> None:
        """The row stays in the sheet, so that those after it keep their numbers. Only a last suggestion just goes."""
        if state.added and state.added[-1].number == row and state.added[-1].is_offered and row not in state.typed:
            state.added.pop()
            state.reasons.pop(row, None)
        else:
            self._mark(state, "left_out", row, is_marked=True)

    def _bring_back(self, state: CampaignState, row: int) -> None:
        self._mark(state, "left_out", row, is_marked=False)

    def _confirm(self, state: CampaignState, row: int) -> None:
        self._mark(state, "confirmed", row, is_marked=True)

    def _mark(self, state: CampaignState, field: str, row: int, *, is_marked: bool) -> None:
        """Put a row on the settings' list of those that are "left_out" or "confirmed", or take it off."""
        sheet = self.sheet_of(state)
        marked = marked_numbers(sheet.table, getattr(state.settings, field))
        if (row in marked) != is_marked:
            state.settings = state.settings.changed(**{field: sheet.marks(marked ^ {row}, sheet.identifying_names)})
            _keep_offer(state)

    def _take_sheets_side(self, state: CampaignState, conflict: Conflict) -> None:
        if isinstance(conflict, CellConflict):
            sheet = self.sheet_of(state)
            cell = plain_cell(sheet.table, sheet.column(conflict.column), conflict.text)
            self._set_cells(state, {conflict.row: {conflict.column: cell}})
        elif isinstance(conflict, MeaningConflict):
            state.settings = state.settings.with_meaning(conflict.column, conflict.words)
        else:
            state.settings = state.settings.changed(**{conflict.field: getattr(conflict.settings, conflict.field)})

    def _edit_settings(self, label: str, change: Callable[[TableSettings], TableSettings]) -> None:
        def action(state: CampaignState) -> None:
            changed = change(state.settings)
            if changed != state.settings:
                state.settings = changed
                state.remarks = []
                _drop_offer(state)

        self.edit(label, action)

    def _suggest(self, choose: Callable[[Campaign], Batch]) -> None:
        self.refresh()
        state = self.state
        if self.open_conflicts(state):
            raise ValueError("The sheet that came back disagrees with the page. Choose which is right first.")
        _drop_offer(state)
        campaign = self.sheet_of(state).campaign
        for name in state.settings.guessed:
            if not name_tells_direction(campaign.reading.table, name):
                raise ValueError(
                    f"Should {brief(name)} be low or high? Press Yes beside it to minimise it, or choose another role."
                )
        self.offer(campaign, choose(campaign))


def remember_copy(state: CampaignState, copy: SheetCopy, file: Callable[[str], bytes]) -> None:
    """Note that the user has this file, and forget the oldest ones. `file` gives a file's content from its digest."""
    if copy in state.copies:
        return
    sizes = {}
    for known in [*state.copies, copy]:
        with suppress(DamagedFile):
            sizes[known.file] = len(file(known.file))
    copies = [known for known in [*state.copies, copy] if known.file in sizes][-_KEPT_COPIES:]
    while sum(sizes[name] for name in {known.file for known in copies}) > _KEPT_COPY_BYTES:
        del copies[0]
    state.copies = copies


def _require_same_row(number: int, state: CampaignState, seen: CampaignState) -> None:
    """Raise if the number has passed to another experiment, as it does when a suggestion is replaced."""

    def origin(version: CampaignState) -> tuple[str, list[dict[str, Cell]]]:
        return version.file, [row.cells for row in version.added if row.number == number]

    if origin(state) != origin(seen):
        raise ValueError(f"Row {number} has changed meanwhile, so nothing was done to it. Look at it again.")


def _keep_offer(state: CampaignState) -> None:
    """The suggestions are being worked on, so the next Suggest leaves them."""
    for row in state.added:
        row.is_offered = False


def _drop_offer(state: CampaignState) -> None:
    """Take the suggestions back, unless something has been typed for one: the batch is then being run."""
    offered = [row.number for row in state.added if row.is_offered]
    for number in offered:
        if any(text.strip() for text in state.typed.get(number, {}).values()):
            _keep_offer(state)
            return
    state.added = [row for row in state.added if not row.is_offered]
    state.notes = []
    for number in offered:
        state.typed.pop(number, None)
        state.reasons.pop(number, None)
