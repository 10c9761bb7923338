"""An open campaign in words, as its page shows it."""

import re
from collections.abc import Iterable
from typing import Any

from ...core import Campaign
from ...core.grammar.goals import TARGET
from ...core.grammar.numbers import typed
from ...core.support.wording import count, percent
from ...core.tables.campaign import Suggestion
from ...core.tables.interpret.measured import numbers_of
from ...core.tables.interpret.states import CANDIDATE, PENDING
from ...core.tables.model_summary import ModelSummary
from ..ui.document import Document
from ..ui.store import State, Store
from .sheet import CampaignTable
from .state import last_typed

ROWS_SHOWN = 200  # of each table, at a time
_MOST_SHARES = 10


def stored_content(store: Store, browser: str) -> dict[str, Any]:
    """For the start page."""
    where = str(store.quota) if store.quota else f"They are kept in {store.folder}."
    try:
        return {
            "campaigns": [one._asdict() for one in store.listed(browser)],
            "where": where,
            "quota": bool(store.quota),
        }
    except ValueError as error:
        return {"fault": str(error)}


def status_content(document: Document | None) -> dict[str, Any]:
    if document is None:
        return {}
    undo, redo = (re.sub(r"^(type a result) .*", r"\1", label) for label in (document.now.undo, document.now.redo))
    return {"key": document.key, "title": document.now.title, "undo": undo, "redo": redo, "trouble": document.trouble}


def reading_content(sheet: CampaignTable, state: State) -> dict[str, Any]:
    own, table, reading = sheet.settings, sheet.table, sheet.campaign.reading if sheet.campaign else None
    rules = [mixture.rule.replace("`", "") for mixture in reading.domain.mixtures] if reading else []
    free = [name for name in reading.problem.names if name not in reading.domain.given] if reading else []
    return {
        "name": state["name"],
        "tally": reading.tally if reading else count(len(table.rows) if table else 0, "row"),
        "fault": sheet.fault,
        "columns": [_column(sheet, j) for j in range(len(table.names))] if table else [],
        "objectives": list(own.goals),
        "rules": rules,
        "notes": reading.plain_notes if reading else [],
        "remarks": state["remarks"],
        "sheets": list(table.source.sheets) if table else [],
        "sheet": own.sheet,
        "constraints": "\n".join(own.constraints),
        "same": {name: name in own.same for name in [*free, *own.same]},
    } | {key: getattr(own, key) for key in ("decimal", "empty", "infer_rules", "candidates")}


def _column(sheet: CampaignTable, j: int) -> dict[str, Any]:
    assert sheet.table
    table, own = sheet.table, sheet.settings
    name = table.names[j]
    column = {"name": name, "stated": name in own.columns, "doubtful": False, "example": _example(sheet, j)}
    if goal := own.goals.get(name):
        words = table.shown(j, goal.value) if goal.direction == TARGET else ""
        return column | {"role": goal.direction, "words": words, "guessed": name in own.guessed}
    if sheet.campaign is None:
        stated = own.columns.get(name, "")
        is_role = not stated or bool(re.fullmatch("ignore|outcome|variable|error of .+", stated))
        return column | {"role": stated if is_role else "variable", "words": "" if is_role else stated}
    reading = sheet.campaign.reading
    role, words = reading.roles[j], reading.words(j)
    if role.kind == "error":
        return column | {"role": f"error of {table.names[role.of]}", "words": role.why}
    if name in reading.domain.given:
        return column | {"role": "context", "words": words.removeprefix("fixed ")}
    if name in reading.domain.followers:
        return column | {"role": "follows", "words": words}
    kind = role.kind if role.kind in ("variable", "outcome") else "ignore"
    return column | {"role": kind, "words": words, "doubtful": role.doubtful}


def _example(sheet: CampaignTable, j: int) -> str:
    """Its latest value, from which a target or a context starts."""
    assert sheet.table
    table = sheet.table
    known = [value for value in numbers_of(table, j).tolist() if value == value]
    return typed(known[-1]) if known else next((cell for cell in reversed(table.cells(j)) if cell), "0")


