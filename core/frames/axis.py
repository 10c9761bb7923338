"""One variable along one side of a plot."""

import math
from dataclasses import dataclass

import numpy as np

from ..drawing.ticks import Ticks, even_ticks, readable
from ..space import Choice
from ..space.variables import Variable
from ..support.checks import Array
from ..support.wording import shortened

_MOST_TILES = 40  # more values than this are too narrow to draw apart
_MOST_TICKS = 13
_LONGEST_TICK = 16  # characters
_LETTERS = 52  # that fit under a large map


@dataclass(frozen=True, eq=False)
class VariableAxis:
    """A coordinate is the value itself, its log10 on a log scale, or for a choice its level's place."""

    name: str
    variable: Variable

    @property
    def is_plain(self) -> bool:
        return self.variable.count is None and not self.variable.log

    @property
    def limits(self) -> Array:
        """The first and the last step or level each have a whole tile."""
        one = self.variable
        if one.count is None:
            return self.place(np.array([one.low, one.high]))
        return self._edges(np.array([0, one.count]))

    def place(self, values: Array) -> Array:
        one = self.variable
        if isinstance(one, Choice):
            places = np.arange(len(one.levels), dtype=float)
            return np.interp(values, one.at(places), places)
        return np.log10(np.maximum(values, 1e-300)) if one.log else values

    def value(self, coordinates: Array) -> Array:
        """Inside the bounds, and on a step or level."""
        one, inside = self.variable, np.clip(coordinates, *self.limits)
        if isinstance(one, Choice):
            return one.at(np.rint(inside).clip(0, len(one.levels) - 1))
        return one.nearest(np.clip(10**inside if one.log else inside, one.low, one.high))

    def tiles(self, low: float, high: float) -> Array | None:
        """The edges of the steps or levels that reach into this range, if they are few enough to draw apart."""
        places = self._places(low, high, _MOST_TILES)
        return None if places is None else self._edges(np.append(places, places[-1] + 1))

    def ticks(self, low: float, high: float, *, across: bool = False) -> Ticks | None:
        """None where round coordinates serve. `across` a plot, the levels' names must share its width."""
        one = self.variable
        if isinstance(one, Choice):
            places = np.arange(math.ceil(low), math.floor(high) + 1)
            places = places[:: 1 + len(places) // (_MOST_TICKS + 1)]
            longest = min(_LETTERS // max(len(places), 1), _LONGEST_TICK) if across else _LONGEST_TICK
            return [(float(place), self.text(one.at(np.array(place)), longest=longest)) for place in places]
        if (few := self._places(low, high, _MOST_TICKS)) is not None:
            values = one.at(few).tolist()
        elif one.log:
            values = round_logarithms(low, high)
        else:
            return None
        ticks = [(float(self.place(np.array(value))), self.text(value)) for value in values]
        return [(at, text) for at, text in ticks if low - 1e-9 <= at <= high + 1e-9]

    def text(self, value: Array | float, digits: int = 12, longest: int = _LONGEST_TICK) -> str:
        one = self.variable
        if one.ordered:
            return readable(float(value), digits)
        return shortened(str(one.outward(float(value))), longest)

    def _places(self, low: float, high: float, most: int) -> Array | None:
        if self.variable.count is None:
            return None
        slack = 1e-9 * (high - low)
        first, last = self.variable.places(self.value(np.array([low + slack, high - slack])))
        return np.arange(first, last + 1) if last - first < most else None

    def _edges(self, places: Array) -> Array:
        """The coordinate at which each of these steps or levels begins."""
        one = self.variable
        if isinstance(one, Choice):
            return places - 0.5
        assert one.count
        values = one.low + (places - 0.5) * (one.high - one.low) / (one.count - 1)
        return self.place(np.maximum(values, one.low / 2) if one.log else values)


def round_logarithms(low: float, high: float) -> list[float]:
    """Values for a log axis that runs between these coordinates."""
    if high - low < 0.8:
        return even_ticks(10**low, 10**high, 4)
    if high - low < 2.2:
        return [factor * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for factor in (1, 2, 5)]
    powers = even_ticks(low, high, 7) if high - low > 6 else range(math.floor(low), math.ceil(high) + 1)
    return [10.0**power for power in powers]
