"""The algorithm's options, built from its declaration; the problem's parameters; and the run's branches."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from ....core import Problem, Run
from ....core.algorithms import Option
from ....core.problems import problem_parameters
from ....core.runs.papers import PAPERS
from ....core.runs.settings import Settings
from ....core.studies.case import problem_from
from ....core.support.wording import count
from ...ui.widgets import column, fold, on_edit, prose, styled, tag
from ..links import problem_label, teaching_size
from .tool import Tool

_WIDEST_SLIDER = 100  # a method's own number gets a slider if it goes no higher than this
_LONGEST_BRANCH_LABEL = 90  # characters


class _Field(NamedTuple):
    """An option's widget with its help, and the function that shows a value in it."""

    panel: Any
    show: Callable[[Any], None]


class OptionsTool(Tool):
    title = "Options"

    def build(self) -> Any:
        self.fields = column()
        self.parameters = column()
        self._fields: dict[str, _Field] = {}
        self._fields_are_of: tuple[str, ...] = ()  # the algorithm's name, and then its options' names
        self._parameters_are_of = ""  # the problem's label
        papers = {"none": ""} | {paper.title: name for name, paper in PAPERS.items()}
        paper = styled(pn.widgets.Select, "Start again with the settings of", options=papers)
        line = styled(pn.widgets.Select, "Branch", options={})
        self._show_paper = on_edit(paper, lambda name: self.act(lambda: self._use_paper(name)))
        self._show_line = on_edit(line, lambda index: self.act(lambda: self.explorer.switch(index)))
        hint = prose(tag("p", "A change here starts a branch at this step. The old line stays.", "muted"))
        return column(self.fields, fold("Problem and paper", self.parameters, paper), line, hint)

    def prepare(self) -> Settings:
        return self.explorer.step.settings

    def draw(self, settings: Settings) -> None:
        run = self.explorer.run
        self._draw_options(settings, run.problem)
        self._draw_parameters(run.problem)
        self._show_paper(_paper_in_use(run, settings))
        labels = {}
        for index, line in enumerate(run.lines):
            label = f"{index + 1}: {line.settings} · {count(len(line.rounds), 'step')}"
            labels[label[:_LONGEST_BRANCH_LABEL]] = index
        self._show_line(run.line, options=labels)

    def _draw_options(self, settings: Settings, problem: Problem) -> None:
        """The method's own options come first, and each other group is folded."""
        algorithm = settings.algorithm
        options = algorithm.options_for(problem)
        if (algorithm.name, *options) != self._fields_are_of:
            self._fields_are_of = (algorithm.name, *options)
            self._fields = {name: self._field(option) for name, option in options.items()}
            groups: dict[str, list[Any]] = {"Method": []}
            for name, option in options.items():
                groups.setdefault(option.group, []).append(self._fields[name].panel)
            intro = prose(tag("h3", f"{algorithm.title} ({algorithm.source})"), tag("p", algorithm.idea))
            own = groups.pop("Method")
            self.fields.objects = [intro, *own, *(fold(title, *panels) for title, panels in groups.items())]
        for name, field in self._fields.items():
            condition = options[name].when
            if condition:
                other, value = condition
                field.panel.visible = settings.options[other] == value
            field.show(settings.options[name])

    def _field(self, option: Option) -> _Field:
        def change(value: Any) -> None:
            read = option.parse if isinstance(value, str) else option.check
            self.act(lambda: self.explorer.change(**{option.name: read(value)}), key=option.name)

        widget, to_widget = _widget_for(option)
        show = on_edit(widget, change)
        return _Field(column(widget, prose(tag("p", option.help, "muted"))), lambda value: show(to_widget(value)))

    def _draw_parameters(self, problem: Problem) -> None:
        """Only a problem of the catalogue has any, such as its number of variables."""
        label = problem_label(problem) if problem.recipe["kind"] == "catalogue" else ""
        if label == self._parameters_are_of:
            return
        self._parameters_are_of = label
        values = {}
        if label:
            values = problem_parameters(problem.name) | problem.recipe["parameters"] | {"noise": problem.noise}
        fields = []
        for name, value in values.items():
            title = "noise on f, as a standard deviation" if name == "noise" else name
            field = styled(pn.widgets.TextInput, title, value=f"{value:g}")
            on_edit(field, partial(self._set_parameter, label, name))
            fields.append(field)
        self.parameters.objects = fields

    def _set_parameter(self, label: str, name: str, text: str) -> None:
        self.act(lambda: self._start_on(problem_from(f"{label}:{name}={text}")))

    def _start_on(self, problem: Problem) -> None:
        self.explorer.restart(problem, initial=teaching_size(problem))

    def _use_paper(self, name: str) -> None:
        if name:
            self.explorer.restart(paper=name)
        else:
            self._start_on(self.explorer.run.problem)


def _widget_for(option: Option) -> tuple[Any, Callable[[Any], Any]]:
    """A widget that suits the option, and the function from the option's value to the widget's."""
    label = option.label or option.name
    if option.kind == "choice":
        return styled(pn.widgets.Select, label, options=list(option.choices)), option.text
    if option.kind == "flag":
        return styled(pn.widgets.Checkbox, label), bool
    if option.group != "Method" or option.high > _WIDEST_SLIDER:
        return styled(pn.widgets.TextInput, label, placeholder="not set"), option.text
    ends = {"start": option.low, "end": option.high, "margin": (3, 8)}
    slider: Any
    if option.kind == "integer":
        slider = styled(pn.widgets.IntSlider, label, step=1, **ends)
    else:
        slider = styled(pn.widgets.FloatSlider, label, step=0.01, **ends)
    return slider, lambda value: option.low if value is None else value


def _paper_in_use(run: Run, settings: Settings) -> str:
    """The name of the paper whose options and budget the run has, or "" if there is none."""
    if not run.budget:
        return ""
    for name, paper in PAPERS.items():
        has_its_options = paper.options_for(settings.name, run.problem).items() <= settings.options.items()
        if has_its_options and paper.budget(run.problem) == run.budget:
            return name
    return ""
