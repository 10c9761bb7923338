"""The Kriging believer (Ginsbourger et al. 2010; Grobler 2016, section 1.6)."""

from dataclasses import replace

from ..algorithms import Algorithm, Argument, Decision, Pick, Situation
from ..algorithms.argument import PRODUCT
from ..algorithms.criterion import Reference
from ..algorithms.options import batch
from .parts.believer_batch import ONE_BY_ONE, collapse_picture, feasible_gain


def propose(now: Situation) -> Decision:
    f_min: Reference | None = now.reference()
    picks: list[Pick] = []
    stages = []
    for _ in range(now.options["batch"]):
        criterion = feasible_gain(now, f_min)  # EI·PF
        stages.append((now.models, criterion))
        picks.append(now.maximise(criterion, taken=picks))
        now, f_min = now.believing(picks[-1].unit, f_min)  # believe that the mean was observed there
    return Decision(
        picks, stages[0][1], ONE_BY_ONE, picture=lambda: collapse_picture(picks, stages, now.models), stages=stages
    )


ALGORITHM = Algorithm(
    name="kriging-believer",
    title="Kriging believer",
    source="Ginsbourger 2010",
    idea="Builds a batch one design at a time, treating each prediction as if it had been observed.",
    propose=propose,
    argument=replace(PRODUCT, unconstrained=Argument(("mean", "sigma", "ei", "method"))),
    constraints=True,
    own_options=(batch(),),
    family="Several designs a step",
)
