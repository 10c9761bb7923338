"""Are exact results called noisy, and is a recommendation ever worse than the best row? On made-up tables.

    python -m benchmarks.exact_tables [TABLES] [--first SEED]

The first two responses were looked at when the rules were chosen, and the others were not. Each is tried as it is,
and with noise of a fifth of its spread, where the model's choice should still beat the luckiest row.
"""

import argparse

import numpy as np

from egoscope.core import Problem, Real, Run

SIZES = (10, 16, 25)
NOISE = 0.2  # of the results' standard deviation
RESPONSES = {  # each with its number of variables, which run from -2 to 2
    "Rosenbrock": (2, lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2),
    "bump": (3, lambda x: -np.exp(-np.sum((x - 0.4) ** 2) / 5)),
    "Beale": (2, lambda x: sum((c - x[0] + x[0] * x[1] ** k) ** 2 for k, c in enumerate((1.5, 2.25, 2.625), 1))),
    "six-hump camel": (2, lambda x: (4 - 2.1 * x[0] ** 2 + x[0] ** 4 / 3) * x[0] ** 2 + x[0] * x[1] + 4 * x[1] ** 4),
    "Zakharov": (3, lambda x: x @ x + (x @ [0.5, 1, 1.5]) ** 2 + (x @ [0.5, 1, 1.5]) ** 4),
    "beam": (3, lambda x: 40 / ((x[0] + 2.5) * (x[1] + 2.5) ** 3) + (x[0] + 2.5) * (x[1] + 2.5) + x[2] ** 2),
}


def try_table(name: str, n: int, seed: int, noise: float) -> tuple[bool, float, bool]:
    """Whether it is called noisy, what the recommendation gains on the best row in spreads, and whether ±2σ holds."""
    d, response = RESPONSES[name]
    rng = np.random.default_rng([seed, n])
    x = rng.uniform(-2, 2, (n, d))
    truth = np.array([response(design) for design in x])
    results = truth + noise * truth.std() * rng.normal(size=n)
    run = Run(Problem.over({f"x{j}": Real(-2, 2) for j in range(d)}), initial=0, noise="measured")
    run.tell(x, results)
    found = run.recommended
    assert found
    gain = (truth[results.argmin()] - response(found.x)) / truth.std()
    return found.noisy, gain, abs(response(found.x) - found.mean) <= 2 * found.sigma + 1e-9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="?", type=int, default=10)
    parser.add_argument("--first", type=int, default=1000)
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.tables)
    print("| Response | Noise | Tables | Called noisy | Worse than the best row | Better | Mean gain | Held by ±2σ |")
    print("| --- " * 8 + "|")
    for noise in (0.0, NOISE):
        for name in RESPONSES:
            noisy, gains, held = np.transpose([try_table(name, n, seed, noise) for n in SIZES for seed in seeds])
            counts = [len(gains), int(noisy.sum()), (gains < 0).sum(), (gains > 0).sum()]
            print(f"| {name} | {noise} | {' | '.join(map(str, counts))} | {gains.mean():.3f} | {held.mean():.0%} |")


if __name__ == "__main__":
    main()
