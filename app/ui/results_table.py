"""The table in which results are typed and corrected, on the Campaign page and in Explore.

A page describes its rows as a `Listing`, and is told what the visitor does by a `Command`. A command names its row by
a number that never changes, and says what is to hold afterwards. So carrying one out twice does no harm.
"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal

import msgspec
import param
from msgspec import Struct

from .components import shared_script, styles
from .internals import QuickComponent

ROWS_SHOWN = 200  # at a time: a browser is slow to lay out more fields than these rows have
LONGEST_TEXT = 200  # characters in a field

Text = Annotated[str, msgspec.Meta(max_length=LONGEST_TEXT)]
Texts = Mapping[int, Mapping[str, str]]  # by the row's number, and then by the column's name
RowState = Literal["new", "pending", "done", "failed", "suspect", "left out", "dropped"]


class Column(Struct, frozen=True):
    """A "setting" is a part of the design, a "result" is measured, and a "computed" column cannot be typed in."""

    name: str
    kind: Literal["setting", "result", "computed"]


class Row(Struct, frozen=True, omit_defaults=True):
    """One experiment, in words.

    Attributes
    ----------
    number : what the row is known by, for good
    state : "new" is suggested and not yet begun, "suspect" has a result that looks like a slip, and "dropped" does not
        count for a reason of its own, such as a gap in its design
    texts : what is recorded, by the column's name. A column that is missing is empty.
    expected : what the model expects, by the column's name
    is_doubtful : whether what is expected should be shown as a warning
    """

    number: int
    state: RowState
    texts: dict[str, str]
    expected: dict[str, str] = {}
    is_doubtful: bool = False


class Listing(Struct, frozen=True):
    """All that the table shows. `next_number` is the number of an added design, or None if none can be added."""

    columns: list[Column] = []
    rows: list[Row] = []
    next_number: int | None = None


class Type(Struct, tag=True):
    """A keystroke has changed a field from `was` to `text`. That is to be stored at once, but not yet recorded."""

    row: int
    column: str
    text: Text
    was: str = ""


class Record(Struct, tag=True):
    """These texts are to be the rows' results or settings. An empty one takes a result away."""

    texts: dict[int, dict[str, Text]]


class Add(Struct, tag=True):
    """The visitor's own design, with any results, is to be the row with this number."""

    row: int
    texts: dict[str, Text]


class Fail(Struct, tag=True):
    """The experiment was tried, and gave no result."""

    row: int


class LeaveOut(Struct, tag=True):
    """The row is not to count. One that awaits its result is withdrawn."""

    row: int


class BringBack(Struct, tag=True):
    """The row is to count again."""

    row: int


class Confirm(Struct, tag=True):
    """The row's result is right, though it looks like a slip."""

    row: int


Command = Type | Record | Add | Fail | LeaveOut | BringBack | Confirm


class ResultsEditor(QuickComponent):
    """Rows with a field for each setting and result, and buttons for all that can be done to a row.

    Parameters
    ----------
    label : the table's name, for screen readers
    on_command : called on the event loop with each `Command`. It must note a `Type` before it returns.
    record_label : the words on the button that records what was typed
    """

    content = param.String("{}", doc="The rows on show and what is typed in them, as JSON.")
    label = param.String()
    record_label = param.String()
    heard = param.Integer(0, doc="How many keystrokes the page has been told of.")
    stored = param.String(doc="Where the results are kept, in words. It is only shown while it is true.")
    trouble = param.String(doc="Why the results are not stored, if they are not.")

    _esm = shared_script("results_table")
    _stylesheets: ClassVar[list[str]] = styles("results_table")

    def __init__(
        self, label: str, on_command: Callable[[Command], None], record_label: str = "Record the results"
    ) -> None:
        super().__init__(label=label, record_label=record_label, sizing_mode="stretch_width", margin=0)
        self._on_command = on_command
        self._listing = Listing()
        self._typed: dict[int, dict[str, str]] = {}
        self._pages_back = 0

    def fill(self, listing: Listing, typed: Texts) -> None:
        """Show these rows, with the texts that are `typed` in them and not yet recorded.

        Call it on the event loop, and read `typed` there too, so that it holds every keystroke so far.
        """
        numbers = {row.number for row in listing.rows}
        self._listing = listing
        self._typed = {number: dict(texts) for number, texts in typed.items() if number in numbers}
        self._show_page()

    def _show_page(self) -> None:
        """The pages are counted back from the last rows, which are the ones most often wanted."""
        rows = self._listing.rows
        first_page = max(len(rows) - 1, 0) // ROWS_SHOWN
        self._pages_back = min(max(self._pages_back, 0), first_page)
        end = len(rows) - self._pages_back * ROWS_SHOWN
        start = max(end - ROWS_SHOWN, 0)
        content = {
            "columns": self._listing.columns,
            "rows": rows[start:end],
            "nextNumber": self._listing.next_number,
            "typed": self._typed,
            "heard": self.heard,
            "hasEarlier": start > 0,
            "hasLater": end < len(rows),
        }
        self.content = msgspec.json.encode(content).decode()

    def _handle_msg(self, data: Any) -> None:
        if data["type"] == "Turn":
            self._pages_back += int(data["pages"])
            self._show_page()
            return
        command: Command = msgspec.convert(data, Command, str_keys=True)
        self._on_command(command)
        if isinstance(command, Type):
            self._typed.setdefault(command.row, {})[command.column] = command.text
            self.heard = int(data["keystroke"])
