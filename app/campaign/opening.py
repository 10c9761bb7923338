"""Which campaign a tab has open, and the ways to open one: from the store, from a dropped file, or from nothing."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import msgspec

from ...core import Campaign
from ...core.grammar.declarations import lines, read_declarations
from ...core.grammar.goals import goal_name, split_goals
from ...core.grammar.names import plain_name
from ...core.storage.campaign import CampaignState, SheetCopy
from ...core.storage.table_settings import TableSettings
from ...core.support.checks import brief
from ...core.tables import Table
from ...core.tables.campaign import Batch
from ...core.tables.interpret.guessing import likely_goals
from ...core.tables.read.file_kinds import is_workbook
from ...core.tables.settings import fitted_to, settings_in
from ..ui.store import CurrentVersion, Store, digest
from .editing import CampaignEditor, remember_copy
from .returning import ReturningSheet
from .stored import PAGE


class DroppedTable(NamedTuple):
    """A file that was dropped on the page, with its settings if it came with any."""

    name: str
    content: bytes
    settings: TableSettings | None


class Arrival(NamedTuple):
    """A table that was taken for a stored campaign's. `revision` is the campaign's own just afterwards."""

    dropped: DroppedTable
    revision: int
    brought_news: bool


class CampaignTab:
    """One browser tab's choice of campaign.

    Parameters
    ----------
    store : where campaigns are kept
    browser : gives the name under which this browser's campaigns are listed
    """

    def __init__(self, store: Store, browser: Callable[[], str] = str) -> None:
        self.store = store
        self.browser = browser
        self.current: CampaignEditor | None = None
        self._arrival: Arrival | None = None

    @property
    def editor(self) -> CampaignEditor:
        """The open campaign. It raises ValueError if there is none."""
        if self.current is None:
            raise ValueError("Open a table first.")
        return self.current

    @property
    def arrival(self) -> Arrival | None:
        """The table that came back, for as long as nothing else has been done to the campaign."""
        if self._arrival and self.current and self._arrival.revision == self.current.now.revision:
            return self._arrival
        return None

    def load(self, key: str) -> None:
        """Open a stored campaign."""
        self._show(CampaignEditor.load(self.store, self.browser, key, PAGE))

    def close(self) -> None:
        self._show(None)

    def delete(self, key: str) -> None:
        """Remove a stored campaign for good."""
        self.store.delete(key)
        if self.current and self.current.key == key:
            self.close()

    def open(self, files: Mapping[str, bytes]) -> None:
        """Take a table, its side file, or both, by name. A table of a stored campaign is merged into that."""
        tables = {}
        side_settings = None
        for name, content in files.items():
            found = None if is_workbook(content) else settings_in(content)
            if found:
                side_settings = found
            else:
                tables[name] = content
        if len(tables) > 1:
            raise ValueError("Open one table at a time, with its settings if it has them.")
        if not tables:
            if self.current is None or side_settings is None:
                raise ValueError("These are a table's settings. Open the table with them, or before them.")
            self.current.take_settings(side_settings)
            return
        ((name, content),) = tables.items()
        dropped = DroppedTable(name, content, side_settings or settings_in(content))
        owner = self._owner_of(dropped)
        if owner:
            self._merge(owner, dropped)
        else:
            self._begin_anew(dropped)

    def open_apart(self) -> None:
        """Take back the merge of the table that has just come, and make it a new campaign."""
        arrival = self.arrival
        if arrival is None:
            return
        if arrival.brought_news:
            self.editor.move(-1)
        self.begin(arrival.dropped)

    def open_other_sheet(self, sheet: str) -> None:
        """Another sheet of the same workbook is another campaign."""
        editor = self.editor
        self.begin(DroppedTable(editor.state.name, editor.sheet.content, TableSettings(sheet=sheet)))

    def start(self, variables: str, goals: str, constraints: str = "") -> None:
        """Begin a campaign from nothing, with its first experiments on offer. Each text has one statement to a line."""
        objectives = []
        for line in lines(goals):
            objectives += split_goals(line)
        if not objectives:
            raise ValueError("State a goal, such as 'max yield'.")
        for goal in objectives:
            if goal_name(goal) == goal:
                raise ValueError(f"Say what is wanted of {brief(goal)}: 'max {goal}', 'min {goal}' or '{goal} = 7'.")
        first = Campaign(None, objectives, columns=read_declarations(variables), constraints=lines(constraints))
        batch = Batch(first.suggest().suggestions, list(first.reading.table.notes))
        self.begin(DroppedTable("campaign.xlsx", first.with_rows([], "xlsx"), first.settings))
        self.editor.offer(self.editor.sheet.campaign, batch)

    def begin(self, dropped: DroppedTable, candidates: bytes | None = None, remark: str = "") -> None:
        """Make a table a new campaign. If it states no goal, one is guessed, and marked as a guess."""
        remarks = [remark] if remark else []
        settings = dropped.settings or TableSettings()
        table = Table.read(dropped.content, settings.decimal, next(iter(settings.goals), ""), settings.sheet)
        settings = fitted_to(settings, table, remarks).changed(sheet=table.source.sheet)
        if not settings.goals:
            goals = likely_goals(table)
            columns = {name: words for name, words in settings.columns.items() if name not in goals}
            settings = settings.changed(goals=goals, guessed=tuple(goals), columns=columns)
        editor = CampaignEditor(self.store, self.browser, CurrentVersion(PAGE, dropped.name, 0, {}))
        file = editor.hold(dropped.content)
        state = CampaignState(
            name=dropped.name,
            file=file,
            heading=next(iter(settings.goals)),
            settings=settings,
            candidates=editor.hold(candidates) if candidates else None,
            copies=[SheetCopy(file, dropped.settings)],
            remarks=remarks,
        )
        editor.begin(state)
        self._show(editor)

    def _show(self, editor: CampaignEditor | None) -> None:
        self.current = editor
        self._arrival = None

    def _visible_campaigns(self) -> Iterator[CampaignEditor]:
        """The open campaign, and then the others that this browser may see, the latest first."""
        if self.current:
            self.current.refresh()
            yield self.current
        campaigns = []
        with suppress(ValueError):  # a store that cannot be read must not keep a table from being opened
            campaigns = self.store.listed(self.browser())
        for listed in campaigns:
            if listed.page == PAGE and not (self.current and self.current.key == listed.key):
                with suppress(ValueError):  # nor must one damaged campaign
                    yield CampaignEditor.load(self.store, self.browser, listed.key, PAGE)

    def _owner_of(self, dropped: DroppedTable) -> CampaignEditor | None:
        """The campaign that a table belongs to: the open one if it can be, or else the one that it is nearest to."""
        read = cache(Table.read)
        distances = {}
        for editor in self._visible_campaigns():
            with suppress(ValueError):  # it cannot even be read as that campaign's sheets are
                state = editor.state
                table = _read_as(dropped, state, read)
                if not state.settings.goals.keys() <= set(table.names):
                    continue
                returning = ReturningSheet(table, dropped.settings, state, editor.sheet, editor.file)
                if returning.belongs and editor is self.current:
                    return editor
                if returning.belongs:
                    distances[editor] = returning.distance
        return min(distances, key=distances.__getitem__, default=None)

    def _merge(self, editor: CampaignEditor, dropped: DroppedTable) -> None:
        copy = SheetCopy(digest(dropped.content), dropped.settings)
        editor.hold(dropped.content)

        def action(state: CampaignState) -> None:
            editor.write_typed(state, state.typed)  # so that a typed text is merged as any other value is
            table = _read_as(dropped, state, Table.read)
            returning = ReturningSheet(table, dropped.settings, state, editor.sheet_of(state), editor.file)
            merged = returning.merged(dropped.name, copy.file, editor.file)
            remember_copy(merged, copy, editor.file)
            for field, value in msgspec.structs.asdict(merged).items():
                setattr(state, field, value)

        before = editor.now.revision
        if not _is_unchanged(copy, editor.state):
            editor.edit(f"open {dropped.name}", action)
        self._show(editor)
        self._arrival = Arrival(dropped, editor.now.revision, brought_news=editor.now.revision != before)

    def _begin_anew(self, dropped: DroppedTable) -> None:
        """Begin with a table that belongs to no campaign. If it looks like one's sheet, a remark says it is not.

        One that looks like the open campaign's, and has no settings of its own, starts with that one's.
        """
        read = cache(Table.read)
        editor = next((one for one in self._visible_campaigns() if _has_columns_of(dropped, one, read)), None)
        if editor is None:
            self.begin(dropped)
            return
        if editor is not self.current:
            remark = f"This is a new campaign. It is like {brief(editor.now.title)}, but has other rows or columns."
            self.begin(dropped, remark=remark)
            return
        state = editor.state
        settings = dropped.settings or state.settings.changed(left_out=(), confirmed=(), sheet="")
        candidates = editor.file(state.candidates) if state.candidates and settings.candidates else None
        remark = f"This is a new campaign. Close it to find {brief(editor.now.title)} again."
        self.begin(dropped._replace(settings=settings), candidates, remark)


def _read_as(dropped: DroppedTable, state: CampaignState, read: Callable[..., Table]) -> Table:
    """A dropped table, read with a campaign's header. It may have been saved as a file of another kind since."""
    if not is_workbook(dropped.content):
        return read(dropped.content, state.settings.decimal, state.heading)
    sheet = dropped.settings.sheet if dropped.settings else state.settings.sheet
    return read(dropped.content, state.settings.decimal, state.heading, sheet)


def _is_unchanged(copy: SheetCopy, state: CampaignState) -> bool:
    """Whether the campaign knows this very file already, and these settings if there are any."""
    knows_file = any(known.file == copy.file for known in state.copies)
    knows_settings = copy.settings is None or any(known.settings == copy.settings for known in state.copies)
    return knows_file and knows_settings


def _has_columns_of(dropped: DroppedTable, editor: CampaignEditor, read: Callable[..., Table]) -> bool:
    """Whether a table has most of a campaign's columns, and one of its goals."""
    try:
        state = editor.state
        names = set(map(plain_name, _read_as(dropped, state, read).names))
    except ValueError:
        return False
    goals = set(map(plain_name, state.settings.goals))
    own = goals | set(map(plain_name, state.settings.columns))
    return bool(names & goals) and 2 * len(names & own) > len(own)
