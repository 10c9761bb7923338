"""The figures of a campaign's model, and the places on the page that hold them."""

from typing import Any, NamedTuple

import panel as pn

from ...core import Campaign
from ...core.tables.model_summary import summarise_campaign, trade_off
from ..plots import campaign as plots
from ..ui.widgets import column, row
from .content import Content, model_content

_EFFECTS_IN_A_ROW = 3


class Figures(NamedTuple):
    """The model in `words`, and its Bokeh figures. Each is missing while there are too few results for it."""

    words: Content | None = None
    check: Any = None
    effects: tuple[Any, ...] = ()
    trade_off: Any = None


class ModelView:
    """It makes new figures only when the campaign, the chosen `outcome` or the page's look has changed."""

    def __init__(self) -> None:
        self.check = column()
        self.effects = column()
        self.trade_off = column()
        self.outcome = ""
        self._made_for: object = None
        self._made = Figures()
        self._drawn = self._made

    def prepare(self, campaign: Campaign | None, theme: str, zoom: float) -> Figures:
        """Make the figures, on the worker's thread."""
        wanted = (campaign, self.outcome, theme, zoom)
        if wanted != self._made_for:
            self._made = self._figures(campaign, theme, zoom) if campaign else Figures()
            self._made_for = wanted
        return self._made

    def draw(self, figures: Figures) -> None:
        """Put them on the page, on the event loop."""
        if figures is self._drawn:
            return
        self._drawn = figures
        self.check.objects = _panes(figures.check)
        self.trade_off.objects = _panes(figures.trade_off)
        effects = _panes(*figures.effects)
        starts = range(0, len(effects), _EFFECTS_IN_A_ROW)
        self.effects.objects = [row(*effects[start : start + _EFFECTS_IN_A_ROW]) for start in starts]

    def _figures(self, campaign: Campaign, theme: str, zoom: float) -> Figures:
        front = trade_off(campaign)
        front_figure = plots.trade_off(front, theme, zoom) if front else None
        outcomes = list(dict.fromkeys(model.name for model in campaign.forecaster.models))
        if not outcomes:
            return Figures(trade_off=front_figure)
        summary = summarise_campaign(campaign, self.outcome if self.outcome in outcomes else outcomes[0])
        return Figures(
            words=model_content(summary, outcomes, has_recommendation=bool(campaign.recommended)),
            check=plots.leave_one_out(summary, theme, zoom),
            effects=tuple(plots.effects(summary, theme, zoom)),
            trade_off=front_figure,
        )


def _panes(*figures: Any) -> list[Any]:
    return [pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0) for figure in figures if figure]
