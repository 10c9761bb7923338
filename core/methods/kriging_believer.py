"""The Kriging believer (Ginsbourger et al. 2010; Grobler 2016, section 1.6)."""

import numpy as np

from ..algorithms import Algorithm, Decision, Pick, Picture, Series, Situation
from ..algorithms.believing import ONE_BY_ONE, believe
from ..algorithms.options import batch
from ..surrogate.belief import Belief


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

    return Decision(picks, stages[0][1], ONE_BY_ONE, picture=picture, stages=stages)


ALGORITHM = Algorithm(
    name="kriging-believer",
    title="Kriging believer",
    source="Ginsbourger 2010",
    idea="Builds a batch one design at a time, treating each prediction as if it had been observed.",
    propose=propose,
    constraints=True,
    own_options=(batch(),),
    family="Several designs a step",
)
