"""A campaign on the page: drop a table, check the reading, get the next batch, type results, download the sheet."""

import base64
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import panel as pn

from ...core import Campaign
from ...core.support.checks import one_of
from ...core.tables.model_summary import summarise_model
from ..plots import campaign as plots
from ..state.campaign import DIRECTIONS, OpenCampaign
from ..state.campaign_content import batch_content, model_content, reading_content
from ..ui.campaign import CampaignLayout
from ..ui.components import asset
from ..ui.widgets import column, row
from .page import Page, Visit

_EXAMPLE = "coating.csv"
_CORRECTIONS = {"constraints": str, "sheet": str, "decimal": str, "empty": str, "infer_rules": bool}
_IN_A_ROW = 3  # plots of effects


class _CampaignView(NamedTuple):
    content: dict[str, Any]
    figures: list[Any] | None  # None if those on show stay


class CampaignPage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.check, self.effects = column(), column()
        self.layout = CampaignLayout(self._command, check=self.check, effects=self.effects)
        self._outcome, self._download, self._explore = "", False, False
        self._model: dict[str, Any] | None = None
        self._drawn: Any = None
        self._answers = 0
        if link:
            self.site.tell("This link could not be followed. A campaign is kept in its sheet, not in a link.")
        self.set_address({})
        self.worker.submit()

    @property
    def state(self) -> OpenCampaign:
        return self.visit.campaign

    def _command(self, name: str, value: Any) -> None:
        self.site.notice = ""
        self.worker.submit(lambda: self._carry_out(name, value))

    def _carry_out(self, name: str, value: Any) -> None:
        state = self.state
        match name:
            case "open":
                file_name = re.sub(r"[\\/\0-\x1f]", "_", str(value["name"]))[-150:]
                state.open(file_name, base64.b64decode(value["content"]))
            case "example":
                state.open(_EXAMPLE, asset(f"examples/{_EXAMPLE}").encode())
            case "start":
                direction = one_of(value["direction"], DIRECTIONS, "direction")
                state.start(str(value["variables"]), str(value["objective"]), direction)
            case "close":
                self.visit.campaign = OpenCampaign()
            case "define":
                state.define(str(value["column"]), str(value["words"]).strip())
            case "candidates":
                state.correct(candidates=value and base64.b64decode(value["content"]))
            case "correct":
                key = one_of(value["key"], _CORRECTIONS, "setting")
                state.correct(**{key: _CORRECTIONS[key](value["value"])})
            case "outcome":
                self._outcome = str(value)
            case "withdraw":
                state.withdraw(str(value))
            case "record" | "suggest" | "download":  # whatever was typed is never left behind
                if state.campaign or name != "download":
                    state.record(value["typed"], keep=name != "suggest")
                if name == "suggest":
                    state.suggest(value["count"])
                if name == "download":
                    self._download, state.unsaved = True, False
            case "explore":
                self._explore = True

    def prepare(self) -> _CampaignView:
        state, figures = self.state, None
        if (shown := (state.campaign, self._outcome, self.site.theme, self.site.zoom)) != self._drawn:
            self._model, figures = self._picture(state.campaign) if state.campaign else (None, [])
            self._drawn = shown
        self._answers += 1
        content = {"reading": reading_content(state), "batch": batch_content(state), "model": self._model}
        return _CampaignView(content | {"answer": self._answers}, figures)

    def _picture(self, campaign: Campaign) -> tuple[dict[str, Any] | None, list[Any]]:
        responses = {one.name: one for one in reversed(campaign.forecaster.models)}
        if not responses:
            return None, []
        names = list(dict.fromkeys(one.name for one in campaign.forecaster.models))
        response, best = responses.get(self._outcome, responses[names[0]]), campaign.recommended
        model = campaign.forecaster.models[response]
        found = summarise_model(campaign.forecaster, response, best.x if best else model.x[model.y.argmin()])
        look = self.site.theme, self.site.zoom
        figures = [plots.leave_one_out(found, *look), *plots.effects(found, *look)]
        return model_content(found, names, recommended=bool(best)), figures

    def draw(self, prepared: _CampaignView) -> None:
        state = self.state
        self.layout.content = prepared.content
        if prepared.figures is not None:
            panes = [pn.pane.Bokeh(one, sizing_mode="stretch_width", margin=0) for one in prepared.figures]
            self.check.objects = panes[:1]
            self.effects.objects = [row(*panes[i : i + _IN_A_ROW]) for i in range(1, len(panes), _IN_A_ROW)]
        if self._download:
            self._download = False
            self.site.download(state.name, state.content)
        self.site.unlinked = state.unsaved
        if self._explore and state.campaign:
            self._explore = False
            self.visit.explorer.open(state.campaign.run.copy())
            self.site.page = "explore"

    def busy(self, working: bool) -> None:
        self.layout.busy = working

    def __panel__(self) -> Any:
        return self.layout
