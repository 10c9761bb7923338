"""The runs of Explore that no link could bring back. They are stored beside the campaigns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import msgspec

from ...core import Run
from ..ui.document import FALLBACK, Document
from ..ui.store import CurrentVersion, Store
from .migrations import drafts_of_typed_lines
from .typed_results import Draft, Drafts

PAGE = "explore"
_LONGEST_TITLE = 100


class StoredRun(msgspec.Struct):
    """What the store holds of one run.

    Attributes
    ----------
    run : the text of its run file
    drafts : what is typed in the table and not yet recorded, by the row's number
    results_line : see `Explorer.results_line`
    has_function : whether it is evaluated by a function. A Python function is not stored, so the server must have it.
    """

    run: str
    drafts: dict[int, Draft] = {}
    results_line: int | None = None
    has_function: bool = False


class Extras(NamedTuple):
    """What is stored with a run, and is no part of its file."""

    drafts: Drafts
    results_line: int | None = None


@dataclass
class _Entry:
    document: Document
    history: Any = None  # the run's history when it was last written, to know whether it must be written again
    remark: str = ""  # on how it came to be what it is


class StoredRuns:
    """The stored runs that one browser tab has opened or made. `browser` gives the name that they are listed under."""

    def __init__(self, store: Store, browser: Callable[[], str] = lambda: "") -> None:
        self.store = store
        self.browser = browser
        self._entries: WeakKeyDictionary[Run, _Entry] = WeakKeyDictionary()

    def load(self, key: str, start: Run | None = None) -> tuple[Run, Extras]:
        """The run that is stored under `key`. Any Python functions come from `start`, the server's own run."""
        document = Document.load(self.store, self.browser, key, PAGE)
        state = document.now.state
        stored = msgspec.convert(state, StoredRun, str_keys=True)
        run = _with_functions(stored, start)
        drafts = Drafts(stored.drafts)
        if "typed" in state:
            drafts = drafts_of_typed_lines(run, state["typed"], state.get("designs", []))
        self._entries[run] = _Entry(document, remark=FALLBACK if document.now.is_fallback else "")
        return run, Extras(drafts, stored.results_line)

    def keep(self, run: Run, extras: Extras) -> None:
        """Store the run if it has changed. Two tabs cannot be merged, so the later one goes on in a copy."""
        entry = self._entries.get(run)
        if entry is None:
            new = CurrentVersion(PAGE, _title(run), 0, {})
            entry = self._entries.setdefault(run, _Entry(Document(self.store, self.browser, new)))
        document = entry.document
        with document.lock:
            history = run.history
            text = document.now.state["run"] if history is entry.history else run.to_json()
            stored = StoredRun(text, extras.drafts.rows, extras.results_line, has_function=run.problem.f is not None)
            state = msgspec.to_builtins(stored, str_keys=True)
            if state != document.now.state or document.trouble:
                is_copy = document.replace("a change", state)
                if is_copy:
                    title = document.now.title
                    entry.remark = f"Another tab changed this run, so this one goes on in a copy, {title!r}."
            entry.history = history

    def hand_over(self, old: Run, new: Run) -> None:
        """Store `new` in the place of `old`, if that has one. Whichever of the two is kept last is the stored one."""
        if old in self._entries:
            self._entries[new] = self._entries[old]

    def __contains__(self, run: Run) -> bool:
        """Whether the run was loaded from the store, or has been given to it."""
        return run in self._entries

    def key(self, run: Run) -> str:
        """The run's key in the store. It is empty unless the run is stored as it is."""
        entry = self._entries.get(run)
        if entry is None or entry.document.trouble:
            return ""
        return entry.document.key

    def trouble(self, run: Run) -> str:
        """What the visitor should know of the run's storage, if anything."""
        entry = self._entries.get(run)
        if entry is None:
            return ""
        return entry.document.trouble or entry.remark


def _title(run: Run) -> str:
    problem = run.problem
    return f"{', '.join(problem.quantities.names)} over {', '.join(problem.names)}"[:_LONGEST_TITLE]


def _with_functions(stored: StoredRun, start: Run | None) -> Run:
    """The stored run. If the server was started on another problem, its results can still be read, and typed in."""
    run = Run.from_json(stored.run)
    if start is None or not stored.has_function:
        return run
    problem = start.problem if run.problem.f is None else None
    functions = {name: value for name, value in start.options.items() if callable(value)}
    try:
        return Run.from_json(stored.run, problem, **functions)
    except ValueError:
        return run
