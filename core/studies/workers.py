"""Where a study's cases run: here, on a local process pool, or on a Dask cluster."""

import os
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from ..problems import Problem
from ..support.checks import brief
from .case import Case, carry_out

Job = tuple[Case, Problem | None]
Finished = Generator[tuple[Job, tuple[str, str]], None, Any]

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_POLL = 0.2  # seconds between looks at the cancel flag


def serially(jobs: Sequence[Job], cancel: threading.Event) -> Finished:
    for job in jobs:
        if not cancel.is_set():
            yield job, carry_out(*job)


def on_pool(jobs: Sequence[Job], cancel: threading.Event, workers: int) -> Finished:
    """When a worker dies, the cases then running get a second try alone; one that dies again has failed."""
    waiting = deque(jobs)
    while waiting and not cancel.is_set():
        suspects = yield from _until_broken(waiting, cancel, workers)
        for job in suspects:
            if (yield from _until_broken(deque([job]), cancel, 1)):
                yield job, _failure(job, "Its worker process died twice.")


def _until_broken(waiting: deque[Job], cancel: threading.Event, workers: int) -> Finished:
    """Yields finished jobs, and returns those that were running if the pool broke."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, env=ONE_THREAD, initializer=_prepare_worker, initargs=(os.getpid(),))
    running: dict[Future[Any], Job] = {}
    lost: list[Job] = []
    try:
        while (running or (waiting and not lost)) and not cancel.is_set():
            while waiting and not lost and len(running) < workers:
                try:
                    running[pool.submit(carry_out, *waiting[0])] = waiting[0]
                    waiting.popleft()
                except BrokenExecutor:
                    lost.append(waiting.popleft())
            for future in wait(running, _POLL, FIRST_COMPLETED).done:
                job, error = running.pop(future), future.exception()
                if isinstance(error, BrokenExecutor):
                    lost.append(job)
                else:
                    yield job, _failure(job, repr(error)) if error else future.result()
    finally:
        pool.shutdown(kill_workers=True)
    return lost


def _prepare_worker(parent: int) -> None:
    """Workers yield to a page's visitors, leave Ctrl-C to their parent, and do not outlive it."""
    import signal
    import time

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
        threading.Thread(target=watch, daemon=True).start()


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
        executor = client.get_executor(pure=False)
        running = {executor.submit(carry_out, *job): job for job in jobs}
        while running and not cancel.is_set():
            for future in wait(running, _POLL, FIRST_COMPLETED).done:
                job = running.pop(future)
                if future.cancelled():
                    raise ValueError("The Dask scheduler went away. Finished runs are kept; start the study again.")
                yield job, _failure(job, repr(future.exception())) if future.exception() else future.result()


def _failure(job: Job, cause: str) -> tuple[str, str]:
    return job[0].start(job[1]).to_json(), cause
