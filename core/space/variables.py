"""The kinds of variable. In a design `x` each is one number: its value, or an unordered level's place."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import islice, pairwise
from typing import Any

import numpy as np

from ..support import limits
from ..support.checks import Array, brief, instance, integer, number, unknown_name

Plain = str | int | float | bool | None
DECADES = 100  # positive values that differ by this factor are taken on a log scale
MOST_FIDELITIES = 4
_LARGEST_WHOLE = 10**15  # floats still count in ones up to here
_ALMOST_A_STEP = 1e-9  # what a range may lack of a whole step: in floats, 0.3 / 0.1 is just under 3


def plain(value: Any, what: str) -> Plain:
    """A level or a fixed value, as JSON can hold it. `what` names it in an error."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str) and len(value) <= limits.LEVEL_LENGTH:
        return str(value)
    if is_number(value) and abs(value) < limits.MAGNITUDE:
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    raise ValueError(
        f"{what} must be a text of up to {limits.LEVEL_LENGTH:,} characters, a finite number, true, false or None, "
        f"not {brief(value)}."
    )


def is_number(value: Any) -> bool:
    """Whether it is a real number. True and False are none."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def spans_decades(values: Array) -> bool:
    """Whether the values are positive, far apart, and spread more evenly by their logarithms than as they are."""
    distinct = np.unique(values)
    if len(distinct) < 3 or distinct[0] <= 0 or distinct[-1] < DECADES * distinct[0]:
        return False
    return _unevenness(np.log(distinct)) < _unevenness(distinct)


def _unevenness(rising: Array) -> float:
    """How far rising values lie, on average, from evenly spaced ones, as a share of their range."""
    shares = (rising - rising[0]) / np.ptp(rising)
    return float(np.abs(shares - np.linspace(0, 1, len(rising))).mean())


class Variable:
    """What all kinds of variable share.

    Attributes
    ----------
    low, high : float
        The ends of its column of `x`.
    count : int or None
        How many values it has, or None for a continuum.
    log : bool
        Whether it is modelled and searched by its logarithm.
    ordered : bool
        Whether near values give like results.
    when : dict of name to list of levels
        It applies only at these levels of these choices.
    """

    low: float
    high: float
    count: int | None = None
    log = False
    ordered = True

    def __init__(self, when: Mapping[str, Any] | None) -> None:
        instance(when, Mapping, "when", "like {'optimiser': ['sgd']}", optional=True)
        self.when: dict[str, list[Plain]] = {}
        for name, levels in (when or {}).items():
            listed = levels if isinstance(levels, list | tuple) else [levels]
            self.when[name] = [plain(level, "A level") for level in listed]

    def places(self, values: Array) -> Array:
        """For a discrete variable: which of its values, counted from 0, each of these is nearest to."""
        raise NotImplementedError

    def at(self, places: Array) -> Array:
        """The inverse of `places`."""
        raise NotImplementedError

    def nearest(self, values: Array) -> Array:
        """For each of these numbers, the nearest that the variable can take."""
        return values if self.count is None else self.at(self.places(values))

    def outward(self, value: float) -> Plain:
        """A number of `x`, as it stands in a row."""
        return float(value)

    def inward(self, value: Any, name: str) -> float:
        """A row's value, as it stands in `x`. An error calls the variable `name`."""
        return number(value, brief(name), -limits.MAGNITUDE, limits.MAGNITUDE)

    def arguments(self) -> dict[str, Any]:
        """The keywords that build it again."""
        raise NotImplementedError

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and other.arguments() == self.arguments()

    def __hash__(self) -> int:
        return hash((self.low, self.high))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.arguments().items())
        return f"{type(self).__name__}({arguments})"


