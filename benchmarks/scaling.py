"""Time and memory as designs grow, and while scrubbing: python -m benchmarks.scaling.

With --limits, it goes instead to the largest pool, and to the most evaluations with 20 constraints.
"""

import argparse
import gc
import resource
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from egoscope.app.dashboard import Dashboard
from egoscope.core import Problem, Run, get_problem
from egoscope.core.support.files import write_atomically

from .common import cpu_ms, print_table, process_cost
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


def saving(rows: int = 1_000_000) -> None:
    """A save after one more result, beside putting as many bytes safely on the disk."""
    rng = np.random.default_rng(0)
    pool = pd.DataFrame(rng.random((rows, 4)), columns=list("abcd"))
    run = Run(Problem.among(pool, minimise="loss"))
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.json")
        for row in range(4):
            run.record(pool.iloc[row].to_dict(), float(row))
            times.append(cpu_ms(partial(run.save, path)))
        content = path.read_bytes()
        plain = cpu_ms(partial(write_atomically, path, content), 3)
    later = float(np.median(times[1:]))
    print_table(
        ["rows in the pool", "MB", "first save, CPU ms", "a later save", "only writing the bytes", "later / writing"],
        [[f"{rows:,}", len(content) // 10**6, round(times[0]), round(later), round(plain), f"{later / plain:.2f}"]],
    )


_MANY_CONSTRAINTS = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import numpy as np
from egoscope.core import Problem, Run
rng = np.random.default_rng(0)
x = rng.random((int(sys.argv[1]), 6))
run = Run(Problem.external([(0, 1)] * 6, 20), batch=2)  # one design refines, and one explores
run.tell(x, np.sin(5 * x).sum(axis=1), np.sin(2 * x @ rng.normal(size=(6, 20))) - 0.9)
run.suggest()
"""


def many_constraints() -> None:
    """A step with 20 constraints, in a process that may have 4 GB."""
    small = process_cost("-c", _MANY_CONSTRAINTS, 499)
    large = process_cost("-c", _MANY_CONSTRAINTS, 4990)
    rows = [
        ["CPU s", small[0], large[0], large[0] / small[0]],
        ["MB", round(small[1]), round(large[1]), large[1] / small[1]],
    ]
    print_table(["A step with 20 constraints", "499 evaluations", "4,990", "ratio"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limits", action="store_true")
    if parser.parse_args().limits:
        many_constraints()
        saving()
    else:
        growth()
        scrubbing()
