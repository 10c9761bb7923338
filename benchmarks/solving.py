"""Median errors from 10 initial designs, over 20 seeds: python -m benchmarks.solving."""

import numpy as np

from egoscope.core import Study
from egoscope.core.studies.case import Case

from .common import print_table

TASKS = [("branin", "ego", 40), ("g06", "socu", 60), ("g24", "socu", 60), ("gomez3", "socu", 60)]


def main() -> None:
    results = Study.of([Case(p, a, seed, n, 10) for p, a, n in TASKS for seed in range(20)]).run()
    rows = []
    for problem, algorithm, budget in TASKS:
        traces = results.traces(problem, algorithm)
        relative = np.median([t.error[-1] / max(1, abs(t.f_opt)) for t in traces])
        rows.append(
            [problem, algorithm, budget, relative, f"{sum(t.solved(1e-5)[-1] for t in traces)} of {len(traces)}"]
        )
    print_table(["problem", "algorithm", "evaluations", "median relative error", "solved to 1e-5"], rows)


if __name__ == "__main__":
    main()
