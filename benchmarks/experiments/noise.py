"""The true regret of what is recommended after 50 noisy evaluations."""

import numpy as np

from egoscope.core import Problem, Run, get_problem

from . import peers

BUDGET = 50
NOISE = 0.1  # of the gap between the median of f and its least value
PROBLEMS = {"forrester": {}, "styblinski-tang": {"d": 3}, "rosenbrock": {"d": 5}}


def regret(name: str, who: str, seed: int) -> list[float]:
    """As shares of the noise's standard deviation: of the design with the best mean, and of the best mean anywhere.

    Optuna has no recommendation but its best trial. Ours is `run.recommended` both times.
    """
    problem, rng = get_problem(name, **PROBLEMS[name]), np.random.default_rng([seed, 5])
    box, d, least = problem.space, problem.d, problem.about.f_opt
    sigma = NOISE * (np.median(problem.truth(box.from_unit(np.random.default_rng(0).random((4096, d))))[0]) - least)

    def noisy(unit: np.ndarray) -> float:
        return float(problem.f(box.from_unit(unit)) + sigma * rng.normal())

    answers = {"auto": _auto, "BoTorch": _botorch, "Optuna": _optuna}[who](noisy, d, seed)
    return [float(problem.f(box.from_unit(unit)) - least) / sigma for unit in answers]


def _auto(noisy: object, d: int, seed: int) -> list[np.ndarray]:
    return [Run(Problem(noisy, [(0, 1)] * d), seed=seed).until(BUDGET).recommended.x] * 2


def _botorch(noisy: object, d: int, seed: int) -> list[np.ndarray]:
    import torch
    from botorch.acquisition import PosteriorMean, qLogNoisyExpectedImprovement

    unit = torch.quasirandom.SobolEngine(d, scramble=True, seed=seed).draw(max(10, 2 * d + 2)).double().numpy()
    y = -np.array([noisy(point) for point in unit])
    while len(y) < BUDGET:
        model = peers.default_model(unit, y, 1000 * seed + len(y))
        unit = np.vstack([unit, peers.peak(qLogNoisyExpectedImprovement(model, torch.tensor(unit)), d)])
        y = np.append(y, -noisy(unit[-1]))
    model = peers.default_model(unit, y, seed)
    return [unit[peers.posterior_mean(model, unit).argmax()], peers.peak(PosteriorMean(model), d)]


def _optuna(noisy: object, d: int, seed: int) -> list[np.ndarray]:
    study = peers.gp_study(seed)
    study.optimize(lambda trial: noisy(np.array([trial.suggest_float(f"x{i}", 0, 1) for i in range(d)])), BUDGET)
    return [np.array(list(study.best_params.values()))] * 2
