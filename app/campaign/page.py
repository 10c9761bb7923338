"""A campaign on the page: drop a table, check the reading, get the next batch, type results, download the sheet."""

import base64
import re
from collections.abc import Mapping
from copy import deepcopy
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from ...core import Campaign
from ...core.grammar.declarations import lines
from ...core.support.checks import integer, one_of
from ...core.support.wording import named_values
from ...core.tables.model_summary import summarise_campaign, trade_off
from ..explorer.state import Explorer
from ..plots import campaign as plots
from ..ui.components import asset, packed
from ..ui.page import Page, Visit
from ..ui.widgets import column, row
from ..ui.worker import explain
from .component import CampaignLayout
from .content import model_content, reading_content, rows_content, status_content, stored_content
from .state import OpenCampaign

_EXAMPLE = "coating.csv"
_CORRECTIONS: dict[str, Any] = {
    "constraints": lambda text: tuple(lines(str(text))),
    "same": lambda names: tuple(map(str, names)),
    "sheet": str,
    "decimal": lambda mark: one_of(mark, ["", ".", ","], "decimal mark"),
    "empty": lambda state: one_of(state, ["pending", "failed"], "meaning of an empty result"),
    "infer_rules": bool,
}
_IN_A_ROW = 3  # plots of effects


class _Picture(NamedTuple):
    """The model in words, and its figures."""

    model: dict[str, Any] | None = None
    check: Any = None
    effects: tuple[Any, ...] = ()
    trade_off: Any = None


