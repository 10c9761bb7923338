"""The tilted Branin problems of Parr, Holden, Forrester and Keane 2010, section 6.

Each `entry` begins with the objective f, which is minimised. A design is feasible where every constraint is at most 0.
`x_opt` lists the optimal designs, and `f_opt` is f there. `f_max` is the largest f in the box.
"""

import numpy as np
from numpy import sin

from ...support.checks import Array
from ..problem import Problem
from .entry import entry
from .habib import camel_function
from .sekishiro import branin_function

SOURCE = "Parr 2010"
_CORRECTED = "The paper's Eq. 13 loses a factor x1²; it is restored, and the tilt 5·x1 acts on [0, 1]."


def _tilted_branin(x: Array) -> Array:
    """Branin's function, moved to the unit square, plus a slope along the first variable."""
    return branin_function(np.array([15 * x[0] - 5, 15 * x[1]])) + 5 * x[0]


def branin_mod() -> Problem:
    return entry(
        _tilted_branin,
        bounds=[(0, 1)] * 2,
        x_opt=[[0.121579052499859, 0.823906664658972]],
        f_opt=1.0115701281713,
        f_max=308.129096011607,
        title="Branin, tilted",
        source=SOURCE,
        caveat=_CORRECTED,
        teaches="A slight tilt turns two of Branin's three optima into traps.",
    )


def branin_product() -> Problem:
    return entry(
        _tilted_branin,
        bounds=[(0, 1)] * 2,
        constraints=[lambda x: 0.2 - x[0] * x[1]],
        x_opt=[[0.967585638125899, 0.206700050227468]],
        f_opt=5.57566382855801,
        title="Branin with a product constraint",
        source=SOURCE,
        caveat=_CORRECTED,
        teaches="The optimum lies on the border, close to a corner in which a greedy search gets stuck.",
    )


def branin_gomez() -> Problem:
    def g(x: Array) -> Array:
        return 6 - camel_function(2 * x - 1) - 3 * sin(12 * (1 - x[0])) - 3 * sin(12 * (1 - x[1]))

    return entry(
        _tilted_branin,
        bounds=[(0, 1)] * 2,
        constraints=[g],
        x_opt=[[0.940572767630625, 0.317107638008548]],
        f_opt=12.0050470387656,
        title="Branin with Gomez islands",
        source=SOURCE,
        teaches="Three small islands, which a search that trusts the constraint's mean will not find.",
        caveat=_CORRECTED + " The constraint's variables are stretched to [-1, 1], as in DiceOptim.",
    )
