"""What is optimised."""

from ..grammar.formula import FormulaError
from .catalogue import get_problem, problem_names, problem_parameters
from .problem import Problem

__all__ = ["FormulaError", "Problem", "get_problem", "problem_names", "problem_parameters"]
