"""Problems with a coarse and a fine level of fidelity."""

import runpy
from functools import cache
from importlib.resources import files
from typing import Any

from numpy import exp, sin, where

from ...space import Fidelity, Real, Space
from ...support.checks import Array
from ..problem import Problem
from .entry import entry
from .teaching import forrester

_FINE = 1  # the place of the last level, in a design
_CRUISE = {"span": 12, "chord": 2, "alpha": 6, "speed": 50, "skin": 2.5, "load_factor": 3.8}


def _with_levels(fine_cost: float, **variables: Real) -> Space:
    return Space.declare({**variables, "mesh": Fidelity({"coarse": 1, "fine": fine_cost})})


def forrester_levels() -> Problem:
    fine = forrester().require_function()

    def f(x: Array) -> Array:
        return where(x[1] == _FINE, fine(x), 0.5 * fine(x) + 10 * (x[0] - 0.5) - 5)

    return entry(
        f, _with_levels(10, x=Real(0, 1)),
        x_opt=[[0.757248757841856, _FINE]], f_opt=-6.02074005576708,
        title="Forrester, on two levels", source="Forrester 2007",
        teaches="The coarse level is lowest in the wrong place, and yet it gives away the shape of the fine one.",
    )  # fmt: skip


def misleading_levels() -> Problem:
    def f(x: Array) -> Array:
        fine = 1 - exp(-6 * ((x[0] - 0.75) ** 2 + (x[1] - 0.7) ** 2))
        coarse = 1 - exp(-12 * ((x[0] - 0.2) ** 2 + (x[1] - 0.3) ** 2)) + 0.3 * sin(11 * x[0]) * sin(9 * x[1])
        return where(x[2] == _FINE, fine, coarse)

    return entry(
        f, _with_levels(10, x1=Real(0, 1), x2=Real(0, 1)),
        x_opt=[[0.75, 0.7, _FINE]], f_opt=0.0,
        title="A coarse level that misleads", source="egoscope",
        teaches="The coarse level has ripples and a hollow of its own. A few fine results show that it is no guide.",
    )  # fmt: skip


@cache
def _wing_solver() -> dict[str, Any]:
    """The names in the example's solver, which is a script."""
    return runpy.run_path(str(files("egoscope.assets") / "examples" / "wing" / "solver.py"))


def wing_meshes() -> Problem:
    def drag_over_lift(x: Array) -> float:
        solver = _wing_solver()
        strips = solver["STRIPS"]["fine" if x[2] == _FINE else "coarse"]
        wing = _CRUISE | {"taper": x[0], "twist": x[1]}
        found = solver["analyse"](wing, strips)
        return float(100 * found["drag"] / found["lift"])

    problem = entry(
        drag_over_lift, _with_levels(20, taper=Real(0.1, 1), twist=Real(-6, 2)),
        title="A wing on two meshes", source="egoscope",
        teaches="f is drag in percent of lift, by the example's solver on 4 strips or on 48. Coarse is too hopeful.",
    )  # fmt: skip
    return problem.having(cheap=False)
