"""Everything that the page shows for one moment of a run. It is worked out off the event loop."""

from collections.abc import Hashable
from dataclasses import dataclass

from ...core import Problem, Step
from ...core.frames import Frame, Progress
from ...core.support.checks import Array

USUAL_PLOTS = (
    "mean",
    "sigma",
    "feasibility",
    "front",
    "ei-front",
    "ei",
    "log-ei",
    "criterion",
    "method",
    "convergence",
)
PLOTS = (*USUAL_PLOTS, "truth", "error", "shape")
LANDMARKS = ("min mean", "max sigma", "max EI")


@dataclass(frozen=True, eq=False)
class Snapshot:
    step: Step
    frame: Frame
    progress: Progress
    plots: tuple[str, ...]
    markers: dict[str, Array]
    sentence: str
    window: Array
    bounds: Array
    framing: Hashable  # changes whenever the plots' ranges must be set


def usual_plots(step: Step, problem: Problem, truth: bool) -> tuple[str, ...]:
    """The plots that have something to say about this step, in reading order."""
    drawable = problem.cheap and problem.d > 1  # in 1D the truth is drawn with the mean
    shape = ("shape",) * bool(problem.about.outline)
    if step.models is None:
        first = ("mean",) * bool(step.decision.surrogate or problem.d == 1) + ("truth",) * drawable
        return (*(first or ("mean",)), "sigma", *shape, "method", "convergence")
    uncertain = bool(step.constraints or step.models.success)
    if problem.d == 1:
        curves = ("mean", *("error",) * truth, "sigma", "ei", "log-ei", *("feasibility",) * uncertain, "criterion")
        return (*curves, "front", "ei-front", "method", "convergence")
    third = ("feasibility",) if uncertain else ("truth",) * drawable
    top = ("mean", *("truth",) * (truth and uncertain), "sigma", *third, "front", "ei-front", *shape)
    return (*top, *("error",) * truth, "ei", "log-ei", "criterion", "method", "convergence")
