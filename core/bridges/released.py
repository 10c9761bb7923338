"""The questions that release 0.2.0 asked of a step. `Step.authorship` answers them now."""

from ..algorithms.vocabulary import Role
from ..runs.authorship import Authorship
from ..runs.step import Step

THEIRS = Role.THEIRS


def origin_of(step: Step) -> Authorship | None:
    return step.authorship if step.authorship.chooser else None


def has_foreign_model(step: Step) -> bool:
    return step.shows_their_model


def has_foreign_criterion(step: Step) -> bool:
    return bool(step.authorship.chooser) and step.authorship.true_criterion and step.modelled


def is_second_opinion(step: Step) -> bool:
    return step.modelled and not step.authorship.true_model
