"""The Campaign page: drop a table, check the reading, get the next batch, type results, download the sheet."""

import base64
import copy
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import msgspec

from ...core.grammar.declarations import lines
from ...core.storage.campaign import CampaignState, Conflict
from ...core.support.checks import one_of
from ...core.support.wording import count, named_values
from ..explorer.state import Explorer
from ..ui.components import asset
from ..ui.page import Page, Visit
from ..ui.results_table import Command, Confirm, ResultsEditor, Type
from ..ui.worker import explain
from .component import CampaignLayout
from .content import (
    Content,
    advice_content,
    arrival_text,
    conflict_content,
    questions_content,
    reading_content,
    status_content,
    stored_content,
)
from .editing import CampaignEditor
from .listings import NO_LISTINGS, Listings, listings_of
from .model_view import Figures, ModelView
from .opening import CampaignTab, DroppedTable

_EXAMPLE = "coating.csv"
_LONGEST_FILE_NAME = 150
_READING = "Reading the table"
_ACTIVITIES = {"suggest": "Choosing the next experiments", "download": "Writing the sheet"}  # by command


class _CampaignScreen(NamedTuple):
    """What the worker hands to the event loop. `state` is the campaign that the rest was made from."""

    content: Content
    figures: Figures
    listings: Listings = NO_LISTINGS
    state: CampaignState | None = None
    editor: CampaignEditor | None = None


