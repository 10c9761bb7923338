"""Faults in how a loop is put together, and the symptoms through which each of them shows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from ...runs.step_findings import Finding
from .alignment import alignment_findings
from .batch import batch_findings
from .constraint_sign import constraint_sign_findings
from .disagreement import ignored_constraint_findings
from .examination import Examination
from .outliers import outlier_findings
from .reference import reference_findings
from .staleness import stale_findings
from .units import unit_findings

_OF_A_BAD_FIT = ("no-signal", "oversmoothed", "theta", "residuals", "flat", "underflow", "missed-peak", "boundary")
_ONLY_REMARKS = ("boundary", "infeasible", "piling", "stall", "theta", "nugget", "residuals")  # they lose no gain
_OF_A_CHOICE = ("reference", "weak-member", "twins")

# The findings that each cause can bring about.
SYMPTOMS = {
    "units": (*_OF_A_BAD_FIT, "stale", "mismatch", "direction", "piling", "constraint-sign", *_OF_A_CHOICE),
    "stale": ("oversmoothed", "piling", "mismatch", "reference"),
    "outlier": (*_OF_A_BAD_FIT, "direction", "misaligned", "weak-member"),
    "misaligned": (*_OF_A_BAD_FIT, "direction", "weak-member"),
    "constraint-ignored": ("infeasible", "boundary", "piling", *_OF_A_CHOICE),
    "constraint-sign": ("mismatch", "direction", "infeasible", "boundary", "reference", "weak-member"),
    "reference": ("flat", "underflow", "missed-peak", "boundary", "piling", "weak-member", "twins"),
    "twins": ("piling",),
    "weak-member": (),
}


def cause_findings(case: Examination) -> Iterator[Finding]:
    """The causes that hold for a step, with those first that can bring the others about."""
    yield from unit_findings(case)
    yield from stale_findings(case)
    yield from outlier_findings(case)
    yield from alignment_findings(case)
    ignored = list(ignored_constraint_findings(case))
    yield from ignored or constraint_sign_findings(case)  # what is left out has no sign
    yield from reference_findings(case)
    yield from batch_findings(case)


def by_cause(findings: list[Finding]) -> list[Finding]:
    """The findings by what they cost, with each cause's symptoms right after it, and marked as `under` it."""
    groups = []
    left = list(findings)
    while left:
        cause = left.pop(0)
        symptoms = SYMPTOMS.get(cause.name, ())
        its_symptoms = [replace(finding, under=cause.name) for finding in left if finding.name in symptoms]
        groups.append([cause, *its_symptoms])
        left = [finding for finding in left if finding.name not in symptoms]
    groups.sort(key=lambda group: _weight(group[0]), reverse=True)
    return list(chain.from_iterable(groups))


def _weight(finding: Finding) -> tuple[bool, float]:
    """A cause is paid for again at every step, so it outweighs what merely shows in this one.

    A fault without a measured cost spoils the model or the whole criterion, and may cost everything.
    """
    if finding.name in _ONLY_REMARKS:
        return False, 0.0
    return finding.name in SYMPTOMS, 1.0 if finding.cost is None else finding.cost
