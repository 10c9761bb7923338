"""Where the table is among a file's rows: its header, its body, and what is only a title, a total or a remark."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...grammar.names import plain_name, without_unit
from ...grammar.numbers import is_missing, looks_numeric, written
from .cells import Rows

_TOTALS = {
    "total",
    "totals",
    "subtotal",
    "grand total",
    "summe",
    "gesamt",
    "somme",
    "suma",
    "somma",
    "totale",
    "totaal",
}
_SUMMARIES = _TOTALS | {
    "sum", "mean", "average", "avg", "median", "min", "minimum", "max", "maximum", "count", "std", "sd", "stdev",
    "std dev", "standard deviation", "mittelwert", "durchschnitt", "moyenne", "media", "promedio", "gemiddelde",
}  # fmt: skip
_TOP = 300  # rows in which the header is looked for


class Layout(NamedTuple):
    """Places among the file's rows, from 0. Without a header, its place is -1."""

    header: int
    body: list[int]
    skipped: list[int]


def has_column(cells: Rows, expected: str) -> bool:
    return any(_names_it(row, expected) for row in cells[:_TOP] if _filled(row) > 1)


def find_layout(cells: Rows, expected: str, summaries: Collection[int] = ()) -> Layout:
    """`expected` is a column's name, which helps to tell the header from a title. `summaries` are lines, from 1."""
    cells = [[] if row and re.match(r"#(\s|$)", row[0]) and not any(row[1:]) else row for row in cells]
    header, first = _top(cells, expected)
    below = [i for i in range(header + 1, len(cells)) if cells[i]]
    numbered = [i for i in below if i >= first and any(map(looks_numeric, cells[i]))]
    heading = cells[header] if header >= 0 else []
    numbered = [i for i in numbered if cells[i] != heading and not _label(cells[i])[1].startswith("# ")]
    body = sorted(set(numbered) - _summaries(cells, numbered))
    usual = np.median([_filled(cells[i]) for i in body] or [0])
    # A full row may have a running total, and be an experiment all the same.
    body = [i for i in body if i + 1 not in summaries or _filled(cells[i]) >= usual or len(summaries) > len(body) / 2]
    body = body[: len(body) - _footer([cells[i] for i in body])]
    wordy = sorted(set(below) - set(numbered))
    body = sorted(body + _of_choices(cells, body, wordy, header))
    return Layout(header, body, sorted(set(below) - set(body)))


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _cell(row: list[str], j: int) -> str:
    return row[j] if j < len(row) else ""


def _label(row: list[str]) -> tuple[int, str]:
    for j, cell in enumerate(row):
        if cell:
            return j, cell
    return 0, ""


def _names_it(row: list[str], expected: str) -> bool:
    wanted = without_unit(expected) or plain_name(expected)
    return bool(wanted) and any(wanted in (without_unit(cell), plain_name(cell)) for cell in row)


def _top(cells: Rows, expected: str) -> tuple[int, int]:
    """The places of the header and of the first row of results."""
    top = cells[:_TOP]
    numeric = [sum(map(looks_numeric, row)) for row in top]
    widest = max((_filled(row) for row, n in zip(top, numeric, strict=True) if n), default=0)
    widest = widest or max(map(_filled, top), default=0)
    wide = [i for i, row in enumerate(top) if _filled(row) >= max(widest - 1, min(widest, 2), 1)]
    named = [i for i in wide if _names_it(top[i], expected) and not looks_numeric(expected)]
    if named and numeric[named[0]] and all(numeric[i] for i in named):  # some headings are numbers
        return named[0], named[0] + 1
    if max(numeric, default=0) > 1:
        first = _first_data_row(top, numeric, expected)
        return _header(cells[:first], expected), first
    headers = named or [i for i in wide if not numeric[i] and _filled(top[i]) >= max(widest, 2)]
    if not headers:
        raise ValueError("No table was found. It needs a header row, and columns for the variables and the result.")
    return headers[0], headers[0] + 1


