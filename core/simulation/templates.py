"""Filling a design into an input deck: {{ span }} becomes its value, and {{ span:8.3f }} does so in a format."""

import re
from collections.abc import Mapping

from ..space.grid import Row
from ..support.checks import brief, one_of

_PLACEHOLDER = re.compile(r"\{\{\s*([^{}\n]+?)\s*\}\}")


def fill(text: str, row: Row, source: str) -> str:
    """The text with each placeholder replaced by the row's value. `source` names the text in an error."""

    def value_for(placeholder: re.Match[str]) -> str:
        name, layout = _name_and_format(placeholder[1], row)
        one_of(name, row, f"variable in {source}:")
        try:
            return format(row[name], layout)
        except (ValueError, TypeError):
            raise ValueError(f"In {source}, {brief(layout)} is no format for {name} = {brief(row[name])}.") from None

    return _PLACEHOLDER.sub(value_for, text)


def names_in(text: str, row: Row) -> set[str]:
    """The names that a text's placeholders ask for."""
    return {_name_and_format(inside, row)[0] for inside in _PLACEHOLDER.findall(text)}


def _name_and_format(inside: str, variables: Mapping[str, object]) -> tuple[str, str]:
    if inside in variables or ":" not in inside:  # a name may have a colon of its own
        return inside, ""
    name, _, layout = inside.rpartition(":")
    return name.strip(), layout.strip()
