"""Steps of another optimiser, sound or with one fault planted. `benchmarks/diagnosis.py` diagnoses many of them.

A case is a function, a box, a sign, a scale, a number of designs and a criterion, all drawn from its seed. The other
optimiser is a loop of a few lines round scikit-learn's Gaussian process.
"""

import warnings
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.stats import norm, qmc
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel

from egoscope.core import (
    Step,
    examine,
    health_checks,
    log_expected_improvement,
)
from egoscope.core.adapters.calling import checked_outputs, output
from egoscope.core.adapters.models import as_function
from egoscope.core.support.checks import Array

SIX = ("missed-peak", "flat", "no-signal", "oversmoothed", "direction", "boundary")
Predictor = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Case:
    """Everything is on the unit cube and minimised, until `examined` dresses it in a user's units and sign."""

    rng: np.random.Generator
    function: Callable[[Array], Array]
    x: Array
    y: Array
    noise: float
    kind: str  # of criterion

    @classmethod
    def drawn(cls, seed: int, noisy: bool = False, inside: bool = False) -> "Case":
        """A bowl with waves on it. Unless it is kept `inside`, its bottom may lie beyond a wall."""
        rng = np.random.default_rng(seed)
        d = int(rng.choice([1, 2, 2, 2, 3, 4, 6]))
        bottom = rng.uniform(0.3, 0.7, d) if inside else rng.uniform(-0.1, 1.1, d)
        weights, waves = rng.uniform(0.5, 3, d), rng.normal(0, rng.uniform(2, 8) / np.sqrt(d), (3, d))
        heights, phases = rng.uniform(0, 0.03 if inside else 0.3, 3), rng.uniform(0, 7, 3)

        def function(x: Array) -> Array:
            return np.square(x - bottom) @ weights + np.sin(x @ waves.T + phases) @ heights

        n = int(rng.integers(4 + 3 * d, 12 + 6 * d))
        x = qmc.LatinHypercube(d, rng=rng).random(n) if rng.random() < 0.5 else rng.random((n, d))
        noise = rng.uniform(0.03, 0.3) * function(x).std() if noisy else 0.0
        y = function(x) + noise * rng.normal(size=n)
        return cls(rng, function, x, y, noise, str(rng.choice(["EI", "EI", "log EI", "UCB", "PI"])))

    def fit(self, length: Any = None, noise: float | None = None) -> Predictor:
        """By maximum likelihood, but for a length scale or a share of noise that is forced on it."""
        d, shape = self.x.shape[1], Matern if self.rng.random() < 0.7 else RBF
        free = length is None and noise is None
        kernel = shape(np.full(d, 0.4), (0.1, 10)) if free else shape(0.3 * d**0.5 if length is None else length)
        kernel = ConstantKernel(1.0, (0.1, 100)) * kernel
        if free and self.noise:
            kernel += WhiteKernel(0.01, (1e-6, 1))
        gp = GaussianProcessRegressor(
            kernel, alpha=noise or 1e-6, normalize_y=True, optimizer="fmin_l_bfgs_b" if free else None
        )
        with warnings.catch_warnings(action="ignore"):
            gp.fit(self.x, self.y)
        return lambda x: gp.predict(x, return_std=True)

    def criterion(self, model: Predictor, sign: float = 1.0, ambition: float = 0.0) -> Callable[[Array], Array]:
        best, kappa = (sign * self.y).min() - ambition * self.y.std(), self.rng.uniform(1, 3)

        def value(x: Array) -> Array:
            mean, sigma = model(x)
            mean, sigma = sign * mean, np.maximum(sigma, 1e-12)
            z = (best - mean) / sigma
            if self.kind == "log EI":
                return log_expected_improvement(mean, sigma, best)
            if self.kind == "UCB":
                return kappa * sigma - mean
            return norm.cdf(z) if self.kind == "PI" else sigma * (z * norm.cdf(z) + norm.pdf(z))

        return value

    def climbed(self, criterion: Callable[[Array], Array], start: Array) -> Array:
        size = abs(criterion(start[None])[0]) or 1.0

        def with_slope(x: Array) -> tuple[float, Array]:
            values = -criterion(np.vstack([x, x + 1e-6 * np.eye(len(x))])) / max(size, 1e-100)
            return values[0], (values[1:] - values[0]) / 1e-6

        return minimize(with_slope, start, jac=True, bounds=[(0, 1)] * len(start), options={"maxiter": 20}).x

    def best_of(self, criterion: Callable[[Array], Array]) -> Array:
        """As libraries do: random candidates, some round the best design, and climbs from the highest."""
        d = self.x.shape[1]
        near = self.x[self.y.argmin()] + self.rng.normal(size=(200, d)) * np.geomspace(1e-3, 0.1, 200)[:, None]
        points = np.vstack([self.rng.random((2000, d)), near.clip(0, 1)])
        tops = np.array([self.climbed(criterion, start) for start in points[np.argsort(-criterion(points))[:3]]])
        return tops[criterion(tops).argmax()]

    def adding(self, x: Array) -> "Case":
        y = self.function(x) + self.noise * self.rng.normal(size=len(x))
        return replace(self, x=np.vstack([self.x, x]), y=np.append(self.y, y))

    def examined(self, model: Predictor, criterion: Callable[[Array], Array], chosen: Array | None = None) -> Step:
        chosen, d = self.best_of(criterion) if chosen is None else chosen, self.x.shape[1]
        lower, width = self.rng.normal(0, 10, d), 10 ** self.rng.uniform(-2, 3, d)
        scale, offset = self.rng.choice([-1, 1]) * 10 ** self.rng.uniform(-3, 4), self.rng.normal(0, 10)

        def dressed(x: Array) -> tuple[Array, Array]:
            mean, sigma = model((x - lower) / width)
            return scale * (mean + offset), abs(scale) * sigma

        return examine(
            lower + self.x * width,
            scale * (self.y + offset),
            np.column_stack([lower, lower + width]),
            model=dressed,
            criterion=lambda x: criterion((x - lower) / width),
            chosen=lower + chosen * width,
            maximise=bool(scale < 0),
        )


