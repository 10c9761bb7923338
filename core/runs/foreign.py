"""What is known of a step that another optimiser took."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..algorithms import Algorithm
from ..problems import Problem
from ..problems.outcomes import Response
from ..support.checks import Array
from ..support.lazy import cached_property
from ..support.wording import objective_symbols
from ..surrogate.foreign import Predictor
from .settings import Settings
from .step import Step

THEIRS = "theirs"  # the role of a design that another optimiser chose
BOTORCH, SKLEARN, SMT = "BoTorch", "scikit-learn", "SMT"
OPTUNA, AX, SKOPT, BAYES_OPT = "Optuna", "Ax", "scikit-optimize", "BayesianOptimization"


class Score(NamedTuple):
    """Their criterion, of (n, d) designs; larger is better. With `log`, it is the logarithm of what `label` names."""

    function: Callable[[Array], Array]
    label: str
    log: bool = False
    library: str = ""


@dataclass(frozen=True, eq=False)
class Insides:
    """What a library kept of one decision. Its models speak in the user's own units and signs.

    `constraints` go with the problem's own, in order. `seen` are the designs that the models were fitted to,
    where those may be fewer than had a result. A library that drew lots between `score` and its `rivals`, and did
    not record the winner, is credited with the one that suits its choice best.
    """

    objectives: Sequence[Predictor] = ()
    constraints: Sequence[Predictor] = ()
    score: Score | None = None
    rivals: Sequence[Score] = ()
    seen: Array | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Origin:
    """Who took step `index` of a run on `problem`, and what they chose, if that is known."""

    library: str
    problem: Problem
    index: int
    designs: Array | None
    insides: Insides

    @property
    def who(self) -> str:
        """A library that has only models chooses nothing."""
        return "your optimiser" if self.library in ("", SKLEARN, SMT) else self.library

    @property
    def title(self) -> str:
        return self.who.replace("your", "Your")


@dataclass(frozen=True)
class ForeignSettings(Settings):
    """The options are those of egoscope's second opinion, and of any branch that starts here."""

    origin: Origin

    @cached_property
    def algorithm(self) -> Algorithm:
        idea = "Another optimiser took this step. Any change here asks what egoscope's own method would have done."
        return replace(super().algorithm, title=self.origin.title, source="examined", idea=idea)


def origin_of(step: Step) -> Origin | None:
    return step.settings.origin if isinstance(step.settings, ForeignSettings) else None


def has_foreign_model(step: Step) -> bool:
    return bool((origin := origin_of(step)) and origin.insides.objectives and step.modelled)


def has_foreign_criterion(step: Step) -> bool:
    return bool((origin := origin_of(step)) and origin.insides.score and step.modelled)


def is_second_opinion(step: Step) -> bool:
    """Whether egoscope's model stands in for one that the library did not keep."""
    return bool((origin := origin_of(step)) and not origin.insides.objectives and step.modelled)


def problem_of(step: Step) -> Problem:
    """As much of its problem as a step knows: of egoscope's own, neither the function nor the outcomes' names."""
    if origin := origin_of(step):
        return origin.problem
    data = step.data
    problem = Problem.external(step.situation.space, data.g.shape[1], data.tolerance)
    first, *more = map(Response, objective_symbols(len(data.signs)), data.signs)
    problem.responses, problem.more = (first, *problem.responses[1:]), tuple(more)
    return problem
