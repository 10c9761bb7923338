"""Where a close-up lies on the map that it magnifies."""

import itertools
from typing import NamedTuple

import numpy as np

from ...core.drawing import Drawing
from ...core.support.checks import Array

# All lengths are shares of the map's side.
SIDES = (0.42, 0.37, 0.32)  # that a close-up may have; a smaller one could not be read
EDGE = 0.06  # that stays free round it
_PLACES = np.linspace(0, 1, 9)
_MARKER = 0.02  # about the radius of a design's marker
_TITLE = 0.05  # above the close-up
_ROUND_THE_SUBJECT = 0.08  # that stays free round what is magnified


class Inset(NamedTuple):
    """A close-up's place. `across` and `up` go from 0, at the map's lower left edges, to 1 at the opposite ones."""

    across: float
    up: float
    side: float


def inset_on(host: Drawing, subject: Array) -> Inset:
    """The place that hides the fewest of the map's markers, and never the (2,) middle of what is magnified.

    Of several such places it is the largest, and then the farthest from that middle.
    """
    low, high = host.window.T
    markers = np.vstack([np.empty((0, 2)), *(np.reshape(dots.points, (-1, 2)) for dots in host.dots)])
    markers = (markers - low) / (high - low)
    subject = (subject - low) / (high - low)

    places = np.array(list(itertools.product(_PLACES, _PLACES, SIDES)))
    sides = places[:, 2:]
    sizes = sides + np.array([0, _TITLE])
    middles = EDGE + places[:, :2] * (1 - 2 * EDGE - sizes) + sizes / 2

    def hidden(points: Array, reach: float) -> Array:
        """For each place, how many of the (n, 2) points are within `reach` of it."""
        gaps = np.abs(points[None] - middles[:, None]) - sizes[:, None] / 2
        return np.sum(gaps.max(axis=2) < reach, axis=1)

    distances = np.linalg.norm(middles - subject, axis=1)
    order = np.lexsort([-distances, -sides[:, 0], hidden(markers, _MARKER), hidden(subject[None], _ROUND_THE_SUBJECT)])
    return Inset(*places[order[0]].tolist())
