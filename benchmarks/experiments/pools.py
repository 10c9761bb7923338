"""Replaying public tables, whose last column is maximised, and predicting their held-out rows."""

from pathlib import Path

import numpy as np
import pandas as pd

from egoscope.core import Problem, Run

from . import peers

STARTS, BUDGET, TOP = 10, 50, 0.05
FOLDS, MOST_ROWS = 5, 250


def read(path: Path) -> tuple[pd.DataFrame, np.ndarray]:
    """The different designs and their mean results, without a column that numbers the rows."""
    table = pd.read_csv(path)
    table = table.drop(columns=[name for name in table if name == "entry" or name.startswith("Unnamed")])
    table = table.groupby(list(table.columns[:-1]), as_index=False, sort=False).mean()
    return table.iloc[:, :-1], table.iloc[:, -1].to_numpy()


def one_hot(designs: pd.DataFrame) -> np.ndarray:
    values = pd.get_dummies(designs).to_numpy(float)
    return (values - values.min(axis=0)) / np.ptp(values, axis=0)


def told(designs: pd.DataFrame, y: np.ndarray, rows: list[int], seed: int) -> Run:
    problem = Problem.among(designs.assign(label=[f"row {i}" for i in range(len(y))]), maximise="y")
    run = Run(problem, seed=seed, initial=0)
    run.tell(problem.space.pool.x[rows], -y[rows])
    return run


def found(path: Path, who: str, seed: int) -> float:
    """The share of the best rows that is found within the budget."""
    designs, y = read(path)
    rows, unit = np.random.default_rng(seed).permutation(len(y))[:STARTS].tolist(), one_hot(designs)
    run = told(designs, y, rows, seed) if who == "auto" else None
    while len(rows) < min(BUDGET, 0.4 * len(y)):
        if run:
            (row,) = run.suggest(1)
            rows.append(int(row["label"].split()[1]))
            run.record(row, y[rows[-1]])
        else:
            values = peers.log_ei(peers.default_model(unit[rows], y[rows], seed), y[rows].max(), unit)
            values[rows] = -np.inf
            rows.append(int(values.argmax()))
    return float(np.isin(np.argsort(-y)[: round(TOP * len(y))], rows).mean())


def held_out(path: Path, who: str, seed: int) -> float:
    """R² over five folds, of at most 250 random rows."""
    designs, y = read(path)
    rows, unit = np.random.default_rng(seed).permutation(len(y))[:MOST_ROWS], one_hot(designs)
    errors = []
    for test in np.array_split(rows, FOLDS):
        train = np.setdiff1d(rows, test).tolist()
        if who == "auto":
            run = told(designs, y, train, seed)
            mean = -run.ask().objective.predict(run.problem.space.pool.x[test])[0]
        else:
            mean = peers.posterior_mean(peers.default_model(unit[train], y[train], seed), unit[test])
        errors += (mean - y[test]).tolist()
    return float(1 - np.mean(np.square(errors)) / y[rows].var())
