"""How near to the optimum do runs end with bands, and with a number in place of NaN?

    python -m benchmarks.bands_and_crashes [SEEDS] [--methods NAME ...]

Each band problem's optimum comes from SLSQP, from many starts. Errors are shares of the optimum: the median, and then
the worst, over the seeds.
"""

import argparse
import math

import numpy as np
from scipy.optimize import minimize

from egoscope.core import Problem, Real, Run

EVALUATIONS = 40
# Each has its number of variables, which run from 0 to 2, its objective, and its bands: (outcome, middle, allowance).
BANDS = {
    "hyperbola": (2, lambda x: 1 + x[0] ** 2 + 2 * x[1] ** 2, [(lambda x: x[0] * x[1], 0.8, 0.005)]),
    "wave": (2, lambda x: 1 + (x[0] - 1.4) ** 2 + x[1], [(lambda x: x[1] - 0.4 * np.sin(3 * x[0]), 0.9, 0.01)]),
    "steep": (3, lambda x: 1 + x @ (x * [1, 2, 3]), [(lambda x: np.exp(x[0] + x[1] * x[2] + x[2]), 5.0, 0.02)]),
    "two bands": (
        4,
        lambda x: 1 + np.sum((x - [0.2, 0.5, 1.6, 0.9]) ** 2),
        [(lambda x: x[0] * x[1] + x[3], 1.8, 0.01), (lambda x: x[2] ** 2 - np.sin(x[0]), 0.6, 0.005)],
    ),
}
MARKERS = (math.nan, 1e10, 1e30, 9999.0, -999.0, -1.0)


def optimum(name: str) -> float:
    d, objective, bands = BANDS[name]

    def slack(x: np.ndarray) -> list[float]:
        return [allowed + side * (outcome(x) - middle) for outcome, middle, allowed in bands for side in (-1, 1)]

    starts = np.random.default_rng(0).uniform(0, 2, (20, d))
    ends = [minimize(objective, x, bounds=[(0, 2)] * d, constraints={"type": "ineq", "fun": slack}) for x in starts]
    return min(end.fun for end in ends if end.success)


def best_with_bands(name: str, method: str, seed: int) -> float:
    d, objective, bands = BANDS[name]

    def solve(row: dict) -> dict:
        x = np.array(list(row.values()))
        return {"f": objective(x)} | {f"y{j}": outcome(x) for j, (outcome, _, _) in enumerate(bands)}

    texts = [f"abs(y{j} - {middle}) <= {allowed}" for j, (_, middle, allowed) in enumerate(bands)]
    problem = Problem.over({f"x{j}": Real(0, 2) for j in range(d)}, solve, constraints=texts)
    best = Run(problem, method, seed).until(EVALUATIONS).best
    return best.f if best else math.inf


def error_with_crashes(marker: float, seed: int) -> float:
    """The least value of this function is 1, and a third of its box crashes."""

    def solve(row: dict) -> float:
        if row["a"] + row["b"] > 1.2:
            return marker
        return 1 + 3 * (row["a"] - 0.3) ** 2 + 2 * (row["b"] - 0.6) ** 2 + np.sin(4 * row["a"] - 1.2) ** 2

    best = Run(Problem.over({"a": Real(0, 1), "b": Real(0, 1)}, solve), seed=seed).until(EVALUATIONS).best
    return abs(best.f - 1) if best else math.inf


def cell(errors: list[float]) -> str:
    return f"{np.median(errors):.0e}, {max(errors):.0e}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="?", type=int, default=3)
    parser.add_argument("--methods", nargs="+", default=["auto", "schonlau", "socu"])
    given = parser.parse_args()
    seeds = range(given.seeds)
    print(f"| Bands | {' | '.join(given.methods)} |\n{'| --- ' * (1 + len(given.methods))}|")
    for name in BANDS:
        least = optimum(name)
        cells = [cell([best_with_bands(name, one, seed) / least - 1 for seed in seeds]) for one in given.methods]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print("\n| A crash gives | auto |\n| --- | --- |")
    for marker in MARKERS:
        print(f"| {marker:g} | {cell([error_with_crashes(marker, seed) for seed in seeds])} |", flush=True)


if __name__ == "__main__":
    main()
