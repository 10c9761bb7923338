"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "none", "null", "nil", "fail", "failed", "error"}
MISSING |= {"inf", "+inf", "-inf", "infinity", "-infinity", "crash", "crashed", "timeout", "<na>", "\\n"}
AWAITED = {"", "?", "tbd", "tba", "todo", "to do", "pending", "running", "waiting", "planned", "queued", "in progress"}
AWAITED |= {"wait"}
MISSING |= AWAITED
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥]?) ?(?P<late_sign>-?)"
    r"(?P<digits>[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]+)?|[0-9][0-9.,]*|[.,][0-9]+)"
    r"(?:[eEdD](?P<exponent>[-+]?[0-9]{1,4}))?(?P<trailing_sign>-?) ?"
    r"(?P<after>(?:[%‰°$€£¥]|[^\W\d])(?:[^\W\d]|[°/·*]|[23](?![0-9])){0,11})?"
)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_GROUPED = {group: re.compile(rf"[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+") for group in ".,"}


class StoredNumber(str):
    """A cell that its spreadsheet stores as a number, so that its point is surely a decimal point."""


class NumberText(NamedTuple):
    """A number before its decimal mark is settled."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    def value(self, mark: str) -> float | None:
        """With `mark` as the decimal mark and the other sign grouping thousands; None if that does not fit."""
        if mark == "." and "," not in self.digits and self.digits.count(".") < 2:
            return float(f"{'-' * self.negative}{self.digits}e{self.exponent}")
        if mark == "," and "." in self.digits and "," not in self.digits and self.digits[-4:-3] != ".":
            return None
        group = "," if mark == "." else "."
        whole, _, fraction = self.digits.partition(mark)
        grouped = _GROUPED[group].fullmatch(whole)
        if (group in whole and not grouped) or (fraction and not fraction.isdigit()):
            return None
        return float(f"{'-' * self.negative}{whole.replace(group, '') or 0}.{fraction}e{self.exponent}")


def is_missing(cell: str) -> bool:
    return cell.lower().removeprefix("'") in MISSING or (cell[0] == "#" and bool(re.fullmatch(r"#[A-Z/0]+[!?]?", cell)))


@lru_cache(maxsize=1 << 14)
def written(cell: str) -> NumberText | None:
    if len(cell) > 60:
        return None
    if _PLAIN.fullmatch(cell):
        return NumberText(cell[0] == "-", cell.lstrip("-"), "0", "")
    text = cell if cell.isascii() else re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    text = text.removeprefix("'").removeprefix("=").strip('" ')
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if not match:
        return None
    negative = bracketed or "-" in match["sign"] + match["late_sign"] + match["trailing_sign"]
    found = NumberText(
        negative,
        re.sub("[ '’]", "", match["digits"]),
        match["exponent"] or "0",
        match["before"] + (match["after"] or ""),
    )
    return None if found.value(".") is None and found.value(",") is None else found


def looks_numeric(cell: str) -> bool:
    return written(cell) is not None


def decimals(value: float) -> int:
    """How many places after the point it has, leaving aside a float's own rounding."""
    return max(0, -int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent))


def typed(value: float) -> str:
    """As one would type it, with every digit that it has."""
    return repr(value + 0).removesuffix(".0")


def whole_if_so(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e14 else value