def healthy(seed: int) -> Step:
    """Up to eight steps into a run. A third are noisy."""
    case = Case.drawn(seed, noisy=seed % 3 == 0)
    for _ in range(case.rng.choice([0, 0, 3, 8])):
        case = case.adding(case.best_of(case.criterion(case.fit()))[None])
    return case.examined(model := case.fit(), case.criterion(model))


def missed_peak(seed: int) -> Step:
    """A random design, or the lesser peak above it, with under a third of the best gain or a bound below the median."""
    case = Case.drawn(seed)
    criterion = case.criterion(model := case.fit())
    points = case.rng.random((200, case.x.shape[1]))
    values, top = criterion(points), criterion(case.best_of(criterion)[None])[0]
    limit = {"log EI": top - np.log(3), "UCB": np.median(values)}.get(case.kind, top / 3)
    low = points[values < limit]
    lesser = case.climbed(criterion, low[0])
    return case.examined(model, criterion, lesser if seed % 2 and criterion(lesser[None])[0] < limit else low[0])


def flat(seed: int) -> Step:
    """Plain EI or PI against a value far out of reach, in single precision for every other one."""
    case = replace(Case.drawn(seed), kind="PI" if seed % 3 == 0 else "EI")
    exact = case.criterion(model := case.fit(), ambition=10 ** case.rng.uniform(1.3, 3))
    return case.examined(
        model, lambda x: exact(x).astype(np.float32 if seed % 2 else float), case.rng.random(case.x.shape[1])
    )


def no_signal(seed: int) -> Step:
    """Length scales from a fifth to a thousandth of the usual gap: in all variables, or for every third, in one."""
    case = Case.drawn(seed)
    n, d = case.x.shape
    short = 10 ** case.rng.uniform(-3, -0.7)
    length = np.append(short / n, np.full(d - 1, 0.5)) if seed % 3 == 0 else short * n ** (-1 / d)
    return case.examined(model := case.fit(length=length), case.criterion(model))


def oversmoothed(seed: int) -> Step:
    """Exact results, and a noise variance from twice to a hundred times theirs."""
    case = Case.drawn(seed)
    return case.examined(model := case.fit(noise=10 ** case.rng.uniform(0.3, 2)), case.criterion(model))


def direction(seed: int) -> Step:
    """The criterion for the opposite goal; or for every third, the right one negated, as for a minimiser."""
    case = Case.drawn(seed, noisy=seed % 4 == 0)
    right = case.criterion(model := case.fit())
    return case.examined(model, (lambda x: -right(x)) if seed % 3 == 0 else case.criterion(model, sign=-1.0))


