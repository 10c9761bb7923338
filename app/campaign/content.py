"""What the Campaign page shows beside its tables, in words: the reading, open decisions, cautions and the best."""

import math
import re
from collections.abc import Iterable
from typing import Any

from ...core import Campaign
from ...core.grammar.goals import TARGET
from ...core.grammar.numbers import typed
from ...core.storage.campaign import CampaignState, CellConflict, Conflict, MeaningConflict
from ...core.storage.table_settings import TableSettings
from ...core.support.wording import count, percent
from ...core.tables import ANSWERS
from ...core.tables.interpret.column_role import DERIVATIVE, role_words
from ...core.tables.interpret.values import numbers_of
from ...core.tables.model_summary import ModelSummary
from ..ui.document import FALLBACK
from ..ui.results_table import ROWS_SHOWN
from ..ui.store import Store
from .cells import shown_number
from .editing import TYPING, CampaignEditor
from .listings import expected_results
from .opening import Arrival
from .returning import SETTING_WORDS, meaning_in
from .sheet import Sheet

Content = dict[str, Any]  # it goes to the page's scripts as JSON

_MOST_SHARES = 10  # bars of importance
_SOME_SKILL = 0.1  # a model that explains less of the variation is hardly better than the mean
# The meanings that state no values.
_ROLE_WORDS = re.compile("|ignore|outcome|variable|context|follows|status|(error|derivative) of .+")


def stored_content(store: Store, browser: str) -> Content:
    """The list of campaigns, for the start page."""
    try:
        campaigns = [listed._asdict() for listed in store.listed(browser)]
    except ValueError as error:
        return {"fault": str(error)}
    where = str(store.quota) if store.quota else f"They are kept in {store.folder}."
    return {"campaigns": campaigns, "where": where, "quota": bool(store.quota)}


def status_content(editor: CampaignEditor | None) -> Content:
    """The bar at the top: the campaign's name, what Undo and Redo would do, and whether it is stored."""
    if editor is None:
        return {}

    def step(label: str) -> str:
        return TYPING if label.startswith(TYPING) else label

    now = editor.now
    return {
        "key": editor.key,
        "title": now.title,
        "undo": step(now.undo),
        "redo": step(now.redo),
        "trouble": editor.trouble,
        "damage": FALLBACK if now.is_fallback else "",
    }


def arrival_text(arrival: Arrival | None) -> str:
    """What became of the table that has just been dropped, if it belonged to a stored campaign."""
    if arrival is None:
        return ""
    if arrival.brought_news:
        return "Your file belongs to this campaign, and has been merged with it."
    return "Your file belongs to this campaign, and brings nothing new."


def reading_content(sheet: Sheet, state: CampaignState) -> Content:
    """How the table was understood, with all that the user can correct about that."""
    settings = state.settings
    content: Content = {
        "name": state.name,
        "fault": sheet.fault,
        "remarks": state.remarks,
        "objectives": list(settings.goals),
        "constraints": "\n".join(settings.constraints),
        "same": dict.fromkeys(settings.same, True),
        "sheet": settings.sheet,
        "decimal": settings.decimal,
        "empty": settings.empty,
        "infer_rules": settings.infer_rules,
        "candidates": settings.candidates,
        "tally": "",
        "columns": [],
        "sheets": [],
        "rules": [],
        "notes": [],
    }
    try:
        table = sheet.table
    except ValueError:  # the fault says why
        return content
    content["tally"] = count(len(table.rows), "row")
    content["columns"] = [_column(sheet, settings, j) for j in range(len(table.names))]
    content["sheets"] = list(table.source.sheets)
    if not sheet.fault:
        reading = sheet.campaign.reading
        chosen = [name for name in reading.problem.names if name not in reading.domain.given]
        content["tally"] = reading.tally
        content["rules"] = reading.mixture_rules
        content["notes"] = reading.plain_notes
        content["same"] = dict.fromkeys(chosen, False) | content["same"]
    return content


def _column(sheet: Sheet, settings: TableSettings, j: int) -> Content:
    """One line of the reading: the column's `role` in the menu, and the `words` beside that."""
    name = sheet.table.names[j]
    column = {
        "name": name,
        "stated": name in settings.columns and name not in settings.proposed,
        "example": _latest_value(sheet, j),
    }
    if name in settings.goals:
        goal = settings.goals[name]
        words = typed(goal.value) if goal.direction == TARGET else ""
        return column | {"role": goal.direction, "words": words, "guessed": name in settings.guessed}
    if sheet.fault:
        meaning = settings.columns.get(name, "")
        if _ROLE_WORDS.fullmatch(meaning):
            return column | {"role": meaning, "words": ""}
        return column | {"role": "variable", "words": meaning}
    reading = sheet.campaign.reading
    role = reading.roles[j]
    words = reading.words(j)
    if any(question.column == name for question in sheet.campaign.questions):
        return column | {"role": "", "words": "not settled yet", "doubtful": True}
    if role.kind == "error":
        return column | {"role": f"error of {sheet.table.names[role.of]}", "words": role.why}
    if role.kind == DERIVATIVE:
        return column | {"role": role_words(sheet.table, role), "words": "" if j in reading.derivatives else words}
    if name in reading.domain.given:
        return column | {"role": "context", "words": words.removeprefix("fixed ")}
    if name in reading.domain.followers:
        return column | {"role": "follows", "words": words}
    kind = role.kind if role.kind in ("variable", "outcome") else "ignore"
    return column | {"role": kind, "words": words, "doubtful": role.doubtful}


