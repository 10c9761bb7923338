"""A step of another optimiser, in words."""

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems.problem import Problem
from ..runs.authorship import Authorship
from ..runs.step import Step
from ..support.wording import count, percent
from .health import health_checks
from .health.peak import standing
from .naming import design_words

_AT_THE_PEAK = 0.98  # of its height


def narrate_foreign(step: Step, problem: Problem) -> str:
    """It always says whose model and whose criterion are on show."""
    by = step.authorship
    who = by.title
    where = design_words(problem, step.designs[0]) if len(step.designs) == 1 else count(len(step.designs), "design")
    if not step.index:
        return f"The run starts with {where}."
    if len(step.designs) == 1 and len(same := np.flatnonzero((step.data.x == step.designs).all(axis=1))):
        where += f", which repeats design {same[0] + 1}"
    if not (step.modelled and step.criterion):
        return f"{who} chose {where}." if Role.THEIRS in step.roles else f"egoscope would sample {where}."
    label = step.criterion.label
    if by.true_criterion:
        label = f"its {label}" if by.library == by.chooser and by.true_model else f"their {label}"
    else:
        label = f"egoscope's {label} on that model" if by.true_model else f"egoscope's {label}"
    if (found := standing(step)) is None:
        filling = step.roles[0] == Role.SPACE_FILLING
        choice = f"{label} cannot tell designs apart" if filling else f"{label} is largest at {where}"
        return f"No choice was given. {_whose_model(by)}, and {choice}."
    rank = "at the peak"
    if found.height < _AT_THE_PEAK:
        above = f"above {percent(1 - found.beaten_by)} of the space".replace("above over 99%", "above nearly all")
        rank = f"{above}, at {percent(found.height)} of the height of its peak"
    if any(finding.name == "flat" for finding in health_checks(step, problem)):
        rank = "no higher than the rest"
    subject = "it" if len(step.designs) == 1 else "the best of them"
    return f"{who} chose {where}. {_whose_model(by)}, and {label} ranks {subject} {rank}."


def _whose_model(by: Authorship) -> str:
    if not by.true_model:
        return "The model is egoscope's, as a second opinion"
    return f"The model is {by.library or by.chooser}'s own"


def diagnosis_words(step: Step) -> str:
    """For another optimiser's step, every finding by its title, and the first one's cause."""
    findings = health_checks(step) if step.authorship.chooser else []
    if not findings:
        return ""
    others = "".join(
        f" {'Hence' if one.under == findings[0].name else 'Also'}: {one.title[0].lower()}{one.title[1:]}."
        for one in findings[1:3]
    )
    return f"{findings[0].title}. {findings[0].cause}{others}"