def boundary(seed: int) -> Step:
    """After the first designs, one and a half to three times as many on random walls or corners."""
    case = Case.drawn(seed, inside=True)
    n, d = case.x.shape
    x = case.rng.random((int(n * case.rng.uniform(1.5, 3)), d))
    pushed = (case.rng.random(x.shape) < case.rng.random()) | (np.arange(d) == case.rng.integers(d, size=(len(x), 1)))
    case = case.adding(np.where(pushed, np.rint(x), x))
    return case.examined(model := case.fit(length=0.5), case.criterion(model))


PLANTED = dict(zip(SIX, (missed_peak, flat, no_signal, oversmoothed, direction, boundary), strict=True))


def raised(step: Step) -> set[str]:
    return {finding.name for finding in health_checks(step)}


# Slips in a whole loop. These go through the libraries' own models, in a user's units.

CAUSES = ("stale", "units", "twins", "weak-member", "constraint-sign", "outlier")
CAUSES += ("reference", "misaligned", "constraint-ignored")


def fit_sklearn(x: Array, y: Array, box: Array, noisy: bool) -> Any:
    kernel = ConstantKernel(1.0, (0.1, 100)) * Matern(
        0.4 * np.ptp(box, axis=1), np.outer(np.ptp(box, axis=1), [0.1, 10]), nu=2.5
    )
    gp = GaussianProcessRegressor(
        kernel + WhiteKernel(0.01, (1e-6, 1)) if noisy else kernel, alpha=1e-6, normalize_y=True
    )
    with warnings.catch_warnings(action="ignore"):
        return gp.fit(x, y)


def fit_function(x: Array, y: Array, box: Array, noisy: bool) -> Any:
    """It keeps no record of its training data."""
    gp = fit_sklearn(x, y, box, noisy)
    return lambda there: gp.predict(there, return_std=True)


def fit_smt(x: Array, y: Array, box: Array, noisy: bool) -> Any:
    from smt.surrogate_models import KRG

    model = KRG(print_global=False, n_start=2, eval_noise=noisy, corr="matern52")
    model.set_training_values(x, y)
    with warnings.catch_warnings(action="ignore"):
        model.train()
    return model


def fit_botorch(x: Array, y: Array, box: Array, noisy: bool) -> Any:
    import torch
    from botorch import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.models.transforms import Normalize
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.manual_seed(0)
    with warnings.catch_warnings(action="ignore"):
        gp = SingleTaskGP(
            torch.tensor(x), torch.tensor(y[:, None]), input_transform=Normalize(len(box), bounds=torch.tensor(box.T))
        )
        fit_gpytorch_mll(ExactMarginalLogLikelihood(gp.likelihood, gp))
    return gp


FITS = {"scikit-learn": fit_sklearn, "a function": fit_function, "SMT": fit_smt, "BoTorch": fit_botorch}


@cache
def _under_way(seed: int) -> Case:
    case = replace(Case.drawn(seed, noisy=seed % 4 == 0), kind="log EI" if seed % 2 else "EI")
    for _ in range(case.rng.choice([0, 0, 3, 8])):
        case = case.adding(case.best_of(case.criterion(case.fit()))[None])
    return case


def _batch(case: Case, first: Array, size: int, predict: Predictor, fit: Callable[[Case], Predictor]) -> list[Array]:
    """Each further design is chosen as if the earlier ones had given their predicted means."""
    picks = [first]
    while len(picks) < size:
        case = replace(case, x=np.vstack([case.x, picks[-1]]), y=np.append(case.y, predict(picks[-1][None])[0]))
        picks.append(case.best_of(_away_from(np.array(picks), case.criterion(fit(case)))))
    return picks