def rows_content(sheet: CampaignTable, state: State, earlier: int) -> dict[str, Any] | None:
    """The experiments that await results, and the results. `earlier` pages back through those."""
    if (campaign := sheet.campaign) is None:
        return None
    reading, fields = campaign.reading, sheet.fields
    table, added = reading.table, {row["id"]: row for row in state["added"]}
    settings = [j for j, name in enumerate(table.names) if name in reading.values or name in (reading.pool or ())]
    computed = [j for j in reading.results if j not in fields]
    texts = {j: sheet.texts(j) for j in settings + computed + fields}
    for j in settings:
        if table.names[j] in reading.values:
            texts[j] = [reading.shown(table.names[j], value) for value in reading.values[table.names[j]]]
    suspects = {one.row: one for one in campaign.suspects}

    def line(i: int) -> dict[str, Any]:
        key = sheet.ids[i]
        return {
            "id": key,
            "line": table.lines[i],
            "settings": [texts[j][i] for j in settings],
            "computed": [texts[j][i] for j in computed],
            "recorded": [texts[j][i] for j in fields],
            "typed": [state["typed"].get(key, {}).get(str(j)) for j in fields],
            "last": [last_typed(state, key, j) for j in fields],
            "state": "suspect" if i in suspects else "new" if added.get(key, {}).get("offered") else reading.states[i],
        }

    def experiment(i: int) -> dict[str, Any]:
        one = campaign.assess(reading.designs[i])
        why = added.get(sheet.ids[i], {}).get("why") or f"{one.why} {one.caveat}".strip()
        return line(i) | {"predicted": _expected(campaign, one), "why": why, "caveat": one.caveat}

    pending = list(enumerate(reading.rows_in(PENDING), start=1))[-ROWS_SHOWN:]
    others = [i for i, own in enumerate(reading.states) if own not in (PENDING, CANDIDATE)]
    end = max(len(others) - earlier * ROWS_SHOWN, min(len(others), ROWS_SHOWN))
    return {
        "settings": [table.names[j] for j in settings],
        "computed": [table.names[j] for j in computed],
        "predicted": list(dict.fromkeys(one.name for one in campaign.forecaster.models)),
        "fields": [{"name": table.names[j], "column": j} for j in fields],
        "experiments": [experiment(i) | {"number": number} for number, i in pending],
        "results": [line(i) for i in others[max(end - ROWS_SHOWN, 0) : end]],
        "pages": {"now": earlier, "earlier": end > ROWS_SHOWN, "later": end < len(others)},
        "notes": state["notes"],
        "cautions": _cautions(sheet, campaign),
        "best": _best(campaign),
    }


def _cautions(sheet: CampaignTable, campaign: Campaign) -> list[dict[str, Any]]:
    """Each with what can be done about it."""
    table, actions = campaign.reading.table, dict[str, dict[str, Any]]()
    for row, suspect, words in campaign.suspects:
        j = table.names.index(suspect.outcome) if suspect.outcome in table.names else None
        actions[words] = {"row": sheet.ids[row], "line": table.lines[row]}
        if j in sheet.fields and j is not None and suspect.likely is not None:
            actions[words] |= {"column": j, "likely": table.shown(j, float(f"{suspect.likely:.12g}"))}
    if campaign.no_effect and campaign.no_effect.rows:
        actions[campaign.no_effect.words] = {"repeats": True}
    return [{"text": text} | actions.get(text, {}) for text in campaign.cautions]


def _best(campaign: Campaign) -> dict[str, Any] | None:
    if front := campaign.pareto[:ROWS_SHOWN]:
        rows = [_cells(campaign, row, front[0]) for row in front]
        why = "no other result is better in every objective"
        return {"title": "Best trade-offs", "why": why, "header": list(front[0]), "rows": rows}
    if best := campaign.recommended:
        rows = [_cells(campaign, best.row, best.row) + _expected(campaign, best)]
        return {"title": "Recommended", "why": best.why, "header": [*best.row, *best.predicted], "rows": rows}
    return None


def _expected(campaign: Campaign, one: Suggestion) -> list[str]:
    return [forecast.shown(name in campaign.reading.in_percent) for name, forecast in one.predicted.items()]


def _cells(campaign: Campaign, row: dict[str, Any], names: Iterable[str]) -> list[str]:
    return [campaign.reading.shown(name, row.get(name)) for name in names]


def model_content(summary: ModelSummary, outcomes: list[str], recommended: bool) -> dict[str, Any]:
    observed, (_, low, high) = summary.observed, summary.checked
    inside = int(((low <= observed) & (observed <= high)).sum())
    if not summary.shows_effect:
        skill = "No effect can be told from noise, so it explains nothing yet"
    elif summary.explained > 0.1:
        skill = f"It explains {percent(summary.explained)} of the variation in results that it has not seen"
    else:
        skill = "It cannot yet predict results that it has not seen, so trust it little"
    return {
        "outcomes": outcomes,
        "outcome": summary.name,
        "verdict": f"{skill}; {inside:,} of {len(observed):,} lie within its ±2σ.",
        "shares": [[name, share] for name, share in summary.shares.items() if summary.shows_effect][:_MOST_SHARES],
        "through": "the recommended design" if recommended else f"the design with the best {summary.name}",
    }
