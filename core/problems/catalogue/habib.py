"""The problems of Habib, Singh and Ray 2016, Table I.

Each `entry` begins with the objective f, which is minimised. A design is feasible where every constraint is at most 0.
`x_opt` lists the optimal designs, and `f_opt` is f there. `f_max` is the largest f in the box.
"""

from numpy import exp, log, pi, sin, sqrt

from ...support.checks import Array
from ..problem import Problem
from .entry import entry
from .sekishiro import branin_function

SOURCE = "Habib 2016"


def camel_function(x: Array) -> Array:
    """The six-hump camel function of two variables."""
    return (4 - 2.1 * x[0] ** 2 + x[0] ** 4 / 3) * x[0] ** 2 + x[0] * x[1] + (4 * x[1] ** 2 - 4) * x[1] ** 2


def _mystery(x: Array) -> Array:
    """Sasena's mystery function: a bowl with ripples."""
    bowl = 2 + 0.01 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2 + 2 * (2 - x[1]) ** 2
    return bowl + 7 * sin(0.5 * x[0]) * sin(0.7 * x[0] * x[1])


def _bands(x: Array) -> Array:
    """At most 0 on diagonal bands."""
    return -sin(x[0] - x[1] - pi / 8)


def _away_from_corner(x: Array) -> Array:
    """Minus the squared distance from the corner (10, 15)."""
    return -((x[0] - 10) ** 2) - (x[1] - 15) ** 2


def shcbc() -> Problem:
    return entry(
        lambda x: (x[0] - 2) ** 2 + (x[1] + 1) ** 2 - 3,
        bounds=[(-2, 2), (-1, 1)],
        constraints=[camel_function],
        x_opt=[[1.81544894869305, -0.875283185886561]],
        f_opt=-2.95038662573889,
        title="Six-hump camel as a constraint",
        source=SOURCE,
        teaches="The optimum sits on a speck of an island, far from the large feasible regions.",
        caveat="Reconstructed from the paper's optimum and feasible share; another objective might fit them too.",
    )


def newbranin_5() -> Problem:
    return entry(
        _away_from_corner,
        bounds=[(-5, 10), (0, 15)],
        constraints=[lambda x: branin_function(x) - 5],
        x_opt=[[3.27302378061826, 0.0488697545931513]],
        f_opt=-268.788504671247,
        title="Newbranin, limit 5",
        source=SOURCE,
        teaches="The lowest values of f are all infeasible, so the choice of f_min decides the run.",
    )


def newbranin_2() -> Problem:
    return entry(
        _away_from_corner,
        bounds=[(-5, 10), (0, 15)],
        constraints=[lambda x: branin_function(x) - 2],
        x_opt=[[3.21427524022581, 0.963308828061886]],
        f_opt=-243.074759571778,
        title="Newbranin, limit 2",
        source=SOURCE,
        teaches="With 3% of the box feasible, the first task is to find any island at all.",
    )


def goldstein_price_c() -> Problem:
    def f(x: Array) -> Array:
        a, b = x
        first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
        second = 30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2)
        return log(first * second)

    return entry(
        f,
        bounds=[(-2, 2)] * 2,
        constraints=[lambda x: -3 * x[0] - 27 * x[1] ** 3, lambda x: x[0] - x[1] - 1],
        x_opt=[[0.595529445745923, -0.404470554254077]],
        f_opt=5.66935981463813,
        title="Goldstein-Price, constrained",
        source=SOURCE,
        teaches="A rugged objective with simple constraints: the optimum is where the two borders cross.",
    )


def gomez3() -> Problem:
    return entry(
        camel_function,
        bounds=[(-1, 1)] * 2,
        constraints=[lambda x: 2 * sin(2 * pi * x[1]) ** 2 - sin(4 * pi * x[0])],
        x_opt=[[0.109260138547385, -0.623448353226512]],
        f_opt=-0.971104067282404,
        title="Gomez #3",
        source=SOURCE,
        teaches="Twenty feasible islands: only doubt about the constraint leads from one to a better one.",
    )


def six_hump_camel() -> Problem:
    return entry(
        camel_function,
        bounds=[(-1, 1)] * 2,
        x_opt=[[-0.0898420131003181, 0.71265640302074], [0.0898420131003181, -0.71265640302074]],
        f_opt=-1.03162845348988,
        f_max=3.23333333333333,
        title="Six-hump camel",
        source=SOURCE,
        teaches="Two mirrored optima. Fix f_min by hand and see the peak of EI jump.",
    )


