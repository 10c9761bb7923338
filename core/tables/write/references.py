"""What becomes of a workbook's references when its table gains rows."""

import re
from collections.abc import Callable
from typing import NamedTuple
from xml.sax.saxutils import escape, unescape

from ..read.formulas import sheet_name
from ..read.package import Package

_CORNER = r"(\$?[A-Z]{1,3}\$?|\$)([0-9]{1,7})"
_AREA = re.compile(rf"{_CORNER}(?::{_CORNER})?")
_REFERENCE = re.compile(
    r'"(?:[^"]|"")*"|\[(?:[^\[\]]|\[[^\]]*\])*\]'  # texts and the columns of Excel tables are passed over
    rf"|(?<![\w.\]!$:])(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?(?P<area>{_AREA.pattern})(?![\w(\[!])"
)
_QUOTES = {"&apos;": "'", "&quot;": '"', "&#39;": "'"}


class Growth(NamedTuple):
    """The table has the lines `first` to `last`, and gains `added` more. If it `pushes`, what is below moves down."""

    sheet: str
    first: int
    last: int
    added: int
    pushes: bool

    def line(self, line: int) -> int:
        return line + self.added if self.pushes and line > self.last else line

    def formula(self, text: str, sheet: str = "", line: int = 0) -> str:
        """A range over the whole table takes in the new rows. `sheet` and `line` are where the formula stands."""

        def changed(found: re.Match[str]) -> str:
            if not found["area"] or sheet_name(found["sheet"] or sheet).lower() != self.sheet.lower():
                return found[0]
            area = _AREA.fullmatch(found["area"])
            assert area
            # As in MAX(D$5:D19) in line 19, the best so far.
            is_running = sheet == self.sheet and area[4] == str(line) and not area[3].endswith("$")
            grows = bool(area[4]) and int(area[2]) <= self.first and not is_running
            return found[0].removesuffix(found["area"]) + self._area(area, grows)

        return _REFERENCE.sub(changed, text)

    def areas(self, text: str, grow: bool = True) -> str:
        """Where a format, a validation or a filter applies. If it does in the last row, it does in the new ones."""
        return _AREA.sub(lambda area: self._area(area, grow and int(area[2]) <= max(self.first, self.last)), text)

    def _area(self, area: re.Match[str], grows: bool) -> str:
        top, bottom = int(area[2]), int(area[4] or area[2])
        end = self.line(bottom)
        if grows and bottom >= max(self.first, self.last):
            end = max(end, self.last + self.added)
        start = f"{area[1]}{self.line(top)}"
        return start if not area[4] and end == self.line(top) else f"{start}:{area[3] or area[1]}{end}"


def follow_growth(package: Package, growth: Growth) -> None:
    """Bring along all but the sheets' cells: names, charts, pivot tables, Excel tables, comments and drawings."""

    def change(part: str, before: str, after: str, how: Callable[[str], str]) -> None:
        def changed(found: re.Match[str]) -> str:
            old = unescape(found["own"], _QUOTES)
            return found[0] if (new := how(old)) == old else found["before"] + escape(new)

        text = package.parts[part].decode(errors="surrogateescape")
        text = re.sub(rf"(?P<before>{before})(?P<own>[^<]*?)(?={after})", changed, text)
        package.parts[part] = text.encode(errors="surrogateescape")

    def from_zero(text: str) -> str:
        return str(growth.line(int(text) + 1) - 1)

    sheet = package.sheets()[growth.sheet]
    change(package.book, r"<(?:\w+:)?definedName\b[^>]*>", "<", growth.formula)
    for part, content in list(package.parts.items()):
        if re.search(r"charts/[^/]+\.xml$", part):
            change(part, r"<(?:\w+:)?f(?:\s[^>]*)?>", "<", growth.formula)
        elif "pivotCacheDefinition" in part and f'sheet="{escape(growth.sheet)}"'.encode() in content:
            change(part, r'worksheetSource\b[^>]*\sref="', '"', growth.areas)
    for part in package.linked(sheet, "table"):
        change(part, r'\sref="', '"', growth.areas)
        change(part, r"<(?:\w+:)?\w+Formula\b[^>]*>", "<", lambda text: growth.formula(text, growth.sheet))
    for part in package.linked(sheet, "comments") + package.linked(sheet, "threadedComment"):
        change(part, r'\sref="', '"', lambda text: growth.areas(text, grow=False))
    for part in package.linked(sheet, "vmlDrawing"):
        change(part, r"<\w+:Row>", "<", from_zero)
    for part in package.linked(sheet, "drawing"):
        package.parts[part] = re.sub(
            rb"(?s)<(\w+:|)from>.*?</\1from>(\s*<\1to>.*?</\1to>)?",
            lambda found: _anchor(found[0], growth),
            package.parts[part],
        )


def _anchor(xml: bytes, growth: Growth) -> bytes:
    """A picture below the table moves down whole. One beside it stays, and keeps its size."""
    row = re.compile(rb"(?<=row>)[0-9]+")
    top = int(found[0]) + 1 if (found := row.search(xml)) else 0
    return row.sub(lambda old: b"%d" % (int(old[0]) + growth.line(top) - top), xml)
