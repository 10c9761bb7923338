"""What an algorithm returns: its choice, its reasons, and the picture that shows them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..drawing import Drawing
from ..search.trace import SearchTrace
from ..support.checks import Array
from ..surrogate.belief import Models
from .argument import Argument
from .criterion import Criterion, Reference


class Pick(NamedTuple):
    """A chosen point of the unit cube, its role, and a note if it is a second choice.

    If a search found it, `search` repeats that search into a Trace. It is called only if somebody looks.
    """

    unit: Array
    role: str
    note: str = ""
    search: Callable[[SearchTrace], object] | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """An algorithm's answer.

    Attributes
    ----------
    picks : sequence of Pick
        The designs to evaluate.
    criterion : Criterion or None
        What was maximised for the first pick.
    summary : str
        Why these designs, as words that follow "samples (1, 2)"; by default, that the criterion is largest.
    phase : str
        What the method is doing, if it has several phases.
    picture : callable, optional
        It makes the Drawing of the method's argument, and is called only if somebody looks.
    models : Models, optional
        Where they are not the situation's own.
    stages : sequence of (Models, Criterion)
        For a batch that is chosen one by one, what was maximised for each pick.
    surrogate : callable, optional
        For a method without Kriging: unit points -> predicted f and g, shape (n, 1 + m).
    verdict : str
        Why any other point lost, where the models of the whole box do not explain it.
    argument : Argument, optional
        The plots that explain this step, in a phase that the method's usual ones do not.
    """

    picks: Sequence[Pick]
    criterion: Criterion | None = None
    summary: str = ""
    phase: str = ""
    picture: Callable[[], Drawing] | None = None
    models: Models | None = None
    stages: Sequence[tuple[Models, Criterion]] = ()
    surrogate: Callable[[Array], Array] | None = None
    notes: tuple[str, ...] = ()
    verdict: str = ""
    argument: Argument | None = None

    @property
    def reference(self) -> Reference | None:
        return self.criterion.reference if self.criterion else None
