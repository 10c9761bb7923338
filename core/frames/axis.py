"""One variable along one side of a plot."""

import math
from dataclasses import dataclass

import numpy as np

from ..drawing.ticks import Ticks, readable, round_logarithms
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
    """The map between a variable's values and a plot's coordinates.

    A coordinate is the value itself, its log10 on a log scale, or for a choice the number of its level, from 0.
    Each step or level has a stretch of the axis to itself, its tile.
    """

    name: str
    variable: Variable

    @property
    def is_plain(self) -> bool:
        """Whether coordinates are simply values, of which there are infinitely many."""
        return self.variable.count is None and not self.variable.log

    @property
    def limits(self) -> Array:
        """(2,) the coordinates of its ends. The first and the last step or level each have a whole tile."""
        variable = self.variable
        if variable.count is None:
            return self.place(np.array([variable.low, variable.high]))
        return self._tile_starts(np.array([0, variable.count]))

    def place(self, values: Array) -> Array:
        """The coordinates of values."""
        variable = self.variable
        if isinstance(variable, Choice):
            numbers = np.arange(len(variable.levels), dtype=float)
            return np.interp(values, variable.at(numbers), numbers)
        if variable.log:
            return np.log10(np.maximum(values, 1e-300))
        return values

    def value(self, coordinates: Array) -> Array:
        """The values at coordinates: inside the bounds, and on a step or level."""
        variable = self.variable
        inside = np.clip(coordinates, *self.limits)
        if isinstance(variable, Choice):
            return variable.at(np.rint(inside).clip(0, len(variable.levels) - 1))
        values = 10**inside if variable.log else inside
        return variable.nearest(np.clip(values, variable.low, variable.high))

    def tiles(self, low: float, high: float) -> Array | None:
        """The edges of the tiles that reach in between two coordinates; None if there are none, or too many."""
        numbers = self._tile_numbers(low, high, _MOST_TILES)
        if numbers is None:
            return None
        return self._tile_starts(np.append(numbers, numbers[-1] + 1))

    def ticks(self, low: float, high: float, *, across: bool = False) -> Ticks | None:
        """The ticks between two coordinates; None where round coordinates serve.

        `across` a plot, the names of levels must share its width.
        """
        variable = self.variable
        if isinstance(variable, Choice):
            return self._level_ticks(variable, low, high, across)
        numbers = self._tile_numbers(low, high, _MOST_TICKS)
        if numbers is not None:
            values = variable.at(numbers).tolist()
        elif variable.log:
            values = round_logarithms(low, high)
        else:
            return None
        ticks = [(float(self.place(np.array(value))), self.text(value)) for value in values]
        return [(at, text) for at, text in ticks if low - 1e-9 <= at <= high + 1e-9]

    def text(self, value: Array | float, digits: int = 12, longest: int = _LONGEST_TICK) -> str:
        """A value in words: a number to so many `digits`, or a level's name in at most `longest` characters."""
        if self.variable.ordered:
            return readable(float(value), digits)
        return shortened(str(self.variable.outward(float(value))), longest)

    def _level_ticks(self, choice: Choice, low: float, high: float, across: bool) -> Ticks:
        numbers = np.arange(math.ceil(low), math.floor(high) + 1)
        every = 1 + len(numbers) // (_MOST_TICKS + 1)
        numbers = numbers[::every]
        longest = _LONGEST_TICK
        if across:
            longest = min(longest, _LETTERS // max(len(numbers), 1))
        return [(float(number), self.text(choice.at(np.array(number)), longest=longest)) for number in numbers]

    def _tile_numbers(self, low: float, high: float, most: int) -> Array | None:
        """The numbers of the tiles that reach in between two coordinates, if there are at most so many."""
        if self.variable.count is None:
            return None
        slack = 1e-9 * (high - low)
        first, last = self.variable.places(self.value(np.array([low + slack, high - slack])))
        if last - first >= most:
            return None
        return np.arange(first, last + 1)

    def _tile_starts(self, numbers: Array) -> Array:
        """The coordinate at which each of these tiles begins: halfway from the value before."""
        variable = self.variable
        if isinstance(variable, Choice):
            return numbers - 0.5
        assert variable.count
        values = variable.low + (numbers - 0.5) * (variable.high - variable.low) / (variable.count - 1)
        if variable.log:
            values = np.maximum(values, variable.low / 2)
        return self.place(values)
