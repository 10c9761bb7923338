"""Limits from both sides, in the ways that engineers write them.

"lift = 0.8 ± 0.005", "0.795 <= lift <= 0.805" and "abs(lift - 0.8) <= 0.005" all say the same. Each is read as two
comparisons of lift itself. A model of lift is smooth, where one of abs(lift - 0.8) would have a crease just where the
feasible designs are.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..grammar.formula import Formula, FormulaError, Relation, parse, parse_comparisons
from ..grammar.tokens import Token, tokenise

_PLUS_MINUS = (["±"], ["+", "-"], ["+", "/", "-"])  # as tokens
_DIGITS = 15  # of a band's ends, so that 0.8 - 0.005 is the 0.795 that a person would type


class StatedBand(NamedTuple):
    """A `quantity` between two numbers. With `strict`, a result on either end is outside."""

    quantity: Formula
    low: float
    high: float
    strict: bool = False

    @property
    def sides(self) -> list[Relation]:
        """The comparison with the lower end, and that with the upper end."""
        relation = "<" if self.strict else "<="
        low = Formula(repr(self.low), (self.low,))
        high = Formula(repr(self.high), (self.high,))
        return [Relation(low, relation, self.quantity), Relation(self.quantity, relation, high)]


class _Line(NamedTuple):
    """slope · v + intercept, for some unknown v."""

    slope: float
    intercept: float


def read_band(text: str, names: Sequence[str]) -> StatedBand | None:
    """The band that a text states in any of the three ways; None if it is another kind of constraint."""
    band = read_plus_minus(text, names) or read_absolute(text, names)
    if band:
        return band
    comparisons = parse_comparisons(text, names)
    if not is_two_sided(comparisons):
        return None
    lower, upper = sorted(comparisons, key=lambda one: bool(one.left.variables))
    if lower.relation != upper.relation:
        return None
    return StatedBand(lower.right, float(lower.left({})), float(upper.right({})), lower.relation == "<")


def read_plus_minus(text: str, names: Sequence[str]) -> StatedBand | None:
    """The band in a text such as "lift = 0.8 ± 0.005" or "lift = weight +/- 1%"; None if it has another form."""
    tokens = tokenise(text, names)
    signs = [token.text if token.kind == "sign" else "" for token in tokens]
    if "=" not in signs:
        if "±" in signs:
            position = tokens[signs.index("±")].position
            raise FormulaError("Write a band with '=', as in lift = 0.8 ± 0.005.", text, position)
        return None
    for start in range(signs.index("=") + 2, len(tokens)):
        for spelling in _PLUS_MINUS:
            end = start + len(spelling)
            if signs[start:end] == spelling:
                return _band_round(text[: tokens[start].position], text[tokens[end - 1].end :].strip(), names)
    return None


def read_absolute(text: str, names: Sequence[str]) -> StatedBand | None:
    """The band in a text such as "abs(lift - 0.8) <= 0.005" or "abs(a - b) / 2 - 0.1"; None if it has another form."""
    inner = _argument_of_abs(text, tokenise(text, names))
    comparisons = parse_comparisons(text, names)
    if not inner or len(comparisons) > 1 or comparisons[0].relation not in ("<", "<="):
        return None
    deviation = parse(inner, names)
    excess = _as_line(comparisons[0].difference.program, (*deviation.program, (np.abs, 1)))
    if not (deviation.variables and excess and excess.slope > 0 > excess.intercept):
        return None
    allowed = -excess.intercept / excess.slope
    strict = comparisons[0].relation == "<"

    name = min(deviation.variables)
    line = _as_line(deviation.program, (name,))
    if not (line and line.slope):
        return _between(deviation, -allowed, allowed, strict)
    ends = [(end - line.intercept) / line.slope for end in (-allowed, allowed)]
    return _between(Formula(name, (name,)), min(ends), max(ends), strict)


def is_two_sided(comparisons: Sequence[Relation]) -> bool:
    """Whether the links of a chain hold one quantity between two numbers, as those of "1 <= a * b < 2" do."""
    if len(comparisons) != 2 or any(one.relation not in ("<", "<=") for one in comparisons):
        return False
    for lower, upper in (comparisons, comparisons[::-1]):
        if lower.right is upper.left and not (lower.left.variables or upper.right.variables):
            return bool(lower.right.variables)
    return False


def _band_round(equation: str, allowance: str, names: Sequence[str]) -> StatedBand:
    """The band that lets an equation be missed by an allowance, which is a number or a percentage."""
    comparisons = parse_comparisons(equation, names)
    if len(comparisons) > 1 or not comparisons[0].difference.variables:
        raise FormulaError("A band holds one quantity near one value, as in lift = 0.8 ± 0.005.")
    quantity, _, centre = comparisons[0]
    if not quantity.variables:  # as in "0.8 = lift ± 0.005"
        quantity, centre = centre, quantity

    is_percentage = allowance.endswith("%")
    try:
        size = float(parse(allowance.removesuffix("%"), [])({}))
    except FormulaError:
        size = math.nan
    if not 0 < size < math.inf:
        raise FormulaError("After ± comes a number above 0 or a percentage, such as 0.005 or 1%.")

    if not centre.variables:
        middle = float(centre({}))
        if is_percentage and middle == 0:
            raise FormulaError("A percentage of 0 leaves no room. After ±, write a plain number.")
        if is_percentage:
            size *= abs(middle) / 100
        return _between(quantity, middle - size, middle + size)
    if is_percentage:
        ratio = Formula(f"({quantity.text}) / ({centre.text})", (*quantity.program, *centre.program, (np.divide, 2)))
        return _between(ratio, 1 - size / 100, 1 + size / 100)
    return _between(Relation(quantity, "=", centre).difference, -size, size)


def _between(quantity: Formula, low: float, high: float, strict: bool = False) -> StatedBand:
    return StatedBand(quantity, float(f"{low:.{_DIGITS}g}"), float(f"{high:.{_DIGITS}g}"), strict)


def _argument_of_abs(text: str, tokens: Sequence[Token]) -> str:
    """What stands in the brackets of the first abs(...); empty if there is none."""
    words = [token.text.lower() for token in tokens]
    for start in range(len(tokens)):
        if words[start : start + 2] != ["abs", "("]:
            continue
        depth = 0
        for token in tokens[start + 1 :]:
            if token.kind == "sign":
                depth += token.text.count("(") - token.text.count(")")
            if depth == 0:
                return text[tokens[start + 1].end : token.position].strip()
    return ""


def _as_line(program: tuple[Any, ...], unknown: tuple[Any, ...]) -> _Line | None:
    """A formula's postfix `program` as a straight line in the part `unknown`; None if it is not one."""
    stack: list[_Line] = []
    place = 0
    while place < len(program):
        if program[place : place + len(unknown)] == unknown:
            stack.append(_Line(1.0, 0.0))
            place += len(unknown)
            continue
        item = program[place]
        place += 1
        if isinstance(item, str):
            return None
        if not isinstance(item, tuple):
            stack.append(_Line(0.0, item))
            continue
        operation, arity = item
        with np.errstate(all="ignore"):
            line = _applied(operation, stack[-arity:])
        if line is None or not np.isfinite(line).all():
            return None
        stack[-arity:] = [line]
    return stack[0]


def _applied(operation: Any, arguments: Sequence[_Line]) -> _Line | None:
    """The line that an operation makes of lines; None if it bends them."""
    slopes = [line.slope for line in arguments]
    intercepts = [line.intercept for line in arguments]
    intercept = float(operation(*intercepts))
    if not any(slopes):
        return _Line(0.0, intercept)
    if operation in (np.add, np.subtract, np.negative):
        return _Line(float(operation(*slopes)), intercept)
    if operation in (np.multiply, np.divide) and not slopes[1]:
        return _Line(float(operation(slopes[0], intercepts[1])), intercept)
    if operation is np.multiply and not slopes[0]:
        return _Line(intercepts[0] * slopes[1], intercept)
    return None
