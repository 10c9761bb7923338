"""The algorithm's options, built from its declaration; the problem's parameters; and the run's branches."""

from collections.abc import Callable
from typing import Any

import panel as pn

from ....core.algorithms import Option
from ....core.problems import problem_parameters
from ....core.runs.papers import PAPERS
from ....core.runs.settings import Settings
from ....core.studies.case import problem_from
from ....core.support.wording import count
from ...ui.widgets import column, fold, on_edit, prose, styled, tag
from ..links import problem_label, teaching_size
from .tool import Tool


class OptionsTool(Tool):
    title = "Options"

    def build(self) -> Any:
        self.fields, self.parameters = column(), column()
        self._shows: dict[str, tuple[Any, Callable[[Any], None]]] = {}
        self._fields_of: tuple[str, ...] = ()
        self._problem = ""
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
        algorithm, run = settings.algorithm, self.explorer.run
        options = algorithm.options_for(run.problem)
        if (algorithm.name, *options) != self._fields_of:
            self._fields_of, self._shows = (algorithm.name, *options), {}
            groups: dict[str, list[Any]] = {"Method": []}
            for option in options.values():
                groups.setdefault(option.group, []).append(self._field(option))
            intro = prose(tag("h3", f"{algorithm.title} ({algorithm.source})"), tag("p", algorithm.idea))
            self.fields.objects = [
                intro,
                *groups.pop("Method"),
                *(fold(title, *fields) for title, fields in groups.items()),
            ]
        for name, (field, show) in self._shows.items():
            option = algorithm.options[name]
            field.visible = option.when is None or settings.options[option.when[0]] == option.when[1]
            show(settings.options[name])
        lines = {
            f"{i + 1}: {line.settings} · {count(len(line.rounds), 'step')}"[:90]: i for i, line in enumerate(run.lines)
        }
        self._show_line(run.line, options=lines)
        self._show_paper(
            next(
                (
                    name
                    for name, p in PAPERS.items()
                    if run.budget
                    and p.options_for(algorithm.name, run.problem).items() <= settings.options.items()
                    and p.budget(run.problem) == run.budget
                ),
                "",
            )
        )
        self._draw_parameters()

    def _field(self, option: Option) -> Any:
        def change(value: Any) -> None:
            parse = option.parse if isinstance(value, str) else option.check
            self.act(lambda: self.explorer.change(**{option.name: parse(value)}), option.name)

        widget: Any
        label = option.label or option.name
        convert: Callable[[Any], Any] = option.text
        if option.kind == "choice":
            widget = styled(pn.widgets.Select, label, options=list(option.choices))
        elif option.kind == "flag":
            widget, convert = styled(pn.widgets.Checkbox, label), bool
        elif option.group == "Method" and option.high <= 100:
            whole = option.kind == "integer"
            kind: Any = pn.widgets.IntSlider if whole else pn.widgets.FloatSlider
            widget = styled(kind, label, start=option.low, end=option.high, step=1 if whole else 0.01, margin=(3, 8))

            def convert(value: Any) -> Any:
                return option.low if value is None else value
        else:
            widget = styled(pn.widgets.TextInput, label, placeholder="not set")
        show = on_edit(widget, change)
        field = column(widget, prose(tag("p", option.help, "muted")))
        self._shows[option.name] = field, lambda value: show(convert(value))
        return field

    def _draw_parameters(self) -> None:
        problem = self.explorer.run.problem
        label = problem_label(problem) if problem.recipe["kind"] == "catalogue" else ""
        if label == self._problem:
            return
        self._problem, fields = label, []
        values = (
            problem_parameters(problem.name) | problem.recipe["parameters"] | {"noise": problem.noise} if label else {}
        )
        for name, value in values.items():
            fields.append(
                styled(
                    pn.widgets.TextInput,
                    "noise on f, as a standard deviation" if name == "noise" else name,
                    value=f"{value:g}",
                )
            )
            on_edit(fields[-1], lambda text, name=name: self.act(lambda: self._restart(f"{label}:{name}={text}")))  # type: ignore[misc]
        self.parameters.objects = fields

    def _restart(self, label: str) -> None:
        problem = problem_from(label)
        self.explorer.restart(problem=problem, initial=teaching_size(problem))

    def _use_paper(self, name: str) -> None:
        problem = self.explorer.run.problem
        self.explorer.restart(**{"paper": name} if name else {"problem": problem, "initial": teaching_size(problem)})
