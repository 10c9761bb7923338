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
from .tokens import Token, tokenise


def _density(z: Any) -> Any:
    """That of the standard normal distribution."""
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
# The fewest and the most arguments of the functions that do not take just one.
_ARGUMENTS = {"pow": (2, 2), "atan2": (2, 2), "hypot": (2, 2), "min": (2, 99), "max": (2, 99)}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_INEQUALITIES = ("<", "<=", ">", ">=")
_IN_COMPARISON = dict.fromkeys(_INEQUALITIES, "Only a constraint may hold a comparison.")
_HINTS = {
    "|": "Write abs(x) for |x|.",
    "[": "Brackets are round, and variables go by their names, such as x1.",
    ".": "Write ^, * and / without a point.",
}
_EXCERPT = 30  # characters that an error shows on either side of the fault
_UNIT = re.compile(r" +(\([^()]*\)|\[[^]]*\])")  # as in "stress (MPa)" or "stress [MPa]"
_DEFINITION = re.compile(r"\s*\w+\s*(\([\w\s,]*\))?\s*=[^=]")  # as in "f = ..." or "f(x, y) = ..."

Program = list[Any]  # see `Formula`


class FormulaError(ValueError):
    """A formula that cannot be read. `position` counts characters from 0."""

    def __init__(self, cause: str, text: str = "", position: int = 0) -> None:
        self.cause = cause
        self.position = position
        pointer = ""
        if text:
            start = max(0, position - _EXCERPT)
            excerpt = re.sub(r"\s", " ", text[start : position + _EXCERPT])
            pointer = f" (at character {position + 1})\n{excerpt}\n{' ' * (position - start)}^"
        super().__init__(cause + pointer)


@dataclass(frozen=True)
class Formula:
    """A parsed formula.

    Its `program` is in postfix order, and holds numbers, variables' names, and (operation, number of arguments) pairs.
    For 2*x + 1 it is `2.0, "x", (np.multiply, 2), 1.0, (np.add, 2)`.
    """

    text: str
    program: tuple[Any, ...]

    @property
    def variables(self) -> set[str]:
        """The names that it uses."""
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
    """A comparison of two formulas. `relation` is "<", "<=", "=" or "!="."""

    left: Formula
    relation: str
    right: Formula

    @property
    def difference(self) -> Formula:
        """The left side minus the right."""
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
    tokens = tokenise(text, known)
    names = []
    end = 0  # of the last name, with its unit
    for is_word, group in groupby(tokens, lambda token: token.kind == "name"):
        words = [token for token in group if token.position >= end]
        if not (is_word and words):
            continue
        if _is_function(words[-1], text):
            words.pop()
        if any(word.text not in known and word.text not in ("pi", "π") for word in words):
            unit = _UNIT.match(text, words[-1].end)
            end = unit.end() if unit else words[-1].end
            names.append(text[words[0].position : end])
    names += [token.text for token in tokens if token.kind == "quoted" and token.text not in known]
    return list(dict.fromkeys(names))


def _is_function(word: Token, text: str) -> bool:
    """Whether a word is used as a function, known or mistyped, as in sin(x), np.sin(x) or e^x."""
    rest = text[word.end :]
    if re.match(r"\(|\.[^\W\d]", rest):
        return True
    if word.text == "e":
        return rest.lstrip(" ").startswith(("^", "**"))
    return word.text in FUNCTIONS and rest.lstrip(" ").startswith("(")


def _check_text(text: Any) -> None:
    if not isinstance(text, str):
        raise FormulaError(f"A formula must be text, not {brief(text)}.")
    if len(text) > limits.FORMULA_LENGTH:
        raise FormulaError(f"The formula has {len(text):,} characters; the limit is {limits.FORMULA_LENGTH:,}.")
    if not text.strip():
        raise FormulaError("The formula is empty.")


def read_number(text: str, where: str) -> float:
    """A number, or a formula such as 2*pi. An error begins with `where`."""
    try:
        return float(parse(text, [])({}))
    except FormulaError as error:
        raise ValueError(f"{where}: {error.cause}") from None


