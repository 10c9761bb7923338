"""The search space of an Ax experiment."""

from typing import Any

from ..problems.statements import read_rules
from ..space import Integer, Real, Space
from ..space.variables import Variable
from .trials import choice

Conditions = dict[str, list[Any]]  # for each parameter that another depends on, the values under which that exists


def read_space(search_space: Any) -> Space:
    """With its linear constraints as known rules, and without the parameters that Ax derives from others."""
    conditions = _conditions(search_space)

    def depth(name: str) -> int:
        return 1 + max(map(depth, conditions[name])) if name in conditions else 0

    declared = {}
    for name in sorted(search_space.parameters, key=depth):  # a choice must come before what depends on it
        parameter = search_space.parameters[name]
        if type(parameter).__name__ != "DerivedParameter":
            declared[name] = _variable(parameter, conditions.get(name))
    space = Space.declare(declared)
    rules = [_rule(constraint) for constraint in search_space.parameter_constraints]
    return space.restricted(read_rules(space, rules))


def _conditions(search_space: Any) -> dict[str, Conditions]:
    """By the name of each parameter that exists only under some values of a choice."""
    conditions: dict[str, Conditions] = {}
    for name, parameter in search_space.parameters.items():
        if not (parameter.is_hierarchical and hasattr(parameter, "values")):
            continue
        for value, dependents in parameter.dependents.items():
            for dependent in dependents:
                of_dependent = conditions.setdefault(dependent, {})
                of_dependent.setdefault(name, []).append(value)
    return conditions


def _variable(parameter: Any, when: Conditions | None) -> Variable | Any:
    """A fixed parameter is just its value."""
    if hasattr(parameter, "values"):
        return choice(parameter.values, when, parameter.is_ordered)
    if not hasattr(parameter, "lower"):
        return parameter.value
    kind = Integer if parameter.parameter_type.name == "INT" else Real
    return kind(parameter.lower, parameter.upper, log=parameter.log_scale, when=when)


def _rule(constraint: Any) -> str:
    total = " + ".join(f"{float(weight)!r} * {name}" for name, weight in constraint.constraint_dict.items())
    relation = "=" if getattr(constraint, "is_equality", False) else "<="
    return f"{total} {relation} {float(constraint.bound)!r}"
