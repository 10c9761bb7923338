"""The plugin-control page, in three acts: Bagheri's one-dimensional model, a real step, and two whole runs."""

import math
import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import panel as pn

from ...core.drawing.style import Look
from ...core.studies.plugin_story import BUDGET, INITIAL, NOISES, Example
from ...core.support.checks import one_of
from ..plots.render.composed import composed, rendered
from ..ui.page import Page, Visit
from ..ui.widgets import column, formula, on_edit, prose, row, styled, tag
from ..ui.worker import Action
from . import acts as acts
from . import plots as plugin

_PROBLEMS = ["g06", "g03mod", "g24", "g02", "g11mod", "sphere4"]
_NOISES = dict(zip(["0.01 on every model", "0.01 on f alone", "none"], NOISES, strict=True))
_SEEDS = range(5)  # that say how typical an example is
_HEIGHT = 330
_STRIDE = 2.0  # seconds between two pictures of the whole runs, so that other requests get their turn


class _RenderedAct(NamedTuple):
    sentence: str
    figures: list[Any]


def _rendered(act: acts.Act, look: Look) -> _RenderedAct:
    figures = [rendered(drawing, f"plugin-{name}", look, _HEIGHT) for name, drawing in act.drawings.items()]
    return _RenderedAct(act.sentence, figures)


class _NewActs(NamedTuple):
    """Each act is None if what is on show still holds."""

    evaluations: int
    step: _RenderedAct | None
    runs: _RenderedAct | None


class _ActPanel:
    """A sentence, a row of figures, and a line on how typical they are."""

    def __init__(self) -> None:
        self.sentence, self.typical = prose(tag("p", "Running…", "lead muted")), prose()
        self.figures = row(min_height=_HEIGHT)
        self.parts = self.sentence, self.figures, self.typical

    def show(self, act: _RenderedAct) -> None:
        self.sentence.object = tag("p", act.sentence, "lead")
        self.figures.objects = [pn.pane.Bokeh(one, sizing_mode="stretch_width", margin=0) for one in act.figures]
        self.note("trying other seeds…")

    def note(self, text: str) -> None:
        self.typical.object = tag("p", f"How typical is this? {text[0].upper()}{text[1:]}", "muted")


def _extended(example: Example, length: int) -> int:
    """The length of both whole runs after one more stride."""
    end = time.monotonic() + _STRIDE
    for count in range(length + 1, BUDGET + 1):
        for algorithm in acts.RUNS:
            example.evaluations(algorithm, count)
        if time.monotonic() > end:
            break
    return count


