"""Filling a batch by pretending that each pick's predicted mean was observed."""

from collections.abc import Callable

from ..surrogate.belief import Models
from .criterion import Criterion, Reference, feasibility, improvement
from .decision import Pick
from .situation import Situation

Gain = Callable[[Reference], Criterion]
ONE_BY_ONE = "one after another, each time pretending that the mean was observed"


def believe(
    now: Situation, reference: Reference | None, picks: list[Pick], gain: Gain = improvement
) -> tuple[list[tuple[Models, Criterion]], Models]:
    """Fill `picks` up to the batch size, pretending each in turn. Without a reference, PF alone is maximised.

    Returns what was maximised for each new pick, and the models after the last.
    """
    stages = []
    for i in range(now.options["batch"]):
        if i == len(picks):
            criterion = gain(reference) if reference else feasibility()
            criterion = criterion * feasibility() if reference and now.data.g.size else criterion
            stages.append((now.models, criterion))
            picks.append(now.maximise(criterion, taken=picks))
        reference = now.pretending(picks[i].unit, reference)
        now = now.using(now.models.believing(now.box.from_unit(picks[i].unit[None])))
    return stages, now.models
