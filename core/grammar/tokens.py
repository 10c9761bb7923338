"""A formula's text, cut into numbers, names and signs."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_SPELLINGS = {
    "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "≤": "<=", "≥": ">=", "==": "=", "≠": "!=",
}  # fmt: skip
_WORD = r"√|[^\W\d²³][^\W²³]*"  # a letter, and then letters and digits; Python counts ² and ³ among those
_TOKENS = rf"""
      (?P<quoted> `[^`]+` )
    | (?P<number> (?: [0-9]+\.?[0-9]* | \.[0-9]+ ) (?: [eE][-+]?[0-9]+ )? )
    | (?P<name> {_WORD} )
    | (?P<sign> \*\* | [<>=!]= | \S )
"""


class Token(NamedTuple):
    """A piece of a formula, and its `position` in the text, from 0.

    `kind` is "number", "sign", "end", or one of three for names: "name" for a word, "quoted" for anything in
    backticks, and "literal" for a known variable that is no word, such as "flow rate (l/min)".
    """

    kind: str
    text: str
    position: int

    @property
    def is_name(self) -> bool:
        return self.kind in ("name", "quoted", "literal")

    @property
    def end(self) -> int:
        """The position after a name or a number."""
        backticks = 2 if self.kind == "quoted" else 0
        return self.position + len(self.text) + backticks


def tokenise(text: str, variables: Iterable[str]) -> list[Token]:
    """The tokens of a text. The name of one of the `variables` is one token, whatever signs or spaces it holds."""
    literals = [name for name in variables if name in text and not re.fullmatch(rf"{_WORD}|[0-9.]+", name)]
    pattern = _TOKENS
    if literals:
        longest_first = sorted(literals, key=len, reverse=True)
        pattern = f"(?P<literal>{'|'.join(map(_whole_name, longest_first))})|{_TOKENS}"

    tokens = []
    for found in re.finditer(pattern, text, re.VERBOSE):
        kind = found.lastgroup or ""
        word = found[0]
        if kind == "quoted":
            word = word[1:-1]
        elif kind == "sign":
            word = _SPELLINGS.get(word, word)
        tokens.append(Token(kind, word, found.start()))
    return tokens


def _whole_name(name: str) -> str:
    """A pattern for a name, which does not match the beginning of a longer word."""
    ends_in_letter = re.search(r"\w$", name)
    return re.escape(name) + (r"(?![^\W²³])" if ends_in_letter else "")
