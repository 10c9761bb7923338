"""What is optimised."""

from .catalogue import get_problem, problem_names, problem_parameters
from .formula import FormulaError
from .problem import Problem

__all__ = ["FormulaError", "Problem", "get_problem", "problem_names", "problem_parameters"]