def _latest_value(sheet: Sheet, j: int) -> str:
    """The last value in a column, which a new target or context starts from."""
    table = sheet.table
    numbers = [value for value in numbers_of(table, j).tolist() if not math.isnan(value)]
    if numbers:
        return shown_number(table, j, numbers[-1]).removesuffix("%") if j in table.percent else typed(numbers[-1])
    return next((cell for cell in reversed(table.cells(j)) if cell), "0")


def questions_content(sheet: Sheet) -> list[Content]:
    """The columns whose meaning the user must settle before anything is suggested."""
    if sheet.fault:
        return []
    questions = []
    for question in sheet.campaign.questions:
        answers = {answer: ANSWERS[answer] for answer in question.answers}
        questions.append({"column": question.column, "why": question.why, "answers": answers})
    return questions


def conflict_content(conflict: Conflict, sheet: Sheet, settings: TableSettings) -> Content:
    """What a conflict is about, and what each side says."""
    if isinstance(conflict, CellConflict):
        subject = f"{conflict.column} in row {conflict.row}"
        on_page = sheet.text(conflict.row, conflict.column)
        in_sheet = conflict.text
    elif isinstance(conflict, MeaningConflict):
        subject = f"what {conflict.column} is"
        on_page = meaning_in(settings, conflict.column)
        in_sheet = conflict.words
    else:
        subject = SETTING_WORDS[conflict.field]
        on_page = _setting_text(settings, conflict.field)
        in_sheet = _setting_text(conflict.settings, conflict.field)
    return {"conflict": conflict, "subject": subject, "page": on_page or "nothing", "sheet": in_sheet or "nothing"}


def _setting_text(settings: TableSettings, field: str) -> str:
    """One field of the settings, in the words of the lines that a file has for it."""
    value = getattr(settings, field)
    lines = TableSettings().changed(**{field: value}).rows()[1:]
    if not lines:  # a file has no line for what is usual
        return "" if value in ((), {}, None) else f"as usual ({value})"
    return "; ".join(" ".join(line[1:]) for line in lines)


def advice_content(sheet: Sheet, state: CampaignState) -> Content:
    """What goes with the tables: the notes on the last batch, what to beware of, and the best so far."""
    return {"notes": state.notes, "cautions": _cautions(sheet), "best": _best(sheet.campaign)}


def _cautions(sheet: Sheet) -> list[Content]:
    """Each with what can be done about it."""
    campaign = sheet.campaign
    remedies: dict[str, Content] = {}
    for i, suspect, words in campaign.suspects:
        remedies[words] = {"row": sheet.table.lines[i]}
        if suspect.likely is not None and suspect.outcome in sheet.names:
            j = sheet.column(suspect.outcome)
            if j in sheet.result_columns:
                remedies[words] |= {"column": suspect.outcome, "likely": shown_number(sheet.table, j, suspect.likely)}
    if campaign.no_effect and campaign.no_effect.rows:
        remedies[campaign.no_effect.words] = {"repeats": True}
    return [{"text": text} | remedies.get(text, {}) for text in campaign.cautions]


def _best(campaign: Campaign) -> Content | None:
    """A small table of the best trade-offs, or of the one design that is recommended."""

    def texts(row: dict[str, Any], names: Iterable[str]) -> list[str]:
        return [campaign.reading.shown(name, row.get(name)) for name in names]

    front = campaign.pareto[:ROWS_SHOWN]
    if front:
        header = list(front[0])
        why = "no other result is better in every objective"
        return {"title": "Best trade-offs", "why": why, "header": header, "rows": [texts(row, header) for row in front]}
    best = campaign.recommended
    if best:
        line = [*texts(best.row, best.row), *expected_results(campaign, best).values()]
        return {"title": "Recommended", "why": best.why, "header": [*best.row, *best.predicted], "rows": [line]}
    return None


def model_content(summary: ModelSummary, outcomes: list[str], *, has_recommendation: bool) -> Content:
    """How far the model of one outcome can be trusted, and which variables matter to it."""
    observed = summary.observed
    _, low, high = summary.checked
    inside = int(((low <= observed) & (observed <= high)).sum())
    if not summary.shows_effect:
        skill = "No effect can be told from noise, so it explains nothing yet"
    elif summary.explained > _SOME_SKILL:
        skill = f"It explains {percent(summary.explained)} of the variation in results that it has not seen"
    else:
        skill = "It cannot yet predict results that it has not seen, so trust it little"
    shares = []
    for name, share in summary.shares.items():
        if name in summary.through:
            shares.append((f"{name}, through the limit on {summary.through[name]}", share))
        elif summary.shows_effect:
            shares.append((name, share))
    return {
        "outcomes": outcomes,
        "outcome": summary.name,
        "verdict": f"{skill}; {inside:,} of {len(observed):,} lie within its ±2σ.",
        "shares": shares[:_MOST_SHARES],
        "through": "the recommended design" if has_recommendation else f"the design with the best {summary.name}",
    }
