"""CPU time of a cold step, beside the peers on the same designs: python -m benchmarks.speed."""

import argparse
import importlib.util
import statistics
import sys
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np

from egoscope.core import Run, get_problem

from .common import cpu_ms, in_parallel, print_table
from .peers import PEERS, Suggest, ours

CASES = [("branin", 20), ("branin", 50), ("branin", 100), ("g24", 20), ("g24", 50), ("hartman6-log", 100)]


def other_core(checkout: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location("other_core", Path(checkout) / "core" / "__init__.py")
    assert spec and spec.loader
    if spec.name in sys.modules:
        return sys.modules[spec.name]
    core = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(core)
    return core


def other_version(checkout: str) -> Suggest:
    """SOCU as another checkout of egoscope has it."""
    core = other_core(checkout)

    def suggest(bounds: np.ndarray, x: np.ndarray, f: np.ndarray, g: np.ndarray, seed: int) -> np.ndarray:
        run = core.Run(core.Problem.external(bounds, g.shape[1], 1e-5), "socu", seed=seed, initial=0)
        run.tell(x, f, g)
        return run.ask().designs[0]

    return suggest


def measure(peers: list[str], seeds: int, checkouts: list[str]) -> list[list]:
    contenders = {"socu": ours("socu")} | {name: PEERS[name] for name in peers}
    contenders |= {checkout: other_version(checkout) for checkout in checkouts}
    rows = []
    for name, n in CASES:
        problem, times = get_problem(name), {who: [] for who in contenders}
        for seed in range(seeds + 1):  # the first pass only warms up imports
            run = Run(problem, "socu", seed=seed, initial=n).until(n)
            for who, suggest in list(contenders.items())[:: -1 if seed % 2 else 1]:  # the first finds cold caches
                times[who].append(cpu_ms(partial(suggest, problem.bounds, run.x, run.f, run.g, seed)))
        own, *others = (statistics.median(values[1:]) for values in times.values())
        rows.append([name, n, own, *(f"{other:.3g} ({own / other:.2f})" for other in others)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="*", default=list(PEERS), choices=list(PEERS))
    parser.add_argument("--seeds", type=int, default=41)
    parser.add_argument("--beside", nargs="*", default=[], metavar="CHECKOUT", help="other versions of egoscope")
    arguments = parser.parse_args()
    rivals = [*arguments.peers, *arguments.beside]
    (rows,) = in_parallel(measure, [(arguments.peers, arguments.seeds, arguments.beside)], workers=1)
    print_table(["problem", "designs", "socu, ms", *(f"{name}, ms (our share)" for name in rivals)], rows)


if __name__ == "__main__":
    main()
