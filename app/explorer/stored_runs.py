"""Runs in Explore whose results are typed in. Nothing could work those out again, so they are stored as campaigns."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...core import Run
from ...core.support.checks import Array
from ..ui.document import Document
from ..ui.store import Store, Stored

PAGE = "explore"


@dataclass
class _Kept:
    document: Document
    is_copy: bool = False


class KeptRuns:
    """Those of one tab. The state of each is the `run` as its file has it, what is `typed` but not recorded, and
    the `designs` that this was typed for.
    """

    def __init__(self, store: Store, browser: Callable[[], str] = str) -> None:
        self.store, self.browser = store, browser
        self._kept: WeakKeyDictionary[Run, _Kept] = WeakKeyDictionary()

    def load(self, key: str) -> Run:
        document = Document.load(self.store, self.browser, key, PAGE)
        run = Run.from_json(document.now.state["run"])
        self._kept[run] = _Kept(document)
        return run

    def keep(self, run: Run, typed: str | None = None, *, changed: bool = True, designs: Array | None = None) -> None:
        """With what is `typed`, if that is given. Two tabs cannot be merged, so the later one goes on in a copy."""
        if run.problem.f is not None or run.problem.about.foreign or not (run in self._kept or run.rounds or typed):
            return
        title = f"{', '.join(run.problem.quantities.names)} over {', '.join(run.problem.names)}"[:100]
        kept = self._kept.setdefault(run, _Kept(Document(self.store, self.browser, Stored(PAGE, title, 0, {}))))
        with kept.document.lock:
            old = kept.document.now.state
            state = {"run": run.to_json() if changed or not old else old["run"]}
            state["typed"] = old.get("typed", "") if typed is None else typed
            state["designs"] = old.get("designs", []) if designs is None else designs.tolist()
            if state != old:
                kept.is_copy |= kept.document.replace("a change", state, amend=True)

    def document(self, run: Run) -> Document | None:
        return self._kept[run].document if run in self._kept else None

    def key(self, run: Run) -> str:
        """Empty unless the run is stored as it is."""
        document = self.document(run)
        return document.key if document and not document.trouble else ""

    def typed(self, run: Run) -> str:
        return str(document.now.state.get("typed", "")) if (document := self.document(run)) else ""

    def typed_for(self, run: Run) -> Array:
        document = self.document(run)
        return np.reshape(document.now.state.get("designs", []) if document else [], (-1, run.problem.d))

    def trouble(self, run: Run) -> str:
        if run not in self._kept:
            return ""
        document, is_copy = self._kept[run].document, self._kept[run].is_copy
        copied = f"Another tab changed this run, so this one goes on in a copy, {document.now.title!r}."
        return document.trouble or (copied if is_copy else "")
