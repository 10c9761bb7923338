"""The cost of reaching a target with a coarse level beside the fine one, and without it.

    python -m benchmarks.fidelity alone FOLDER    beside `auto` on the fine level alone
    python -m benchmarks.fidelity peers FOLDER    beside smt-optim and BoTorch

Finished runs are kept in the folder. It needs mf2 (and so setuptools < 80), smt-optim and botorch. Install the first
two with `--no-deps --target`, as their wheels hold a package named `tests`.
"""

import argparse
import statistics
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from egoscope import core

from . import fidelity_peers
from .common import print_table, remembered
from .fidelity_problems import BOWLS, FINE_COST, MANY_BASINS, MF2, Pair, pair_named

TARGET = 0.01  # of the way from the optimum to a usual design
BUDGET = 100  # in fine evaluations
SECONDS = 100  # of CPU for one run
# A peer's run ends when it has spent so many times our mean cost. BoTorch takes 20 s for each unit, so it gets less.
LEEWAY = {"smt_optim": 2.0, "botorch": 1.2}
PEER_SEEDS = {"smt_optim": 3, "botorch": 1}
SLOW_FOR_PEERS = ("hartmann6", "borehole", "wing")  # these get one seed


class Over(BaseException):
    """A run has met the target, or has used up its cost or its time. No optimiser takes this for a failed design."""


class Meter:
    """It evaluates a pair, adds up cost and the optimiser's own CPU time, and ends the run."""

    def __init__(self, pair: Pair, budget: float) -> None:
        self.pair = pair
        self.budget = budget
        self.cost = 0.0
        self.seconds = 0.0
        self.solved = False
        self._known: dict[tuple[int, bytes], np.ndarray] = {}
        self._clock = time.process_time()

    def __call__(self, level: int, unit: np.ndarray) -> np.ndarray:
        """The outcomes at level 0 or 1. Level -1 is the fine one, charged only if it meets the target."""
        self.seconds += time.process_time() - self._clock
        key = (level, unit.tobytes())
        if key not in self._known:
            self._known[key] = self.pair.fine(unit) if level else self.pair.coarse(unit)
            self.solved = bool(level) and self.pair.gap(self._known[key]) <= TARGET
            if level >= 0 or self.solved:
                self.cost += 1 if level else 1 / FINE_COST
        if self.solved or self.cost >= self.budget or self.seconds > SECONDS:
            raise Over
        self._clock = time.process_time()
        return self._known[key]


def _egoscope(meter: Meter, constraints: int, seed: int, mesh: Any) -> None:
    names = [f"x{j}" for j in range(meter.pair.d)]

    def evaluate(row: dict[str, Any]) -> dict[str, float] | None:
        found = meter(int(row["mesh"] == "fine"), np.array([row[name] for name in names]))
        if np.isnan(found).any():
            return None
        return dict(zip(["f", "excess", "lack", "stress", "room"], found.tolist(), strict=False))

    limits = ["-0.01 <= excess <= 0", "stress <= 0", "room <= 0"] if constraints else []
    variables = dict.fromkeys(names, (0, 1)) | {"mesh": mesh}
    core.Run(core.Problem.over(variables, evaluate, constraints=limits), seed=seed).until(evaluations=2000)


def solve(method: str, name: str, seed: int, budget: float = BUDGET) -> dict[str, Any]:
    """One run's cost in fine evaluations, its CPU seconds, and whether it met the target."""
    pair = pair_named(name)
    constraints = len(pair.coarse(np.full(pair.d, 0.5))) - 1
    meter = Meter(pair, budget)
    with suppress(Over), warnings.catch_warnings(action="ignore"):
        if method == "fine":
            _egoscope(meter, constraints, seed, "fine")
        elif method == "levels":
            _egoscope(meter, constraints, seed, core.Fidelity({"coarse": 1, "fine": FINE_COST}))
        else:
            getattr(fidelity_peers, method)(meter, pair.d, constraints, seed)
    return {"cost": meter.cost, "seconds": meter.seconds, "solved": meter.solved}


def _mean(runs: list[dict[str, Any]], key: str) -> float:
    return statistics.mean(run[key] for run in runs)


def _cost_words(runs: list[dict[str, Any]]) -> str:
    """The mean cost. A run that missed the target counts what it spent, so the true mean is larger."""
    missed = sum(not run["solved"] for run in runs)
    words = f"{_mean(runs, 'cost'):.1f}"
    return f"over {words} ({missed} missed)" if missed else words


def beside_fine_alone(folder: Path, seeds: int) -> None:
    names = [f"{name}+{kind}" for kind in ("good", "useless", "misleading") for name in BOWLS]
    names += [f"{name}+good" for name in MANY_BASINS]
    rows = []
    for name in ["wing", "hartmann6", "borehole", *names]:
        fine_name = name.replace("useless", "good").replace("misleading", "good")  # the fine level is the same
        fine = [remembered(folder, solve, "fine", fine_name, seed) for seed in range(seeds)]
        both = [remembered(folder, solve, "levels", name, seed) for seed in range(seeds)]
        rows.append([name, _cost_words(fine), _cost_words(both), _mean(both, "cost") / _mean(fine, "cost")])
    print_table(["Problem", "Fine alone", "Both levels", "Ratio"], rows)


def _runs_of_peer(folder: Path, method: str, name: str, our_cost: float) -> list[dict[str, Any]]:
    def peer(method: str, name: str, seed: int) -> dict[str, Any]:
        return solve(method, name, seed, LEEWAY[method] * our_cost)

    seeds = 1 if name in SLOW_FOR_PEERS else PEER_SEEDS[method]
    return [remembered(folder, peer, method, name, seed) for seed in range(seeds)]


def beside_peers(folder: Path, seeds: int) -> None:
    rows = []
    for name in [*MF2, "wing"]:
        ours = [remembered(folder, solve, "levels", name, seed) for seed in range(seeds)]
        row = [name, _cost_words(ours), _mean(ours, "seconds")]
        for method in LEEWAY:
            if method == "botorch" and name == "wing":  # its multi-fidelity criterion takes no constraints
                row += ["", ""]
                continue
            runs = _runs_of_peer(folder, method, name, _mean(ours, "cost"))
            row += [_cost_words(runs), _mean(runs, "seconds")]
        rows.append(row)
    print_table(["Problem", "egoscope", "CPU s", "smt-optim", "CPU s", "BoTorch", "CPU s"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=["alone", "peers"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    study = beside_fine_alone if arguments.study == "alone" else beside_peers
    study(arguments.folder, arguments.seeds)
