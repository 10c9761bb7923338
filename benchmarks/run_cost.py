"""What `auto` costs: python -m benchmarks.run_cost CHECKOUT, where that holds another version of egoscope.

Whole runs beside that version's, in turn in one process; and a step within a run, as the designs grow.
"""

import argparse

import numpy as np

import egoscope.core

from .common import cpu_ms, in_parallel, print_table
from .speed import other_core

RUNS = [("branin", 60), ("g24", 60), ("gomez3", 60), ("wood", 100), ("hartman6-log", 100), ("hs100", 100)]
SIZES = (100, 300, 1000)


def whole_run(checkout: str, name: str, budget: int) -> list:
    def cost(core: object) -> float:
        core.Run(core.get_problem("g24"), "auto").until(12)  # loads what the first step needs
        return cpu_ms(lambda: core.Run(core.get_problem(name), "auto").until(budget)) / 1000

    ours, theirs = cost(egoscope.core), cost(other_core(checkout))
    return [name, budget, ours, theirs, ours / theirs]


def step(size: int) -> float:
    run = egoscope.core.Run(egoscope.core.get_problem("hartman6-log"), initial=size).until(size)
    return cpu_ms(lambda: run.until(size + 6)) / 6


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout")
    rows = in_parallel(whole_run, [(parser.parse_args().checkout, *run) for run in RUNS], workers=1)
    ours, theirs = np.sum([row[2:4] for row in rows], axis=0)
    print_table(
        ["problem", "evaluations", "CPU s", "the other's", "ratio"], [*rows, ["all", "", ours, theirs, ours / theirs]]
    )
    times = in_parallel(step, [(size,) for size in SIZES], workers=1)
    power = np.log(times[-1] / times[0]) / np.log(SIZES[-1] / SIZES[0])
    print_table(["designs", *SIZES, "power of n"], [["CPU ms a step", *times, power]])
