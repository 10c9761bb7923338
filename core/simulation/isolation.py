"""Calling a user's Python function in another process, where a crash or a change of directory harms only itself."""

import queue
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

from ..problems.calling import EvaluationFailed
from ..support.workers import local_pool

_TRIES = 2  # a process may also be killed from outside


class IsolatedProcesses(Executor):
    """Each call has a process to itself, so a death is blamed on the right design. Idle processes are used again."""

    def __init__(self, at_once: int) -> None:
        self._threads = ThreadPoolExecutor(at_once)
        self._idle: queue.SimpleQueue[Executor] = queue.SimpleQueue()
        self._all = ExitStack()
        self._is_shut_down = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._threads.submit(self._call, function, *arguments, **keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Kill every process."""
        self._is_shut_down = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._all.close()

    def _call(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        for _ in range(_TRIES):
            if self._is_shut_down:
                break
            process = self._free_process()
            try:
                answer = process.submit(function, *arguments, **keywords).result()
            except BrokenExecutor:
                continue
            self._idle.put(process)
            return answer
        raise EvaluationFailed("its Python process crashed twice")

    def _free_process(self) -> Executor:
        try:
            return self._idle.get_nowait()
        except queue.Empty:
            return self._all.enter_context(local_pool(1, environment={}))
