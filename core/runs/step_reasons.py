"""What another optimiser tells of one decision: its models and its criterion, as functions of arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..support.checks import Array
from ..surrogate.protocol import MODEL, Predictor
from .step_findings import Recorded
from .step_setup import Setup


class Score(NamedTuple):
    """Another optimiser's criterion."""

    function: Callable[[Array], Array]  # from (n, d) designs to n values; larger is better
    label: str
    log: bool = False  # whether the values are the logarithm of what the label names
    library: str = ""


@dataclass(frozen=True, eq=False)
class Reasons:
    """What an optimiser kept of one decision. Any of it may be lacking.

    Attributes
    ----------
    objectives, constraints
        A model of each, in the problem's order. They speak in the user's own units and signs.
    score
        The criterion that was maximised.
    rivals
        Further criteria, if the optimiser drew lots among them and did not note the winner. It is credited with the
        one that suits its choice best.
    seen : (k, d) array, optional
        The designs that the models were fitted to, where those may be fewer than had a result.
    unseen : int
        The number of newest results that a model is known not to have been fitted to, though it could have been.
    title, has_length_scales
        What kind of model theirs is, and whether it is a Gaussian process.
    setup
        What was read from the models and the criterion.
    chosen : bool
        False if the step's designs are only where egoscope once found the criterion largest.
    recorded : optional
        What was found out when the models and the criterion were recorded as numbers, if they were.
    """

    objectives: Sequence[Predictor] = ()
    constraints: Sequence[Predictor] = ()
    score: Score | None = None
    rivals: Sequence[Score] = ()
    seen: Array | None = None
    notes: tuple[str, ...] = ()
    unseen: int = 0
    title: str = MODEL
    has_length_scales: bool = True
    setup: Setup = Setup()  # noqa: RUF009  (it is immutable)
    chosen: bool = True
    recorded: Recorded | None = None

    @property
    def predictors(self) -> list[Predictor]:
        return [*self.objectives, *self.constraints]
