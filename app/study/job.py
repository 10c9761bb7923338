"""A study that runs in the background of one visit."""

import os
import threading

from ...core import Study
from ...core.studies import Results
from ...core.studies.case import Result
from ..ui.worker import explain

# All visitors' studies together leave a core to the pages.
_WORKERS = max(1, min(4, (os.cpu_count() or 2) // 2))
_slots = threading.Semaphore(max(1, ((os.cpu_count() or 2) - 1) // _WORKERS) + 1)


class StudyJob:
    def __init__(self, study: Study) -> None:
        self.study, self.cancel = study, threading.Event()
        self.finished: list[Result] = []
        self.queued, self.error = True, ""
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def results(self) -> Results:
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
