"""One-dimensional problems for a first lecture.

Each `entry` begins with the objective f, which is minimised. A design is feasible where every constraint is at most 0.
`x_opt` lists the optimal designs, and `f_opt` is f there. `f_max` is the largest f in the box.
"""

from numpy import pi, sin

from ...support.checks import Array
from ..problem import Problem
from .entry import entry


def _forrester(x: Array) -> Array:
    return (6 * x[0] - 2) ** 2 * sin(12 * x[0] - 4)


def forrester() -> Problem:
    return entry(
        _forrester,
        bounds=[(0, 1)],
        x_opt=[[0.757248757841856]],
        f_opt=-6.02074005576708,
        f_max=15.8297319459741,
        title="Forrester",
        source="Forrester 2008",
        teaches="A shallow dip on the left tempts a greedy search away from the deep one on the right.",
    )


def gramacy_lee() -> Problem:
    def f(x: Array) -> Array:
        return sin(10 * pi * x[0]) / (2 * x[0]) + (x[0] - 1) ** 4

    return entry(
        f,
        bounds=[(0.5, 2.5)],
        x_opt=[[0.548563444527605]],
        f_opt=-0.8690111349895,
        f_max=5.0625,
        title="Gramacy-Lee",
        source="Gramacy and Lee 2012",
        teaches="One θ has to describe both a slow rise and quick ripples, and cannot suit the two at once.",
    )


def forrester_constrained() -> Problem:
    return entry(
        _forrester,
        bounds=[(0, 1)],
        constraints=[lambda x: sin(4 * pi * x[0] - 1.2) - 0.5],
        x_opt=[[0.803826299188471]],
        f_opt=-4.74163503103271,
        title="Forrester, constrained",
        source="egoscope",
        teaches="The constraint forbids the deepest dip, so the optimum moves to the edge of a feasible stretch.",
    )


def ramp_1d() -> Problem:
    return entry(
        lambda x: x[0] + 0.25 * x[0] ** 2,
        bounds=[(-1, 2)],
        constraints=[lambda x: -x[0]],
        x_opt=[[0.0]],
        f_opt=0.0,
        title="Slope against a wall",
        source="egoscope",
        teaches="The simplest active constraint: f goes on falling beyond the border, and pulls the search across.",
    )
