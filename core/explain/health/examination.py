"""What all checks of one step share."""

from dataclasses import dataclass

import numpy as np

from ...drawing import Drawing
from ...problems import Problem
from ...problems.outcomes import Response
from ...runs.step import Step
from ...runs.step_findings import Finding
from ...runs.step_standing import spread_rows
from ...support.checks import Array, Indices
from ...support.lazy import cached_property
from ...support.wording import percent, shortened
from ...surrogate.protocol import OWN, Surrogate
from ..naming import by_symbol, design_words
from .remedies import remedy_for
from .soundness import Comparison, compared

_WORTH_SAYING = 0.05  # a loss of expected gain


@dataclass(frozen=True, eq=False)
class Examination:
    """A step under examination, and the problem in whose names its findings are worded."""

    step: Step
    problem: Problem

    def finding(
        self,
        name: str,
        title: str,
        cause: str,
        evidence: Drawing | None = None,
        *,
        own_remedy: str = "",
        marks: Array | None = None,
        cost: float | None = None,
        place: int = 0,
    ) -> Finding:
        """A finding, with the remedy in the terms of the library that took the step.

        `own_remedy` replaces the usual one in a step of egoscope's. `place` is that of the model at fault.
        """
        remedy = remedy_for(name, self.step, place)
        if own_remedy and self.step.author.is_egoscope:
            remedy = own_remedy
        if marks is None:
            marks = np.empty((0, self.problem.d))
        return Finding(name, title, cause, remedy, evidence, marks, cost=cost)

    def where(self, x: Array) -> str:
        """A (d,) design in the user's words."""
        return design_words(self.problem, x)

    def response(self, symbol: str) -> Response:
        """The outcome that the step's model of this symbol, such as "f" or "g1", predicts."""
        response = by_symbol(self.problem).get(symbol, Response(symbol))
        return response._replace(name=shortened(response.name, 30))

    @property
    def judges_criterion(self) -> bool:
        """Whether the criterion can be at fault. egoscope's is not held against an optimiser that never used it."""
        step = self.step
        return step.criterion is not None and step.modelled and step.criterion_origin.decided

    def is_second_opinion(self, model: Surrogate) -> bool:
        """Whether egoscope fitted this model in place of one that another optimiser did not keep."""
        return model.library == OWN and not self.step.author.is_egoscope

    @cached_property
    def comparison(self) -> Comparison | None:
        """Their criterion beside a sound one, where that can be built."""
        return compared(self.step)

    @property
    def loss(self) -> float | None:
        """The share of the expected gain that is lost by going to their criterion's peak, and not to a sound one's."""
        return self.comparison.loss if self.comparison else None

    @property
    def loss_words(self) -> str:
        """A sentence on the `loss`, with a space before it; or nothing."""
        if self.loss is None or self.loss < _WORTH_SAYING:
            return ""
        return f" That costs this step {percent(self.loss)} of its expected gain."

    @cached_property
    def spread(self) -> Indices:
        """The rows of the search's candidates that cover the space evenly."""
        return spread_rows(self.step.situation)

    @cached_property
    def scores(self) -> Array:
        """The criterion at the `spread` candidates."""
        assert self.step.criterion
        return self.step.criterion(self.step.situation.candidate_belief)[self.spread]
