"""Many runs, compared."""

import json
import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..support import limits
from ..support.checks import brief, file_path, instance, integer
from ..support.files import write_atomically
from . import workers as backends
from .case import Case, Result
from .entrants import read_algorithms, read_problems
from .fingerprints import problem_fingerprint
from .results import Results

MOST_RUNS = 100_000


class Study:
    """Problems x algorithms x seeds. All algorithms start from the same initial design for a seed.

    Parameters
    ----------
    problems : sequence, or mapping from labels
        Of catalogue labels such as "g06" and "rosenbrock:d=3", of problems, or of (f, bounds).
    algorithms : sequence, or mapping from labels
        Of labels such as "socu" and "ego-mo:batch=10", of criteria as for `custom`, of models for `auto`, of your own
        Algorithms, or of (name, options).
    seeds : int or sequence of int
    evaluations : int
    initial : int, optional

    Examples
    --------
    >>> results = Study(["forrester"], ["ego", "random"], seeds=2, evaluations=15).run(workers=0, progress=False)
    >>> len(results)
    4
    """

    def __init__(
        self,
        problems: Sequence[Any] | Mapping[str, Any],
        algorithms: Sequence[Any] | Mapping[str, Any],
        seeds: int | Iterable[int] = 10,
        evaluations: int = 50,
        initial: int | None = None,
    ) -> None:
        (problems, self.own), (algorithms, self.entrants) = read_problems(problems), read_algorithms(algorithms)
        self._codes = {label: problem_fingerprint(problem) for label, problem in self.own.items()}
        numbers = seeds if isinstance(seeds, Iterable) else range(integer(seeds, "seeds", 1, MOST_RUNS))
        numbers = list(dict.fromkeys(integer(seed, "A seed", 0, limits.SEED) for seed in numbers))
        integer(len(problems) * len(algorithms) * len(numbers), "The number of runs", 1, MOST_RUNS)
        budget = integer(evaluations, "evaluations", 1, limits.EVALUATIONS)
        pairs = [(p, a) for p in dict.fromkeys(problems) for a in dict.fromkeys(algorithms)]
        self.cases = [Case(p, a, seed, budget, initial) for seed in numbers for p, a in pairs]
        for case in self.cases[: len(pairs)]:  # a wrong name or pairing is refused before any work
            case.start(*self._job(case)[1:]).problem.require_function()

    @classmethod
    def of(cls, cases: Sequence[Case]) -> "Study":
        """A study of any cases, for those that are not a full product."""
        study = cls([cases[0].problem], [cases[0].algorithm], 1)
        study.cases = list(cases)
        return study

    def run(
        self,
        folder: str | os.PathLike[str] | None = None,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: bool = True,
        callback: Callable[[Result], Any] | None = None,
        cancel: threading.Event | None = None,
    ) -> Results:
        """Carry out the runs.

        Parameters
        ----------
        folder : path, optional
            Each run is written there as it finishes, and runs already there are not repeated, unless their
            worker died or could not start them.
        workers : int, optional
            Processes of the local pool, by default one a core; 0 runs in this process.
        scheduler : str, optional
            The address of a Dask scheduler, to run there instead.
        callback : callable, optional
            Gets each result as it arrives.
        cancel : threading.Event, optional
            Set it to stop; the finished runs are returned.
        """
        from loky import cpu_count
        from tqdm.auto import tqdm

        instance(scheduler, str, "scheduler", "an address", optional=True)
        instance(callback, Callable, "callback", "a function", optional=True)
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise ValueError(f"cancel must be a threading.Event, not {brief(cancel)}.")
        count = integer(cpu_count() if workers is None else workers, "workers", 0, 1024)
        directory, cancel = _directory(folder), cancel or threading.Event()
        done = {case: result for case in self.cases if (result := self._saved(directory, case, final=True))}
        jobs = [self._job(case) for case in self.cases if case not in done]
        if scheduler:
            finished = backends.on_dask(jobs, cancel, scheduler)
        else:
            finished = (
                backends.on_pool(jobs, cancel, min(count, len(jobs))) if count else backends.serially(jobs, cancel)
            )
        with closing(finished), tqdm(total=len(self.cases), initial=len(done), unit="run", disable=not progress) as bar:
            for (case, problem, entrant), (text, error, final) in finished:
                if directory:
                    document = json.loads(text) | {"study": {"case": asdict(case), "error": error, "final": final}}
                    write_atomically(self._path(directory, case), json.dumps(document))
                done[case] = Result(case, text, error, problem, entrant)
                bar.update()
                if callback:
                    callback(done[case])
        return Results(done[case] for case in self.cases if case in done)

    def finished(self, folder: str | os.PathLike[str]) -> Results:
        """The runs that are in the folder so far. Nothing is run."""
        file_path(folder, "folder")
        return Results(result for case in self.cases if (result := self._saved(Path(folder), case)))

    def _job(self, case: Case) -> backends.Job:
        return backends.Job(case, self.own.get(case.problem), self.entrants.get(case.algorithm))

    def _path(self, directory: Path, case: Case) -> Path:
        return directory / case.file_name(*self._job(case)[1:], self._codes.get(case.problem, ""))

    def _saved(self, directory: Path | None, case: Case, final: bool = False) -> Result | None:
        """With `final`, not one that failed through no fault of its own."""
        _, problem, entrant = self._job(case)
        if directory is None:
            return None
        try:
            earlier = directory / case.file_name(problem, entrant)  # 0.2.0 did not tell Python functions apart
            text = (path if (path := self._path(directory, case)).exists() else earlier).read_text(encoding="utf-8")
            saved = json.loads(text)["study"]
            again = not saved.get("final", not saved["error"].startswith((backends.DIED, "KilledWorker")))
            return None if final and again else Result(case, text, saved["error"], problem, entrant)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):  # absent or damaged: it is run again
            return None


def _directory(folder: str | os.PathLike[str] | None) -> Path | None:
    if folder is None:
        return None
    file_path(folder, "folder")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot use {folder} as the study's folder: {error.strerror}.") from None
    return Path(folder)
