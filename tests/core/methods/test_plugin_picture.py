"""What SOCU's picture says must be true."""

import numpy as np
import pytest

from tests.helpers import grid, started


def rings(picture):
    return [mark.unit for mark in picture.marks if mark.kind == "ring"]


def test_without_noise_it_is_idle_and_its_offer_wakes_it():
    run = started("ramp-1d", "socu", 5, 4)
    picture = run.ask().picture
    assert picture.idle and "negligible" in picture.caption and not rings(picture)
    woken = run.branch(1, **picture.offer.options).until(8).ask()
    assert not woken.picture.idle and woken.picture.offer is None and "moves the peak" in woken.picture.caption


def test_without_constraints_nothing_is_offered():
    picture = started("branin", "socu").ask().picture
    assert picture.idle and picture.offer is None and "no constraints" in picture.caption


@pytest.mark.parametrize(("problem", "options", "moves"), [("gomez3", {}, 0), ("g03mod", {"noise": 0.01}, 5)])
def test_a_move_is_claimed_only_if_each_criterion_prefers_its_own_peak(problem, options, moves):
    run, claims = started(problem, "socu", 31, **options), 0
    for index in range(4, 21, 4):
        step, plain = run.steps[index], run.copy().branch(index, "socu-no-pc").ask()
        assert step.picture.idle != ("moves the peak" in step.picture.caption)
        for ring in rings(step.picture):
            other, claims = run.problem.space.from_unit(ring), claims + 1
            assert step.score(step.designs) > step.score(other)
            assert plain.score(other) > plain.score(step.designs)
            assert plain.score(other) > np.max(plain.score(grid(run.problem))) - 0.1
    assert claims == moves
