"""The G-problems and Sphere4 of Bagheri 2020, chapter 5. In the "mod" ones, equalities became inequalities.

Each `entry` begins with the objective f, which is minimised. A design is feasible where every constraint is at most 0.
`x_opt` lists the optimal designs, and `f_opt` is f there.
"""

import numpy as np
from numpy import cos, pi, sin, sqrt

from ...support import limits
from ...support.checks import Array, integer, number
from ..problem import Problem
from .entry import entry

SOURCE = "Bagheri 2020"


def g02(d: int = 2) -> Problem:
    """f = -|Σ cos⁴ x_i - 2 Π cos² x_i| / √(Σ i x_i²) in `d` variables, with Π x_i >= 0.75 and Σ x_i <= 7.5 d."""
    d = integer(d, "d", 2, limits.VARIABLES)

    def f(x: Array) -> Array:
        bumps = np.sum(cos(x) ** 4, axis=0) - 2 * np.prod(cos(x) ** 2, axis=0)
        return -abs(bumps) / sqrt(sum((i + 1) * x[i] ** 2 for i in range(d)))

    return entry(
        f,
        bounds=[(1e-5, 10)] * d,
        constraints=[lambda x: 0.75 - np.prod(x, axis=0), lambda x: np.sum(x, axis=0) - 7.5 * d],
        x_opt=[[1.60086043728531, 0.468498054253765]] if d == 2 else None,
        f_opt=-0.364979745870657 if d == 2 else None,
        title="G02 (Keane's bump)",
        source=SOURCE,
        teaches="Many similar bumps, with the best one cut by a constraint: a smooth model easily overlooks it.",
        caveat="The lower bounds are 1e-5, as f is 0/0 at the origin. In 2D, 83% of the box is feasible; "
        "the chapter's 99.997% belongs to 20D. The optimum is known here for d = 2 only.",
    )


def g03mod(d: int = 2) -> Problem:
    """f = -(√d)^d Π x_i in `d` variables, inside the unit sphere."""
    d = integer(d, "d", 2, limits.VARIABLES)
    return entry(
        lambda x: -(sqrt(d) ** d) * np.prod(x, axis=0),
        bounds=[(0, 1)] * d,
        constraints=[lambda x: np.sum(x**2, axis=0) - 1],
        x_opt=[[1 / sqrt(d)] * d],
        f_opt=-1.0,
        title="G03, relaxed",
        source=SOURCE,
        teaches="The optimum lies on a curved border along which f hardly changes.",
        caveat="The inside of the circle is feasible (78.5%). The chapter lists the share of the outside.",
    )


def g05mod() -> Problem:
    def f(x: Array) -> Array:
        return 3 * x[0] + 1e-6 * x[0] ** 3 + 2 * x[1] + 2e-6 * x[1] ** 3 / 3

    constraints = [
        lambda x: x[2] - x[3] - 0.55,
        lambda x: x[3] - x[2] - 0.55,
        lambda x: 1000 * sin(-x[2] - 0.25) + 1000 * sin(-x[3] - 0.25) + 894.8 - x[0],
        lambda x: 1000 * sin(x[2] - 0.25) + 1000 * sin(x[2] - x[3] - 0.25) + 894.8 - x[1],
        lambda x: 1000 * sin(x[3] - 0.25) + 1000 * sin(x[3] - x[2] - 0.25) + 1294.8,
    ]
    return entry(
        f,
        bounds=[(0, 1200), (0, 1200), (-0.55, 0.55), (-0.55, 0.55)],
        constraints=constraints,
        x_opt=[[679.945319851212, 1026.06713261046, 0.118876364493102, -0.39623355320321]],
        f_opt=5126.49810959527,
        title="G05, relaxed",
        source=SOURCE,
        teaches="Three borders meet at the optimum, and the variables' scales differ a thousandfold.",
    )