class Real(Variable):
    """A number from `low` to `high`.

    Parameters
    ----------
    low, high : float
        Its bounds, both included.
    step : float, optional
        Only `low`, `low + step`, ... can be set.
    log : bool
        Model and search its logarithm, as suits a rate that spans decades.
    when : mapping, optional
        It applies only at these levels of a choice, as in `{"optimiser": ["sgd"]}`. Otherwise it is None in a row.

    Examples
    --------
    >>> Real(60, 122, step=5).high
    120.0
    """

    def __init__(
        self, low: float, high: float, *, step: float | None = None, log: bool = False, when: Any = None
    ) -> None:
        super().__init__(when)
        self.low = number(low, "A bound", -limits.MAGNITUDE, limits.MAGNITUDE)
        self.high = number(high, "A bound", -limits.MAGNITUDE, limits.MAGNITUDE)
        instance(log, bool | np.bool_, "log", "true or false")
        self.log = bool(log)
        self.step = None if step is None else number(step, "step", 0)
        subject = f"The bounds ({self.low:g}, {self.high:g})"
        if self.low > self.high:
            raise ValueError(f"{subject} are reversed: the lower one comes first.")
        if self.log and self.low <= 0:
            raise ValueError(f"{subject} must be positive for a log scale.")
        if self.low == self.high:
            self.count = 1
        elif self.step is not None:
            self._count_steps(self.step, subject)

    def _count_steps(self, step: float, subject: str) -> None:
        """Count the values, and lower `high` to the last of them."""
        if step > (self.high - self.low) * (1 + _ALMOST_A_STEP):
            raise ValueError(f"{subject} are less than one step of {step:g} apart.")
        if step <= max(abs(self.low), abs(self.high)) / _LARGEST_WHOLE:
            raise ValueError(f"A step of {step:g} is too small to tell values apart. Leave it out.")
        self.count = math.floor((self.high - self.low) / step + _ALMOST_A_STEP) + 1
        self._decimals = max(-int(Decimal(repr(value)).as_tuple().exponent) for value in (self.low, step))
        self.high = float(self.at(np.array(self.count - 1.0)))

    def places(self, values: Array) -> Array:
        assert self.count and self.step
        return np.clip(np.rint((values - self.low) / self.step), 0, self.count - 1)

    def at(self, places: Array) -> Array:
        assert self.step
        values = self.low + places * self.step
        if self._decimals < 15:  # so that three steps of 0.1 are 0.3
            values = np.round(values, self._decimals)
        return np.clip(values, self.low, self.high) + 0.0  # adding 0 turns -0.0 into 0.0

    def arguments(self) -> dict[str, Any]:
        optional = {"step": self.step, "log": self.log, "when": self.when}
        return {"low": self.low, "high": self.high} | {key: value for key, value in optional.items() if value}


class Integer(Real):
    """A whole number from `low` to `high`, both included. The keywords are those of `Real`."""

    def __init__(self, low: int, high: int, *, step: int = 1, log: bool = False, when: Any = None) -> None:
        low = _whole(low, "A bound of an Integer")
        high = _whole(high, "A bound of an Integer")
        super().__init__(low, high, step=_whole(step, "An Integer's step", 1), log=log, when=when)

    def outward(self, value: float) -> Plain:
        return round(value)

    def inward(self, value: Any, name: str) -> float:
        return float(_whole(value, brief(name)))

    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments() | {"low": int(self.low), "high": int(self.high), "step": int(self.step or 1)}
        if arguments["step"] == 1:
            del arguments["step"]
        return arguments