def sasena() -> Problem:
    constraints = [
        lambda x: ((x[0] - 3) ** 2 + (x[1] + 2) ** 2) * exp(-(x[1] ** 7)) - 12,
        lambda x: 10 * x[0] + x[1] - 7,
        lambda x: (x[0] - 0.5) ** 2 + (x[1] - 0.5) ** 2 - 0.2,
    ]
    return entry(
        lambda x: -((x[0] - 1) ** 2) - (x[1] - 0.5) ** 2,
        bounds=[(0, 1)] * 2,
        constraints=constraints,
        x_opt=[[0.201691689101457, 0.833184861073936]],
        f_opt=-0.748308310898543,
        title="Sasena",
        source=SOURCE,
        teaches="Three constraints leave two regions, and the better one is the smaller.",
    )


def mystery() -> Problem:
    return entry(
        _mystery,
        bounds=[(0, 5)] * 2,
        constraints=[_bands],
        x_opt=[[2.74495104655226, 2.35225196485354]],
        f_opt=-1.17427432886635,
        title="Mystery",
        source=SOURCE,
        teaches="The free minimum is just outside a feasible band, and the optimum just inside.",
    )


def reverse_mystery() -> Problem:
    return entry(
        _bands,
        bounds=[(0, 5)] * 2,
        constraints=[_mystery],
        x_opt=[[3.07160583023877, 2.09612908588229]],
        f_opt=-0.550345230758195,
        title="Reverse Mystery",
        source=SOURCE,
        teaches="With the roles swapped, the hard function to model is the constraint.",
        caveat="The optimum matches the paper's, but 2.5% is feasible and not 4.25%: "
        "its runs seem to have used the limit 1 in place of 0.",
    )


def haupt_schwefel() -> Problem:
    t = 6.0862735143313  # where x sin(x / 3) peaks
    return entry(
        lambda x: -x[0] * sin(x[0] / 3) - 1.5 * x[1] * sin(x[1] / 3),
        bounds=[(-15, 15)] * 2,
        constraints=[lambda x: -x[0] * sin(sqrt(abs(x[0]))) - x[1] * sin(sqrt(abs(x[1])))],
        x_opt=[[-t, t], [t, -t], [t, t]],
        f_opt=-13.6477930586974,
        title="Haupt-Schwefel",
        source=SOURCE,
        teaches="Of four equal minima, one is inside the feasible region, two are on its border and one is out.",
        caveat="Reconstructed from the paper's optima and feasible share, which do not fix the box or the constraint.",
    )


def hs100() -> Problem:
    def f(x: Array) -> Array:
        first = (x[0] - 10) ** 2 + 5 * (x[1] - 12) ** 2 + x[2] ** 4 + 3 * (x[3] - 11) ** 2 + 10 * x[4] ** 6
        return first + 7 * x[5] ** 2 + x[6] ** 4 - 4 * x[5] * x[6] - 10 * x[5] - 8 * x[6]

    constraints = [
        lambda x: 2 * x[0] ** 2 + 3 * x[1] ** 4 + x[2] + 4 * x[3] ** 2 + 5 * x[4] - 127,
        lambda x: 7 * x[0] + 3 * x[1] + 10 * x[2] ** 2 + x[3] - x[4] - 282,
        lambda x: 23 * x[0] + x[1] ** 2 + 6 * x[5] ** 2 - 8 * x[6] - 196,
        lambda x: 4 * x[0] ** 2 + x[1] ** 2 - 3 * x[0] * x[1] + 2 * x[2] ** 2 + 5 * x[5] - 11 * x[6],
    ]
    return entry(
        f,
        bounds=[(-10, 10)] * 7,
        constraints=constraints,
        x_opt=[
            [
                2.33049937287957,
                1.95137237289689,
                -0.477541392388872,
                4.36572623365581,
                -0.624486970526817,
                1.03813101860796,
                1.59422671161187,
            ]
        ],
        f_opt=680.630057374402,
        title="Hock-Schittkowski 100",
        source=SOURCE,
        teaches="Seven variables and a sixth power: about as much as Kriging can take on a small budget.",
        caveat="This is the usual problem, with four constraints and 0.5% feasible. The paper has the same "
        "optimum, but lists one constraint and 74.65%.",
    )


def qcp4() -> Problem:
    def quadratic(x: Array) -> Array:
        a, b, c = x
        return -4 * a**2 - 2 * b**2 - 2 * c**2 + 4 * a * b - 4 * a * c + 2 * b * c + 20 * a - 9 * b + 13 * c - 24

    return entry(
        lambda x: -2 * x[0] + x[1] - x[2],
        bounds=[(0, 2), (0, 3), (0, 3)],
        constraints=[lambda x: x[0] + x[1] + x[2] - 4, lambda x: 3 * x[1] + x[2] - 6, quadratic],
        x_opt=[[0.5, 0.0, 3.0], [2.0, 0.0, 0.0]],
        f_opt=-4.0,
        title="QCP4",
        source=SOURCE,
        teaches="A linear objective on a non-convex region puts both optima on edges of the box.",
        caveat="This is Floudas and Pardalos's problem, 32% feasible, with x2 <= 3 assumed. "
        "The paper's 7.97% suggests that its runs had the quadratic constraint reversed.",
    )
