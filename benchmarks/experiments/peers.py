"""The peers with their defaults, as their own tutorials use them. Everything is maximised on the unit cube."""

import warnings
from typing import Any

import numpy as np


def default_model(unit: np.ndarray, y: np.ndarray, seed: int) -> Any:
    import torch
    from botorch.exceptions import ModelFittingError
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from gpytorch.mlls import ExactMarginalLogLikelihood

    warnings.simplefilter("ignore")
    torch.manual_seed(seed)
    model = SingleTaskGP(torch.tensor(unit), torch.tensor(y)[:, None])
    try:
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    except ModelFittingError:  # it goes on with its prior's hyperparameters
        model.eval()
    return model


def posterior_mean(model: Any, unit: np.ndarray) -> np.ndarray:
    import torch

    with torch.no_grad():
        return model.posterior(torch.tensor(unit)).mean[:, 0].numpy()


def log_ei(model: Any, best: float, unit: np.ndarray) -> np.ndarray:
    import torch
    from botorch.acquisition import LogExpectedImprovement

    with torch.no_grad():
        return LogExpectedImprovement(model, best)(torch.tensor(unit)[:, None]).numpy()


def peak(criterion: Any, d: int) -> np.ndarray:
    import torch
    from botorch.optim import optimize_acqf

    cube = torch.tensor([[0.0] * d, [1.0] * d], dtype=torch.double)
    return optimize_acqf(criterion, cube, q=1, num_restarts=5, raw_samples=256)[0][0].numpy()


def gp_study(seed: int, objectives: int = 1, **options: Any) -> Any:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")
    return optuna.create_study(
        directions=["minimize"] * objectives, sampler=optuna.samplers.GPSampler(seed=seed, **options)
    )
