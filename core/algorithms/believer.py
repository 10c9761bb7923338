"""The Kriging believer (Ginsbourger et al. 2010; Grobler 2016, section 1.6)."""

import numpy as np

from ..surrogate.belief import Belief, Models
from .criterion import Criterion, Reference, feasibility, improvement
from .decision import Algorithm, Decision, Pick, Picture, Series
from .options import batch
from .situation import Situation


def propose(now: Situation) -> Decision:
    picks: list[Pick] = []
    stages, last = believe(now, now.reference(), picks)

    def picture() -> Picture:
        chosen, told = np.array([pick.unit for pick in picks]), np.arange(len(picks) + 1)
        sigmas = np.array([Belief(chosen, models).s for models in (*(m for m, _ in stages), last)])
        shares = sigmas / sigmas[0]
        series = [Series("", "line", told, column) for column in shares.T]
        series.append(Series("picks", "picks", told[:-1], shares.diagonal()))
        caption = "Each line is σ at one pick. It falls to nothing once that pick is pretended, so EI moves on."
        return Picture("σ collapses at each pick", caption, "pretended observations", "σ / σ at first", series)

    summary = "one after another, each time pretending that the mean was observed"
    return Decision(picks, stages[0][1], summary, picture=picture, stages=stages)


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


ALGORITHM = Algorithm(
    "kriging-believer", "Kriging believer", "Ginsbourger 2010",
    "Builds a batch one design at a time, treating each prediction as if it had been observed.",
    propose, constraints=True, own_options=(batch(),), family="Several designs a step",
)  # fmt: skip
