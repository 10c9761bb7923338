"""A seeded run of each method chooses what it chose in the last release, and the names that moved still import."""

import importlib
import json
from pathlib import Path

import numpy as np
import pytest

from egoscope.core import Problem, get_problem
from egoscope.core.support.moved import MODULES
from tests.released.designs import designs

LINES = (Path(__file__).parent / "0.2.0-designs.txt").read_text("utf-8").splitlines()
RECORDED = {line[: line.index(" [")]: json.loads(line[line.index(" [") :]) for line in LINES}
CORRECTED = ("knowledge-gradient", "constr auto")  # a criterion that read low, and a front that stopped short


@pytest.mark.parametrize("case", [case for case in RECORDED if not case.endswith(CORRECTED)])
def test_a_method_chooses_as_it_did(case):
    """Late picks of a batch can tie, and rounding then decides, so most must agree, and always the first."""
    gaps = np.abs(designs(case) - RECORDED[case]).max(axis=1)
    assert gaps[0] < 0.01 and np.mean(gaps < 0.01) >= 0.5


@pytest.mark.parametrize("old", MODULES)
def test_a_moved_module_imports_under_its_old_name(old):
    module = importlib.import_module(f"egoscope.{old}")
    for new in MODULES[old]:
        held = {name for name in vars(importlib.import_module(f"egoscope.{new}")) if not name.startswith("_")}
        assert held and held <= vars(module).keys()


def test_renamed_classes_and_the_old_views_of_results_remain():
    from egoscope.core.algorithms.ledger import Ledger
    from egoscope.core.methods.auto.track_record import TrackRecord

    problem = Problem([lambda x: 1.0, lambda x: 2.0], [(0, 1)], [lambda x: 3.0])
    f, g, error = outcome = problem.evaluate([0.5])
    assert Ledger is TrackRecord and (f, g.tolist(), error, outcome.more) == (1, [3], "", (2,))
    changed = outcome.having(sem=(0.1, 0.3, 0.2))._replace(f=5.0)
    assert changed.objectives.tolist() == [5, 2] and changed.standard_errors.tolist() == [0.1, 0.2, 0.3]
    assert changed.sem == (0.1, 0.3, 0.2)
    assert [one.name for one in (*problem.responses, *problem.more)] == ["f1", "g1", "f2"]
    renamed = get_problem("branin")
    renamed.names = ["a", "b"]
    renamed.note = "mine"
    assert renamed.space.names == ("a", "b") and renamed.note == "mine"
    for name in ("tolerance", "f", "bounds"):
        with pytest.raises(AttributeError, match="never changes"):
            setattr(renamed, name, 1)
