"""Inside the models: θ, nugget, likelihood and cross-validation, and the means to set them by hand."""

from typing import Any, NamedTuple

import panel as pn
from bokeh.events import Tap

from ....core.frames import likelihood_surface
from ....core.support.wording import figure
from ....core.surrogate.protocol import HasCovariance, HasLeaveOneOut, HasLengthScales, Surrogate
from ...plots import diagnostics
from ...plots.render.composed import rendered
from ...ui.components import TextTable
from ...ui.style import Look
from ...ui.widgets import column, on_edit, press, prose, styled, tag
from .tool import Tool

_HINT = "θ is on the unit cube. Click the likelihood to fix f's θ there. Kernel, noise and f_min are under Options."


class _Diagnostics(NamedTuple):
    names: list[str]
    rows: list[list[Any]]
    figures: list[Any]
    has_theta: bool = False


class ModelTool(Tool):
    title = "Model"

    def build(self) -> Any:
        self.response = "f"
        self.table, self.plots = TextTable("Model"), column()
        response = styled(pn.widgets.Select, "Model of", options=["f"])
        self._show_response = on_edit(response, lambda name: self.act(lambda: setattr(self, "response", name)))
        hint = prose(tag("p", _HINT, "muted"))
        release = press("Fit θ again", lambda: self.act(lambda: self.explorer.change(theta=None)))
        self._of_theta = column(hint, release)
        self._shown: Any = None
        return column(response, self.table, self.plots, self._of_theta)

    def prepare(self) -> _Diagnostics | None:
        models = self.explorer.step.fitted_models
        self.response = self.response if self.response in models else next(iter(models), "f")
        drawn, model = self.explorer.view.drawn(self.explorer.run.problem), models.get(self.response)
        if (shown := (model, drawn, self.site.theme)) == self._shown:
            return None
        self._shown = shown
        if model is None:
            return _Diagnostics(["f"], [["This step has no Kriging model."]], [])
        variables, plots = self.explorer.run.problem.names, {}
        if isinstance(model, HasLengthScales):
            surface, names = likelihood_surface(model, drawn), [variables[i] for i in drawn]
            plots["likelihood"] = diagnostics.likelihood(surface, model.theta[drawn], names)
        if isinstance(model, HasLeaveOneOut) and len(model.y) > 2:
            observed, mean, sigma = check = model.leave_one_out()
            plots["residuals"] = diagnostics.residuals(mean, check.residuals)
            plots["leave-one-out"] = diagnostics.leave_one_out(observed, mean, mean - 2 * sigma, mean + 2 * sigma)
        figures = [rendered(plot, name, Look(self.site.theme), height=195) for name, plot in plots.items()]
        if self.response == "f" and isinstance(model, HasLengthScales):
            figures[0].on_event(Tap, lambda event: self._fix(model.theta.copy(), drawn, event))
        rows = _parameters(model, variables) or [[f"Of this {model.title}, only the mean and σ are known."]]
        return _Diagnostics(list(models), rows, figures, isinstance(model, HasLengthScales))

    def draw(self, prepared: _Diagnostics | None) -> None:
        if prepared:
            self._show_response(self.response, options=prepared.names)
            self.table.fill(prepared.rows, wrap=not prepared.has_theta)
            self._of_theta.visible = prepared.has_theta
            self.plots.objects = [
                pn.pane.Bokeh(f, sizing_mode="stretch_width", margin=(4, 0)) for f in prepared.figures
            ]

    def _fix(self, theta: Any, drawn: list[int], event: Any) -> None:
        logs = [event.x, event.y][: len(drawn)]
        if all(value is not None and abs(value) <= 4.2 for value in logs):  # a tap also fires on the axes
            theta[drawn] = [float(f"{10**value:.3g}") for value in logs]
            self.act(lambda: self.explorer.change(theta=theta))


def _parameters(model: Surrogate, variables: tuple[str, ...]) -> list[list[Any]]:
    rows: list[list[Any]] = []
    if isinstance(model, HasLengthScales):
        warp = model.transform.name
        rows.append(["kernel", model.kernel if warp == "none" else f"{model.kernel}, {warp}"])
        for symbol, values in (("θ", model.theta), ("power", model.power)):
            if values is not None:
                pairs = zip(variables, values.tolist(), strict=True)
                rows += [[{"text": f"{symbol} of {name[:20]}"}, value] for name, value in pairs]
        rows.append([{"text": "nugget λ"}, model.nugget])
        rows += [["noise variance", model.noise], ["log likelihood", model.log_likelihood]]
    if isinstance(model, HasCovariance):
        rows.append(["process μ, σ", f"{figure(model.mu)}, {figure(model.process_sigma)}"])
    return rows
