import numpy as np
import pytest

from egoscope.app.plots.inset import EDGE, SIDES, inset_on
from egoscope.core.drawing import Axis, Dots, Drawing
from egoscope.core.drawing.style import MARKERS


def map_of(designs):
    axis = Axis(limits=(0.0, 1.0))
    return Drawing("", axis, axis, dots=[Dots(designs, MARKERS["feasible"])])


def covers(inset, points):
    corner = EDGE + np.array([inset.across, inset.up]) * (1 - 2 * EDGE - inset.side)
    return ((points > corner + 0.05) & (points < corner + inset.side - 0.05)).all(axis=1)


def test_on_an_empty_map_it_is_large_and_in_the_far_corner():
    assert inset_on(map_of(np.empty((0, 2))), np.array([0.1, 0.9])) == (1, 0, SIDES[0])


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_gap_between_the_designs(seed):
    rng = np.random.default_rng(seed)
    gap = rng.uniform(0.3, 0.7, 2)
    designs = rng.random((300, 2))
    designs = designs[np.abs(designs - gap).max(axis=1) > 0.26]
    assert not covers(inset_on(map_of(designs), designs[0]), designs).any()


def test_it_never_hides_what_it_magnifies():
    subject = np.array([0.5, 0.5])
    designs = np.random.default_rng(0).random((300, 2))
    designs = designs[np.abs(designs - subject).max(axis=1) > 0.3]
    assert not covers(inset_on(map_of(designs), subject), subject[None]).any()
