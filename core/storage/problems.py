"""A problem as it is stored: in run files, recordings and links."""

from dataclasses import replace
from typing import Any, Literal

import msgspec

from ..problems import Problem, get_problem
from ..problems.about import About
from ..problems.formula_functions import FormulaGoal
from ..problems.outcomes import Response
from ..problems.problem import folded, formula_problem
from ..problems.rule_functions import RuleFunction, functions_among_rules, typed_rules
from ..problems.statements import read_rules
from ..space import Space
from ..space.pool import Columns
from ..space.variables import KINDS, Fidelity, Plain, Real, Variable
from ..support.checks import number


class Stored(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True):
    """A part of a stored format. A field that has its default is not written."""


class StoredVariable(Stored):
    """The fields after `kind` are the keywords of Real, Integer or Choice.

    A fidelity has `levels` and their `costs`, and a fixed variable has only a `value`.
    """

    name: str
    kind: Literal["real", "integer", "choice", "fidelity", "fixed"]
    low: int | float | None = None
    high: int | float | None = None
    step: int | float | None = None
    log: bool | None = None
    levels: list[Plain] | None = None
    costs: list[float] | None = None
    ordered: bool | None = None
    when: dict[str, list[Plain]] | None = None
    value: Plain = None


class StoredObjective(Stored):
    outcome: str
    maximise: bool = False
    target: float | None = None  # then the objective is the outcome's distance from this
    formula: str | None = None  # without a word for its direction


class StoredLimit(Stored):
    """A modelled constraint: the `quantity` is at most `limit`, or at least that."""

    quantity: str
    limit: float = 0.0
    at_least: bool = False


class StoredOrigin(Stored):
    """What is known of a problem that was read from another optimiser. The fields are those of `About`."""

    title: str
    caveat: str
    lenient: bool
    doubt: float = 0.0


class StoredProblem(Stored):
    kind: Literal["catalogue", "formulas", "external", "python"]
    variables: list[StoredVariable] = []
    objectives: list[StoredObjective] = []
    limits: list[StoredLimit] = []
    tolerance: float = 0.0
    noise: float = 0.0
    noise_seed: int = 0
    name: str = ""  # in the catalogue
    parameters: dict[str, int | float] = {}  # of a catalogue problem
    constraints: list[str] | None = None  # as they were typed; None if they were not stated as texts
    rules: list[str] = []
    rule_functions: list[str] = []  # the names of the rules that were Python functions
    outcomes: list[str] = []  # names in the constraints that would read as formulas
    pool: dict[str, list[Plain]] | None = None  # the candidates, column by column
    foreign: StoredOrigin | None = None


def write_problem(problem: Problem) -> StoredProblem:
    """The stored form of a problem. Python functions are not part of it."""
    recipe = problem.recipe
    about = problem.about
    return StoredProblem(
        kind=recipe["kind"],
        variables=[_write_variable(name, variable) for name, variable in problem.space.declared.items()],
        objectives=_write_objectives(problem),
        limits=[StoredLimit(one.name, one.limit, at_least=one.sign < 0) for one in problem.limits],
        tolerance=problem.tolerance,
        noise=problem.noise,
        noise_seed=problem.noise_seed,
        name=recipe.get("name", ""),
        parameters=recipe.get("parameters", {}),
        constraints=recipe.get("statements", recipe.get("constraints")),
        rules=typed_rules(problem.space),
        rule_functions=[rule.name for rule in functions_among_rules(problem.space)],
        outcomes=recipe.get("outcomes", []),
        pool=pool_columns(problem.space),
        foreign=StoredOrigin(about.title, about.caveat, about.lenient, about.doubt) if about.foreign else None,
    )


def read_problem(stored: StoredProblem) -> Problem:
    """The problem that was stored. One that was made of Python functions comes back without them."""
    if stored.kind == "catalogue":
        parameters: dict[str, Any] = stored.parameters
        problem = get_problem(stored.name, **parameters)
    elif stored.kind == "formulas":
        goals = [FormulaGoal(objective.formula or "", objective.maximise) for objective in stored.objectives]
        constraints = stored.constraints or []
        problem = formula_problem(_space(stored), goals, constraints, stored.tolerance, _rules(stored), _pool(stored))
        problem = with_stored_columns(problem, len(stored.limits))
    else:
        problem = _without_functions(stored)
    return problem.noisy(stored.noise, stored.noise_seed)


def with_stored_columns(problem: Problem, count: int) -> Problem:
    """The problem that fits stored results with `count` columns of g.

    A band, such as abs(a - 5) <= 1, is usually two constraints, one for each side. Stored results may hold only a
    single g for it, and then it is `folded` into one constraint again.
    """
    if 0 < count < problem.n_constraints and folded(problem).n_constraints == count:
        return folded(problem)
    return problem


