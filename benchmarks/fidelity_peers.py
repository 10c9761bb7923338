"""Other libraries' optimisers with levels of fidelity, for `fidelity.py`. Each runs until `evaluate` stops it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .fidelity_problems import FINE_COST

Evaluate = Callable[[int, np.ndarray], np.ndarray]  # from a level, 0 or 1, and a unit point to f and each g


def smt_optim(evaluate: Evaluate, d: int, constraints: int, seed: int) -> None:
    """Its MFSEGO, with every default."""
    from smt_optim.frameworks import minimize

    def outcome(j: int, level: int, unit: np.ndarray) -> float:
        return float(np.nan_to_num(evaluate(level, unit)[j], nan=1.0))  # it has no failures, so a stall breaks limits

    levels = [[partial(outcome, j, level) for level in (0, 1)] for j in range(1 + constraints)]
    minimize(
        levels[0],
        np.array([[0.0, 1.0]] * d),
        "mfsego",
        costs=[1, FINE_COST],
        max_iter=10_000,
        constraints=[{"fun": functions, "upper": 0.0} for functions in levels[1:]],
        driver_kwargs={"seed": seed},
        verbose=False,
    )


def botorch(evaluate: Evaluate, d: int, constraints: int, seed: int) -> None:
    """Its knowledge gradient as in its tutorial on discrete fidelities, with fewer fantasies and restarts.

    It recommends the peak of its fine mean without evaluating it. That design is tried at every step, free of
    charge until it is the one that meets the target.
    """
    import torch
    from botorch import fit_gpytorch_mll
    from botorch.acquisition import FixedFeatureAcquisitionFunction, PosteriorMean, qMultiFidelityKnowledgeGradient
    from botorch.acquisition.cost_aware import InverseCostWeightedUtility
    from botorch.acquisition.utils import project_to_target_fidelity
    from botorch.models import SingleTaskMultiFidelityGP
    from botorch.models.cost import AffineFidelityCostModel
    from botorch.optim import optimize_acqf, optimize_acqf_mixed
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.manual_seed(seed)
    torch.set_num_threads(1)
    bounds = torch.tensor([[0.0] * (d + 1), [1.0] * (d + 1)], dtype=torch.double)
    cost = InverseCostWeightedUtility(AffineFidelityCostModel({d: FINE_COST - 1.0}, fixed_cost=1.0))

    def results(x: Any) -> Any:
        return -torch.tensor(np.array([evaluate(round(row[-1]), row[:-1])[:1] for row in x.numpy()]))

    fine = max(3, (d + 1) // 2)
    x = torch.quasirandom.SobolEngine(d + 1, scramble=True, seed=seed).draw(2 * d + 2 + fine).double()
    x[:, -1] = (torch.arange(len(x)) < fine).double()
    y = results(x)
    while True:
        model = SingleTaskMultiFidelityGP(x, y, data_fidelities=[d])
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        fine_mean = FixedFeatureAcquisitionFunction(PosteriorMean(model), d + 1, [d], [1])
        peak, value = optimize_acqf(fine_mean, bounds[:, :-1], q=1, num_restarts=4, raw_samples=256)
        evaluate(-1, peak[0].numpy())
        gain = qMultiFidelityKnowledgeGradient(
            model,
            num_fantasies=16,
            current_value=value,
            cost_aware_utility=cost,
            project=partial(project_to_target_fidelity, target_fidelities={d: 1.0}, d=d + 1),
        )
        levels = [{d: 0.0}, {d: 1.0}]
        new, _ = optimize_acqf_mixed(gain, bounds, 1, 2, levels, raw_samples=32, options={"maxiter": 50})
        x = torch.cat([x, new.detach()])
        y = torch.cat([y, results(new.detach())])
