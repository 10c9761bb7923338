"""Other optimisers behind one signature: evaluations in, the next design out. Needs the `peers` extra.

Each runs with its own defaults, except that egobox uses SLSQP inside, the faster of its two maximisers.
"""

import warnings
from collections.abc import Callable

import numpy as np

from egoscope.core import Problem, Run

Suggest = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int], np.ndarray]


def ours(algorithm: str) -> Suggest:
    def suggest(bounds: np.ndarray, x: np.ndarray, f: np.ndarray, g: np.ndarray, seed: int) -> np.ndarray:
        run = Run(Problem.external(bounds, g.shape[1], 1e-5), algorithm, seed=seed, initial=0)
        run.tell(x, f, g)
        return run.ask().designs[0]

    return suggest


def egobox(bounds: np.ndarray, x: np.ndarray, f: np.ndarray, g: np.ndarray, seed: int) -> np.ndarray:
    import egobox as egx

    optimiser = egx.Egor(bounds.tolist(), n_cstr=g.shape[1], infill_optimizer=egx.InfillOptimizer.SLSQP, seed=seed)
    return optimiser.suggest(np.array(x), np.column_stack([f, g]), seed=seed)[0]


def optuna(bounds: np.ndarray, x: np.ndarray, f: np.ndarray, g: np.ndarray, seed: int) -> np.ndarray:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    space = {f"x{i}": optuna.distributions.FloatDistribution(*pair) for i, pair in enumerate(bounds)}
    constraints = (lambda trial: trial.system_attrs["constraints"]) if g.size else None
    sampler = optuna.samplers.GPSampler(
        seed=seed, n_startup_trials=0, deterministic_objective=True, constraints_func=constraints
    )
    study = optuna.create_study(sampler=sampler)
    for design, value, row in zip(x, f, g, strict=True):
        attributes = {"constraints": row.tolist()} if g.size else {}
        params = dict(zip(space, design.tolist(), strict=True))
        study.add_trial(
            optuna.trial.create_trial(params=params, distributions=space, value=value, system_attrs=attributes)
        )
    params = study.ask(space).params
    return np.array([params[name] for name in space])


def botorch(bounds: np.ndarray, x: np.ndarray, f: np.ndarray, g: np.ndarray, seed: int) -> np.ndarray:
    import torch
    from botorch.acquisition import analytic
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from gpytorch.mlls import ExactMarginalLogLikelihood

    warnings.simplefilter("ignore")
    torch.manual_seed(seed)
    low, width = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
    model = SingleTaskGP(torch.tensor((x - low) / width), torch.tensor(np.column_stack([-f, g])))
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    feasible, limits = (g <= 1e-5).all(axis=1), {j + 1: (None, 0.0) for j in range(g.shape[1])}
    if not limits:
        criterion = analytic.LogExpectedImprovement(model, -f.min())
    elif feasible.any():
        criterion = analytic.LogConstrainedExpectedImprovement(model, -f[feasible].min(), 0, limits)
    else:
        criterion = analytic.LogProbabilityOfFeasibility(model, limits)
    cube = torch.tensor([[0.0] * len(low), [1.0] * len(low)], dtype=torch.double)
    return low + width * optimize_acqf(criterion, cube, q=1, num_restarts=10, raw_samples=512)[0][0].numpy()


PEERS: dict[str, Suggest] = {"egobox": egobox, "Optuna": optuna, "BoTorch": botorch}
