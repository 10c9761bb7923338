"""Kriging-based optimisation on NumPy and SciPy.

The names exported here, and those of `egoscope.core.algorithms` and `egoscope.core.criteria`, are the
public interface.
"""

from .algorithms import algorithm_names, get_algorithm
from .criteria import critical_intercept, expected_improvement, log_expected_improvement
from .problems import FormulaError, Problem, get_problem, problem_names
from .run import Run
from .step import Step
from .surrogate import Kriging

__all__ = [
    "FormulaError",
    "Kriging",
    "Problem",
    "Run",
    "Step",
    "algorithm_names",
    "critical_intercept",
    "expected_improvement",
    "get_algorithm",
    "get_problem",
    "log_expected_improvement",
    "problem_names",
]
