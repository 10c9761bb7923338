"""Pairs of a coarse and a fine function, for `fidelity.py`. `auto` was tuned on others."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from typing import Any

import numpy as np
from scipy.optimize import minimize

FINE_COST = 10  # in coarse evaluations
WING = {"span": (8, 14), "chord": (1, 3), "taper": (0.3, 1), "twist": (-6, 2), "alpha": (2, 12)}
# All of the suite but Bohachevsky's function. Its optimum is the centre of the box, which `auto` tries first.
MF2 = (
    *("forrester", "booth", "branin", "currin", "himmelblau", "six_hump_camelback"),
    *("park91a", "park91b", "hartmann6", "borehole"),
)

Outcomes = Callable[[np.ndarray], np.ndarray]  # from a point of the unit cube to f, and then each g <= 0


@dataclass(frozen=True)
class Pair:
    """Two levels on the unit cube of d variables, the least feasible fine f, and the median fine f over the cube."""

    d: int
    coarse: Outcomes
    fine: Outcomes
    least: float
    usual: float

    def gap(self, outcomes: np.ndarray) -> float:
        """How far a fine result is from the optimum, as a share of how far a usual design is."""
        if np.isnan(outcomes).any() or (outcomes[1:] > 0).any():
            return np.inf
        return float((outcomes[0] - self.least) / (self.usual - self.least))


def _pair_of(d: int, coarse: Outcomes, fine: Outcomes, least: float) -> Pair:
    values = [fine(unit)[0] for unit in np.random.default_rng(0).random((300, d))]
    return Pair(d, coarse, fine, least, float(np.nanmedian(values)))


def _trid(unit: np.ndarray) -> float:
    d = len(unit)
    x = d**2 * (2 * unit - 1)
    return float(np.sum((x - 1) ** 2) - x[1:] @ x[:-1] + d * (d + 4) * (d - 1) / 6)


def _dixon_price(unit: np.ndarray) -> float:
    x = 3 * unit - 0.5
    return float((x[0] - 1) ** 2 + np.arange(2, len(x) + 1) @ (2 * x[1:] ** 2 - x[:-1]) ** 2)


def _exponential_bowl(unit: np.ndarray) -> float:
    x = 3 * (unit - np.linspace(0.15, 0.8, len(unit)))
    return float(np.arange(1, len(x) + 1) @ (np.exp(x) - x - 1))


def _levy(unit: np.ndarray) -> float:
    w = (20 * unit - 7) / 4
    inner = np.square(w[:-1] - 1) @ (1 + 10 * np.sin(np.pi * w[:-1] + 1) ** 2)
    return float(np.sin(np.pi * w[0]) ** 2 + inner + (w[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2))


def _alpine(unit: np.ndarray) -> float:
    """Clerc's second alpine function, turned over and raised. Its deepest basin is at 7.917 in every variable."""
    x = 10 * unit
    return float(2.8081311800070053 ** len(x) - np.prod(np.sqrt(x) * np.sin(x)))


BOWLS = {"dixon-price-5": (_dixon_price, 5), "trid-8": (_trid, 8), "exponential-12": (_exponential_bowl, 12)}
MANY_BASINS = {"levy-5": (_levy, 5), "alpine-3": (_alpine, 3)}


def _with_coarse_level(name: str, kind: str) -> Pair:
    """A function whose least value is 0, with a coarse level of this kind."""
    f, d = (BOWLS | MANY_BASINS)[name]
    rng = np.random.default_rng(d)
    shift = 0.02 * rng.choice([-1, 1], d)
    waves = rng.normal(0, 4, (3, d))
    usual = f(np.full(d, 0.25))
    coarse = {
        "good": lambda unit: 0.9 * f(unit + shift) + 0.1 * usual,  # as a mesh errs: a little moved, scaled and raised
        "useless": lambda unit: usual * np.sin(waves @ unit).sum(),
        "misleading": lambda unit: f(1 - unit),  # alike from afar, with its optimum on the other side
    }[kind]
    return _pair_of(d, lambda unit: np.array([coarse(unit)]), lambda unit: np.array([f(unit)]), 0.0)


def _from_mf2(name: str) -> Pair:
    import mf2

    function = getattr(mf2, name)
    sign = -1 if name == "currin" else 1  # its stated optimum is a maximum
    low, high = function.bounds

    def at(level: Any, unit: np.ndarray) -> np.ndarray:
        return sign * level([low + unit * (high - low)])

    least = sign * float(function.high(function.x_opt)[0])
    return _pair_of(function.ndim, partial(at, function.low), partial(at, function.high), least)


def _wing() -> Pair:
    """The example's solver on its two meshes. Its limits are the lift's two sides, the stress and the hangar."""
    path = str(files("egoscope.assets") / "examples" / "wing" / "solver.py")
    spec: Any = importlib.util.spec_from_file_location("wing_solver", path)
    solver: Any = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(solver)
    low, high = np.array(list(WING.values()), float).T

    def at(mesh: str, unit: np.ndarray) -> np.ndarray:
        wing = dict(zip(WING, low + unit * (high - low), strict=True))
        try:
            found = solver.analyse(wing | {"speed": 50, "skin": 2.5, "load_factor": 3.8}, solver.STRIPS[mesh])
        except ArithmeticError:
            return np.full(5, np.nan)
        limits = [found["lift"] - 0.805, 0.795 - found["lift"], found["stress"] - 250]
        return np.array([found["drag"], *limits, wing["span"] * wing["chord"] - 30])

    fine = cache(lambda unit: at("fine", np.array(unit)))
    met = {"type": "ineq", "fun": lambda unit: -fine(tuple(unit))[1:] / [1, 1, 250, 30]}
    best = minimize(lambda unit: 100 * fine(tuple(unit))[0], np.full(5, 0.5), bounds=[(0, 1)] * 5, constraints=met)
    least = best.fun / 100
    return Pair(5, partial(at, "coarse"), partial(at, "fine"), least, 1.5 * least)  # a usual feasible wing's drag


@cache
def pair_named(name: str) -> Pair:
    """One of `MF2`, "wing", or one of `BOWLS` or `MANY_BASINS` with its kind of coarse level, as in "trid-8+good"."""
    if name == "wing":
        return _wing()
    if name in MF2:
        return _from_mf2(name)
    return _with_coarse_level(*name.split("+"))
