"""A seeded run of each method chooses what it chose in the last release."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.released.designs import designs

LINES = (Path(__file__).parent / "0.2.0-designs.txt").read_text("utf-8").splitlines()
RECORDED = {line[: line.index(" [")]: json.loads(line[line.index(" [") :]) for line in LINES}
CORRECTED = ("knowledge-gradient", "constr auto")  # a criterion that read low, and a front that stopped short


@pytest.mark.parametrize("case", [case for case in RECORDED if not case.endswith(CORRECTED)])
def test_a_method_chooses_as_it_did(case):
    """Late picks of a batch can tie, and rounding then decides, so most must agree, and always the first."""
    gaps = np.abs(designs(case) - RECORDED[case]).max(axis=1)
    assert gaps[0] < 0.01 and np.mean(gaps < 0.01) >= 0.5
