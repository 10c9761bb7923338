"""The frame that a method is written in.

A method is a function from a `Situation` to a `Decision`, declared by an `Algorithm` with its `Option`s. Most methods
build a `Criterion` and ask the situation to maximise it. `methods/ego.py` is a short example.
"""

from .algorithm import Algorithm
from .argument import Argument
from .criterion import Criterion, feasibility, improvement
from .decision import Decision, Pick
from .options import Option
from .registry import algorithm_names, get_algorithm, register
from .situation import Situation

__all__ = [
    "Algorithm",
    "Argument",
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
