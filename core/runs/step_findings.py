"""What can be found out about a step, as plain values. The checks that find them are in `explain.health`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..drawing import Drawing
from ..support.checks import Array, Mask


@dataclass(frozen=True)
class Finding:
    """Something that looks wrong with a step. Two findings are equal if they say the same.

    Attributes
    ----------
    name : str
        The kind of fault, such as "stale". Programs should go by this, and not by the words.
    title, cause, remedy : str
        What looks wrong, the numbers that show it, and what to try.
    evidence : optional
        A plot of it, where there is one to draw.
    marks : (k, d) array
        The designs that show it.
    under : str
        For a symptom, the name of the finding that causes it.
    cost : float, optional
        The share of this step's expected gain that it loses, from 0 to 1, where that can be measured.
    """

    name: str
    title: str
    cause: str
    remedy: str
    evidence: Drawing | None = field(default=None, compare=False, repr=False)
    marks: Array = field(default_factory=lambda: np.empty((0, 0)), compare=False, repr=False)
    under: str = field(default="", compare=False, repr=False)
    cost: float | None = field(default=None, compare=False, repr=False)


class Peaks(NamedTuple):
    """The chosen design's score beside that of the highest peak known."""

    found: float
    highest: float
    where: Array  # the design at the highest peak, in the user's units
    missed: bool  # whether the difference is large enough to blame the maximiser


class Standing(NamedTuple):
    """How another optimiser's design, or the best of its batch, ranks on the step's criterion."""

    peaks: Peaks
    row: int  # of that design among the step's designs
    height: float  # as a share of the peak's height
    beaten_by: float  # the share of the space that scores higher


@dataclass(frozen=True, eq=False)
class Recorded:
    """What was found out about a step at the moment when its models and criterion were recorded as numbers.

    Attributes
    ----------
    findings, standing
        They were worked out with the true models, so they are better than any from the recorded numbers.
    covers : function
        From (n, d) points of the unit cube to whether values were recorded there, and are not guessed from a sample.
    caveats : tuple of str
        How far the recorded numbers can be trusted.
    is_shown : function
        Whether the step shows the recorded numbers. It does not while the true functions can still be asked.
    """

    findings: tuple[Finding, ...]
    standing: Standing | None
    covers: Callable[[Array], Mask]
    caveats: tuple[str, ...] = ()
    is_shown: Callable[[], bool] = lambda: True
