"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from loky import ProcessPoolExecutor

from egoscope.core import get_problem, problem_names

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"], "1")


def drawable() -> list[str]:
    """The 1D and 2D problems."""
    return [name for name in problem_names() if get_problem(name).d <= 2]


def cpu_ms(task: Callable[[], Any], repeats: int = 1) -> float:
    """The median CPU time of `task`, over all threads."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(1000 * (time.process_time() - start))
    return statistics.median(times)


def in_parallel(
    function: Callable[..., Any], cases: Sequence[tuple[Any, ...]], workers: int | None = None
) -> list[Any]:
    with ProcessPoolExecutor(workers, env=ONE_THREAD) as pool:
        return [future.result() for future in [pool.submit(function, *case) for case in cases]]


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """As Markdown, ready for the manual."""
    for row in [header, ["---"] * len(header), *rows]:
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )
    print()
