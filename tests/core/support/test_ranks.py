import numpy as np
import pytest
from scipy.stats import rankdata

from egoscope.core.support.ranks import ranks_of


@pytest.mark.parametrize("values", [[], [3.0], [2, 1, 2, -np.inf, 2, 7, -np.inf], [1, np.nan, 0]])
def test_ranks_are_scipys(values):
    np.testing.assert_array_equal(ranks_of(values), rankdata(values))
