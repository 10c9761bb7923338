"""What is optimised: a space of designs, and a purpose for each outcome."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import FrozenInstanceError, replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from ..space import Space
from ..space.grid import Row
from ..space.pool import Columns, Pool, columns_of, variables_of
from ..space.rules import Rule
from ..support import limits
from ..support.checks import (
    Array,
    brief,
    constraint_values,
    designs,
    floats,
    frozen,
    instance,
    integer,
    number,
    one_design,
    one_of,
    texts,
)
from ..support.display import Displayable
from .about import About
from .calling import Function, number_from
from .formula_functions import FormulaGoal, constraint_functions, objective_functions, read_goals
from .outcomes import Limited, Response, read_targets
from .quantities import Quantities
from .results import Result
from .statements import read_rules, read_statements

KnownRule = str | Callable[[Row], float]  # a text, or a function of a row that must be at most 0


class Problem(Displayable):
    """Minimise `f` inside `bounds`, with every constraint at most `tolerance`. It never changes once built.

    Parameters
    ----------
    f : callable
        Takes a design of shape (d,) and returns a number. NaN, infinity or an exception marks the
        evaluation as failed. A list of two to four such functions gives several objectives, f1, f2, ...
    bounds : sequence of d pairs (lower, upper)
    constraints : sequence of m callables like `f`
        A design is feasible where each is at most `tolerance`.
    tolerance : float
    names : sequence of str, optional
        The variables' names, x1, x2, ... by default.

    See Also
    --------
    Problem.from_formulas : The same from text.
    Problem.over, Problem.among : Variables and outcomes by name, with steps, levels, known rules and targets.
    Problem.external : A problem that is evaluated elsewhere.

    Examples
    --------
    >>> Problem(lambda x: x[0] ** 2, bounds=[(-1, 2)]).evaluate([1.5]).f
    2.25
    """

    # The parts, which only egoscope's own code needs. `of` and `having` take them as keywords.
    quantities: Quantities  # the space, and what each outcome is for
    tolerance: float
    about: About
    recipe: dict[str, Any]  # how it was stated, from which a file can build it again
    functions: tuple[Function, ...] = ()  # of a design: one for each objective, and then for each constraint
    simulator: Callable[[Row], Any] | None = None  # or else one function, from a row to all of its outcomes
    jacobian: Callable[[Array], Array] | None = None  # of a design: the functions' gradients, shape (k + m, d)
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
        quantities = Quantities.numbered(Space.bounded(bounds, names), [False] * len(goals), len(constraints))
        self._fill(quantities, tolerance, functions=(*goals, *constraints), recipe={"kind": "python"})

    @classmethod
    def of(cls, quantities: Quantities, tolerance: float = 0.0, **parts: Any) -> "Problem":
        """From parts that are already checked. Without `functions` or a `simulator`, it is evaluated elsewhere."""
        problem = object.__new__(cls)
        problem._fill(quantities, tolerance, **parts)
        return problem

    def _fill(self, quantities: Quantities, tolerance: float, **parts: Any) -> None:
        own = vars(self)  # written directly, as __setattr__ refuses everything
        own.update(quantities=quantities, about=About(), recipe={"kind": "external"})
        own.update(parts, tolerance=number(tolerance, "tolerance", 0))

    def having(self, **parts: Any) -> "Problem":
        """A copy with other parts, as in `problem.having(tolerance=0.01)`."""
        for name in parts:
            one_of(name, Problem.__annotations__, "part of a problem:")
        return self.of(**(vars(self) | parts))

    def __setattr__(self, name: str, value: Any) -> None:
        raise FrozenInstanceError(f"A Problem never changes, so {name} cannot be set. Build another one.")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"A Problem never changes, so {name} cannot be deleted.")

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
        rules: Sequence[KnownRule] = (),
        candidates: Any = None,
    ) -> "Problem":
        """A problem from text, such as "x^2 + ln(y)" and "x + y <= 3".

        Parameters
        ----------
        objective : str or list of str
            It is minimised, unless it starts with "max" or "maximise". A list, such as ["max x * y", "min x + y"],
            gives several objectives.
        bounds : sequence of (lower, upper), or mapping
            A mapping gives each variable's name, with its pair or as in `over`.
        constraints : list of str
            They are modelled. One without a comparison means "<= 0". A band, such as "x * y = 1 ± 0.01", has one
            model and two columns of g: that of its lower end, and that of its upper end.
        tolerance : float
            By how much a constraint may be exceeded.
        names : sequence of str, optional
            The variables' names. By default they are x1, x2, ..., and up to three are also x, y and z.
        maximise : bool
            Whether to maximise an objective that states no direction. Then f is minus the formula.
        rules : list of str or callable
            Constraints that are known, and so are never broken, as for `over`.
        candidates : rows or data frame, optional
            Suggest only these.
        """
        space = Space.bounded(bounds, names)
        goals = read_goals(space, objective, maximise)
        return formula_problem(space, goals, constraints, tolerance, rules, candidates)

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
        rules: Sequence[KnownRule] = (),
    ) -> "Problem":
        """An experiment, spoken of by name.

        Parameters
        ----------
        variables : mapping of name to Real, Integer, Choice or Fidelity
            A bare value is fixed.
        evaluate : callable, optional
            From a row to a dict of outcomes, or to a number if there is only one. None or an exception marks
            a failure. Without it, results come in through `Run.record`.
        minimise, maximise : name or list of names
            The objectives; by default, minimise "f".
        constraints : list of str
            One of variables alone, such as "a + b = 1", is a known rule and is never broken. One that names
            an outcome, such as "purity >= 0.95", is modelled. A band, such as "lift = 0.8 ± 0.005", "lift = 0.8 ± 1%"
            or "0.7 <= lift <= 0.9", is two constraints that share one model.
        tolerance : float
            By how much a modelled constraint may be exceeded.
        outcomes : list of str
            Names that the constraints use and that would read as formulas, such as "in/out".
        candidates : rows or data frame, optional
            Suggest only these.
        target : mapping of name to number, optional
            Outcomes to bring as near as possible to a value. Each is an objective, after the others.
        rules : list of str or callable
            Further known rules. A function takes a row, and returns a number that is at most 0 where the design is
            allowed. It is called many thousand times for each suggestion, so it must be cheap.

        Examples
        --------
        >>> from egoscope.core import Integer
        >>> Problem.over({"n": Integer(1, 8), "p": 5}, lambda row: row["n"] * row["p"]).evaluate([3]).f
        15.0
        """
        instance(evaluate, Callable, "evaluate", "a function of a row", optional=True)
        space = Space.declare(variables)
        targets = read_targets(target)
        plain_objectives = _named_objectives(minimise, maximise, [one.outcome for one in targets])
        named = [one.name for one in plain_objectives] + [one.outcome for one in targets] + texts(outcomes, "outcomes")
        for name in named:
            if name in space.declared:
                raise ValueError(f"{brief(name)} cannot be both an outcome and a variable.")

        statements = read_statements(space, constraints, named)
        quantities = Quantities(
            space=_restricted(space, statements.rules, rules, candidates),
            objectives=(*plain_objectives, *(Response(one.name) for one in targets)),
            limits=tuple(statements.constraints),
            derived={**statements.derived, **{one.name: one for one in targets}},
        )
        recipe: dict[str, Any] = {"kind": "external" if evaluate is None else "python", "statements": list(constraints)}
        if outcomes:
            recipe["outcomes"] = list(outcomes)
        if targets:
            recipe["targets"] = [[one.outcome, one.value] for one in targets]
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
        rules: Sequence[KnownRule] = (),
    ) -> "Problem":
        """A choice among given rows: a list of dicts, or a data frame. The keywords are those of `over`.

        Each column is a variable, unless it is an objective, one of `outcomes`, or a text that differs in every row.
        """
        aimed = [one.outcome for one in read_targets(target)]
        objectives = [one.name for one in _named_objectives(minimise, maximise, aimed)]
        columns = columns_of(rows)
        return cls.over(
            variables_of(columns, objectives + aimed + texts(outcomes, "outcomes")),
            evaluate,
            minimise=minimise,
            maximise=maximise,
            constraints=constraints,
            tolerance=tolerance,
            outcomes=outcomes,
            candidates=columns,
            target=target,
            rules=rules,
        )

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

        `bounds`, `tolerance` and `names` are those of `Problem`, and `n_constraints` is the number of columns of g.
        `maximise` only records that the f told to the run is minus the quantity of interest.
        """
        return cls.of(Quantities.numbered(Space.bounded(bounds, names), [maximise], n_constraints), tolerance)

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
    def space(self) -> Space:
        """Where one may look: the variables, with any known rules and pool."""
        return self.quantities.space

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the d variables, in the order of the columns of x."""
        return self.space.names

    @property
    def objectives(self) -> tuple[Response, ...]:
        """Each objective's name and sign, in the order of the columns of `run.f`."""
        return self.quantities.objectives

    @property
    def limits(self) -> tuple[Response, ...]:
        """What each modelled constraint is of."""
        return self.quantities.limits

    @property
    def limited(self) -> tuple[Limited, ...]:
        """Each limited quantity's `name`, `low` and `high` limit. A band is one of these, and two of `limits`."""
        return self.quantities.limited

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
        """Each g as a function of a design; empty if the problem was not stated so."""
        return self.functions[len(self.objectives) :]

    @property
    def d(self) -> int:
        """The number of variables."""
        return self.space.d

    @property
    def design_d(self) -> int:
        """The number of variables, not counting a fidelity."""
        return len(self.space.design_columns)

    @property
    def bounds(self) -> Array:
        """Each variable's lower and upper bound, shape (d, 2)."""
        return self.space.pairs

    @property
    def name(self) -> str:
        """Its name in the catalogue, or else its kind: "formulas", "python" or "external"."""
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
        """Whether the user's first objective is maximised."""
        return self.sign < 0

    @property
    def n_constraints(self) -> int:
        """The number of modelled constraints, m. Known rules do not count."""
        return len(self.limits)

    def require_function(self) -> Function:
        """The function `f`. It raises, saying why, if the problem cannot be evaluated here."""
        if self.f is None:
            raise ValueError(self.unavailable)
        return self.f

    def evaluate(self, x: Any, repeat: int = 0) -> Result:
        """Evaluate one design.

        Parameters
        ----------
        x : (d,) array
        repeat : int
            How often it was evaluated before. For a `noisy` problem, each repeat has other noise.

        Returns
        -------
        Result
            With `f` and `g`, and the outcomes by name in `measured`. If it `failed`, its `error` says why.
        """
        self.require_function()
        result = self._exact_result(self.space.as_evaluated(one_design(x, self.d)))
        if self.noise:
            return self._with_noise(result, integer(repeat, "repeat", 0, limits.RESULTS))
        return result

    def _first_objective(self, x: Array) -> float:
        return self._exact_result(x).f

    def _exact_result(self, x: Array) -> Result:
        if self.simulator is not None:
            return self.quantities.evaluate(self.simulator, x)
        values = []
        errors = []
        for column, (response, function) in enumerate(zip(self.quantities.columns, self.functions, strict=True)):
            check = floats if column < len(self.objectives) else constraint_values
            value, error = number_from(response.name, function, x, check)
            values.append(value)
            errors.append(error)
        row = self.quantities.from_values(x, values, error="; ".join(filter(None, errors)))
        return row if self.jacobian is None else self.quantities.with_gradients(row, self.jacobian(x))

    def _with_noise(self, exact: Result, repeat: int) -> Result:
        """Each design has its own stream of random numbers, of which each repeat takes the next row."""
        stream = np.random.default_rng([self.noise_seed, zlib.crc32(exact.x.tobytes())])
        noise = self.noise * stream.normal(size=(1 + repeat, len(self.objectives)))[-1]
        objectives = exact.objectives + noise
        measured: dict[str, Any] = dict(exact.measured)
        for j, (response, target) in enumerate(zip_longest(self.objectives, self.quantities.targets)):
            if np.isnan(objectives[j]):
                continue
            if target:  # it is the outcome that is noisy, and not its distance from the target
                measured[target.outcome] += float(noise[j])
                objectives[j] = target(exact.x, measured)
            else:
                measured[response.name] = float(response.outward(objectives[j]))
        return exact.changed(objectives=frozen(objectives), measured=measured)

    def truth(self, x: Array) -> tuple[Array, Array]:
        """Noise-free f, shape (n,), and g, shape (n, m), of a cheap problem at designs of shape (n, d)."""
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
            rows = [np.broadcast_to(function(x.T), len(x)) for function in functions]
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


