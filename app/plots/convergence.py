"""The plot of how the run converges."""

from ...core import Step
from ...core.drawing import Drawing
from .registry import Help, Plot, never
from .snapshot import Snapshot


def _draw(snapshot: Snapshot) -> Drawing:
    return snapshot.progress.drawing("Progress" if snapshot.step.data.several else "Convergence")


def _help(step: Step) -> Help:
    if step.data.several:
        return Help(
            r"\mathrm{HV}(P_n) = \mathrm{vol} \{ y : p \leq y \leq r, \; p \in P_n \}",
            "The volume that the front dominates after each evaluation, up to this step's reference point r. "
            "It grows when the front moves forward, widens, or has a gap filled.",
        )
    return Help(
        r"f_{\mathrm{best}}(n) = \min \{ f(x_i) : i \leq n, \; x_i \text{ feasible} \}",
        "The line follows the best feasible value, as its distance from the optimum f* where that is known. "
        "Dots are single evaluations, and each branch of the run has a line of its own.",
    )


PLOT = Plot(name="convergence", draw=_draw, help=_help, shows_stand_in=never)
