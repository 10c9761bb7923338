"""`egoscope suggest` for a batch of 4 and of 40, on 2,000 rows of five variables: python -m benchmarks.large_batch."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from egoscope.core.tables import to_csv

from .common import ONE_THREAD, print_table


def cost(path: Path, batch: int) -> tuple[float, float]:
    """CPU seconds and peak MB of the whole command."""
    command = [sys.executable, "-m", "egoscope.app.cli", "suggest", str(path), "--objective", "min loss", "--json"]
    process = subprocess.Popen(
        [*command, "--batch", str(batch)], stdout=subprocess.DEVNULL, env=os.environ | ONE_THREAD
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert not status
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


if __name__ == "__main__":
    rng, rows = np.random.default_rng(0), []
    x = rng.random((2000, 5)).round(3)
    smooth = np.sin(5 * x[:, 0]) + 4 * (x[:, 1] - 0.4) ** 2 + x[:, 2] * x[:, 3]
    rough = np.sin(9 * x @ rng.normal(size=(5, 6))).sum(axis=1) / 4 + smooth
    with tempfile.TemporaryDirectory() as folder:
        for name, y in {"smooth, noisy": smooth + rng.normal(0, 0.1, 2000), "rough, exact": rough}.items():
            (path := Path(folder, "table.csv")).write_text(to_csv([[*"abcde", "loss"], *np.c_[x, y.round(5)].tolist()]))
            (short, small), (long, large) = cost(path, 4), cost(path, 40)
            rows.append([name, short, long, long / short, round(small), round(large), large / small])
    print_table(["Results", "CPU s: 4", "40", "ratio", "MB: 4", "40", "ratio"], rows)
