"""Health checks on a step: what looks wrong, why, and what to try."""

from weakref import WeakKeyDictionary

from ...problems.problem import Problem, check_problem
from ...runs.step import Step, check_step, problem_of
from ...support.threads import one_blas_thread
from .causes import by_cause, cause_findings
from .criterion import criterion_findings
from .designs import design_findings
from .finding import Examination, Finding
from .kriging import kriging_findings
from .peak import peak_findings, peaks
from .signal import signal_findings

__all__ = ["Finding", "health_checks", "peaks"]

_CHECKS = cause_findings, signal_findings, criterion_findings, peak_findings, design_findings, kriging_findings
_known: WeakKeyDictionary[Step, tuple[Problem | None, list[Finding]]] = WeakKeyDictionary()


def health_checks(step: Step, problem: Problem | None = None) -> list[Finding]:
    """Everything that looks wrong with a step. An empty list is a clean bill. Symptoms follow their cause.

    Findings call the outcomes by the names that they have in `problem`, by default the step's own.
    """
    check_step(step)
    check_problem(problem, optional=True)
    if step.kept:
        return list(step.kept.findings)
    known, problem = _known.get(step), problem or step.problem
    if known is None or known[0] is not problem:
        case = Examination(step, problem or problem_of(step))
        with one_blas_thread():
            known = _known[step] = problem, by_cause([finding for check in _CHECKS for finding in check(case)])
    return list(known[1])
