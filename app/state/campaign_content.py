"""An open campaign in words, as its page shows it."""

import re
from collections.abc import Iterable
from typing import Any

from ...core import Campaign
from ...core.space.grammar.meanings import spoken
from ...core.support.wording import count, percent
from ...core.tables.interpret.states import PENDING
from ...core.tables.model_summary import ModelSummary
from .campaign import OpenCampaign

_MOST_SHOWN = 200  # experiments
_MOST_SHARES = 10


def reading_content(state: OpenCampaign) -> dict[str, Any] | None:
    if not state.content or state.table is None:
        return None
    own, reading = state.corrections, state.campaign.reading if state.campaign else None
    rules = [mixture.rule.replace("`", "") for mixture in reading.domain.mixtures] if reading else []
    return {
        "name": state.name,
        "tally": reading.tally if reading else count(len(state.table.rows), "row"),
        "fault": state.fault,
        "unsaved": state.unsaved,
        "columns": [_column(state, j) for j in range(len(state.table.names))],
        "objectives": list(own.objectives),
        "rules": rules,
        "notes": reading.plain_notes if reading else [],
        "sheets": list(state.table.source.sheets),
        "sheet": state.table.source.sheet,
        "candidates": own.candidates is not None,
    } | {key: getattr(own, key) for key in ("constraints", "decimal", "empty", "infer_rules")}


def _column(state: OpenCampaign, j: int) -> dict[str, Any]:
    assert state.table
    name, own = state.table.names[j], state.corrections
    stated = own.objectives.get(name) or own.columns.get(name, "")
    is_role = not stated or bool(re.fullmatch("m..imise|ignore|outcome|variable|error of .+", stated))
    column = {"name": name, "stated": name in own.columns, "doubtful": False}
    if state.campaign is None:
        return column | {"role": stated if is_role else "variable", "words": "" if is_role else stated}
    reading = state.campaign.reading
    role, words = reading.roles[j], reading.words(j)
    if role.kind == "objective":
        return column | {"role": words, "words": "a guess: is this your goal?" if state.guessed == name else ""}
    if role.kind == "error":
        return column | {"role": f"error of {state.table.names[role.of]}", "words": role.why}
    kind = role.kind if role.kind in ("variable", "outcome") else "ignore"
    return column | {"role": kind, "words": words, "doubtful": role.doubtful}


def batch_content(state: OpenCampaign) -> dict[str, Any] | None:
    if (campaign := state.campaign) is None:
        return None
    reading, experiments = campaign.reading, state.experiments[-_MOST_SHOWN:]
    table = reading.table
    fields = sorted({*reading.results, *reading.having("outcome"), *reading.having("error")})
    settings = list(dict.fromkeys(name for one in experiments for name in one.suggestion.row))
    predicted = list(dict.fromkeys(one.name for one in campaign.forecaster.models))

    return {
        "settings": settings,
        "predicted": predicted,
        "fields": [table.names[j] for j in fields],
        "experiments": [
            {
                "key": key,
                "settings": _cells(one.row, settings),
                "predicted": [str(one.predicted[name]) for name in predicted],
                "entered": ["" if i is None else str(table.rows[i][j]) for j in fields],
                "why": one.why,
                "state": "new" if i is None else PENDING,
            }
            for key, one, i in experiments
        ],
        "notes": state.batch.notes,
        "best": _best(campaign),
    }


def _best(campaign: Campaign) -> dict[str, Any] | None:
    if front := campaign.pareto[:_MOST_SHOWN]:
        rows = [_cells(row, front[0]) for row in front]
        why = "no other result is better in every objective"
        return {"title": "Best trade-offs", "why": why, "header": list(front[0]), "rows": rows}
    if best := campaign.recommended:
        rows = [[*_cells(best.row, best.row), *map(str, best.predicted.values())]]
        return {"title": "Recommended", "why": best.why, "header": [*best.row, *best.predicted], "rows": rows}
    return None


def _cells(row: dict[str, Any], names: Iterable[str]) -> list[str]:
    return ["" if row.get(name) is None else spoken(row[name]) for name in names]


def model_content(summary: ModelSummary, outcomes: list[str], recommended: bool) -> dict[str, Any]:
    observed, (_, low, high) = summary.observed, summary.checked
    inside = int(((low <= observed) & (observed <= high)).sum())
    if summary.explained > 0.1:
        skill = f"It explains {percent(summary.explained)} of the variation in results that it has not seen"
    else:
        skill = "It cannot yet predict results that it has not seen, so trust it little"
    return {
        "outcomes": outcomes,
        "outcome": summary.name,
        "verdict": f"{skill}; {inside:,} of {len(observed):,} lie within its ±2σ.",
        "shares": [[name, share] for name, share in summary.shares.items()][:_MOST_SHARES],
        "through": "the recommended design" if recommended else f"the design with the best {summary.name}",
    }
