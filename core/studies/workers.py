"""Where a study's cases run: here, on a local process pool, or on a Dask cluster."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial

import cloudpickle

from ..algorithms import Algorithm
from ..support.same_code import call_packed, prepare_workers
from ..support.workers import dask_client, local_pool
from ..surrogate.registry import ModelKind
from .case import Ending, Job
from .entrants import register_again, registered_parts
from .reuse import reuse_or_carry_out

Endings = Generator[tuple[Job, Ending], None, None]  # each job as it ends

DIED = "Its worker process died twice."
_POLL = 0.2  # seconds between looks at the cancel flag


def serially(jobs: Sequence[Job], cancel: threading.Event) -> Endings:
    """Carry the jobs out in this process, until `cancel` is set."""
    for job in jobs:
        if not cancel.is_set():
            yield job, reuse_or_carry_out(job)


def on_pool(jobs: Sequence[Job], cancel: threading.Event, processes: int) -> Endings:
    """Carry the jobs out on so many local processes."""
    return _Workers(local_pool, lambda: processes, BrokenExecutor, digests={}).carry_out(jobs, cancel)


def on_dask(jobs: Sequence[Job], cancel: threading.Event, address: str) -> Endings:
    """Carry the jobs out on the workers of the Dask scheduler at this address."""
    client = dask_client(address)
    from distributed import KilledWorker

    with client:
        workers = _Workers(
            executor=lambda size: nullcontext(client.get_executor(pure=False)),
            places=lambda: max(sum(client.nthreads().values()), 1),
            death=KilledWorker,
            digests=prepare_workers(client),
        )
        yield from workers.carry_out(jobs, cancel)


@dataclass(frozen=True)
class _Workers:
    """Other processes, any of which may die.

    Attributes
    ----------
    executor : opens an executor with so many workers
    places : says how many jobs can run at once. No more are sent, as a death is blamed on all that is queued.
    death : what a job raises when its worker has died
    digests : of the user's modules, where a worker may have other versions of those
    """

    executor: Callable[[int], AbstractContextManager[Executor]]
    places: Callable[[], int]
    death: type[Exception]
    digests: Mapping[str, str]

    def carry_out(self, jobs: Sequence[Job], cancel: threading.Event) -> Endings:
        """When a worker dies, each job that was running gets a second try alone. One that dies again has failed."""
        waiting = deque(jobs)
        while waiting and not cancel.is_set():
            suspects: list[Job] = []
            yield from self._until_one_dies(waiting, suspects, self.places, cancel)
            for job in suspects:
                lost_again: list[Job] = []
                yield from self._until_one_dies(deque([job]), lost_again, lambda: 1, cancel)
                if lost_again:
                    yield job, _failure(job, DIED)

    def _until_one_dies(
        self, waiting: deque[Job], lost: list[Job], places: Callable[[], int], cancel: threading.Event
    ) -> Endings:
        """Take jobs from `waiting` and carry them out. Those that end with a worker's death are added to `lost`."""
        running: dict[Future[Ending], Job] = {}
        with self.executor(places()) as executor:
            while not cancel.is_set():
                while waiting and not lost and len(running) < places():
                    job = waiting.popleft()
                    try:
                        running[executor.submit(partial(call_packed, _packed(job), self.digests))] = job
                    except self.death:
                        lost.append(job)
                if not running:
                    return

                for future in wait(running, _POLL, FIRST_COMPLETED).done:
                    if future.cancelled():
                        raise ValueError("The Dask scheduler went away. Finished runs are kept; start the study again.")
                    job = running.pop(future)
                    error = future.exception()
                    if error is None:
                        yield job, future.result()
                    elif isinstance(error, self.death):
                        lost.append(job)
                    else:
                        yield job, _failure(job, f"{type(error).__name__}: {error}")


def _failure(job: Job, cause: str) -> Ending:
    """The ending of a job that the machine could not carry out."""
    return Ending(job.start().to_json(), cause, final=False)


def _packed(job: Job) -> bytes:
    """A job with any method or model that the user registered. The worker unpacks it itself, to say what fails."""
    parts = registered_parts(job.start().settings)
    try:
        return cloudpickle.dumps(partial(_work, parts, job))
    except Exception as error:
        raise ValueError(
            f"{job.case.problem} with {job.case.algorithm} cannot be sent to a worker: {error}. Use workers=0."
        ) from None


def _work(parts: list[Algorithm | ModelKind], job: Job) -> Ending:
    register_again(parts)
    return reuse_or_carry_out(job)
