"""The line that `egoscope run` keeps up to date: how far it is, what runs, the best so far and the time left."""

import shutil
import statistics
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tqdm import tqdm

from ...core import Run
from ...core.runs.history import History
from ...core.support.wording import figure

_EVERY = 0.5  # seconds
_MOST_LISTED = 6


@contextmanager
def showing_progress(run: Run, goal: int, *, always: bool) -> Iterator[None]:
    """Show a run's progress on stderr while the block runs. A terminal has one line that changes.

    A log gets a line for each change, but only if `always` is set.
    """
    in_terminal = sys.stderr.isatty()
    ended = threading.Event()

    def keep_showing() -> None:
        shown = None
        with suppress(OSError, ValueError):  # nobody reads any more, which is no reason to stop the run
            while not ended.wait(_EVERY):
                history = run.history  # it never changes, so this thread can read it
                line = progress_line(history, goal, time.time(), run.cost_budget)
                if in_terminal:
                    print(f"\r{line[: shutil.get_terminal_size().columns - 1]}\033[K", end="", file=sys.stderr)
                elif always and history is not shown:
                    print(line, file=sys.stderr)
                shown = history
            if in_terminal and shown is not None:
                print("\r\033[K", end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=keep_showing, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def progress_line(history: History, goal: int, now: float, most_cost: float | None = None) -> str:
    """Such as "12 of 80 done, 1 failed | running 13, 14 | best drag = 0.0243 (row 9) | about 05:30 left"."""
    data = history.results.data
    done = f"{len(data)} of {goal} done"
    if most_cost is not None:
        done = f"{len(data)} done, cost {figure(history.results.cost, 6)} of {figure(most_cost, 6)}"
    elif history.problem.space.fidelity:
        done += f", cost {figure(history.results.cost, 6)}"
    if data.failed.any():
        done += f", {data.failed.sum()} failed"
    parts = [done]

    running = {id: timing.started for id, timing in history.timings.items() if timing.started and not timing.ended}
    if running:
        numbers = [str(id + 1) for id in running]
        more = " …" if len(numbers) > _MOST_LISTED else ""
        parts.append(f"running {', '.join(numbers[:_MOST_LISTED])}{more}")

    objective = history.problem.objectives[0]
    if data.best and data.several:
        parts.append(f"{len(data.pareto)} on the front")
    elif data.best:
        parts.append(f"best {objective.name} = {figure(objective.outward(data.best.f), 6)} (row {data.best.number})")
    elif len(data):
        parts.append("none feasible yet")

    durations = [ended - started for started, ended in history.timings.values() if started and ended]
    if durations and running:
        usual = statistics.median(durations)
        spent_on_running = sum(min(now - started, usual) for started in running.values())
        to_come = (goal - len(data)) * usual
        if most_cost is not None:
            timed = [history.results[id].cost or 1.0 for id, timing in history.timings.items() if timing.ended]
            to_come = (most_cost - history.results.cost) * sum(durations) / sum(timed)
        left = (to_come - spent_on_running) / len(running)
        parts.append(f"about {tqdm.format_interval(max(left, 0))} left")
    return " | ".join(parts)
