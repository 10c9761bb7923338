"""The step's health checks and fallbacks."""

from typing import Any

from ...core.explain.health import health_checks
from ..ui.widgets import prose, tag
from .tool import Tool


class HealthTool(Tool):
    title = "Health"

    def build(self) -> Any:
        return prose()

    def prepare(self) -> str:
        step, errors = self.explorer.step, self.explorer.run.errors
        parts = [
            tag("h3", f.title, "warn") + tag("p", f.cause) + tag("p", f.remedy, "muted") for f in health_checks(step)
        ]
        notes = [*step.notes, *(f"Design {row + 1}: {cause}" for row, cause in list(errors.items())[-5:])]
        if notes:
            parts += [tag("h3", "Fallbacks and failures"), *(tag("p", note) for note in notes)]
        checked = (
            "Checked: θ, the nugget, leave-one-out residuals, the criterion and its peak, crowding and feasibility."
        )
        return "".join(parts or [tag("h3", "Nothing looks wrong")]) + tag("p", checked, "muted")

    def draw(self, text: str) -> None:
        self.panel.object = text
