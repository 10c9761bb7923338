"""Inside the models: θ, nugget, likelihood and cross-validation, and the means to set them by hand."""

from functools import partial
from typing import Any, NamedTuple

import panel as pn
from bokeh.events import Tap

from ....core import Problem, Step
from ....core.drawing.style import Look
from ....core.explain.health.soundness import compared
from ....core.frames import likelihood_surface
from ....core.support.checks import Array
from ....core.support.wording import figure
from ....core.surrogate.protocol import HasCovariance, HasLeaveOneOut, HasLengthScales, Surrogate
from ...plots import diagnostics
from ...plots.render.composed import rendered
from ...plots.render.live import lone_figure
from ...ui.components import TextTable
from ...ui.widgets import column, on_edit, press, prose, styled, tag
from .tool import Tool

_HINT = (
    "A larger θ lets the model vary faster along that variable, whose range counts as 1. To try another θ for the "
    "objective, click the likelihood or use the slider above the plots. The kernel and the noise are under Options."
)
_PLOT_HEIGHT = 195  # pixels
_COMPARISON_HEIGHT = 260
_FARTHEST_LOG_THETA = 4.2  # the likelihood's plot ends here, and a tap beyond it is on an axis


class _Diagnostics(NamedTuple):
    """The names of the step's models, and the table and the figures of the chosen one."""

    names: list[str]
    rows: list[list[Any]]
    figures: list[Any]
    has_theta: bool = False
    caption: str = ""


class ModelTool(Tool):
    """`response` names the model on show: that of the objective, or of a constraint."""

    title = "Model"

    def build(self) -> Any:
        self.response = "f"
        self.table = TextTable("Model")
        self.plots = column()
        self._shown: Any = None
        response = styled(pn.widgets.Select, "Model of", options=["f"])
        self._show_response = on_edit(response, lambda name: self.act(lambda: setattr(self, "response", name)))
        fit_again = press("Fit θ again", lambda: self.act(lambda: self.explorer.change(theta=None)))
        self._theta_controls = column(prose(tag("p", _HINT, "muted")), fit_again)
        return column(response, self.table, self.plots, self._theta_controls)

    def prepare(self) -> _Diagnostics | None:
        """None if what is on show is still right."""
        problem = self.explorer.run.problem
        models = self.explorer.step.fitted_models
        if self.response not in models:
            self.response = next(iter(models), "f")
        model = models.get(self.response)
        drawn = self.explorer.view.drawn(problem)
        wanted = model, drawn, self.site.theme
        if wanted == self._shown:
            return None
        self._shown = wanted
        if model is None:
            return _Diagnostics(["f"], [["This step has no Kriging model."]], [])
        step = self.explorer.step
        rows = _parameters(model, problem.names) or _their_parameters(step, list(models).index(self.response), problem)
        rows += _their_criterion(step, problem)
        figures = self._figures(model, drawn)
        caption = ""
        comparison = compared(step)
        if comparison:
            picture = comparison.picture()
            figures.append(lone_figure(picture, "sound-criterion", Look(self.site.theme), _COMPARISON_HEIGHT))
            caption = picture.caption
        if rows:
            rows.insert(0, ["Setting", "Value"])
        else:
            rows = [[f"Of this {model.title}, only the mean and σ are known."]]
        return _Diagnostics(list(models), rows, figures, isinstance(model, HasLengthScales), caption)

    def draw(self, prepared: _Diagnostics | None) -> None:
        if prepared is None:
            return
        self._show_response(self.response, options=prepared.names)
        self.table.fill(prepared.rows, wrap=not prepared.has_theta)
        self._theta_controls.visible = prepared.has_theta
        panes: list[Any] = [pn.pane.Bokeh(one, sizing_mode="stretch_width", margin=(4, 0)) for one in prepared.figures]
        if prepared.caption:
            panes.append(prose(tag("p", prepared.caption, "muted")))
        self.plots.objects = panes

    def _figures(self, model: Surrogate, drawn: list[int]) -> list[Any]:
        """The likelihood over the θ of the `drawn` variables, and the two plots of cross-validation."""
        render = partial(rendered, look=Look(self.site.theme), height=_PLOT_HEIGHT)
        figures = []
        if isinstance(model, HasLengthScales):
            theta = model.theta
            names = [self.explorer.run.problem.names[j] for j in drawn]
            surface = likelihood_surface(model, drawn)
            likelihood = render(diagnostics.likelihood(surface, theta[drawn], names), "likelihood")
            if self.response == "f":
                likelihood.on_event(Tap, lambda event: self._fix_theta(theta, drawn, event))
            figures.append(likelihood)
        if isinstance(model, HasLeaveOneOut) and len(model.y) > 2:
            check = model.leave_one_out()
            observed, mean, sigma = check
            figures.append(render(diagnostics.residuals(mean, check.residuals), "residuals"))
            predictions = diagnostics.leave_one_out(observed, mean, mean - 2 * sigma, mean + 2 * sigma)
            figures.append(render(predictions, "leave-one-out"))
        return figures

    def _fix_theta(self, fitted: Array, drawn: list[int], tap: Any) -> None:
        """Set the θ of the `drawn` variables to where the likelihood was tapped, to three figures."""
        logs = [tap.x, tap.y][: len(drawn)]
        if any(value is None or abs(value) > _FARTHEST_LOG_THETA for value in logs):
            return
        theta = fitted.copy()
        theta[drawn] = [float(f"{10**value:.3g}") for value in logs]
        self.act(lambda: self.explorer.change(theta=theta))


