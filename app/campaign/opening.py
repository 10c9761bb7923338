"""A file that is dropped on the Campaign page: its first state, and whether it is the open campaign's next round."""

from collections import Counter
from dataclasses import replace

from ...core import Campaign
from ...core.tables import Table
from ...core.tables.interpret.guessing import likely_goals
from ...core.tables.settings import TableSettings
from ..ui.store import State
from .sheet import CampaignTable


def first_state(name: str, content: bytes, settings: TableSettings) -> State:
    """All but its files. Without a goal, one is guessed, and marked as a guess."""
    table, remarks = _read(content, settings), list[str]()
    settings = replace(settings.fitted_to(table, remarks), sheet=table.source.sheet)
    if not settings.goals:
        goals = likely_goals(table)
        columns = {name: words for name, words in settings.columns.items() if name not in goals}
        settings = replace(settings, goals=goals, guessed=tuple(goals), columns=columns)
    state: State = {"name": name, "heading": next(iter(settings.goals)), "settings": settings.rows()}
    return state | {"added": [], "cells": {}, "entered": {}, "typed": {}, "notes": [], "remarks": remarks}


def is_alike(sheet: CampaignTable, content: bytes) -> bool:
    """Whether this file has most of the sheet's columns, and one of its goals."""
    try:
        names = set(_read(content, sheet.settings).names)
    except ValueError:
        return False
    own = set(sheet.table.names if sheet.table else ())
    return bool(names & sheet.settings.goals.keys()) and 2 * len(names & own) > len(own)


def continues(old: CampaignTable, new: CampaignTable) -> bool:
    """Whether the new sheet has the same variables, and every result of the old one."""
    if not (old.campaign and new.campaign and old.campaign.reading.values.keys() == new.campaign.reading.values.keys()):
        return False
    return _results(old.campaign) <= _results(new.campaign)


def _results(campaign: Campaign) -> Counter[tuple[str, ...]]:
    return Counter(campaign.reading.mark(i).values for i in campaign.reading.evaluated)


def _read(content: bytes, settings: TableSettings) -> Table:
    return Table.read(content, settings.decimal, next(iter(settings.goals), ""), settings.sheet)
