"""Single calls on large arrays, made in processes that yield to all else, and that can be ended in mid-call."""

import os
import pickle
import queue
import tempfile
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import numpy as np

from .workers import local_pool

T = TypeVar("T")

_MOST_PROCESSES = 4
_LEAST_FILE_BYTES = 200_000
_POLL = 0.1  # seconds between two calls of `meanwhile`


class _Parcel(NamedTuple):
    """A pickled value whose large arrays are in files. Into a pickle they would be copied with all threads held up."""

    pickled: bytes
    files: list[Path]

    @classmethod
    def of(cls, value: Any, stem: Path) -> "_Parcel":
        buffers: list[pickle.PickleBuffer] = []

        def stays_inside(buffer: pickle.PickleBuffer) -> bool:
            is_small = buffer.raw().nbytes < _LEAST_FILE_BYTES
            if not is_small:
                buffers.append(buffer)
            return is_small

        pickled = cloudpickle.dumps(value, protocol=5, buffer_callback=stays_inside)
        files = [stem.with_suffix(f".{number}") for number in range(len(buffers))]
        for file, buffer in zip(files, buffers, strict=True):
            file.write_bytes(buffer.raw())
        return cls(pickled, files)

    def opened(self) -> Any:
        return pickle.loads(self.pickled, buffers=[np.fromfile(file, np.uint8) for file in self.files])


def _answer(question: _Parcel, stem: Path) -> _Parcel:
    """The other process's part."""
    function = question.opened()
    return _Parcel.of(function(), stem)


class _Process:
    """It starts when it is first needed, and again after it was ended."""

    def __init__(self) -> None:
        self._lifetime = ExitStack()
        self._executor: Executor | None = None

    def executor(self) -> Executor:
        if self._executor is None:
            self._executor = self._lifetime.enter_context(local_pool(1))
        return self._executor

    def end(self) -> None:
        self._executor = None
        self._lifetime.close()


class SpareProcesses:
    """A few processes that threads take turns to use. Together they leave a core free."""

    def __init__(self) -> None:
        self._unused: queue.LifoQueue[_Process] = queue.LifoQueue()
        cores = os.cpu_count() or 1
        for _ in range(max(1, min(cores - 1, _MOST_PROCESSES))):
            self._unused.put(_Process())

    def call(self, function: Callable[[], T], meanwhile: Callable[[], Any]) -> T:
        """What `function` returns in another process. `meanwhile` is called often, and ends that process by raising."""
        process = self._take_one(meanwhile)
        try:
            with tempfile.TemporaryDirectory(prefix="egoscope-") as folder:
                question = _Parcel.of(function, Path(folder, "question"))
                answer = _ask(process, question, Path(folder, "answer"), meanwhile)
                result: T = answer.opened()
                return result
        finally:
            self._unused.put(process)

    def end_unused(self) -> None:
        """Give the memory of the processes that are not at work back to the system."""
        taken = []
        with suppress(queue.Empty):
            while True:
                taken.append(self._unused.get_nowait())
        for process in taken:
            process.end()
            self._unused.put(process)

    def _take_one(self, meanwhile: Callable[[], Any]) -> _Process:
        while True:
            meanwhile()
            with suppress(queue.Empty):
                return self._unused.get(timeout=_POLL)


def _ask(process: _Process, question: _Parcel, stem: Path, meanwhile: Callable[[], Any]) -> _Parcel:
    future = None
    try:
        future = process.executor().submit(_answer, question, stem)
        while not wait([future], timeout=_POLL).done:
            meanwhile()
        return future.result()
    except BrokenExecutor:
        process.end()
        raise ValueError("The process that did this work was stopped, most likely for want of memory.") from None
    finally:
        if future and not future.done():
            process.end()
