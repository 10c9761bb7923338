"""The file of a recorded loop: a line of JSON for its problem, and then one for each step.

A line is only ever appended, and ends in a checksum. So a reader can tell how much is whole, even while the loop is
still writing, or after it has crashed. docs/formats/recording.md describes the format.
"""

import codecs
import json
import re
import zlib
from typing import Any, NamedTuple

import msgspec

from ..problems import Problem
from ..support.checks import integer
from .migrations import upgraded_entry, upgraded_heading
from .problems import StoredProblem, read_problem, write_problem
from .recording_step import StoredStep
from .rows import StoredRow

FORMAT = "egoscope-recording"
VERSION = 2

_BEGINNING = re.compile(rf'\W*\{{"format": "{FORMAT}"')  # perhaps after a byte order mark or empty lines
_CHECK = b', "check": '
_DAMAGE = (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError)


class Heading(msgspec.Struct, frozen=True):
    """The first line."""

    format: str
    version: int
    problem: StoredProblem


class Entry(msgspec.Struct, frozen=True, omit_defaults=True):
    """Each later line."""

    kept: int  # the number of earlier results that stay
    rows: list[StoredRow]  # the results that follow those
    step: StoredStep | None = None  # that was taken with them


class Lines(NamedTuple):
    """What could be read of a recording, in today's form."""

    problem: Problem
    entries: list[Entry]  # up to the first that is cut off or damaged
    entry_count: int  # with those that could not be read


def is_recording(content: str | bytes) -> bool:
    """Whether a file is a recording. Its first hundred characters are enough to tell."""
    beginning = content[:100]
    if not isinstance(beginning, str):
        beginning = beginning.decode(errors="replace")
    return bool(_BEGINNING.match(beginning))


def heading_line(problem: Problem) -> bytes:
    return line_of(Heading(FORMAT, VERSION, write_problem(problem)))


def line_of(content: Any) -> bytes:
    """An object as a line of JSON, whose last key is the CRC-32 of the line without that key."""
    text = json.dumps(msgspec.to_builtins(content), allow_nan=False).encode()  # ASCII, which any encoding keeps
    return text.removesuffix(b"}") + _CHECK + b"%d}\n" % zlib.crc32(text)


def read_lines(content: str | bytes) -> Lines:
    """Read a recording of any version. It raises ValueError if not even its problem can be read."""
    if isinstance(content, str):
        content = content.encode(errors="replace")
    lines = [line.strip() for line in content.removeprefix(codecs.BOM_UTF8).splitlines() if line.strip()]
    version, problem = _read_heading(lines[0] if lines else b"")
    entries = []
    for line in lines[1:]:
        try:
            entries.append(msgspec.convert(upgraded_entry(_checked(line), version, problem), Entry))
        except _DAMAGE:
            break
    return Lines(problem, entries, len(lines) - 1)


def _read_heading(line: bytes) -> tuple[int, Problem]:
    try:
        heading = _checked(line)
        version = integer(heading["version"], "The recording's version", 1, 10**18)
        if version <= VERSION:
            return version, read_problem(msgspec.convert(upgraded_heading(heading, version), Heading).problem)
    except _DAMAGE:
        raise ValueError("The recording is cut off or damaged in its first line, which states the problem.") from None
    raise ValueError(f"The recording has format version {version}; this egoscope reads up to {VERSION}. Upgrade it.")


def _checked(line: bytes) -> Any:
    """The object on a line, without its checksum."""
    start, _, end = line.rpartition(_CHECK)
    text = start + b"}"
    if end != b"%d}" % zlib.crc32(text):
        raise ValueError("The line's checksum does not match.")
    return msgspec.json.decode(text)
