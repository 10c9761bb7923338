"""Kriging-based optimisation on NumPy and SciPy.

The names exported here, and those of `egoscope.core.algorithms` and `egoscope.core.criteria`, are the
public interface.
"""

from . import methods as methods  # importing them registers them
from .algorithms import algorithm_names, get_algorithm
from .criteria import critical_intercept, expected_improvement, log_expected_improvement
from .explain.health import health_checks
from .explain.probe import probe
from .problems import FormulaError, Problem, get_problem, problem_names
from .runs.run import Run
from .runs.step import Step
from .space import Choice, Integer, Real
from .studies import Study
from .surrogate import Kriging
from .tables import Campaign, run_from_table

__all__ = [
    "Campaign",
    "Choice",
    "FormulaError",
    "Integer",
    "Kriging",
    "Problem",
    "Real",
    "Run",
    "Step",
    "Study",
    "algorithm_names",
    "critical_intercept",
    "expected_improvement",
    "get_algorithm",
    "get_problem",
    "health_checks",
    "log_expected_improvement",
    "probe",
    "problem_names",
    "run_from_table",
]
