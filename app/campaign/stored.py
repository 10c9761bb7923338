"""A campaign of the Campaign page in the store: its state in the declared form, and the sheet that this makes."""

import threading
from collections.abc import Callable, Iterable

import msgspec
from cachetools import LRUCache

from ...core.storage.campaign import CampaignState
from ...core.storage.migrations import SheetLayout, campaign_of_version_1
from ..ui.document import Document
from ..ui.store import CurrentVersion, State, Store
from .cells import column_names
from .sheet import Sheet, next_number, read_table

PAGE = "campaign"
_KEPT_SHEETS = 4  # the present one, the one before for Undo, and those that a change tries out

Edit = Callable[[CampaignState], object]


class StoredCampaign(Document):
    """A `Document` whose states are those of `CampaignState`."""

    def __init__(self, store: Store, browser: Callable[[], str], now: CurrentVersion, key: str = "") -> None:
        super().__init__(store, browser, now, key)
        self._sheets: LRUCache[bytes, Sheet] = LRUCache(_KEPT_SHEETS)
        self._sheets_lock = threading.Lock()
        self._layouts: dict[str, SheetLayout] = {}

    @property
    def state(self) -> CampaignState:
        """A copy of the present state."""
        return self._decoded(self.now.state)

    @property
    def sheet(self) -> Sheet:
        return self.sheet_of(self.state)

    def sheet_of(self, state: CampaignState) -> Sheet:
        """The sheet that a state makes. The last few are kept, with the models that were fitted to them."""
        key = Sheet.key(state)
        with self._sheets_lock:
            if key not in self._sheets:
                self._sheets[key] = Sheet(self._decoded(_encoded(state)), self.file)
            return self._sheets[key]

    def files_of(self, state: State) -> Iterable[str]:
        return self._decoded(state).files

    def begin(self, state: CampaignState) -> None:
        """Store the first state."""
        self._store_reading(state)
        self.replace("", _encoded(state))

    def edit(self, label: str, action: Edit) -> None:
        """Store what `action` makes of the latest state, as a step of undo. If it raises, nothing changes."""

        def with_reading(state: CampaignState) -> None:
            self._store_reading(state)  # a campaign of an earlier release has only a part of it
            action(state)
            self._store_reading(state)

        # Reading a sheet takes time. A trial does that before the lock is taken, so that keystrokes need not wait.
        self.refresh()
        with_reading(self.state)
        self._change(label, with_reading, amend=False)

    def edit_quickly(self, label: str, action: Edit) -> None:
        """As `edit`, for a keystroke, which changes no cell. Those in a row with one label are one step of undo."""
        self._change(label, action, amend=True)

    def _change(self, label: str, action: Edit, amend: bool) -> None:
        def change(plain: State) -> None:
            state = self._decoded(plain)
            action(state)
            if state != self._decoded(plain):
                plain.clear()
                plain.update(_encoded(state))

        self.change(label, change, amend=amend)

    def _store_reading(self, state: CampaignState) -> None:
        """Put into the settings whatever was worked out about the columns, so that it is never worked out again."""
        sheet = self.sheet_of(state)
        if sheet.fault:
            return
        own = state.settings
        state.settings = sheet.campaign.settings.changed(
            guessed=own.guessed, sheet=own.sheet, left_out=own.left_out, confirmed=own.confirmed
        )
        with self._sheets_lock:  # the completed settings make the same sheet
            self._sheets.setdefault(Sheet.key(state), sheet)

    def _decoded(self, plain: State) -> CampaignState:
        if "version" not in plain:
            plain = _encoded(campaign_of_version_1(plain, self._layout))
        return msgspec.convert(plain, CampaignState, str_keys=True)

    def _layout(self, state: CampaignState) -> SheetLayout:
        """That of a state's own file. A campaign that is migrated asks for it again and again."""
        if state.file not in self._layouts:
            table = read_table(self.file(state.file), state)
            self._layouts[state.file] = SheetLayout(column_names(table), next_number(table))
        return self._layouts[state.file]


def _encoded(state: CampaignState) -> State:
    """As plain JSON, exactly as the store would give it back."""
    plain: State = msgspec.json.decode(msgspec.json.encode(state))
    return plain
