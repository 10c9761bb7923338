"""CPU time of a cold step, beside the peers on the same designs: python -m benchmarks.speed."""

import argparse
import statistics
from functools import partial

from egoscope.core import Run, get_problem

from .common import cpu_ms, in_parallel, print_table
from .peers import PEERS, ours

CASES = [("branin", 20), ("branin", 50), ("branin", 100), ("g24", 20), ("g24", 50), ("hartman6-log", 100)]


def measure(peers: list[str], seeds: int) -> list[list]:
    contenders = {"socu": ours("socu")} | {name: PEERS[name] for name in peers}
    rows = []
    for name, n in CASES:
        problem, times = get_problem(name), {who: [] for who in contenders}
        for seed in range(seeds + 1):  # the first pass only warms up imports
            run = Run(problem, "socu", seed=seed, initial=n).until(n)
            for who, suggest in contenders.items():
                times[who].append(cpu_ms(partial(suggest, problem.bounds, run.x, run.f, run.g, seed)))
        own, *others = (statistics.median(values[1:]) for values in times.values())
        rows.append([name, n, own, *(f"{other:.0f} ({own / other:.2f})" for other in others)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="*", default=list(PEERS), choices=list(PEERS))
    parser.add_argument("--seeds", type=int, default=41)
    arguments = parser.parse_args()
    (rows,) = in_parallel(measure, [(arguments.peers, arguments.seeds)], workers=1)
    print_table(["problem", "designs", "socu, ms", *(f"{name}, ms (our share)" for name in arguments.peers)], rows)


if __name__ == "__main__":
    main()
