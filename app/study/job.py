"""A study that runs in the background of one visit."""

import os
import threading

from ...core import Study
from ...core.studies import Results
from ...core.studies.case import FinishedCase
from ..ui.worker import explain

# All visitors' studies together leave a core to the pages.
_CORES = os.cpu_count() or 2
_WORKERS = max(1, min(4, _CORES // 2))  # for each study
_STUDIES_AT_ONCE = max(1, (_CORES - 1) // _WORKERS) + 1
_slots = threading.Semaphore(_STUDIES_AT_ONCE)


class StudyJob:
    """A study that starts as soon as the server has room for it. Set `cancel` to stop it."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.cancel = threading.Event()
        self.finished: list[FinishedCase] = []
        self.queued = True
        self.error = ""
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def results(self) -> Results:
        """The runs that have finished so far, in the study's order."""
        done = {result.case: result for result in list(self.finished)}
        return Results(done[case] for case in self.study.cases if case in done)

    def _run(self) -> None:
        while not _slots.acquire(timeout=0.2):
            if self.cancel.is_set():
                return
        self.queued = False
        try:
            self.study.run(workers=_WORKERS, progress=False, callback=self.finished.append, cancel=self.cancel)
        except Exception as error:
            self.error = explain(error)
        finally:
            _slots.release()
