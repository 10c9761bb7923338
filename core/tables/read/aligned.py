"""Tables that a solver prints: columns aligned by spaces, under lines that describe the run.

Mach = 0.000   Re = 2.000 e 6          <- the preamble, which may hold numbers too
% alpha    Peak stress (MPa)           <- the header, which may be a comment, and have spaces in its names
  -----    -----------------           <- a rule
  0.000    352.1                       <- the rows, which are known by being alike
"""

import re
from collections import Counter
from collections.abc import Sequence

from ...grammar.numbers import is_missing, looks_numeric
from .source import Rows

COMMENT_MARK = re.compile(r"\s*(?:[#%!]+|//)")
_RULE = re.compile(r"[-=_+*~|#%!\s]*")
_NAME_WITH_UNIT = re.compile(r"\S+(?: ?\([^)]*\)| ?\[[^\]]*\])?")
_QUOTED_NAME = re.compile(r'"([^"]*)"')


def without_preamble(rows: Rows, top: Sequence[str]) -> Rows:
    """The rows with all but the header and the data emptied, and with the header split into one name a column.

    `rows` were split at every run of spaces. `top` holds the first of them as they stand in the file.
    """
    first = _first_usual_row(rows[: len(top)])
    if first is None:
        return rows
    width = len(rows[first])

    # Upwards from there come other rows of data, such as those of failed runs, and then the headings.
    headings: dict[int, list[str]] = {}
    for i in reversed(range(first)):
        if _RULE.fullmatch(top[i]):
            if headings:
                break
        elif not headings and _is_data(rows[i]):
            first = i
        elif names := _names(top[i], width):
            headings[i] = names
            if not _are_units(names):
                break
        elif headings or not _is_comment(rows[i]):
            break

    if not headings and any(len(row) > width and not _is_comment(row) for row in rows[:first][-1:]):
        return rows  # a header that is wider than the rows, as their results are still to come
    above = [headings.get(i, []) for i in range(first)]
    return above + [[] if _is_comment(row) else row for row in rows[first:]]


def _first_usual_row(rows: Rows) -> int | None:
    """The first of the rows that have their numbers in the places where most rows do."""
    shapes = {i: tuple(map(looks_numeric, row)) for i, row in enumerate(rows) if _is_data(row)}
    counts = Counter(shapes.values())
    if not counts:
        return None
    usual = max(counts, key=lambda shape: (counts[shape], sum(shape)))
    return next(i for i, shape in shapes.items() if shape == usual)


def _is_comment(row: list[str]) -> bool:
    return bool(row and COMMENT_MARK.match(row[0]) and not is_missing(row[0]))


def _is_data(row: list[str]) -> bool:
    is_statement = any(cell.endswith(("=", ":")) or "=" in cell for cell in row)
    return len(row) > 1 and any(map(looks_numeric, row)) and not (is_statement or _is_comment(row))


def _names(line: str, width: int) -> list[str]:
    """The line as `width` names, if some way of splitting it gives as many."""
    mark = COMMENT_MARK.match(line)
    bare = line[mark.end() :].strip() if mark else line.strip()
    splittings = [
        _QUOTED_NAME.findall(bare),
        re.split(r"\s{2,}", bare),
        _NAME_WITH_UNIT.findall(bare),
        bare.split(),
        line.split(),  # "#" may head a column of running numbers
    ]
    for names in splittings:
        if len(names) == width and not any(name.endswith(":") or name == "=" for name in names):
            return [name.strip('"') for name in names]
    return []


def _are_units(names: list[str]) -> bool:
    return all(name[:1] in "([-" for name in names) or len(set(names)) < len(names)
