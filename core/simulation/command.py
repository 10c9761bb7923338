"""A solver as a function of a design. Each call is a case: a folder of its own, in which the solver runs once."""

import hashlib
import itertools
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec

from ..problems.calling import EvaluationFailed, MachineFault, Solver, current_call
from ..space.grid import Row
from ..support.checks import brief, integer, number, texts
from . import supervisor
from .deck import Deck
from .outputs import RESULTS_FILE, ResultSource, Unreadable, end_of, read_results
from .supervisor import ORDER, STATUS, STDERR, STDOUT, Order, Status

_REPORTED = ".reported"  # marks a failed case whose failure has been passed on, so that asking again runs it anew
_MOST_INTERRUPTIONS = 3  # a case that is killed so often is taken to cause that itself, as by running out of memory
_PAUSE_BEFORE_RETRY = 1.0  # seconds


class Command(Solver):
    """A program that evaluates a design, for use as the function of `Problem.over`.

    Each case gets a numbered folder with the filled templates, the copied files, its design.json, its logs and its
    status.json. A case goes on if Python is killed, and a resumed run collects it.

    Parameters
    ----------
    command : list of str
        The program and its arguments. It runs in the case's folder, and never through a shell.
    templates : list of paths
        Input files. In them and in the command, {{ span }} becomes that variable's value.
    files : list of paths
        Files and folders that are copied to each case as they are.
    results : mapping, optional
        Where each result stands, as in {"drag": {"file": "polar.txt", "pattern": r"CD = (\\S+)"}}. Without it, results
        come from the case's results.json, or else from the lines "name = value" that the command prints.
    timeout : float, optional
        After so many seconds the command is killed with all that it started, and the design has failed.
    retries : int
        How often a case that fails is run again before its design has failed. A time-out is not tried again.
    cases : path
        The folder for the cases.
    directory : path
        What other relative paths start from; by default the working directory.
    """

    def __init__(
        self,
        command: Sequence[str],
        *,
        templates: Sequence[str | os.PathLike[str]] = (),
        files: Sequence[str | os.PathLike[str]] = (),
        results: Mapping[str, Any] | None = None,
        timeout: float | None = None,
        retries: int = 1,
        cases: str | os.PathLike[str] = "cases",
        directory: str | os.PathLike[str] = ".",
    ) -> None:
        words = _paths(command, "command")
        if not words:
            raise ValueError('command must name a program, as in ["./solver", "wing.in"].')
        start = Path(os.path.abspath(directory))
        self.deck = Deck(words, _paths(templates, "templates"), _paths(files, "files"), start)
        self.cases = Path(os.path.abspath(start / cases))
        for name in self.deck.files:
            if self.cases.is_relative_to(os.path.abspath(start / name)):
                raise ValueError(f"The cases would go into {name}, which is copied to each of them. List its files.")
        self.timeout = None if timeout is None else number(timeout, "timeout", 1e-3)
        self.retries = integer(retries, "retries", 0, 100)
        try:
            self.sources = msgspec.convert(results or {}, dict[str, ResultSource])
        except msgspec.ValidationError as error:
            raise ValueError(f"results is not understood: {error}.") from None

    def __call__(self, row: Row) -> dict[str, Any]:
        """The results of this design by name. A case that was started before for the same row of a run is collected."""
        call = current_call()
        name = self.free_check_name() if call.row_number is None else f"{call.row_number:04d}"
        failures = []
        interruptions = 0
        for folder in self._attempts(row, name):
            status = _wait_for(folder)
            try:
                if status.state == "ended" and status.exit_status == 0:
                    return read_results(folder, self.sources, call.needed)
                cause = self._cause_of_failure(status)
            except Unreadable as lack:
                cause = str(lack)
            failures.append(folder)
            interruptions += status.state == "interrupted"

            own_failures = len(failures) - interruptions
            is_hopeless = status.state in ("timed out", "not started")
            if is_hopeless or own_failures > self.retries or interruptions == _MOST_INTERRUPTIONS:
                break
            time.sleep(_PAUSE_BEFORE_RETRY)

        for failure in failures:
            (failure / _REPORTED).touch()
        if status.state == "not started":
            raise MachineFault(f"{self.deck.command[0]} could not be started: {status.error}.")
        raise EvaluationFailed(f"{cause}{_last_words(folder)} ({self.cases.name}/{folder.name})")

    def free_check_name(self) -> str:
        """The folder's name for the next case that belongs to no row of a run: check1, check2 and so on."""
        names = (f"check{count}" for count in itertools.count(1))
        return next(name for name in names if not (self.cases / name).exists())

    def has_same_inputs(self, row: Row, row_number: int) -> bool:
        """Whether this row of a run has a case whose deck and files are those that it would get today."""
        digest = self._digest(row)
        for folder in self._folders_of(row_number):
            order = supervisor.read(folder / ORDER, Order)
            if order is not None and order.deck == digest:
                return True
        return False

    def set_aside(self, row_number: int) -> None:
        for folder in self._folders_of(row_number):
            (folder / _REPORTED).touch()

    def _folders_of(self, row_number: int) -> list[Path]:
        name = f"{row_number:04d}"
        return [*self.cases.glob(name), *self.cases.glob(f"{name}-*")]

    def _digest(self, row: Row) -> str:
        """A text that is equal for two cases just if they have the same inputs, and are read in the same way."""
        return hashlib.sha256(msgspec.json.encode([self.deck.digest(row), self.sources], order="sorted")).hexdigest()

    def _attempts(self, row: Row, name: str) -> Iterator[Path]:
        """The folders for this design: 0007, then 0007-2 and so on. Those of other designs are left alone."""
        try:
            order = Order(self.deck.command_for(row), self.timeout, self._digest(row))
            for attempt in itertools.count(1):
                folder = self.cases / (name if attempt == 1 else f"{name}-{attempt}")
                if not folder.exists():
                    self._prepare(folder, row, order)
                found = supervisor.read(folder / ORDER, Order)
                if found is not None and found.deck == order.deck and not (folder / _REPORTED).exists():
                    yield folder
        except (OSError, ValueError) as error:
            raise MachineFault(f"A case could not be set up. {error}") from None

    def _prepare(self, folder: Path, row: Row, order: Order) -> None:
        """Make a case's folder. It appears whole or not at all."""
        self.cases.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=self.cases) as scratch:
            draft = Path(scratch, "case")
            draft.mkdir()
            self.deck.write(draft, row)
            # An old result among the copied files must not pass for this design's.
            for name in {RESULTS_FILE, STATUS, *(source.file for source in self.sources.values())}:
                if (draft / name).resolve().is_relative_to(draft.resolve()):
                    (draft / name).unlink(missing_ok=True)
            supervisor.write(draft / ORDER, order)
            try:
                draft.rename(folder)
            except OSError:
                if not folder.exists():  # or else another process was quicker
                    raise

    def _cause_of_failure(self, status: Status) -> str:
        if status.state == "timed out":
            return f"it ran for longer than {self.timeout:g} s"
        if status.state == "interrupted" or status.exit_status is None:
            return "it was killed each time"
        if status.exit_status < 0:
            return f"it crashed with: {signal.strsignal(-status.exit_status)}"
        return f"it ended with exit status {status.exit_status}"

    def __repr__(self) -> str:
        return f"Command({list(self.deck.command)})"


