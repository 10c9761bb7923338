"""Real loops of BoTorch and Ax, with constraints and batches, and the faults that are planted in their steps.

A loop is run once, soundly. Each fault is then planted in one of its steps, so most need no new fit.
"""

import logging
import pickle
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import cloudpickle
import numpy as np
from scipy.stats import qmc

from egoscope.core import Step, examine, run_from
from egoscope.core.support.checks import Array

BATCH = 3
METRICS = ("f", "g1", "g2")
FAULTS = {  # and the cause that is to be named
    "best_f of an infeasible design": "reference",
    "best_f is the worst result": "reference",
    "results on the wrong designs": "misaligned",
    "constraints left out": "constraint-ignored",
}


@dataclass(frozen=True)
class Task:
    """A bowl with waves on it, to be minimised on the unit cube.

    If it is `constrained`, one or two curved borders cut off its bottom. `noise` is the σ of every outcome's error.
    """

    d: int
    seed: int
    constrained: bool = True
    noise: float = 0.0

    def __call__(self, x: Array) -> Array:
        """The objective and then the constraints, with a row for each design."""
        rng = np.random.default_rng([self.d, self.seed])
        bottom = rng.uniform(0.15, 0.85, self.d)
        weights = 3 * rng.permutation(0.75 ** np.arange(self.d))
        waves = rng.normal(0, 5 / np.sqrt(self.d), (3, self.d))
        columns = [
            np.square(x - bottom) @ weights + np.sin(x @ waves.T + rng.uniform(0, 7, 3)) @ rng.uniform(0, 0.2, 3)
        ]
        for _ in range(1 + self.seed % 2 if self.constrained else 0):
            normal = weights * (bottom - 0.5) + 0.1 * weights * rng.normal(size=self.d)
            ripple = rng.normal(0, 3 / np.sqrt(self.d), self.d)
            columns.append((x - 0.5) @ normal / np.linalg.norm(normal) + 0.1 * np.sin((x - 0.5) @ ripple) - 0.05)
        errors = [np.random.default_rng(design.view(np.uint64)).normal(size=len(columns)) for design in x.copy()]
        return np.column_stack(columns) + self.noise * np.array(errors)

    def start(self) -> Array:
        return qmc.LatinHypercube(self.d, rng=self.seed).random(2 * self.d + 6)


def _column(samples: Any, X: Any = None, *, index: int, sign: float = 1.0) -> Any:
    return sign * samples[..., index]


def fitted(x: Array, results: Array) -> Any:
    import torch
    from botorch import fit_gpytorch_mll
    from botorch.models import ModelListGP, SingleTaskGP
    from botorch.models.transforms import Normalize
    from gpytorch.mlls import SumMarginalLogLikelihood

    d = x.shape[1]
    parts = []
    for column in results.T:
        cube = Normalize(d, bounds=torch.tensor([[0.0] * d, [1.0] * d]).double())
        parts.append(SingleTaskGP(torch.tensor(x), torch.tensor(column[:, None]), input_transform=cube))
    model = ModelListGP(*parts)
    fit_gpytorch_mll(SumMarginalLogLikelihood(model.likelihood, model))
    return model


