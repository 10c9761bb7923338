"""From outcomes by name, as an experiment reports them, to the objectives and constraints that are modelled."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from string import digits
from typing import Any

import numpy as np

from ..grammar.derivatives import DerivativeNames, looks_like_derivative, parts_in_full
from ..grammar.results import read_result
from ..space import Space
from ..space.grid import Row
from ..space.variables import plain
from ..support import limits
from ..support.checks import Array, Mask, brief, frozen, integer, number, one_of
from ..support.lazy import cached_property
from ..support.wording import objective_symbols, symbols
from .calling import attempt
from .outcomes import Band, Limited, Response, Target, limited_quantities
from .results import Result
from .statements import Derived

REPORTED_AS_FAILED = "reported as failed"

# How alike two names must be, from 0 to 1, for one to be taken as a misspelling of the other.
_LIKE_AN_OUTCOME = 0.75  # this refuses a result, so it asks for more
_LIKE_A_VARIABLE = 0.7  # this only adds a hint
_NAMES_LISTED = 12  # in a message


@dataclass(frozen=True, eq=False)
class Quantities:
    """What is measured at a design, and what each quantity is for. It makes the rows of the results.

    Attributes
    ----------
    space : Space
    objectives : tuple of k Response
    limits : tuple of m Response
        One for each modelled constraint.
    derived : mapping
        For a response that is not itself measured, such as "mass / span" or the distance from a target: the function
        that works it out, by the response's name.
    stated : tuple of m Response, optional
        For constraints that were typed as formulas, and whose outcomes are only g1, g2, ...: what each one limits.
    """

    space: Space
    objectives: tuple[Response, ...]
    limits: tuple[Response, ...] = ()
    derived: Mapping[str, Derived | Target] = field(default_factory=dict)
    stated: tuple[Response, ...] = ()

    @classmethod
    def numbered(cls, space: Space, maximised: Sequence[bool], n_constraints: int) -> "Quantities":
        """Outcomes that have no names of their own: f, or f1, f2, ..., and g1, g2, ..."""
        m = integer(n_constraints, "The number of constraints", 0, limits.CONSTRAINTS)
        k = integer(len(maximised), "The number of objectives", 1, limits.OBJECTIVES)
        signs = [-1.0 if upward else 1.0 for upward in maximised]
        objectives = tuple(map(Response, objective_symbols(k), signs))
        return cls(space, objectives, tuple(map(Response, symbols(m)[1:])))

    @cached_property
    def columns(self) -> tuple[Response, ...]:
        """The objectives and then the constraints, as in the columns of `Evaluations.values`."""
        return self.objectives + self.limits

    @cached_property
    def limited(self) -> tuple[Limited, ...]:
        """Each quantity that is limited, with its lower and upper limit."""
        return limited_quantities(self.stated or self.limits)

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """The pairs of constraints that hold one quantity from both sides."""
        return tuple(Band(one.columns[1], one.columns[0], one.high - one.low) for one in self.limited if one.is_band)

    @cached_property
    def targets(self) -> tuple[Target | None, ...]:
        """Each objective's target, or None; empty if none has one."""
        derived = [self.derived.get(objective.name) for objective in self.objectives]
        targets = tuple(one if isinstance(one, Target) else None for one in derived)
        return targets if any(targets) else ()

    @cached_property
    def names(self) -> list[str]:
        """The outcomes that an evaluation reports."""
        names = []
        for response in self.columns:
            names += self._outcomes_behind(response)
        return list(dict.fromkeys(names))

    def columns_of(self, outcome: str) -> list[int]:
        """The places among `columns` of the objectives and constraints that depend on this outcome."""
        return [j for j, response in enumerate(self.columns) if outcome in self._outcomes_behind(response)]

    def result(self, x: Array, reported: Any, sem: Any = None, error: str = "", *, partly: bool = False) -> Result:
        """The row for what was reported of one design.

        Parameters
        ----------
        x : (d,) array
        reported : dict, number or None
            The outcomes by name; a number if there is only one; None for a failure. In a dict, None, NaN and infinity
            are failures too. An entry such as "d(drag)/d(span)" is a derivative, which may be missing. Further entries
            are kept, but not modelled.
        sem : dict or number, optional
            Standard errors, in the same form.
        error : str, optional
            Why the evaluation failed, if that is known.
        partly : bool
            Whether an outcome that the dict leaves out was not measured, while the others count. Otherwise it raises.
        """
        if reported is None:
            error = error or REPORTED_AS_FAILED
            reported = dict.fromkeys(self.names)
        reported, gradients = self._without_derivatives(self._by_name(reported, "The result"))
        absent = self._absent_outcomes(reported, partly)

        measured = {str(key): _storable(value) for key, value in reported.items() if key not in self.space.declared}
        for name in self.names:
            measured[name] = _finite_or_none(reported.get(name), name)
        stated = self._checked_sem(sem)
        values, standard_errors = self.modelled(x, measured, stated)
        error = error or self._why_values_lack(measured, values, absent)
        row = self._row(x, measured, stated, error, frozen(values), frozen(standard_errors))
        return row.changed(gradients=gradients) if gradients else row

    def typed_result(self, x: Array, reported: Any, sem: Any = None) -> Result:
        """As `result` with `partly`, where a value may also be a text as people type it: "7.1 ± 0.2" or "failed"."""
        if reported is None or (isinstance(reported, str) and reported.strip().lower() == "failed"):
            return self.result(x, None, sem)
        values = dict(self._by_name(reported, "The result"))
        errors = {}
        for name in self.names:
            text = values.get(name)
            if isinstance(text, str):
                values[name], errors[name] = read_result(text, f"The result {brief(name)}")
                if values[name] is None:
                    raise ValueError(f"The result {brief(name)} must be a number or 'failed', not {brief(text)}.")
        if sem is not None:
            errors |= self._by_name(sem, "sem")
        return self.result(x, values, errors, partly=True)

    def results(
        self, x: Array, outcomes: Mapping[str, Array], sem: Mapping[str, Array], failed: Mask | None = None
    ) -> tuple[Result, ...]:
        """The rows for whole columns of outcomes: as `result` for each, but several times faster.

        Parameters
        ----------
        x : (n, d) array
        outcomes, sem : mapping of name to (n,) array
            NaN among the outcomes is a failure.
        failed : (n,) array of bool, optional
            The rows that failed. If it is given, NaN in any other row is an outcome that was not measured.
        """
        x = frozen(x)
        unknown = np.full(len(x), np.nan)
        values = frozen(np.column_stack([one.inward(outcomes.get(one.name, unknown)) for one in self.columns]))
        errors = frozen(np.column_stack([sem.get(one.name, unknown) for one in self.columns]))
        has_every_value = (np.abs(values) < limits.MAGNITUDE).all(axis=1)
        is_ordinary = np.asarray(has_every_value & ~(errors >= limits.MAGNITUDE).any(axis=1))

        rows = []
        for i, numbers in enumerate(np.column_stack(list(outcomes.values())).tolist()):
            measured = dict(zip(outcomes, numbers, strict=True))
            known = {name: value for name, value in measured.items() if not math.isnan(value)}
            stated = {name: float(column[i]) for name, column in sem.items() if not math.isnan(column[i])}
            if is_ordinary[i]:
                rows.append(self._row(x[i], dict.fromkeys(measured) | known, stated, "", values[i], errors[i]))
            elif failed is not None and not failed[i] and known.keys() & self.names:
                rows.append(self.result(x[i], known, stated, partly=True))
            else:
                rows.append(self.result(x[i], measured, stated))
        return tuple(rows)

    def from_values(self, x: Array, values: Any, standard_errors: Any = None, error: str = "") -> Result:
        """The row for objectives and constraints that are given as they are modelled.

        `values` and `standard_errors` have shape (k + m,). With an `error`, NaN among the values is a failure; without
        one it was not measured, unless all are NaN.
        """
        values = frozen(values)
        errors = self._no_errors if standard_errors is None else frozen(standard_errors)
        if not error and np.isnan(values).all():
            error = REPORTED_AS_FAILED
        measured: Row = {}
        sem = {}
        for response, value, size in zip(self.columns, values.tolist(), errors.tolist(), strict=True):
            derived = self.derived.get(response.name)
            if derived is None:
                measured[response.name] = None if math.isnan(value) else response.outward(value)
            if not math.isnan(size) and not isinstance(derived, Derived):
                sem[derived.outcome if derived else response.name] = size
        return self._row(x, measured, sem, error, values, errors)

    def with_gradients(self, row: Result, gradients: Array) -> Result:
        """The row with the (k + m, d) derivatives of its objectives and constraints as they are modelled.

        NaN or infinity is one that is missing. So are those of a formula of outcomes, from which theirs cannot be told.
        """
        by_outcome = {}
        for response, gradient in zip(self.columns, gradients.tolist(), strict=True):
            pairs = zip(self.space.names, gradient, strict=True)
            known = {name: response.sign * value for name, value in pairs if abs(value) < limits.MAGNITUDE}
            if known and response.name not in self.derived:
                by_outcome[response.name] = known
        return row.changed(gradients=by_outcome)

    def gradients(self, row: Result) -> Array:
        """The derivatives of a row's objectives and constraints: shape (k + m, d), with NaN where one is missing.

        For an objective with a target they are those of the outcome itself, as that is what is modelled.
        """
        of_outcomes = {}
        for name in self.names:
            stated = row.gradients.get(name, {})
            of_outcomes[name] = np.array([stated.get(variable, math.nan) for variable in self.space.names])
        gradients = np.full((len(self.columns), self.space.d), np.nan)
        for j, response in enumerate(self.columns):
            derived = self.derived.get(response.name)
            if derived is None:
                gradients[j] = response.sign * of_outcomes[response.name]
            elif isinstance(derived, Target):
                gradients[j] = of_outcomes[derived.outcome]
            elif all(row.measured.get(name) is not None for name in derived.outcomes):
                numbers = {name: row.measured[name] for name in derived.outcomes}
                gradients[j] = response.sign * derived.gradient(row.x, numbers, of_outcomes)
        return np.where(np.abs(gradients) < limits.MAGNITUDE, gradients, np.nan)

    def evaluate(self, function: Callable[[Row], Any], x: Array) -> Result:
        """The row that a user's function, from a design by name to all of its outcomes, gives at `x`, shape (d,)."""
        reported, error = attempt("evaluate", function, self.space.row(x))
        if reported is None and not error:
            error = "evaluate returned None"
        return self.result(x, reported, error=error)

    def moved(self, row: Result, x: Array) -> Result:
        """The row with its design corrected to `x`. A constraint such as "mass / span <= 3" changes with it."""
        if not row.has_result or not self.follows_from_outcomes(row):
            return row.changed(x=x)
        values, standard_errors = self.modelled(x, row.measured, row.sem)
        k = len(self.objectives)
        return row.changed(
            x=x, objectives=frozen(values[:k]), g=frozen(values[k:]), standard_errors=frozen(standard_errors)
        )

    def modelled(
        self, x: Array, measured: Mapping[str, Any], sem: Mapping[str, float]
    ) -> tuple[list[float], list[float]]:
        """The k + m objectives and constraints that follow from outcomes by name, and their standard errors.

        One is NaN where an outcome that it depends on is missing.
        """
        numbers = {name: math.nan if measured.get(name) is None else measured[name] for name in self.names}
        values = []
        errors = []
        for response in self.columns:
            derived = self.derived.get(response.name)
            if derived is None:
                quantity = numbers[response.name]
                error = sem.get(response.name, math.nan)
            elif isinstance(derived, Target):
                quantity = derived(x, numbers)
                error = sem.get(derived.outcome, math.nan)
            else:
                quantity = derived(x, numbers)
                error = derived.standard_error(x, numbers, sem)
            value = response.inward(quantity)
            values.append(value if abs(value) < limits.MAGNITUDE else math.nan)
            errors.append(error)
        return values, errors

    def follows_from_outcomes(self, row: Result) -> bool:
        """Whether `modelled` gives exactly this row's values. It may not, if they were told as f and g."""
        values, errors = self.modelled(row.x, row.measured, row.sem)
        own = row.objectives.tolist() + row.g.tolist() + row.standard_errors.tolist()
        return all(a == b or (math.isnan(a) and math.isnan(b)) for a, b in zip(values + errors, own, strict=True))

    @cached_property
    def _no_errors(self) -> Array:
        return frozen(np.full(len(self.columns), np.nan))

    def _row(self, x: Array, measured: Row, sem: dict[str, float], error: str, values: Array, errors: Array) -> Result:
        k = len(self.objectives)
        x = frozen(x) if x.flags.writeable else x
        return Result(x, measured, sem, error=error, objectives=values[:k], g=values[k:], standard_errors=errors)

    def _outcomes_behind(self, response: Response) -> list[str]:
        if response.name in self.derived:
            return self.derived[response.name].outcomes
        return [response.name]

    @cached_property
    def _derivative_names(self) -> DerivativeNames:
        return DerivativeNames(self.names, self.space.names)

    def _without_derivatives(self, reported: Mapping[Any, Any]) -> tuple[Row, dict[str, dict[str, float]]]:
        """The entries that are no derivatives; and the derivatives that are numbers, by outcome and by variable."""
        others = {}
        gradients: dict[str, dict[str, float]] = {}
        for key, value in reported.items():
            meaning = None
            if looks_like_derivative(str(key)) and key not in self.names and key not in self.space.declared:
                meaning = self._derivative_names.read(str(key))
            if meaning is None:
                others[key] = value
                continue
            size = _finite_or_none(_typed_derivative(value, key), key)
            if size is not None:
                outcome, variable = meaning
                gradients.setdefault(outcome, {})[variable] = size
        for key in others:
            self._refuse_misspelt_derivative(str(key), gradients)
        return others, gradients

    def _refuse_misspelt_derivative(self, name: str, gradients: Mapping[str, Mapping[str, float]]) -> None:
        """A solver may give derivatives by more than the variables. But one by "spam" was meant for "span"."""
        parts = parts_in_full(name)
        if parts is None or name in self.names or parts[0] not in self.names or parts[1] in self.space.declared:
            return
        outcome, stranger = parts
        lacking = [variable for variable in self.space.names if variable not in gradients.get(outcome, {})]
        alike = difflib.get_close_matches(stranger, lacking, n=1, cutoff=_LIKE_AN_OUTCOME)
        if alike and alike[0].rstrip(digits) != stranger.rstrip(digits):  # x10 is no slip for x1
            raise ValueError(f"{brief(name)} names no variable. Is {brief(stranger)} meant to be {brief(alike[0])}?")

    def _absent_outcomes(self, reported: Mapping[Any, Any], partly: bool) -> list[str]:
        """The outcomes that were not measured. It raises if they had to be, or if one seems only misspelt."""
        absent = [name for name in self.names if name not in reported]
        strangers = [str(key).lower() for key in reported if key not in self.names and key not in self.space.declared]
        for name in absent:
            is_misspelt = difflib.get_close_matches(name.lower(), strangers, n=1, cutoff=_LIKE_AN_OUTCOME)
            if not partly or absent == self.names or is_misspelt:
                found = ", ".join(map(str, list(reported)[:_NAMES_LISTED])) or "nothing"
                raise ValueError(
                    f"The result has no {brief(name)}; it has {found}. For a failure, give None.{self._hint([name])}"
                )
        return absent

    def _why_values_lack(self, measured: Row, values: list[float], absent: list[str]) -> str:
        """The cause of a failure; "" if nothing is missing but what was not measured."""
        lacking = [name for name in self.names if measured[name] is None and name not in absent]
        if lacking:
            return f"no value for {', '.join(lacking)}"
        for response, value in zip(self.columns, values, strict=True):
            if math.isnan(value) and set(absent).isdisjoint(self._outcomes_behind(response)):
                return f"no value for {response.name}"
        return ""

    def _checked_sem(self, sem: Any) -> dict[str, float]:
        """The standard errors by outcome, without those that are None or NaN."""
        checked: dict[str, float] = {}
        if sem is None:
            return checked
        for name, value in self._by_name(sem, "sem").items():
            if value is not None and not (isinstance(value, float) and math.isnan(value)):
                one_of(name, self.names, "outcome")
                checked[name] = number(value, f"The standard error of {brief(name)}", 0, limits.MAGNITUDE)
        return checked

    def _by_name(self, given: Any, what: str) -> Mapping[Any, Any]:
        """A dict, a row of a data frame, or the value of the only outcome, as a mapping."""
        if hasattr(given, "to_dict"):
            given = given.to_dict()
        if isinstance(given, Mapping):
            return given
        if len(self.names) > 1:
            wanted = ", ".join(self.names)
            raise ValueError(f"{what} must be a dict with {wanted}, not {brief(given)}.{self._hint(self.names)}")
        return {self.names[0]: given}

    def _hint(self, outcomes: list[str]) -> str:
        """A variable that is misspelt in a constraint is taken for an outcome. This asks whether that happened."""
        for name in outcomes:
            alike = difflib.get_close_matches(name, self.space.declared, n=1, cutoff=_LIKE_A_VARIABLE)
            if alike:
                return f" Is {brief(name)} meant to be the variable {brief(alike[0])}?"
        return ""


def _finite_or_none(value: Any, name: str) -> float | None:
    """The outcome `name` as a float; None for a failure, which is None, NaN or infinity."""
    if value is None:
        return None
    refusal = f"The result {brief(name)} must be one number, or None if it failed, not "
    if isinstance(value, str | bytes | complex | list | tuple):
        raise ValueError(f"{refusal}{brief(value)}.")
    try:
        result = float(value.item() if hasattr(value, "item") else value)  # arrays and tensors have `item`
    except OverflowError:
        return None
    except (TypeError, ValueError, RuntimeError):
        raise ValueError(f"{refusal}{brief(value)}.") from None
    return result if abs(result) < limits.MAGNITUDE else None


def _typed_derivative(value: Any, name: str) -> Any:
    """A derivative that is a text, as a number. One that is no number, such as "diverged", is only missing."""
    if not isinstance(value, str):
        return value
    try:
        return read_result(value, name)[0]
    except ValueError:
        return None


def _storable(value: Any) -> Any:
    """An outcome that is not modelled, as a run file can hold it."""
    try:
        return plain(value, "An outcome")
    except ValueError:
        return None if isinstance(value, float) else brief(value)
