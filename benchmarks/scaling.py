"""Time and memory as designs grow, and while scrubbing: python -m benchmarks.scaling."""

import gc
import resource
import tracemalloc

import numpy as np
import psutil

from egoscope.app.dashboard import Dashboard
from egoscope.core import Run, get_problem

from .common import cpu_ms, print_table
from .encoding import sent

SIZES = (100, 200, 500, 1000)


def growth() -> None:
    """A page step on g24: fit, search, frame and drawing."""
    rows = []
    for n in SIZES:
        dashboard = Dashboard({}, Run(get_problem("g24"), "socu", initial=n).until(n))
        change = sent(dashboard.site)

        def step(page: object = dashboard.page, change: object = change) -> None:
            change(lambda: (page.explorer.advance(), page.worker.now()))

        milliseconds = cpu_ms(step, 3)
        tracemalloc.start()
        step()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        rows.append([n, round(milliseconds), peak, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000])
    powers = np.log(np.divide(rows[-1], rows[0])[1:3]) / np.log(SIZES[-1] / SIZES[0])
    print_table(
        ["designs", "CPU ms", "MB allocated", "MB of the process, at most"], [*rows, ["power of n", *powers, ""]]
    )


def scrubbing(passes: int = 4, steps: int = 200) -> None:
    dashboard = Dashboard({}, Run(get_problem("branin"), "ego").until(9 + steps))
    change, sizes = sent(dashboard.site), []
    for _ in range(passes):
        for step in range(1, steps + 1):
            dashboard.page.explorer.go(step)
            change(dashboard.page.worker.now)
        gc.collect()
        sizes.append(psutil.Process().memory_info().rss // 10**6)
    print_table([f"pass over {steps} steps", *range(1, passes + 1)], [["MB of the process", *sizes]])


if __name__ == "__main__":
    growth()
    scrubbing()
