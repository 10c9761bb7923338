import numpy as np
import pytest

from egoscope.core.drawing.scales import round_limits
from egoscope.core.drawing.ticks import bar_ticks


@pytest.mark.parametrize("limits", [(-np.inf, 0.0), (250.0, np.inf), (0.795, 0.805)])
def test_each_side_of_a_limit_has_two_labels_whatever_its_reach(limits):
    rng = np.random.default_rng(0)
    finite = [limit for limit in limits if np.isfinite(limit)]
    side = 1 / (len(finite) + 1)  # of the bar
    for _ in range(40):
        down, up = 10 ** rng.uniform(-4, 6, 2)
        values = np.concatenate([finite[0] - down * rng.random(50), finite[-1] + up * rng.random(50)])
        places = np.array([place for place, _ in bar_ticks(round_limits(values, *limits))])
        assert [np.sum(places < side - 0.01), np.sum(places > 1 - side + 0.01)] == [2, 2]
