"""A study that runs in the background of one visit."""

import math
import os
import threading
from contextlib import suppress

from ...core.studies import Results
from ...core.studies.case import Case, FinishedCase
from ..ui.worker import explain
from .shelf import Plan, Shelf, ShelvedStudy

# All visitors' studies together leave a core to the pages.
_CORES = os.cpu_count() or 2
_WORKERS = max(1, min(4, _CORES // 2))  # for each study
_STUDIES_AT_ONCE = max(1, (_CORES - 1) // _WORKERS) + 1
_slots = threading.Semaphore(_STUDIES_AT_ONCE)
_NO_ROOM = "The server has no room to keep more of its runs. For a larger study, use the command egoscope study."


class StudyJob:
    """A study that starts as soon as the server has time for it. The runs that are on the shelf are not repeated.

    Parameters
    ----------
    shelved : where its runs are kept; None if the disk does not allow that

    Attributes
    ----------
    halt : set it to end the work for now. A study that was not `cancel`led goes on when it is next opened.
    """

    def __init__(self, plan: Plan, shelf: Shelf, shelved: ShelvedStudy | None) -> None:
        self.plan = plan
        self.study = plan.study()
        self.shelved = shelved
        self.halt = threading.Event()
        self.finished: dict[Case, FinishedCase] = {}
        self.queued = False
        self.error = ""
        self._shelf = shelf
        self._room = math.inf  # megabytes
        if shelved:
            self.finished = {result.case: result for result in self.study.finished(shelved.runs)}
        if shelved and shelved.stored.cancelled:
            self.halt.set()
        self._thread = threading.Thread(target=self._run, daemon=True)
        if not (self.is_complete or self.halt.is_set()):
            self._thread.start()

    @property
    def key(self) -> str:
        """Its key on the shelf, if it is kept there."""
        return self.shelved.key if self.shelved else ""

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def is_complete(self) -> bool:
        return len(self.finished) == len(self.study.cases)

    def results(self) -> Results:
        """The runs that have finished so far, in the study's order."""
        return Results(self.finished[case] for case in self.study.cases if case in self.finished)

    def cancel(self) -> None:
        """Stop the study until the visitor starts it again."""
        if not self.running:
            return
        self.halt.set()
        if self.shelved:
            with suppress(OSError):  # it will then go on when it is next opened, and can be cancelled again
                self.shelved.mark(cancelled=True)

    def _run(self) -> None:
        while not _slots.acquire(timeout=0.2):
            self.queued = True
            if self.halt.is_set():
                return
        self.queued = False
        try:
            folder = None
            if self.shelved:
                folder = self.shelved.runs
                self._room = self._shelf.make_room(self.shelved) - self.shelved.megabytes()
            self._keep_to_room()
            self.study.run(folder, workers=_WORKERS, progress=False, callback=self._receive, cancel=self.halt)
        except Exception as error:
            self.error = explain(error)
        finally:
            _slots.release()

    def _receive(self, result: FinishedCase) -> None:
        self.finished[result.case] = result
        self._room -= len(result.text) / 1e6
        self._keep_to_room()

    def _keep_to_room(self) -> None:
        if self._room <= 0 and not self.is_complete:
            self.error = _NO_ROOM
            self.halt.set()
