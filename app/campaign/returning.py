"""A sheet that comes back: whether it belongs to a campaign, and how it is merged with what changed meanwhile.

The merge has three sides. The *base* is the copy that the user took away, the *page* is the campaign as it is now,
and the *sheet* is what came back. Whatever only one of page and sheet has changed is taken from that one. Where both
have changed it, the page's side holds, and a conflict is noted for the user to settle.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ...core.storage.campaign import (
    AddedRow,
    CampaignState,
    Cell,
    CellConflict,
    Conflict,
    MeaningConflict,
    SettingConflict,
)
from ...core.storage.table_settings import TableSettings
from ...core.support.checks import brief
from ...core.support.wording import count
from ...core.tables import Table
from ...core.tables.read.table import row_list
from ...core.tables.settings import fitted_to
from .cells import column_names, plain_cell
from .matching import Rows, is_same, match_rows, rows_of
from .sheet import Sheet, marked_numbers, next_number, read_table

# The settings that are merged whole, each with the words for it. Goals and columns are merged one by one.
SETTING_WORDS = {
    "constraints": "the constraints",
    "same": "what is the same in a batch",
    "mixtures": "the mixtures",
    "relations": "the columns that follow from others",
    "empty": "the meaning of an empty result",
    "infer_rules": "whether rules are looked for",
    "algorithm": "the method",
    "seed": "the seed",
    "options": "the method's options",
}
_MOST_LISTED = 8  # corrections that are spelt out


def meaning_in(settings: TableSettings, name: str) -> str:
    """What the settings say of a column, in words. Empty if they say nothing."""
    if name in settings.goals:
        return settings.goals[name].words
    return settings.columns.get(name, "")


@dataclass(frozen=True, eq=False)
class _Base:
    """A copy that the user has. `numbers` leads from its rows to those of the returning sheet."""

    table: Table
    rows: Rows
    numbers: dict[int, int]


class ReturningSheet:
    """A dropped table, held against one campaign that it may belong to.

    Parameters
    ----------
    table, settings : what came back. A text file without its side file has no settings.
    state, page : the campaign as it is now, and its sheet
    file : gives the content of one of the campaign's files from its digest
    """

    def __init__(
        self,
        table: Table,
        settings: TableSettings | None,
        state: CampaignState,
        page: Sheet,
        file: Callable[[str], bytes],
    ) -> None:
        self._table = table
        self._settings = settings and fitted_to(settings, table, [])
        self._state = state
        self._page = page
        self._names = column_names(table)
        self._rows = rows_of(table)
        self._page_rows = rows_of(page.table)
        if page.fault:
            self._results = list(state.settings.goals)
            self._design = [name for name in page.names if name in self._names and name not in self._results]
        else:
            self._results = [page.names[j] for j in page.result_columns]
            self._design = [page.names[j] for j in page.setting_columns if j not in page.table.formulas]
        digests = dict.fromkeys(copy.file for copy in state.copies)
        self._bases = [self._as_base(self._read_copy(file(digest))) for digest in digests]
        # Of copies that are equally near, the oldest is taken: that may ask once too often, but overwrites nothing.
        self._base = min(self._bases, key=self._distance)

    @property
    def belongs(self) -> bool:
        """Whether the table is a later form of this campaign's sheet."""
        if not set(self._design + self._results) <= set(self._names):
            return False
        return self._continues(self._base) or self._continues(self._as_base(self._page.table))

    @property
    def distance(self) -> int:
        """In how many cells the table differs from the copy that it is nearest to."""
        return self._distance(self._base)

    def merged(self, name: str, digest: str, file: Callable[[str], bytes]) -> CampaignState:
        """The campaign with the returning file as its own, under this `name` and `digest`."""
        state = self._state
        new = CampaignState(
            name=name,
            file=digest,
            heading=state.heading,
            settings=state.settings,
            candidates=state.candidates,
            copies=list(state.copies),
            notes=state.notes,
        )
        self._merge_settings(new)
        numbers = self._merge_rows(new)
        new.reasons = {numbers[number]: why for number, why in state.reasons.items() if number in numbers}
        new.typed = {numbers[number]: texts for number, texts in state.typed.items() if number in numbers}
        self._carry_conflicts(new, numbers)
        self._merge_marks(new, numbers, file)
        return new

    def _read_copy(self, content: bytes) -> Table:
        """An earlier copy may be a file of another kind than the campaign's is now."""
        try:
            return read_table(content, self._state)
        except ValueError:
            return Table.read(content, expected=self._state.heading)

    def _as_base(self, table: Table) -> _Base:
        rows = rows_of(table)
        return _Base(table, rows, match_rows(rows, self._rows, self._design, self._results, by_number=True))

    def _distance(self, base: _Base) -> int:
        pairs = base.numbers
        unpaired = len(base.rows) + len(self._rows) - 2 * len(pairs)
        distance = unpaired * len(self._names)
        for old, new in pairs.items():
            distance += sum(not is_same(base.rows[old].get(name, ""), text) for name, text in self._rows[new].items())
        return distance

    def _continues(self, base: _Base) -> bool:
        """Whether most rows of the base are here, by their design or their results, and most results agree.

        So a second study with the same plan, and results of its own, is not taken for the first.
        """
        found = 0
        agreements = []
        for old, new in base.numbers.items():
            before = base.rows[old]
            after = self._rows[new]
            in_both = [name for name in self._results if before.get(name) and after[name]]
            own = [is_same(before[name], after[name]) for name in in_both]
            has_same_design = all(is_same(before.get(name, ""), after[name]) for name in self._design)
            if has_same_design or (own and all(own)):
                found += 1
                agreements += own
        return 2 * found > len(base.rows) and 2 * sum(agreements) >= len(agreements)

    def _settings_base(self) -> TableSettings | None:
        """The copy of the settings that the returning ones are nearest to. A side file may be older than its table."""
        returned = self._settings
        known = [fitted_to(copy.settings, self._table, []) for copy in self._state.copies if copy.settings]
        if returned is None or not known:
            return None

        def distance(base: TableSettings) -> int:
            meanings = sum(meaning_in(base, name) != meaning_in(returned, name) for name in self._names)
            fields = [*SETTING_WORDS, "left_out", "confirmed"]
            return meanings + sum(getattr(base, field) != getattr(returned, field) for field in fields)

        return min(known, key=distance)

    def _merge_settings(self, new: CampaignState) -> None:
        page = self._state.settings
        returned = self._settings
        base = self._settings_base()
        settings = page
        if returned:
            for name in self._names:
                words = meaning_in(returned, name)
                base_words = meaning_in(base, name) if base else ""
                if words in ("", base_words, meaning_in(page, name)):
                    continue
                if meaning_in(page, name) == base_words:
                    settings = settings.with_meaning(name, words)
                else:
                    new.conflicts.append(MeaningConflict(name, words))
            for field in SETTING_WORDS:
                value = getattr(returned, field)
                if value in (None, getattr(page, field)) or (base and value == getattr(base, field)):
                    continue
                if base and getattr(page, field) == getattr(base, field):
                    settings = settings.changed(**{field: value})
                else:
                    new.conflicts.append(SettingConflict(field, returned))
        settings = settings.changed(sheet=self._table.source.sheet, decimal=self._table.decimal)
        new.settings = fitted_to(settings, self._table, new.remarks)

    def _merge_rows(self, new: CampaignState) -> dict[int, int]:
        """Put into `new` what the page has and the sheet lacks. Returns each row's new number, by its old one."""
        base = self._base
        to_page = match_rows(base.rows, self._page_rows, self._design, self._results, by_number=True)
        base_rows = {on_page: base.rows[number] for number, on_page in to_page.items()}
        numbers = {to_page[old]: number for old, number in base.numbers.items() if old in to_page}
        # A row that the base lacks may have been added on both sides.
        only_on_page = {number: row for number, row in self._page_rows.items() if number not in base_rows}
        paired = set(numbers.values())
        only_in_sheet = {number: row for number, row in self._rows.items() if number not in paired}
        numbers |= match_rows(only_on_page, only_in_sheet, self._design, self._results, by_number=False)

        offered = {row.number for row in self._state.added if row.is_offered}
        corrections: list[str] = []
        deleted = []
        for number, row in self._page_rows.items():
            if number in numbers:
                corrections += self._merge_row(new, numbers[number], base_rows.get(number, {}), row)
            elif number in base_rows and all(is_same(text, base_rows[number].get(n, "")) for n, text in row.items()):
                deleted.append(number)
            else:
                numbers[number] = next_number(self._table) + len(new.added)
                cells = {name: self._cell(name, text) for name, text in row.items() if text and name in self._names}
                new.added.append(AddedRow(numbers[number], cells, number in offered))
        new.remarks += _merge_remarks(corrections, deleted, numbers)
        return numbers

    def _merge_row(self, new: CampaignState, number: int, base: dict[str, str], page: dict[str, str]) -> list[str]:
        """Merge the row that has this `number` in the sheet. Returns, in words, what the sheet corrects."""
        has_new_result = any(not is_same(page[name], base.get(name, "")) for name in self._results)
        corrections = []
        for j, (name, in_sheet) in enumerate(self._rows[number].items()):
            on_page = page.get(name, "")
            in_base = base.get(name, "")
            has_formula = (number, j) in self._table.source.inputs
            if is_same(in_sheet, on_page) or (has_formula and is_same(on_page, in_base)):
                continue
            if not is_same(in_sheet, in_base):
                # The sheet's change is taken unless it might lose something. Then the page's text holds for now.
                is_contested = not is_same(on_page, in_base)
                erases = not in_sheet and name in self._design + self._results
                moves_result = name in self._design and has_new_result  # the page's result would get another design
                needs_asking = is_contested or erases or moves_result or self._is_outdated(number, name)
                if not needs_asking:
                    if on_page:
                        corrections.append(f"{name} in row {number} from {brief(on_page)} to {brief(in_sheet)}")
                    continue
                new.conflicts.append(CellConflict(number, name, in_sheet))
            # The sheet is now the campaign's file, so whatever the page keeps is recorded over it.
            new.recorded.setdefault(number, {})[name] = self._cell(name, on_page)
        return corrections

    def _is_outdated(self, number: int, name: str) -> bool:
        """Whether the sheet's cell has a value that an older copy had. The user may have worked on that copy."""
        text = self._rows[number][name]
        for older in self._bases[: self._bases.index(self._base)]:
            for old, new in older.numbers.items():
                if new == number and text and is_same(older.rows[old].get(name, ""), text):
                    return True
        return False

    def _cell(self, name: str, text: str) -> Cell:
        return plain_cell(self._table, self._names.index(name), text)

    def _carry_conflicts(self, new: CampaignState, numbers: dict[int, int]) -> None:
        """Conflicts that an earlier sheet brought stay open."""
        earlier: list[Conflict] = []
        for conflict in self._state.conflicts:
            if not isinstance(conflict, CellConflict):
                earlier.append(conflict)
            elif conflict.row in numbers and conflict.column in self._names:
                earlier.append(CellConflict(numbers[conflict.row], conflict.column, conflict.text))
        new.conflicts += [conflict for conflict in earlier if conflict not in new.conflicts]

    def _merge_marks(self, new: CampaignState, numbers: dict[int, int], file: Callable[[str], bytes]) -> None:
        """The rows that are left out or confirmed are the page's, with the sheet's own changes to those lists."""
        base_settings = self._settings_base()
        merged = Sheet(new, file)
        marks = {}
        for field in ("left_out", "confirmed"):
            on_page = marked_numbers(self._page.table, getattr(self._state.settings, field))
            marked = {numbers[number] for number in on_page if number in numbers}
            if self._settings:
                in_sheet = set(getattr(self._settings, field))
                in_base = set(getattr(base_settings, field, ()))
                marked |= marked_numbers(self._table, in_sheet - in_base)
                marked -= marked_numbers(self._table, in_base - in_sheet)
            marks[field] = merged.marks(marked, self._design + self._results)
        new.settings = new.settings.changed(**marks)


def _merge_remarks(corrections: list[str], deleted: list[int], numbers: dict[int, int]) -> list[str]:
    """All that the sheet changes of what was there before, in sentences."""
    remarks = []
    if corrections:
        listed = "; ".join(corrections[:_MOST_LISTED])
        if len(corrections) > _MOST_LISTED:
            listed += f"; and {len(corrections) - _MOST_LISTED:,} more"
        remarks.append(f"The sheet corrects {listed}.")
    if deleted:
        remarks.append(f"The sheet no longer has what was {row_list(deleted)}. Undo brings that back.")
    moved = [(old, new) for old, new in numbers.items() if old != new]
    if moved:
        old, new = moved[0]
        remarks.append(
            f"A row's number is its line in your sheet, where {count(len(moved), 'row')} moved with all their values: "
            f"row {old} is now row {new}."
        )
    return remarks
