"""The campaign that one tab has open, and all that can be done to it. Every change is stored as it is made."""

import secrets
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from ...core import Campaign
from ...core.grammar.declarations import lines, read_declarations
from ...core.grammar.goals import MAXIMISE, MINIMISE, TARGET, Goal, goal_name, split_goals
from ...core.support import limits
from ...core.support.checks import brief, integer
from ...core.tables.campaign import Batch
from ...core.tables.interpret.goals import read_objectives
from ...core.tables.interpret.reading import Reading
from ...core.tables.interpret.states import LEFT_OUT
from ...core.tables.read.workbooks import is_workbook
from ...core.tables.settings import SIDE_SUFFIX, TableSettings, settings_in
from ..ui.document import Document
from ..ui.store import State, Store, Stored
from .opening import continues, first_state, is_alike
from .sheet import CampaignTable
from .typed_results import typed_cells

PAGE = "campaign"
Typed = Mapping[str, Mapping[str, str]]  # by row and column
_LONGEST_TEXT = 200
_KEPT_SHEETS = 3


class OpenCampaign:
    """`browser` gives the name under which new campaigns are listed."""

    def __init__(self, store: Store, browser: Callable[[], str] = str) -> None:
        self.store, self.browser = store, browser
        self.document: Document | None = None
        self._sheets: dict[str, CampaignTable] = {}

    @property
    def state(self) -> State:
        return self.opened.now.state

    @property
    def opened(self) -> Document:
        if self.document is None:
            raise ValueError("Open a table first.")
        return self.document

    @property
    def sheet(self) -> CampaignTable:
        return self.sheet_of(self.state)

    def sheet_of(self, state: State) -> CampaignTable:
        key = CampaignTable.key(state)
        self._sheets[key] = self._sheets.pop(key) if key in self._sheets else CampaignTable(state, self.opened.file)
        self._sheets = dict(list(self._sheets.items())[-_KEPT_SHEETS:])
        return self._sheets[key]

    def load(self, key: str) -> None:
        self.document = Document.load(self.store, self.browser, key, PAGE)

    def close(self) -> None:
        self.document, self._sheets = None, {}

    def delete(self, key: str) -> None:
        self.store.delete(key)
        if self.document and self.document.key == key:
            self.close()

    def open(self, files: Mapping[str, bytes]) -> None:
        """A table, its side file, or both. A table that holds all that the open campaign does is its next round."""
        sides = [one for one in files.values() if not is_workbook(one) and settings_in(one)]
        tables = {name: content for name, content in files.items() if content not in sides}
        if len(tables) > 1:
            raise ValueError("Open one table at a time, with its settings if it has them.")
        if not tables:
            if self.document is None or self.sheet.table is None:
                raise ValueError("These are a table's settings. Open the table with them, or before them.")
            notes: list[str] = []
            own = (settings_in(sides[0]) or TableSettings()).fitted_to(self.sheet.table, notes)
            self._correct("open the settings", lambda old: replace(own, sheet=old.sheet), notes)
            return
        ((name, content),) = tables.items()
        self._begin(name, content, settings_in(sides[0] if sides else content))

    def start(self, variables: str, goals: str, constraints: str = "") -> None:
        """From nothing."""
        if not (objectives := [goal for line in lines(goals) for goal in split_goals(line)]):
            raise ValueError("State a goal, such as 'max yield'.")
        for goal in objectives:
            if goal_name(goal) == goal:
                raise ValueError(f"Say what is wanted of {brief(goal)}: 'max {goal}', 'min {goal}' or '{goal} = 7'.")
        first = Campaign(None, objectives, columns=read_declarations(variables), constraints=lines(constraints))
        batch = first.suggest()
        self.close()
        self._begin("campaign.xlsx", first.with_rows([], "xlsx"), first.settings)
        self._offer(self.sheet.understood(), Batch(batch.suggestions, list(first.reading.table.notes)))

    def correct(self, **changes: Any) -> None:
        """Of the settings."""
        if "sheet" in changes:  # another sheet is another campaign
            content, name = self.sheet.content, self.state["name"]
            self._begin(name, content, TableSettings(sheet=changes["sheet"]), apart=True)
        else:
            self._correct(f"change the {next(iter(changes)).replace('_', ' ')}", lambda old: replace(old, **changes))

    def define(self, name: str, words: str) -> None:
        """`words` are a goal, a meaning, or nothing for whatever is inferred."""
        table, goal = self.sheet.table, None
        if words in (MAXIMISE, MINIMISE):
            goal = Goal(words)
        elif table and words.startswith(f"{TARGET} "):
            (goal,) = read_objectives(table, [f"{name} = {words.removeprefix(TARGET)}"], False, []).values()

        def defined(old: TableSettings) -> TableSettings:
            goals = old.goals | {name: goal} if goal else {key: one for key, one in old.goals.items() if key != name}
            columns = {key: one for key, one in old.columns.items() if key != name}
            columns |= {name: words} if words and not goal else {}
            same = tuple(key for key in old.same if key != name or not (goal or words in ("ignore", "outcome")))
            guessed = tuple(key for key in old.guessed if key != name)
            return replace(old, goals=goals, columns=columns, guessed=guessed, same=same)

        self._correct(f"change {name}", defined)

    def choose_among(self, name: str, content: bytes | None) -> None:
        def change(state: State) -> None:
            state["files"].pop("candidates", None)
            state["files"] |= {} if content is None else {"candidates": self.opened.hold(content)}
            state["settings"] = replace(TableSettings.from_rows(state["settings"]), candidates=name).rows()
            _drop_offer(state)

        self.opened.change("change the candidates", change)

    def type(self, row: str, column: int, text: str, was: str) -> None:
        """Keep a text that is not recorded yet. `was` is what this tab last saw typed in its field."""
        field, text = str(column), text[:_LONGEST_TEXT]

        def change(state: State) -> None:
            if not (row.startswith(state["files"]["table"][:8]) or any(one["id"] == row for one in state["added"])):
                raise ValueError(f"That row is no longer in the campaign, so {brief(text)} was not stored.")
            if (now := last_typed(state, row, column)) not in ("", was, text):
                raise ValueError(f"Another tab has put {brief(now)} there, so {brief(text)} was not stored.")
            state["typed"].setdefault(row, {})[field] = text

        self.opened.change(f"type a result ({row} {field})", change, amend=True)

    def record(self, typed: Typed | None = None, *, keep: bool = True) -> None:
        """Write what was typed into the sheet: all of it, or nothing. With any, or with `keep`, the offer stays too.

        `typed` is what there was when the user asked. A field that has changed since is left for later.
        """
        self.opened.refresh()
        state = self.state
        typed = {
            row: dict(own.items() & state["typed"].get(row, {}).items())
            for row, own in (state["typed"] if typed is None else typed).items()
        }
        sheet = self.sheet_of(state)
        cells = {row: found for row, own in typed.items() if own and (found := typed_cells(sheet, sheet.row(row), own))}
        reading = sheet.understood().reading if cells else None

        def change(state: State) -> None:
            for row, own in typed.items():
                for field, text in own.items():
                    if state["typed"].get(row, {}).get(field) == text:
                        del state["typed"][row][field]
                    state["entered"].setdefault(row, {})[field] = text
            state["typed"] = {row: own for row, own in state["typed"].items() if own}
            for row, own in cells.items():
                state["cells"][row] = state["cells"].get(row, {}) | own
            if reading and (out := reading.rows_in(LEFT_OUT)):  # a row that is corrected counts again
                marks = tuple(reading.mark(i) for i in out if sheet.ids[i] not in cells)
                state["settings"] = replace(TableSettings.from_rows(state["settings"]), left_out=marks).rows()
            for row in state["added"] if cells or keep else ():
                row["offered"] = False

        change(trial := deepcopy(state))
        if cells:
            self.sheet_of(trial).understood()  # results that would leave the sheet unreadable are refused
        self.opened.change("record the results" if cells else "keep the suggestions", change)

    def suggest(self, count: int | None) -> None:
        """In place of the rows that are on offer, unless a result was typed for any."""
        count = None if count is None else integer(count, "The number of experiments", 1, limits.BATCH)
        campaign = self._without_offer()
        self._offer(campaign, campaign.suggest(count))

    def repeat(self) -> None:
        campaign = self._without_offer()
        self._offer(campaign, campaign.repeats())

    def leave_out(self, row: str, out: bool = True) -> None:
        """A row that is only on offer goes. Any other stays in the sheet, and does not count."""
        self.opened.refresh()
        if any(one["id"] == row and one["offered"] for one in self.state["added"]) and row not in self.state["typed"]:
            self._withdraw(row)
            return
        if out and row in self.state["typed"]:  # recorded later, it would bring the row back
            self.record({row: self.state["typed"][row]})
        reading, i = self.sheet.understood().reading, self.sheet.row(row)
        rows = {*reading.rows_in(LEFT_OUT), i} - (set() if out else {i})
        label = f"{'leave out' if out else 'bring back'} row {reading.table.lines[i]}"
        self._mark(label, "left_out", reading, sorted(rows))

    def confirm(self, row: str) -> None:
        campaign, i = self.sheet.understood(), self.sheet.row(row)
        self._mark(
            f"confirm row {campaign.reading.table.lines[i]}", "confirmed", campaign.reading, [*campaign.confirmed, i]
        )

    def download(self) -> tuple[str, bytes]:
        """A workbook holds its settings."""
        sheet = self.sheet
        return self.state["name"], sheet.settings.in_workbook(sheet.content) if is_workbook(
            sheet.content
        ) else sheet.content

    def side_file(self) -> tuple[str, bytes]:
        return self.state["name"] + SIDE_SUFFIX, self.sheet.settings.side_file()

    def _begin(self, name: str, content: bytes, settings: TableSettings | None, apart: bool = False) -> None:
        before = self.sheet if self.document and not apart and is_alike(self.sheet, content) else None
        new = Document(self.store, self.browser, Stored(PAGE, name, 0, {}))
        state = first_state(name, content, settings or (before.settings if before else TableSettings()))
        state["files"] = {"table": new.hold(content)}
        if before and "candidates" in self.state["files"] and (settings is None or settings.candidates):
            state["files"]["candidates"] = new.hold(self.opened.file(self.state["files"]["candidates"]))
        if (
            before
            and not (_has_typed(self.state) or self.opened.has_news)
            and continues(before, CampaignTable(state, new.file))
        ):
            self.opened.hold(content)
            self.opened.replace(f"open {name}", state)
            return
        if before:
            state["remarks"].append(f"This is a new campaign. Close it to find {brief(self.opened.now.title)} again.")
        new.replace("", state)
        self.document = new

    def _correct(
        self, label: str, how: Callable[[TableSettings], TableSettings], notes: list[str] | None = None
    ) -> None:
        def change(state: State) -> None:
            state["settings"], state["remarks"] = how(TableSettings.from_rows(state["settings"])).rows(), notes or []
            _drop_offer(state)

        self.opened.change(label, change)

    def _mark(self, label: str, key: str, reading: Reading, rows: list[int]) -> None:
        marks: dict[str, Any] = {key: tuple(map(reading.mark, rows))}

        def change(state: State) -> None:
            state["settings"] = replace(TableSettings.from_rows(state["settings"]), **marks).rows()
            for row in state["added"]:
                row["offered"] = False

        self.opened.change(label, change)

    def _without_offer(self) -> Campaign:
        self.opened.refresh()
        _drop_offer(state := deepcopy(self.state))
        return self.sheet_of(state).understood()

    def _offer(self, campaign: Campaign, batch: Batch) -> None:
        rows = [
            {"id": secrets.token_hex(6), "cells": {str(j): value for j, value in cells.items()}, "offered": True}
            | {"why": f"{one.why} {one.caveat}".strip()}
            for one, cells in zip(batch.suggestions, campaign.cells_of(batch.rows), strict=True)
        ]
        table = self.state["files"]["table"]

        def change(state: State) -> None:
            if state["files"]["table"] != table:
                raise ValueError("Another tab has opened a new file for this campaign. Ask again.")
            _drop_offer(state)
            state["added"] += rows
            state["notes"] = [note for note in batch.notes if note not in campaign.cautions]

        change(trial := deepcopy(self.state))
        self.sheet_of(trial).understood()
        self.opened.change("suggest", change)

    def _withdraw(self, key: str) -> None:
        """The rows after it move up, and so take over the running numbers."""
        reading = self.sheet.understood().reading
        counters = [str(j) for j in reading.having("ignore")]

        def change(state: State) -> None:
            rows = [row for row in state["added"] if row["offered"]]
            if key not in [row["id"] for row in rows] or key in state["typed"]:
                raise ValueError("Another tab has changed that row. Look at it again.")
            numbers = [{j: row["cells"][j] for j in counters if isinstance(row["cells"].get(j), int)} for row in rows]
            for row, own in zip([row for row in rows if row["id"] != key], numbers, strict=False):
                row["cells"] |= own
            state["added"] = [row for row in state["added"] if row["id"] != key]

        self.opened.change("withdraw a suggestion", change)


def last_typed(state: State, row: str, column: int) -> str:
    """Whether it has been recorded or not."""
    return str((state["entered"].get(row, {}) | state["typed"].get(row, {})).get(str(column), ""))


def _has_typed(state: State) -> bool:
    return any(text.strip() for own in state["typed"].values() for text in own.values())


def _drop_offer(state: State) -> None:
    """Unless a result has been typed for it, which shows that the batch is being run."""
    offered = {row["id"] for row in state["added"] if row["offered"]}
    if not any(text.strip() for row in offered for text in state["typed"].get(row, {}).values()):
        state["added"], state["notes"] = [row for row in state["added"] if row["id"] not in offered], []
        state["typed"] = {row: own for row, own in state["typed"].items() if row not in offered}
