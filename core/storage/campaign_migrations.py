"""Stored campaigns of earlier releases, brought up to today's form."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .campaign import AddedRow, CampaignState, SheetCopy
from .table_settings import TableSettings


class SheetLayout(NamedTuple):
    """What a migration must be told of a campaign's file, as tables are not read here."""

    names: list[str]  # of the columns
    next_number: int  # that of a new row


def campaign_of_version_1(old: dict[str, Any], read_layout: Callable[[CampaignState], SheetLayout]) -> CampaignState:
    """A state that egoscope 0.3.0 stored. It has no "version".

    It knew a column by its place, a row of the file as "digest:line", and an added row by a random id.
    """
    state = CampaignState(
        name=old["name"],
        file=old["files"]["table"],
        heading=old["heading"],
        settings=TableSettings.from_rows(old["settings"]),
        candidates=old["files"].get("candidates"),
        copies=[SheetCopy(old["files"]["table"])],
        notes=old["notes"],
        remarks=old["remarks"],
        writes_over_arrays=True,
    )
    layout = read_layout(state)
    added_numbers = {row["id"]: number for number, row in enumerate(old["added"], start=layout.next_number)}

    def by_name(cells: dict[str, Any]) -> dict[str, Any]:
        return {layout.names[int(place)]: value for place, value in cells.items()}

    def by_number(rows: dict[str, Any]) -> dict[int, Any]:
        numbered = {}
        for key, cells in rows.items():
            if key in added_numbers:
                numbered[added_numbers[key]] = by_name(cells)
            elif ":" in key:
                numbered[int(key.partition(":")[2])] = by_name(cells)
        return numbered

    for row in old["added"]:
        number = added_numbers[row["id"]]
        state.added.append(AddedRow(number, by_name(row["cells"]), row["offered"]))
        state.reasons[number] = row["why"]
    state.recorded = by_number(old["cells"])
    state.typed = by_number(old["typed"])
    return state
