"""From results by name, as an experiment reports them, to f and g."""

import difflib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..grammar.results import read_result
from ..space import Space
from ..space.grid import Row
from ..space.variables import plain
from ..support import limits
from ..support.checks import Array, Mask, brief, frozen, number, one_of
from .outcomes import Outcome, Response, attempt
from .statements import Derived
from .targets import Target


@dataclass(frozen=True, eq=False)
class Quantities:
    """What is measured, and what each quantity is for: to be least, most or near a target, or within a limit."""

    space: Space
    objectives: tuple[Response, ...]
    limits: tuple[Response, ...] = ()
    derived: Mapping[str, Derived | Target] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[Response, ...]:
        return self.objectives + self.limits

    @property
    def targets(self) -> tuple[Target | None, ...]:
        """Of each objective; empty if none has one."""
        found = [self.derived.get(one.name) for one in self.objectives]
        targets = tuple(one if isinstance(one, Target) else None for one in found)
        return targets if any(targets) else ()

    def columns_of(self, outcome: str) -> list[int]:
        """The objectives and constraints that depend on it."""
        sources = [self.derived[one.name].outcomes if one.name in self.derived else [one.name] for one in self.columns]
        return [j for j, names in enumerate(sources) if outcome in names]

    @property
    def names(self) -> list[str]:
        """The outcomes that an evaluation reports."""
        names = []
        for response in self.columns:
            names += self.derived[response.name].outcomes if response.name in self.derived else [response.name]
        return list(dict.fromkeys(names))

    def outcome(self, x: Array, result: Any, sem: Any = None, error: str = "", *, partly: bool = False) -> Outcome:
        """`result` is a dict of outcomes, a number if there is only one, or None for a failure.

        With `partly`, an outcome that the dict leaves out was not measured, and the others still count.
        """
        reported = dict.fromkeys(self.names) if result is None else self._by_name(result, "The result")
        absent = [name for name in self.names if name not in reported]
        strangers = [str(key) for key in reported if key not in self.names and key not in self.space.declared]
        for name in absent:
            if not partly or len(absent) == len(self.names) or _spelt_like(name, strangers):
                raise ValueError(self._missing(name, reported))
        numbers = {name: _number(reported.get(name), name) for name in self.names}
        values = self._inward(x, numbers)
        lacking = [name for name, value in numbers.items() if math.isnan(value) and name not in absent]
        values[unmeasured := [j for name in absent for j in self.columns_of(name)]] = np.nan
        if not error and (lacking or np.isnan(np.delete(values, unmeasured)).any()):
            error = "reported as failed" if result is None else f"no value for {', '.join(lacking or self.derived)}"
        others = {str(key): _kept(value) for key, value in reported.items() if key not in self.space.declared}
        measured = others | {name: None if math.isnan(value) else value for name, value in numbers.items()}
        k = len(self.objectives)
        return Outcome(values[:k], values[k:], error, self._errors(x, numbers, {} if sem is None else sem), measured)

    def untyped(self, result: Any, sem: Any) -> tuple[Any, Any]:
        """The result and its standard errors, with the outcomes that are texts read as typed results."""
        if result is None or (isinstance(result, str) and result.strip().lower() == "failed"):
            return None, sem
        values, errors = dict(self._by_name(result, "The result")), {}
        for name in (name for name in self.names if isinstance(values.get(name), str)):
            text = values[name]
            values[name], errors[name] = read_result(text, f"The result {brief(name)}")
            if values[name] is None:
                raise ValueError(f"The result {brief(name)} must be a number or 'failed', not {brief(text)}.")
        errors = {name: error for name, error in errors.items() if error is not None}
        return values, {**errors, **({} if sem is None else self._by_name(sem, "sem"))} if errors else sem

    def outcomes(
        self, x: Array, results: Mapping[str, Array], sem: Mapping[str, Array], failed: Mask | None = None
    ) -> tuple[Outcome, ...]:
        """As `outcome` for each row of these columns, but several times faster where nothing is derived or missing.

        NaN is a failure. Given which rows `failed`, in any other row it is an outcome that was not measured.
        """
        k, unknown = len(self.objectives), np.full(len(x), np.nan)
        values = frozen(np.column_stack([one.inward(results.get(one.name, unknown)) for one in self.columns]))
        errors = frozen(np.column_stack([sem.get(one.name, unknown) for one in self.columns]))
        usual = np.asarray((np.abs(values) < limits.MAGNITUDE).all(axis=1) & ~(errors >= limits.MAGNITUDE).any(axis=1))
        stated, found = np.asarray(~np.isnan(errors).all(axis=1)), []
        for i, reported in enumerate(np.column_stack(list(results.values())).tolist()):
            measured = dict(zip(results, reported, strict=True))
            if usual[i]:
                found.append(
                    Outcome(values[i, :k], values[i, k:], "", errors[i] if stated[i] else errors[i, :0], measured)
                )
            else:
                known = {name: value for name, value in measured.items() if not math.isnan(value)}
                own = {name: column[i] for name, column in sem.items()}
                partly = failed is not None and not failed[i] and bool(known.keys() & self.names)
                found.append(self.outcome(x[i], known if partly else measured, own, partly=partly))
        return tuple(found)

    def evaluate(self, function: Callable[[Row], Any], x: Array) -> Outcome:
        """By a user's function from a row to all of its outcomes."""
        result, error = attempt("evaluate", function, self.space.row(x))
        return self.outcome(x, result, error=error or ("evaluate returned None" if result is None else ""))

    def reported(self, outcome: Outcome) -> Row:
        """An evaluation's results by name, with None for what failed."""
        named = zip(self.columns, outcome.values.tolist(), strict=True)
        own = {one.name: None if math.isnan(value) else float(one.outward(value)) for one, value in named}
        return {name: value for name, value in own.items() if name not in self.derived} | dict(outcome.measured)

    def stated_errors(self, outcome: Outcome) -> dict[str, float]:
        """Its standard errors, by the outcomes' names."""
        named = zip(self.columns, outcome.standard_errors.tolist(), strict=False)
        errors = {one.name: error for one, error in named if not math.isnan(error)}
        aimed = {one.outcome: errors[one.name] for one in self.targets if one and one.name in errors}
        return {name: error for name, error in errors.items() if name not in self.derived} | aimed

    def _inward(self, x: Array, numbers: Mapping[str, float]) -> Array:
        quantities = dict(numbers) | {name: derive(x, numbers) for name, derive in self.derived.items()}
        values = np.array([one.inward(quantities[one.name]) for one in self.columns])
        return np.where(np.abs(values) < limits.MAGNITUDE, values, np.nan)

    def _errors(self, x: Array, numbers: Mapping[str, float], sem: Any) -> Array:
        """Those of a derived quantity follow from how far each outcome's own error moves it."""
        stated = {
            one_of(name, self.names, "outcome"): number(
                value, f"The standard error of {brief(name)}", 0, limits.MAGNITUDE
            )
            for name, value in self._by_name(sem, "sem").items()
            if value is not None and not (isinstance(value, float) and math.isnan(value))
        }
        errors = []
        for one in self.columns:
            derive = self.derived.get(one.name)
            if not isinstance(derive, Derived) or not stated.keys() & derive.outcomes:
                errors.append(stated.get(derive.outcome if isinstance(derive, Target) else one.name, math.nan))
                continue
            moves = [derive(x, {**numbers, key: numbers[key] + stated[key]}) - derive(x, numbers) for key in stated]
            errors.append(size if (size := math.hypot(*moves)) < limits.MAGNITUDE else math.nan)
        return np.array(errors if stated else [])

    def _by_name(self, given: Any, what: str) -> Mapping[Any, Any]:
        given = given.to_dict() if hasattr(given, "to_dict") else given
        if isinstance(given, Mapping):
            return given
        if len(self.names) > 1:
            raise ValueError(
                f"{what} must be a dict with {', '.join(self.names)}, not {brief(given)}.{self._typo(self.names)}"
            )
        return {self.names[0]: given}

    def _missing(self, name: str, reported: Mapping[Any, Any]) -> str:
        found = ", ".join(str(key) for key in list(reported)[:12]) or "nothing"
        return f"The result has no {brief(name)}; it has {found}. For a failure, give None.{self._typo([name])}"

    def _typo(self, names: list[str]) -> str:
        for name in names:
            if near := difflib.get_close_matches(name, self.space.declared, n=1, cutoff=0.7):
                return f" Is {brief(name)} meant to be the variable {brief(near[0])}?"
        return ""


def _spelt_like(name: str, others: list[str]) -> bool:
    return bool(difflib.get_close_matches(name.lower(), [one.lower() for one in others], n=1, cutoff=0.75))


def _number(value: Any, name: str) -> float:
    """None, NaN and infinity are failures."""
    try:
        if isinstance(value, str | bytes | complex | list | tuple):
            raise TypeError
        value = math.nan if value is None else float(value.item() if hasattr(value, "item") else value)
    except OverflowError:
        return math.nan
    except (TypeError, ValueError, RuntimeError):
        raise ValueError(
            f"The result {brief(name)} must be one number, or None if it failed, not {brief(value)}."
        ) from None
    return value if abs(value) < limits.MAGNITUDE else math.nan


def _kept(value: Any) -> Any:
    """An outcome that is not modelled, as a run file can hold it."""
    try:
        return plain(value, "An outcome")
    except ValueError:
        return None if isinstance(value, float) else brief(value)
