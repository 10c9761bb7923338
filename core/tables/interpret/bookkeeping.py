"""Columns that only keep the books: dates, identifiers, remarks, running numbers and labels."""

import re

import numpy as np

from ...support.checks import Array
from ..read.table import Table
from .column_role import ColumnRole, undecided
from .headings import (
    COUNTER,
    DATE,
    DATE_NAME,
    DATE_NUMBERS,
    HOW_MANY,
    IDENTIFIER,
    INDEX,
    REMARK,
    SCREENED,
    SETTING,
    heading,
)
from .states import is_status
from .values import known_numbers, varies

_ENOUGH_ROWS = 6  # with fewer, a column may go up in ones, or have a text for each design, by chance
_MOST_WORDS = 4  # in a level's name, on average; longer texts are remarks
_ROW_NOUN = re.compile("sample|run|trial|exp|batch|job|arm|rep|well|plate|lot|serial|.*seed|id$")
_CLOCK = re.compile(r"(start|end|begin)( time)?|clock|time of day|uhrzeit|heure|hora")


def bookkeeping_role(table: Table, j: int) -> ColumnRole | None:
    """The role of column `j` if its name and its cells together show it to be bookkeeping."""
    name = heading(table, j)
    cells = table.cells(j)
    numbers = known_numbers(table, j)
    if is_status(name, cells):
        return ColumnRole("status", "each row's status")
    if not any(cells):
        return ColumnRole("ignore", "empty when it was first read")
    if REMARK.fullmatch(name) and not len(numbers):
        return ColumnRole("ignore", "remarks")
    if role := _calendar_role(table, j):
        return role
    if not _is_whole_and_bare(table, j):
        return None
    different = len(set(cells) - {""})
    # A catalyst's number is a level, though it is called an id.
    if IDENTIFIER.fullmatch(name) and (_ROW_NOUN.match(name) or 2 * different > len(cells)):
        return ColumnRole("ignore", "identifiers")
    if COUNTER.fullmatch(name) and different > 1:
        never_repeats = different == sum(map(bool, cells))
        counts_batches = _rises(numbers) and (numbers[0] <= 1 or np.diff(numbers).max() == 1)
        if never_repeats or counts_batches:
            return ColumnRole("ignore", "counts the rows")
    return None


def label_role(table: Table, j: int) -> ColumnRole | None:
    """The role of column `j` if it seems to do no more than tell the rows apart, whatever it is called."""
    if j in table.numeric:
        return _index_role(table, j)
    cells = [cell for cell in table.cells(j) if cell]
    levels = set(cells)
    if len(levels) > max(0.8 * len(cells), 3):
        return ColumnRole("ignore", "text that hardly ever repeats, so taken for labels", doubtful=True)
    if len(levels) > 1 and _mean_words(levels) > _MOST_WORDS:
        return ColumnRole("ignore", "sentences, so taken for remarks", doubtful=True)
    return None


def labels_among(table: Table, columns: list[int]) -> dict[int, ColumnRole]:
    """Those of the would-be variables `columns` that are only labels. If nothing else varies, the last is spared."""
    labels = {j: role for j in columns if (role := label_role(table, j))}
    others = [j for j in columns if j not in labels]
    labels = {j: role for j, role in labels.items() if not _is_screen(table, j, others)}
    for j in others:
        if _names_each_design(table, j, others):
            labels[j] = ColumnRole("ignore", "one text for each design, so taken for labels", doubtful=True)
    if labels and not any(varies(table, j) for j in columns if j not in labels):
        del labels[max(labels)]
    return labels


def goes_up_in_ones(table: Table, j: int) -> bool:
    """Whether column `j` is a running number, or looks like one."""
    numbers = known_numbers(table, j)
    return len(numbers) >= _ENOUGH_ROWS and numbers[0].is_integer() and bool((np.diff(numbers) == 1).all())


def index_question(table: Table, j: int) -> ColumnRole:
    """The role of a column that may as well be an index as a setting."""
    why = f"{table.names[j]} has another whole number in every row, so it may be an index and no setting."
    return undecided(why, "ignore", "variable")


