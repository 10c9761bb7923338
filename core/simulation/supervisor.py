"""The small process that runs one case, and writes down how it ended.

It is started as a script, in a session of its own, so a case goes on when the optimiser that started it is
killed. Starting it again on the same folder is always safe: it waits for the first one, and runs nothing twice.
It imports nothing of egoscope, which would take longer than many a solver.
"""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import Literal, TypeVar

import filelock
import msgspec
import psutil

ORDER = ".order.json"
STATUS = "status.json"
STDOUT = "stdout.log"
STDERR = "stderr.log"
_LOCK = ".lock"

# Somebody, or the system, stops a process with these. A solver that crashes gets others, such as SIGSEGV.
_SIGNALS_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT")

T = TypeVar("T")


class Order(msgspec.Struct):
    """What to run. `deck` is a digest of the design and of every input, which tells this case from any other."""

    command: list[str]
    timeout: float | None
    deck: str


class Status(msgspec.Struct, omit_defaults=True):
    """Where a case stands. Times are seconds since 1970.

    A case has "ended" if its command came to an end by itself, with any `exit_status`. It was "interrupted" if it
    or its supervisor was killed, which says nothing about the design.
    """

    state: Literal["running", "ended", "timed out", "interrupted", "not started"]
    host: str
    started: float
    ended: float | None = None
    exit_status: int | None = None
    error: str = ""
    process: int | None = None
    process_born: float | None = None  # tells the process from a later one with the same number


def read(path: Path, kind: type[T]) -> T | None:
    """The Order or Status in a file, or None if there is no such file or it is damaged."""
    try:
        return msgspec.json.decode(path.read_bytes(), type=kind)
    except (OSError, msgspec.DecodeError):
        return None


def write(path: Path, content: Order | Status) -> None:
    """Write a file so that it is never seen half written."""
    draft = path.with_name(f"{path.name}.draft")
    draft.write_bytes(msgspec.json.format(msgspec.json.encode(content)))
    draft.replace(path)


def supervise(folder: Path) -> None:
    """See to it that the case in this folder has a final status."""
    with filelock.FileLock(folder / _LOCK):
        status = read(folder / STATUS, Status)
        order = read(folder / ORDER, Order)
        if status is None and order is not None:
            write(folder / STATUS, _run(folder, order))
        elif status is not None and status.state == "running":  # but nobody held the lock: its supervisor is dead
            _end_orphan(status)
            write(folder / STATUS, Status("interrupted", status.host, status.started, time.time()))


def _run(folder: Path, order: Order) -> Status:
    status = Status("running", socket.gethostname(), time.time())
    write(folder / STATUS, status)
    try:
        process = _start(folder, order.command)
    except OSError as error:
        return Status("not started", status.host, status.started, time.time(), error=str(error.strerror))
    status.process = process.pid
    status.process_born = psutil.Process(process.pid).create_time()
    write(folder / STATUS, status)

    try:
        status.exit_status = process.wait(order.timeout)
        status.state = "interrupted" if _was_stopped(status.exit_status) else "ended"
    except subprocess.TimeoutExpired:
        _end_tree(process.pid)
        process.wait()
        status.state = "timed out"
    status.ended = time.time()
    return status


def _start(folder: Path, command: list[str]) -> subprocess.Popen[bytes]:
    """Start a command in the case's folder, with no shell. "python" is found even if no environment is active."""
    search_path = os.pathsep.join([os.environ.get("PATH", ""), os.path.dirname(sys.executable)])
    program = command[0]
    if os.path.dirname(program):
        program = str(folder / program)
    program = shutil.which(program, path=search_path) or program
    with open(folder / STDOUT, "wb") as stdout, open(folder / STDERR, "wb") as stderr:
        return subprocess.Popen(
            [program, *command[1:]],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )


def _was_stopped(exit_status: int) -> bool:
    """Whether a signal from outside ended a process. A script that passes on its solver's status adds 128."""
    numbers = [getattr(signal, name) for name in _SIGNALS_FROM_OUTSIDE if hasattr(signal, name)]
    return -exit_status in numbers or exit_status - 128 in numbers


def _end_orphan(status: Status) -> None:
    """End the command of a dead supervisor, if it still runs on this machine."""
    if status.process is None or status.host != socket.gethostname():
        return
    with contextlib.suppress(psutil.Error):
        if psutil.Process(status.process).create_time() == status.process_born:
            _end_tree(status.process)


def _end_tree(pid: int) -> None:
    """Kill a process and all that it started, such as the ranks of an MPI job."""
    leader = psutil.Process(pid)
    for member in (*leader.children(recursive=True), leader):
        with contextlib.suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":  # a process whose parent has ended is no longer in the tree, but is in its group
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    supervise(Path(sys.argv[1]))