class _Parser:
    """Recursive descent. Each method reads one level of precedence and returns its postfix program.

    From the loosest level to the tightest:

        sum      = product, then any number of (+ or -) product
        product  = signed, then any number of (* or / or nothing) signed
        signed   = (+ or -) signed, or else atom, then perhaps ² or ³, then perhaps ^ signed
        atom     = a number, a name, a function with its arguments, or (sum)
    """

    def __init__(self, text: str, variables: list[str]) -> None:
        self.text = text
        self.variables = variables
        self.depth = 0
        # Those still to be read, with the next one last.
        self.tokens = [Token("end", "", len(text.rstrip())), *reversed(tokenise(text, variables))]

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def accept(self, *texts: str) -> str | None:
        """Read the next token if it is one of these signs, and return it."""
        if self.next.kind == "sign" and self.next.text in texts:
            return self.tokens.pop().text
        return None

    def error(self, cause: str, token: Token | None = None) -> FormulaError:
        return FormulaError(cause, self.text, (token or self.next).position)

    def whole(self, inequality: bool) -> Program:
        """The whole text as one value. For inequalities that is the largest violation."""
        left = self.sum()
        violations: Program = []  # one after the other
        count = 0
        while inequality and (sign := self.accept(*_INEQUALITIES)):
            right = self.sum()
            smaller_first = left + right if sign.startswith("<") else right + left
            violations += [*smaller_first, (np.subtract, 2)]
            count += 1
            left = right
        self.finish(inequality)
        if not violations:
            return left
        return [*violations, (FUNCTIONS["max"], count)]

    def chain(self) -> list[Relation]:
        """The whole text as comparisons, with ">" turned into "<"."""

        def side() -> Formula:
            start = self.next.position
            program = self.sum()
            return Formula(self.text[start : self.next.position].strip(), tuple(program))

        left = side()
        links = []
        while sign := self.accept(*_INEQUALITIES, "=", "!="):
            right = side()
            if sign.startswith(">"):
                links.append(Relation(right, sign.replace(">", "<"), left))
            else:
                links.append(Relation(left, sign, right))
            left = right
        self.finish(inequality=True)
        return links or [Relation(left, "<=", Formula("0", (0.0,)))]

    def finish(self, inequality: bool) -> None:
        """Refuse whatever is left of the text, with a hint at what may have been meant."""
        if self.next.kind == "end":
            return
        hints = _HINTS | _IN_COMPARISON | {")": "No bracket is open here.", ",": "Write decimals with a point."}
        hints["="] = "Write the expression alone, without '='."
        if inequality:
            hints[","] = "Write decimals with a point, and each constraint on its own."
            hints["="] = "An equality cannot be met by sampling: state it as a known rule, or write a = b ± 0.01."
        raise self.error(f"Unexpected {brief(self.next.text)}. {hints.get(self.next.text, '')}".strip())

    def sum(self) -> Program:
        program = self.product()
        while sign := self.accept("+", "-"):
            program += [*self.product(), (_OPERATORS[sign], 2)]
        return program

    def product(self) -> Program:
        program = self.signed()
        # A name or a bracket straight after a factor multiplies it: 2x, 3(x + 1).
        while (sign := self.accept("*", "/")) or self.next.is_name or self.next.text == "(":
            program += [*self.signed(), (_OPERATORS[sign or "*"], 2)]
        return program

    def signed(self) -> Program:
        self.depth += 1
        if self.depth > limits.FORMULA_NESTING:
            raise self.error(f"The formula is nested more than {limits.FORMULA_NESTING} deep.")
        if sign := self.accept("+", "-"):
            program = self.signed()
            if sign == "-":
                program.append((np.negative, 1))
        else:
            program = self.atom()
            if raised := self.accept("²", "³"):
                program += [2.0 if raised == "²" else 3.0, (np.power, 2)]
            if self.accept("^"):
                program += [*self.signed(), (np.power, 2)]
        self.depth -= 1
        return program

    def atom(self) -> Program:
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
        if not token.is_name:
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

    def unknown(self, token: Token) -> str:
        """What to say of an unknown name."""
        name = brief(token.text)
        if self.next.text == ".":
            return f"Unknown name {name}. Write a function by its name alone, as in sin(x)."
        if _DEFINITION.match(self.text[: limits.NAME_LENGTH]) and not self.text[: token.position].strip():
            return "Write the expression alone, without a name and '='."
        if len(token.text) < 9 and set(token.text) <= set(self.variables):
            return f"Unknown name {name}. Did you mean {'*'.join(token.text)}?"
        return unknown_name(token.text, self.known(), "name")

    def known(self) -> list[str]:
        """The names that could stand here."""
        called = self.next.text == "(" or not self.variables
        return [*self.variables, *CONSTANTS, *FUNCTIONS] if called else [*self.variables, *CONSTANTS]

    def call(self, name: str, token: Token) -> Program:
        """A function's arguments, and the function."""
        opening = self.next
        if not self.accept("("):
            raise self.error(f"{name} needs its argument in brackets.", token)
        program = self.sum()
        count = 1
        while self.accept(","):
            program += self.sum()
            count += 1
        least, most = _ARGUMENTS.get(name, (1, 1))
        if not least <= count <= most:
            wanted = f"{least} to {most}" if least < most else least
            raise self.error(f"{name} takes {wanted} argument(s), not {count}.", token)
        return [*self.closed(program, opening), (FUNCTIONS[name], count)]

    def closed(self, program: Program, opening: Token) -> Program:
        """Read the bracket that closes `opening`, and hand on the program of what stood between them."""
        if self.next.kind == "end":
            raise self.error("This bracket is never closed.", opening)
        if not self.accept(")"):
            raise self.error(f"Unexpected {brief(self.next.text)}; a closing bracket fits here.")
        return program