def _index_role(table: Table, j: int) -> ColumnRole | None:
    name = heading(table, j)
    if goes_up_in_ones(table, j):
        if SETTING.fullmatch(name) or not _is_whole_and_bare(table, j):
            return index_question(table, j)
        return ColumnRole("ignore", "goes up in ones, so taken for a running number", doubtful=True)
    numbers = known_numbers(table, j)
    if len(numbers) < _ENOUGH_ROWS or len(set(numbers)) < len(numbers) or not _is_whole_and_bare(table, j):
        return None
    is_shuffled_count = np.ptp(numbers) == len(numbers) - 1 and numbers.min() in (0, 1)
    is_named_like_setting = SETTING.fullmatch(name) or HOW_MANY.search(name)
    if INDEX.fullmatch(name) or (is_shuffled_count and not is_named_like_setting):
        return index_question(table, j)
    return None


def _calendar_role(table: Table, j: int) -> ColumnRole | None:
    """The role of a column of dates, written as texts or as numbers, or of times of day."""
    name = heading(table, j)
    numbers = known_numbers(table, j)
    if not len(numbers):
        texts = set(table.cells(j)) - {""}
        dates = [text for text in texts if DATE.fullmatch(text)]
        if 2 * len(dates) > len(texts) or DATE_NAME.fullmatch(name):
            return ColumnRole("ignore", "dates")
        return None
    may_be_dates = any(low <= numbers.min() and numbers.max() <= high for low, high in DATE_NUMBERS)
    if DATE_NAME.fullmatch(name) and (may_be_dates or _rises(numbers)):
        return ColumnRole("ignore", "dates")
    is_like_a_diary = name in ("day", "when", "time") or (_rises(numbers) and len(numbers) >= _ENOUGH_ROWS)
    are_close = 0 < np.ptp(numbers) < 0.03 * numbers[0]  # within a few years
    if may_be_dates and is_like_a_diary and are_close:
        return ColumnRole("ignore", "numbers that look like dates", doubtful=True)
    if j in table.durations and _is_time_of_day(name, numbers * table.durations[j] / 3600):
        return ColumnRole("ignore", "times of day", doubtful=True)
    return None


def _is_time_of_day(name: str, hours: Array) -> bool:
    if hours.max() >= 24:
        return False
    if _CLOCK.fullmatch(name):
        return True
    in_working_hours = hours.min() >= 6
    return bool(in_working_hours and (name in ("time", "zeit") or (np.diff(hours) > 0).all()))


def _is_screen(table: Table, j: int, others: list[int]) -> bool:
    """Whether texts that never repeat are what was tried, one in each row: little else tells the rows apart."""
    cells = table.cells(j)
    if j in table.numeric or not all(cells) or _mean_words(set(cells)) > _MOST_WORDS:
        return False
    if SCREENED.fullmatch(heading(table, j)):
        return True
    is_serial = len({re.sub(r"[0-9]+", "", cell) for cell in cells}) == 1
    return not is_serial and _count_designs(table, others) <= len(cells) / 3


def _names_each_design(table: Table, j: int, columns: list[int]) -> bool:
    """Whether a text column has one text for each design that the other `columns` make, as a recipe's name has."""
    texts = len(set(table.cells(j)))
    if j in table.numeric or texts < _ENOUGH_ROWS or SCREENED.fullmatch(heading(table, j)):
        return False
    if len(set(columns) & set(table.numeric)) < 2:
        return False
    others = [k for k in columns if k != j]
    return _count_designs(table, columns) == _count_designs(table, others) == texts


def _count_designs(table: Table, columns: list[int]) -> int:
    return len(set(zip(*map(table.cells, columns), strict=True)))


def _is_whole_and_bare(table: Table, j: int) -> bool:
    """Whether the column has neither a fraction nor a unit."""
    numbers = known_numbers(table, j)
    has_unit = re.search(r"[(\[%°]", table.names[j])
    return bool((numbers == np.rint(numbers)).all()) and not has_unit


def _rises(numbers: Array) -> bool:
    return len(numbers) > 1 and bool((np.diff(numbers) >= 0).all())


def _mean_words(texts: set[str]) -> float:
    return sum(len(text.split()) for text in texts) / len(texts)
