"""The step's health checks, each with its evidence and a remedy, and its fallbacks."""

from typing import Any, NamedTuple

import panel as pn

from ....core.drawing.style import Look
from ....core.explain.diagnosis import checked_words
from ....core.explain.health import Finding, health_checks
from ...plots.render.live import lone_figure
from ...ui.widgets import column, prose, tag
from .tool import Tool

_FAILURES_LISTED = 5  # the latest ones
_EVIDENCE_HEIGHT = 170  # pixels


class _Checkup(NamedTuple):
    """The findings, the HTML that follows them, and the look of their pictures."""

    findings: list[Finding]
    ending: str
    theme: str
    zoom: float


class HealthTool(Tool):
    title = "Health"

    def build(self) -> Any:
        self._shown: _Checkup | None = None
        self.findings = column()
        self.ending = prose()
        return column(self.findings, self.ending)

    def prepare(self) -> _Checkup:
        step = self.explorer.step
        run = self.explorer.run
        findings = health_checks(step, run.problem)
        failures = [f"Design {row.number}: {row.error}" for row in run.results.evaluated if row.error]
        notes = [*step.notes, *failures[-_FAILURES_LISTED:]]
        ending = []
        if not findings:
            ending.append(tag("h3", "Nothing looks wrong"))
        if notes:
            ending.append(tag("h3", "Fallbacks and failures"))
            ending += [tag("p", note) for note in notes]
        checked = tag("p", checked_words(step), "muted")
        if findings:  # they need the room
            checked = f"<details>{tag('summary', 'What was checked', 'muted')}{checked}</details>"
        ending.append(checked)
        return _Checkup(findings, "".join(ending), self.site.theme, self.site.zoom)

    def draw(self, prepared: _Checkup) -> None:
        if prepared == self._shown:
            return
        self._shown = prepared
        panes = []
        for finding in prepared.findings:
            panes += _panes(finding, Look(prepared.theme, prepared.zoom))
        self.findings.objects = panes
        self.ending.object = prepared.ending


def _panes(finding: Finding, look: Look) -> list[Any]:
    """A finding's cause, any picture of its evidence, and its remedy."""
    if finding.under:  # it has no remedy but that of its cause
        title = finding.title[0].lower() + finding.title[1:]
        return [prose(tag("p", f"↳ A symptom of that: {title}. {finding.cause}", "muted"))]
    cause = tag("h3", finding.title, "warn") + tag("p", finding.cause)
    remedy = tag("p", f"Try this: {finding.remedy}")
    if finding.evidence is None:
        return [prose(cause, remedy)]
    figure = lone_figure(finding.evidence, "evidence", look, height=_EVIDENCE_HEIGHT)
    picture = pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0)
    return [prose(cause), picture, prose(tag("p", finding.evidence.caption, "muted"), remedy)]