class PluginPage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        slider, select = partial(styled, pn.widgets.FloatSlider, margin=(3, 10)), partial(styled, pn.widgets.Select)
        counter = partial(styled, pn.widgets.IntSlider, margin=(3, 10))
        self.controls: dict[str, Any] = {
            "a": slider(acts.SLIDERS["a"], start=-2, end=-0.1, step=0.05, value=-1),
            "b": slider(acts.SLIDERS["b"], start=0, end=2, step=0.01, value=0.15),
            "k": slider(acts.SLIDERS["k"], start=1, end=8, step=0.1, value=2),
            "problem": select("Problem", options=_PROBLEMS, value=acts.STEP_PROBLEM, width=110),
            "noise": select("Noise variance", options=_NOISES, width=180),
            "seed": counter("Seed", start=0, end=29, value=0, width=130),
            "evaluations": counter("Evaluations so far", start=INITIAL, end=BUDGET - 1, value=INITIAL, width=260),
            "runs": select("Problem of the runs", options=_PROBLEMS, value=acts.RUNS_PROBLEM, width=150),
        }
        self._by_rule = True  # until the visitor or the link chooses the evaluations
        try:
            self._follow(link)
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self._step_key: Any = None  # what each act was last prepared for
        self._runs_key: Any = None
        self._runs_length = INITIAL
        self.sentence, self.model, self.step, self.runs = prose(), row(), _ActPanel(), _ActPanel()
        for name in "abk":
            self.controls[name].param.watch(self._say, "value")
        for name in ("problem", "noise", "seed"):
            on_edit(self.controls[name], lambda _: self._changed(by_rule=True))
        on_edit(self.controls["runs"], lambda _: self._changed(self._by_rule))
        self._show_count = on_edit(self.controls["evaluations"], lambda _: self._changed(by_rule=False))
        self._panel = column(
            self._heading(0),
            row(*map(formula, acts.FORMULAS), level="center"),
            row(*(self.controls[name] for name in "abk")),
            self.sentence,
            self.model,
            self._heading(1, "problem", "noise", "seed", "evaluations"),
            *self.step.parts,
            self._heading(2, "runs"),
            *self.runs.parts,
            margin=(6, 18),
        )
        self.restyle()

    def _heading(self, number: int, *controls: str) -> Any:
        title, text = list(acts.TEXTS.items())[number]
        words = prose(tag("h2", f"{number + 1}. {title}"), tag("p", text, "muted"))
        return column(words, row(*(self.controls[name] for name in controls)), margin=(16 if number else 0, 0, 0, 0))

    def restyle(self) -> None:
        look, sliders = Look(self.site.theme, self.site.zoom), {key: self.controls[key] for key in "abk"}

        def pane(draw: Any, name: str) -> Any:
            plot = hv.DynamicMap(pn.bind(lambda a, b, k: composed(draw(a, b, k), name, look, height=240), **sliders))
            return pn.pane.HoloViews(plot, backend="bokeh", sizing_mode="stretch_width", margin=0, linked_axes=False)

        self.model.objects = [
            pane(plugin.product, "plugin-product"),
            pane(plugin.peak_against_b, "plugin-peak"),
            pane(plugin.rules, "plugin-rules"),
        ]
        self._say()
        super().restyle()

    def _changed(self, by_rule: bool) -> None:
        self._by_rule = by_rule
        self.worker.submit(key="real")

    def _example(self, control: str, seed: int | None = None) -> Example:
        name, noise, own = (self.controls[key].value for key in (control, "noise", "seed"))
        return Example(name, noise, own if seed is None else seed)

    def prepare(self) -> _NewActs:
        """One piece at a time: the real step if it is out of date, and otherwise a stretch of the whole runs."""
        look, example, whole = (
            Look(self.site.theme, self.site.zoom),
            self._example("problem"),
            self._example("runs"),
        )
        if self._runs_key != (whole, look):
            self._runs_key, self._runs_length = (whole, look), INITIAL
        length, self._runs_length = self._runs_length, BUDGET  # an error must not be tried again for ever
        first = example.first_slip() if self._by_rule else self.controls["evaluations"].value
        count = first or acts.FALLBACK
        if self._step_key != (example, count, look):
            step = _rendered(acts.real_step(example, count), look)
            self._step_key, self._runs_length = (example, count, look), length
            if first is None:
                step = step._replace(sentence=f"This run has no such step. {step.sentence}")
            return _NewActs(count, step, None)
        if length == BUDGET:
            return _NewActs(count, None, None)
        length = _extended(whole, length)
        runs, self._runs_length = _rendered(acts.whole_runs(whole, length), look), length
        return _NewActs(count, None, runs)

    def unfinished(self) -> bool:
        return self._runs_length < BUDGET

    def draw(self, prepared: _NewActs) -> None:
        if self._by_rule:
            self._show_count(prepared.evaluations)
        for panel, act in ((self.step, prepared.step), (self.runs, prepared.runs)):
            if act:
                panel.show(act)
        self._say()

    def refine(self) -> Iterator[Action | None]:
        """How typical the examples are, a step of a run at a time."""
        steps = [self._example("problem", seed) for seed in _SEEDS]
        for example in steps:
            for count in range(INITIAL, BUDGET):
                if example.slips_at(count):
                    break
                yield None
        yield partial(self.step.note, acts.typical_step(steps))
        runs = [self._example("runs", seed) for seed in _SEEDS]
        for example in runs:
            for count in range(INITIAL, BUDGET):
                for algorithm in acts.RUNS:
                    example.evaluations(algorithm, count)
                yield None
        yield partial(self.runs.note, acts.typical_runs(runs))

    def _say(self, _: Any = None) -> None:
        self.sentence.object = tag("p", acts.model_sentence(*(self.controls[name].value for name in "abk")), "lead")
        link = {name: round(c.value, 4) if name in "abk" else c.value for name, c in self.controls.items()}
        if self._by_rule:
            del link["evaluations"]
        self.set_address(link)

    def _follow(self, link: Mapping[str, str]) -> None:
        for name, text in link.items():
            control = self.controls[one_of(name, self.controls, "parameter")]
            if isinstance(control, pn.widgets.Select):
                control.value = one_of(text, control.values, name)
                continue
            try:
                value = float(text)
            except ValueError:
                value = math.nan
            if not control.start <= value <= control.end:
                raise ValueError(f"{name} must be a number from {control.start} to {control.end}.")
            control.value = int(value) if isinstance(control, pn.widgets.IntSlider) else value
            if name == "evaluations":
                self._by_rule = False

    def __panel__(self) -> Any:
        return self._panel
