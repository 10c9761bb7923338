"""The space of an Optuna study, which is declared nowhere but in its trials."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from typing import Any

from ..space import Integer, Real
from ..space.variables import Variable
from .trials import choice, level


def variables_of(trials: Sequence[Any]) -> dict[str, Variable]:
    """Every parameter that these trials can be placed by, over all the ranges that they drew it from.

    One that only some have is conditional if an earlier choice explains which. Otherwise it is kept if most have it.
    """
    distributions: dict[str, list[Any]] = {}
    for trial in trials:
        for name, distribution in trial.distributions.items():
            known = distributions.setdefault(name, [])
            if distribution not in known:
                known.append(distribution)
    trial_counts = Counter(name for trial in trials for name in trial.distributions)

    variables: dict[str, Variable] = {}
    for name, trial_count in trial_counts.most_common():  # so that a choice comes before what depends on it
        when = None
        if trial_count < len(trials):
            when = _condition(name, trials, variables)
        if when or trial_count >= len(trials) / 2:
            variables[name] = variable(distributions[name], when)
    return variables


def present_ranges(trials: Sequence[Any]) -> dict[str, Any]:
    """The newest distribution of each parameter that all completed trials have, by name.

    One whose range changes with most trials is left out: it follows from other parameters, and was not edited.
    """
    complete = [trial for trial in trials if trial.state.name == "COMPLETE"]
    if not complete:
        return {}
    shared = set.intersection(*(set(trial.distributions) for trial in complete))
    ranges = {}
    for name in sorted(shared):
        drawn_from = [trial.distributions[name] for trial in trials if name in trial.distributions]
        changes = sum(earlier != later for earlier, later in pairwise(drawn_from))
        if changes <= len(drawn_from) / 2:
            ranges[name] = drawn_from[-1]
    return ranges


def variable(distributions: Sequence[Any], when: Any = None) -> Variable:
    """The variable that covers all the distributions which one parameter was drawn from."""
    first = distributions[0]
    if hasattr(first, "choices"):
        return choice(chain.from_iterable(one.choices for one in distributions), when)
    low = min(one.low for one in distributions)
    high = max(one.high for one in distributions)
    on_one_grid = all(one.step == first.step and one.low == first.low for one in distributions)
    step = first.step if on_one_grid else None
    if type(first).__name__.startswith("Int"):
        return Integer(low, high, step=step or 1, log=first.log, when=when)
    return Real(low, high, step=step, log=first.log, when=when)


def constraints_of(trial: Any) -> Mapping[str, float]:
    """The value of each of a trial's constraints, by name. Before Optuna 5 they had none, and go by their places."""
    if hasattr(trial, "constraints"):
        return trial.constraints
    return {str(j): value for j, value in enumerate(trial.system_attrs.get("constraints") or ())}


def _condition(name: str, trials: Sequence[Any], earlier: Mapping[str, Variable]) -> dict[str, Any] | None:
    """The levels of an earlier variable under which the parameter `name` exists, if any variable tells that.

    Of several such variables, the one with the fewest levels is taken.
    """
    with_it = [trial.params for trial in trials if name in trial.params]
    without_it = [trial.params for trial in trials if name not in trial.params]
    level_counts = {parent: one.count for parent, one in earlier.items() if one.count and one.count > 1}
    for parent in sorted(level_counts, key=lambda parent: level_counts[parent]):
        if earlier[parent].ordered and level_counts[parent] > len(trials):
            continue  # among so many numbers, those of two groups of trials differ by chance
        if not all(parent in params for params in with_it):
            continue
        levels_with = dict.fromkeys(level(params[parent]) for params in with_it)
        levels_without = {level(params[parent]) for params in without_it if parent in params}
        if levels_without.isdisjoint(levels_with):
            return {parent: list(levels_with)}
    return None
