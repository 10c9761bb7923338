"""Values for formulas that have none that is up to date, from the spreadsheet engine IronCalc.

No engine agrees with Excel on every formula. So a value that the file saved always wins, and the engine is believed
only in a column where it arrives at all the saved values.
"""

import copy
import math
import re
import tempfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .formulas import Cell, Formulas, Value
from .package import Package

_AGREEMENT = 1e-9  # relative; files hold 15 digits, of which sums in another order lose a few
_NEAR_ZERO = 1e-14  # a spreadsheet rounds such a remainder of a subtraction to 0
_GAVE_UP = ("#NAME?", "#N/IMPL", "#N/IMPL!", "#ERROR!", "#CIRC!", "#REF!", "#SPILL!", "#CALC!")
_LIBRARY_ID = "124519"  # the version of the calculation that XlsxWriter and openpyxl state
_FORMULA_WITHOUT_VALUE = re.compile(
    rb"""
    (?P<formula> </(?:\w+:)?f> | <(?:\w+:)?f\s[^>]*/> )
    \s* (?: <(?:\w+:)?v\s*/> | <(?:\w+:)?v></(?:\w+:)?v> )? \s*
    (?= </(?P<prefix> \w+: | )c> )
    """,
    re.VERBOSE,
)


def drop_placeholders(formulas: Formulas, was_edited: bool) -> None:
    """Forget the zeros of a workbook that was never calculated.

    A library that writes formulas saves 0 for each, or nothing, and asks for a calculation on opening. If egoscope 0.3
    has added rows to such a file (`was_edited`), those have values, and the zeros above them are still none.
    """
    request = formulas.package.tree(formulas.package.book).find("{*}calcPr")
    if request is None or request.get("fullCalcOnLoad") not in ("1", "true"):
        return
    zeros = [cell for cell, value in formulas.saved.items() if value == 0 and value is not False]
    is_from_library = request.get("calcId") == _LIBRARY_ID
    if len(zeros) == len(formulas.saved) or (was_edited and is_from_library):
        for cell in zeros:
            del formulas.saved[cell]


def unreproduced(formulas: Formulas, like: Iterable[Cell]) -> set[Cell]:
    """In the columns of the cells `like`: the formulas whose saved value the engine misses, and those that wait."""
    columns = _columns(like)
    cells = {cell for cell in formulas.texts if _column(cell) in columns}
    to_check = (cells & formulas.saved.keys()) - formulas.waiting
    values = evaluate(formulas, to_check)
    wrong = {cell for cell in to_check if not agree(values.get(cell), formulas.saved[cell])}
    return wrong | (cells & formulas.waiting)


def believed(formulas: Formulas, values: dict[Cell, Value], cells: set[Cell], wrong: set[Cell]) -> dict[Cell, Value]:
    """Those of the engine's `values` for `cells` that can be relied on, given the cells where it was `wrong`.

    One wrong cell discredits its column, and all that rests on that. A summary under a column is judged on its own.
    """
    discredited = _columns(cell for cell in wrong if cell in formulas.texts and not formulas.is_summary(cell))
    # With no saved value to go by, a column of nothing but #VALUE! is more likely the engine's fault than the user's.
    working = _columns(formulas.saved) | _columns(cell for cell in cells if values.get(cell) != "#VALUE!")
    credible = working - discredited
    doubtful = {cell for cell in cells if _column(cell) not in credible or cell in wrong or cell not in values}
    if doubtful:
        doubtful = formulas.dependents(doubtful)
    return {cell: values[cell] for cell in cells - doubtful}


def missing_values(formulas: Formulas) -> dict[Cell, Value]:
    """Values for the formulas that have none saved, as far as the engine can be relied on."""
    missing = formulas.texts.keys() - formulas.saved.keys() - formulas.waiting
    if not missing:
        return {}
    wrong = unreproduced(formulas, missing)
    return believed(formulas, evaluate(formulas, missing), missing, wrong | formulas.waiting)


def evaluate(formulas: Formulas, cells: Collection[Cell]) -> dict[Cell, Value]:
    """The engine's values for these formulas, while all others keep their saved ones. It omits what it cannot do."""
    if not cells:
        return {}
    import ironcalc

    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "workbook.xlsx")
            path.write_bytes(_for_engine(formulas.package))
            model = ironcalc.load_from_xlsx(str(path))
        numbers = {sheet["name"]: i for i, sheet in enumerate(model.get_worksheets_properties())}
        for cell, value in formulas.saved.items():
            if cell not in cells and cell not in formulas.arrays:
                _hold(model, (numbers[cell.sheet], cell.line, cell.column), value)
        model.evaluate()
        values = {cell: model.get_cell_value(numbers[cell.sheet], cell.line, cell.column) for cell in cells}
    except BaseException as error:
        # The engine is written in Rust, whose "panic" arrives as an exception that has no class to import.
        if isinstance(error, ironcalc.WorkbookError | KeyError) or type(error).__name__ == "PanicException":
            return {}
        raise
    return {cell: _as_saved(value) for cell, value in values.items() if value is not None and value not in _GAVE_UP}


def agree(value: Value | None, saved: Value) -> bool:
    """Whether two values of a formula are the same, apart from rounding."""
    if isinstance(value, float | bool) and isinstance(saved, float | bool):
        return math.isclose(value, saved, rel_tol=_AGREEMENT, abs_tol=_NEAR_ZERO)
    return value == saved


def _column(cell: Cell) -> tuple[str, int]:
    return cell.sheet, cell.column


def _columns(cells: Iterable[Cell]) -> set[tuple[str, int]]:
    return set(map(_column, cells))


def _for_engine(package: Package) -> bytes:
    """The workbook with a 0 for each formula that has no value, of which the engine would print a complaint."""
    filled = copy.copy(package)
    filled.parts = dict(package.parts)
    for part in package.sheets().values():
        filled.parts[part] = _FORMULA_WITHOUT_VALUE.sub(
            rb"\g<formula><\g<prefix>v>0</\g<prefix>v>", package.parts[part]
        )
    return filled.zipped(compress=False)


def _hold(model: Any, place: tuple[int, int, int], value: Value) -> None:
    """Put a saved value in place of its formula."""
    import ironcalc

    with suppress(ironcalc.WorkbookError):  # a cell that the engine guards keeps its formula
        if isinstance(value, bool):
            model.update_cell_with_bool(*place, value)
        elif isinstance(value, float):
            model.update_cell_with_number(*place, value)
        elif value.startswith("#"):
            model.set_user_input(*place, value)
        else:
            model.update_cell_with_text(*place, value)


def _as_saved(value: Value) -> Value:
    """A spreadsheet keeps 15 digits, so that 53.400000000000006 is 53.4."""
    return float(f"{value:.15g}") if isinstance(value, float) else value
