"""A round as plain data, and back. Run files, links and scripts all go through this; docs/files.md has the keys."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.outcomes import Outcome, constraints_last
from ..space.variables import is_number, plain
from ..support import limits
from ..support.checks import Array, brief, designs, floats, frozen, integer
from .conditions import Conditions
from .history import Round
from .settings import Settings

_ALWAYS = ("x", "roles", "f", "g", "errors", "dropped")  # in a file


def write_round(one: Round, *, short: bool = False, theirs: bool = False) -> dict[str, Any]:
    """`short` leaves out whatever `read_round` would assume. Unless `theirs`, another optimiser's designs are yours."""
    outcomes = one.outcomes
    entry = {
        "x": one.x.tolist(),
        "roles": [Role.YOURS if role == Role.THEIRS and not theirs else role for role in one.roles],
        "f": _nulled(outcome.f for outcome in outcomes),
        "g": [_nulled(outcome.g.tolist()) for outcome in outcomes],
        "errors": [outcome.error for outcome in outcomes],
        "dropped": list(one.dropped),
        "more": [_nulled(outcome.objectives[1:].tolist()) for outcome in outcomes],
        "sem": [_nulled(outcome.sem) for outcome in outcomes],
        "measured": [dict(outcome.measured) for outcome in outcomes],
        "asked": one.asked,
        "settled": list(one.settled),
        "inherited": one.inherited,
        "given": dict(one.conditions.given),
        "same": list(one.conditions.same),
        "confirmed": list(one.confirmed),
        "brought_back": list(one.brought_back),
        "corrected": [
            write_round(Round(one.settings, x[None], (Role.YOURS,), (o,) if o else ())) | {"id": id}
            for id, x, o in one.corrected
        ],
    }
    needed = {key for key, value in entry.items() if value} | {"x"}
    needed -= {key for key in ("g", "errors", "more", "sem", "measured") if not any(entry[key])}  # type: ignore[arg-type]
    needed -= {"roles"} if set(one.roles) == {Role.YOURS} and not one.asked else set()
    return {key: value for key, value in entry.items() if key in needed or (key in _ALWAYS and not short)}


def read_round(problem: Problem, settings: Settings, entry: Mapping[str, Any], *, whole: bool = False) -> Round:
    """With `whole`, a key that every file has must be there."""
    if whole and (lacking := [key for key in _ALWAYS if key not in entry]):
        raise KeyError(lacking[0])
    x = problem.space.within_reach(designs(entry["x"] or np.empty((0, problem.d)), problem.d))
    roles, outcomes = entry.get("roles", [Role.YOURS] * len(x)), _outcomes(problem, entry)
    if not len(outcomes) <= len(x) == len(roles):
        raise ValueError(f"x, f, g and roles do not match in {brief(entry)}.")
    dropped = {integer(row, "A dropped row", 0, limits.RESULTS) for row in entry.get("dropped", ())}
    settled = dict.fromkeys(integer(i, "A settled design", 0, limits.PENDING) for i in entry.get("settled", ()))
    return Round(
        settings,
        frozen(x),
        tuple(map(str, roles)),
        outcomes,
        dropped=tuple(sorted(dropped)),
        asked=integer(entry.get("asked", 0), "The number of suggested designs", 0, limits.EVALUATIONS),
        settled=tuple(settled),
        inherited=entry.get("inherited") is True,
        conditions=Conditions.of(problem.space, entry.get("given"), entry.get("same")),
        confirmed=tuple(integer(row, "A confirmed row", 0, limits.RESULTS) for row in entry.get("confirmed", ())),
        brought_back=tuple(entry.get("brought_back", ())),
        corrected=tuple(
            (c["id"], frozen(c["x"][0]), (*_outcomes(problem, c), None)[0]) for c in entry.get("corrected", ())
        ),
    )


def _outcomes(problem: Problem, entry: Mapping[str, Any]) -> tuple[Outcome, ...]:
    f, k, m = floats(entry.get("f", []), "f"), len(problem.objectives), problem.n_constraints
    if f.ndim != 1:
        raise ValueError(f"f is no list of numbers in {brief(entry)}.")
    lacking: dict[str, Any] = {"g": [], "more": [], "sem": [], "errors": "", "measured": {}}
    columns = [entry.get(key, [usual] * len(f)) for key, usual in lacking.items()]
    if any(len(column) != len(f) for column in columns):
        raise ValueError(f"x, f, g and roles do not match in {brief(entry)}.")
    outcomes = []
    for first, g, more, sem, error, measured in zip(f.tolist(), *columns, strict=True):
        objectives, g = _numbers([first, *more], [k], "objectives"), _numbers(g, [m], "g")
        if ((sem := _numbers(sem, [0, k + m], "standard errors")) < 0).any():
            raise ValueError("A standard error is negative.")
        named = {name: plain(value, "A measured value") for name, value in measured.items()}
        for j, target in enumerate(problem.quantities.targets):
            if target and not (math.isnan(objectives[j]) or is_number(named.get(target.outcome))):
                raise ValueError(f"A result lacks its {brief(target.outcome)}.")
        outcomes.append(Outcome(objectives, g, str(error), constraints_last(sem, m), named))
    return tuple(outcomes)


def _numbers(values: Any, sizes: list[int], what: str) -> Array:
    numbers = floats(values, what)
    if numbers.ndim != 1 or len(numbers) not in sizes:
        raise ValueError(f"The {what} of a result, {brief(values)}, do not match the problem.")
    if (np.abs(numbers) >= limits.MAGNITUDE).any():
        raise ValueError("A result is infinite or too large.")
    return numbers


def _nulled(values: Iterable[float]) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values]