def _summaries(cells: Rows, rows: list[int]) -> set[int]:
    """The rows that begin with a word such as "mean" or "max", unless that word is a level of a choice."""
    labels = {i: _label(cells[i]) for i in rows}
    words = {i: plain_name(text).rstrip(":") for i, (_, text) in labels.items() if text[0].isalpha()}
    suspects = {i: word for i, word in words.items() if word in _SUMMARIES}
    if not suspects:
        return set()
    others = [i for i in rows if i not in suspects]
    counts, usual = Counter(suspects.values()), np.median([_filled(cells[i]) for i in others or rows])
    among_results = bool(others) and min(suspects) < others[-1]
    of_words = {
        j: 2 * sum(_cell(cells[i], j)[:1].isalpha() for i in others) >= len(others)
        for j in {labels[i][0] for i in suspects}
    }
    found, group = set(), []
    for i in rows:
        if i not in suspects:
            group.append(cells[i])
            continue
        is_level = of_words[labels[i][0]] and (among_results or counts[suspects[i]] > 1)
        is_level = is_level and suspects[i] not in _TOTALS and _filled(cells[i]) >= usual - 1
        above = [cells[k] for k in rows if k < i and k not in found] if i in rows[-6:] else []
        if not is_level or _sums_up(cells[i], group) or _sums_up(cells[i], above):
            found.add(i)
        if i + 1 not in suspects:
            group = []
    return found


def _sums_up(row: list[str], group: Rows) -> bool:
    """Whether each of its numbers is the same statistic of the rows just above."""

    def value(cell: str) -> float:
        number = written(cell)
        return float("nan") if number is None else number.value(".") or number.value(",") or 0.0

    columns = [j for j, cell in enumerate(row) if looks_numeric(cell)]
    if len(group) < 2:
        return False
    above, own = np.array([[value(_cell(one, j)) for j in columns] for one in group]), [value(row[j]) for j in columns]
    with np.errstate(all="ignore"):
        return any(np.allclose(of(above, axis=0), own, rtol=2e-3, atol=0) for of in (np.mean, np.sum))


def _of_choices(cells: Rows, body: list[int], wordy: list[int], header: int) -> list[int]:
    """Those of the rows without any number that are designs: all their variables are choices, and no result is in."""
    if not wordy or header < 0:
        return []
    if not body:
        fullest = max(_filled(cells[i]) for i in wordy)
        return [i for i in wordy if _filled(cells[i]) >= min(fullest, 2)]
    sample = [cells[i] for i in body[:_TOP]]
    columns = [[_cell(row, j) for row in sample] for j in range(len(cells[header]))]
    numeric = [j for j, own in enumerate(columns) if 2 * sum(map(looks_numeric, own)) > len(own)]
    texts = [j for j, own in enumerate(columns) if j not in numeric and all(own)]

    def is_design(row: list[str]) -> bool:
        known = sum(_cell(row, j) in columns[j] for j in texts)
        filled = sum(bool(_cell(row, j)) for j in texts)
        awaits = all(is_missing(_cell(row, j)) for j in numeric)
        return known == len(texts) > 1 or (awaits and (known > 0 or filled > 1))

    return [i for i in wordy if is_design(cells[i])]


def _footer(rows: Rows) -> int:
    """How many of the last rows begin with a word, under a column of numbers: totals in any language, or limits."""
    words = [row[0].replace(" ", "").rstrip(":.").isalpha() and not is_missing(row[0]) for row in rows[:-7:-1]]
    count = [*words, False].index(False)
    return count if len(rows) > 2 * count and all(looks_numeric(row[0]) for row in rows[: len(rows) - count]) else 0


def _first_data_row(cells: Rows, numeric: list[int], expected: str) -> int:
    """The first row with about as many numbers as most rows have, and below the header if that is known."""
    counts = [n for n in numeric if n]
    enough = max(1, max(set(counts), key=lambda n: (counts.count(n), n)) // 2)
    widest = max(sum(map(bool, row)) for row, n in zip(cells, numeric, strict=False) if n)
    headers = [i for i, row in enumerate(cells) if not numeric[i] and sum(map(bool, row)) >= widest - 1 > 0]
    start = next((i + 1 for i, row in enumerate(cells) if _names_it(row, expected) and i in headers), 0)
    for floor in (start, 0):
        for i in range(floor, len(numeric)):
            under_header = bool(headers) and headers[0] < i
            if numeric[i] >= (enough if under_header else max(enough, 2)) and (
                under_header or not headers or i + 9 < headers[0]
            ):
                return i
    return next(i for i, n in enumerate(numeric) if n)


def _header(above: Rows, expected: str) -> int:
    """Of the rows above the data, the fullest; a title has fewer cells, and a row of units comes second."""

    def merit(i: int) -> tuple[bool, int, int]:
        row = above[i]
        gaps_below = sum(not other for other in above[i : max(j for j, last in enumerate(above) if last)])
        return len(row) > 1 and _names_it(row, expected), len(set(row) - {""}), -gaps_below

    filled = [i for i, row in enumerate(above) if row]
    return max(filled, key=merit, default=-1)
