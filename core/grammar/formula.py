"""Formulas as people type them, parsed to a list of whitelisted NumPy operations.

Nothing here reaches Python's own parser or `eval`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..support import limits
from ..support.checks import brief, unknown_name


def _density(z: Any) -> Any:
    return np.exp(-0.5 * np.square(z)) / np.sqrt(2 * np.pi)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "arcsin": np.arcsin, "arccos": np.arccos, "arctan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "exp": np.exp, "ln": np.log, "log": np.log, "log2": np.log2, "log10": np.log10,
    "sqrt": np.sqrt, "√": np.sqrt, "abs": np.abs, "sign": np.sign, "floor": np.floor, "ceil": np.ceil,
    "erf": special.erf, "Φ": special.ndtr, "Phi": special.ndtr, "φ": _density, "ϕ": _density, "phi": _density,
    "pow": np.power, "atan2": np.arctan2, "hypot": np.hypot,
    "min": lambda *terms: reduce(np.minimum, terms), "max": lambda *terms: reduce(np.maximum, terms),
}  # fmt: skip
CONSTANTS = {"pi": np.pi, "π": np.pi, "e": np.e}
_ARGUMENTS = {"pow": (2, 2), "atan2": (2, 2), "hypot": (2, 2), "min": (2, 99), "max": (2, 99)}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
_SPELLINGS |= {"≤": "<=", "≥": ">=", "==": "=", "≠": "!="}
_INEQUALITIES = ("<", "<=", ">", ">=")
_IN_COMPARISON = dict.fromkeys(_INEQUALITIES, "Only a constraint may hold a comparison.")
_HINTS = {
    "|": "Write abs(x) for |x|.",
    "[": "Brackets are round, and variables go by their names, such as x1.",
    ".": "Write ^, * and / without a point.",
}
_WORD = r"√|[^\W\d²³][^\W²³]*"
_TOKENS = (
    r"(?P<quoted>`[^`]+`)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{_WORD})"
    r"|(?P<sign>\*\*|[<>=!]=|\S)"
)
_NAMES = ("name", "literal", "quoted")


class FormulaError(ValueError):
    """A formula that cannot be read. `position` counts characters from 0."""

    def __init__(self, cause: str, text: str = "", position: int = 0) -> None:
        start = max(0, position - 30)
        excerpt = re.sub(r"\s", " ", text[start : position + 30])
        pointer = f" (at character {position + 1})\n{excerpt}\n{' ' * (position - start)}^" if text else ""
        super().__init__(cause + pointer)
        self.cause, self.position = cause, position


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


@dataclass(frozen=True)
class Formula:
    """A parsed formula in postfix order: numbers, variable names, and (operation, arity) pairs."""

    text: str
    program: tuple[Any, ...]

    @property
    def variables(self) -> set[str]:
        return {item for item in self.program if isinstance(item, str)}

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """Evaluate on numbers or arrays. Where it is undefined, the result is NaN or infinite."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for item in self.program:
                if isinstance(item, tuple):
                    operation, arity = item
                    stack[-arity:] = [operation(*stack[-arity:])]
                else:
                    stack.append(values[item] if isinstance(item, str) else item)
        return stack[0]


def parse(text: str, variables: Iterable[str], *, inequality: bool = False) -> Formula:
    """Read a formula in the given variables.

    With `inequality`, "a <= b" becomes a - b and "a >= b" becomes b - a, so that it holds where the
    result is at most 0. A chain such as "1 <= a <= 2" becomes the larger of its two violations.
    """
    _check_text(text)
    return Formula(text, tuple(_Parser(text, list(variables)).whole(inequality)))


class Relation(NamedTuple):
    """`relation` is "<", "<=", "=" or "!="."""

    left: Formula
    relation: str
    right: Formula

    @property
    def difference(self) -> Formula:
        text = f"{self.left.text} - ({self.right.text})"
        return Formula(text, (*self.left.program, *self.right.program, (np.subtract, 2)))


def parse_comparisons(text: str, variables: Iterable[str]) -> list[Relation]:
    """Each link of a chain such as "1 <= a < 2". An expression alone means "<= 0"."""
    _check_text(text)
    return _Parser(text, list(variables)).chain()


