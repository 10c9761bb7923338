"""Health checks on a step: what looks wrong, why, and what to try.

A check is a function from an `Examination` to any number of findings. To add one, list it in `_CHECKS`, and give its
finding a remedy in `remedies.py`.
"""

from weakref import WeakKeyDictionary

from ...problems.problem import Problem, check_problem
from ...runs.step import Step, check_step, problem_of
from ...runs.step_findings import Finding
from ...support.threads import one_blas_thread
from .causes import by_cause, cause_findings
from .criterion import criterion_findings
from .designs import design_findings
from .disagreement import disagreement_findings
from .examination import Examination
from .kriging import kriging_findings
from .peak import peak_findings, peaks
from .signal import signal_findings

__all__ = ["Finding", "health_checks", "peaks"]

_CHECKS = (cause_findings, signal_findings, criterion_findings, peak_findings, design_findings, kriging_findings)

# The latest findings of each step, and the problem in whose names they are worded.
_known: WeakKeyDictionary[Step, tuple[Problem | None, list[Finding]]] = WeakKeyDictionary()


def health_checks(step: Step, problem: Problem | None = None) -> list[Finding]:
    """Everything that looks wrong with a step.

    Parameters
    ----------
    step : Step
        Of a run, or from `examine`.
    problem : Problem, optional
        Findings call the outcomes by the names that they have in it. By default it is the step's own.

    Returns
    -------
    list of Finding
        Causes come first, the costliest before the others, and each is followed by its symptoms.
        The list is empty if nothing looks wrong.
    """
    check_step(step)
    check_problem(problem, optional=True)
    if step.recorded:
        return list(step.recorded.findings)
    problem = problem or step.problem
    known = _known.get(step)
    if known is None or known[0] is not problem:
        known = problem, _run_checks(Examination(step, problem or problem_of(step)))
        _known[step] = known
    return list(known[1])


def _run_checks(case: Examination) -> list[Finding]:
    findings: list[Finding] = []
    with one_blas_thread():
        for check in _CHECKS:
            findings += check(case)
        if not findings:  # it has no name, so it is told only if nothing else is
            findings += disagreement_findings(case)
    return by_cause(findings)