def _parameters(model: Surrogate, variables: tuple[str, ...]) -> list[list[Any]]:
    """A row with a name and a value for each parameter that the model has."""
    rows: list[list[Any]] = []
    if isinstance(model, HasLengthScales):
        warp = model.transform.name
        rows.append(["kernel", model.kernel if warp == "none" else f"{model.kernel}, {warp}"])
        for symbol, values in (("θ", model.theta), ("power", model.power)):
            if values is not None:
                pairs = zip(variables, values.tolist(), strict=True)
                rows += [[{"text": f"{symbol} of {name[:20]}"}, value] for name, value in pairs]
        rows.append([{"text": "nugget λ"}, model.nugget])
        rows.append(["noise variance", model.noise])
        rows.append(["log likelihood", model.log_likelihood])
    if isinstance(model, HasCovariance):
        rows.append(["prior mean", model.mu])
        rows.append(["prior σ", model.process_sigma])
    return rows


def _their_parameters(step: Step, place: int, problem: Problem) -> list[list[Any]]:
    """What was read from another library's model in this place."""
    setup = step.author.setup.of_model(place)
    if not setup.kernel:
        return []
    rows: list[list[Any]] = [["kernel", setup.kernel]]
    for name, share in zip(problem.names, setup.length_scales, strict=False):
        rows.append([f"length scale of {name[:20]}", f"{figure(share, 3)} × its range"])
    if setup.noise is not None:
        name = "fixed noise variance" if setup.has_stated_noise else "fitted noise variance"
        rows.append([name, figure(setup.noise, 3)])
    rows.append(["input transform", ", ".join(setup.input_transforms) or "none"])
    rows.append(["outcome transform", ", ".join(setup.outcome_transforms) or "none"])
    return rows


def _their_criterion(step: Step, problem: Problem) -> list[list[Any]]:
    """What was read from another optimiser's criterion, or inferred from its values."""
    setup = step.author.setup.criterion
    rows: list[list[Any]] = []
    if step.criterion and setup.name:
        rows.append(["criterion", f"log {step.criterion.label}" if step.criterion.log else step.criterion.label])
    if setup.is_inferred:
        rows.append(["criterion", "EI, to judge by its values"])
    if setup.reference is not None:
        rows.append(["value to beat", setup.reference])
    constraints = problem.quantities.columns[len(problem.objectives) :]
    for response, is_heeded in zip(constraints, setup.heeded or (), strict=False):
        rows.append([f"constraint {response.name[:20]}", "in the criterion" if is_heeded else "left out"])
    return rows
