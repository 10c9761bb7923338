"""A finding, and what all checks of one step share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...algorithms import Picture
from ...problems import Problem
from ...problems.outcomes import Response
from ...runs.step import Step
from ...support.checks import Array, Indices
from ...support.lazy import cached_property
from ...support.wording import shortened
from ..naming import by_symbol, design_words
from .remedies import OF_THE_CRITERION, OF_THE_MODEL, remedy


class _Words(NamedTuple):
    name: str
    title: str
    cause: str
    remedy: str


class Finding(_Words):
    """What looks wrong, why, and what to try.

    `evidence` is a picture of it, where there is one to draw, and `marks` are the designs that show it. A symptom
    names the finding that causes it in `under`.
    """

    evidence: Picture | None = None
    marks: Array = np.empty((0, 0))
    under: str = ""


@dataclass(frozen=True, eq=False)
class Examination:
    step: Step
    problem: Problem

    def finding(
        self,
        name: str,
        title: str,
        cause: str,
        evidence: Picture | None = None,
        own: str = "",
        marks: Array | None = None,
    ) -> Finding:
        """With the remedy in the terms of the library that took the step. `own` replaces egoscope's usual one."""
        by, library = self.step.authorship, self.step.authorship.library
        if name in OF_THE_CRITERION:
            library = by.criterion_library
        elif name in OF_THE_MODEL and self.step.objective:
            library = self.step.objective.library
        model = self.step.objective.title if self.step.objective and by.true_model else ""
        found = Finding(name, title, cause, own if own and not by.chooser else remedy(name, library, model))
        found.evidence, found.marks = evidence, self.step.designs[:0] if marks is None else marks
        return found

    def where(self, x: Array) -> str:
        return design_words(self.problem, x)

    def response(self, symbol: str) -> Response:
        """What one of the step's models is of."""
        response = by_symbol(self.problem).get(symbol, Response(symbol))
        return response._replace(name=shortened(response.name, 30))

    @property
    def judges_criterion(self) -> bool:
        """egoscope's criterion is not held against another optimiser, which never maximised it."""
        step = self.step
        return bool(step.criterion and step.modelled) and step.authorship.true_criterion

    @cached_property
    def spread(self) -> Indices:
        return spread_rows(self.step)

    @cached_property
    def scores(self) -> Array:
        """The criterion at the `spread` candidates."""
        assert self.step.criterion
        return self.step.criterion(self.step.situation.pool_belief)[self.spread]


def spread_rows(step: Step) -> Indices:
    """Those of a step's candidates that cover the space evenly, where evaluations are expected to succeed."""
    now = step.situation
    rows = np.arange(now.pool.wide)
    safe = rows[~now.pool_belief.likely_to_fail[rows]]
    return safe if len(safe) else rows
