"""The space of an Optuna study, which is declared nowhere but in its trials."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..space import Integer, Real
from ..space.variables import Variable
from .trials import choice, level


def variables_of(trials: Sequence[Any]) -> dict[str, Variable]:
    """Every parameter that these trials can be placed by, over all the ranges that they drew it from.

    One that only some have is conditional if an earlier choice explains which. Otherwise it is kept if most have it.
    """
    drawn: dict[str, list[Any]] = {}
    for trial in trials:
        for name, distribution in trial.distributions.items():
            if distribution not in drawn.setdefault(name, []):
                drawn[name].append(distribution)
    having = {name: [name in trial.params for trial in trials] for name in drawn}
    variables: dict[str, Variable] = {}
    for name in sorted(drawn, key=lambda name: -sum(having[name])):  # a choice comes before what depends on it
        when = None if all(having[name]) else _condition(having[name], trials, variables)
        if when or 2 * sum(having[name]) >= len(trials):
            variables[name] = variable(drawn[name], when)
    return variables


def variable(distributions: Sequence[Any], when: Any = None) -> Variable:
    first = distributions[0]
    if hasattr(first, "choices"):
        return choice((one for each in distributions for one in each.choices), when)
    low, high, log = min(one.low for one in distributions), max(one.high for one in distributions), first.log
    on_one_grid = first.step and all(one.step == first.step and one.low == first.low for one in distributions)
    if type(first).__name__.startswith("Int"):
        return Integer(low, high, step=first.step if on_one_grid else 1, log=log, when=when)
    return Real(low, high, step=first.step if on_one_grid else None, log=log, when=when)


def constraints_of(trial: Any) -> Mapping[str, float]:
    """Before Optuna 5 they had no names."""
    if hasattr(trial, "constraints"):
        return trial.constraints
    return {str(j): value for j, value in enumerate(trial.system_attrs.get("constraints") or ())}


def _condition(having: list[bool], trials: Sequence[Any], earlier: Mapping[str, Variable]) -> dict[str, Any] | None:
    """The choice with the fewest levels that tells the trials which have a parameter from those which lack it."""
    choices = {name: one.count for name, one in earlier.items() if one.count and one.count > 1}
    for parent in sorted(choices, key=lambda name: choices[name]):
        values = [(level(trial.params[parent]),) if parent in trial.params else () for trial in trials]
        present = dict.fromkeys(value for value, has in zip(values, having, strict=True) if has)
        absent = {value for value, has in zip(values, having, strict=True) if not has}
        telling = not earlier[parent].ordered or choices[parent] <= len(trials)  # else values differ by chance
        if telling and () not in present and not absent & present.keys():
            return {parent: [one for value in present for one in value]}
    return None
