"""Faults in how a loop is put together, and the symptoms through which each of them shows."""

from collections.abc import Iterator
from dataclasses import replace

from ...runs.step_findings import Finding
from .batch import batch_findings
from .constraint_sign import constraint_sign_findings
from .examination import Examination
from .outliers import outlier_findings
from .staleness import stale_findings
from .units import unit_findings

_OF_A_BAD_FIT = ("no-signal", "oversmoothed", "theta", "residuals", "flat", "underflow", "missed-peak", "boundary")

# The findings that each cause can bring about.
SYMPTOMS = {
    "units": (*_OF_A_BAD_FIT, "stale", "mismatch", "direction", "piling", "constraint-sign", "weak-member", "twins"),
    "stale": ("oversmoothed", "piling", "mismatch"),
    "outlier": (*_OF_A_BAD_FIT, "direction", "weak-member"),
    "constraint-sign": ("mismatch", "direction", "infeasible", "boundary"),
    "twins": ("piling",),
    "weak-member": (),
}


def cause_findings(case: Examination) -> Iterator[Finding]:
    """The causes that hold for a step, with those first that can bring the others about."""
    yield from unit_findings(case)
    yield from stale_findings(case)
    yield from outlier_findings(case)
    yield from constraint_sign_findings(case)
    yield from batch_findings(case)


def by_cause(findings: list[Finding]) -> list[Finding]:
    """The findings in their order, but with each cause's symptoms right after it, and marked as `under` it."""
    ordered = []
    left = list(findings)
    while left:
        cause = left.pop(0)
        symptoms = SYMPTOMS.get(cause.name, ())
        ordered.append(cause)
        ordered += [replace(finding, under=cause.name) for finding in left if finding.name in symptoms]
        left = [finding for finding in left if finding.name not in symptoms]
    return ordered
