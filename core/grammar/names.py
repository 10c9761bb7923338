"""Names of variables and outcomes, which people spell loosely."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

from ..support.checks import brief
from .formula import unknown_names
from .tokens import tokenise


def plain_name(name: str) -> str:
    """A name in lower case, with one space for any run of spaces, underscores and hyphens."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def without_unit(name: str) -> str:
    """A plain name without its unit: "yield" for "Yield (%)"."""
    return re.split(r"[(\[%°]", plain_name(name))[0].strip()


def matches(name: str, names: Sequence[str]) -> list[int]:
    """The places of this name: as it is spelt, or else in any letter case, or else without its unit."""
    for spelling in (str, plain_name, without_unit):
        wanted = spelling(name)
        found = [i for i, own in enumerate(names) if spelling(own) == wanted]
        if wanted and found:
            return found
    return []


def in_formula(name: str) -> str:
    """A name as it can stand in a formula: in backticks, unless it is one word."""
    return name if name.isidentifier() or "`" in name else f"`{name}`"


def with_levels(text: str, names: Sequence[str]) -> list[str]:
    """The names, and the levels of them that this text holds, such as solvent[oil]."""
    levels = []
    for name in names:
        levels += re.findall(rf"{re.escape(name)}\[[^]]*\]", text)
    return [*names, *levels]


def renamed(text: str, known: Sequence[str], new_names: Mapping[str, str]) -> str:
    """A formula with `new_names` in place of old ones. The `known` names, such as "flow rate", are kept whole."""
    for token in reversed(tokenise(text, [*known, *new_names])):
        if token.kind != "number" and token.text in new_names:
            text = text[: token.position] + in_formula(new_names[token.text]) + text[token.end :]
    return text


def read_constraint(text: str, names: Sequence[str], notes: list[str]) -> tuple[str, list[str]]:
    """A constraint with the variables' `names` spelt as declared, and its other names, the results to measure."""
    known = with_levels(text, names)
    respelt = {}
    outcomes = []
    for name in unknown_names(text, known):
        found = matches(name, names)
        if f"`{name}`" in text:
            outcomes.append(name)
        elif len(found) == 1:
            respelt[name] = names[found[0]]
            notes.append(f"In {brief(text)}, {name} was read as {respelt[name]}. For a result, write `{name}`.")
        else:
            outcomes.append(name)
            near = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.7)
            hint = f" Did you mean {near[0]}?" if near else ""
            notes.append(f"In {brief(text)}, {name} is no variable, so it is a result that you measure.{hint}")
    return renamed(text, known, respelt), outcomes
