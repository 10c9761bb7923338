"""What the Campaign page stores of one campaign. docs/formats/store.md says where.

The user's file is stored as it came, and the state holds what was done to it since. A row is known by its number,
which is its line in the sheet, and a column by its name. A file is named by its digest.
"""

from msgspec import Struct

from .table_settings import TableSettings

VERSION = 2

Cell = str | bool | int | float | None  # as a spreadsheet holds it: 87.5% is 0.875, and None is an empty cell


class AddedRow(Struct):
    """A row that the stored file lacks. One that `is_offered` has not been begun, and the next Suggest replaces it."""

    number: int
    cells: dict[str, Cell]
    is_offered: bool = False


class SheetCopy(Struct):
    """A file that the user has, and may bring back changed. `settings` are those that went with it, if any did."""

    file: str
    settings: TableSettings | None = None


class CellConflict(Struct, tag="cell"):
    """A returning sheet has this `text` in a cell that was changed on the page too."""

    row: int
    column: str
    text: str


class MeaningConflict(Struct, tag="meaning"):
    """A returning sheet gives a column this meaning, in `words`, and the page has given it another."""

    column: str
    words: str


class SettingConflict(Struct, tag="setting"):
    """A returning sheet's `settings` differ in this `field`, which was changed on the page too."""

    field: str
    settings: TableSettings


Conflict = CellConflict | MeaningConflict | SettingConflict


class CampaignState(Struct, kw_only=True):
    """One step in a campaign's history of undo.

    Attributes
    ----------
    name : the name of the user's file
    file : that file
    heading : a column's name, by which the header is found. It never changes, so neither do the rows' numbers.
    settings : the goals, the limits and the whole reading, as a downloaded sheet carries them
    candidates : a file with the only rows that may be suggested, if there is one
    added : the rows that follow the file's own, in order
    recorded : the results and corrections, by row and column. They replace the cells of the file and of `added`.
    typed : the texts that are not recorded yet, by row and column
    reasons : why a row was suggested, by row
    copies : the files that the user has, the oldest first
    conflicts : where a returning sheet disagrees with the page. The page's side holds until the user chooses.
    notes : what came with the last suggestions
    remarks : what was noticed when the file was opened
    writes_over_arrays : whether a recorded cell may replace an array formula, as egoscope 0.3.0 allowed
    """

    version: int = VERSION
    name: str
    file: str
    heading: str
    settings: TableSettings
    candidates: str | None = None
    added: list[AddedRow] = []
    recorded: dict[int, dict[str, Cell]] = {}
    typed: dict[int, dict[str, str]] = {}
    reasons: dict[int, str] = {}
    copies: list[SheetCopy] = []
    conflicts: list[Conflict] = []
    notes: list[str] = []
    remarks: list[str] = []
    writes_over_arrays: bool = False

    @property
    def files(self) -> set[str]:
        """All the files that this state names."""
        named = {self.file, self.candidates, *(copy.file for copy in self.copies)}
        return {digest for digest in named if digest}
