"""What becomes of a workbook's references when its table gains rows."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from xml.sax.saxutils import escape, unescape

from ..read.formulas import sheet_name
from ..read.package import Package

_AREA_PATTERN = r"""
    (?P<left> \$?[A-Z]{1,3}\$? | \$ ) (?P<top> [0-9]{1,7} )              # B2, $B$2, or a whole row's $2
    (?: : (?P<right> \$?[A-Z]{1,3}\$? | \$ ) (?P<bottom> [0-9]{1,7} ) )?   # and perhaps the opposite corner
"""
_AREA = re.compile(_AREA_PATTERN, re.VERBOSE)
_REFERENCE = re.compile(
    rf"""
      " (?: [^"] | "" )* "                              # a text, which is passed over
    | \[ (?: [^\[\]] | \[[^\]]*\] )* \]                 # and so is a column of an Excel table
    | (?<! [\w.\]!$:] )                                 # not the end of a name, and not in another workbook
      (?: (?P<sheet> '(?:[^']|'')+' | [\w.]+ ) ! )?
      (?P<area> {_AREA_PATTERN} )
      (?! [\w(\[!] )                                    # not a function such as LOG10, nor a sheet
    """,
    re.VERBOSE,
)
_QUOTES = {"&apos;": "'", "&quot;": '"', "&#39;": "'"}
_DRAWING_CORNERS = re.compile(rb"<(\w+:|)from>.*?</\1from>(\s*<\1to>.*?</\1to>)?", re.DOTALL)
_DRAWING_ROW = re.compile(rb"(?<=row>)[0-9]+")  # it counts from 0


class Growth(NamedTuple):
    """A table has the lines `first` to `last`, and gains `added` more. If it `pushes`, what is below it moves down."""

    sheet: str
    first: int
    last: int
    added: int
    pushes: bool

    @property
    def new_lines(self) -> range:
        return range(self.last + 1, self.last + 1 + self.added)

    def line(self, line: int) -> int:
        """Where a line of the sheet is afterwards."""
        return line + self.added if self.pushes and line > self.last else line

    def formula(self, text: str, sheet: str = "", line: int = 0) -> str:
        """A formula afterwards: a range over the whole table takes in the new rows. It stands at `sheet` and `line`."""

        def followed(found: re.Match[str]) -> str:
            if not found["area"] or sheet_name(found["sheet"] or sheet).lower() != self.sheet.lower():
                return found[0]
            # As in MAX(D$5:D19) in line 19, the best so far.
            is_running = sheet == self.sheet and found["bottom"] == str(line) and not found["right"].endswith("$")
            grows = bool(found["bottom"]) and int(found["top"]) <= self.first and not is_running
            return found[0].removesuffix(found["area"]) + self._area(found, grows)

        return _REFERENCE.sub(followed, text)

    def areas(self, text: str, grow: bool = True) -> str:
        """Where a format, a validation or a filter applies. If it does in the last row, it does in the new ones."""

        def followed(found: re.Match[str]) -> str:
            return self._area(found, grow and int(found["top"]) <= max(self.first, self.last))

        return _AREA.sub(followed, text)

    def _area(self, area: re.Match[str], grows: bool) -> str:
        top = self.line(int(area["top"]))
        old_bottom = int(area["bottom"] or area["top"])
        bottom = self.line(old_bottom)
        if grows and old_bottom >= max(self.first, self.last):
            bottom = max(bottom, self.last + self.added)
        if not area["bottom"] and bottom == top:
            return f"{area['left']}{top}"
        return f"{area['left']}{top}:{area['right'] or area['left']}{bottom}"


def follow_growth(package: Package, growth: Growth) -> None:
    """Bring along all but the sheets' cells: names, charts, pivot tables, Excel tables, comments and drawings."""

    def in_text(part: str, element: str, follow: Callable[[str], str]) -> None:
        _change(package, part, rf"<(?:\w+:)?{element}(?:\s[^>]*)?>", "<", follow)

    def in_ref(part: str, follow: Callable[[str], str], element: str = "") -> None:
        _change(package, part, rf'{element}\sref="', '"', follow)

    def row_from_zero(text: str) -> str:
        return str(growth.line(int(text) + 1) - 1)

    in_text(package.book, "definedName", growth.formula)
    for part, content in list(package.parts.items()):
        if re.search(r"charts/[^/]+\.xml$", part):
            in_text(part, "f", growth.formula)
        elif "pivotCacheDefinition" in part and f'sheet="{escape(growth.sheet)}"'.encode() in content:
            in_ref(part, growth.areas, element=r"worksheetSource\b[^>]*")

    sheet = package.sheets()[growth.sheet]
    for part in package.linked(sheet, "table"):
        in_ref(part, growth.areas)
        in_text(part, r"\w+Formula", partial(growth.formula, sheet=growth.sheet))
    for part in package.linked(sheet, "comments") + package.linked(sheet, "threadedComment"):
        in_ref(part, partial(growth.areas, grow=False))
    for part in package.linked(sheet, "vmlDrawing"):
        in_text(part, "Row", row_from_zero)
    for part in package.linked(sheet, "drawing"):
        package.parts[part] = _DRAWING_CORNERS.sub(lambda found: _moved(found[0], growth), package.parts[part])


def _change(package: Package, part: str, before: str, after: str, follow: Callable[[str], str]) -> None:
    """Apply `follow` to each text of a part that stands between the patterns `before` and `after`."""

    def followed(found: re.Match[str]) -> str:
        old = unescape(found["own"], _QUOTES)
        new = follow(old)
        return found[0] if new == old else found["before"] + escape(new)

    text = package.parts[part].decode(errors="surrogateescape")
    text = re.sub(rf"(?P<before>{before})(?P<own>[^<]*?)(?={after})", followed, text)
    package.parts[part] = text.encode(errors="surrogateescape")


def _moved(corners: bytes, growth: Growth) -> bytes:
    """A picture below the table moves down whole. One beside it stays, and keeps its size."""
    first_row = _DRAWING_ROW.search(corners)
    top = int(first_row[0]) + 1 if first_row else 0
    shift = growth.line(top) - top
    return _DRAWING_ROW.sub(lambda row: b"%d" % (int(row[0]) + shift), corners)
