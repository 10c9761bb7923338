"""Where the table is among a file's rows: its header, its body, and what is only a title, a total or a remark."""

import math
import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...grammar.names import plain_name, without_unit
from ...grammar.numbers import is_missing, looks_numeric, written
from .aligned import COMMENT_MARK
from .source import TOP, Rows

_TOTALS = {
    "total", "totals", "subtotal", "grand total", "summe", "gesamt", "somme", "suma", "somma", "totale", "totaal",
}  # fmt: skip
_SUMMARIES = _TOTALS | {
    "sum", "mean", "average", "avg", "median", "min", "minimum", "max", "maximum", "count", "std", "sd", "stdev",
    "std dev", "standard deviation", "mittelwert", "durchschnitt", "moyenne", "media", "promedio", "gemiddelde",
}  # fmt: skip
_LONGEST_FOOTER = 6  # rows
_LONGEST_TITLE = 9  # rows; more rows of numbers than this above a row of words are the table itself
_ROUNDED = 2e-3  # how far, relatively, a mean that was typed with three digits may be off


class TableLayout(NamedTuple):
    """Places among the file's rows, from 0. Without a header, its place is -1."""

    header: int
    body: list[int]
    skipped: list[int]


def find_layout(cells: Rows, expected: str, summaries: Collection[int] = ()) -> TableLayout:
    """Find the table among a file's rows.

    Parameters
    ----------
    cells : list of rows
        All the rows of the file.
    expected : str
        A column's name, or "". It helps to tell the header from a title.
    summaries : collection of int
        The lines, from 1, with a formula that sums up the column above it.
    """
    cells = _without_comments(cells)
    header, first = _header_and_first_row(cells[:TOP], expected)
    headings = cells[header] if header >= 0 else []
    below = [i for i in range(header + 1, len(cells)) if cells[i]]

    def has_results(row: list[str]) -> bool:
        return any(map(looks_numeric, row)) and row != headings and not _label(row).text.startswith("# ")

    with_numbers = [i for i in below if i >= first and has_results(cells[i])]
    body = sorted(set(with_numbers) - _labelled_summaries(cells, with_numbers))
    if len(summaries) <= len(body) / 2:
        # A full row may have a running total, and be an experiment all the same.
        usual = np.median([_filled(cells[i]) for i in body] or [0])
        body = [i for i in body if i + 1 not in summaries or _filled(cells[i]) >= usual]
    body = body[: len(body) - _footer_length([cells[i] for i in body])]

    without_numbers = sorted(set(below) - set(with_numbers))
    body = sorted(body + _designs_of_choices(cells, body, without_numbers, header))
    return TableLayout(header, body, sorted(set(below) - set(body)))


def has_column(cells: Rows, name: str) -> bool:
    """Whether some row near the top could be a header with this name in it."""
    return any(_names(row, name) for row in cells[:TOP] if _filled(row) > 1)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _cell(row: list[str], j: int) -> str:
    return row[j] if j < len(row) else ""


class _Label(NamedTuple):
    column: int
    text: str


def _label(row: list[str]) -> _Label:
    """A row's first cell that holds anything."""
    for j, cell in enumerate(row):
        if cell:
            return _Label(j, cell)
    return _Label(0, "")


def _names(row: list[str], name: str) -> bool:
    """Whether a row has this name in it, in any letter case, with or without a unit."""
    wanted = without_unit(name) or plain_name(name)
    return bool(wanted) and any(wanted in (without_unit(cell), plain_name(cell)) for cell in row)


def _without_comments(cells: Rows) -> Rows:
    """The rows with comments emptied: lone ones anywhere, and a block of them above a header of its own."""
    block = 0
    while block < len(cells) and (not cells[block] or COMMENT_MARK.match(cells[block][0])):
        block += 1
    has_several = sum(map(bool, cells[:block])) > 1
    if has_several and block < len(cells) and not any(map(looks_numeric, cells[block])):
        cells = [[] for _ in range(block)] + cells[block:]
    return [[] if len(row) == 1 and re.match(r"#(\s|$)", row[0]) else row for row in cells]


# The header


def _header_and_first_row(top: Rows, expected: str) -> tuple[int, int]:
    """The places of the header and of the first row of results."""
    numbers = [sum(map(looks_numeric, row)) for row in top]
    filled = [_filled(row) for row in top]
    widest = max((filled[i] for i in range(len(top)) if numbers[i]), default=0) or max(filled, default=0)
    wide = [i for i in range(len(top)) if filled[i] >= max(widest - 1, min(widest, 2), 1)]
    named = [i for i in wide if _names(top[i], expected) and not looks_numeric(expected)]

    if named and all(numbers[i] for i in named):  # some headings are numbers
        return named[0], named[0] + 1
    if max(numbers, default=0) > 1:
        first = _first_row_of_numbers(top, numbers, expected)
        return _fullest_row(top[:first], expected), first
    headers = named or [i for i in wide if not numbers[i] and filled[i] >= max(widest, 2)]
    if not headers:
        raise ValueError("No table was found. It needs a header row, and columns for the variables and the result.")
    return headers[0], headers[0] + 1


