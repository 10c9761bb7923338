import numpy as np
import pytest
from scipy.stats import qmc

from egoscope.core.search.sobol import sobol
from egoscope.core.support import limits


@pytest.mark.parametrize(("n", "d"), [(1, 1), (4, 3), (512, 2), (16384, limits.VARIABLES)])
def test_the_points_are_scipys(n, d):
    np.testing.assert_array_equal(sobol(n, d), qmc.Sobol(d, scramble=False).random(n))
