"""What it costs to record a scikit-learn loop of 30 steps, and how true the recording is.

python -m benchmarks.recording
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from egoscope.core import Recorder, Run, get_problem
from tests.loops import sklearn_loop

from .common import print_table

STEPS = 30


def measure(name: str, path: Path) -> list[str]:
    space, seconds, models = get_problem(name).space, [], []
    with Recorder(path, space.pairs) as log:
        for x, y, arguments in sklearn_loop(name, STEPS):
            start = time.process_time()
            log.step(x, y, **arguments)
            seconds.append(time.process_time() - start)
            models.append(arguments["model"])
    there, errors = space.from_unit(np.random.default_rng(1).random((4000, space.d))), []
    for model, step in zip(models, Run.load(path).steps[1:], strict=True):
        pairs = zip(model.predict(there, return_std=True), step.objective.predict(there), strict=True)
        errors.append([np.abs(true - kept).max() / np.ptp(true) for true, kept in pairs])
    sizes = [len(line) / 1000 for line in path.read_bytes().splitlines()[1:]]
    worst = [f"{error:.2%}" for error in np.max(errors, axis=0)] if space.d <= 2 else ["", ""]
    return [
        f"{name}, {space.d}",
        f"{np.mean(seconds):.2f}, {max(seconds):.2f}",
        f"{np.mean(sizes):.0f}, {max(sizes):.0f}",
        *worst,
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        names = ["forrester", "branin", "six-hump-camel", "rastrigin-mod", "hartman6-log"]
        rows = [measure(name, Path(folder, f"{name}.json")) for name in names]
    print_table(["Problem, variables", "CPU s a step: mean, most", "kB", "Worst error of the mean", "of σ"], rows)
