"""Keeping several evaluations going, so that no worker waits for the slowest of a batch."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import numpy as np

from ..problems.outcomes import Outcome
from ..support.checks import Array, brief
from .matching import repeats


def keep_going(run: Any, goal: int, executor: Any, in_flight: int, callback: Callable[[Any], Any] | None) -> None:
    """Evaluate until `run` has `goal` results. Whatever an interruption leaves unfinished stays pending."""
    run.problem.require_function()
    if not hasattr(executor, "submit"):
        raise ValueError(f"in_flight needs a concurrent.futures executor, not {brief(executor)}.")
    queue = [one.x for one in run.results.pending]
    running: dict[Future[Outcome], Array] = {}
    while True:
        while len(running) < in_flight and len(run.x) + len(running) < goal and (queue or not run.stopped):
            if not queue:
                run.suggest(1)
                queue.append(run.rounds[-1].x[0])
            x = queue.pop(0)
            (repeat,) = repeats(np.vstack([run.x, *running.values()]), x[None])
            running[executor.submit(run.problem.evaluate, x, repeat)] = x
        if not running:
            return
        done = wait(running, return_when=FIRST_COMPLETED).done
        for future in sorted((one for one in running if one in done), key=lambda one: one.exception() is not None):
            run.take(running.pop(future)[None], (future.result(),))
            if callback:
                callback(run)
