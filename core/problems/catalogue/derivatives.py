"""Problems whose evaluations also give the gradient, as an adjoint solver's do."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...support.checks import Array
from ..calling import Function
from ..problem import Problem
from . import grobler, habib, teaching

_STEP = 1e-30  # an imaginary step cancels nothing, so it may be as small as one likes


def forrester_gradients() -> Problem:
    teaches = "Each result comes with its slope, so a few designs already tell where the dips must be."
    return with_derivatives(teaching.forrester(), teaches)


def camel_gradients() -> Problem:
    teaches = "Each result comes with an arrow downhill, and counts as three observations."
    return with_derivatives(habib.six_hump_camel(), teaches)


def rosenbrock_gradients(d: int = 2) -> Problem:
    teaches = "The more variables there are, the more a gradient is worth: it is d further observations."
    return with_derivatives(grobler.rosenbrock(d), teaches)


def with_derivatives(problem: Problem, teaches: str = "") -> Problem:
    """The problem with the derivatives of its functions, which must be arithmetic that also takes complex numbers."""
    about = replace(problem.about, title=f"{problem.about.title}, with gradients", teaches=teaches)
    return problem.having(about=about, jacobian=partial(complex_step, problem.functions))


def complex_step(functions: tuple[Function, ...], x: Array) -> Array:
    """The gradients of the functions at one design of shape (d,): shape (functions, d).

    f(x + ih) = f(x) + i h f'(x) + O(h²), so the imaginary part over h is the derivative, to the last digit (Squire and
    Trapp 1998).
    """
    moved = x[:, None] + 1j * _STEP * np.eye(len(x))
    return np.array([np.broadcast_to(np.imag(function(moved)), len(x)) for function in functions]) / _STEP