def _first_row_of_numbers(top: Rows, numbers: list[int], expected: str) -> int:
    """The first row with about as many numbers as most rows have, and below the header if that is known."""
    with_numbers = [i for i, count in enumerate(numbers) if count]
    counts = Counter(numbers[i] for i in with_numbers)
    usual = max(counts, key=lambda count: (counts[count], count))
    enough = max(1, usual // 2)
    widest = max(_filled(top[i]) for i in with_numbers)
    headers = [i for i, row in enumerate(top) if not numbers[i] and _filled(row) >= widest - 1 > 0]

    def begins_table(i: int) -> bool:
        if headers and headers[0] < i:
            return numbers[i] >= enough
        is_in_title = bool(headers) and headers[0] <= i + _LONGEST_TITLE
        return numbers[i] >= max(enough, 2) and not is_in_title

    beginnings = [i for i in with_numbers if begins_table(i)]
    named_header = next((i for i in headers if _names(top[i], expected)), -1)
    below_named = [i for i in beginnings if i > named_header]
    return (below_named or beginnings or with_numbers)[0]


def _fullest_row(above: Rows, expected: str) -> int:
    """Of the rows above the data, the header: a title has fewer cells, and a row of units comes second."""
    candidates = [i for i, row in enumerate(above) if row]

    def merit(i: int) -> tuple[bool, int, int]:
        has_name = len(above[i]) > 1 and _names(above[i], expected)
        different_cells = len(set(above[i]) - {""})
        gaps_below = sum(not row for row in above[i : candidates[-1]])
        return has_name, different_cells, -gaps_below

    return max(candidates, key=merit, default=-1)


# The body


def _labelled_summaries(cells: Rows, rows: list[int]) -> set[int]:
    """The rows that begin with a word such as "mean" or "max", unless that word is a level of a choice."""
    labels = {i: _label(cells[i]) for i in rows}
    words = {i: plain_name(label.text).rstrip(":") for i, label in labels.items() if label.text[0].isalpha()}
    suspects = {i: word for i, word in words.items() if word in _SUMMARIES}
    if not suspects:
        return set()

    others = [i for i in rows if i not in suspects]
    uses = Counter(suspects.values())
    usual = np.median([_filled(cells[i]) for i in others or rows])
    among_results = bool(others) and min(suspects) < others[-1]
    columns_of_words = set()
    for j in {labels[i].column for i in suspects}:
        if 2 * sum(_cell(cells[i], j)[:1].isalpha() for i in others) >= len(others):
            columns_of_words.add(j)

    def may_be_level(i: int) -> bool:
        word = suspects[i]
        stands_like_one = labels[i].column in columns_of_words and (among_results or uses[word] > 1)
        return stands_like_one and word not in _TOTALS and _filled(cells[i]) >= usual - 1

    found = set()
    group = []  # the rows since the last summaries
    for i in rows:
        if i not in suspects:
            group.append(cells[i])
            continue
        all_above = []
        if i in rows[-_LONGEST_FOOTER:]:
            all_above = [cells[k] for k in rows if k < i and k not in found]
        if not may_be_level(i) or _sums_up(cells[i], group) or _sums_up(cells[i], all_above):
            found.add(i)
        if i + 1 not in suspects:
            group = []
    return found


def _sums_up(row: list[str], group: Rows) -> bool:
    """Whether all its numbers are the means of a group of rows, or all are the sums."""
    if len(group) < 2:
        return False
    columns = [j for j, cell in enumerate(row) if looks_numeric(cell)]

    def values(cells: list[str]) -> list[float]:
        numbers = [written(_cell(cells, j)) for j in columns]
        return [number.value(".") or number.value(",") or 0.0 if number else math.nan for number in numbers]

    above = np.array([values(cells) for cells in group])
    with np.errstate(all="ignore"):
        statistics = [above.mean(axis=0), above.sum(axis=0)]
        return any(np.allclose(statistic, values(row), rtol=_ROUNDED, atol=0) for statistic in statistics)


def _footer_length(rows: Rows) -> int:
    """How many of the last rows begin with a word, under a column of numbers: totals in any language, or limits."""
    length = 0
    for row in reversed(rows[-_LONGEST_FOOTER:]):
        if is_missing(row[0]) or not row[0].replace(" ", "").rstrip(":.").isalpha():
            break
        length += 1
    above = rows[: len(rows) - length]
    if len(above) > length and all(looks_numeric(row[0]) for row in above):
        return length
    return 0


def _designs_of_choices(cells: Rows, body: list[int], without_numbers: list[int], header: int) -> list[int]:
    """Those of the rows without any number that are designs: all their variables are choices, and no result is in."""
    if not without_numbers or header < 0:
        return []
    if not body:
        fullest = max(_filled(cells[i]) for i in without_numbers)
        return [i for i in without_numbers if _filled(cells[i]) >= min(fullest, 2)]

    numeric = []
    levels = {}  # of each column of texts
    for j in range(len(cells[header])):
        sample = [_cell(cells[i], j) for i in body[:TOP]]
        if 2 * sum(map(looks_numeric, sample)) > len(sample):
            numeric.append(j)
        elif all(sample):
            levels[j] = set(sample)

    def is_design(row: list[str]) -> bool:
        known = sum(_cell(row, j) in levels[j] for j in levels)
        filled = sum(bool(_cell(row, j)) for j in levels)
        awaits_results = all(is_missing(_cell(row, j)) for j in numeric)
        return known == len(levels) > 1 or (awaits_results and (known > 0 or filled > 1))

    return [i for i in without_numbers if is_design(cells[i])]
