"""Which plots explain a step: those that its method declares, if the method got to choose in its usual way."""

from ..algorithms.argument import ANY_CONSTRAINED, FEASIBILITY_ALONE, SEVERAL_OBJECTIVES, SURFACE, TRAIL, Argument
from ..algorithms.vocabulary import Phase
from ..problems import Problem
from ..runs.step import Step


def argument_of(step: Step, problem: Problem) -> Argument:
    """The plots that show why a step of this problem chose its designs."""
    if not (step.modelled and step.criterion):
        return _without_criterion(step, problem)
    argument = step.settings.algorithm.argument
    if step.decision.argument:
        argument = step.decision.argument
    elif step.phase == Phase.FIND_FEASIBLE and step.constraints:
        argument = FEASIBILITY_ALONE
    elif problem.several:
        argument = SEVERAL_OBJECTIVES
    elif not step.author.is_egoscope:
        argument = ANY_CONSTRAINED
    if argument.unconstrained and not step.constraints:
        return argument.unconstrained
    return argument


def _without_criterion(step: Step, problem: Problem) -> Argument:
    """The plot of the mean shows the designs even without a model, so it serves where the truth has no map."""
    has_surface = step.modelled or step.decision.surrogate is not None
    has_truth_map = problem.cheap and problem.d > 1
    argument = TRAIL if has_truth_map and not has_surface else SURFACE
    if step.decision.picture is None:
        return Argument(argument.plots[:1])
    return argument