def _paths(given: Any, what: str) -> tuple[str, ...]:
    """A list of texts or paths, as texts."""
    if isinstance(given, str | os.PathLike):
        raise ValueError(f"{what} must be a list, with an entry for each word or file, not {brief(given)}.")
    if isinstance(given, list | tuple):
        given = [os.fspath(entry) if isinstance(entry, os.PathLike) else entry for entry in given]
    return tuple(texts(given, what))


def _wait_for(folder: Path) -> Status:
    """The final status of the case in a folder. It is started if it has not been, and waited for if it runs."""
    for _ in range(1 + _MOST_INTERRUPTIONS):
        status = supervisor.read(folder / STATUS, Status)
        if status is not None and status.state != "running":
            return status
        with open(folder / ".supervisor.log", "ab") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", supervisor.__file__, str(folder)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows' way to spare it a Ctrl-C
            )
        process.wait()
    raise MachineFault(f"The case in {folder} could not be run{_last_line(folder / '.supervisor.log')}")


def _last_words(folder: Path) -> str:
    """The last line of a case's errors, or else of its output."""
    return _last_line(folder / STDERR) or _last_line(folder / STDOUT)


def _last_line(path: Path) -> str:
    lines = end_of(path, 10_000).strip().splitlines() if path.exists() else []
    return f': "{lines[-1].strip()[:200]}"' if lines else ""
