"""EGO-MO (Feng et al. 2015, as in Grobler 2016, section 4.2): a batch from the front of EI's two terms."""

import numpy as np

from ..algorithms import Algorithm, Argument, Decision, Pick, Situation
from ..algorithms.options import Option, batch
from ..algorithms.vocabulary import Role
from ..drawing import Drawing, Mark, draw
from ..search.clusters import k_means
from ..space.distances import distance_to_nearest, farthest
from .parts.landscape import Landscape, mean_and_sigma


def propose(now: Situation) -> Decision:
    """Take both ends of the front, cluster the rest, and take the loneliest design of each cluster."""
    q = now.options["batch"]
    land = Landscape.of(now, now.reference())
    close = distance_to_nearest(land.ei_front_unit, now.unit) < now.options["threshold"]
    front = land.ei_front_unit[~close]
    dropped = land.ei_front_unit[close]

    picks = [now.maximise(land.ei)] if now.options["with_max_ei"] else []
    ends = [(Role.MAX_T1, front), (Role.MAX_T2, front[::-1])]
    room = min(q - len(picks), len(front))
    for role, from_that_end in ends[:room]:
        picks.append(now.first_new(from_that_end, role, picks))

    rest = front[1:-1]
    groups = k_means(rest, q - len(picks), now.rng("clusters"))
    for group in np.unique(groups)[: q - len(picks)]:
        members = rest[groups == group]
        others = np.vstack([now.unit, *(pick.unit for pick in picks)])
        picks.append(now.first_new(members[farthest(members, others)], Role.CLUSTER, picks))
    while len(picks) < q:
        picks.append(now.space_filling("The EI-term front has too few designs away from evaluated ones", picks))

    marks = [Mark("clusters", "points", rest, groups), Mark("dropped", "crosses", dropped)]
    return Decision(picks, land.ei, "from the front of EI's two terms", picture=lambda: _picture(land, marks, picks))


def _picture(land: Landscape, marks: list[Mark], picks: list[Pick]) -> Drawing:
    whole = land.front.values
    own = mean_and_sigma(land.now.belief(land.ei_front_unit))
    layers = [draw.line("(m, −σ) front", *whole.T)]
    for mark in marks:
        x, y = mean_and_sigma(land.now.belief(mark.unit)).T
        if mark.groups is None:
            layers.append(draw.crosses(mark.label, x, y))
        else:
            layers.append(draw.points(mark.label, x, y, groups=mark.groups))
    layers.append(draw.picks("picks", *mean_and_sigma(land.now.belief(np.array([p.unit for p in picks]))).T))
    share = min(1.0, np.ptp(own[:, 0]) / (np.ptp(whole[:, 0]) or 1))
    caption = f"The front's designs, clustered by their place on the map. They span {share:.0%} of the line's means."
    return draw.chart("One design from each cluster", caption, "mean m", "−σ", layers, marks)


ALGORITHM = Algorithm(
    name="ego-mo",
    title="EGO-MO",
    source="Feng 2015; Grobler 2016",
    idea="Takes both ends of the front of EI's two terms, and one design from each cluster between them.",
    propose=propose,
    argument=Argument(("ei-front", "log-ei", "mean", "method"), lead="ei-front"),
    family="Several designs a step",
    own_options=(
        batch(6),
        Option(
            "threshold",
            "number",
            1e-4,
            help="Drop front designs this close to an evaluated one (unit cube).",
            low=0,
            high=0.2,
            label="Least distance",
        ),
        Option(
            "with_max_ei",
            "flag",
            False,
            help="Also take the design with the largest EI, as Grobler advises.",
            label="Add max EI",
        ),
    ),
)
