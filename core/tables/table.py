"""A table of results: its header, its rows and its numeric columns."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ..support import limits
from ..support.checks import Array, brief, one_of
from ..support.lazy import cached_property
from .cells import Rows, read_cells
from .numbers import Native, Written, is_missing, looks_numeric, written

_SUMMARIES = {
    "total", "totals", "sum", "mean", "average", "avg", "median", "min", "minimum", "max", "maximum", "count",
    "std", "sd", "stdev", "std dev", "standard deviation", "summe", "gesamt", "mittelwert", "durchschnitt",
    "somme", "moyenne", "suma", "media", "promedio", "somma", "totale", "totaal", "gemiddelde",
}  # fmt: skip


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def _without_unit(name: str) -> str:
    return re.split(r"[(\[%°]", _plain(name))[0].strip()


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` are the rows' numbers in the file, from 1. `decimal` is ".", "," or "" to work it out."""

    names: list[str]
    rows: Rows
    lines: list[int]
    decimal: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, content: bytes, decimal: str = "", expected: str = "") -> "Table":
        """Read CSV, TSV or XLSX. `expected` is a column's name, which helps to tell the header from a title."""
        one_of(decimal, ["", ".", ","], "decimal mark")
        cells = [
            [] if row and re.match(r"#(\s|$)", row[0]) and not any(row[1:]) else row for row in read_cells(content)
        ]
        numeric = [sum(looks_numeric(cell) for cell in row) for row in cells[:300]]
        first = _first_data_row(cells, numeric, expected)
        header = _header(cells[:first], expected)
        rows, lines, skipped = [], [], []
        for line, row in enumerate(cells[first:], start=first + 1):
            label = next((cell for cell in row if cell), "")
            if _plain(label).rstrip(":") in _SUMMARIES or not any(map(looks_numeric, row)) or label.startswith("# "):
                skipped += [line] * bool(label)
            else:
                rows.append(row)
                lines.append(line)
        for _ in range(_footer(rows)):
            rows.pop()
            skipped.append(lines.pop())
        if not 0 < len(rows) <= limits.EVALUATIONS:
            raise ValueError(f"The table has {len(rows):,} rows of results; it needs from 1 to {limits.EVALUATIONS:,}.")
        width = max(map(len, [header, *rows]))
        wide = [line for line, row in zip(lines, rows, strict=True) if any(map(looks_numeric, row[len(header) :]))]
        if header and wide:
            raise ValueError(
                f"Row {wide[0]}, column {len(header) + 1} has a number but no heading. If commas are both the "
                "separator and the decimal mark, save the table with semicolons."
            )
        names = [re.sub(r"^'(?=[=+\-@])", "", " ".join(name.split()))[:200] for name in header]
        names = [name or f"column {i + 1}" for i, name in enumerate(names + [""] * (width - len(names)))]
        notes = (f"Skipped as a summary or a remark: row {', '.join(map(str, sorted(skipped)[:10]))}.",) * bool(skipped)
        return cls(names, [row + [""] * (width - len(row)) for row in rows], lines, decimal, notes)

    def find(self, name: str) -> int:
        """The column of this name, in any letter case, with or without its unit."""
        for key in (str, _plain, _without_unit):
            found = [i for i, own in enumerate(self.names) if key(own) == key(str(name))]
            if len(found) > 1:
                raise ValueError(f"Columns {found[0] + 1} and {found[1] + 1} are both named {brief(name)}. Rename one.")
            if found:
                return found[0]
        if f"column {name}" in self.names:  # a table without a header
            return self.names.index(f"column {name}")
        return self.names.index(one_of(name, self.names, "column"))

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which at least half of the filled cells are numbers."""
        columns = []
        for j, parsed in enumerate(self._parsed):
            filled = sum(not is_missing(row[j]) for row in self.rows)
            units = [number.unit for number in parsed if number]
            # Labels such as 1a, 2b, 3c have many "units".
            if units and 2 * len(units) >= filled and len(set(units)) <= 2:
                columns.append(j)
        return columns

    def column(self, j: int) -> Array:
        """The values of a column, with NaN where one is missing."""
        parsed, values = self._parsed[j], np.full(len(self.rows), np.nan)
        units = [number.unit for number in parsed if number and number.unit]
        mark = self.decimal or self._marks[j] or self._table_mark
        for i, (row, number) in enumerate(zip(self.rows, parsed, strict=True)):
            if number is None:
                if not is_missing(row[j]):
                    raise self.error(i, j, "is not a number. Correct it, or write NaN for a failed evaluation")
                continue
            if number.unit not in ("", *units[:1]):
                raise self.error(i, j, f"has another unit than the column's {brief(units[0])}")
            point, comma = number.value("."), number.value(",")
            # Unless the column itself has shown thousands marks, 1,234 may be either of two numbers.
            doubtful = None not in (point, comma) and point != comma and not (self.decimal or self._marks[j])
            if isinstance(row[j], Native):
                value = point
            elif doubtful and (mark or ".") not in number.digits:
                raise self.error(i, j, f"may be {point:g} or {comma:g}. State the decimal mark (--decimal)")
            else:
                value = comma if mark == "," else point
            if value is None:
                raise self.error(i, j, "has another decimal mark than the rest. Use one throughout")
            values[i] = value
        return values

    def error(self, i: int, j: int, problem: str) -> ValueError:
        return ValueError(
            f"Row {self.lines[i]}, column {brief(self.names[j])}: {brief(str(self.rows[i][j]))} {problem}."
        )

    @cached_property
    def _parsed(self) -> list[list[Written | None]]:
        return [[written(row[j]) for row in self.rows] for j in range(len(self.names))]

    @cached_property
    def _marks(self) -> list[str]:
        """Each column's decimal mark, by the cells that fit one mark only."""
        marks = []
        for j, parsed in enumerate(self._parsed):
            typed = [n for n, row in zip(parsed, self.rows, strict=True) if n and not isinstance(row[j], Native)]
            points, commas = (sum(number.value(other) is None for number in typed) for other in ",.")
            marks.append("" if not points + commas else "." if points >= commas else ",")
        return marks

    @cached_property
    def _table_mark(self) -> str:
        marks = {self._marks[j] for j in self.numeric} - {""}
        return marks.pop() if len(marks) == 1 else ""


