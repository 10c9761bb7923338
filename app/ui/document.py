"""One tab's hold on a stored campaign."""

import copy
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Self

from .store import UNDO_STEPS, CurrentVersion, DamagedFile, NotStored, Outdated, State, Store, digest

_LONGEST_TITLE = 150
_COPY = " (copy)"
FALLBACK = "The latest change is damaged on the disk, and cannot be read. This is the last whole version before it."


class Document:
    """A stored campaign as one tab last saw it. Each change is made to the latest state, whichever tab made that.

    If the store refuses, the work goes on in memory, `trouble` says so, and the next change tries again.

    Parameters
    ----------
    store : where it is kept
    browser : gives the name of the browser under which a new campaign is listed
    now : the campaign as it is
    key : its key in the store. It is empty until the first change has been stored.
    """

    def __init__(self, store: Store, browser: Callable[[], str], now: CurrentVersion, key: str = "") -> None:
        self.store = store
        self.now = now
        self.key = key
        self.trouble = ""
        self.lock = threading.RLock()  # keystrokes are stored from the event loop, and all else from a worker
        self._browser = browser
        self._files: dict[str, bytes] = {}

    @classmethod
    def load(cls, store: Store, browser: Callable[[], str], key: str, page: str) -> Self:
        """The campaign with this key, which must belong to this page."""
        found = store.load(key)
        if found is None or found.page != page:
            raise ValueError("No campaign is stored here under this address. It may have been deleted.")
        return cls(store, browser, found, key)

    def files_of(self, state: State) -> Iterable[str]:
        """The digests of the files that are stored with a state. A page whose states name files overrides this."""
        return ()

    def hold(self, content: bytes) -> str:
        """Keep a file at hand, and return the digest by which a state can name it."""
        name = digest(content)
        self._files[name] = content
        return name

    def file(self, name: str) -> bytes:
        """The content of the file with this digest."""
        if name not in self._files:
            self._files[name] = self.store.file(self.key, name)
        return self._files[name]

    @property
    def has_news(self) -> bool:
        """Whether another tab has changed the campaign since this one looked."""
        if self.trouble:
            return False
        try:
            return self.store.revision(self.key) not in (None, self.now.revision)
        except NotStored:
            return False

    def refresh(self) -> None:
        """Catch up with what other tabs have done."""
        with self.lock:
            if self.has_news:
                self.now = self.store.load(self.key) or self.now

    def change(self, label: str, action: Callable[[State], object], *, amend: bool = False) -> None:
        """Store what `action` makes of a copy of the latest state, as a step of undo with this `label`.

        It may raise, and then nothing changes. It is called again if another tab got in first. With `amend`, changes
        in a row that have one label are one step.
        """
        with self.lock:
            while True:
                self.refresh()
                state = copy.deepcopy(self.now.state)
                action(state)
                is_stored_already = self.key and not self.trouble and state == self.now.state
                if is_stored_already or self._commit(state, label, amend=amend):
                    return
                if not self.has_news:  # it was deleted, or changed while this tab could not store
                    self._become_a_copy()

    def replace(self, label: str, state: State) -> bool:
        """Store a whole state. If another tab got in first, this one goes on in a copy. Returns whether it does.

        Only one earlier version is kept, to fall back on if this one should be damaged.
        """
        with self.lock:
            if self._commit(state, label, undo_steps=1):
                return False
            self._become_a_copy()
            self._commit(state, label, undo_steps=1)
            return True

    def move(self, steps: int) -> None:
        """Undo with -1, or redo with 1. A change that this tab has not seen yet is never undone."""
        with self.lock:
            if self.trouble:
                raise ValueError("Undo and redo need the campaign to be stored.")
            try:
                self.store.move(self.key, self.now.revision, steps)
            except Outdated:
                message = "Another tab has changed this campaign. Look at what is new, then try again."
                raise ValueError(message) from None
            finally:
                self.refresh()

    def rename(self, title: str) -> None:
        """Give the campaign another name in the list."""
        title = " ".join(title.split())[:_LONGEST_TITLE]
        if not title:
            raise ValueError("A campaign needs a name.")
        with self.lock:
            self.store.rename(self.key, title)
            self.now = self.now._replace(title=title)
            self.refresh()

    def _commit(self, state: State, label: str, *, amend: bool = False, undo_steps: int = UNDO_STEPS) -> bool:
        """Make this the present state. Returns False, and does nothing, if another tab got in first."""
        files = {}
        for name in self.files_of(state):
            with suppress(DamagedFile):  # whoever needs its content is told, and other changes must still be stored
                files[name] = self.file(name)
        try:
            if self.key:
                revision = self.now.revision
                self.store.commit(self.key, revision, state, label, files, amend=amend, undo_steps=undo_steps)
                self.now = CurrentVersion(self.now.page, self.now.title, revision + 1, state, undo=label)
            else:
                self.key = self.store.create(self.now._replace(state=state), self._browser(), files)
                self.now = CurrentVersion(self.now.page, self.now.title, revision=1, state=state)
            self.trouble = ""
        except Outdated:
            return False
        except NotStored as error:
            self.now = self.now._replace(state=state, undo="", redo="")
            self.trouble = f"Not stored. {error} Download your results before you leave this page."
        return True

    def _become_a_copy(self) -> None:
        """Go on as a new campaign, which the next change stores."""
        self.key = ""
        self.now = self.now._replace(title=self.now.title[: _LONGEST_TITLE - len(_COPY)] + _COPY)
