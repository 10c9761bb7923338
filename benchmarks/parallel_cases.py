"""Four workers beside one, on the example wing, with run times that vary fivefold.

    python -m benchmarks.parallel_cases [SEEDS]

Each case is the real solver, which then sleeps for 2 to 10 seconds. So all runs can go on at once.
"""

import json
import shutil
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from egoscope.app.commands.shared import print_table
from egoscope.core import Run, read_simulation

TARGET = 0.0241471 * 1.001  # within 0.1% of the least drag, which SLSQP finds on the solver itself
MOST_EVALUATIONS = 120
SLOW_SOLVER = """
import random, sys, time
import solver
try:
    solver.main(sys.argv[1])
finally:
    time.sleep(random.Random(open(sys.argv[1]).read()).uniform(2, 10))
"""


class Measured(NamedTuple):
    seconds: float
    evaluations: int
    busy: float  # the share of the workers' time in which a solver was running
    reached: bool


class TargetReached(Exception):
    """Ends a run."""


def stop_at_target(run: Run) -> None:
    if run.best and run.best.f <= TARGET:
        raise TargetReached


def measure(root: Path, seed: int, workers: int) -> Measured:
    folder = root / f"{seed}-{workers}"
    shutil.copytree(str(files("egoscope.assets") / "examples" / "wing"), folder)
    (folder / "slow.py").write_text(SLOW_SOLVER)
    setup = (folder / "wing.toml").read_text("utf-8")
    setup = setup.replace('"solver.py", "wing.in"', '"slow.py", "wing.in"')
    setup = setup.replace('files = ["solver.py"]', 'files = ["solver.py", "slow.py"]')
    (folder / "wing.toml").write_text(setup, "utf-8")

    run = Run(read_simulation(folder / "wing.toml"), seed=seed)
    start = time.time()
    with suppress(TargetReached):
        run.until(MOST_EVALUATIONS, in_flight=workers, callback=stop_at_target, out=folder / "wing.json")
    end = time.time()

    solving = 0.0
    for path in folder.glob("wing-cases/*/status.json"):
        status = json.loads(path.read_text())
        solving += max(min(status.get("ended", end), end) - status["started"], 0)
    reached = run.best is not None and run.best.f <= TARGET
    return Measured(end - start, len(run.x), solving / (workers * (end - start)), reached)


def main(seeds: int) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root, ThreadPoolExecutor(2 * seeds) as pool:
        alone = pool.map(lambda seed: measure(Path(root), seed, 1), range(seeds))
        together = pool.map(lambda seed: measure(Path(root), seed, 4), range(seeds))
        pairs = list(zip(alone, together, strict=True))
        time.sleep(25)  # for the cases that were still running

    ratios = [four.seconds / one.seconds for one, four in pairs]
    rows: list[list[object]] = [["workers", "reached the target", "median evaluations", "mean share busy"]]
    for workers, runs in zip((1, 4), zip(*pairs, strict=True), strict=True):
        evaluations = statistics.median(run.evaluations for run in runs)
        busy = statistics.mean(run.busy for run in runs)
        rows.append([workers, f"{sum(run.reached for run in runs)} of {seeds}", evaluations, f"{busy:.1%}"])
    print_table(rows)
    total = sum(four.seconds for _, four in pairs) / sum(one.seconds for one, _ in pairs)
    print(f"\nWall time with four, over that with one: {total:.2f} in all, and {min(ratios):.2f} to {max(ratios):.2f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
