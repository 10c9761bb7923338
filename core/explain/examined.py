"""The sentence for a step of another optimiser."""

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems.problem import Problem
from ..runs.authorship import Origin
from ..runs.step import Step
from ..runs.step_findings import Standing
from ..runs.step_standing import standing
from ..support.wording import count, percent
from .health import health_checks
from .naming import design_words

_AT_THE_PEAK = 0.98  # of its height


def narrate_examined(step: Step, problem: Problem) -> str:
    """What was chosen and how that ranks. It always says whose model and whose criterion are on show."""
    who = step.author.title
    is_single = len(step.designs) == 1
    where = design_words(problem, step.designs[0]) if is_single else count(len(step.designs), "design")
    if step.index == 0:
        return f"The run starts with {where}."
    if is_single:
        repeated = np.flatnonzero((step.data.x == step.designs).all(axis=1))
        if len(repeated):
            where += f", which repeats design {step.data.numbers[repeated[0]]}"
    if not (step.modelled and step.criterion):
        return f"{who} chose {where}." if step.has_their_choice else f"egoscope would sample {where}."

    model = _whose_model(step)
    criterion = _whose_criterion(step, step.criterion.label)
    rank = standing(step)
    if rank is None and step.roles[0] == Role.SPACE_FILLING:
        return f"No choice was given. {model}, and {criterion} cannot tell designs apart."
    if rank is None:
        return f"No choice was given. {model}, and {criterion} is largest at {where}."
    subject = "it" if is_single else "the best of them"
    return f"{who} chose {where}. {model}, and {criterion} ranks {subject} {_rank_words(step, problem, rank)}."


def _whose_model(step: Step) -> str:
    if step.model_origin is Origin.THEIRS:
        return f"The model is {step.author.library or step.author.name}'s own"
    return "The model is egoscope's, as a second opinion"


def _whose_criterion(step: Step, label: str) -> str:
    has_their_model = step.model_origin is Origin.THEIRS
    if step.criterion_origin is not Origin.THEIRS:
        return f"egoscope's {label} on that model" if has_their_model else f"egoscope's {label}"
    library_was_just_named = has_their_model and not step.author.is_users_loop
    return f"its {label}" if library_was_just_named else f"your {label}"


def _rank_words(step: Step, problem: Problem, rank: Standing) -> str:
    if any(finding.name == "flat" for finding in health_checks(step, problem)):
        return "no higher than the rest"
    if rank.height >= _AT_THE_PEAK:
        return "at the peak"
    outscored = percent(1 - rank.beaten_by).replace("over 99%", "nearly all")
    return f"above {outscored} of the space, at {percent(rank.height)} of the height of its peak"
