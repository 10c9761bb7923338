"""The scalable functions of Grobler 2016, section 3.2.

Each `entry` begins with the objective f, which is minimised.
`x_opt` lists the optimal designs, and `f_opt` is f there. `f_max` is the largest f in the box.
"""

import numpy as np
from numpy import cos, pi

from ...support import limits
from ...support.checks import Array, integer
from ..problem import Problem
from .entry import entry

SOURCE = "Grobler 2016"


def rosenbrock(d: int = 2) -> Problem:
    """f = Σ 100 (x_(i+1) - x_i²)² + (x_i - 1)², in `d` variables."""
    d = integer(d, "d", 2, limits.VARIABLES)

    def f(x: Array) -> Array:
        return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2, axis=0)

    return entry(
        f,
        bounds=[(-2.048, 2.048)] * d,
        x_opt=[[1.0] * d],
        f_opt=0.0,
        f_max=3905.9262268416 * (d - 1),
        title="Rosenbrock",
        source=SOURCE,
        teaches="The curved valley is found at once; finding the lowest point of its floor takes precision.",
    )


def styblinski_tang(d: int = 2) -> Problem:
    """f = ½ Σ (x_i⁴ - 16 x_i² + 5 x_i), in `d` variables."""
    d = integer(d, "d", 1, limits.VARIABLES)
    return entry(
        lambda x: 0.5 * np.sum(x**4 - 16 * x**2 + 5 * x, axis=0),
        bounds=[(-5, 5)] * d,
        x_opt=[[-2.90353402777118] * d],
        f_opt=-39.1661657037714 * d,
        f_max=125.0 * d,
        title="Styblinski-Tang",
        source=SOURCE,
        teaches="Each variable has two basins of unequal depth, so the search must compare before it settles.",
    )


def rastrigin_mod(d: int = 2) -> Problem:
    """f = Σ (10 + 5 x_i² - 10 cos 2πx_i), in `d` variables."""
    d = integer(d, "d", 1, limits.VARIABLES)
    return entry(
        lambda x: np.sum(10 + 5 * x**2 - 10 * cos(2 * pi * x), axis=0),
        bounds=[(-2, 2)] * d,
        x_opt=[[0.0] * d],
        f_opt=0.0,
        f_max=31.5438999543518 * d,
        title="Rastrigin, modified",
        source=SOURCE,
        teaches="Five basins per variable give EI many peaks, and late in a run the highest is the smallest.",
        caveat="The constant is 10d, which makes the minimum 0 as the thesis states; it prints 10." if d > 1 else "",
    )


def styblinski_tang_1d() -> Problem:
    return styblinski_tang(1)


def rastrigin_mod_1d() -> Problem:
    return rastrigin_mod(1)