def g06() -> Problem:
    constraints = [
        lambda x: 100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2,
        lambda x: (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81,
    ]
    return entry(
        lambda x: (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
        bounds=[(13, 100), (0, 100)],
        constraints=constraints,
        x_opt=[[14.095, 0.842960789215476]],
        f_opt=-6961.81387558014,
        title="G06",
        source=SOURCE,
        teaches="Only a sliver between two circles is feasible, 0.007% of the box: zoom in to see it.",
    )


def g08() -> Problem:
    def f(x: Array) -> Array:
        return -(sin(2 * pi * x[0]) ** 3) * sin(2 * pi * x[1]) / (x[0] ** 3 * (x[0] + x[1]))

    return entry(
        f,
        bounds=[(1e-5, 10)] * 2,
        constraints=[lambda x: x[0] ** 2 - x[1] + 1, lambda x: 1 - x[0] + (x[1] - 4) ** 2],
        x_opt=[[1.22797135276384, 4.24537336645842]],
        f_opt=-0.0958250414180358,
        title="G08",
        source=SOURCE,
        teaches="No constraint is active, but an infeasible spike of -1558 can drown feasible values of 0.1.",
        caveat="The lower bounds are 1e-5, as f is 0/0 at x1 = 0.",
    )


def g11mod() -> Problem:
    return entry(
        lambda x: x[0] ** 2 + (x[1] - 1) ** 2,
        bounds=[(-1, 1)] * 2,
        constraints=[lambda x: x[1] - x[0] ** 2],
        x_opt=[[-sqrt(0.5), 0.5], [sqrt(0.5), 0.5]],
        f_opt=0.75,
        title="G11, relaxed",
        source=SOURCE,
        teaches="Two equally good optima on one parabola compete for the budget.",
    )


def g15mod() -> Problem:
    def f(x: Array) -> Array:
        return 1000 - x[0] ** 2 - 2 * x[1] ** 2 - x[2] ** 2 - x[0] * x[1] - x[0] * x[2]

    return entry(
        f,
        bounds=[(0, 10)] * 3,
        constraints=[lambda x: np.sum(x**2, axis=0) - 25, lambda x: 8 * x[0] + 14 * x[1] + 7 * x[2] - 56],
        x_opt=[[3.51212134187472, 0.216987941515223, 3.55217115482702]],
        f_opt=961.715172130052,
        title="G15, relaxed",
        source=SOURCE,
        teaches="The optimum lies on the circle where a sphere meets a plane; a corner holds a local one.",
        caveat="3.37% of the box is feasible. The chapter gives the fraction, 0.0337, under a percent sign.",
    )


def g24() -> Problem:
    constraints = [
        lambda x: x[1] - 2 * x[0] ** 4 + 8 * x[0] ** 3 - 8 * x[0] ** 2 - 2,
        lambda x: x[1] - 4 * x[0] ** 4 + 32 * x[0] ** 3 - 88 * x[0] ** 2 + 96 * x[0] - 36,
    ]
    return entry(
        lambda x: -x[0] - x[1],
        bounds=[(0, 3), (0, 4)],
        constraints=constraints,
        x_opt=[[2.32952019747761, 3.17849307411767]],
        f_opt=-5.50801327159527,
        title="G24",
        source=SOURCE,
        teaches="The objective is a plane, so all the work lies in learning where two borders cross.",
        caveat="44.2% of the box is feasible. The chapter gives the fraction, 0.4425, under a percent sign.",
    )


def sphere4(phi: float = pi / 6) -> Problem:
    """A bowl, of which only a wedge is feasible. The wedge opens along the diagonal, by the angle `phi` in radians."""
    if not 0 < number(phi, "phi") < pi:
        raise ValueError(f"phi must lie between 0 and π radians, not {phi:g}.")
    upper = pi / 4 + phi / 2  # the directions of the wedge's two sides
    lower = pi / 4 - phi / 2
    constraints = [
        lambda x: cos(upper) * (x[1] - 0.2) - sin(upper) * (x[0] - 0.2),
        lambda x: sin(lower) * (x[0] - 0.2) - cos(lower) * (x[1] - 0.2),
        lambda x: x[0] - 0.9,
        lambda x: x[1] - 0.9,
    ]
    return entry(
        lambda x: 1e5 * (x[0] ** 2 + x[1] ** 2),
        bounds=[(-1, 1)] * 2,
        constraints=constraints,
        x_opt=[[0.2, 0.2]],
        f_opt=8000.0,
        title="Sphere4",
        source=SOURCE,
        teaches="The optimum is the tip of a wedge of angle phi: the narrower it is, the harder to reach.",
        caveat="Reconstructed. The chapter gives f alone; the box and the wedge's place are ours, "
        "so errors cannot be compared with its figures.",
    )
