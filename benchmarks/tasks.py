"""Prints the CPU time in ms of each task, as JSON. `benchmarks.release` runs it with two versions of egoscope.

So it uses only what both have.
"""

import json
import statistics
import time
from collections.abc import Callable

import numpy as np

from egoscope.app import explore
from egoscope.core import Campaign, Run, get_problem


def page_steps() -> list[Callable[[], object]]:
    page = explore(Run(get_problem("g24"), "socu", initial=1000).until(1000)).page
    return [lambda: (page.explorer.advance(), page.worker.now())] * 4


def suggestions() -> list[Callable[[], object]]:
    def answer(seed: int) -> object:
        rng = np.random.default_rng(seed)
        x = rng.random((100, 4))
        y = np.sin(5 * x[:, 0]) + 4 * (x[:, 1] - 0.4) ** 2 + x[:, 2] * x[:, 3] + rng.normal(0, 0.2, len(x))
        rows = [",".join(map(str, row)) for row in [[*"abcd", "loss"], *np.column_stack([x, y]).round(3)]]
        campaign = Campaign("\n".join(rows).encode(), "min loss")
        return campaign.suggest().rows, campaign.recommended

    return [lambda seed=seed: answer(seed) for seed in range(10)]


def first_saves() -> list[Callable[[], object]]:
    runs = [Run(get_problem("g24")) for _ in range(6)]
    for seed, run in enumerate(runs):
        x = 3 * np.random.default_rng(seed).random((5000, 2))
        run.tell(x, x.sum(axis=1), x - 1)
    return [run.to_json for run in runs]


TASKS = {
    "a page step at 1,000 designs": page_steps,
    "a suggestion from 100 noisy rows": suggestions,
    "the first save of 5,000 told rows": first_saves,
}

if __name__ == "__main__":
    medians = {}
    for name, cases in TASKS.items():
        times = []
        for case in cases():
            start = time.process_time()
            case()
            times.append(1000 * (time.process_time() - start))
        medians[name] = statistics.median(times[1:])  # the first warms up
    print(json.dumps(medians))
