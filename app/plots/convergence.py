"""The plots of how the run converges."""

from ...core import Problem, Step
from ...core.drawing import Drawing
from .registry import Help, Plot, never
from .snapshot import Snapshot


def _draw(snapshot: Snapshot) -> Drawing:
    return snapshot.progress.drawing("Progress" if snapshot.step.data.several else "Convergence")


def _help(step: Step) -> Help:
    if step.data.several:
        return Help(
            r"\mathrm{HV}(P_n) = \mathrm{vol} \{ y : p \leq y \leq r, \; p \in P_n \}",
            "The volume that the front dominates after each evaluation, up to the reference point r named on it. "
            "It grows when the front moves forward, widens, or has a gap filled.",
        )
    return Help(
        r"f_{\mathrm{best}}(n) = \min \{ f(x_i) : i \leq n, \; x_i \text{ feasible} \}",
        "The line follows the best feasible value, and each branch of the run has a line of its own. "
        "Dots are feasible results, and crosses along the edge are evaluations that do not count.",
    )


def _has_known_goal(step: Step, problem: Problem, truth: bool) -> bool:
    known = problem.about.pareto_x if problem.several else problem.about.f_opt
    return known is not None and not problem.noise


PLOTS = (
    Plot(name="convergence", draw=_draw, help=_help, shows_stand_in=never),
    Plot(
        name="gap",
        draw=lambda snapshot: snapshot.progress.gap_drawing(),
        help=Help(
            r"f_{\mathrm{best}}(n) - f^*",
            "What the convergence plot's line still lacks of the best that can be reached, on a logarithmic axis. "
            "Each power of ten that it falls is one more correct digit.",
        ),
        telling=_has_known_goal,
        rare=True,
        shows_stand_in=never,
    ),
)
