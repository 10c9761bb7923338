"""Which plots explain a step: those that its method declares, if the method got to choose in its usual way."""

from dataclasses import replace

from ..algorithms.argument import ANY_CONSTRAINED, FEASIBILITY_ALONE, SEVERAL_OBJECTIVES, SURFACE, TRAIL, Argument
from ..algorithms.vocabulary import Phase
from ..problems import Problem
from ..runs.step import Step
from ..surrogate.protocol import HasDerivatives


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
        argument = argument.unconstrained
    has_derivatives = isinstance(step.objective, HasDerivatives) and step.objective.derivative_count > 0
    if has_derivatives and "sigma" in argument.plots and problem.design_d > 1:  # a curve of σ shows both in one
        place = argument.plots.index("sigma") + 1
        plots = (*argument.plots[:place], "sigma-without", *argument.plots[place:])
        return replace(argument, plots=plots, lead=argument.lead or plots[0])
    return argument


def _without_criterion(step: Step, problem: Problem) -> Argument:
    """The plot of the mean shows the designs even without a model, so it serves where the truth has no map."""
    has_surface = step.modelled or step.decision.surrogate is not None
    has_truth_map = problem.cheap and problem.design_d > 1
    argument = TRAIL if has_truth_map and not has_surface else SURFACE
    if step.decision.picture is None:
        return Argument(argument.plots[:1])
    return argument
