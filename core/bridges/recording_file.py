"""Appending to the file of a recording, so that a crash or a second start loses nothing."""

import itertools
import os
from collections.abc import Sequence
from pathlib import Path

from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..problems.results import Result
from ..runs.run import Run
from ..runs.step_recording import RecordedLoop
from ..storage.recording import Entry, heading_line, line_of, read_lines
from ..storage.recording_step import StoredStep
from ..storage.rows import write_row
from ..support import limits
from ..support.files import move, read_bytes, write_atomically
from .runs import count_unchanged, is_same_problem


class RecordingFile:
    """The file that a `Recorder` writes. It is not touched before the first entry."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._saved: Run | None = None  # the run that `save` last wrote
        self._forget()

    def _forget(self) -> None:
        self._problem: Problem | None = None  # as the file has it
        self._results: Sequence[Result] = ()
        self._size = 0  # of the file, up to the end of its last whole line

    def lacks_results(self, data: Evaluations) -> bool:
        """Whether the recording has begun, and holds other results than these."""
        if self._problem is None:
            return False
        return not len(self._results) == len(data) == count_unchanged(self._results, data)

    def append(self, problem: Problem, data: Evaluations, step: StoredStep | None) -> None:
        """Add a line with what is new among the results, and any step. It is on the disk when this returns."""
        if self._size_on_disk() < self._size:  # it was deleted or cut meanwhile
            self._forget()
        if self._problem is None and self._size_on_disk() and not self._continue(problem, data):
            self._move_aside()
        if self._problem is not None and not is_same_problem(self._problem, problem):
            raise ValueError("Its variables, bounds or outcomes are not those of the earlier steps.")

        kept = count_unchanged(self._results, data)
        content = line_of(Entry(kept, [write_row(problem, row) for row in data.rows[kept:]], step))
        if self._problem is None:
            content = heading_line(problem) + content
        if self._size + len(content) > limits.LARGE_FILE_BYTES:
            raise ValueError(f"The file has reached the limit of {limits.LARGE_FILE_BYTES // 10**6} MB.")
        with self.path.open("ab") as file:
            file.truncate(self._size)  # what a full disk or a crash left of a line
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        self._problem = problem
        self._results = data.rows
        self._size += len(content)

    def save(self, run: Run) -> None:
        """Write a run of egoscope's own as a run file. Only an earlier state of the same run is written over."""
        if self._problem is not None:
            raise ValueError("It holds another optimiser's steps, and this run is egoscope's own. Use another file.")
        if self._size_on_disk() and not self._has_beginning_of(run):
            self._move_aside()
        run.save(self.path)
        self._saved = run.copy()

    def _has_beginning_of(self, run: Run) -> bool:
        try:
            earlier = self._saved or Run.load(self.path)
        except ValueError:  # it is some other file
            return False
        if earlier.problem.about.foreign or not is_same_problem(earlier.problem, run.problem):
            return False
        return count_unchanged(earlier.data.rows, run.data) == len(earlier.data)

    def _size_on_disk(self) -> int:
        return self.path.stat().st_size if self.path.is_file() else 0

    def _continue(self, problem: Problem, data: Evaluations) -> bool:
        """Take over the file, if it is a recording of this problem whose results are the first of these."""
        content = read_bytes(self.path, limits.LARGE_FILE_BYTES)
        whole_lines = content[: content.rfind(b"\n") + 1]
        try:
            lines = read_lines(whole_lines)
            loop = RecordedLoop(lines.problem)
            for entry in lines.entries:
                loop.read(entry)
        except ValueError:  # it is some other file
            return False
        if len(lines.entries) < lines.entry_count or not is_same_problem(lines.problem, problem):
            return False
        if count_unchanged(loop.results, data) < len(loop.results):
            return False

        in_todays_form = heading_line(lines.problem) + b"".join(map(line_of, lines.entries))
        if in_todays_form != whole_lines:
            write_atomically(self.path, in_todays_form)
        self._problem = problem
        self._results = loop.results
        self._size = len(in_todays_form)
        return True

    def _move_aside(self) -> None:
        """Keep the file under the first free numbered name, such as loop.1.json."""
        for number in itertools.count(1):
            other_name = self.path.with_stem(f"{self.path.stem}.{number}")
            if not other_name.exists():
                move(self.path, other_name)
                return