def _whole(value: Any, what: str, least: int = -_LARGEST_WHOLE // 10) -> int:
    """A whole number, which may be given as 3.0."""
    if is_number(value) and abs(value) < limits.MAGNITUDE and value == int(value):
        value = int(value)
    return integer(value, what, least, _LARGEST_WHOLE // 10)


class Choice(Variable):
    """One of some levels: texts, numbers, true, false or None.

    Parameters
    ----------
    levels : iterable
        Each once.
    ordered : bool, optional
        Whether the levels are quantities, so that near ones give like results. By default they are if all
        are numbers. Otherwise any two levels are equally far apart.
    when : mapping, optional
        As for `Real`.

    Examples
    --------
    >>> Choice(["water", "ethanol"]).count
    2
    """

    def __init__(self, levels: Iterable[Any], *, ordered: bool | None = None, when: Any = None) -> None:
        super().__init__(when)
        if isinstance(levels, str | bytes | set | frozenset) or not isinstance(levels, Iterable):
            raise ValueError(f"A Choice takes a list of levels, not {brief(levels)}.")
        instance(ordered, bool, "ordered", "true or false", optional=True)
        given = list(islice(levels, limits.LEVELS + 1))
        if not 0 < len(given) <= limits.LEVELS:
            raise ValueError(f"A Choice needs at least one level, and the limit is {limits.LEVELS:,}.")
        self.levels: tuple[Any, ...] = tuple(plain(level, "A level") for level in given)
        numeric = all(map(is_number, self.levels))
        if ordered and not numeric:
            raise ValueError("Only numbers can be ordered levels. Number the levels, or leave `ordered` out.")
        self.ordered = numeric if ordered is None else ordered
        if self.ordered:
            self.levels = tuple(sorted(self.levels))
        self._places = {_key(level): place for place, level in enumerate(self.levels)}
        if len(self._places) < len(self.levels):
            twice = next(level for i, level in enumerate(self.levels) if self._places[_key(level)] != i)
            raise ValueError(f"The level {brief(twice)} is listed twice.")
        self.count = len(self.levels)
        self._values = np.array(self.levels if self.ordered else range(self.count), dtype=float)
        self.low = float(self._values[0])
        self.high = float(self._values[-1])
        self.log = self.ordered and spans_decades(self._values)

    def places(self, values: Array) -> Array:
        below = self._values[:-1]
        above = self._values[1:]
        halfway = np.sqrt(below) * np.sqrt(above) if self.log else (below + above) / 2
        return np.searchsorted(halfway, values).astype(float)

    def at(self, places: Array) -> Array:
        return self._values[places.astype(int)]

    def outward(self, value: float) -> Plain:
        place = int(self.places(np.array([value]))[0])
        is_between_levels = self.ordered and value != self._values[place]
        return float(value) if is_between_levels else self.levels[place]

    def inward(self, value: Any, name: str) -> float:
        """A quantity between the ordered levels can be recorded, though it is never suggested."""
        if self.ordered:
            return super().inward(value, name)
        place = self._places.get(_key(plain(value, brief(name))))
        if place is None:
            raise ValueError(unknown_name(value, [str(level) for level in self.levels[:30]], f"level of {name}:"))
        return float(place)

    def arguments(self) -> dict[str, Any]:
        arguments: dict[str, Any] = {"levels": list(self.levels)}
        if not self.ordered and all(map(is_number, self.levels)):
            arguments["ordered"] = False
        if self.when:
            arguments["when"] = self.when
        return arguments


class Fidelity(Choice):
    """How finely a design is evaluated, such as a solver's mesh. Only the results of the last level count.

    The cheaper levels serve to find out where the last one is worth its cost.

    Parameters
    ----------
    costs : mapping of level to number
        Two to four levels, from the cheapest to the dearest, with what one evaluation costs in any one unit.

    Examples
    --------
    >>> Fidelity({"coarse": 1, "fine": 20}).levels[-1]
    'fine'
    """

    def __init__(self, costs: Mapping[Any, float]) -> None:
        instance(costs, Mapping, "The costs of a Fidelity", "like {'coarse': 1, 'fine': 20}")
        if not 2 <= len(costs) <= MOST_FIDELITIES:
            raise ValueError(f"A fidelity has 2 to {MOST_FIDELITIES} levels, not {len(costs):,}.")
        super().__init__(list(costs), ordered=False)
        self.costs = tuple(_cost(level, cost) for level, cost in costs.items())
        for (level, cost), (finer, its_cost) in pairwise(zip(self.levels, self.costs, strict=True)):
            if its_cost <= cost:
                raise ValueError(
                    f"List the levels from the cheapest to the dearest, as the last one counts: {brief(level)} costs "
                    f"{cost:g}, and {brief(finer)} after it costs {its_cost:g}."
                )

    def arguments(self) -> dict[str, Any]:
        return {"costs": dict(zip(self.levels, self.costs, strict=True))}


def _cost(level: Plain, cost: Any) -> float:
    if not (is_number(cost) and 1 / limits.MAGNITUDE < cost < limits.MAGNITUDE):
        raise ValueError(f"The cost of {brief(level)} must be a positive number, not {brief(cost)}.")
    return float(cost)


def _key(level: Plain) -> tuple[bool, Plain]:
    """True is not the level 1."""
    return isinstance(level, bool), level


KINDS: dict[str, Any] = {"real": Real, "integer": Integer, "choice": Choice}