def check_problem(problem: Any, *, optional: bool = False) -> None:
    """Raise unless the argument `problem` is a Problem, or is None and `optional`."""
    instance(problem, Problem, "problem", "a Problem, such as get_problem('branin')", optional=optional)


def formula_problem(
    space: Space,
    goals: Sequence[FormulaGoal],
    constraints: Sequence[str],
    tolerance: float,
    rules: Sequence[KnownRule],
    candidates: Any,
) -> Problem:
    """`Problem.from_formulas`, for objectives whose formulas and directions are already apart."""
    objectives = objective_functions(space, goals)
    limited = constraint_functions(space, constraints)
    functions = (*objectives, *(function for function, _ in limited))
    allowed = _restricted(space, [], rules, candidates)
    quantities = Quantities.numbered(allowed, [goal.maximise for goal in goals], len(limited))
    quantities = replace(quantities, stated=tuple(response for _, response in limited))
    recipe = {
        "kind": "formulas",
        "formulas": [goal.formula for goal in goals],
        "objective": [goal.text for goal in goals] if len(goals) > 1 else goals[0].formula,  # as it can be typed again
        "constraints": list(constraints),
    }
    return Problem.of(quantities, tolerance, functions=functions, cheap=True, recipe=recipe)


def folded(problem: Problem) -> Problem:
    """The problem with each band that is written with abs(...), or as a chain of formulas, as one constraint.

    A stored run may hold only that one g, from which the two sides cannot be told.
    """
    recipe = problem.recipe
    space = problem.space
    quantities = problem.quantities
    if recipe["kind"] == "formulas":
        limited = constraint_functions(space, recipe["constraints"], folded=True)
        functions = (*problem.functions[: len(problem.objectives)], *(function for function, _ in limited))
        quantities = Quantities.numbered(space, [one.sign < 0 for one in problem.objectives], len(limited))
        stated = tuple(response for _, response in limited)
        return problem.having(quantities=replace(quantities, stated=stated), functions=functions)
    if "statements" in recipe:
        statements = read_statements(space, recipe["statements"], quantities.names, folded=True)
        derived = {**quantities.derived, **statements.derived}
        return problem.having(quantities=replace(quantities, limits=tuple(statements.constraints), derived=derived))
    return problem


