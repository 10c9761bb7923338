"""Files that another process is still writing."""

import contextlib
import os
import threading
from pathlib import Path

import numpy as np

from ..problems import Problem
from ..runs.run import Run
from ..storage.descriptions import describe


class GrowingFile:
    """The run in a recording or a run file, as it stands. The file is only ever read.

    `known` is the run as it was last read, and `known_stamp` is the file's `stamp` at that time. A `problem` is
    passed on to `Run.load`.
    """

    def __init__(self, path: str | os.PathLike[str], problem: Problem | None = None) -> None:
        self.path = Path(path).resolve()
        self._problem = problem
        self._lock = threading.Lock()
        self.known_stamp = self.stamp()
        self.known = self._read()

    def stamp(self) -> tuple[tuple[int, int], ...]:
        """A value that changes whenever the file does, and costs next to nothing."""
        times_and_sizes = []
        for path in (self.path, Path(f"{self.path}-wal")):  # SQLite may write to a log beside its file
            with contextlib.suppress(OSError):
                status = path.stat()
                times_and_sizes.append((status.st_mtime_ns, status.st_size))
        return tuple(times_and_sizes)

    def latest(self) -> Run:
        """The run as it is now. The file is read again only if it has changed."""
        with self._lock:
            stamp = self.stamp()
            if stamp != self.known_stamp:
                self.known = _with_steps_of(self.known, self._read())
                self.known_stamp = stamp
            return self.known

    def _read(self) -> Run:
        return Run.load(self.path, self._problem)


def _with_steps_of(old: Run, new: Run) -> Run:
    """The `new` run, which need not work out again the steps that the `old` one has, if it is the same run grown."""
    begins_alike = old.seed == new.seed and np.array_equal(old.initial, new.initial)
    if begins_alike and not new.problem.about.foreign and describe(old.problem) == describe(new.problem):
        steps_worked_out = old.history.replay
        new.history = new.history.sharing(lambda _: steps_worked_out)
    return new


def beginning_of(path: str | os.PathLike[str]) -> bytes:
    """Enough of a file to tell its kind; nothing if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return file.read(128)
    except OSError:
        return b""
