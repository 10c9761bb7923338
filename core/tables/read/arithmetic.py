"""The everyday part of spreadsheet formulas, so that a yield follows from a mass without a spreadsheet program.

A formula is only ever taken apart into the operations that are listed here.
"""

import math
import operator
import statistics
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import Any

Block = list[list[Any]]  # what a reference gives: rows of values, with None for an empty cell
Lazy = Callable[[], Any]


class BeyondReach(Exception):
    """A formula that only a spreadsheet program can work out."""


class CellError(Exception):
    """Such as #DIV/0!."""


def compute(formula: str, look_up: Callable[[str], Block]) -> Any:
    """A number, a text, true or false, or an error's text. `look_up` gives what a reference stands for."""
    try:
        value = _guarded(_CellFormula(formula, look_up).whole())
    except CellError as error:
        return str(error)
    return 0 if value is None else value


def operands(formula: str) -> list[str]:
    """Its references and names."""
    try:
        return [token.value for token in _tokens(formula) if token.subtype == "RANGE"]
    except BeyondReach:
        return []


def _tokens(formula: str) -> list[Any]:
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    try:
        return [token for token in Tokenizer(f"={formula}").items if token.type != "WHITE-SPACE"]
    except (TokenizerError, IndexError):
        raise BeyondReach from None


def _guarded(lazy: Lazy) -> Any:
    try:
        value = _single(lazy())
    except (ZeroDivisionError, statistics.StatisticsError):
        raise CellError("#DIV/0!") from None
    except (ArithmeticError, ValueError):
        raise CellError("#NUM!") from None
    except (TypeError, IndexError):  # arguments of a kind that is not provided for
        raise BeyondReach from None
    if isinstance(value, float) and not math.isfinite(value):
        raise CellError("#NUM!")
    return value


def _single(value: Any) -> Any:
    if isinstance(value, list):
        if len(value) != 1 or len(value[0]) != 1:
            raise BeyondReach
        value = value[0][0]
    if isinstance(value, str) and value.startswith("#") and value.endswith(("!", "?", "N/A")):
        raise CellError(value)
    return value


def _number(value: Any) -> float:
    try:
        return float(0 if (value := _single(value)) is None else value)
    except ValueError:
        raise CellError("#VALUE!") from None


def _text(value: Any) -> str:
    value = _single(value)
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _numbers(arguments: tuple[Any, ...]) -> list[float]:
    """Texts and empty cells in a range do not count."""
    found = []
    for one in arguments:
        cells = [_single(cell) for row in one for cell in row] if isinstance(one, list) else [_number(one)]
        found += [float(cell) for cell in cells if type(cell) in (int, float)]
    return found


def _compare(relation: Callable[[Any, Any], bool], left: Any, right: Any) -> bool:
    left, right = _single(left), _single(right)

    def rank(value: Any, other: Any) -> tuple[int, Any]:
        if value is None:
            value = "" if isinstance(other, str) else 0
        return (1, value.lower()) if isinstance(value, str) else (0, value)

    return relation(rank(left, right), rank(right, left))


def _round(value: float, places: float = 0) -> float:
    return float(Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-int(places)), ROUND_HALF_UP))


def _vlookup(wanted: Any, block: Block, column: Any, nearest: Any = True) -> Any:
    if _number(nearest):
        raise BeyondReach
    for row in block:
        if _compare(operator.eq, wanted, row[0]):
            return row[int(_number(column)) - 1]
    raise CellError("#N/A")


def _if(test: Lazy, then: Lazy, otherwise: Lazy = bool) -> Any:
    return then() if _number(test()) else otherwise()


def _if_error(attempt: Lazy, otherwise: Lazy) -> Any:
    try:
        return _guarded(attempt)
    except CellError:
        return otherwise()


def _on_numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: function(*map(_number, arguments))


def _on_ranges(function: Callable[[list[float]], Any]) -> Callable[..., Any]:
    return lambda *arguments: function(_numbers(arguments))


