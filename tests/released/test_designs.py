"""A seeded run of each method chooses every design that it chose in the last release."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.released.designs import arithmetic, designs

ARITHMETIC, *LINES = (Path(__file__).parent / "0.3.0-designs.txt").read_text("utf-8").splitlines()
RECORDED = dict(line.split(": ") for line in LINES)
# Other rounding moves a design along a flat peak: by up to 0.033, on the three kinds of processor code that were tried.
TOLERANCE = 1e-6 if arithmetic() == ARITHMETIC else 0.05
# For the methods that have been corrected since: how many of their first designs are still as they were.
UNCHANGED = dict.fromkeys(["simple-ego-exploit", "simple-ego-explore", "simple-ego-unwise"], 3)


@pytest.mark.parametrize("case", RECORDED)
def test_a_method_chooses_as_it_did(case):
    _, method = case.split()
    count = UNCHANGED.get(method)
    np.testing.assert_allclose(designs(case)[:count], json.loads(RECORDED[case])[:count], rtol=0, atol=TOLERANCE)
