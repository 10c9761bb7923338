"""The real runs of the plugin-control page, and the rules that choose what it shows of them."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..algorithms.criterion import feasibility
from ..frames import View
from ..methods.parts.plugin_picture import CHAPTER_MODEL
from ..problems import Problem, get_problem
from ..problems.evaluations import Evaluations
from ..runs.run import Run
from ..runs.step import Step
from ..support.checks import Array

INITIAL, BUDGET = 10, 100  # the chapter's, in two dimensions
NOISES: dict[str, dict[str, float]] = {"0.01": {}, "objective": {"constraint_noise": 0.0}, "0": {"noise": 0.0}}
OUTSIDE, HELD = 0.9, 0.99  # F at a peak that has slipped, and at one that is on the border or inside


class Pair(NamedTuple):
    """Two decisions from the same evaluations."""

    plain: Step
    controlled: Step

    @property
    def slips(self) -> bool:
        """Whether the peak is outside the predicted border without plugin control, and is not with it."""
        return weight(self.controlled) > HELD and weight(self.plain) < OUTSIDE


@dataclass(frozen=True)
class Example:
    """A problem, with the chapter's model and one of `NOISES`."""

    name: str
    noise: str
    seed: int

    @property
    def problem(self) -> Problem:
        return get_problem(self.name)

    def evaluations(self, algorithm: str, count: int) -> Evaluations:
        """The first `count` of a run. They are remembered, so a longer run costs only its further steps."""
        return _after(self, algorithm, count).data

    def run(self, algorithm: str, data: Evaluations | None = None) -> Run:
        options: dict[str, Any] = {**CHAPTER_MODEL, **NOISES[self.noise]}
        run = Run(self.problem, algorithm, self.seed, INITIAL, **options)
        if data is not None:
            run.tell(data.x, data.f, data.g)
        return run

    def bare_step(self, data: Evaluations) -> Step:
        """A step that knows these evaluations and fits no model, for a map of designs and true borders."""
        run = Run(self.problem, "random", self.seed, INITIAL)
        run.tell(data.x, data.f, data.g)
        return run.ask()

    def pair(self, count: int) -> Pair:
        """What each method would do after `count` evaluations of SOCU's run."""
        data = self.evaluations("socu", count)
        return Pair(self.run("socu-no-pc", data).ask(), self.run("socu", data).ask())

    def slips_at(self, count: int) -> bool:
        return _after(self, "socu", count + 1).held and _slips_at(self, count)

    def first_slip(self) -> int | None:
        """The evaluations before the first step at which plugin control holds a slipping peak."""
        return next(filter(self.slips_at, range(INITIAL, BUDGET)), None)


class _Record(NamedTuple):
    data: Evaluations
    held: bool  # whether the last step raised f_min and stayed inside; only then is a second search worth its time


@lru_cache(maxsize=4096)  # forty runs, in about 15 MB
def _after(example: Example, algorithm: str, count: int) -> _Record:
    if count <= INITIAL:
        return _Record(example.run(algorithm).until(INITIAL).data, False)
    run = example.run(algorithm, example.evaluations(algorithm, count - 1))
    step = run.step()
    return _Record(run.data, bool(step.reference and step.reference.b_crit and weight(step) > HELD))


@lru_cache(maxsize=4096)
def _slips_at(example: Example, count: int) -> bool:
    return example.pair(count).slips


def weight(step: Step) -> float:
    """F at the chosen design: 1 on the predicted border or inside it."""
    return float(np.exp(feasibility("socu")(step.belief(step.designs))[0]))


def feasible_share(data: Evaluations) -> float:
    """Of the designs after the initial ones."""
    return float(data.feasible[INITIAL:].mean())


def view_of(problem: Problem, points: Array) -> View:
    """A square of the unit cube that holds the points, with room round them."""
    reach = 0.7 * max(float((np.ptp(points, axis=0) / problem.box.width).max()), 1e-7) * problem.box.width
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return View(tuple(zip((centre - reach).tolist(), (centre + reach).tolist(), strict=True)), resolution=160)


def crowd(problem: Problem, runs: list[Evaluations]) -> Array:
    """Of each run's new designs, the three quarters that are nearest to the optimum where most of them gather."""
    assert problem.about.x_opt is not None
    new = np.array([data.x[INITIAL:] for data in runs])
    gaps = np.linalg.norm((new - problem.about.x_opt[:, None, None]) / problem.box.width, axis=-1)
    favourite = np.median(gaps, axis=(1, 2)).argmin()
    near = gaps[favourite] <= np.quantile(gaps[favourite], 0.75, axis=1, keepdims=True)
    return np.vstack([problem.about.x_opt[favourite], new[near]])
