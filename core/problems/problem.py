"""What is optimised: an objective, constraints and bounds."""

import copy
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..space.box import Box
from ..support import limits
from ..support.checks import (
    Array,
    brief,
    designs,
    frozen,
    instance,
    integer,
    number,
    one_design,
)
from ..support.wording import symbols
from .about import About
from .formula import Formula, FormulaError, parse, split_direction
from .outcomes import Function, Outcome, Response, call


@dataclass(frozen=True)
class _OfFormula:
    formula: Formula
    columns: Mapping[str, int]
    sign: float = 1.0

    def __call__(self, x: Array) -> Any:
        return self.sign * self.formula({name: x[i] for name, i in self.columns.items()})


class Problem:
    """Minimise `f` inside `bounds`, with every constraint at most `tolerance`.

    Parameters
    ----------
    f : callable
        Takes a design of shape (d,) and returns a number. NaN, infinity or an exception marks the
        evaluation as failed.
    bounds : sequence of (lower, upper)
    constraints : sequence of callables like `f`
    tolerance : float
    names : sequence of str, optional
        The variables' names, x1, x2, ... by default.

    Examples
    --------
    >>> Problem(lambda x: x[0] ** 2, bounds=[(-1, 2)]).evaluate([1.5]).f
    2.25
    """

    unavailable = (
        "This problem is evaluated elsewhere, or was saved without its Python function. "
        "Report results with tell(), or pass the problem when you load the run."
    )

    def __init__(
        self,
        f: Function,
        bounds: Any,
        constraints: Sequence[Function] = (),
        tolerance: float = 0.0,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        if not callable(f):
            raise ValueError(f"f must be a function, not {brief(f)}. For text, use Problem.from_formulas.")
        if not isinstance(constraints, list | tuple) or not all(map(callable, constraints)):
            raise ValueError(f"constraints must be a list of functions, not {brief(constraints)}.")
        self.f: Function | None = f
        self.constraints = tuple(constraints)
        self.responses = _responses(len(constraints))
        self.box = Box.of(bounds)
        self.tolerance = number(tolerance, "tolerance", 0)
        self.names = _names(names, self.d)
        self.about = About()
        self.cheap = False  # the functions are arithmetic that also takes (d, n) arrays, so it can be drawn
        self.noise = 0.0
        self.noise_seed = 0
        self.recipe: dict[str, Any] = {"kind": "python"}  # what a run file needs to build it again
        self.maker: Callable[..., Problem] | None = None  # builds a catalogue problem in another process

    @classmethod
    def from_formulas(
        cls,
        objective: str,
        bounds: Any,
        constraints: Sequence[str] = (),
        tolerance: float = 0.0,
        *,
        names: Sequence[str] | None = None,
        maximise: bool = False,
    ) -> "Problem":
        """A problem from text, such as "x^2 + ln(y)" and "x + y <= 3".

        Variables are x1, x2, ..., or x, y, z, or `names`; `bounds` may also map names to pairs.
        A constraint without a comparison means "<= 0". With `maximise`, or an objective that starts with
        that word, f is minus the formula.
        """
        if isinstance(bounds, Mapping):
            names, bounds = list(bounds), list(bounds.values())
        if not isinstance(constraints, list | tuple):
            raise ValueError(f"constraints must be a list of formulas, not {brief(constraints)}.")
        integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
        d = Box.of(bounds).d
        own = _names(names, d)
        columns = {f"x{i + 1}": i for i in range(d)}
        if d <= 3 and own == tuple(columns):
            columns |= dict(zip("xyz", range(d), strict=False))
        columns |= {name: i for i, name in enumerate(own)}
        objective, maximise = split_direction(objective, columns, maximise)
        formulas = []
        for i, text in enumerate([objective, *constraints]):
            try:
                formulas.append(parse(text, columns, inequality=i > 0))
            except FormulaError as error:
                error.args = (f"{f'Constraint {i}' if i else 'Objective'}: {error}",)
                raise
        f = _OfFormula(formulas[0], columns, -1.0 if maximise else 1.0)
        problem = cls(f, bounds, [_OfFormula(g, columns) for g in formulas[1:]], tolerance, names=own)
        problem.responses, problem.cheap = _responses(len(constraints), maximise), True
        problem.recipe = {"kind": "formulas", "objective": objective, "constraints": list(constraints)}
        return problem

    @classmethod
    def external(
        cls,
        bounds: Any,
        n_constraints: int = 0,
        tolerance: float = 0.0,
        *,
        names: Sequence[str] | None = None,
        maximise: bool = False,
    ) -> "Problem":
        """A problem that is evaluated elsewhere: get designs with `Run.ask`, report with `Run.tell`.

        `maximise` only records that the f told to the run is minus the quantity of interest.
        """
        problem = cls(abs, bounds, tolerance=tolerance, names=names)
        problem.f, problem.recipe = None, {"kind": "external"}
        problem.responses = _responses(n_constraints, maximise)
        return problem

    def noisy(self, noise: float, seed: int = 0) -> "Problem":
        """A copy whose objective has normal noise of this standard deviation.

        The noise is a fixed function of `seed` and the design, so that runs can be replayed.
        """
        problem = copy.copy(self)
        problem.noise = number(noise, "noise", 0, limits.MAGNITUDE)
        problem.noise_seed = integer(seed, "The noise's seed", 0, limits.SEED)
        return problem

    @property
    def d(self) -> int:
        return self.box.d

    @property
    def bounds(self) -> Array:
        return self.box.pairs

    @property
    def name(self) -> str:
        return str(self.recipe.get("name", self.recipe["kind"]))

    @property
    def sign(self) -> float:
        """Multiply f by this to get the user's own objective."""
        return self.responses[0].sign

    @property
    def maximise(self) -> bool:
        return self.sign < 0

    @property
    def n_constraints(self) -> int:
        return len(self.responses) - 1

    def require_function(self) -> Function:
        if self.f is None:
            raise ValueError(self.unavailable)
        return self.f

    def evaluate(self, x: Any) -> Outcome:
        """Evaluate one design of shape (d,)."""
        x = one_design(x, self.d)
        functions = zip(symbols(len(self.constraints)), (self.require_function(), *self.constraints), strict=True)
        values, errors = zip(*(call(label, function, x) for label, function in functions), strict=True)
        f = values[0]
        if self.noise:
            f += self.noise * np.random.default_rng([self.noise_seed, zlib.crc32(x.tobytes())]).normal()
        return Outcome(float(f), frozen(values[1:]), "; ".join(filter(None, errors)))

    def truth(self, x: Array) -> tuple[Array, Array]:
        """Noise-free f, shape (n,), and g, shape (n, m), of a cheap problem at many designs."""
        if not self.cheap:
            raise ValueError("Only catalogue and formula problems can be evaluated on a grid.")
        x = designs(x, self.d)
        with np.errstate(all="ignore"):
            rows = [np.broadcast_to(h(x.T), len(x)) for h in (self.require_function(), *self.constraints)]
        values = np.where(np.abs(rows) < limits.MAGNITUDE, rows, np.nan)
        return values[0], values[1:].T

    def __copy__(self) -> "Problem":
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Catalogue problems travel to other processes by name, since their lambdas cannot be pickled."""
        if self.maker is None:
            return super().__reduce_ex__(protocol)
        return partial(self.maker, noise=self.noise, noise_seed=self.noise_seed), ()

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.d} variable(s), {self.n_constraints} constraint(s)>"


def check_problem(problem: Any, *, optional: bool = False) -> None:
    instance(problem, Problem, "problem", "a Problem, such as get_problem('branin')", optional=optional)


def _responses(n_constraints: int, maximise: bool = False) -> tuple[Response, ...]:
    count = integer(n_constraints, "The number of constraints", 0, limits.CONSTRAINTS)
    objective, *constraints = symbols(count)
    return (Response(objective, -1.0 if maximise else 1.0), *map(Response, constraints))


def _names(names: Sequence[str] | None, d: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{i + 1}" for i in range(d))
    texts = isinstance(names, list | tuple) and all(isinstance(n, str) and 0 < len(n) <= 200 for n in names)
    if not texts or len(names) != d or len(set(names)) != d:
        raise ValueError(f"names must be {d} different texts of up to 200 characters, not {brief(names)}.")
    return tuple(names)
