"""The airfoil of Bagheri 2020, section 5.5.2, analysed with NeuralFoil.

A design `w` holds the weights of four changes of shape. Lengths are in chords, and angles in degrees.
"""

from functools import lru_cache
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ..problem import Problem
from .entry import entry

REYNOLDS = 3e6
LIFT = 0.5  # the coefficient at which drag is compared
THICKNESS = 0.12
LEAST_MOMENT = -0.07
LEAST_NOSE_RADIUS = 0.006
_CHORD = 0.5 * (1 - np.cos(np.linspace(0, np.pi, 81)))  # positions from nose to tail, closest at the two ends
_INSTALL = "The airfoil needs NeuralFoil. In egoscope's folder, run: pip install '.[airfoil]'"


class Analysis(NamedTuple):
    """The coefficients of drag, lift and pitching moment at one angle of attack."""

    drag: float
    lift: float
    moment: float
    angle: float


def installed() -> bool:
    return find_spec("neuralfoil") is not None


def _surfaces(w: Array, s: Array) -> tuple[Array, Array]:
    """Heights of the upper and lower surface at chord positions `s`, before scaling (Eq. 5.10).

    NACA 2412, plus a front and a rear mode of thickness and of camber.
    """
    half = 0.6 * (0.2969 * np.sqrt(s) - 0.126 * s - 0.3516 * s**2 + 0.2843 * s**3 - 0.1015 * s**4)
    camber = np.where(s < 0.4, 0.125 * (0.8 * s - s**2), (0.2 + 0.8 * s - s**2) / 18)
    half = half + 0.08 * w[0] * np.sqrt(s) * (1 - s) ** 4 + 0.12 * w[1] * s**2 * (1 - s)
    camber = camber + 0.1 * w[2] * s * (1 - s) ** 3 + 0.1 * w[3] * s**3 * (1 - s)
    return camber + half, camber - half


def _scale(w: Array) -> float:
    """The factor on all heights that gives the section its required thickness."""
    upper, lower = _surfaces(w, np.linspace(0, 1, 2001))
    return THICKNESS / float((upper - lower).max())


def section(w: Array) -> Array:
    """The outline, from the trailing edge over the top to the nose and back, at 12% thickness."""
    upper, lower = _surfaces(w, _CHORD)
    return np.column_stack([np.append(_CHORD[::-1], _CHORD[1:]), _scale(w) * np.append(upper[::-1], lower[1:])])


def nose_radius(w: Array) -> float:
    """Near the nose the half-thickness is c √s, a parabola of radius c² / 2."""
    return float((_scale(w) * (0.6 * 0.2969 + 0.08 * w[0])) ** 2 / 2)


@lru_cache(maxsize=16)  # the objective and the moment share one analysis
def analyse(w: tuple[float, ...]) -> Analysis:
    """The section at the angle of attack that gives the required lift, found by the secant method."""
    try:
        import aerosandbox
        import neuralfoil
    except ImportError:
        raise ValueError(_INSTALL) from None
    shape = aerosandbox.Airfoil("section", coordinates=section(np.array(w))).to_kulfan_airfoil(
        normalize_coordinates=False
    )

    def at(angle: float) -> Analysis:
        aero = neuralfoil.get_aero_from_kulfan_parameters(shape.kulfan_parameters, angle, REYNOLDS, model_size="xlarge")
        drag, lift, moment = (float(aero[key][0]) for key in ("CD", "CL", "CM"))
        return Analysis(drag, lift, moment, angle)

    old = at(1.0)
    new = at(3.0)
    for _ in range(20):
        if abs(new.lift - LIFT) < 1e-10:
            return new
        angle = new.angle + (LIFT - new.lift) * (new.angle - old.angle) / (new.lift - old.lift)
        old = new
        new = at(angle)
    raise ValueError("no angle of attack gives the required lift")


def airfoil() -> Problem:
    """The least drag, with a limit on the nose-down moment and on the sharpness of the nose."""
    problem = entry(
        lambda w: analyse(tuple(w)).drag,
        bounds=[(-1, 1)] * 4,
        constraints=[lambda w: LEAST_MOMENT - analyse(tuple(w)).moment, lambda w: LEAST_NOSE_RADIUS - nose_radius(w)],
        names=("front thickness", "rear thickness", "front camber", "rear camber"),
        title="Airfoil",
        source="Bagheri 2020",
        outline=section,
        teaches="Least drag at fixed lift and thickness, from NACA 2412 at Re 3e6: a real task with no known optimum.",
        caveat="Not the chapter's own set-up. NeuralFoil, a network trained on XFOIL, replaces XFOIL. The four shape "
        "functions are ours, as the chapter gives none. Its constraint on pressure drag is left out, because "
        "NeuralFoil reports total drag only.",
    )
    if installed():
        return problem.having(cheap=False)
    return problem.having(cheap=False, functions=(), unavailable=_INSTALL)  # saved runs still open
