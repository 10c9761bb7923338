"""The decision of a step that has no use for a model: fill the widest gaps."""

from collections.abc import Callable

from ...algorithms.argument import GAPS
from ...algorithms.criterion import emptiness
from ...algorithms.decision import Decision, Pick
from ...algorithms.situation import Situation
from ...drawing import Drawing

FARTHEST = "as far as can be from all other designs"


def filling(now: Situation, cause: str, phase: str = "", picture: Callable[[], Drawing] | None = None) -> Decision:
    """A whole batch of space-filling designs."""
    picks: list[Pick] = []
    for _ in range(now.options.get("batch", 1)):
        picks.append(now.space_filling(cause, picks))
    return Decision(picks, emptiness(now.unit), FARTHEST, phase, picture, argument=GAPS)
