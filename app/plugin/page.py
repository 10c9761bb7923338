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
from . import acts
from . import plots as plugin

_PROBLEMS = ["g06", "g03mod", "g24", "g02", "g11mod", "sphere4"]
_NOISES = dict(zip(["0.01 on every model", "0.01 on f alone", "none"], NOISES, strict=True))
_SEEDS = range(5)  # that say how typical an example is
_MODEL_SLIDERS = ("a", "b", "k")
_HEIGHT = 330  # pixels
_STRIDE = 2.0  # seconds between two pictures of the whole runs, so that other requests get their turn


class _RenderedAct(NamedTuple):
    sentence: str
    figures: list[Any]


def _rendered(act: acts.Act, look: Look) -> _RenderedAct:
    figures = [rendered(drawing, f"plugin-{name}", look, _HEIGHT) for name, drawing in act.drawings.items()]
    return _RenderedAct(act.sentence, figures)


class _NewActs(NamedTuple):
    """The second and third act, each None if what is on show still holds. `evaluations` precede the `step`."""

    evaluations: int
    step: _RenderedAct | None
    runs: _RenderedAct | None


class _ActPanel:
    """A sentence, a row of figures, and a line on how typical they are."""

    def __init__(self) -> None:
        self.sentence = prose(tag("p", "Running…", "lead muted"))
        self.figures = row(min_height=_HEIGHT)
        self.typical = prose()
        self.parts = (self.sentence, self.figures, self.typical)

    def show(self, act: _RenderedAct) -> None:
        self.sentence.object = tag("p", act.sentence, "lead")
        self.figures.objects = [pn.pane.Bokeh(one, sizing_mode="stretch_width", margin=0) for one in act.figures]
        self.note("trying other seeds…")

    def note(self, text: str) -> None:
        self.typical.object = tag("p", f"How typical is this? {text[0].upper()}{text[1:]}", "muted")


def _extended(example: Example, length: int) -> int:
    """Carry both whole runs on from this `length` for one stride, and return the length that they reach."""
    end = time.monotonic() + _STRIDE
    for count in range(length + 1, BUDGET + 1):
        for algorithm in acts.RUNS:
            example.evaluations(algorithm, count)
        if time.monotonic() > end:
            break
    return count


def _controls() -> dict[str, Any]:
    """The page's widgets, by the names that they have in a link."""
    slider = partial(styled, pn.widgets.FloatSlider, margin=(3, 10))
    counter = partial(styled, pn.widgets.IntSlider, margin=(3, 10))
    select = partial(styled, pn.widgets.Select)
    return {
        "a": slider(acts.SLIDERS["a"], start=-2, end=-0.1, step=0.05, value=-1),
        "b": slider(acts.SLIDERS["b"], start=0, end=2, step=0.01, value=0.15),
        "k": slider(acts.SLIDERS["k"], start=1, end=8, step=0.1, value=2),
        "problem": select("Problem", options=_PROBLEMS, value=acts.STEP_PROBLEM, width=110),
        "noise": select("Noise variance", options=_NOISES, width=180),
        "seed": counter("Seed", start=0, end=29, value=0, width=130),
        "evaluations": counter("Evaluations so far", start=INITIAL, end=BUDGET - 1, value=INITIAL, width=260),
        "runs": select("Problem of the runs", options=_PROBLEMS, value=acts.RUNS_PROBLEM, width=150),
    }


