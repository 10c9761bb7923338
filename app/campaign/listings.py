"""A campaign's rows, as its two tables show them: the experiments that await results, and the results."""

from typing import NamedTuple, cast

from ...core import Campaign
from ...core.storage.campaign import CampaignState
from ...core.support.progress import checkpoint
from ...core.tables.campaign import Suggestion
from ...core.tables.interpret.states import CANDIDATE, PENDING
from ..ui.results_table import Column, Listing, Row, RowState
from .sheet import Sheet, next_number


class Reason(NamedTuple):
    """Why an experiment is worth running. A `caveat` says that what the model expects of it is impossible."""

    row: int
    why: str
    caveat: str


class Listings(NamedTuple):
    experiments: Listing
    results: Listing
    reasons: list[Reason]


NO_LISTINGS = Listings(Listing(), Listing(), [])


def expected_results(campaign: Campaign, design: Suggestion) -> dict[str, str]:
    """Each outcome's mean ± 2σ at a design, in the unit of its column."""
    in_percent = campaign.reading.in_percent
    return {name: forecast.shown(name in in_percent) for name, forecast in design.predicted.items()}


def listings_of(sheet: Sheet, state: CampaignState) -> Listings:
    """The tables of a campaign that is understood."""
    campaign = sheet.campaign
    reading = campaign.reading
    columns = _columns(sheet)
    texts = {column.name: sheet.texts(sheet.column(column.name)) for column in columns}
    offered = {row.number for row in state.added if row.is_offered}
    suspects = {suspect.row for suspect in campaign.suspects}
    experiments = []
    results = []
    reasons = []
    for i, number in enumerate(sheet.table.lines):
        checkpoint()
        if reading.states[i] == CANDIDATE:
            continue
        own = {name: column[i] for name, column in texts.items() if column[i]}
        if reading.states[i] == PENDING:
            design = campaign.assess(reading.designs[i])
            row_state: RowState = "new" if number in offered else "pending"
            experiments.append(Row(number, row_state, own, expected_results(campaign, design), bool(design.caveat)))
            why = state.reasons.get(number) or f"{design.why} {design.caveat}".strip()
            reasons.append(Reason(number, why, design.caveat))
        else:
            results.append(Row(number, "suspect" if i in suspects else cast(RowState, reading.states[i]), own))
    return Listings(Listing(columns, experiments, next_number(sheet.table)), Listing(columns, results), reasons)


def _columns(sheet: Sheet) -> list[Column]:
    """The settings, then the results that are typed, and then those that the sheet works out from them."""
    names = sheet.names
    columns = []
    for j in sheet.setting_columns:
        columns.append(Column(names[j], "computed" if j in sheet.computed_columns else "setting"))
    columns += [Column(names[j], "result") for j in sheet.result_columns]
    columns += [Column(names[j], "computed") for j in sheet.campaign.reading.results if j in sheet.computed_columns]
    return columns
