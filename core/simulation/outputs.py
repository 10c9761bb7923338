"""Reading a finished case's results from what its command wrote."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import msgspec

from ..support.checks import brief
from ..support.files import text_of
from .supervisor import STDOUT

RESULTS_FILE = "results.json"
_MOST_BYTES = 20_000_000  # of a longer log only the end is read, which is where a solver's last word stands
_LONGEST_NAME = 100
_MOST_OTHERS = 30  # results that are only noted

# Fortran writes 1.5D-03, and leaves the letter out of 1.5-103.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+)|([-+]\d{3}))?", re.IGNORECASE)
_NO_NUMBER = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE)


class ResultSource(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Where one result stands: in this `file` of the case, as the group of the last match of this `pattern`."""

    pattern: str
    file: str = STDOUT

    def __post_init__(self) -> None:
        try:
            groups = re.compile(self.pattern).groups
        except re.error as error:
            raise ValueError(f"the pattern {brief(self.pattern)} is no regular expression: {error}") from None
        if groups != 1:
            raise ValueError(f"the pattern {brief(self.pattern)} needs one pair of brackets, round the number")


class Unreadable(Exception):
    """A case lacks a result."""


def read_results(folder: Path, sources: Mapping[str, ResultSource], needed: Sequence[str] = ()) -> dict[str, Any]:
    """A case's results by name, among which are all that are `needed`."""
    found = _all_results(folder, sources)
    for name in needed:
        if name not in found:
            raise Unreadable(f"it gave no {name}, but only {', '.join(list(found)[:12]) or 'an empty table'}")
        if not isinstance(found[name], int | float | None):
            raise Unreadable(f"its {name} is {brief(found[name])}, which is no number")

    if not needed:
        return found

    # A talkative solver's log must not fill the run file. Derivatives, such as d(drag)/d(span), name their outcome.
    related = {name for name in found if any(outcome in name for outcome in needed)}
    others = [name for name in found if name not in related]
    kept = related | set(others[-_MOST_OTHERS:])
    return {name: value for name, value in found.items() if name in kept}


def _all_results(folder: Path, sources: Mapping[str, ResultSource]) -> dict[str, Any]:
    """The results from their `sources`, or else from results.json, or else from the lines that were printed."""
    if sources:
        return {name: _from_source(folder, name, source) for name, source in sources.items()}
    if (folder / RESULTS_FILE).exists():
        return _from_json(folder / RESULTS_FILE)
    printed = dict(_assignments(end_of(folder / STDOUT)))
    if not printed:
        raise Unreadable(
            f'it wrote no {RESULTS_FILE} and printed no line "name = value", '
            "and there is no pattern under [results] to read what it did print"
        )
    return printed


def end_of(path: Path, size: int = _MOST_BYTES) -> str:
    """The text of a file, or its whole lines within the last `size` bytes."""
    with path.open("rb") as file:
        if path.stat().st_size > size:
            file.seek(-size, 2)
            file.readline()
        return text_of(file.read())


def _from_source(folder: Path, name: str, source: ResultSource) -> float:
    if not (folder / source.file).is_file():
        raise Unreadable(f"it wrote no {source.file}")
    matches = re.findall(source.pattern, end_of(folder / source.file), re.MULTILINE)
    if not matches:
        raise Unreadable(f"nothing in {source.file} matches the pattern for {name}")
    value = _number(matches[-1])
    if value is None:
        raise Unreadable(f"{name} in {source.file} is {brief(matches[-1])}, which is no number")
    return value


def _from_json(path: Path) -> dict[str, Any]:
    try:
        results = json.loads(text_of(path.read_bytes()))
    except ValueError as error:
        raise Unreadable(f"its {RESULTS_FILE} is not JSON: {error}") from None
    if not isinstance(results, dict):
        raise Unreadable(f'its {RESULTS_FILE} must hold results by name, as in {{"drag": 0.02}}')
    return results


def _assignments(text: str) -> Iterator[tuple[str, float]]:
    """The lines "name = value", in order. A unit may follow the value.

    A value that is no number, such as the stars of a Fortran overflow, is given as NaN if the name has had a number
    before. Otherwise an earlier iteration's value would pass for the result.
    """
    named: set[str] = set()
    for line in text.splitlines():
        left, equals, right = line.partition("=")
        name = left.strip()
        words = right.split()
        if not (equals and words and 0 < len(name) <= _LONGEST_NAME):
            continue
        value = _number(words[0])
        if value is not None:
            named.add(name)
            yield name, value
        elif name in named:
            yield name, float("nan")


def _number(text: str) -> float | None:
    text = text.strip().rstrip(",;")
    if _NO_NUMBER.fullmatch(text):
        return float(text)
    parts = _NUMBER.fullmatch(text)
    if parts is None:
        return None
    return float(f"{parts[1]}e{parts[2] or parts[3] or 0}")
