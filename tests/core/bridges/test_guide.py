"""The guide "Debug a loop" tells what its reader will see."""

from contextlib import chdir

import pytest

from egoscope.core import Run, health_checks
from tests.debugging_guide import FAULTY, MENDED, PAGE

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The folder, and the cost that each of the two loops prints."""
    folder = tmp_path_factory.mktemp("guide")
    printed = []
    with chdir(folder):
        exec(FAULTY, {"print": printed.append})
        exec(MENDED, {"print": printed.append})
    return folder, [line.split()[-1] for line in printed]


def test_every_step_of_the_faulty_loop_is_headed_by_its_fault(followed):
    folder, _ = followed
    steps = Run.load(folder / "loop.1.json").steps[1:]
    assert [health_checks(step)[0].name for step in steps] == ["reference"] * 5


def test_the_symptom_follows_from_the_second_step(followed):
    folder, _ = followed
    steps = Run.load(folder / "loop.1.json").steps[2:]
    assert [health_checks(step)[1].name for step in steps] == ["flat"] * 4


def test_the_mended_loop_has_no_finding(followed):
    folder, _ = followed
    assert not any(map(health_checks, Run.load(folder / "loop.json").steps))


def test_the_guide_gives_the_costs_that_are_printed(followed):
    _, costs = followed
    assert all(f"a cost of {cost}" in PAGE for cost in costs)
