"""The Explore page."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import panel as pn

from ...core import Problem, Run, algorithm_names, get_problem
from ...core.algorithms.vocabulary import Role
from ...core.bridges.runs import opening_step
from ...core.explain.examined import diagnosis_words
from ...core.explain.health import Finding, health_checks, peaks
from ...core.explain.naming import constraint_names
from ...core.explain.narration import notes_told
from ...core.support.checks import Array, integer, one_design, one_of
from ...core.support.wording import figure, from_log
from ...core.tables import evaluation_rows
from ..plots.arrangement import SIDE_BY_SIDE, is_sliced, possible_plots
from ..plots.registry import all_plots
from ..plots.snapshot import Snapshot
from ..ui.components import TextTable, Whole, button, offer, select, toggle
from ..ui.page import Visit
from ..ui.pickers import algorithm_groups, problem_groups
from ..ui.widgets import column, on_edit, row, styled
from . import links, stepping
from .state import Explorer
from .stepping import SteppingPage
from .tools.health import HealthTool
from .tools.model import ModelTool
from .tools.options import OptionsTool
from .tools.own import OwnProblemTool
from .tools.probe import ProbeTool
from .tools.share import ShareTool
from .tools.tool import Tool

_TOOLS: list[type[Tool]] = [OptionsTool, ProbeTool, ModelTool, HealthTool, OwnProblemTool, ShareTool]
_CLICKS = {"probe": "probes", "evaluate": "evaluates", "drag": "drags a design", "delete": "deletes a design"}
_TABLE_ROWS = 200
_OWN = "your problem"


class _ExploreView(NamedTuple):
    snapshot: Snapshot
    place: dict[str, Any]
    stepper: dict[str, Any]
    link: dict[str, str]
    rows: list[list[Any]]
    tool: tuple[Tool, Any] | None


class ExplorePage(SteppingPage):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        problem = styled(pn.widgets.Select, "Problem", groups=problem_groups(), width=185)
        algorithm = styled(pn.widgets.Select, "Algorithm", groups=algorithm_groups(), width=215)
        seed, initial = self._rare_fields = Whole("Seed"), Whole("Initial size")
        self.table, self.drawer = TextTable("Evaluations"), column()
        controls = row(problem, algorithm, seed, initial, sizing_mode=None)
        super().__init__(visit, visit[Explorer], controls=controls, drawer=self.drawer, below=self.table)
        explorer = self.explorer
        self._show_problem = on_edit(problem, lambda name: self.act(lambda: self._pick(name)))
        self._show_algorithm = on_edit(algorithm, lambda name: self.act(lambda: self._use(name)))
        self._show_seed = on_edit(seed, lambda value: self.act(lambda: explorer.restart(seed=value), "seed"))
        self._show_initial = on_edit(
            initial, lambda value: self.act(lambda: explorer.restart(initial=value), "initial")
        )
        self._picked: Problem | None = None
        self._tools: dict[str, Tool] = {}
        self.open_tool, self.click, self._presenting = "", "probe", False
        self.commands |= {
            "undo": lambda _: explorer.undo(),
            "redo": lambda _: explorer.redo(),
            "offer": lambda _: self._take_offer(),
            "more": lambda _: explorer.show(brief=False, large=""),
            "truth": lambda on: explorer.show(truth=bool(on), brief=False),
            "beside": lambda on: explorer.show(large="", plots=SIDE_BY_SIDE if on else ()),
            "click": lambda mode: setattr(self, "click", one_of(mode, _CLICKS, "mode")),
            "rule": lambda rule: explorer.look(rule=rule and one_of(rule, ["schonlau", "socu"], "rule")),
            "constraint": lambda j: explorer.look(constraint=abs(int(j)) if j else None),
            "through": lambda design: explorer.look(through=one_of(design, ["next", "best"], "design")),
            **{f"axis{i}": lambda variable, i=i: self._turn_slice(i, int(variable)) for i in range(2)},
            **{f"plot{i}": lambda name, i=i: self._choose_plot(i, name) for i in range(4)},
        }
        if link:
            try:
                links.read(explorer, link, visit.start)
            except ValueError as error:
                self.site.tell(f"This link could not be followed. {error}")
        if explorer.run.problem.f is None and not explorer.run.problem.about.foreign:
            self._toggle_tool(OwnProblemTool.title)
        self.restyle(first=True)

    def restyle(self, first: bool = False) -> None:
        explorer = self.explorer
        if self.site.present and not explorer.display.plots:
            first_plot = next(
                p for p in ("objectives", "profiles", "mean") if p in possible_plots(explorer.run.problem)
            )
            wanted = explorer.display.large if explorer.display.large != "criterion" else ""
            explorer.show(plots=(wanted or first_plot, "criterion"), large="")
        elif self._presenting and not self.site.present:
            explorer.show(plots=())
        explorer.show(inset=self.site.present)
        self._presenting = self.site.present
        run = self.explorer.run
        if (
            first
            and run.problem.cheap
            and max(len(run.x), run.initial_size) * run.problem.d < 300
            and not run.settings.chosen
        ):
            self.worker.now()  # the page arrives with its first picture in it
        if not first or self.plots is None or self.unfinished():
            super().restyle()

    def command(self, name: str, value: Any) -> None:
        if name in [tool.title for tool in _TOOLS]:
            self._toggle_tool(name)
            self.worker.submit()
        elif name == "probe":
            self._probe(lambda: setattr(self.explorer, "probe", one_design(value, self.explorer.run.problem.d)))
        else:
            super().command(name, value)

    def pointer(self, kind: str, at: Array) -> None:
        explorer = self.explorer
        if kind != "tap":
            self.act(lambda: explorer.drag(kind, at), key=kind if kind == "pan" else "")
        elif self.click == "evaluate":
            self.act(lambda: explorer.evaluate(explorer.design_at(at)))
        elif self.click == "delete":
            self.act(lambda: explorer.delete(explorer.row_at(at)))
        elif self.click == "probe":
            self._probe(lambda: explorer.point_at(at))

    def prepare(self) -> _ExploreView:
        explorer, tool = self.explorer, self._tools.get(self.open_tool)
        explorer.travel()
        if self.open_tool != ProbeTool.title:
            explorer.probe = None
        snapshot = explorer.snapshot()
        findings = health_checks(snapshot.step, explorer.run.problem)
        link, no_link = links.write(explorer)
        counts = {HealthTool.title: f" ({len(findings)})"} if findings else {}
        tabs = [toggle(t.title, t.title + counts.get(t.title, ""), t.title == self.open_tool) for t in _TOOLS]
        picture = snapshot.frame.picture
        told = notes_told(snapshot.step)
        notes = [
            *self._peak_note(snapshot, findings),
            *(note for note in snapshot.step.notes if note not in told),
            "" if explorer.obstacle in told or snapshot.step.authorship.chooser else explorer.obstacle,
            explorer.kept.trouble(explorer.run) if explorer.kept else "",
            f"{no_link} Save the run file under Share." if no_link and not self.site.embedded else "",
        ]
        stepper = {
            "sentence": snapshot.sentence,
            "notes": " ".join(filter(None, notes)),
            "advice": snapshot.advice,
            "result": stepping.result(snapshot),
            "marks": self.timeline.marks(explorer.run),
            "offers": [offer("offer", picture.offer.label, picture.caption)] if picture and picture.offer else [],
            "caption": stepping.caption(explorer.run, snapshot),
            "switches": self._switches(snapshot),
            "tabs": tabs,
            "drawer_open": tool is not None,
        }
        if explorer.display.brief and not (tool or self.site.present):
            stepper |= {"switches": [], "offers": [], "tabs": [button("more", "All plots and tools")]}
        rows = evaluation_rows(explorer.run, explorer.cursor)
        return _ExploreView(
            snapshot,
            stepping.position(explorer, snapshot),
            stepper,
            link,
            rows,
            (tool, tool.prepare()) if tool else None,
        )

    def draw(self, prepared: _ExploreView) -> None:
        snapshot, run = prepared.snapshot, self.explorer.run
        self.show_snapshot(snapshot, prepared.place, **prepared.stepper).set_dragging(self.click == "drag")
        self.set_address(prepared.link)
        self.site.unlinked = not prepared.link
        header, *rows = prepared.rows
        latest, data = rows[: -_TABLE_ROWS - 1 : -1], snapshot.step.data
        best = data.pareto if data.several else data.pareto[:1]
        title = "Evaluations, latest first"
        if len(rows) > _TABLE_ROWS:
            title += f" (the last {_TABLE_ROWS}; Share has them all)"
        self.table.fill([header, *latest], title, (len(rows) - 1 - best).tolist(), digits=7)
        if run.problem is not self._picked:
            self._picked, known = run.problem, run.problem.recipe["kind"] == "catalogue"
            groups = problem_groups() | ({} if known else {"Yours": {_OWN: _OWN}})
            self._show_problem(run.problem.name if known else _OWN, groups=groups)
            self._show_algorithm(_method(snapshot), groups=algorithm_groups(run.problem) | _examined(run))
        self._show_algorithm(_method(snapshot))
        for field in self._rare_fields:
            field.visible = not snapshot.display.brief
        self._show_seed(run.seed)
        self._show_initial(run.initial_size)
        if prepared.tool:
            prepared.tool[0].draw(prepared.tool[1])

    def close(self) -> None:
        super().close()
        for tool in self._tools.values():
            tool.close()

    def _pick(self, name: str) -> None:
        """Another problem. The algorithm stays if it can run it."""
        if name != _OWN:
            problem, algorithm = get_problem(name), self.explorer.step.settings.name
            algorithm = algorithm if algorithm in algorithm_names(problem) else links.usual_algorithm(problem)
            self.explorer.restart(problem=problem, algorithm=algorithm, initial=links.teaching_size(problem))

    def _use(self, algorithm: str) -> None:
        """The other optimiser's own steps are on the first line."""
        if algorithm == Role.THEIRS:
            cursor = self.explorer.cursor
            self.explorer.switch(0)
            self.explorer.go(min(cursor, opening_step(self.explorer.run)))
        else:
            self.explorer.change(algorithm)

    def _probe(self, point: Callable[[], None]) -> None:
        if self.open_tool != ProbeTool.title:
            self._toggle_tool(ProbeTool.title)
        self.act(point)

    def _toggle_tool(self, title: str) -> None:
        self.open_tool = "" if title == self.open_tool else title
        if self.open_tool:
            if title not in self._tools:
                self._tools[title] = next(tool for tool in _TOOLS if tool.title == title)(
                    self.explorer, self.act, self.site
                )
            self.drawer.objects = [self._tools[title].panel]

    def _take_offer(self) -> None:
        picture = self.explorer.step.picture
        if picture and picture.offer:
            self.explorer.change(**picture.offer.options)

    def _turn_slice(self, axis: int, variable: int) -> None:
        axes = list(self.explorer.view.axes)
        if variable == axes[1 - axis]:
            axes[1 - axis] = axes[axis]
        axes[axis] = integer(variable, "variable", 0, self.explorer.run.problem.d - 1)
        self.explorer.look(axes=tuple(axes), window=None)

    def _choose_plot(self, slot: int, name: str) -> None:
        plots = [*self.explorer.display.plots, "", "", "", ""][:4]
        plots[slot] = name and one_of(name, all_plots(), "plot")
        self.explorer.show(large="", plots=tuple(dict.fromkeys(filter(None, plots))) or ("mean",))

    def _switches(self, snapshot: Snapshot) -> list[dict[str, Any]]:
        explorer, step = self.explorer, snapshot.step
        view, problem = explorer.view, explorer.run.problem
        switches = [
            *stepping.zoom_buttons(explorer),
            *stepping.objective_switch(explorer),
            *stepping.stage_switch(explorer),
        ]
        if self.site.present:
            names = {"": "none"} | {name: name for name in possible_plots(problem)}
            return switches + [
                select(f"plot{i}", f"Plot {i + 1}", name, names)
                for i, name in enumerate([*explorer.display.plots, "", "", ""][:4])
            ]
        if step.settings.options.get("reference_point") is not None:
            switches.append(button("reference", "Infer the reference point", "Let it follow the front again"))
        beside, unusual = (
            explorer.display.plots == SIDE_BY_SIDE,
            "model" in step.settings.chosen and step.authorship.true_model,
        )
        if step.shows_their_model or unusual or beside or explorer.other:
            switches.append(
                toggle(
                    "beside",
                    "Beside the other run" if explorer.other else "Beside Kriging" if unusual else "Beside egoscope's",
                    beside,
                )
            )
        if problem.cheap and step.models:
            switches.append(toggle("truth", "Truth and error", explorer.display.truth))
        switches += [
            button("undo", "Undo", "Nothing evaluated is lost", not explorer.can_undo),
            *([button("redo", "Redo", "Bring back what was undone")] if explorer.can_redo else []),
            select("click", "Pointer", self.click, _CLICKS),
        ]
        if step.constraints and (
            snapshot.arrangement.is_prominent("feasibility") or view.rule or view.constraint is not None
        ):
            each = {"": "all"} | dict(enumerate(constraint_names(step, problem)))  # type: ignore[operator]
            switches.append(
                select("constraint", "Feasibility of", "" if view.constraint is None else view.constraint, each)
            )
            switches.append(select("rule", "by", view.rule, {"": "own rule", "schonlau": "Schonlau", "socu": "SOCU"}))
        if is_sliced(problem):
            variables = {i: name[:24] for i, name in enumerate(problem.names)}
            switches += [select(f"axis{i}", label, view.axes[i], variables) for i, label in enumerate(("Across", "up"))]
            if not problem.several:
                switches.append(select("through", "through", view.through, {"next": "next", "best": "best"}))
        return switches

    @staticmethod
    def _peak_note(snapshot: Snapshot, findings: list[Finding]) -> list[str]:
        step = snapshot.step
        if step.authorship.chooser:
            return [diagnosis_words(step)]
        if missed := [f"{finding.title}. {finding.cause}" for finding in findings if finding.name == "missed-peak"]:
            return missed
        if step.criterion and "highest" in snapshot.frame.markers and (known := peaks(step)):
            text = from_log if step.criterion.log else figure
            return [
                f"The maximiser found {step.criterion.label} = {text(known.found)}; "
                f"the highest known is {text(known.highest)}."
            ]
        return []


def _method(snapshot: Snapshot) -> str:
    return Role.THEIRS if snapshot.step.authorship.chooser else snapshot.step.settings.name


def _examined(run: Run) -> dict[str, dict[str, str]]:
    """The entry for the other optimiser in the list of algorithms, if the run is one of theirs."""
    line = run.lines[0]
    sources = [line.settings.source, *(one.settings.source for one in line.rounds[::-1])]
    title = next((source.title for source in sources if source and source.title), "")
    return {"Examined": {title: Role.THEIRS}} if title else {}
