"""Small made-up experiments, each with one kind of variable or rule to teach."""

from typing import Any

from numpy import cos, exp, log10, pi, sin

from ...space import Choice, Integer, Real, Space
from ...support.checks import Array
from ..problem import Problem
from ..statements import read_rules
from .entry import entry
from .teaching import forrester


def _experiment(f: Any, variables: dict[str, Any], rules: tuple[str, ...] = (), **about: Any) -> Problem:
    """A problem of minimising `f` over named `variables`, within known `rules`. `about` is as for `entry`."""
    space = Space.declare(variables)
    return entry(f, space.restricted(read_rules(space, rules)), source="egoscope", **about)


def forrester_steps() -> Problem:
    return _experiment(
        forrester().f,
        {"x": Real(0, 1, step=0.05)},
        x_opt=[[0.75]],
        f_opt=6.25 * float(sin(5.0)),
        title="Forrester, in steps",
        teaches="The dial has 21 settings. One result settles a whole step, and the space can run out.",
    )


def gears() -> Problem:
    def f(x: Array) -> Array:
        return (x[0] / x[1] - 7 / 5) ** 2 + 0.004 * (x[0] + x[1] - 12) ** 2

    return _experiment(
        f,
        {"driven": Integer(3, 14), "driving": Integer(3, 14)},
        x_opt=[[7, 5]],
        f_opt=0.0,
        title="Two gears",
        teaches="Teeth come whole, so the maps are tiles, and a search that only rounded would repeat itself.",
    )


def two_rates() -> Problem:
    def f(x: Array) -> Array:
        rate = log10(x[0]) + 3  # in powers of ten from the optimum
        decay = log10(x[1]) + 4.5
        return rate**2 + 0.5 * decay**2 + 0.6 * rate * decay

    return _experiment(
        f,
        {"rate": Real(1e-6, 1, log=True), "decay": Real(1e-7, 0.1, log=True)},
        x_opt=[[1e-3, 10**-4.5]],
        f_opt=0.0,
        title="Two rates",
        teaches="A plain bowl in the logarithms, which on linear axes would hide in one corner.",
    )


def solvents() -> Problem:
    def f(x: Array) -> Array:
        water, ethanol, toluene = (x[1] == level for level in range(3))  # 1 for the solvent in use, and else 0
        best_temperature = 55 * water + 70 * ethanol + 95 * toluene
        best_yield = 70 * water + 60 * ethanol + 88 * toluene
        return 100 - best_yield * exp(-(((x[0] - best_temperature) / 28) ** 2))

    return _experiment(
        f,
        {"temperature": Real(20, 120), "solvent": Choice(["water", "ethanol", "toluene"])},
        x_opt=[[95, 2]],
        f_opt=12.0,
        title="Three solvents",
        teaches="f is the share that fails to react. Levels have no order, yet each says something about the others.",
    )


def blend() -> Problem:
    def f(x: Array) -> Array:
        resin = (x[0] - 55) / 100  # as shares of the whole, from the optimum
        filler = (x[1] - 30) / 100
        return 20 * (resin**2 + filler**2 + resin * filler) + 0.4 * (1 - cos(4 * pi * resin) * cos(4 * pi * filler))

    return _experiment(
        f,
        {"resin": Real(0, 100), "filler": Real(0, 100), "hardener": Real(0, 100)},
        ("resin + filler + hardener = 100",),
        x_opt=[[55, 30, 15]],
        f_opt=0.0,
        title="A blend of three",
        teaches="The shares add up to 100, so three variables make a triangle.",
    )


def oven() -> Problem:
    def f(x: Array) -> Array:
        return 100 * exp(-x[0] * x[1] / 4000) + ((x[0] - 150) / 20) ** 2

    return _experiment(
        f,
        {"heat": Real(100, 220), "minutes": Real(10, 90)},
        ("heat * minutes <= 6000",),
        x_opt=[[150, 40]],
        f_opt=100 * float(exp(-1.5)),
        title="An oven with a limit",
        teaches="The limit is known beforehand, so it needs no model, and no evaluation is spent on finding it.",
    )
