"""Numbers as people and spreadsheets write them, and the words that stand where a number is missing."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

# Words for a result that is still to come, for one that failed, and all words for one that is not there.
AWAITED = {
    "", "?", "tbd", "tba", "todo", "to do", "pending", "running", "wait", "waiting", "planned", "queued", "in progress",
}  # fmt: skip
FAILED = {"fail", "failed", "error", "crash", "crashed", "timeout"}
MISSING = AWAITED | FAILED | {
    "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "none", "null", "nil", "<na>", "\\n",
    "inf", "+inf", "-inf", "infinity", "-infinity",
}  # fmt: skip
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?")  # such as #DIV/0! or #N/A

_LONGEST_NUMBER = 60  # characters
_NUMBER = re.compile(
    r"""
    (?P<sign> [-+]? ) \ ?
    (?P<currency> [$€£¥]? ) \ ?
    (?P<late_sign> -? )                                          # $-5
    (?P<digits>
        [0-9]{1,3} (?: [ '’][0-9]{3} )+ (?: [.,][0-9]+ )?        # 1 234,5 or 1'234.5
      | [0-9][0-9.,]*                                            # 1234.5, 1,234.5 or 1.234,5
      | [.,][0-9]+
    )
    (?: [eEdD] (?P<exponent> [-+]?[0-9]{1,4} ) )?                # Fortran writes 1.5D+03
    (?P<trailing_sign> -? ) \ ?                                  # accounts write 5-
    (?P<unit>
        (?: [%‰°$€£¥] | [^\W\d] )                                # a sign or a letter,
        (?: [^\W\d] | [°/·*] | [23](?![0-9]) ){0,11}             # and the rest of a unit such as kg/m3
    )?
    """,
    re.VERBOSE,
)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_IN_THOUSANDS = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+") for mark in ".,"}


class StoredNumber(str):
    """A cell that its spreadsheet stores as a number, so that its point is surely a decimal point."""


class NumberText(NamedTuple):
    """A number before its decimal mark is settled: 1,250 may be either of two."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    def value(self, mark: str) -> float | None:
        """The number with `mark` as its decimal mark and the other sign grouping thousands; None if that cannot be."""
        sign = "-" if self.negative else ""
        digits = self.digits

        # The two commonest cases come first, as a long table has a million of them.
        if mark == "." and "," not in digits and digits.count(".") < 2:
            return float(f"{sign}{digits}e{self.exponent}")
        if mark == "," and "." in digits and "," not in digits and digits[-4:-3] != ".":
            return None

        thousands_mark = "," if mark == "." else "."
        whole, _, fraction = digits.partition(mark)
        if thousands_mark in whole and not _IN_THOUSANDS[thousands_mark].fullmatch(whole):
            return None
        if fraction and not fraction.isdigit():
            return None
        whole = whole.replace(thousands_mark, "") or "0"
        return float(f"{sign}{whole}.{fraction}e{self.exponent}")


@lru_cache(maxsize=1 << 14)
def written(cell: str) -> NumberText | None:
    """The number that is written in a cell, such as "-1,5 mg" or "($3.20)", or None if it holds none."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    if _PLAIN.fullmatch(cell):
        return NumberText(cell[0] == "-", cell.lstrip("-"), "0", "")

    text = cell
    if not text.isascii():
        text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text))
    text = text.removeprefix("'").removeprefix("=").strip('" ')  # ways of keeping a spreadsheet from changing a cell
    is_bracketed = text.startswith("(") and text.endswith(")")  # as accounts write a negative number
    match = _NUMBER.fullmatch(text[1:-1] if is_bracketed else text)
    if not match:
        return None

    number = NumberText(
        negative=is_bracketed or "-" in (match["sign"], match["late_sign"], match["trailing_sign"]),
        digits=re.sub("[ '’]", "", match["digits"]),
        exponent=match["exponent"] or "0",
        unit=match["currency"] + (match["unit"] or ""),
    )
    if number.value(".") is None and number.value(",") is None:
        return None
    return number


def looks_numeric(cell: str) -> bool:
    """Whether a cell holds a number, under either decimal mark."""
    return written(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds a word or a spreadsheet's error in place of a number."""
    if cell.lower().removeprefix("'") in MISSING:
        return True
    return cell[0] == "#" and bool(SPREADSHEET_ERROR.fullmatch(cell))


def decimals(value: float) -> int:
    """How many places after the point a number has, leaving aside a float's own rounding."""
    exponent = Decimal(f"{value:.12g}").normalize().as_tuple().exponent
    return max(0, -int(exponent))


def typed(value: float) -> str:
    """A number as one would type it, with every digit that it has."""
    without_negative_zero = value + 0
    return repr(without_negative_zero).removesuffix(".0")


def whole_if_so(value: float) -> float:
    """An int if the number is whole and small enough to be exact, and otherwise the number itself."""
    return int(value) if value.is_integer() and abs(value) < 1e14 else value
