"""Which plots explain a step: those that its method declares, if the method got to choose in its usual way."""

from dataclasses import replace

import numpy as np

from ..algorithms.argument import ANY_CONSTRAINED, FEASIBILITY_ALONE, SEVERAL_OBJECTIVES, SURFACE, TRAIL, Argument
from ..algorithms.criterion import improvement
from ..algorithms.vocabulary import Phase
from ..problems import Problem
from ..runs.step import Step

_FAINT = 1 / 12  # of the peak: a lower EI has the palest colour of its map
_SPECK = 0.01  # of the space: if less than this has any other colour, the map looks blank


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
    if "ei" in argument.plots and not argument.signs and _ei_is_a_speck(step):  # a product has its own common scale
        was_maximised = step.criterion.is_ei and not step.constraints and not argument.lead
        on_log_scale = "criterion" if was_maximised else "log-ei"  # the criterion's map comes with a close-up
        return replace(argument, plots=tuple(on_log_scale if name == "ei" else name for name in argument.plots))
    return argument


def _ei_is_a_speck(step: Step) -> bool:
    """Whether only a logarithmic scale would show anything of EI, as is usual late in a run."""
    now = step.situation
    ei = improvement(step.reference or now.reference())
    over_the_space = ei.value(now.candidate_belief)[: now.candidates.wide]
    peak = ei.value(step.belief(step.designs)).max(initial=over_the_space.max())
    return bool(np.mean(over_the_space > peak + np.log(_FAINT)) < _SPECK)


def _without_criterion(step: Step, problem: Problem) -> Argument:
    """The plot of the mean shows the designs even without a model, so it serves where the truth has no map."""
    has_surface = step.modelled or step.decision.surrogate is not None
    has_truth_map = problem.cheap and problem.d > 1
    argument = TRAIL if has_truth_map and not has_surface else SURFACE
    if step.decision.picture is None:
        return Argument(argument.plots[:1])
    return argument
