"""What is known of a step that another optimiser took."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..adapters.models import SKLEARN, SMT
from ..runs.authorship import Authorship
from ..runs.step import Kept
from ..support.checks import Array
from ..surrogate.protocol import MODEL, Predictor


class Score(NamedTuple):
    """Their criterion, of (n, d) designs; larger is better. With `log`, it is the logarithm of what `label` names."""

    function: Callable[[Array], Array]
    label: str
    log: bool = False
    library: str = ""


@dataclass(frozen=True, eq=False)
class Reasons:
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
    unseen: int = 0  # the newest results that a model is known not to have been fitted to, though it could have been
    title: str = MODEL  # what kind of model theirs is
    chosen: bool = True  # false if the designs are only where egoscope once found the criterion largest
    kept: Kept | None = None  # if all this comes from a file

    def authorship(self, library: str) -> Authorship:
        """A library that has only models chooses nothing."""
        return Authorship(
            chooser="your optimiser" if library in ("", SKLEARN, SMT) else library,
            library=library,
            criterion_library=self.score.library if self.score else library,
            true_model=bool(self.objectives),
            true_criterion=self.score is not None,
            unseen=self.unseen,
        )
