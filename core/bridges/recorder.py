"""Recording any loop, step by step."""

import logging
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import msgspec
import numpy as np

from ..runs.authorship import Origin
from ..runs.run import Run
from ..runs.step import Step, problem_of
from ..runs.step_account import account_of
from ..storage.recording_step import StoredStep
from ..support.checks import file_path
from .examining import examine
from .loop_models import listed_models
from .opening import run_from
from .plain_functions import with_values_taken
from .recording_file import RecordingFile
from .runs import opening_step, other_optimiser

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
        self._file = RecordingFile(self.path)
        self._predictions = b""  # of the latest model, at the witness designs
        self._fitted_to = 0  # the number of results with which a model first made those
        self._recorded: set[tuple[int, bytes]] = set()  # the steps of a study or a client

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        """There is nothing to close: each step is on the disk when `step` returns."""

    def step(self, x: Any, y: Any = None, bounds: Any = None, **arguments: Any) -> Step | None:
        """Record one step, with the arguments of `examine`; or the latest one of anything that `run_from` takes.

        A run of egoscope's own needs no recording, as its steps can be worked out again. It is saved as a run file.

        Returns
        -------
        Step or None
            It is None if the step could not be recorded.
        """
        if bounds is not None:
            arguments["bounds"] = bounds
        try:
            if y is not None or arguments:
                return self._record_arrays(x, y, self._arguments | arguments)
            if isinstance(x, Step):
                return self._record(x)
            run = run_from(x)
            if not (run.problem.about.foreign or other_optimiser(run)):
                self._file.save(run)
                return run.steps[-1] if run.rounds else run.ask()
            return self._record_latest(run)
        except Exception as error:
            _warn(f"egoscope could not record this step in {self.path.name}: {error}")
            return None

    def _record(self, step: Step) -> Step:
        self._file.append(problem_of(step), step.data, _stored(step))
        return step

    def _record_arrays(self, x: Any, y: Any, arguments: dict[str, Any]) -> Step:
        try:
            step, stored = self._examine(x, y, arguments)
        except Exception as error:  # the rest is still worth having
            try:
                lost = "criterion"
                step, stored = self._examine(x, y, arguments | {"criterion": None})
            except Exception:
                lost = "model and criterion"
                step, stored = self._examine(x, y, arguments | {"criterion": None, "model": None})
            notes = [*stored.notes, f"Your {lost} could not be recorded. {error}"]
            stored = msgspec.structs.replace(stored, notes=notes)
            _warn(f"egoscope recorded this step without its {lost}: {error}")
        self._file.append(problem_of(step), step.data, stored)
        return step

    def _examine(self, x: Any, y: Any, arguments: dict[str, Any]) -> tuple[Step, StoredStep]:
        step = examine(x, y, **arguments)
        unseen = self._count_unseen(step)
        if unseen > step.author.unseen:
            criterion = arguments.get("criterion")
            models = listed_models(arguments.get("model"), criterion)
            step = with_values_taken(_with_stale_model(step, unseen), models, criterion)
        return step, _stored(step)

    def _count_unseen(self, step: Step) -> int:
        """A model that predicts just what it did before there were further results has not seen them."""
        if step.model_origin is not Origin.THEIRS or step.objective is None:
            return 0
        result_count = len(step.data.ranking)
        mean, sigma = step.objective.modelled(step.situation.space.sample[:_WITNESSES])
        predictions = np.append(mean, sigma).tobytes()
        if predictions != self._predictions or np.ptp(mean) == 0:  # a level mean may well stay as it is
            self._predictions = predictions
            self._fitted_to = result_count
        return result_count - self._fitted_to

    def _record_latest(self, run: Run) -> Step | None:
        """Record the latest step of a study or a client, unless that is done, and any results since."""
        if not len(run.x):
            return None
        index = opening_step(run)
        step = run.steps[index] if index < len(run.rounds) else run.ask()
        # A step's index does not tell it apart: that falls when a first model shows that more trials were initial.
        designs_before = sum(len(one.x) for one in run.rounds[:index])
        key = designs_before, step.designs.tobytes()
        if index > 0 and not step.author.is_egoscope and key not in self._recorded:
            self._record(step)
            self._recorded.add(key)
        if self._file.lacks_results(run.data):
            self._file.append(run.problem, run.data, None)
        return step


def _with_stale_model(step: Step, unseen: int) -> Step:
    """The step, with a model that lacks so many results, and without the diagnosis that did not know of that."""
    account = account_of(step)
    account = replace(account, reasons=replace(account.reasons, unseen=unseen, recorded=None), stored=None)
    settings = replace(step.settings, source=account)
    return replace(step, settings=settings, author=replace(step.author, unseen=unseen), recorded=None)


def _stored(step: Step) -> StoredStep:
    return account_of(step).written(lambda: step)


def _warn(message: str) -> None:
    try:
        warnings.warn(message, stacklevel=3)
    except Warning:  # warnings were made errors, and even so the loop must go on
        logging.getLogger("egoscope").warning(message)
