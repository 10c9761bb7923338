"""A store that egoscope 0.3.0 wrote. expected.json holds what it showed at each step of undo, the last first."""

import io
import json
import shutil
from pathlib import Path

import pytest
import xlsxwriter

from egoscope.app.campaign.opening import CampaignTab
from egoscope.app.explorer.stored_runs import StoredRuns
from egoscope.app.ui.store import CurrentVersion, Store, digest
from tests.app.campaign.visitor import Visitor, filled_in

FOLDER = Path(__file__).parent / "0.3.0" / "store"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.fixture
def store(tmp_path):
    shutil.copy(FOLDER / "campaigns.sqlite", tmp_path)
    return Store(tmp_path)


def as_it_was_noted(editor):
    campaign = editor.sheet.campaign
    return {
        "undo": editor.now.undo.partition(" (")[0],
        "rows": editor.sheet.table.rows,
        "states": campaign.reading.states,
        "variables": list(campaign.run.problem.names),
        "bounds": campaign.run.problem.bounds.tolist(),
        "goals": {name: goal.words for name, goal in campaign.settings.goals.items()},
        "typed": {str(row): texts for row, texts in editor.state.typed.items()},
    }


@pytest.mark.parametrize("title", ["A text file", "A workbook"])
def test_a_campaign_opens_whole_at_every_step_of_undo(store, title):
    tab = CampaignTab(store)
    tab.load(EXPECTED[title]["key"])
    assert tab.editor.now.title == title
    for version in EXPECTED[title]["versions"]:
        assert as_it_was_noted(tab.editor) == version
        tab.editor.move(-1)


def test_a_campaign_goes_on_and_takes_its_sheet_back(store):
    visitor = Visitor(store, EXPECTED["A text file"]["key"])
    visitor.drop({"lab.csv": filled_in(visitor.download(), {17: {"loss": "0.5"}})})
    assert [visitor.text(row, "loss") for row in (14, 15, 16, 17)] == ["0.25", "failed", "0.4", "0.5"]


def test_a_value_that_was_typed_over_an_array_formula_is_still_there(store):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["heat", "mass", "gain"])
        sheet.write_column("A2", [20, 35, 61])
        sheet.write_column("B2", [1.5, 2.5, 2])
        sheet.write_array_formula("C2:C4", "{=B2:B4*2}", None, 3)
        sheet.write_column("C3", [5, 4])
    file = digest(content.getvalue())
    state = store.load(EXPECTED["A text file"]["key"]).state | {
        "files": {"table": file},
        "heading": "gain",
        "settings": [["egoscope settings", "version 1"], ["goal", "gain", "maximise"]],
        "added": [],
        "typed": {},
        "cells": {f"{file[:8]}:3": {"2": 77}},
    }
    key = store.create(CurrentVersion("campaign", "Arrays", 0, state), "", {file: content.getvalue()})
    visitor = Visitor(store, key)
    assert [visitor.text(row, "gain") for row in (2, 3, 4)] == ["3", "77", "4"]


def test_a_run_of_explore_opens_with_its_results(store):
    run, _ = StoredRuns(store).load(EXPECTED["Explore"]["key"])
    assert run.rows() == EXPECTED["Explore"]["rows"]


def test_a_run_of_explore_opens_with_what_was_typed(store):
    _, extras = StoredRuns(store).load(EXPECTED["Explore"]["key"])
    assert [draft.texts for draft in extras.drafts.rows.values()] == [{"gain": "71"}]
