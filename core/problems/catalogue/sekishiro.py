"""The six problems of Sekishiro, Venter and Balabanov 2006 whose definitions can be recovered.

Each `entry` begins with the objective f, which is minimised. A design is feasible where every constraint is at most 0.
`x_opt` lists the optimal designs, and `f_opt` is f there. `f_max` is the largest f in the box.
"""

import numpy as np
from numpy import cos, exp, hypot, log, pi

from ...support.checks import Array
from ..problem import Problem
from .entry import entry

SOURCE = "Sekishiro 2006"


def branin_function(x: Array) -> Array:
    """Branin's function of two variables: a parabolic valley, whose floor rises and falls."""
    valley = x[1] - 5.1 * x[0] ** 2 / (4 * pi**2) + 5 * x[0] / pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10


def branin() -> Problem:
    return entry(
        branin_function,
        bounds=[(-5, 10), (0, 15)],
        x_opt=[[-pi, 12.275], [pi, 2.275], [3 * pi, 2.475]],
        f_opt=5 / (4 * pi),
        f_max=308.129096011607,
        title="Branin",
        source=SOURCE,
        teaches="Three equal optima: watch EI visit each of them in turn.",
    )


def two_spring() -> Problem:
    def f(x: Array) -> Array:
        stretch_up = hypot(x[0], 10 - x[1]) - 10
        stretch_down = hypot(x[0], 10 + x[1]) - 10
        return 4 * stretch_up**2 + 0.5 * stretch_down**2 - 5 * x[0] - 5 * x[1]

    return entry(
        f,
        bounds=[(-12, 12)] * 2,
        x_opt=[[8.63206613334684, 4.5319066989815]],
        f_opt=-41.8082299427624,
        f_max=1029.55049561137,
        title="Two springs",
        source=SOURCE,
        teaches="The energy of a loaded pair of springs: a bent valley, with a cusp at each anchor.",
        caveat="The paper has no formula or box. The formula is Vanderplaats's textbook one; the box is ours.",
    )


def venter_noise() -> Problem:
    return entry(
        lambda x: 1400 + np.sum(x**2 - 100 * cos(x) ** 2 - 100 * cos(x**2 / 30), axis=0),
        bounds=[(-50, 50)] * 2,
        x_opt=[[0.0, 0.0]],
        f_opt=1000.0,
        f_max=6320.85937011184,
        title="Venter's noisy bowl",
        source=SOURCE,
        teaches="Ripples too fine to sample act like noise, and an interpolating model chases them.",
        caveat="Reconstructed: Venter and Sobieszczanski-Sobieski's function, plus 1400 to match the paper's minimum.",
    )


def wood() -> Problem:
    def f(x: Array) -> Array:
        a, b, c, d = x
        valleys = 100 * (b - a**2) ** 2 + (1 - a) ** 2 + 90 * (d - c**2) ** 2 + (1 - c) ** 2
        return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)

    return entry(
        f,
        bounds=[(-10, 10)] * 4,
        x_opt=[[1.0] * 4],
        f_opt=0.0,
        f_max=2304082.0,
        title="Wood",
        source=SOURCE,
        teaches="Values run from 0 to two million, which is what response transforms are for.",
        caveat="The paper has no formula or box; these are the usual ones.",
    )


# Hartman's function is a sum of four Gaussian wells. Each has a depth, and a width and a centre in each variable.
_DEPTHS = (1.0, 1.2, 3.0, 3.2)
_WIDTHS = (
    (10, 3, 17, 3.5, 1.7, 8),
    (0.05, 10, 17, 0.1, 8, 14),
    (3, 3.5, 1.7, 10, 17, 8),
    (17, 8, 0.05, 10, 0.1, 14),
)
_CENTRES = (
    (0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886),
    (0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991),
    (0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665),
    (0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381),
)


def hartman6_log() -> Problem:
    def f(x: Array) -> Array:
        wells = zip(_DEPTHS, _WIDTHS, _CENTRES, strict=True)
        return -log(sum(depth * exp(-((x.T - centre) ** 2) @ width) for depth, width, centre in wells))

    return entry(
        f,
        bounds=[(0, 1)] * 6,
        x_opt=[
            [
                0.201689511006705,
                0.150010691823458,
                0.476873974221897,
                0.275332430494056,
                0.311651616600113,
                0.65730053406562,
            ]
        ],
        f_opt=-1.20067778513236,
        f_max=17.3866245609431,
        title="Hartman 6, log",
        source=SOURCE,
        teaches="Six variables and a runner-up basin only 0.04 worse than the best.",
    )


def box_design() -> Problem:
    return entry(
        lambda x: 2 * x[0] * x[1] + 2 * x[0] * x[2] + 4 * x[1] * x[2],
        bounds=[(0.5, 5)] * 3,
        constraints=[lambda x: 1 - 0.5 * x[0] * x[1] * x[2]],
        x_opt=[[2.0, 1.0, 1.0]],
        f_opt=12.0,
        title="Box design",
        source=SOURCE,
        teaches="The least cardboard for a given volume: a small design task with one active constraint.",
        caveat="The paper has no formula or box. The formula is Vanderplaats's textbook one; the box is ours.",
    )
