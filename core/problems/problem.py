"""What is optimised: an objective, constraints and bounds."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import FrozenInstanceError, replace
from functools import partial
from typing import Any

import numpy as np

from ..space import Space
from ..space.grid import Row
from ..space.pool import Columns, Pool, columns_of, variables_of
from ..support import limits
from ..support.checks import (
    Array,
    brief,
    constraint_values,
    designs,
    frozen,
    instance,
    integer,
    number,
    one_design,
    texts,
)
from ..support.display import Displayable
from ..support.wording import objective_symbols, symbols
from .about import About
from .formula_functions import formula_functions
from .outcomes import Function, Outcome, Response, call
from .quantities import Quantities
from .statements import read_rules, read_statements
from .targets import read_targets


class Problem(Displayable):
    """Minimise `f` inside `bounds`, with every constraint at most `tolerance`. It never changes once built.

    Parameters
    ----------
    f : callable
        Takes a design of shape (d,) and returns a number. NaN, infinity or an exception marks the
        evaluation as failed. A list of two to four such functions gives several objectives, f1, f2, ...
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

    tolerance: float
    about: About
    recipe: dict[str, Any]  # what a run file needs to build it again
    functions: tuple[Function, ...] = ()  # of a design: one for each objective, and then for each constraint
    simulator: Callable[[Row], Any] | None = None  # or one of a row, for them all
    cheap: bool = False  # the functions are arithmetic that also takes (d, n) arrays, so it can be drawn
    noise: float = 0.0
    noise_seed: int = 0
    maker: Callable[..., "Problem"] | None = None  # builds a catalogue problem in another process
    unavailable: str = (
        "This problem is evaluated elsewhere, or was saved without its Python function. "
        "Report results with tell(), or pass the problem when you load the run."
    )

    def __init__(
        self,
        f: Function | Sequence[Function],
        bounds: Any,
        constraints: Sequence[Function] = (),
        tolerance: float = 0.0,
        *,
        names: Sequence[str] | None = None,
    ) -> None:
        goals: list[Any] = list(f) if isinstance(f, list | tuple) and f else [f]
        if not all(map(callable, goals)):
            raise ValueError(f"f must be a function, not {brief(f)}. For text, use Problem.from_formulas.")
        if not isinstance(constraints, list | tuple) or not all(map(callable, constraints)):
            raise ValueError(f"constraints must be a list of functions, not {brief(constraints)}.")
        quantities = numbered(Space.bounded(bounds, names), [False] * len(goals), len(constraints))
        self._fill(quantities, tolerance, functions=(*goals, *constraints), recipe={"kind": "python"})

    @classmethod
    def of(cls, quantities: Quantities, tolerance: float = 0.0, **parts: Any) -> "Problem":
        """From parts that are already checked. Without `functions` or a `simulator`, it is evaluated elsewhere."""
        problem = object.__new__(cls)
        problem._fill(quantities, tolerance, **parts)
        return problem

    def _fill(self, quantities: Quantities, tolerance: float, **parts: Any) -> None:
        defaults = {"about": About(), "recipe": {"kind": "external"}}
        vars(self).update(defaults | parts, _quantities=quantities, tolerance=number(tolerance, "tolerance", 0))

    def having(self, **parts: Any) -> "Problem":
        """A copy with other parts."""
        own = dict(vars(self))
        return self.of(**{"quantities": own.pop("_quantities")} | own | parts)

    @classmethod
    def from_formulas(
        cls,
        objective: str | Sequence[str],
        bounds: Any,
        constraints: Sequence[str] = (),
        tolerance: float = 0.0,
        *,
        names: Sequence[str] | None = None,
        maximise: bool = False,
        rules: Sequence[str] = (),
        candidates: Any = None,
    ) -> "Problem":
        """A problem from text, such as "x^2 + ln(y)" and "x + y <= 3".

        Variables are x1, x2, ..., or x, y, z, or `names`; `bounds` may also map names to pairs, or as in `over`.
        A constraint without a comparison means "<= 0". With `maximise`, or an objective that starts with
        that word, f is minus the formula. `constraints` are modelled, while `rules` are known and never broken.
        A list, such as ["max x * y", "min x + y"], gives several objectives. `candidates` is as in `over`.
        """
        space = Space.bounded(bounds, names)
        goals, others = formula_functions(space, objective, constraints, maximise)
        space = space.restricted(read_rules(space, rules), _pool(space, candidates))
        stated = [f"{'max' if goal.sign < 0 else 'min'} {goal.text}" for goal in goals]
        recipe = {"objective": stated if len(goals) > 1 else goals[0].text, "constraints": list(constraints)}
        quantities = numbered(space, [goal.sign < 0 for goal in goals], len(others))
        return cls.of(
            quantities, tolerance, functions=(*goals, *others), cheap=True, recipe={"kind": "formulas"} | recipe
        )

    @classmethod
    def over(
        cls,
        variables: Mapping[str, Any],
        evaluate: Callable[[Row], Any] | None = None,
        *,
        minimise: str | Sequence[str] = (),
        maximise: str | Sequence[str] = (),
        constraints: Sequence[str] = (),
        tolerance: float = 0.0,
        outcomes: Sequence[str] = (),
        candidates: Any = None,
        target: Mapping[str, float] | None = None,
    ) -> "Problem":
        """An experiment, spoken of by name.

        Parameters
        ----------
        variables : mapping of name to Real, Integer or Choice
            A bare value is fixed.
        evaluate : callable, optional
            From a row to a dict of outcomes, or to a number if there is only one. None or an exception marks
            a failure. Without it, results come in through `Run.record`.
        minimise, maximise : name or list of names
            The objectives; by default, minimise "f".
        constraints : list of str
            One of variables alone, such as "a + b = 1", is a known rule and is never broken. One that names
            an outcome, such as "purity >= 0.95", is modelled.
        outcomes : list of str
            Names that the constraints use and that would read as formulas, such as "in/out".
        candidates : rows or data frame, optional
            Suggest only these.
        target : mapping of name to number, optional
            Outcomes to bring as near as possible to a value. Each is an objective, after the others.

        Examples
        --------
        >>> from egoscope.core import Integer
        >>> Problem.over({"n": Integer(1, 8), "p": 5}, lambda row: row["n"] * row["p"]).evaluate([3]).f
        15.0
        """
        instance(evaluate, Callable, "evaluate", "a function of a row", optional=True)
        space, targets = Space.declare(variables), read_targets(target)
        objectives = _objectives(minimise, maximise, [one.outcome for one in targets])
        named = [*(one.name for one in objectives), *texts(outcomes, "outcomes")]
        objectives = (*objectives[: len(objectives) - len(targets)], *(Response(one.name) for one in targets))
        for name in space.declared.keys() & named:
            raise ValueError(f"{brief(name)} cannot be both an outcome and a variable.")
        rules, modelled, derived = read_statements(space, constraints, named)
        space = space.restricted(rules, _pool(space, candidates))
        quantities = Quantities(space, objectives, tuple(modelled), {**derived, **{one.name: one for one in targets}})
        recipe: dict[str, Any] = {"kind": "external" if evaluate is None else "python", "statements": list(constraints)}
        recipe |= {"outcomes": list(outcomes)} if outcomes else {}
        recipe |= {"targets": [[one.outcome, one.value] for one in targets]} if targets else {}
        return cls.of(quantities, tolerance, simulator=evaluate, recipe=recipe)

    @classmethod
    def among(
        cls,
        rows: Any,
        evaluate: Callable[[Row], Any] | None = None,
        *,
        minimise: str | Sequence[str] = (),
        maximise: str | Sequence[str] = (),
        constraints: Sequence[str] = (),
        tolerance: float = 0.0,
        outcomes: Sequence[str] = (),
        target: Mapping[str, float] | None = None,
    ) -> "Problem":
        """A choice among given rows: a list of dicts, or a data frame. The keywords are those of `over`.

        Each column is a variable, unless it is an objective, one of `outcomes`, or a text that differs in every row.
        """
        aimed = [one.outcome for one in read_targets(target)]
        columns, named = columns_of(rows), [one.name for one in _objectives(minimise, maximise, aimed)]
        variables = variables_of(columns, named + texts(outcomes, "outcomes"))
        goals: dict[str, Any] = {
            "minimise": minimise,
            "maximise": maximise,
            "target": target,
            "constraints": constraints,
        }
        return cls.over(variables, evaluate, **goals, tolerance=tolerance, outcomes=outcomes, candidates=columns)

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
        return cls.of(numbered(Space.bounded(bounds, names), [maximise], n_constraints), tolerance)

    def noisy(self, noise: float, seed: int = 0) -> "Problem":
        """A copy in which each objective has normal noise of this standard deviation.

        The noise is a fixed function of `seed`, the design and how often it was evaluated before, so
        that runs can be replayed.
        """
        return self.having(
            noise=number(noise, "noise", 0, limits.MAGNITUDE),
            noise_seed=integer(seed, "The noise's seed", 0, limits.SEED),
        )

    @property
    def quantities(self) -> Quantities:
        """The space, and what each outcome is for."""
        return vars(self)["_quantities"]

    @property
    def space(self) -> Space:
        return self.quantities.space

    @property
    def names(self) -> tuple[str, ...]:
        return self.space.names

    @property
    def objectives(self) -> tuple[Response, ...]:
        return self.quantities.objectives

    @property
    def limits(self) -> tuple[Response, ...]:
        """What each modelled constraint is of."""
        return self.quantities.limits

    @property
    def several(self) -> bool:
        """Whether there is more than one objective."""
        return len(self.objectives) > 1

    @property
    def f(self) -> Function | None:
        """The first objective as a function of a design, without noise; None if it is evaluated elsewhere."""
        if self.simulator is not None:
            return self._first_objective
        return self.functions[0] if self.functions else None

    @property
    def constraints(self) -> tuple[Function, ...]:
        return self.functions[len(self.objectives) :]

    @property
    def d(self) -> int:
        return self.space.d

    @property
    def bounds(self) -> Array:
        return self.space.pairs

    @property
    def name(self) -> str:
        return str(self.recipe.get("name", self.recipe["kind"]))

    @property
    def is_measured(self) -> bool:
        """Whether people report its results by name, so that one may hold a slip of the pen."""
        return self.recipe["kind"] == "external" and "statements" in self.recipe

    @property
    def sign(self) -> float:
        """Multiply f by this to get the user's own objective."""
        return self.objectives[0].sign

    @property
    def maximise(self) -> bool:
        return self.sign < 0

    @property
    def n_constraints(self) -> int:
        return len(self.limits)

    def require_function(self) -> Function:
        if self.f is None:
            raise ValueError(self.unavailable)
        return self.f

    def evaluate(self, x: Any, repeat: int = 0) -> Outcome:
        """Evaluate one design of shape (d,). `repeat` counts its earlier evaluations, for `noisy` problems."""
        self.require_function()
        x = self.space.as_evaluated(one_design(x, self.d))
        outcome = self._outcome(x)
        if not self.noise:
            return outcome
        draws = np.random.default_rng([self.noise_seed, zlib.crc32(x.tobytes())])
        shape = 1 + integer(repeat, "repeat", 0, limits.RESULTS), len(self.objectives)
        names = [one.name for one in self.objectives]
        measured = {name: value for name, value in outcome.measured.items() if name not in names}
        errors = self.noise * draws.normal(size=shape)[-1]
        objectives = outcome.objectives + errors
        for j, target in enumerate(self.quantities.targets):
            if target and not np.isnan(objectives[j]):
                measured[target.outcome] += float(errors[j])
                objectives[j] = target(x, measured)
        return replace(outcome, objectives=objectives, measured=measured)

    def _first_objective(self, x: Array) -> float:
        return self._outcome(x).f

    def _outcome(self, x: Array) -> Outcome:
        if self.simulator is not None:
            return self.quantities.evaluate(self.simulator, x)
        k, labelled = len(self.objectives), list(zip(self.quantities.columns, self.functions, strict=True))
        answers = [call(one.name, function, x) for one, function in labelled[:k]]
        answers += [call(one.name, function, x, constraint_values) for one, function in labelled[k:]]
        values = frozen([value for value, _ in answers])
        return Outcome(values[:k], values[k:], "; ".join(error for _, error in answers if error))

    def truth(self, x: Array) -> tuple[Array, Array]:
        """Noise-free f, shape (n,), and g, shape (n, m), of a cheap problem at many designs."""
        values = self._on_grid((self.require_function(), *self.constraints), x)
        return values[0], values[1:].T

    def true_objectives(self, x: Array) -> Array:
        """Like `truth`, for every objective as it is minimised: shape (n, k)."""
        return self._on_grid(self.functions[: len(self.objectives)], x).T

    def _on_grid(self, functions: Sequence[Function], x: Array) -> Array:
        if not self.cheap:
            raise ValueError("Only catalogue and formula problems can be evaluated on a grid.")
        x = self.space.as_evaluated(designs(x, self.d))
        with np.errstate(all="ignore"):
            rows = [np.broadcast_to(h(x.T), len(x)) for h in functions]
        return np.where(np.abs(rows) < limits.MAGNITUDE, rows, np.nan)

    def __copy__(self) -> "Problem":
        return self.having()

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Catalogue problems travel to other processes by name, since their lambdas cannot be pickled."""
        if self.maker is None:
            return super().__reduce_ex__(protocol)
        return partial(self.maker, noise=self.noise, noise_seed=self.noise_seed), ()

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.d} variable(s), {self.n_constraints} constraint(s)>"

    # The rest is how earlier releases spoke of it.

    box = space

    @property
    def responses(self) -> tuple[Response, ...]:
        return self.objectives[0], *self.limits

    @property
    def more(self) -> tuple[Response, ...]:
        return self.objectives[1:]

    def __setattr__(self, name: str, value: Any) -> None:
        """Only the variables' names and attributes of the user's own can be set, as they change no result."""
        if not (hasattr(Problem, name) or name in Problem.__annotations__ or name.startswith("_")):
            vars(self)[name] = value
            return
        if name != "names":
            raise FrozenInstanceError(f"A Problem never changes. For a copy, use problem.having({name}=...).")
        if not self.space.is_box or len(self.space.logs):
            raise ValueError("Only the variables of a plain box can be renamed.")
        vars(self)["_quantities"] = replace(self.quantities, space=Space.bounded(self.bounds, value))


def check_problem(problem: Any, *, optional: bool = False) -> None:
    instance(problem, Problem, "problem", "a Problem, such as get_problem('branin')", optional=optional)


def _pool(space: Space, candidates: Any) -> Pool | None:
    if candidates is None:
        return None
    return Pool.of(space, candidates if isinstance(candidates, Columns) else columns_of(candidates))


def numbered(space: Space, maximised: Sequence[bool], n_constraints: int) -> Quantities:
    """Outcomes that have no names of their own: f, or f1, f2, ..., and g1, g2, ..."""
    count = integer(n_constraints, "The number of constraints", 0, limits.CONSTRAINTS)
    names = objective_symbols(integer(len(maximised), "The number of objectives", 1, limits.OBJECTIVES))
    objectives = tuple(Response(name, -1.0 if up else 1.0) for name, up in zip(names, maximised, strict=True))
    return Quantities(space, objectives, tuple(map(Response, symbols(count)[1:])))


def _objectives(minimise: Any, maximise: Any, aimed: Sequence[str]) -> tuple[Response, ...]:
    objectives = [
        Response(name, sign)
        for what, names, sign in (("maximise", maximise, -1.0), ("minimise", minimise, 1.0))
        for name in ([names] if isinstance(names, str) else texts(() if names is None else names, what))
    ]
    objectives += map(Response, texts(aimed, "The names in target"))
    names = [one.name for one in objectives]
    if len(set(names)) < len(names) or not all(0 < len(name) <= limits.NAME_LENGTH for name in names):
        raise ValueError(
            f"Each objective needs a name of its own, of up to {limits.NAME_LENGTH} characters: {brief(names)}."
        )
    integer(len(objectives), "The number of objectives", 0, limits.OBJECTIVES)
    return tuple(objectives) or (Response("f"),)
