"""Where a study's cases run: here, on a local process pool, or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass

import cloudpickle

from ..support.checks import brief
from .case import Ending, Job, carry_out
from .entrants import register_again, registered_parts

Endings = Generator[tuple[Job, Ending], None, None]  # each job as it ends

DIED = "Its worker process died twice."
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_POLL = 0.2  # seconds between looks at the cancel flag


def serially(jobs: Sequence[Job], cancel: threading.Event) -> Endings:
    """Carry the jobs out in this process, until `cancel` is set."""
    for job in jobs:
        if not cancel.is_set():
            yield job, carry_out(job)


def on_pool(jobs: Sequence[Job], cancel: threading.Event, processes: int) -> Endings:
    """Carry the jobs out on so many local processes."""
    return _Workers(local_pool, lambda: processes, BrokenExecutor).carry_out(jobs, cancel)


def on_dask(jobs: Sequence[Job], cancel: threading.Event, address: str) -> Endings:
    """Carry the jobs out on the workers of the Dask scheduler at this address."""
    try:
        import distributed
    except ImportError:
        raise ValueError("A scheduler needs Dask. In egoscope's folder, run: pip install '.[dask]'") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"No Dask scheduler answers at {brief(address)}: {error}") from None

    with client:  # leaving it cancels whatever has not finished
        workers = _Workers(
            executor=lambda size: nullcontext(client.get_executor(pure=False)),
            places=lambda: max(sum(client.nthreads().values()), 1),
            death=distributed.KilledWorker,
        )
        yield from workers.carry_out(jobs, cancel)


@contextmanager
def local_pool(size: int) -> Iterator[Executor]:
    """So many processes, each with one BLAS thread. They are killed when the block ends."""
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(size, env=ONE_THREAD, initializer=_prepare_worker, initargs=(os.getpid(),))
    try:
        yield executor
    finally:
        executor.shutdown(kill_workers=True)


@dataclass(frozen=True)
class _Workers:
    """Other processes, any of which may die.

    Attributes
    ----------
    executor : opens an executor with so many workers
    places : says how many jobs can run at once. No more are sent, as a death is blamed on all that is queued.
    death : what a job raises when its worker has died
    """

    executor: Callable[[int], AbstractContextManager[Executor]]
    places: Callable[[], int]
    death: type[Exception]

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
                        running[executor.submit(_work, _packed(job))] = job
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
        return cloudpickle.dumps((parts, job))
    except Exception as error:
        raise ValueError(
            f"{job.case.problem} with {job.case.algorithm} cannot be sent to a worker: {error}. Use workers=0."
        ) from None


def _work(parcel: bytes) -> Ending:
    parts, job = cloudpickle.loads(parcel)
    register_again(parts)
    return carry_out(job)


def _prepare_worker(parent: int) -> None:
    """Workers yield to a page's visitors, leave Ctrl-C to their parent, and do not outlive it."""

    def watch() -> None:
        _wait_for_end_of(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(AttributeError, OSError):  # Windows has no such call, and a container may forbid it
        os.nice(10)
    threading.Thread(target=watch, daemon=True).start()


def _wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":  # where an orphan keeps its parent's number
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(1)
