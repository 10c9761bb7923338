"""What replicates cost: from a table's bytes to a suggestion with its prediction, and the recommended design."""

import argparse
from functools import partial

import numpy as np

from benchmarks.common import cpu_ms, print_table
from egoscope.core import Campaign
from egoscope.core.tables import to_csv

DESIGNS = 150


def table(replicates: int, seed: int) -> bytes:
    rng = np.random.default_rng(seed)
    x = np.tile(rng.random((DESIGNS, 4)).round(3), (replicates, 1))
    y = np.sin(5 * x[:, 0]) + 4 * (x[:, 1] - 0.4) ** 2 + x[:, 2] * x[:, 3] + rng.normal(0, 0.2, len(x))
    return to_csv([[*"abcd", "loss"], *np.column_stack([x, y.round(5)]).tolist()]).encode()


def answer(content: bytes) -> None:
    campaign = Campaign(content, "loss")
    assert campaign.suggest().rows and campaign.recommended


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(parser.parse_args().seeds)
    answer(table(1, 0))  # imports and caches
    times = {
        replicates: [
            float(np.median([cpu_ms(partial(task, table(replicates, seed))) for seed in seeds]))
            for task in (partial(Campaign, objective="loss"), answer)
        ]
        for replicates in (1, 20, 200)
    }
    print_table(
        ["Rows", "Reading, ms", "In all, ms", "Against 150 rows"],
        [[f"{DESIGNS * n:,}", round(read), round(whole), whole / times[1][1]] for n, (read, whole) in times.items()],
    )


if __name__ == "__main__":
    main()
