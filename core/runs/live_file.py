"""The file of a run that is under way. One driver at a time writes it, and others can tell that it does."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from ..support.checks import file_path

_PATIENCE = 0.5  # seconds; somebody who only asks `has_driver` holds the lock for far less


@contextmanager
def sole_writer(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Keep other processes from driving the run in this file. It gives the path in a form that no chdir changes."""
    file_path(path)
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise ValueError(f"Cannot write {path}: there is no folder {target.parent}.")
    lock = _lock_of(target)
    try:
        lock.acquire(timeout=_PATIENCE)
    except filelock.Timeout:
        raise ValueError(f"Another run is writing {path}. Wait for it to end, or choose another file.") from None
    except OSError as error:
        raise ValueError(f"Cannot write beside {path}: {error.strerror}.") from None
    try:
        yield target
    finally:
        lock.release()


def has_driver(path: str | os.PathLike[str]) -> bool:
    """Whether some process is carrying on the run in this file."""
    lock = _lock_of(Path(os.path.realpath(path)))
    if not os.path.exists(lock.lock_file):
        return False
    try:
        with lock.acquire(blocking=False):
            return False
    except filelock.Timeout:
        return True
    except OSError:  # a folder that this user may only read
        return False


def _lock_of(path: Path) -> filelock.BaseFileLock:
    """A thread that holds this lock can take it again."""
    return filelock.FileLock(path.with_name(f".{path.name}.lock"), is_singleton=True)
