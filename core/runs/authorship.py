"""Who took a step, and whether the models and the criterion on show are the ones that decided it."""

from dataclasses import dataclass
from enum import Enum, auto

from ..adapters.models import SKLEARN, SMT
from ..surrogate.protocol import OWN
from .step_setup import Setup

OPTUNA = "Optuna"
AX = "Ax"
SKOPT = "scikit-optimize"
BAYES_OPT = "BayesianOptimization"


class Origin(Enum):
    """Where the models of a step, or its criterion, come from."""

    OURS = auto()  # egoscope took the step with them
    THEIRS = auto()  # another optimiser took the step with them
    SECOND_OPINION = auto()  # they are egoscope's, because the other optimiser did not keep its own
    STAND_IN = auto()  # they are egoscope's, because the user's Python object is not in the run's file

    @property
    def decided(self) -> bool:
        """Whether the designs were really chosen with what is on show."""
        return self in (Origin.OURS, Origin.THEIRS)

    def title(self, quantity: str) -> str:
        """A title such as "Your mean", which says whose a quantity is. It is "" in a step of egoscope's."""
        if self is Origin.THEIRS:
            return f"Your {quantity}"
        if self is Origin.SECOND_OPINION:
            return f"Second opinion: {quantity}"
        return ""


@dataclass(frozen=True)
class Author:
    """The optimiser that took a step.

    Attributes
    ----------
    library : str
        The library that it was written with, such as "BoTorch", or "" if that is not known. Remedies use its terms.
    criterion_library : str
        The same for its criterion, which may come from another library than its models.
    gave_models, gave_criterion : bool
        Whether it handed over the models, and the criterion, with which it decided.
    unseen : int
        The number of newest results that its model is known not to have been fitted to.
    setup : Setup
        What was read from its models and its criterion, such as length scales and the reference value.
    """

    library: str = OWN
    criterion_library: str = OWN
    gave_models: bool = True
    gave_criterion: bool = True
    unseen: int = 0
    setup: Setup = Setup()  # noqa: RUF009  (it is immutable)

    @property
    def is_egoscope(self) -> bool:
        return self.library == OWN

    @property
    def is_users_loop(self) -> bool:
        """Whether the user wrote the loop. scikit-learn and SMT supply models, but choose no designs."""
        return self.library in ("", SKLEARN, SMT)

    @property
    def name(self) -> str:
        """What it is called inside a sentence."""
        return "your optimiser" if self.is_users_loop else self.library

    @property
    def title(self) -> str:
        """What it is called at the start of a sentence. A library keeps its own spelling there."""
        if self.name.startswith("your "):
            return self.name.replace("your", "Your", 1)
        return self.name


EGOSCOPE = Author()
