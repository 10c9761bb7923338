"""Files that another process is still writing."""

import os
import threading
from pathlib import Path

from ..runs.run import Run
from ..runs.saving import is_recording


class GrowingFile:
    """The run in a recording, as it stands. The file is only ever read."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).resolve()
        self._lock = threading.Lock()
        self.known_stamp = self.stamp()
        self.known = self._read()

    def stamp(self) -> tuple[tuple[int, int], ...]:
        """It changes whenever the file does, and costs next to nothing."""
        found = []
        for path in (self.path, Path(f"{self.path}-wal")):
            try:
                found.append(((status := path.stat()).st_mtime_ns, status.st_size))
            except OSError:
                continue
        return tuple(found)

    def latest(self) -> Run:
        """It is read again only if the file has changed."""
        with self._lock:
            if (stamp := self.stamp()) != self.known_stamp:
                self.known, self.known_stamp = self._read(), stamp
            return self.known

    def _read(self) -> Run:
        return Run.load(self.path)


def beginning_of(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(64)
    except OSError:
        return b""


def is_recording_file(path: str | os.PathLike[str]) -> bool:
    return is_recording(beginning_of(path))
