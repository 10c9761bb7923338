"""Made-up tables in which the signal has a known share of the variance. benchmarks/calibration.py uses them too."""

import numpy as np

from egoscope.core import Choice, Problem, Real
from tests.measured import SOLVENTS, Table

SHAPES = ("bump", "tilted bowl", "saturating", "product", "with a choice")


def make_signal_table(shape, d, seed, signal_share=0.85, n=15):
    rng = np.random.default_rng([seed, d, SHAPES.index(shape), 85])
    x = rng.random((n, d))
    offsets = x - rng.uniform(0.2, 0.8, d)
    weights = rng.uniform(0.5, 4, d)
    if shape == "tilted bowl":
        signal = np.square(offsets @ (np.eye(d) + 0.4 * rng.normal(size=(d, d)))) @ weights
    elif shape == "saturating":
        signal = np.tanh(3 * offsets @ rng.normal(size=d))
    elif shape == "product":
        signal = np.prod((0.3 + x) ** rng.uniform(-1, 1, d), axis=1)
    else:
        signal = np.exp(-np.square(offsets) @ weights)

    variables = {f"x{j}": Real(0, 1) for j in range(d)}
    rows = [dict(zip(variables, values, strict=True)) for values in x.tolist()]
    if shape == "with a choice":
        levels = rng.integers(3, size=n)
        signal = signal + signal.std() * rng.normal(size=3)[levels]
        variables["solvent"] = Choice(SOLVENTS[:3])
        rows = [row | {"solvent": SOLVENTS[level]} for row, level in zip(rows, levels, strict=True)]
    results = np.sqrt(signal_share) * signal / signal.std() + np.sqrt(1 - signal_share) * rng.normal(size=n)
    return Table(Problem.over(variables, maximise="yield"), rows, results.tolist(), None)


def is_called_noise(table):
    model = table.run(noise="measured").ask().situation.fitted.objective
    return any("told from noise" in note for note in model.notes("yield"))
