"""What replicates cost: from a table's bytes to a suggestion with its prediction, and the recommended design."""

import argparse
import time

import numpy as np

from benchmarks.common import print_table
from egoscope.core import Campaign
from egoscope.core.tables import to_csv

DESIGNS, REPLICATES = 150, (1, 20, 200)


def table(replicates: int, seed: int) -> bytes:
    rng = np.random.default_rng(seed)
    x = np.tile(rng.random((DESIGNS, 4)).round(3), (replicates, 1))
    y = np.sin(5 * x[:, 0]) + 4 * (x[:, 1] - 0.4) ** 2 + x[:, 2] * x[:, 3] + rng.normal(0, 0.2, len(x))
    return to_csv([[*"abcd", "loss"], *np.column_stack([x, y.round(5)]).tolist()]).encode()


def answer(content: bytes) -> tuple[float, float]:
    """The CPU time in ms of reading, and of everything."""
    start = time.process_time()
    campaign = Campaign(content, "loss")
    read = time.process_time()
    assert campaign.suggest().rows and campaign.recommended
    return 1000 * (read - start), 1000 * (time.process_time() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(parser.parse_args().seeds)
    answer(table(1, 0))  # imports and caches
    times = np.median([[answer(table(n, seed)) for n in REPLICATES] for seed in seeds], axis=0).tolist()
    print_table(
        ["Rows", "Reading, ms", "In all, ms", "Against 150 rows"],
        [
            [f"{DESIGNS * n:,}", round(read), round(whole), whole / times[0][1]]
            for n, (read, whole) in zip(REPLICATES, times, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
