"""The plugin-control page: Bagheri's one-dimensional model, then a real SOCU step."""

import math
from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from ...core import Run, critical_intercept, get_problem
from ...core.criteria.plugin import ramp_peak
from ...core.frames import View, make_frame
from ...core.runs.papers import PAPERS
from ...core.support.checks import one_of
from ...core.support.wording import figure, point
from ..plots import plugin
from ..plots.composed import LOCK, finished, rendered
from ..ui.widgets import column, prose, row, styled, tag
from .page import Page, Visit

_PROBLEMS = ["g03mod", "g24", "g06", "g11mod", "sphere4"]
_NOISES = {"0.01, as in the chapter": str(PAPERS["bagheri"].options["noise"]), "none": "0"}
_REAL = ("problem", "noise", "evaluations")
_MARGIN = (6, 18)


class PluginPage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        slider = pn.widgets.FloatSlider
        self.controls: dict[str, Any] = {
            "a": styled(slider, "a, the slope of EI", start=-2, end=-0.1, step=0.05, value=-1, margin=(3, 10)),
            "b": styled(slider, "b, EI on the border", start=0, end=2, step=0.01, value=0.15, margin=(3, 10)),
            "k": styled(slider, "k, how sharply F falls", start=1, end=8, step=0.1, value=2, margin=(3, 10)),
            "problem": styled(pn.widgets.Select, "Problem", options=_PROBLEMS, width=130),
            "noise": styled(pn.widgets.Select, "Noise variance", options=_NOISES, width=190),
            "evaluations": styled(
                pn.widgets.IntSlider, "Evaluations so far", start=10, end=40, value=16, width=300, margin=(3, 10)
            ),
        }
        try:
            self._follow(link)
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self.sentence, self.real_sentence, self.model, self.real = prose(), prose(), row(), row()
        self._runs: dict[tuple[str, str], Run] = {}
        for name, control in self.controls.items():
            control.param.watch(self._say if name in "abk" else lambda _: self.worker.submit(key="real"), "value")
        intro = (
            "SOCU maximises EI·F. Near an active constraint EI keeps rising into the infeasible side, here x < 0, "
            "while F falls only gradually. With EI = max(a x + b, 0) and F = min(2Φ(k x), 1), the product peaks on "
            "the border only if b is at least b_crit = |a| √(2π) / 2k. Plugin control raises f_min by that much."
        )
        self._panel = column(
            prose(tag("h2", "Why the peak leaves the border"), tag("p", intro, "muted")),
            row(*(self.controls[name] for name in "abk")), self.sentence, self.model,
            row(prose(tag("h2", "The same in a real step")), *(self.controls[name] for name in _REAL)),
            self.real_sentence, self.real, margin=_MARGIN,
        )  # fmt: skip
        self.restyle()

    def restyle(self) -> None:
        def live(draw: Any, name: str, **options: Any) -> Any:
            def framed(a: float, b: float, k: float) -> Any:
                with LOCK:
                    return finished(draw(a, b, k), name, self.site.theme, self.site.zoom, **options)

            plot = hv.DynamicMap(pn.bind(framed, **{key: self.controls[key] for key in "abk"}))
            return pn.pane.HoloViews(plot, sizing_mode="stretch_width", margin=0, linked_axes=False)

        along_x = {"xlabel": "x (shaded: infeasible)", "ylabel": "", "xlim": (-2, 2)}
        self.model.objects = [
            live(plugin.product, "plugin-product", title="EI, F and their product", ylim=(-0.05, 2.1), **along_x),
            live(plugin.peak_against_b, "plugin-peak", title="Where the peak is", xlabel="b", ylabel="x of the peak",
                 xlim=(-0.05, 2.05), ylim=(-0.8, 0.08), legend_position="bottom_right"),
            live(plugin.rules, "plugin-rules", title="Two rules for feasibility", ylim=(-0.03, 1.05),
                 legend_position="bottom_right", **along_x),
        ]  # fmt: skip
        self._say()
        super().restyle()

    def prepare(self) -> tuple[str, list[Any]]:
        name, noise, count = (self.controls[key].value for key in _REAL)
        run = self._runs.setdefault((name, noise), Run(get_problem(name), "socu", initial=10, noise=float(noise)))
        run.until(count)
        controlled, plain = (run.copy().branch(count - 9, algorithm).ask() for algorithm in ("socu", "socu-no-pc"))
        problem, best = run.problem, controlled.data.leader
        shown = np.vstack([controlled.designs, plain.designs, *([best.x] if best else [])])
        reach = max(float((np.ptp(shown, axis=0) / problem.box.width).max()), 1e-7) * problem.box.width
        centre = (shown.min(axis=0) + shown.max(axis=0)) / 2
        view = View(
            tuple(zip((centre - 1.5 * reach).tolist(), (centre + 1.5 * reach).tolist(), strict=True)), resolution=160
        )
        figures = []
        for step, key, title in (
            (plain, "without", "Without plugin control"),
            (controlled, "with", "With plugin control"),
        ):
            (xlim, ylim), frame = map(tuple, view.limits(problem)), make_frame(step, problem, view)
            title = f"{title}: {step.criterion.label if step.criterion else ''}, darker is higher"
            plot = finished(
                plugin.real_step(frame),
                f"plugin-{key}",
                height=340,
                title=title,
                xlim=xlim,
                ylim=ylim,
                xlabel="x1",
                ylabel="x2",
                legend_position="right",
            )
            figures.append(rendered(plot, self.site.theme, self.site.zoom))
        if controlled.reference is None:
            return "No design is feasible yet, so both only maximise F. Add evaluations.", figures
        if not controlled.reference.b_crit:
            return "No border stands in the best design's way yet, so b_crit = 0 and both steps are the same.", figures
        outcomes = [
            f"{point(s.designs[0], 5)}, where the largest g is {figure(problem.evaluate(s.designs[0]).g.max(), 2)}"
            for s in (plain, controlled)
        ]
        return (
            f"Here b_crit = {figure(controlled.reference.b_crit, 3)}. "
            f"Without it SOCU samples {outcomes[0]}; with it, {outcomes[1]}. Feasible means g ≤ 0."
        ), figures

    def draw(self, prepared: tuple[str, list[Any]]) -> None:
        self.real_sentence.object = tag("p", prepared[0], "lead")
        self.real.objects = [pn.pane.Bokeh(f, sizing_mode="stretch_width", margin=0) for f in prepared[1]]
        self._say()

    def _say(self, _: Any = None) -> None:
        a, b, k = (self.controls[name].value for name in "abk")
        b_crit, peak = float(critical_intercept(a, k)), ramp_peak(a, b, k)
        outcome = (
            f"is below b_crit = {b_crit:.4f}, so the peak is infeasible, at x = {figure(peak, 3)}"
            if peak
            else f"has reached b_crit = {b_crit:.4f}, so the peak is on the border"
        )
        self.sentence.object = tag("p", f"b = {b:.2f} {outcome}.", "lead")
        self.set_address({name: round(c.value, 4) if name in "abk" else c.value for name, c in self.controls.items()})

    def _follow(self, link: Mapping[str, str]) -> None:
        for name, text in link.items():
            control = self.controls[one_of(name, self.controls, "parameter")]
            if name in ("problem", "noise"):
                control.value = one_of(text, control.values, name)
                continue
            try:
                value = float(text)
            except ValueError:
                value = math.nan
            if not control.start <= value <= control.end:
                raise ValueError(f"{name} must be a number from {control.start} to {control.end}.")
            control.value = int(value) if name == "evaluations" else value

    def __panel__(self) -> Any:
        return self._panel
