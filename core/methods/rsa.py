"""Response surface approximation, as Sekishiro et al. 2006 describe it in section IV.A."""

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import SURFACE
from ..algorithms.vocabulary import Role
from ..search.descent import descend
from ..surrogate.response_surfaces import quadratic, with_slopes
from .parts.pictures import trail


def propose(now: Situation) -> Decision:
    """Fit a quadratic to f and to each constraint, and go to the constrained minimum of those."""
    rows = now.data.ranking
    values = now.data.values[rows]
    surface = quadratic(now.unit[rows], values)
    objective, *constraints = with_slopes(surface, values.shape[1])
    if now.success:
        constraints += with_slopes(now.success.wall, 1)
    end = descend(objective, constraints, now.unit[now.leader.index])[-1:]
    return Decision(
        [now.first_new(end, Role.SURFACE_MINIMUM)],
        summary="where the fitted quadratic is lowest",
        surrogate=surface,
        picture=lambda: trail(now, "One quadratic is fitted to all designs, so far ones weigh as much as near ones."),
    )


ALGORITHM = Algorithm(
    name="rsa",
    title="Response surface",
    source="Sekishiro 2006",
    idea="Fits a quadratic to all designs and samples its minimum.",
    propose=propose,
    argument=SURFACE,
    constraints=True,
    family="Baselines",
    box_only="it follows the slope of its surface",
    without_sigma="A least-squares quadratic gives a prediction, but no measure of its own doubt.",
)
