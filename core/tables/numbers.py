"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from typing import NamedTuple

MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "none", "null", "nil", "fail", "failed", "error"}
MISSING |= {"inf", "+inf", "-inf", "infinity", "-infinity", "crash", "crashed", "timeout", "<na>", "\\n"}
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥]?) ?(?P<late_sign>-?)"
    r"(?P<digits>[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]+)?|[0-9][0-9.,]*|[.,][0-9]+)"
    r"(?:[eEdD](?P<exponent>[-+]?[0-9]{1,4}))?(?P<trailing_sign>-?) ?"
    r"(?P<after>(?:[%‰°$€£¥]|[^\W\d])(?:[^\W\d]|[°/·*]|[23](?![0-9])){0,11})?"
)


class Native(str):
    """A cell that its spreadsheet stores as a number, so that its point is surely a decimal point."""


class Written(NamedTuple):
    """A number before its decimal mark is settled."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    def value(self, mark: str) -> float | None:
        """With `mark` as the decimal mark and the other sign grouping thousands; None if that does not fit."""
        group = "," if mark == "." else "."
        whole, _, fraction = self.digits.partition(mark)
        grouped = re.fullmatch(rf"[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+", whole)
        if (group in whole and not grouped) or (fraction and not fraction.isdigit()):
            return None
        return float(f"{'-' * self.negative}{whole.replace(group, '') or 0}.{fraction}e{self.exponent}")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]?", cell))


def written(cell: str) -> Written | None:
    if len(cell) > 60:
        return None
    text = cell if cell.isascii() else re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    text = text.removeprefix("'").removeprefix("=").strip('" ')
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1] if bracketed else text)
    if not match:
        return None
    negative = bracketed or "-" in match["sign"] + match["late_sign"] + match["trailing_sign"]
    found = Written(
        negative,
        re.sub("[ '’]", "", match["digits"]),
        match["exponent"] or "0",
        match["before"] + (match["after"] or ""),
    )
    return None if found.value(".") is None and found.value(",") is None else found


def looks_numeric(cell: str) -> bool:
    return written(cell) is not None
