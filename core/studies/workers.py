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
from typing import Any, NamedTuple

import cloudpickle

from ..problems import Problem
from ..support.checks import brief
from .case import Case, carry_out
from .entrants import Entrant, adopt, registered_parts


class Job(NamedTuple):
    case: Case
    problem: Problem | None = None
    entrant: Entrant | None = None


class Done(NamedTuple):
    """A run file, and any error. One that is not `final` came from the machine, so the run is worth another try."""

    text: str
    error: str = ""
    final: bool = True


Finished = Generator[tuple[Job, Done], None, Any]
Pool = Callable[[int], AbstractContextManager[Executor]]

DIED = "Its worker process died twice."
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_POLL = 0.2  # seconds between looks at the cancel flag


def serially(jobs: Sequence[Job], cancel: threading.Event) -> Finished:
    for job in jobs:
        if not cancel.is_set():
            yield job, Done(*carry_out(*job))


def on_pool(jobs: Sequence[Job], cancel: threading.Event, workers: int) -> Finished:
    from loky import ProcessPoolExecutor

    @contextmanager
    def pool(size: int) -> Iterator[Executor]:
        executor = ProcessPoolExecutor(size, env=ONE_THREAD, initializer=_prepare_worker, initargs=(os.getpid(),))
        try:
            yield executor
        finally:
            executor.shutdown(kill_workers=True)

    return _with_second_tries(jobs, cancel, pool, lambda: workers, BrokenExecutor)


def _with_second_tries(
    jobs: Sequence[Job], cancel: threading.Event, pool: Pool, places: Callable[[], int], death: type[Exception]
) -> Finished:
    """When a worker dies, the cases then running get a second try alone; one that dies again has failed."""

    def until_broken(waiting: deque[Job], alone: bool) -> Finished:
        """Yields finished jobs, and returns those that were running if a worker died."""
        running: dict[Future[Any], Job] = {}
        lost: list[Job] = []
        with pool(1 if alone else places()) as executor:
            while (running or (waiting and not lost)) and not cancel.is_set():
                while waiting and not lost and len(running) < (1 if alone else places()):
                    parcel = _packed(waiting[0])
                    try:
                        running[executor.submit(_work, parcel)] = waiting[0]
                        waiting.popleft()
                    except death:
                        lost.append(waiting.popleft())
                for future in wait(running, _POLL, FIRST_COMPLETED).done:
                    if future.cancelled():
                        raise ValueError("The Dask scheduler went away. Finished runs are kept; start the study again.")
                    job, error = running.pop(future), future.exception()
                    if isinstance(error, death):
                        lost.append(job)
                    else:
                        yield job, _failure(job, f"{type(error).__name__}: {error}") if error else future.result()
        return lost

    waiting = deque(jobs)
    while waiting and not cancel.is_set():
        for job in (yield from until_broken(waiting, alone=False)):
            if (yield from until_broken(deque([job]), alone=True)):
                yield job, _failure(job, DIED)


def _packed(job: Job) -> bytes:
    """With any method or model that the user registered. The worker unpacks it itself, so as to say what fails."""
    settings = job.case.start(job.problem, job.entrant).settings
    try:
        return cloudpickle.dumps((registered_parts(settings.options, settings.algorithm), job))
    except Exception as error:
        raise ValueError(
            f"{job.case.problem} with {job.case.algorithm} cannot be sent to a worker: {error}. Use workers=0."
        ) from None


def _work(parcel: bytes) -> Done:
    parts, job = cloudpickle.loads(parcel)
    adopt(parts)
    return Done(*carry_out(*job))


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


def on_dask(jobs: Sequence[Job], cancel: threading.Event, address: str) -> Finished:
    try:
        import distributed
    except ImportError:
        raise ValueError("A scheduler needs Dask. In egoscope's folder, run: pip install '.[dask]'") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"No Dask scheduler answers at {brief(address)}: {error}") from None
    with client:  # leaving it cancels whatever has not finished
        # Dask blames a worker's death on all that is queued there, so no more is sent than can run at once.
        yield from _with_second_tries(
            jobs,
            cancel,
            lambda size: nullcontext(client.get_executor(pure=False)),
            lambda: max(sum(client.nthreads().values()), 1),
            distributed.KilledWorker,
        )


def _failure(job: Job, cause: str) -> Done:
    return Done(job.case.start(job.problem, job.entrant).to_json(), cause, final=False)
