"""Kriging-grad (Sekishiro, Venter and Balabanov 2006, section III)."""

import numpy as np

from ..algorithms import Algorithm, Argument, Decision, Pick, Situation
from ..algorithms.criterion import feasibility, improvement
from ..algorithms.vocabulary import Role
from ..drawing import Drawing, Mark, draw


def propose(now: Situation) -> Decision:
    if now.data.g.size:
        now = now.modelling([now.data.g.max(axis=1)])  # one model, of the largest violation V
    criterion = improvement(now.reference())
    if now.data.g.size:
        criterion = criterion * feasibility()
    wide = now.maximise(criterion)
    near = now.first_new(now.descent[-1:], Role.GRADIENT_SEARCH, [wide])
    summary = f"number 1 where {criterion.label} is largest, and 2 where a gradient search on the mean ends"
    return Decision([wide, near], criterion, summary, picture=lambda: _picture(now, wide), models=now.models)


def _picture(now: Situation, wide: Pick) -> Drawing:
    means = now.models.objective.predict(now.space.from_unit(np.vstack([now.descent, wide.unit])))[0]
    steps = np.arange(len(now.descent))
    layers = [
        draw.line("gradient search", steps, means[:-1]),
        draw.points("", steps, means[:-1]),
        draw.dashed("mean at design 1", steps[[0, -1]], means[[-1, -1]]),
    ]
    caption = "From the best design, the search slides down the mean to design 2. It refines, while design 1 roams."
    return draw.chart(
        "The gradient search", caption, "iteration", "mean", layers, [Mark("gradient search", "path", now.descent)]
    )


ALGORITHM = Algorithm(
    name="kriging-grad",
    title="Kriging-grad",
    source="Sekishiro 2006",
    idea="Takes two designs a step: the largest EI, and the end of a gradient search on the mean.",
    propose=propose,
    argument=Argument(("criterion", "constraint", "mean", "method"), unconstrained=Argument(("ei", "mean", "method"))),
    constraints=True,
    family="Several designs a step",
    designs=2,
)
