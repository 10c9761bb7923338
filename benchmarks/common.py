"""What the benchmarks share."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor

from egoscope.core import get_problem, problem_names
from egoscope.core.support.files import write_atomically

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"], "1")


def continuous() -> list[str]:
    """The problems that are one function on a plain box, which every method and peer can take."""
    problems = {name: get_problem(name) for name in problem_names()}
    return [name for name, problem in problems.items() if problem.space.is_box and len(problem.objectives) == 1]


def drawable() -> list[str]:
    """Those in one and two variables."""
    return [name for name in continuous() if get_problem(name).d <= 2]


def cpu_ms(task: Callable[[], Any], repeats: int = 1) -> float:
    """The median CPU time of `task`, over all threads."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(1000 * (time.process_time() - start))
    return statistics.median(times)


def process_cost(*arguments: Any, **where: Any) -> tuple[float, float]:
    """The CPU seconds and the peak MB of a new Python process with these arguments, and with any `cwd` and `env`."""
    where["env"] = {**where.get("env", os.environ), **ONE_THREAD}
    command = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **where)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def in_parallel(
    function: Callable[..., Any], cases: Sequence[tuple[Any, ...]], workers: int | None = None
) -> list[Any]:
    with ProcessPoolExecutor(workers, env=ONE_THREAD) as pool:
        return [future.result() for future in [pool.submit(function, *case) for case in cases]]


def remembered(folder: Path | None, function: Callable[..., Any], *case: Any) -> Any:
    """`function(*case)`, which must be JSON. With a folder, a long study resumes from what it has finished."""
    if folder is None:
        return function(*case)
    path = folder / f"{function.__name__}-{'-'.join(Path(str(part)).stem for part in case)}.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(path, json.dumps(function(*case)))
    return json.loads(path.read_text())


def mean_with_error(values: Sequence[float]) -> str:
    """The mean, and its standard error."""
    return f"{statistics.mean(values):.3f} ± {statistics.stdev(values) / len(values) ** 0.5:.3f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """As Markdown, ready for the manual."""
    for row in chain([header, ["---"] * len(header)], rows):  # a row is printed as soon as it is made
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )
    print()
