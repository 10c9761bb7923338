"""One tab's hold on a stored campaign."""

import copy
import threading
from collections.abc import Callable

from .store import NotStored, Outdated, State, Store, Stored, digest

_LONGEST_TITLE = 150


class Document:
    """Each change is made to the latest stored state, whichever tab made that.

    If the store refuses, the work goes on in memory, `trouble` says so, and the next change tries again.
    """

    def __init__(self, store: Store, browser: Callable[[], str], now: Stored, key: str = "") -> None:
        self.store, self.now, self.key, self.trouble = store, now, key, ""
        self._browser, self._files, self.lock = browser, dict[str, bytes](), threading.RLock()

    @classmethod
    def load(cls, store: Store, browser: Callable[[], str], key: str, page: str) -> "Document":
        if (found := store.load(key)) is None or found.page != page:
            raise ValueError("No campaign is stored here under this address. It may have been deleted.")
        return cls(store, browser, found, key)

    def hold(self, content: bytes) -> str:
        """The name by which a state refers to this file."""
        self._files[name := digest(content)] = content
        return name

    def file(self, name: str) -> bytes:
        if name not in self._files:
            self._files[name] = self.store.file(self.key, name)
        return self._files[name]

    @property
    def has_news(self) -> bool:
        try:
            return not self.trouble and self.store.revision(self.key) not in (None, self.now.revision)
        except NotStored:
            return False

    def refresh(self) -> None:
        with self.lock:
            if self.has_news:
                self.now = self.store.load(self.key) or self.now

    def change(self, label: str, action: Callable[[State], object], *, amend: bool = False) -> None:
        """`action` changes a copy of the state, or raises. It may be called again if another tab got in first."""
        with self.lock:
            while True:
                self.refresh()
                action(state := copy.deepcopy(self.now.state))
                if self.key and state == self.now.state and not self.trouble:
                    return
                if self._commit(state, label, amend):
                    return
                if not self.has_news:
                    self._part()

    def replace(self, label: str, state: State, *, amend: bool = False) -> bool:
        """For a state that cannot be merged. If another tab got in first, it becomes a copy, and this says so."""
        with self.lock:
            if self._commit(state, label, amend):
                return False
            self._part()
            return self._commit(state, label, amend)

    def move(self, steps: int) -> None:
        """Undo or redo what this tab has seen, and nothing else."""
        with self.lock:
            if self.trouble:
                raise ValueError("Undo and redo need the campaign to be stored.")
            try:
                self.store.move(self.key, self.now.revision, steps)
            except Outdated:
                raise ValueError(
                    "Another tab has changed this campaign. Look at what is new, then try again."
                ) from None
            finally:
                self.refresh()

    def rename(self, title: str) -> None:
        if not (title := " ".join(title.split())[:_LONGEST_TITLE]):
            raise ValueError("A campaign needs a name.")
        with self.lock:
            self.store.rename(self.key, title)
            self.now = self.now._replace(title=title)
            self.refresh()

    def _commit(self, state: State, label: str, amend: bool) -> bool:
        files = {name: self.file(name) for name in state.get("files", {}).values()}
        try:
            if self.key:
                self.store.commit(self.key, self.now.revision, state, label, files, amend)
                self.now = self.now._replace(state=state, revision=self.now.revision + 1, undo=label, redo="")
            else:
                self.key = self.store.create(self.now._replace(state=state), self._browser(), files)
                self.now = Stored(self.now.page, self.now.title, 1, state)
            self.trouble = ""
        except Outdated:
            return False
        except NotStored as error:
            self.now = self.now._replace(state=state, undo="", redo="")
            self.trouble = f"Not stored. {error} Download your results before you leave this page."
        return True

    def _part(self) -> None:
        """Go on as a campaign of its own."""
        self.key, self.now = "", self.now._replace(title=f"{self.now.title[: _LONGEST_TITLE - 7]} (copy)")
