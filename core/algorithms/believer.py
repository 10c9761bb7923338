"""The Kriging believer (Ginsbourger et al. 2010; Grobler 2016, section 1.6)."""

from dataclasses import replace

import numpy as np

from ..surrogate.belief import Belief
from .criterion import Reference, feasibility, improvement
from .decision import Algorithm, Decision, Pick, Picture, Series
from .options import batch
from .situation import Situation


def propose(now: Situation) -> Decision:
    picks: list[Pick] = []
    stages, reference = [], now.reference()
    for _ in range(now.options["batch"]):
        criterion = improvement(reference) * feasibility() if now.data.g.size else improvement(reference)
        stages.append((now.models, criterion))
        picks.append(now.maximise(criterion, taken=picks))
        reference = pretend(now, picks[-1], reference)
        now = now.using(now.models.believing(now.box.from_unit(picks[-1].unit[None])))

    def picture() -> Picture:
        chosen, told = np.array([pick.unit for pick in picks]), np.arange(len(picks) + 1)
        sigmas = np.array([Belief(chosen, models).s for models in (*(m for m, _ in stages), now.models)])
        shares = sigmas / sigmas[0]
        series = [Series("", "line", told, column) for column in shares.T]
        series.append(Series("picks", "picks", told[:-1], shares.diagonal()))
        caption = "Each line is σ at one pick. It falls to nothing once that pick is pretended, so EI moves on."
        return Picture("σ collapses at each pick", caption, "pretended observations", "σ / σ at first", series)

    summary = "one after another, each time pretending that the mean was observed"
    return Decision(picks, stages[0][1], summary, picture=picture, stages=stages)


def pretend(now: Situation, pick: Pick, reference: Reference) -> Reference:
    """A pretended observation that is feasible and lower becomes f_min."""
    at = now.belief(pick.unit[None])
    if reference.design is None and now.options["f_min"] is not None:
        return reference
    if at.m[0] >= reference.level or (at.constraints[0] > now.data.tolerance).any():
        return reference
    value = float(now.models.objective.transform.backward(at.m)[0])
    return replace(reference, value=value, level=float(at.m[0]), origin="a pretended observation", design=None)


ALGORITHM = Algorithm(
    "kriging-believer", "Kriging believer", "Ginsbourger 2010",
    "Builds a batch one design at a time, treating each prediction as if it had been observed.",
    propose, constraints=True, own_options=(batch(),), family="Several designs a step",
)  # fmt: skip