def _footer(rows: Rows) -> int:
    """How many of the last rows begin with a word, under a column of numbers: totals in any language, or limits."""
    words = [row[0].replace(" ", "").rstrip(":.").isalpha() and not is_missing(row[0]) for row in rows[:-7:-1]]
    count = [*words, False].index(False)
    return count if len(rows) > 2 * count and all(looks_numeric(row[0]) for row in rows[: len(rows) - count]) else 0


def _names_it(row: list[str], expected: str) -> bool:
    return bool(expected) and _without_unit(expected) in map(_without_unit, row)


def _first_data_row(cells: Rows, numeric: list[int], expected: str) -> int:
    """The first row with about as many numbers as most rows have, and below the header if that is known."""
    counts = [n for n in numeric if n]
    if not counts or max(counts) < 2:
        raise ValueError("No table was found. It needs a header row, then numbers in at least two columns.")
    enough = max(1, max(set(counts), key=lambda n: (counts.count(n), n)) // 2)
    widest = max(sum(map(bool, row)) for row, n in zip(cells, numeric, strict=False) if n)
    headers = [i for i, row in enumerate(cells[:300]) if not numeric[i] and sum(map(bool, row)) >= widest - 1 > 0]
    start = next((i + 1 for i, row in enumerate(cells[:300]) if _names_it(row, expected) and i in headers), 0)
    for floor in (start, 0):
        for i in range(floor, len(numeric)):
            under_header = bool(headers) and headers[0] < i
            if numeric[i] >= (enough if under_header else max(enough, 2)) and (
                under_header or not headers or i + 9 < headers[0]
            ):
                return i
    return next(i for i, n in enumerate(numeric) if n)


def _header(above: Rows, expected: str) -> list[str]:
    """Of the rows above the data, the fullest; a title has fewer cells, and a row of units comes second."""

    def merit(i: int) -> tuple[bool, int, int]:
        row = above[i]
        gaps_below = sum(not other for other in above[i : max(j for j, last in enumerate(above) if last)])
        return len(row) > 1 and _names_it(row, expected), len(set(row) - {""}), -gaps_below

    filled = [i for i, row in enumerate(above) if row]
    return above[max(filled, key=merit)] if filled else []