_OF_NUMBERS: dict[str, Callable[..., Any]] = {
    "ABS": abs, "SQRT": math.sqrt, "EXP": math.exp, "LN": math.log, "LOG10": math.log10, "POWER": math.pow,
    "LOG": lambda value, base=10: math.log(value, base), "SIN": math.sin, "COS": math.cos, "TAN": math.tan,
    "PI": lambda: math.pi, "INT": math.floor, "MOD": operator.mod, "ROUND": _round, "NOT": operator.not_,
    "TRUE": lambda: True, "FALSE": lambda: False,
}  # fmt: skip
_OF_RANGES: dict[str, Callable[[list[float]], Any]] = {
    "SUM": math.fsum, "PRODUCT": math.prod, "COUNT": len, "AVERAGE": statistics.fmean, "MEDIAN": statistics.median,
    "MIN": partial(min, default=0), "MAX": partial(max, default=0), "AND": all, "OR": any,
    "STDEV": statistics.stdev, "STDEV.S": statistics.stdev, "STDEV.P": statistics.pstdev,
}  # fmt: skip
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _on_numbers(function) for name, function in _OF_NUMBERS.items()},
    **{name: _on_ranges(function) for name, function in _OF_RANGES.items()},
    "ISBLANK": lambda block: block == [[None]],
    "ISNUMBER": lambda value: type(value[0][0] if isinstance(value, list) else value) in (int, float),
    "NA": lambda: "#N/A",
    "VLOOKUP": _vlookup,
}
_CHOOSERS: dict[str, Callable[..., Any]] = {"IF": _if, "IFERROR": _if_error}  # they work out only what they need
_RELATIONS = {"=": "eq", "<>": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_LEVELS: list[dict[str, Callable[[Any, Any], Any]]] = [  # from the loosest to the tightest
    {sign: partial(_compare, getattr(operator, name)) for sign, name in _RELATIONS.items()},
    {"&": lambda left, right: _text(left) + _text(right)},
    {"+": _on_numbers(operator.add), "-": _on_numbers(operator.sub)},
    {"*": _on_numbers(operator.mul), "/": _on_numbers(operator.truediv)},
    {"^": _on_numbers(math.pow)},
]
_LONGEST_TEXT = 32_767  # as in Excel


def _apply(function: Callable[..., Any], *arguments: Lazy) -> Any:
    value = function(*(one() for one in arguments))
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        raise CellError("#VALUE!")
    return value


class _CellFormula:
    def __init__(self, formula: str, look_up: Callable[[str], Block]) -> None:
        self.tokens, self.look_up = _tokens(formula)[::-1], look_up

    def whole(self) -> Lazy:
        found = self._expression()
        if self.tokens:
            raise BeyondReach
        return found

    def _take(self, kind: str, *values: str) -> Any:
        if self.tokens and self.tokens[-1].type == kind and (not values or self.tokens[-1].value in values):
            return self.tokens.pop()
        return None

    def _expression(self, level: int = 0) -> Lazy:
        if level == len(_LEVELS):
            return self._signed()
        found = self._expression(level + 1)
        while token := self._take("OPERATOR-INFIX", *_LEVELS[level]):
            found = partial(_apply, _LEVELS[level][token.value], found, self._expression(level + 1))
        return found

    def _signed(self) -> Lazy:
        """In a spreadsheet, -2^2 is 4."""
        if sign := self._take("OPERATOR-PREFIX"):
            return partial(_apply, _on_numbers(operator.neg), self._signed()) if sign.value == "-" else self._signed()
        found = self._term()
        while self._take("OPERATOR-POSTFIX"):
            found = partial(_apply, _on_numbers(lambda value: value / 100), found)
        return found

    def _term(self) -> Lazy:
        if token := self._take("OPERAND"):
            return self._operand(token.subtype, token.value)
        if self._take("PAREN", "("):
            found = self._expression()
            if self._take("PAREN", ")"):
                return found
        elif token := self._take("FUNC"):
            name, arguments = token.value.upper().removeprefix("_XLFN.").removesuffix("("), []
            while not self._take("FUNC", ")"):
                arguments.append(self._expression())
                self._take("SEP", ",")
            if name in _CHOOSERS:
                return partial(_CHOOSERS[name], *arguments)
            if name in _FUNCTIONS:
                return partial(_apply, _FUNCTIONS[name], *arguments)
        raise BeyondReach

    def _operand(self, kind: str, text: str) -> Lazy:
        if kind == "RANGE":
            return partial(self.look_up, text)
        if kind == "NUMBER":
            return partial(float, text)
        if kind == "LOGICAL":
            return lambda: text == "TRUE"
        return lambda: text[1:-1].replace('""', '"') if kind == "TEXT" else text