def _rules(stored: StoredProblem) -> list[Any]:
    """The rules that are not among the constraints, with a stand-in for each Python function."""
    stated_as_constraints = [] if stored.kind == "formulas" else stored.constraints or []
    texts = [text for text in stored.rules if text not in stated_as_constraints]
    return [*texts, *map(RuleFunction, stored.rule_functions)]


def _write_variable(name: str, variable: Variable | Plain) -> StoredVariable:
    if not isinstance(variable, Variable):
        return StoredVariable(name, "fixed", value=variable)
    if isinstance(variable, Fidelity):
        return StoredVariable(name, "fidelity", levels=list(variable.levels), costs=list(variable.costs))
    # An Integer is also a Real, so the later, more special kinds are tried first.
    kind: Any = next(kind for kind in reversed(KINDS) if isinstance(variable, KINDS[kind]))
    return StoredVariable(name, kind, **variable.arguments())


def _read_variable(stored: StoredVariable) -> Any:
    if stored.kind == "fixed":
        return stored.value
    if stored.kind == "fidelity":
        if len(stored.levels or ()) != len(stored.costs or ()):
            raise ValueError(f"The fidelity {stored.name!r} does not have one cost for each level.")
        return Fidelity(dict(zip(stored.levels or (), stored.costs or (), strict=True)))
    keywords = msgspec.to_builtins(stored)
    del keywords["name"], keywords["kind"]
    try:
        return KINDS[stored.kind](**keywords)
    except TypeError:
        raise ValueError(f"The variable {stored.name!r} does not have the entries of a {stored.kind} one.") from None


def _write_objectives(problem: Problem) -> list[StoredObjective]:
    targets = problem.quantities.targets
    formulas = problem.recipe.get("formulas")
    objectives = []
    for j, response in enumerate(problem.objectives):
        target = targets[j] if targets else None
        if target:
            objectives.append(StoredObjective(target.outcome, target=target.value))
        else:
            formula = formulas[j] if formulas else None
            objectives.append(StoredObjective(response.name, maximise=response.sign < 0, formula=formula))
    return objectives


def pool_columns(space: Space) -> dict[str, list[Plain]] | None:
    """The candidates of a space, column by column, in the user's own values; None if it has no pool."""
    if space.pool is None:
        return None
    columns = dict(space.pool.labels)
    for name, variable, values in zip(space.names, space.variables, space.pool.x.T.tolist(), strict=True):
        if type(variable) is Real:  # its numbers stand as they are
            columns[name] = values
            continue
        outward = {value: variable.outward(value) for value in set(values)}  # a pool repeats its values
        columns[name] = [outward[value] for value in values]
    return columns


def _space(stored: StoredProblem) -> Space:
    return Space.declare({variable.name: _read_variable(variable) for variable in stored.variables})


def _pool(stored: StoredProblem) -> Columns | None:
    return None if stored.pool is None else Columns(stored.pool)


def _without_functions(stored: StoredProblem) -> Problem:
    """A problem whose results come from elsewhere, or came from a Python function."""
    space = _space(stored)
    plain = [Response(one.outcome, -1.0 if one.maximise else 1.0) for one in stored.objectives if one.target is None]
    limits = [
        Response(one.quantity, -1.0 if one.at_least else 1.0, number(one.limit, "A limit")) for one in stored.limits
    ]
    if stored.constraints is None:
        problem = Problem.external(space.restricted(read_rules(space, _rules(stored))), len(limits), stored.tolerance)
        aimed: tuple[Response, ...] = ()
    else:
        problem = Problem.over(
            space.declared,
            minimise=[one.name for one in plain],  # this keeps their order; their signs are put back below
            target={one.outcome: one.target for one in stored.objectives if one.target is not None},
            constraints=stored.constraints,
            tolerance=stored.tolerance,
            outcomes=stored.outcomes,
            candidates=_pool(stored),
            rules=_rules(stored),
        )
        problem = with_stored_columns(problem, len(limits))
        aimed = problem.objectives[len(plain) :]
    if len(problem.limits) != len(limits) or not (plain or aimed):
        raise ValueError("The problem's description is malformed: its objectives and constraints do not match.")

    about = problem.about
    if stored.foreign:
        about = About(**msgspec.structs.asdict(stored.foreign), foreign=True)
    quantities = replace(problem.quantities, objectives=(*plain, *aimed), limits=tuple(limits))
    return problem.having(quantities=quantities, about=about, recipe=problem.recipe | {"kind": stored.kind})
