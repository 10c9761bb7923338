"""A record of what a maximiser did, so that its search can be drawn."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..support.checks import Array


class Path(NamedTuple):
    """One climb: its (k, d) points from start to end, and whether it was given up before it had reached a peak."""

    points: Array
    given_up: bool = False


@dataclass
class SearchTrace:
    """What a maximiser writes down if it is given one. Points are on the unit cube.

    Attributes
    ----------
    batches : list of (n, d) arrays
        The points that were tried all over the space, in order: the candidates, or a population's generations.
    paths : list of Path
        Each climb, or for a population the way that its best member took.
    """

    batches: list[Array] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)

    def add_path(self, points: Array, given_up: bool = False) -> None:
        """Add a climb through these (k, d) points, without the rounds in which it stood still."""
        has_moved = np.append(True, (points[1:] != points[:-1]).any(axis=1))
        self.paths.append(Path(points[has_moved], given_up))
