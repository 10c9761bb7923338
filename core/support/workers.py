"""Other threads, processes and machines to work on, each as a concurrent.futures executor."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from .checks import brief

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class BackgroundThreads(Executor):
    """A thread for each call. Unlike a ThreadPoolExecutor's, these do not keep Python from ending."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                future.set_result(function(*arguments, **keywords))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future


@contextmanager
def local_pool(size: int, environment: Mapping[str, str] = ONE_THREAD) -> Iterator[Executor]:
    """So many processes, by default each with one BLAS thread. They are killed when the block ends."""
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(size, env=dict(environment), initializer=_prepare_worker, initargs=(os.getpid(),))
    try:
        yield executor
    finally:
        executor.shutdown(kill_workers=True)


def dask_client(address: str) -> Any:
    """A client of the Dask scheduler at this address. Leaving it as a context cancels whatever has not finished."""
    try:
        import distributed
    except ImportError:
        raise ValueError("A scheduler needs Dask. In egoscope's folder, run: pip install '.[dask]'") from None
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"No Dask scheduler answers at {brief(address)}: {error}") from None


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
