"""Many runs, compared."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from ..support import limits
from ..support.checks import brief, file_path, instance, integer, number
from . import workers as backends
from .case import Case, FinishedCase, Job
from .entrants import read_algorithms, read_problems
from .folder import Folder
from .results import Results
from .reuse import first_repeated

MOST_RUNS = 100_000
_TRYING_AGAIN = (
    "The saved runs are tried again in full, as your code may have been edited. If it has not, unchanged=True or "
    "--unchanged skips that."
)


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
        Where a problem has levels of fidelity, each run may cost as much as so many evaluations of the last level. The
        measures count in those too, and each algorithm has its own initial design.
    initial : int, optional
    cost : float, optional
        What each run may cost, in the place of `evaluations`. It is rounded down to evaluations of the last level.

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
        *,
        cost: float | None = None,
    ) -> None:
        self._problems = read_problems(problems)
        self._entrants = read_algorithms(algorithms)
        numbers = _seed_numbers(seeds)
        pairs = len(self._problems) * len(self._entrants)
        integer(pairs * len(numbers), "The number of runs", 1, MOST_RUNS)
        budget = integer(evaluations, "evaluations", 1, limits.EVALUATIONS)
        self.cases = [
            Case(problem, algorithm, seed, budget, initial)
            for seed, problem, algorithm in product(numbers, self._problems, self._entrants)
        ]
        if cost is not None:
            budgets = {case.problem: _budget(self._job(case), cost) for case in self.cases[:pairs]}
            self.cases = [replace(case, evaluations=budgets[case.problem]) for case in self.cases]
        for case in self.cases[:pairs]:  # a wrong name or pairing is refused before any work
            self._job(case).start().problem.require_function()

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
        callback: Callable[[FinishedCase], Any] | None = None,
        cancel: threading.Event | None = None,
        unchanged: bool = False,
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
            Gets each new result as it arrives.
        cancel : threading.Event, optional
            Set it to stop; the finished runs are returned.
        unchanged : bool
            Say that your Python functions, models and methods are as they were when the folder's runs were made.
            Otherwise a saved run is used only if they give all of it again, which costs as many evaluations as it did.
        """
        from loky import cpu_count
        from tqdm.auto import tqdm

        instance(scheduler, str, "scheduler", "an address", optional=True)
        instance(callback, Callable, "callback", "a function", optional=True)
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise ValueError(f"cancel must be a threading.Event, not {brief(cancel)}.")
        processes = integer(cpu_count() if workers is None else workers, "workers", 0, 1024)
        cancel = cancel or threading.Event()

        saved = None if folder is None else Folder(_made(folder), trust=unchanged)
        done: dict[Case, FinishedCase] = {}
        jobs = []
        for job in map(self._job, self.cases):
            result, doubtful = saved.find(job, only_final=True) if saved else (None, ())
            if result:
                done[job.case] = result
            else:
                jobs.append(job._replace(earlier=doubtful))
        if progress and any(job.earlier for job in jobs):
            tqdm.write(_TRYING_AGAIN, file=sys.stderr)

        if scheduler:
            endings = backends.on_dask(jobs, cancel, scheduler)
        elif processes:
            endings = backends.on_pool(jobs, cancel, min(processes, len(jobs)))
        else:
            endings = backends.serially(jobs, cancel)

        with closing(endings), tqdm(total=len(self.cases), initial=len(done), unit="run", disable=not progress) as bar:
            for job, ending in endings:
                done[job.case] = FinishedCase(self._job(job.case), ending.text, ending.error)
                bar.update()
                if ending.text in job.earlier:
                    continue
                if saved:
                    saved.save(job, ending)
                if callback:
                    callback(done[job.case])
        return Results(done[case] for case in self.cases if case in done)

    def finished(self, folder: str | os.PathLike[str], *, unchanged: bool = False) -> Results:
        """The runs that are in the folder so far. None is started. `unchanged` is as for `run`."""
        file_path(folder, "folder")
        saved = Folder(Path(folder), trust=unchanged)
        results = []
        for job in map(self._job, self.cases):
            result, doubtful = saved.find(job, only_final=False)
            result = result or first_repeated(job, doubtful)
            if result:
                results.append(result)
        return Results(results)

    def _job(self, case: Case) -> Job:
        return Job(case, self._problems.get(case.problem), self._entrants.get(case.algorithm))


def _budget(job: Job, cost: float) -> int:
    """The evaluations of the last level of fidelity that this cost pays for."""
    each = float(job.start().problem.space.level_costs[-1])
    return int(number(cost, "cost", each, each * limits.EVALUATIONS) / each + 1e-9)


def _seed_numbers(seeds: int | Iterable[int]) -> list[int]:
    """The different seeds in a list, or the first so many."""
    if not isinstance(seeds, Iterable):
        return list(range(integer(seeds, "seeds", 1, MOST_RUNS)))
    return list(dict.fromkeys(integer(seed, "A seed", 0, limits.SEED) for seed in seeds))


def _made(folder: str | os.PathLike[str]) -> Path:
    """The path of a folder that now exists."""
    file_path(folder, "folder")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot use {folder} as the study's folder: {error.strerror}.") from None
    return Path(folder)
