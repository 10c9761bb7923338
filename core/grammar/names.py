"""Names in rules, which people spell loosely."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence

from ..support.checks import brief
from .formula import tokenise, unknown_names


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def without_unit(name: str) -> str:
    return re.split(r"[(\[%°]", plain_name(name))[0].strip()


def matches(name: str, names: Sequence[str]) -> list[int]:
    """The places of this name: as it is spelt, or else in any letter case, or else without its unit."""
    for key in (str, plain_name, without_unit):
        if found := [i for i, own in enumerate(names) if key(own) == key(name) != ""]:
            return found
    return []


def in_formula(name: str) -> str:
    return name if name.isidentifier() or "`" in name else f"`{name}`"


def with_levels(text: str, names: Sequence[str]) -> list[str]:
    """The names, and the levels of them that this text holds, such as solvent[oil]."""
    return [*names, *(found[0] for name in names for found in re.finditer(rf"{re.escape(name)}\[[^]]*\]", text))]


def renamed(text: str, known: Sequence[str], new_names: Mapping[str, str]) -> str:
    for token in reversed(tokenise(text, [*known, *new_names])):
        if token.kind != "number" and token.text in new_names:
            end = token.position + len(token.text) + (2 if token.kind == "quoted" else 0)
            text = text[: token.position] + in_formula(new_names[token.text]) + text[end:]
    return text


def read_constraint(text: str, names: Sequence[str], notes: list[str]) -> tuple[str, list[str]]:
    """The text with these names spelt as they were declared, and its other names, which are results to measure."""
    known, respelt, outcomes = with_levels(text, names), {}, []
    for name in unknown_names(text, known):
        if f"`{name}`" in text:
            outcomes.append(name)
        elif len(found := matches(name, names)) == 1:
            respelt[name] = names[found[0]]
            notes.append(f"In {brief(text)}, {name} was read as {respelt[name]}. For a result, write `{name}`.")
        else:
            outcomes.append(name)
            near = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.7)
            hint = f" Did you mean {near[0]}?" if near else ""
            notes.append(f"In {brief(text)}, {name} is no variable, so it is a result that you measure.{hint}")
    return renamed(text, known, respelt), outcomes