def loop_step(seed: int, fault: str = "", library: str = "scikit-learn") -> Step:
    """Up to eight steps into a loop with EI or log EI. Without a fault, some have a batch, and some a constraint."""
    case = deepcopy(_under_way(seed))
    rng, d = case.rng, case.x.shape[1]
    width = 10 ** rng.uniform(0.5, 3, d)
    lower = rng.choice([-0.4, 0, 0.5]) * width
    box, cube = np.column_stack([lower, lower + width]), np.array([[0.0, 1.0]] * d)
    normal = rng.normal(size=d)
    limit = np.quantile(case.x @ normal, rng.uniform(0.3, 0.7))
    constrained = fault.startswith("constraint") or (fault in ("", "reference") and seed % 3 == 0)
    if fault == "reference" and case.x[case.y.argmin()] @ normal <= limit:  # the lowest result is to be infeasible
        normal, limit = -normal, -limit
    size = int(rng.integers(2, 6)) if fault in ("twins", "weak-member") or (not fault and seed % 3 == 1) else 1

    def fitted(unit: Array, y: Array, on_cube: bool = False) -> tuple[Any, Predictor]:
        model = FITS[library](unit if on_cube else lower + unit * width, y, cube if on_cube else box, bool(case.noise))
        ask = output(checked_outputs(as_function(model)))
        return model, ask if on_cube else lambda there: ask(lower + there * width)

    def refitted(believed: Case) -> Predictor:
        return fitted(believed.x, believed.y)[1]

    if fault == "outlier":
        wild = np.arange(len(case.y)) == rng.integers(len(case.y))
        case = replace(case, y=case.y + wild * rng.choice([-1, 1, 1]) * np.ptp(case.y) * 10 ** rng.uniform(1, 4))
    if fault == "misaligned":
        size, predict = 3, case.fit()
        case = case.adding(np.array(_batch(case, case.best_of(case.criterion(predict)), size, predict, Case.fit)))
        case = replace(case, y=np.append(case.y[:-size], np.roll(case.y[-size:], 1 + seed % 2)))
    on_cube = fault == "units" and seed % 4 < 2
    model, predict = fitted(case.x, case.y, on_cube)
    models, gain = [model], case.criterion(predict)
    if fault == "stale":  # the old model goes on choosing, or the rows come from elsewhere
        for _ in range(rng.integers(1, 6)):
            case = case.adding(case.best_of(gain)[None] if seed % 3 else rng.random((1, d)))
            gain = case.criterion(predict)
    if fault == "reference":  # the worst result; or with a constraint, the lowest one
        gain = gain if constrained else replace(case, y=case.y.max(keepdims=True)).criterion(predict)
    criterion, g = gain, None
    if constrained:
        g, sign = case.x @ normal - limit, -1 if fault == "constraint-sign" else 1
        mirrored = sign < 0 and seed % 3 == 0
        border, predict_g = fitted(case.x, -g if mirrored else g)
        models.append(border)
        allowed = sign * g <= 0
        if fault != "reference":
            gain = replace(case, y=case.y[allowed]).criterion(predict)

        def criterion(x: Array) -> Array:
            mean, sigma = predict_g(x)
            logs = norm.logcdf((1 if mirrored else sign) * -mean / np.maximum(sigma, 1e-12))
            return gain(x) + logs if case.kind == "log EI" else gain(x) * np.exp(logs)

    if fault == "constraint-ignored":
        criterion = gain
    if on_cube:  # and yet asked in real units
        criterion = case.criterion(lambda x: predict(lower + x * width))
    picks = _batch(case, case.best_of(criterion), size, predict, Case.fit if fault else refitted)
    if fault == "twins":
        picks[-1] = np.clip(picks[0] + rng.choice([0, 1e-7, 1e-5]) * rng.normal(size=d), 0, 1)
    if fault == "weak-member":  # where log10 EI is about -20
        points = np.vstack([rng.random((500, d)), case.x + 1e-3])
        logs = log_expected_improvement(*predict(points.clip(0, 1)), case.y.min())
        picks[-1] = points[np.abs(logs + 20 * np.log(10)).argmin()].clip(0, 1)
    chosen = np.array(picks) if fault == "units" and not on_cube else lower + np.array(picks) * width
    x = lower + case.x * width
    return examine(
        x, case.y, box, model=models, criterion=lambda x: criterion((x - lower) / width), chosen=chosen, constraints=g
    )


def _away_from(picks: Array, criterion: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Late in a run, believing alone leaves twins in a batch."""
    return lambda x: np.where(cdist(x, picks).min(axis=1) > 0.01, criterion(x), -1e9)


def first_raised(step: Step) -> str:
    return next((finding.name for finding in health_checks(step)), "")