@dataclass(frozen=True)
class BoTorchStep:
    """One step of a loop with qLogEI, or for every third seed with qLogNEI."""

    task: Task
    x: Array
    results: Array
    model: Any
    criterion: Any
    chosen: Array

    @classmethod
    def taken(cls, task: Task, x: Array, results: Array, model: Any = None, fault: str = "") -> "BoTorchStep":
        import torch
        from botorch.acquisition import qLogExpectedImprovement, qLogNoisyExpectedImprovement
        from botorch.acquisition.objective import GenericMCObjective
        from botorch.optim import optimize_acqf
        from botorch.sampling import SobolQMCNormalSampler

        torch.manual_seed(task.seed + len(x))
        feasible = (results[:, 1:] <= 0).all(axis=1)
        best = results[feasible, 0].min(initial=results[:, 0].max())
        if fault == "best_f of an infeasible design":
            best = results[:, 0].min()
        if fault == "best_f is the worst result":
            best = results[:, 0].max()
        parts = {
            "objective": GenericMCObjective(partial(_column, index=0, sign=-1.0)),
            "constraints": [partial(_column, index=j) for j in range(1, results.shape[1])],
            "sampler": SobolQMCNormalSampler(torch.Size([128]), seed=task.seed),
        }
        if fault == "constraints left out" or not task.constrained:
            del parts["constraints"]
        with warnings.catch_warnings(action="ignore"):
            model = model or fitted(x, results)
            if task.seed % 3 == 2 and FAULTS.get(fault) != "reference":
                criterion = qLogNoisyExpectedImprovement(model, torch.tensor(x), **parts)
            else:
                criterion = qLogExpectedImprovement(model, torch.tensor(-best), **parts)
            cube = torch.tensor([[0.0] * task.d, [1.0] * task.d]).double()
            chosen, _ = optimize_acqf(
                criterion, cube, BATCH, 4, 128, {"maxiter": 50}, retry_on_optimization_warning=False
            )
        return cls(task, x, results, model, criterion, chosen.numpy())

    def having(self, fault: str) -> "BoTorchStep | None":
        """The same step with a fault. None if that changes nothing, as when the lowest result is feasible."""
        if fault == "results on the wrong designs":
            return self.taken(self.task, self.x, misplaced(self.results, self.task.seed))
        lowest_is_feasible = (self.results[self.results[:, 0].argmin(), 1:] <= 0).all()
        if fault == "best_f of an infeasible design" and lowest_is_feasible:
            return None
        if fault == "constraints left out" and not self.task.constrained:
            return None
        return self.taken(self.task, self.x, self.results, self.model, fault)

    def examined(self) -> Step:
        return examine(
            self.x,
            self.results[:, 0],
            [(0, 1)] * self.task.d,
            criterion=self.criterion,
            chosen=self.chosen,
            constraints=self.results[:, 1:] if self.task.constrained else None,
        )


def misplaced(results: Array, seed: int) -> Array:
    """The latest batch's results, each moved on to the next design or to the one before."""
    return np.vstack([results[:-BATCH], np.roll(results[-BATCH:], 1 + seed % 2, axis=0)])


def botorch_loop(task: Task, count: int) -> Iterator[BoTorchStep]:
    x = task.start()
    for _ in range(count):
        step = BoTorchStep.taken(task, x, task(x))
        yield step
        x = np.vstack([x, step.chosen])


@dataclass(frozen=True)
class AxStep:
    """A pickled client of Ax, as it comes, which has just suggested some trials.

    Ax works out its own reference and heeds all constraints, so the only fault to plant is misplaced results.
    """

    task: Task
    client: bytes
    trials: dict[int, dict[str, Any]]

    @classmethod
    def taken(cls, task: Task, client: Any, size: int) -> "AxStep":
        with warnings.catch_warnings(action="ignore"):
            trials = client.get_next_trials(size)
        return cls(task, cloudpickle.dumps(client), trials)

    def following(self, misplacing: bool = False) -> "AxStep":
        """The next step, once this one's results have come in."""
        client = pickle.loads(self.client)
        names = [f"x{j}" for j in range(self.task.d)]
        results = self.task(np.array([list(map(row.get, names)) for row in self.trials.values()]))
        if misplacing:
            results = misplaced(results, self.task.seed)
            # That spoils the model, whatever is then chosen. Ax's full search would take far longer.
            search = {"optimizer_kwargs": {"num_restarts": 2, "raw_samples": 64, "options": {"maxiter": 15}}}
            client._generation_strategy.current_node.generator_specs[0].generator_gen_kwargs = {
                "model_gen_options": search
            }
        for trial, row in zip(self.trials, results.tolist(), strict=True):
            client.complete_trial(trial, dict(zip(METRICS, row, strict=False)))
        return self.taken(self.task, client, BATCH)

    def examined(self) -> Step:
        return run_from(pickle.loads(self.client)).steps[-1]


def ax_loop(task: Task, count: int) -> Iterator[AxStep]:
    """The steps after the initial design. Ax may make its first batch smaller than was asked for."""
    from ax.api.client import Client
    from ax.api.configs import RangeParameterConfig
    from ax.utils.common.logger import set_stderr_log_level

    set_stderr_log_level(logging.ERROR)
    start = task.start()
    constraints = METRICS[1 : task(start).shape[1]]
    client = Client(random_seed=task.seed)
    client.configure_experiment([RangeParameterConfig(f"x{j}", (0.0, 1.0), "float") for j in range(task.d)])
    client.configure_optimization("-f", [f"{name} <= 0" for name in constraints])
    client.configure_generation_strategy(initialization_budget=len(start), initialize_with_center=False)
    step = AxStep.taken(task, client, len(start))
    for _ in range(count):
        step = step.following()
        yield step
