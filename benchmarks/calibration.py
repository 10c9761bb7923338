"""Does the recommendation ± 2σ hold the truth? On made-up tables, beside BoTorch's default model.

    python -m benchmarks.calibration [TABLES] [--first SEED] [--botorch] [--effects]

Every table has its own random response. The priors were chosen on seeds from 0; report seeds from 1000.
With --effects, it counts instead how often a table of 15 rows is said to show no effect.
"""

import argparse
import warnings

import numpy as np

from tests.core.surrogate.signals import SHAPES, is_called_noise, make_signal_table
from tests.measured import FAMILIES, Table, make_table

SIZES = (8, 15, 30)


def ours(table: Table) -> tuple[dict, float, float]:
    found = table.run().recommended
    assert found
    return found.row, found.mean, found.sigma


def botorch(table: Table) -> tuple[dict, float, float]:
    """The default SingleTaskGP, with a column for each level. It recommends the row with the best posterior mean."""
    import torch
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.manual_seed(0)
    torch.set_num_threads(1)
    space = table.problem.space
    x = torch.tensor(space.embedded(space.to_unit(np.array([space.design(row) for row in table.rows]))))
    with warnings.catch_warnings(action="ignore"):
        model = SingleTaskGP(x, torch.tensor(np.array(table.results))[:, None])
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        posterior = model.posterior(x)
    best = int(posterior.mean.argmax())
    return table.rows[best], posterior.mean[best].item(), posterior.variance[best].item() ** 0.5


def print_verdicts(seeds: range) -> None:
    print("| Response | 2 variables | 3 | 4 | 5 | 6 |")
    print("| --- " * 6 + "|")
    for title, shape, share in [*((shape, shape, 0.85) for shape in SHAPES), ("pure noise", SHAPES[0], 0.0)]:
        cells = []
        for d in range(2, 7):
            said = sum(is_called_noise(make_signal_table(shape, d, seed, share)) for seed in seeds)
            cells.append(f"{said} of {len(seeds)}")
        print(f"| {title} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="?", type=int, default=40)
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--botorch", action="store_true")
    parser.add_argument("--effects", action="store_true")
    given = parser.parse_args()
    if given.effects:
        print_verdicts(range(given.first, given.first + given.tables))
        return
    methods = {"egoscope": ours} | ({"BoTorch": botorch} if given.botorch else {})
    print("| Family | Model | " + " | ".join(f"{n} rows" for n in SIZES) + " | σ / range at 30 rows: median, most |")
    print("| --- " * (3 + len(SIZES)) + "|")
    overall: dict[str, list[bool]] = {name: [] for name in methods}
    for family in FAMILIES:
        for name, method in methods.items():
            cells = []
            for n in SIZES:
                held, widths = [], []
                for seed in range(given.first, given.first + given.tables):
                    table = make_table(family, n, seed)
                    row, mean, sigma = method(table)
                    held.append(abs(table.truth(row) - mean) <= 2 * sigma + 1e-9)
                    widths.append(sigma / np.ptp(table.results))
                cells.append(f"{np.mean(held):.0%}")
                overall[name] += held if family != "exact" else []
            print(f"| {family} | {name} | {' | '.join(cells)} | {np.median(widths):.1%}, {max(widths):.1%} |")
    print("\nAll noisy tables: " + ", ".join(f"{name} {np.mean(held):.1%}" for name, held in overall.items()) + ".")


if __name__ == "__main__":
    main()
