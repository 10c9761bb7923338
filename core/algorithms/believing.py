"""Filling a batch by pretending that each pick's predicted mean was observed."""

from ..surrogate.belief import Models
from .criterion import Criterion, Reference, feasibility, improvement
from .decision import Pick
from .situation import Situation

ONE_BY_ONE = "one after another, each time pretending that the mean was observed"


def believe(
    now: Situation, reference: Reference | None, picks: list[Pick]
) -> tuple[list[tuple[Models, Criterion]], Models]:
    """Fill `picks` up to the batch size, pretending each in turn. Without a reference, PF alone is maximised.

    Returns what was maximised for each new pick, and the models after the last.
    """
    stages = []
    for i in range(now.options["batch"]):
        if i == len(picks):
            criterion = improvement(reference) if reference else feasibility()
            criterion = criterion * feasibility() if reference and now.data.g.size else criterion
            stages.append((now.models, criterion))
            picks.append(now.maximise(criterion, taken=picks))
        reference = _pretend(now, picks[i], reference)
        now = now.using(now.models.believing(now.box.from_unit(picks[i].unit[None])))
    return stages, now.models


def _pretend(now: Situation, pick: Pick, reference: Reference | None) -> Reference | None:
    """A pretended observation that is feasible and lower becomes f_min."""
    at = now.belief(pick.unit[None])
    if now.options["f_min"] is not None or (at.constraints[0] > now.data.tolerance).any():
        return reference
    if reference and at.m[0] >= reference.level:
        return reference
    value = float(now.models.objective.transform.backward(at.m)[0])
    return Reference(value, float(at.m[0]), "a pretended observation")
