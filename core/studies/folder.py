"""A study's folder: one run file for each case, from which the study resumes.

A saved run of the user's own Python code may no longer be what that code gives. `reuse.py` puts it to the test.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import msgspec

from ..runs.run import Run
from ..storage.descriptions import describe
from ..storage.migrations import complete_study_entry
from ..storage.study import StoredCase, StudyEntry
from ..support.files import write_atomically
from .case import Case, Ending, FinishedCase, Job
from .reuse import has_own_code


class Folder:
    """The runs that are saved at `path`. With `trust`, the user's code is taken to be unchanged, and is not tried."""

    def __init__(self, path: Path, trust: bool = False) -> None:
        self.path = path
        self.trust = trust
        self._files: dict[str, list[Path]] = defaultdict(list)  # by `_stem`, newest first
        for file in sorted(path.glob("*.json"), key=lambda file: file.stat().st_mtime_ns, reverse=True):
            self._files[file.name.rpartition("_")[0]].append(file)

    def save(self, job: Job, ending: Ending) -> None:
        """Write a finished run. Its name ends in a digest of its content, so it replaces no other run."""
        entry = StudyEntry(StoredCase(**asdict(job.case)), ending.error, ending.final)
        text = json.dumps(json.loads(ending.text) | {"study": msgspec.to_builtins(entry)})
        digest = hashlib.sha256(text.encode()).hexdigest()[:10]
        write_atomically(self.path / f"{_stem(job.case)}_{digest}.json", text)

    def find(self, job: Job, *, only_final: bool) -> tuple[FinishedCase | None, tuple[str, ...]]:
        """The newest saved run that is known to be this job's; or else None, and the files' texts that may be.

        With `only_final`, a run that failed through a fault of the machine does not count.
        """
        doubtful = []
        for result, final in self._set_up_alike(job):
            if only_final and not final:
                continue
            if self.trust or not final or not has_own_code(job):
                return result, ()
            if not result.error:  # or else the code may have been mended since
                doubtful.append(result.text)
        return None, tuple(doubtful)

    def _set_up_alike(self, job: Job) -> Iterator[tuple[FinishedCase, bool]]:
        """The saved runs that agree with the job in all that a file holds, newest first, and whether each is final."""
        for file in self._files[_stem(job.case)]:
            try:
                text = file.read_text(encoding="utf-8")
                entry = msgspec.convert(complete_study_entry(json.loads(text)["study"]), StudyEntry)
                if msgspec.to_builtins(entry.case) != asdict(job.case):
                    continue
                labels_say_all = job.problem is None and job.entrant is None
                if not (labels_say_all or _is_set_up_alike(Run.from_json(text), job.start())):
                    continue
            except (OSError, ValueError, KeyError, TypeError, AttributeError):  # damaged: the case is run again
                continue
            yield FinishedCase(job, text, entry.error), entry.final


def _stem(case: Case) -> str:
    """The readable start of a case's file name."""
    letters = [letter if letter.isalnum() or letter in "-_" else "-" for letter in f"{case.problem}_{case.algorithm}"]
    readable = "".join(letters)[:80]
    short_enough = readable.encode()[:200].decode(errors="ignore")  # a file's name may have 255 bytes
    return f"{short_enough}_{case.seed}"


def _is_set_up_alike(saved: Run, fresh: Run) -> bool:
    """Whether two runs agree in all that a file holds of their problem and their method."""
    if describe(saved.problem) != describe(fresh.problem) or saved.algorithm != fresh.algorithm:
        return False
    for name, value in fresh.options.items():
        both_are_code = callable(value) and callable(saved.options.get(name))
        if not both_are_code and saved.options.get(name) != value:
            return False
    return True
