"""A study's folder: one run file for each case, from which the study resumes.

A file cannot hold the user's Python code, and nothing tells for sure whether code has been edited. So a saved
run of such code is put to the test: the function must give the saved results again, and the method must choose
the saved designs again.
"""

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial
from pathlib import Path

import msgspec
import numpy as np

from ..runs.run import Run
from ..storage.descriptions import describe
from ..storage.migrations import complete_study_entry
from ..storage.study import StoredCase, StudyEntry
from ..support.files import write_atomically
from .case import Case, Ending, FinishedCase, Job
from .entrants import registered_parts

_CHECKING_SECONDS = 1.0  # for one run; checks beyond the essential ones stop after this long
_SAME_RESULT = 1e-9  # relative; another machine rounds differently
_SAME_DESIGN = 1e-6  # on the unit cube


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

    def find(self, job: Job, *, only_final: bool) -> FinishedCase | None:
        """The newest saved run of this job, if there is one.

        With `only_final`, a run that failed through a fault of the machine does not count.
        """
        for file in self._files[_stem(job.case)]:
            try:
                text = file.read_text(encoding="utf-8")
                entry = msgspec.convert(complete_study_entry(json.loads(text)["study"]), StudyEntry)
            except (OSError, ValueError, KeyError, TypeError, AttributeError):  # damaged: the case is run again
                continue
            if msgspec.to_builtins(entry.case) != asdict(job.case):
                continue
            if only_final and not entry.final:
                continue
            result = FinishedCase(job, text, entry.error)
            if self._is_of_todays_job(result, entry.final):
                return result
        return None

    def _is_of_todays_job(self, result: FinishedCase, final: bool) -> bool:
        """Whether the labels of a saved run stood for what they stand for now."""
        job = result.job
        fresh = job.start()
        has_own_function = fresh.problem.recipe["kind"] == "python"
        has_own_method = bool(registered_parts(fresh.settings) or (job.entrant and job.entrant.functions))
        if job.problem is None and job.entrant is None and not has_own_method:
            return True

        try:
            if not _is_set_up_alike(Run.from_json(result.text), fresh):
                return False
            if self.trust or not final or not (has_own_function or has_own_method):
                return True
            if result.error:  # the code may have been mended since
                return False
            if has_own_function and not _gives_the_same_results(result.run):
                return False
            return not has_own_method or _chooses_the_same_designs(result.run)
        except Exception:  # whatever today's code raises on the saved run, it is not the code that made it
            return False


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


def _gives_the_same_results(run: Run) -> bool:
    """Evaluate the first, the best and the last design again, and the others while there is time."""

    def is_the_same(row: int) -> bool:
        repeats = int((run.x[:row] == run.x[row]).all(axis=1).sum())
        again = run.problem.evaluate(run.x[row], repeats)
        return np.allclose(again.values, run.data.values[row], rtol=_SAME_RESULT, atol=0, equal_nan=True)

    rows = range(len(run.x))
    return _holds(is_the_same, essential={*rows[:1], *run.data.ranking[:1].tolist(), *rows[-1:]}, others=rows)


def _chooses_the_same_designs(run: Run) -> bool:
    """Decide the first and the last step after the initial design again, and the others while there is time."""
    steps = range(1, len(run.rounds))
    return _holds(partial(_is_chosen_again, run), essential={*steps[:1], *steps[-1:]}, others=steps)


def _is_chosen_again(run: Run, step: int) -> bool:
    to_unit = run.problem.space.to_unit
    saved = run.rounds[step].x
    again = run.copy().branch(step).ask().designs[: len(saved)]  # the budget may have cut a batch short
    return again.shape == saved.shape and np.allclose(to_unit(again), to_unit(saved), rtol=0, atol=_SAME_DESIGN)


def _holds(check: Callable[[int], bool], essential: set[int], others: Iterable[int]) -> bool:
    """Whether a check holds for all that are `essential`, and for as many `others` as there is time for."""
    deadline = time.monotonic() + _CHECKING_SECONDS
    if not all(map(check, essential)):
        return False
    for other in others:
        if time.monotonic() > deadline:
            break
        if other not in essential and not check(other):
            return False
    return True
