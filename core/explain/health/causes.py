"""Faults in how a loop is put together. Each shows through symptoms, which other checks find."""

from collections.abc import Iterator
from dataclasses import replace

from ...runs.step_findings import Finding
from .batch import batch_findings
from .examination import Examination
from .loop import constraint_sign, outlier, stale, units

_OF_THE_FIT = ("no-signal", "oversmoothed", "theta", "residuals", "flat", "underflow", "missed-peak", "boundary")
SYMPTOMS = {
    "units": (*_OF_THE_FIT, "stale", "mismatch", "direction", "piling", "constraint-sign", "weak-member", "twins"),
    "stale": ("oversmoothed", "piling", "mismatch"),
    "outlier": (*_OF_THE_FIT, "direction", "weak-member"),
    "constraint-sign": ("mismatch", "direction", "infeasible", "boundary"),
    "twins": ("piling",),
    "weak-member": (),
}


def cause_findings(case: Examination) -> Iterator[Finding]:
    yield from filter(None, (check(case) for check in (units, stale, outlier, constraint_sign)))
    yield from batch_findings(case)


def by_cause(findings: list[Finding]) -> list[Finding]:
    """Each cause, with its symptoms right after it."""
    ordered = []
    left = list(findings)
    while left:
        cause = left.pop(0)
        symptoms = SYMPTOMS.get(cause.name, ())
        ordered.append(cause)
        ordered += [replace(finding, under=cause.name) for finding in left if finding.name in symptoms]
        left = [finding for finding in left if finding.name not in symptoms]
    return ordered