def unknown_names(text: str, variables: Iterable[str]) -> list[str]:
    """The names in a text that are none of these. One may be several words and a unit: "peak stress (MPa)"."""
    _check_text(text)
    known = set(variables)
    tokens, names, end = tokenise(text, known), [], 0
    for is_word, group in groupby(tokens, lambda token: token.kind == "name"):
        words = [token for token in group if token.position >= end]
        if not (is_word and words):
            continue
        stop = words[-1].position + len(words[-1].text)
        called = re.match(r"\(|\.[^\W\d]", text[stop:]) or (
            words[-1].text in FUNCTIONS and re.match(r" *\(", text[stop:])
        )
        if called or re.match(r"e *(\^|\*\*)", text[words[-1].position :]):  # a function, known or mistyped, or e^x
            words.pop()
        if any(word.text not in known and word.text not in ("pi", "π") for word in words):
            end = words[-1].position + len(words[-1].text)
            end += len(unit[0]) if (unit := re.match(r" +(\([^()]*\)|\[[^]]*\])", text[end:])) else 0
            names.append(text[words[0].position : end])
    return list(dict.fromkeys(names + [t.text for t in tokens if t.kind == "quoted" and t.text not in known]))


def tokenise(text: str, variables: Iterable[str]) -> list[_Token]:
    """A variable's name is one token, whatever signs or spaces it holds. So is anything in backticks."""
    odd = [name for name in variables if name in text and not re.fullmatch(rf"{_WORD}|[0-9.]+", name)]
    literal = "|".join(re.escape(name) + _boundary(name) for name in sorted(odd, key=len, reverse=True))
    tokens = []
    for found in re.finditer(f"(?P<literal>{literal})|{_TOKENS}" if odd else _TOKENS, text):
        kind, word = found.lastgroup or "", found[0]
        word = {"quoted": word[1:-1], "sign": _SPELLINGS.get(word, word)}.get(kind, word)
        tokens.append(_Token(kind, word, found.start()))
    return tokens


def _boundary(name: str) -> str:
    return r"(?![^\W²³])" if re.search(r"\w$", name) else ""


def _check_text(text: Any) -> None:
    if not isinstance(text, str):
        raise FormulaError(f"A formula must be text, not {brief(text)}.")
    if len(text) > limits.FORMULA_LENGTH:
        raise FormulaError(f"The formula has {len(text):,} characters; the limit is {limits.FORMULA_LENGTH:,}.")
    if not text.strip():
        raise FormulaError("The formula is empty.")


def read_number(text: str, where: str) -> float:
    """A number, or a formula such as 2*pi."""
    try:
        return float(parse(text, [])({}))
    except FormulaError as error:
        raise ValueError(f"{where}: {error.cause}") from None


