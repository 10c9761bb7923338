"""Keeping a step true when its model or its criterion is a plain function.

A library's model can be copied. A function cannot: it may call anything, and a loop goes on to refit and rebind what
it calls. So its values are recorded, and the step is diagnosed, at once. Afterwards the function is still asked, for
exact values, but only as long as it gives what it gave then at some witness designs.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..adapters.calling import checked_outputs, checked_score
from ..adapters.models import as_function, library_of
from ..runs.step import Step, problem_of
from ..runs.step_account import account_of
from ..runs.step_standing import standing
from ..runs.step_storing import read_reasons
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..surrogate.protocol import Surrogate

T = TypeVar("T")

_SPREAD_WITNESSES = 24
_EVALUATED_WITNESSES = 8  # the newest designs, where a refit changes a model most
_CHANGED = (
    "Your function no longer gives the values that it gave in this step, so those that were recorded then are shown. "
    "They are exact at the designs, and interpolated between."
)


def is_plain_function(thing: Any) -> bool:
    """Whether a model or a criterion is the user's own code: a function, a bound method or a callable object."""
    return thing is not None and not library_of(thing) and not isinstance(thing, Surrogate)


class _Watch:
    """It tells whether the user's functions still give the same values at the witness designs."""

    def __init__(self, step: Step, models: Sequence[Any], criteria: Sequence[Any]) -> None:
        space = step.situation.space
        self._models = [as_function(model, space) for model in models]
        self._criteria = criteria
        rank = standing(step)
        peak = [rank.peaks.where] if rank else []  # late in a run, a criterion may be 0 everywhere else
        spread = space.from_unit(space.sample[:_SPREAD_WITNESSES])
        self._witnesses = np.vstack([step.designs, *peak, step.data.x[-_EVALUATED_WITNESSES:], spread])
        self._first_answers: bytes | None = self._answers()

    def _answers(self) -> bytes:
        with one_blas_thread():  # another number of threads rounds differently, which would look like a change
            answers = [np.array(checked_outputs(model)(self._witnesses)) for model in self._models]
            answers += [checked_score(criterion)(self._witnesses) for criterion in self._criteria]
        return b"".join(answer.tobytes() for answer in answers)

    def has_changed(self) -> bool:
        """Once it has, the functions are never called again."""
        if self._first_answers is None:
            return True
        try:
            is_same = self._answers() == self._first_answers
        except ValueError:  # what it calls is gone
            is_same = False
        if not is_same:
            self._first_answers = None
        return not is_same

    def guarded(self, live: Callable[[Array], T], recorded: Callable[[Array], T]) -> Callable[[Array], T]:
        return lambda x: recorded(x) if self.has_changed() else live(x)


def with_values_taken(step: Step, models: Sequence[Any], criterion: Any) -> Step:
    """The step, made safe from whatever later happens to its plain functions.

    `models` and `criterion` are as the user gave them.
    """
    plain_models = [model for model in models if is_plain_function(model)]
    plain_criteria = [criterion] if is_plain_function(criterion) else []
    if not (step.modelled and (plain_models or plain_criteria)):
        return step

    problem = problem_of(step)
    account = account_of(step)
    stored = account.written(lambda: step)
    live = account.reasons
    taken = read_reasons(problem, stored)
    assert taken.recorded
    watch = _Watch(step, plain_models, plain_criteria)
    recorded = replace(taken.recorded, caveats=(_CHANGED,), is_shown=watch.has_changed)
    reasons = replace(live, chosen=taken.chosen, setup=step.author.setup, recorded=recorded)
    if plain_models:
        objectives = list(map(watch.guarded, live.objectives, taken.objectives))
        constraints = list(map(watch.guarded, live.constraints, taken.constraints))
        reasons = replace(reasons, objectives=objectives, constraints=constraints)
    if plain_criteria and live.score and taken.score:
        function = watch.guarded(live.score.function, taken.score.function)
        reasons = replace(reasons, score=live.score._replace(function=function))

    account = replace(account, designs=step.designs, reasons=reasons, stored=stored)
    safe = account.step(replace(step.settings, source=account), step.situation, problem)
    return replace(safe, roles=step.roles, decision=replace(safe.decision, picks=step.decision.picks))
