"""What a method is made of."""

from .algorithm import Algorithm
from .criterion import Criterion, feasibility, improvement
from .decision import Decision, Pick
from .options import Option
from .registry import algorithm_names, get_algorithm, register
from .situation import Situation

__all__ = [
    "Algorithm",
    "Criterion",
    "Decision",
    "Option",
    "Pick",
    "Situation",
    "algorithm_names",
    "feasibility",
    "get_algorithm",
    "improvement",
    "register",
]