class CampaignPage(Page):
    """A keystroke is stored at once, on the event loop. Every other command waits its turn on the page's worker."""

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.tab = visit.recall(CampaignTab) or visit.remember(CampaignTab(visit.store, lambda: visit.site.browser))
        self.experiments = ResultsEditor("Next experiments", self._on_table_command)
        self.results = ResultsEditor("Results", self._on_table_command, "Record the corrections")
        self._model = ModelView()
        self.layout = CampaignLayout(
            self._on_command,
            experiments=self.experiments,
            results=self.results,
            check=self._model.check,
            effects=self._model.effects,
            trade_off=self._model.trade_off,
        )
        self._seen: CampaignState | None = None  # the state that is on the screen
        self._screen = _CampaignScreen({}, Figures())
        self._activity = _READING
        self._answers = 1  # it goes up with every command, so that a script can wait for its answer
        self._downloads: list[tuple[str, bytes]] = []
        self._goes_to_explore = False
        try:
            if link.keys() - {"id"}:
                raise ValueError("A campaign's address holds only its id.")
            if link:
                self.tab.load(link["id"])
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self._show_status()
        self._watcher = self.site.param.watch(lambda _: self.restyle(), "browser")
        self.worker.submit()

    def _on_table_command(self, command: Command) -> None:
        editor = self.tab.current
        if editor is None or self._seen is None:
            return
        if isinstance(command, Type):
            self._store_keystroke(editor, command, self._seen)
        else:
            self._submit(partial(editor.carry_out, command, self._seen))

    def _store_keystroke(self, editor: CampaignEditor, keystroke: Type, seen: CampaignState) -> None:
        """A text must not wait behind a slow suggestion, and be lost with the tab."""
        needs_redrawing = editor.has_news
        try:
            editor.carry_out(keystroke, seen)
        except Exception as error:
            self.site.tell(explain(error))
            needs_redrawing = True
        self._show_status()
        if needs_redrawing:
            self.worker.submit(key="look")

    def _on_command(self, name: str, value: Any) -> None:
        editor = self.tab.current
        if name == "look":  # for what another tab has done
            if editor and editor.has_news:
                self.worker.submit(key="look")
            return
        typed = editor.state.typed if editor else {}
        self._submit(partial(self._carry_out, name, value, typed, self._seen))

    def _submit(self, action: Callable[[], None]) -> None:
        def counted() -> None:
            self._answers += 1
            action()

        self.site.notice = ""
        self.worker.submit(counted)

    def _carry_out(self, name: str, value: Any, typed: dict[int, dict[str, str]], seen: CampaignState | None) -> None:
        """`typed` and `seen` are as they were when the visitor asked."""
        tab = self.tab
        self._activity = _ACTIVITIES.get(name, _READING)
        match name:
            case "open":
                tab.open(dict(map(_sent_file, value)))
            case "open apart":
                tab.open_apart()
            case "example":
                tab.begin(DroppedTable(_EXAMPLE, asset(f"examples/{_EXAMPLE}").encode(), None))
            case "start":
                tab.start(str(value["variables"]), str(value["goals"]), str(value["constraints"]))
            case "load":
                tab.load(str(value))
            case "close":
                tab.close()
            case "delete":
                tab.delete(str(value))
            case "sheet":
                tab.open_other_sheet(str(value))
            case "rename":
                tab.editor.rename(str(value))
            case "undo":
                tab.editor.move(-1)
            case "redo":
                tab.editor.move(1)
            case "define":
                tab.editor.define(str(value["column"]), str(value["words"]).strip())
            case "setting":
                tab.editor.change_setting(value["field"], _setting(value["field"], value["value"]))
            case "candidates" if value:
                tab.editor.choose_among(*_sent_file(value[0]))
            case "candidates":
                tab.editor.choose_among("", None)
            case "settle":
                conflicts = msgspec.convert(value["conflicts"], list[Conflict])
                tab.editor.settle(conflicts, take_sheets=bool(value["takeSheets"]))
            case "correct" if seen:
                tab.editor.correct(int(value["row"]), str(value["column"]), str(value["text"]), seen)
            case "confirm" if seen:
                tab.editor.carry_out(Confirm(int(value)), seen)
            case "suggest":
                tab.editor.record(typed)
                tab.editor.suggest(value)
            case "repeat":
                tab.editor.record(typed)
                tab.editor.repeat()
            case "download":
                if not tab.editor.sheet.fault:
                    tab.editor.record(typed)
                self._downloads.append(tab.editor.download())
            case "download settings":
                self._downloads.append(tab.editor.download_settings())
            case "outcome":
                self._model.outcome = str(value)
            case "explore":
                self._goes_to_explore = True

    def prepare(self) -> _CampaignScreen:
        editor = self.tab.current
        content: Content = {"answer": self._answers}
        if editor is None:
            content["stored"] = stored_content(self.visit.store, self.site.browser)
            return _CampaignScreen(content, Figures())
        self._activity = _READING
        editor.refresh()
        state = editor.state
        sheet = editor.sheet_of(state)
        content["arrival"] = arrival_text(self.tab.arrival)
        content["reading"] = reading_content(sheet, state)
        content["questions"] = questions_content(sheet)
        content["conflicts"] = [conflict_content(one, sheet, state.settings) for one in editor.open_conflicts(state)]
        if sheet.fault:
            return _CampaignScreen(content, Figures(), state=state)
        self._activity = f"Fitting the models to {count(len(sheet.campaign.run.x), 'result')}"
        self.worker.meanwhile(self._reading_first(content, editor))
        try:
            listings = listings_of(sheet, state)
            advice = advice_content(sheet, state)
            figures = self._model.prepare(sheet.campaign, self.site.theme, self.site.zoom)
        except Exception as error:  # Undo, the settings and the download must stay within reach
            content["reading"]["fault"] = explain(error)
            return _CampaignScreen(content, Figures(), state=state)
        content["advice"] = advice
        content["reasons"] = [reason._asdict() for reason in listings.reasons]
        content["hasResults"] = bool(listings.results.rows)
        content["model"] = figures.words
        content["hasFront"] = bool(figures.trade_off)
        return _CampaignScreen(content, figures, listings, state, editor)

    def _reading_first(self, reading: Content, editor: CampaignEditor) -> _CampaignScreen:
        """What can be shown before any model is fitted. For the rest, what this campaign has on the screen stays."""
        before = self._screen
        content = copy.deepcopy(reading) | {"answer": before.content.get("answer", 0)}
        if before.editor is editor:
            return before._replace(content=before.content | content)
        return _CampaignScreen(content | {"fitting": True}, Figures())

    def activity(self) -> str:
        return self._activity

    def draw(self, prepared: _CampaignScreen) -> None:
        editor = self.tab.current
        typed = editor.state.typed if editor else {}
        self._screen = prepared
        self._seen = prepared.state
        self.experiments.fill(prepared.listings.experiments, typed)
        self.results.fill(prepared.listings.results, typed)
        self.layout.content = msgspec.json.encode(prepared.content).decode()
        self._show_status()
        self._model.draw(prepared.figures)
        while self._downloads:
            self.site.download(*self._downloads.pop(0))
        if self._goes_to_explore:
            self._goes_to_explore = False
            self._open_in_explore()

    def _open_in_explore(self) -> None:
        campaign = self.tab.editor.sheet.campaign
        self.visit[Explorer].open(campaign.run.copy())
        self.site.page = "explore"
        if campaign.given:
            self.site.tell(
                f"Explore chooses every variable. Only the campaign keeps to {named_values(campaign.given)}."
            )

    def _show_status(self) -> None:
        editor = self.tab.current
        trouble = editor.trouble if editor else ""
        self.layout.status = status_content(editor)
        for table in (self.experiments, self.results):
            table.stored = "" if trouble else "Every change is stored"
        self.site.unlinked = bool(trouble)
        self.set_address({"id": editor.key} if editor and editor.key else {})

    def busy(self, working: bool) -> None:
        self.layout.busy = working

    def close(self) -> None:
        super().close()
        self.site.param.unwatch(self._watcher)

    def __panel__(self) -> Any:
        return self.layout


def _setting(field: str, sent: Any) -> Any:
    """The value for a field of the settings, from what the page's control for it has sent."""
    match field:
        case "constraints":
            return tuple(lines(str(sent)))
        case "same":
            return tuple(map(str, sent))
        case "decimal":
            return one_of(sent, ["", ".", ","], "decimal mark")
        case "empty":
            return one_of(sent, ["pending", "failed"], "meaning of an empty result")
        case "infer_rules":
            return bool(sent)
    raise ValueError("The page has no such setting.")


def _sent_file(sent: Any) -> tuple[str, bytes]:
    """An uploaded file's name, without anything that could make it a path, and its content."""
    name = re.sub(r"[\\/\0-\x1f]", "_", str(sent["name"]))
    return name[-_LONGEST_FILE_NAME:], base64.b64decode(sent["content"])
