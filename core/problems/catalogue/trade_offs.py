"""Problems with several objectives, whose Pareto sets are known.

Each begins with its objectives, which are all minimised. A design is feasible where every constraint is at most 0.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy import exp, pi, sin, sqrt, where

from ...support.checks import Array, frozen, integer
from ...support.dominance import undominated
from ..calling import Function
from ..problem import Problem
from .entry import entry

_ALONG = np.linspace(0, 1, 1201)  # places along a curve of designs
_MARGIN = 0.1  # studies measure hypervolume up to this share of the true front's width beyond it


def _trade_off(
    objectives: list[Function], bounds: Any, curve: Array, constraints: Sequence[Function] = (), **about: Any
) -> Problem:
    """A problem whose Pareto set is the undominated part of `curve`, which holds (n, d) designs."""
    problem = entry(objectives, bounds, constraints, **about)
    values = problem.true_objectives(curve)
    on_front = undominated(values)
    corner = values[on_front].max(axis=0) + _MARGIN * np.ptp(values[on_front], axis=0)
    return problem.having(about=replace(problem.about, pareto_x=frozen(curve[on_front]), corner=frozen(corner)))


def schaffer() -> Problem:
    return _trade_off(
        [lambda x: x[0] ** 2, lambda x: (x[0] - 2) ** 2],
        bounds=[(-2, 4)],
        curve=2 * _ALONG[:, None],
        title="Schaffer's two bowls",
        source="Schaffer 1985",
        teaches="Between the two minima, each objective can gain only what the other loses.",
    )


def schaffer_broken() -> Problem:
    def zigzag(x: Array) -> Array:
        return where(x[0] <= 3, abs(x[0] - 1) - 1, abs(x[0] - 4))

    return _trade_off(
        [zigzag, lambda x: (x[0] - 5) ** 2],
        bounds=[(-1, 7)],
        curve=1 + 4 * _ALONG[:, None],
        title="Schaffer's broken front",
        source="Schaffer 1985",
        teaches="The best compromises lie in two separate stretches, so the front has a gap.",
    )


def fonseca_fleming(d: int = 2) -> Problem:
    reach = 1 / sqrt(integer(d, "d", 1, 10))

    def well(centre: float) -> Function:
        return lambda x: 1 - exp(-sum((value - centre) ** 2 for value in x))

    return _trade_off(
        [well(reach), well(-reach)],
        bounds=[(-2, 2)] * d,
        curve=np.outer(2 * _ALONG - 1, np.full(d, reach)),
        title="Fonseca and Fleming",
        source="Fonseca and Fleming 1995",
        teaches="The front bulges away from the ideal, so no weighted sum of the objectives can reach its middle.",
    )


def zdt3(d: int = 2) -> Problem:
    integer(d, "d", 2, 30)

    def ripples(x: Array) -> Array:
        g = 1 + 9 * sum(x[1:]) / (d - 1)
        return g - sqrt(x[0] * g) - x[0] * sin(10 * pi * x[0])

    return _trade_off(
        [lambda x: x[0], ripples],
        bounds=[(0, 1)] * d,
        curve=np.outer(_ALONG, np.eye(d)[0]),
        title="ZDT3",
        source="Zitzler, Deb and Thiele 2000",
        teaches="The front is broken into five pieces, all along one wall of the box.",
    )


def constr() -> Problem:
    first = 7 / 18 + 11 / 18 * _ALONG
    return _trade_off(
        [lambda x: x[0], lambda x: (1 + x[1]) / x[0]],
        bounds=[(0.1, 1), (0, 5)],
        curve=np.column_stack([first, np.maximum(6 - 9 * first, 0)]),
        constraints=[lambda x: 6 - x[1] - 9 * x[0], lambda x: 1 + x[1] - 9 * x[0]],
        title="Constr",
        source="Deb 2001",
        teaches="Half of the front runs along a constraint's border, and the other half along a wall.",
    )


def three_towns() -> Problem:
    towns = np.array([[0.2, 0.2], [0.85, 0.35], [0.4, 0.8]])
    # Three shares that add up to 1, in sixtieths. As weights of the towns they fill the triangle.
    shares = np.array([(i, j, 60 - i - j) for i in range(61) for j in range(61 - i)]) / 60

    def distance(town: Array) -> Function:
        return lambda x: (x[0] - town[0]) ** 2 + (x[1] - town[1]) ** 2

    return _trade_off(
        [distance(town) for town in towns],
        bounds=[(0, 1)] * 2,
        curve=shares @ towns,
        title="Three towns",
        source="egoscope",
        teaches="Each of three towns wants the well nearby. The compromises fill the triangle between them.",
    )
