"""What several test modules need."""

import sqlite3
from contextlib import closing

import numpy as np

from egoscope.core import Problem, Run, get_problem


def started(name, algorithm, evaluations=10, initial=10, **options):
    return Run(get_problem(name), algorithm, initial=initial, **options).until(evaluations)


def told(x, f, g=None, bounds=None, algorithm="auto", **options):
    """A run that knows only these results, by default on the unit cube."""
    x = np.array(x, dtype=float)
    problem = Problem.external(bounds or [(0, 1)] * x.shape[1], 0 if g is None else np.shape(g)[1])
    run = Run(problem, algorithm, initial=0, **options)
    run.tell(x, f, g)
    return run


def grid(problem, side=120):
    axes = [np.linspace(low, high, side if problem.d == 2 else side**2) for low, high in problem.bounds]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, problem.d)


def all_distinct(x):
    return len(np.unique(x, axis=0)) == len(x)


def inside(problem, x):
    return bool(((x >= problem.bounds[:, 0]) & (x <= problem.bounds[:, 1])).all())


def with_history(problem=None):
    """A run with a batch cut short, a manual design, a move, a deletion and two branches."""
    run = Run(problem or get_problem("branin-product"), "kriging-believer", seed=3, initial=6, batch=2).until(9)
    low, width = run.problem.space.lower, run.problem.space.width
    run.evaluate(low + 0.25 * width)
    run.evaluate(low + 0.6 * width, replacing=[1])
    run.drop([0])
    run.branch(None, "socu", kernel="matern52").until(11)
    return run.branch(2, "egocons").until(10).switch(1)


def damage(store, table, column):
    """Change one byte of the row that was last added to a table of the campaign store."""
    with closing(sqlite3.connect(store.path)) as db, db:
        number, content = db.execute(f"SELECT rowid, {column} FROM {table} ORDER BY rowid DESC").fetchone()
        damaged = bytearray(content)
        damaged[len(damaged) // 2] ^= 1
        db.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (bytes(damaged), number))
