"""The step's health checks, each with its evidence and a remedy, and its fallbacks."""

from typing import Any, NamedTuple

import panel as pn

from ....core.explain.health import Finding, health_checks
from ....core.runs.step import Step
from ...plots.method import picture_drawing
from ...plots.render.live import lone_figure
from ...ui.style import Look
from ...ui.widgets import column, prose, tag
from .tool import Tool


class _Checkup(NamedTuple):
    findings: list[Finding]
    ending: str
    look: tuple[str, float]


class HealthTool(Tool):
    title = "Health"

    def build(self) -> Any:
        self._shown: _Checkup | None = None
        self.findings, self.ending = column(), prose()
        return column(self.findings, self.ending)

    def prepare(self) -> _Checkup:
        step, run = self.explorer.step, self.explorer.run
        findings = health_checks(step, run.problem)
        notes = [*step.notes, *(f"Design {row + 1}: {cause}" for row, cause in list(run.errors.items())[-5:])]
        parts = [] if findings else [tag("h3", "Nothing looks wrong")]
        if notes:
            parts += [tag("h3", "Fallbacks and failures"), *(tag("p", note) for note in notes)]
        return _Checkup(findings, "".join(parts) + tag("p", _checked(step), "muted"), (self.site.theme, self.site.zoom))

    def draw(self, prepared: _Checkup) -> None:
        if prepared != self._shown:
            self._shown, self.ending.object = prepared, prepared.ending
            self.findings.objects = [part for one in prepared.findings for part in _parts(one, *prepared.look)]


def _parts(finding: Finding, theme: str, zoom: float) -> list[Any]:
    if finding.under:  # it has no remedy but that of its cause
        return [
            prose(
                tag(
                    "p", f"↳ A symptom of that: {finding.title[0].lower()}{finding.title[1:]}. {finding.cause}", "muted"
                )
            )
        ]
    told, remedy = tag("h3", finding.title, "warn") + tag("p", finding.cause), tag("p", f"Try this: {finding.remedy}")
    if finding.evidence is None:
        return [prose(told, remedy)]
    figure = lone_figure(picture_drawing(finding.evidence), "evidence", Look(theme, zoom), height=170)
    picture = pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0)
    return [prose(told), picture, prose(tag("p", finding.evidence.caption, "muted"), remedy)]


def _checked(step: Step) -> str:
    whose = step.authorship
    own, criterion = not whose.chooser, step.modelled and whose.true_criterion
    subjects = {
        "the criterion's direction, slope and peak": own or criterion,
        "the mean at and between the designs": own or step.shows_their_model,
        "θ, the nugget and leave-one-out residuals": own,
        "units, the age of the fit, constraints' signs and the batch": not own
        and (criterion or step.shows_their_model),
        "wild results, walls, crowding and feasibility": True,
    }
    text = f"Checked: {'; '.join(subject for subject, done in subjects.items() if done)}."
    if own or (criterion and step.shows_their_model):
        return text
    return f"{text} What the optimiser did not keep of this step cannot be checked."