def _restricted(space: Space, known: Sequence[Rule], stated: Any, candidates: Any) -> Space:
    """The space within the `known` rules and the `stated` ones, and among any candidates."""
    pool = _pool(space, candidates)
    rules = [*known, *read_rules(replace(space, pool=pool), stated)]  # with the pool, a row has its labels too
    integer(len(rules), "The number of known rules", 0, limits.RULES)
    return space.restricted(rules, pool)


def _pool(space: Space, candidates: Any) -> Pool | None:
    if candidates is None:
        return None
    return Pool.of(space, candidates if isinstance(candidates, Columns) else columns_of(candidates))


def _named_objectives(minimise: Any, maximise: Any, aimed: list[str]) -> list[Response]:
    """The objectives that have no target, the maximised ones first. `aimed` are the outcomes that have one."""
    objectives = [Response(name, -1.0) for name in _name_list(maximise, "maximise")]
    objectives += [Response(name, 1.0) for name in _name_list(minimise, "minimise")]
    names = [one.name for one in objectives] + texts(aimed, "The names in target")
    if len(set(names)) < len(names) or not all(0 < len(name) <= limits.NAME_LENGTH for name in names):
        raise ValueError(
            f"Each objective needs a name of its own, of up to {limits.NAME_LENGTH} characters: {brief(names)}."
        )
    integer(len(names), "The number of objectives", 0, limits.OBJECTIVES)
    return objectives if names else [Response("f")]


def _name_list(names: Any, what: str) -> list[str]:
    """One name, a list of them, or None, as a list."""
    if isinstance(names, str):
        return [names]
    return texts(() if names is None else names, what)
