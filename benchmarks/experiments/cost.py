"""What a step costs on a mixed space, beside Optuna; and how that grows with a pool."""

import statistics
import tracemalloc
from functools import partial

import numpy as np

from egoscope.core import Choice, Integer, Problem, Real, Run

from ..common import cpu_ms, in_parallel, print_table
from . import peers

RESULTS, SEEDS = 100, 8
POOLS = (1_000, 10_000, 100_000)
LEVELS = ["a", "b", "c", "d"]
VARIABLES = (
    {f"r{i}": Real(0, 1) for i in range(4)}
    | {"rate": Real(1e-5, 1, log=True)}
    | {f"n{i}": Integer(0, 9) for i in range(3)}
    | {f"c{i}": Choice(LEVELS) for i in range(2)}
)


def response(row: dict) -> float:
    smooth = sum((row[f"r{i}"] - 0.2 * (i + 1)) ** 2 for i in range(4)) + 0.1 * (np.log10(row["rate"]) + 2) ** 2
    return smooth + sum(np.sin(row[f"n{i}"] / 2) for i in range(3)) + 0.3 * (row["c0"] != "b") + 0.2 * (row["c1"] > "b")


def our_step(rows: list[dict], seed: int) -> None:
    run = Run(Problem.over(VARIABLES), seed=seed, initial=0)
    run.tell([run.problem.space.design(row) for row in rows], [response(row) for row in rows])
    run.ask()


def optuna_step(rows: list[dict], seed: int) -> None:
    from optuna import distributions, trial

    space = {f"r{i}": distributions.FloatDistribution(0, 1) for i in range(4)}
    space["rate"] = distributions.FloatDistribution(1e-5, 1, log=True)
    space |= {f"n{i}": distributions.IntDistribution(0, 9) for i in range(3)}
    space |= {f"c{i}": distributions.CategoricalDistribution(LEVELS) for i in range(2)}
    study = peers.gp_study(seed)
    study.add_trials([trial.create_trial(params=row, distributions=space, value=response(row)) for row in rows])
    study.ask(space)


def mixed_step() -> list[float]:
    times = []
    for seed in range(SEEDS + 1):  # the first pass only warms up imports
        rows = Run(Problem.over(VARIABLES), seed=seed, initial=RESULTS).suggest()
        times.append([cpu_ms(partial(step, rows, seed)) for step in (our_step, optuna_step)])
    ours, theirs = map(statistics.median, zip(*times[1:], strict=True))
    return [ours, theirs, ours / theirs]


def pool_step(size: int) -> list[float]:
    rows = [dict(zip("abcdef", one, strict=True)) for one in np.random.default_rng(0).random((size, 6)).tolist()]

    def step() -> None:
        run = Run(Problem.among(rows), initial=0)
        x = run.problem.space.pool.x[:RESULTS]
        run.tell(x, np.sin(3 * x).sum(axis=1))
        run.ask()

    milliseconds = cpu_ms(step, 3)
    tracemalloc.start()
    step()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return [size, round(milliseconds), peak]


def main() -> None:
    print_table(["auto, ms", "Optuna, ms", "our share"], in_parallel(mixed_step, [()], workers=1))
    rows = in_parallel(pool_step, [(size,) for size in POOLS], workers=1)
    powers = np.log(np.divide(rows[-1], rows[-2])[1:]) / np.log(POOLS[-1] / POOLS[-2])
    print_table(["pool", "CPU ms", "MB allocated"], [*rows, ["power, over the last step", *powers]])
