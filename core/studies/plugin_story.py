"""The real runs of the plugin-control page, and the rules that choose what it shows of them.

SOCU maximises EI · F, where F is 1 inside the predicted border and falls off outside it. Without plugin control
the peak of that product can slip to the infeasible side (Bagheri 2020, section 5.4.3). The page shows a step at
which it does.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..algorithms.criterion import feasibility
from ..methods.parts.plugin_picture import CHAPTER_MODEL
from ..problems import Problem, get_problem
from ..problems.evaluations import Evaluations
from ..runs.run import Run
from ..runs.step import Step

INITIAL = 10  # Bagheri's sizes, in two dimensions
BUDGET = 100
# Where his noise variance of 0.01 goes: on every model, on the objective's alone, or nowhere.
NOISES: dict[str, dict[str, float]] = {"0.01": {}, "objective": {"constraint_noise": 0.0}, "0": {"noise": 0.0}}
OUTSIDE = 0.9  # F below this: the peak has slipped
HELD = 0.99  # F above this: the peak is on the border or inside it


class Pair(NamedTuple):
    """Two decisions from the same evaluations: without plugin control, and with it."""

    plain: Step
    controlled: Step

    @property
    def slips(self) -> bool:
        """Whether the peak is outside the predicted border without plugin control, and is not with it."""
        return weight(self.controlled) > HELD and weight(self.plain) < OUTSIDE


@dataclass(frozen=True)
class Example:
    """A problem, with Bagheri's model and one of `NOISES`."""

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
        """A run of this algorithm, which has been told `data` if that is given."""
        options: dict[str, Any] = {**CHAPTER_MODEL, **NOISES[self.noise]}
        run = Run(self.problem, algorithm, self.seed, INITIAL, **options)
        if data is not None:
            run.tell(data.x, data.f, data.g)
        return run

    def pair(self, count: int) -> Pair:
        """What each method would do after `count` evaluations of SOCU's run."""
        data = self.evaluations("socu", count)
        return Pair(self.run("socu-no-pc", data).ask(), self.run("socu", data).ask())

    def slips_at(self, count: int) -> bool:
        """Whether plugin control holds a slipping peak in the step after `count` evaluations."""
        return _after(self, "socu", count + 1).held and _slips_at(self, count)

    def first_slip(self) -> int | None:
        """The evaluations before the first step at which plugin control holds a slipping peak."""
        return next(filter(self.slips_at, range(INITIAL, BUDGET)), None)


class _Record(NamedTuple):
    """What is remembered of a run after some evaluations."""

    data: Evaluations
    held: bool  # whether the last step raised f_min and stayed inside; only then is a second search worth its time


@lru_cache(maxsize=4096)  # forty runs, in about 15 MB
def _after(example: Example, algorithm: str, count: int) -> _Record:
    if count <= INITIAL:
        return _Record(example.run(algorithm).until(INITIAL).data, False)
    run = example.run(algorithm, example.evaluations(algorithm, count - 1))
    step = run.step()
    raised = bool(step.reference and step.reference.b_crit)
    return _Record(run.data, held=raised and weight(step) > HELD)


@lru_cache(maxsize=4096)
def _slips_at(example: Example, count: int) -> bool:
    return example.pair(count).slips


def weight(step: Step) -> float:
    """F at the chosen design: 1 on the predicted border or inside it."""
    log_weights = feasibility("socu")(step.belief(step.designs))
    return float(np.exp(log_weights[0]))


def feasible_count(data: Evaluations) -> int:
    """How many of the designs after the initial ones are feasible."""
    return int(data.feasible[INITIAL:].sum())
