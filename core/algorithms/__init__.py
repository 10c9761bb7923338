"""The methods, and the parts from which to write another."""

from .criterion import Criterion, feasibility, improvement
from .decision import Algorithm, Decision, Mark, Pick, Picture, Series
from .options import Option
from .registry import algorithm_names, get_algorithm, register
from .situation import Situation

__all__ = [
    "Algorithm",
    "Criterion",
    "Decision",
    "Mark",
    "Option",
    "Pick",
    "Picture",
    "Series",
    "Situation",
    "algorithm_names",
    "feasibility",
    "get_algorithm",
    "improvement",
    "register",
]