class CampaignPage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.check, self.effects, self.trade_off = column(), column(), column()
        self.layout = CampaignLayout(self._command, check=self.check, effects=self.effects, trade_off=self.trade_off)
        self._outcome, self._earlier, self._explore = "", 0, False
        self._downloads: list[tuple[str, bytes]] = []
        self._picture = self._drawn = _Picture()
        self._pictured: Any = None
        self._answers, self._heard = 1, 0
        try:
            if link.keys() - {"id"}:
                raise ValueError("A campaign's address holds only its id.")
            if link:
                self.state.load(link["id"])
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self._show_status()
        self._watcher = self.site.param.watch(lambda _: self.restyle(), "browser")
        self.worker.submit()

    @property
    def state(self) -> OpenCampaign:
        opened = self.visit.recall(OpenCampaign)
        return opened or self.visit.remember(OpenCampaign(self.visit.store, lambda: self.site.browser))

    def _command(self, name: str, value: Any) -> None:
        document = self.state.document
        if name == "type":
            self._type(value)
        elif name == "look":  # for what another tab has done
            if document and document.has_news:
                self.worker.submit(key="look")
        else:
            self.site.notice = ""
            typed = deepcopy(document.now.state["typed"]) if document else {}
            self.worker.submit(partial(self._carry_out, name, value, typed))

    def _type(self, value: Any) -> None:
        """At once: a text must not wait behind a slow suggestion, and be lost with the tab."""
        document, refused = self.state.document, False
        has_news = bool(document and document.has_news)
        try:
            column = integer(value["column"], "The column", 0, 1000)
            self.state.type(str(value["row"]), column, str(value["text"]), str(value["was"]))
        except Exception as error:
            self.site.tell(explain(error))
            refused = True
        self._heard = int(value["number"])
        self._show_status()
        if refused or has_news:
            self.worker.submit(key="look")

    def _carry_out(self, name: str, value: Any, typed: dict[str, dict[str, str]]) -> None:
        state = self.state
        self._answers += 1
        match name:
            case "open":
                state.open(dict(map(_file, value)))
            case "example":
                state.open({_EXAMPLE: asset(f"examples/{_EXAMPLE}").encode()})
            case "start":
                state.start(str(value["variables"]), str(value["goals"]), str(value["constraints"]))
            case "load":
                state.load(str(value))
            case "close":
                state.close()
            case "rename":
                state.opened.rename(str(value))
            case "delete":
                state.delete(str(value))
            case "undo" | "redo":
                state.opened.move(-1 if name == "undo" else 1)
            case "define":
                state.define(str(value["column"]), str(value["words"]).strip())
            case "candidates":
                state.choose_among(*(_file(value[0]) if value else ("", None)))
            case "correct":
                key = one_of(value["key"], _CORRECTIONS, "setting")
                state.correct(**{key: _CORRECTIONS[key](value["value"])})
            case "outcome":
                self._outcome = str(value)
            case "earlier":
                self._earlier = integer(value, "The page", 0, 10**4)
            case "leave out" | "bring back":
                state.leave_out(str(value), out=name == "leave out")
            case "confirm":
                state.confirm(str(value))
            case "record":
                state.record(typed if value is None else {row: own for row, own in typed.items() if row == value})
            case "suggest":
                state.record(typed, keep=False)
                state.suggest(value)
            case "repeat":
                state.record(typed, keep=False)
                state.repeat()
            case "download":
                if state.sheet.campaign:
                    state.record(typed)
                self._downloads.append(state.download())
            case "settings":
                self._downloads.append(state.side_file())
            case "explore":
                self._explore = True

    def prepare(self) -> dict[str, Any]:
        document = self.state.document
        content: dict[str, Any] = {"answer": self._answers, "heard": self._heard}
        if document is None:
            content["stored"] = stored_content(self.visit.store, self.site.browser)
            self._show_model(None)
        else:
            document.refresh()
            state = document.now.state
            content["reading"] = reading_content(sheet := self.state.sheet_of(state), state)
            try:
                content["rows"] = rows_content(sheet, state, self._earlier)
                self._show_model(sheet.campaign)
            except Exception as error:  # Undo, the settings and the download must stay within reach
                content["reading"]["fault"], content["rows"] = explain(error), None
                self._show_model(None)
        return content | {"model": self._picture.model, "traded": bool(self._picture.trade_off)}

    def _show_model(self, campaign: Campaign | None) -> None:
        if (shown := (campaign, self._outcome, self.site.theme, self.site.zoom)) != self._pictured:
            self._picture, self._pictured = self._picture_of(campaign) if campaign else _Picture(), shown

    def _picture_of(self, campaign: Campaign) -> _Picture:
        look, front = (self.site.theme, self.site.zoom), trade_off(campaign)
        picture = _Picture(trade_off=front and plots.trade_off(front, *look))
        if not (names := list(dict.fromkeys(one.name for one in campaign.forecaster.models))):
            return picture
        found = summarise_campaign(campaign, self._outcome if self._outcome in names else names[0])
        return picture._replace(
            model=model_content(found, names, recommended=bool(campaign.recommended)),
            check=plots.leave_one_out(found, *look),
            effects=tuple(plots.effects(found, *look)),
        )

    def draw(self, prepared: dict[str, Any]) -> None:
        self.layout.content = packed(**prepared)
        self._show_status()
        if self._drawn is not (picture := self._picture):
            self._drawn, effects = picture, _panes(*picture.effects)
            self.check.objects, self.trade_off.objects = _panes(picture.check), _panes(picture.trade_off)
            self.effects.objects = [row(*effects[i : i + _IN_A_ROW]) for i in range(0, len(effects), _IN_A_ROW)]
        while self._downloads:
            self.site.download(*self._downloads.pop(0))
        if self._explore:
            self._explore = False
            campaign = self.state.sheet.understood()
            self.visit[Explorer].open(campaign.run.copy())
            self.site.page = "explore"
            if campaign.given:
                self.site.tell(
                    f"Explore chooses every variable. Only the campaign keeps to {named_values(campaign.given)}."
                )

    def _show_status(self) -> None:
        document = self.state.document
        self.layout.status = status_content(document) | {"heard": self._heard}
        self.site.unlinked = bool(document and document.trouble)
        self.set_address({"id": document.key} if document and document.key else {})

    def busy(self, working: bool) -> None:
        self.layout.busy = working

    def close(self) -> None:
        super().close()
        self.site.param.unwatch(self._watcher)

    def __panel__(self) -> Any:
        return self.layout


def _file(sent: Any) -> tuple[str, bytes]:
    return re.sub(r"[\\/\0-\x1f]", "_", str(sent["name"]))[-150:], base64.b64decode(sent["content"])


def _panes(*figures: Any) -> list[Any]:
    return [pn.pane.Bokeh(one, sizing_mode="stretch_width", margin=0) for one in figures if one]