class _Parser:
    """Recursive descent. Each method reads one level of precedence and returns its postfix program."""

    def __init__(self, text: str, variables: list[str]) -> None:
        self.text, self.variables, self.depth = text, variables, 0
        self.tokens = [_Token("end", "", len(text.rstrip())), *reversed(tokenise(text, variables))]

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def accept(self, *texts: str) -> str | None:
        return self.tokens.pop().text if self.next.kind == "sign" and self.next.text in texts else None

    def error(self, cause: str, token: _Token | None = None) -> FormulaError:
        return FormulaError(cause, self.text, (token or self.next).position)

    def whole(self, inequality: bool) -> list[Any]:
        left = self.sum()
        violations = []
        while inequality and (sign := self.accept(*_INEQUALITIES)):
            right = self.sum()
            violations.append([*(left + right if sign[0] == "<" else right + left), (np.subtract, 2)])
            left = right
        self.finish(inequality)
        if not violations:
            return left
        return [*(item for part in violations for item in part), (FUNCTIONS["max"], len(violations))]

    def chain(self) -> list[Relation]:
        def side() -> Formula:
            start, program = self.next.position, self.sum()
            return Formula(self.text[start : self.next.position].strip(), tuple(program))

        left, links = side(), []
        while sign := self.accept(*_INEQUALITIES, "=", "!="):
            right = side()
            links.append(Relation(right, f"<{sign[1:]}", left) if sign[0] == ">" else Relation(left, sign, right))
            left = right
        self.finish(True)
        return links or [Relation(left, "<=", Formula("0", (0.0,)))]

    def finish(self, inequality: bool) -> None:
        if self.next.kind == "end":
            return
        hints = _HINTS | _IN_COMPARISON | {")": "No bracket is open here.", ",": "Write decimals with a point."}
        hints["="] = "Write the expression alone, without '='."
        if inequality:
            hints[","] = "Write decimals with a point, and each constraint on its own."
            hints["="] = "An equality cannot be met by sampling: state it as a known rule, or write abs(a - b) <= 0.01."
        raise self.error(f"Unexpected {brief(self.next.text)}. {hints.get(self.next.text, '')}".strip())

    def sum(self) -> list[Any]:
        program = self.product()
        while sign := self.accept("+", "-"):
            program += [*self.product(), (_OPERATORS[sign], 2)]
        return program

    def product(self) -> list[Any]:
        program = self.signed()
        # A name or a bracket straight after a factor multiplies it: 2x, 3(x + 1).
        while (sign := self.accept("*", "/")) or self.next.kind in _NAMES or self.next.text == "(":
            program += [*self.signed(), (_OPERATORS[sign or "*"], 2)]
        return program

    def signed(self) -> list[Any]:
        self.depth += 1
        if self.depth > limits.FORMULA_NESTING:
            raise self.error(f"The formula is nested more than {limits.FORMULA_NESTING} deep.")
        if sign := self.accept("+", "-"):
            program = self.signed() + ([(np.negative, 1)] if sign == "-" else [])
        else:
            program = self.atom()
            if raised := self.accept("²", "³"):
                program += [2.0 if raised == "²" else 3.0, (np.power, 2)]
            if self.accept("^"):
                program += [*self.signed(), (np.power, 2)]
        self.depth -= 1
        return program

    def atom(self) -> list[Any]:
        token = self.next
        if token.kind == "end":
            raise self.error("The formula ends too early.")
        self.tokens.pop()
        if token.kind == "number":
            if not np.isfinite(float(token.text)):
                raise self.error("This number is too large.", token)
            return [float(token.text)]
        if token.text == "(" and token.kind == "sign":
            return self.closed(self.sum(), token)
        if token.kind not in _NAMES:
            hint = _HINTS.get(token.text, "A number, a name or a bracket fits here.")
            raise self.error(f"Unexpected {brief(token.text)}. {hint}", token)
        if token.text in self.variables:
            return [token.text]
        name = token.text if token.text in FUNCTIONS else token.text.lower()
        if name in CONSTANTS:
            return [CONSTANTS[name]]
        if name not in FUNCTIONS:
            raise self.error(self.unknown(token), token)
        return self.call(name, token)

    def unknown(self, token: _Token) -> str:
        name = brief(token.text)
        if self.next.text == ".":
            return f"Unknown name {name}. Write a function by its name alone, as in sin(x)."
        if re.match(r"\s*\w+\s*(\([\w\s,]*\))?\s*=[^=]", self.text[:200]) and not self.text[: token.position].strip():
            return "Write the expression alone, without a name and '='."
        if len(token.text) < 9 and set(token.text) <= set(self.variables):
            return f"Unknown name {name}. Did you mean {'*'.join(token.text)}?"
        return unknown_name(token.text, self.known(), "name")

    def known(self) -> list[str]:
        called = self.next.text == "(" or not self.variables
        return [*self.variables, *CONSTANTS, *FUNCTIONS] if called else [*self.variables, *CONSTANTS]

    def call(self, name: str, token: _Token) -> list[Any]:
        opening = self.next
        if not self.accept("("):
            raise self.error(f"{name} needs its argument in brackets.", token)
        program, count = self.sum(), 1
        while self.accept(","):
            program, count = program + self.sum(), count + 1
        least, most = _ARGUMENTS.get(name, (1, 1))
        if not least <= count <= most:
            wanted = f"{least} to {most}" if least < most else least
            raise self.error(f"{name} takes {wanted} argument(s), not {count}.", token)
        return [*self.closed(program, opening), (FUNCTIONS[name], count)]

    def closed(self, program: list[Any], opening: _Token) -> list[Any]:
        if self.next.kind == "end":
            raise self.error("This bracket is never closed.", opening)
        if not self.accept(")"):
            raise self.error(f"Unexpected {brief(self.next.text)}; a closing bracket fits here.")
        return program