class PluginPage(Page):
    """The first act follows its sliders at once. The other two need runs, so a worker prepares them piece by piece."""

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.controls = _controls()
        # Until the visitor or the link chooses a step, the page finds the first at which plugin control matters.
        self._finds_step = True
        try:
            self._follow(link)
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self._step_key: Any = None  # what each act was last prepared for
        self._runs_key: Any = None
        self._runs_length = INITIAL  # the evaluations of the whole runs that are drawn so far

        self.sentence = prose()
        self.model = row()
        self.step = _ActPanel()
        self.runs = _ActPanel()
        for name in _MODEL_SLIDERS:
            self.controls[name].param.watch(self._show_settings, "value")
        for name in ("problem", "noise", "seed"):
            on_edit(self.controls[name], lambda _: self._changed(finds_step=True))
        on_edit(self.controls["runs"], lambda _: self._changed(self._finds_step))
        self._show_count = on_edit(self.controls["evaluations"], lambda _: self._changed(finds_step=False))
        self._panel = column(
            self._heading(0),
            row(*map(formula, acts.FORMULAS), level="center"),
            row(*(self.controls[name] for name in _MODEL_SLIDERS)),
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
        """The title and text of the act with this number, from 0, above the named controls."""
        title, text = list(acts.TEXTS.items())[number]
        words = prose(tag("h2", f"{number + 1}. {title}"), tag("p", text, "muted"))
        return column(words, row(*(self.controls[name] for name in controls)), margin=(16 if number else 0, 0, 0, 0))

    def restyle(self) -> None:
        look = Look(self.site.theme, self.site.zoom)
        sliders = {name: self.controls[name] for name in _MODEL_SLIDERS}

        def pane(draw: Any, name: str) -> Any:
            plot = hv.DynamicMap(pn.bind(lambda a, b, k: composed(draw(a, b, k), name, look, height=240), **sliders))
            return pn.pane.HoloViews(plot, backend="bokeh", sizing_mode="stretch_width", margin=0, linked_axes=False)

        self.model.objects = [
            pane(plugin.product, "plugin-product"),
            pane(plugin.peak_against_b, "plugin-peak"),
            pane(plugin.rules, "plugin-rules"),
        ]
        self._show_settings()
        super().restyle()

    def _changed(self, finds_step: bool) -> None:
        self._finds_step = finds_step
        self.worker.submit(key="real")

    def _example(self, menu: str, seed: int | None = None) -> Example:
        """The problem that is chosen in this `menu`, with the chosen noise, and by default the chosen seed."""
        if seed is None:
            seed = self.controls["seed"].value
        return Example(self.controls[menu].value, self.controls["noise"].value, seed)

    def prepare(self) -> _NewActs:
        """One piece at a time: the real step if it is out of date, and otherwise a stretch of the whole runs."""
        look = Look(self.site.theme, self.site.zoom)
        of_step = self._example("problem")
        of_runs = self._example("runs")
        if self._runs_key != (of_runs, look):
            self._runs_key = (of_runs, look)
            self._runs_length = INITIAL
        # The runs count as finished until this piece has succeeded, so that an error is not tried again for ever.
        length = self._runs_length
        self._runs_length = BUDGET

        if self._finds_step:
            wanted = of_step.first_slip()
        else:
            wanted = self.controls["evaluations"].value
        count = wanted or acts.FALLBACK
        step = None
        runs = None
        if self._step_key != (of_step, count, look):
            step = _rendered(acts.real_step(of_step, count), look)
            self._step_key = (of_step, count, look)
            if wanted is None:
                step = step._replace(sentence=f"This run has no such step. {step.sentence}")
        elif length != BUDGET:
            length = _extended(of_runs, length)
            runs = _rendered(acts.whole_runs(of_runs, length), look)
        self._runs_length = length
        return _NewActs(count, step, runs)

    def unfinished(self) -> bool:
        return self._runs_length < BUDGET

    def draw(self, prepared: _NewActs) -> None:
        if self._finds_step:
            self._show_count(prepared.evaluations)
        if prepared.step:
            self.step.show(prepared.step)
        if prepared.runs:
            self.runs.show(prepared.runs)
        self._show_settings()

    def refine(self) -> Iterator[Action | None]:
        """Find out how typical the examples are, by trying other seeds. It yields after each step of a run."""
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

    def _show_settings(self, _: Any = None) -> None:
        """Bring the first act's sentence and the page's address up to date with the controls."""
        link = {name: control.value for name, control in self.controls.items()}
        self.sentence.object = tag("p", acts.model_sentence(link["a"], link["b"], link["k"]), "lead")
        for name in _MODEL_SLIDERS:
            link[name] = round(link[name], 4)
        if self._finds_step:
            del link["evaluations"]
        self.set_address(link)

    def _follow(self, link: Mapping[str, str]) -> None:
        """Set the controls to a link's values."""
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
                self._finds_step = False

    def __panel__(self) -> Any:
        return self._panel
