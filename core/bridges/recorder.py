"""Recording any loop, step by step."""

import itertools
import logging
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..problems.evaluations import Evaluations
from ..runs.rounds import write_round
from ..runs.settings import Settings
from ..runs.step import Step, problem_of
from ..runs.step_account import Account
from ..support import limits
from ..support.checks import file_path
from ..support.files import move, read_bytes
from .examining import live_step as examine
from .opening import run_from
from .recording import changes, described, heading, line_of, read_recording, results_of
from .runs import opening_step

_WITNESSES = 32  # designs at which one step's model is compared with the next one's


class Recorder:
    """Appends each step of another optimiser's loop to a file, which `Run.load` and `egoscope serve` open anywhere.

    The file holds numbers and words, never code. Whatever goes wrong in recording is a warning, and the loop goes on.
    A loop that carries on from the results in an existing recording continues it. Any other file of that name is
    kept under a numbered one.

    Parameters
    ----------
    path : path
    bounds, maximise, names
        As for `examine`. They are not needed to record a study or a client.

    Examples
    --------
    >>> import tempfile
    >>> from egoscope.core import Run
    >>> path, x = Path(tempfile.mkdtemp(), "loop.json"), np.linspace(0, 1, 5)[:, None]
    >>> with Recorder(path, [(0, 1)]) as log:
    ...     step = log.step(x, np.sin(6 * x), chosen=[0.8])
    >>> Run.load(path).steps[-1].designs
    array([[0.8]])
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        bounds: Any = None,
        *,
        maximise: bool | Sequence[bool] = False,
        names: Sequence[str] | None = None,
    ) -> None:
        file_path(path)
        self.path = Path(path).absolute()
        self._arguments = {"bounds": bounds, "maximise": maximise, "names": names}
        self._problem: dict[str, Any] | None = None  # as the file has it
        self._data: Evaluations | None = None
        self._size = 0  # of the file, up to its last whole line
        self._fit = b"", 0  # what the model predicted, and with how many results it first did
        self._recorded: set[tuple[int, bytes]] = set()  # the steps of a study or a client

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        """There is nothing to close: each step is on the disk when `step` returns."""

    def step(self, x: Any, y: Any = None, bounds: Any = None, **arguments: Any) -> Step | None:
        """Record one step, with the arguments of `examine`; or the latest one of anything that `run_from` takes.

        Returns the step, or None if it could not be recorded.
        """
        arguments |= {} if bounds is None else {"bounds": bounds}
        try:
            return self._of_source(x) if y is None and not arguments else self._of_arrays(x, y, arguments)
        except Exception as error:
            _warn(f"egoscope could not record this step in {self.path.name}: {error}")
            return None

    def _of_arrays(self, x: Any, y: Any, arguments: dict[str, Any]) -> Step:
        arguments = self._arguments | arguments
        try:
            entry = _written(step := self._with_age(examine(x, y, **arguments)))
        except Exception as error:  # the rest is still worth having
            try:
                lost, arguments["criterion"] = "criterion", None
                entry = _written(step := self._with_age(examine(x, y, **arguments)))
            except Exception:
                lost, arguments["model"] = "model and criterion", None
                entry = _written(step := examine(x, y, **arguments))
            entry["notes"].append(f"Their {lost} could not be recorded. {error}")
            _warn(f"egoscope recorded this step without its {lost}: {error}")
        self._append(step, step.data, entry)
        return step

    def _with_age(self, step: Step) -> Step:
        """A model that predicts just what it did before there were further results has not seen them."""
        source, size = step.settings.source, len(step.data.ranking)
        if not (step.shows_their_model and step.objective and isinstance(source, Account)):
            return step
        mean, sigma = step.objective.modelled(step.situation.space.sample[:_WITNESSES])
        signs = np.append(mean, sigma).tobytes()
        if signs != self._fit[0] or not np.ptp(mean):
            self._fit = signs, size
        if size - self._fit[1] <= source.reasons.unseen:
            return step
        source = replace(source, reasons=replace(source.reasons, unseen=size - self._fit[1]))
        return replace(step, settings=replace(step.settings, source=source), author=source.author)

    def _of_source(self, source: Any) -> Step | None:
        if not isinstance(source, Step) and not len((source := run_from(source)).x):
            return None
        if isinstance(source, Step):
            self._append(source, source.data, _written(source))
            return source
        index = opening_step(source)
        step = source.steps[index] if index < len(source.rounds) else source.ask()
        # A step's number will not do: it falls when a library's first model shows that more trials were initial.
        key = sum(len(one.x) for one in source.rounds[:index]), step.designs.tobytes()
        if not step.author.is_egoscope and index and key not in self._recorded:
            self._append(step, step.data, _written(step))
            self._recorded.add(key)
        if self._data is not None and self._data.fingerprint != source.data.fingerprint:
            self._append(step, source.data, None)
        return step

    def _append(self, step: Step, data: Evaluations, written: dict[str, Any] | None) -> None:
        problem, content = problem_of(step), b""
        if self._size and not (self.path.is_file() and self.path.stat().st_size >= self._size):
            self._problem, self._data, self._size = None, None, 0  # it was deleted or cut meanwhile
        if self._problem is None:
            self._take_over(described(problem), data, step.settings)
        if self._problem is None:
            content = line_of(heading(problem))
        elif self._problem != described(problem):
            raise ValueError("Its variables, bounds or outcomes are not those of the earlier steps.")
        kept, new = changes(self._data, data, step.settings)
        entry = {"kept": kept, "results": write_round(new, short=True)}
        content += line_of(entry if written is None else entry | {"step": written})
        if self._size + len(content) > limits.LARGE_FILE_BYTES:
            raise ValueError(f"The file has reached the limit of {limits.LARGE_FILE_BYTES // 10**6} MB.")
        with self.path.open("r+b" if self._size else "wb") as file:
            file.truncate(file.seek(self._size))  # what a full disk or a crash left of a line
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        self._problem, self._data, self._size = described(problem), data, self._size + len(content)

    def _take_over(self, problem: dict[str, Any], data: Evaluations, settings: Settings) -> None:
        """Continue the recording that is there, or else move the file aside."""
        if not (self.path.is_file() and self.path.stat().st_size):
            return
        content = read_bytes(self.path, limits.LARGE_FILE_BYTES)
        try:
            recording = read_recording(content)
            earlier, lines = results_of(recording).data, content.split(b"\n")
            fits = described(recording.contents.problem) == problem and len(lines) == recording.whole + 1
            if fits and changes(earlier, data, settings)[0] == len(earlier):
                self._problem, self._data, self._size = problem, earlier, len(content) - len(lines[-1])
                return
        except ValueError:
            pass  # it is some other file
        names = (self.path.with_stem(f"{self.path.stem}.{number}") for number in itertools.count(1))
        move(self.path, next(name for name in names if not name.exists()))


def _written(step: Step) -> dict[str, Any]:
    if not isinstance(source := step.settings.source, Account):
        raise ValueError("It is egoscope's own. Save its run instead.")
    return source.written(lambda: step)


def _warn(message: str) -> None:
    try:
        warnings.warn(message, stacklevel=3)
    except Warning:  # warnings were made errors, and even so the loop must go on
        logging.getLogger("egoscope").warning(message)
