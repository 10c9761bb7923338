"""The Explore page."""

import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import panel as pn

from ...core import Problem, algorithm_names, get_problem
from ...core.algorithms.vocabulary import Role
from ...core.bridges.runs import opening_step, other_optimiser
from ...core.explain.diagnosis import diagnosis_words
from ...core.explain.health import Finding, health_checks
from ...core.explain.narration import notes_told
from ...core.support.checks import Array, one_design, one_of
from ...core.tables import evaluation_rows
from ..plots.snapshot import Snapshot
from ..ui.components import TextTable, Whole, button, offer, toggle
from ..ui.page import Visit, encode
from ..ui.pickers import algorithm_groups, problem_groups
from ..ui.widgets import column, on_edit, row, styled
from ..ui.worker import Action
from . import links, stepping, switches
from .beats import Beat, Beats
from .following import is_watching
from .gallery import Gallery, method_cards, problem_cards
from .slide_page import Screen, SlidePage
from .state import Explorer
from .tools.health import HealthTool
from .tools.live import LiveTool
from .tools.model import ModelTool
from .tools.options import OptionsTool
from .tools.own import OwnProblemTool
from .tools.probe import ProbeTool
from .tools.share import ShareTool
from .tools.tool import Tool
from .typed_results import is_typed

DOUBLE_CLICK_SECONDS = 0.7  # a little more than systems allow by default
_DOUBLE_CLICK_REACH = 0.02  # of the window: how far the pointer may slip between the two clicks
_TOOLS: dict[str, type[Tool]] = {
    tool.title: tool for tool in (LiveTool, OptionsTool, ProbeTool, ModelTool, HealthTool, OwnProblemTool, ShareTool)
}
_TABLE_ROWS = 200  # of evaluations under the plots; a browser is slow to lay out more
_OWN = "your problem"  # its entry in the menu of problems


class _Prepared(NamedTuple):
    """All that `prepare` hands to `draw`. `frame` has values for those parameters that stay from step to step."""

    screen: Screen
    frame: dict[str, Any]
    link: dict[str, str]
    evaluations: list[list[Any]] | None
    tool: Tool | None
    for_tool: Any


class _Click(NamedTuple):
    """A click on a map that changed the run: where it was, and when that change was done."""

    position: Array
    time: float


class ExplorePage(SlidePage):
    """The menus, the plots and a drawer of tools round the visitor's `Explorer`.

    `open_tool` is the title of the tool in the drawer, if there is one, and `click` is what the pointer does.
    """

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        problem = styled(pn.widgets.Select, "Problem", groups=problem_groups(), width=160)
        algorithm = styled(pn.widgets.Select, "Algorithm", groups=algorithm_groups(), width=185)
        for menu in (problem, algorithm):
            menu.css_classes = ["self-evident"]
            menu.styles = menu.styles | {"max-width": "34vw"}  # so that a phone shows both, with their galleries
        self._seed = Whole("Seed")
        self._initial = Whole("Initial size")
        self._seed.styles = {"width": "7.6em"}
        self._initial.styles = {"width": "10em"}
        self.table = TextTable("Evaluations")
        self.drawer = column()
        self._problems = Gallery("problems", problem_cards, lambda name, _: self.act(lambda: self._pick_problem(name)))
        self._methods = Gallery("methods", method_cards, lambda *card: self.act(lambda: self._pick_method(*card)))
        controls = row(problem, self._problems, algorithm, self._methods, self._seed, self._initial, sizing_mode=None)
        super().__init__(visit, visit[Explorer], controls=controls, drawer=self.drawer, below=self.table)

        self._show_problem = on_edit(problem, lambda name: self.act(lambda: self._pick_problem(name)))
        self._show_algorithm = on_edit(algorithm, lambda name: self.act(lambda: self._pick_algorithm(name)))
        self._show_seed = on_edit(self._seed, lambda value: self._restart(seed=value))
        self._show_initial = on_edit(self._initial, lambda value: self._restart(initial=value))
        self._problem_in_menus: Problem | None = None
        self._tools: dict[str, Tool] = {}  # those that have been opened, by title
        self._last_click: _Click | None = None
        self._no_link = ""  # why no link can hold the run, if none can
        self.stepper.has_beats = True
        self.open_tool = ""
        self.click = "probe"
        self.commands |= switches.commands(self.explorer)
        self.commands["click"] = self._set_pointer_mode
        self.beats = Beats(self.explorer)
        self.commands |= self.beats.commands(dict(self.commands))

        self._first_tool = ""  # it is opened after the first picture, as only the event loop may build it
        self.worker.now(partial(self._arrive, link))

    def _arrive(self, link: Mapping[str, str]) -> None:
        """Follow the page's link, on the worker, as it may name a large stored run."""
        explorer = self.explorer
        try:
            if link:
                self._follow_link(link)
        except ValueError as error:
            raise ValueError(f"This link could not be followed. {error}") from None
        finally:
            self._follow_presenter_mode()
            if is_watching(explorer):
                self._first_tool = self._first_tool or LiveTool.title
            elif is_typed(explorer.run):
                self._first_tool = self._first_tool or OwnProblemTool.title

    def _follow_link(self, link: Mapping[str, str]) -> None:
        rest = dict(link)
        beat = None
        if "beat" in rest:
            beat = Beat(one_of(rest.pop("beat"), [one.value for one in Beat], "beat"))
        tool = ""
        if "tool" in rest:
            tool = one_of(rest.pop("tool"), _TOOLS, "tool")
        links.read(self.explorer, rest, self.visit.start)
        self.beats.beat = beat
        self._first_tool = tool

    def activity(self) -> str:
        return self.explorer.activity

    def restyle(self) -> None:
        self._follow_presenter_mode()
        super().restyle()

    def _follow_presenter_mode(self) -> None:
        """A lecture begins with why the method samples there, unless something else was asked for."""
        explorer = self.explorer
        if self.site.present and not explorer.display.view:
            explorer.show(view="why")
        explorer.show(inset=self.site.present)

    def close(self) -> None:
        super().close()
        for tool in self._tools.values():
            tool.close()

    # What the visitor does

    def command(self, name: str, value: Any) -> None:
        if name in _TOOLS:
            self._toggle_tool(name)
            self.worker.submit()
        elif name == "shut":
            self.open_tool = ""
            self.worker.submit()
        elif name == "probe":
            self._probe(lambda: setattr(self.explorer, "probe", one_design(value, self.explorer.run.problem.d)))
        else:
            super().command(name, value)

    def pointer(self, kind: str, at: Array) -> None:
        if kind != "tap":
            self.act(lambda: self.explorer.drag(kind, at), key="pan" if kind == "pan" else "")
        elif self.click == "probe":
            self._probe(lambda: self.explorer.point_at(at))
        elif self.click in ("evaluate", "delete"):
            arrival = time.monotonic()
            self.act(lambda: self._edit_at(at, arrival))

    def _edit_at(self, position: Array, arrival: float) -> None:
        """Evaluate or delete under the pointer, unless this is the second click of a double one."""
        explorer = self.explorer
        last = self._last_click
        if last and arrival - last.time < DOUBLE_CLICK_SECONDS:
            window_size = np.ptp(explorer.snapshot().window, axis=1)
            slip = np.abs(position - last.position)[: len(window_size)] / window_size
            if slip.max() < _DOUBLE_CLICK_REACH:
                return
        if self.click == "evaluate":
            explorer.evaluate(explorer.design_at(position))
        else:
            explorer.delete(explorer.place_at(position))
        self._last_click = _Click(position, time.monotonic())

    def _set_pointer_mode(self, mode: str) -> None:
        self.click = one_of(mode, switches.POINTER_MODES, "mode")
        self._last_click = None

    def _restart(self, **change: Any) -> None:
        (field,) = change
        self.act(lambda: self.explorer.restart(**change), key=field)

    def _pick_problem(self, name: str) -> None:
        """The algorithm stays if it can run the new problem."""
        if name == _OWN:
            return
        problem = get_problem(name)
        algorithm = self.explorer.step.settings.name
        if algorithm not in algorithm_names(problem) or problem.space.fidelity:
            algorithm = links.usual_algorithm(problem)
        self.explorer.restart(problem, algorithm, initial=links.teaching_size(problem))

    def _pick_method(self, algorithm: str, example: str) -> None:
        """From the gallery: for the run on show, or in a new run on the `example` that shows the method well."""
        if not example:
            self._pick_algorithm(algorithm)
            return
        problem = get_problem(example)
        self.explorer.restart(problem, algorithm, initial=links.teaching_size(problem))
        self.explorer.show(view="why", plots=(), large="")

    def _pick_algorithm(self, algorithm: str) -> None:
        explorer = self.explorer
        if algorithm == Role.THEIRS:  # the other optimiser's own steps are on the first line
            cursor = explorer.cursor
            explorer.switch(0)
            explorer.go(min(cursor, opening_step(explorer.run)))
        else:
            explorer.change(algorithm)

    def _probe(self, place_probe: Callable[[], None]) -> None:
        if self.open_tool != ProbeTool.title:
            self._toggle_tool(ProbeTool.title)
        self.act(place_probe)

    def _toggle_tool(self, title: str) -> None:
        if title == self.open_tool:
            self.open_tool = ""
            return
        if title not in self._tools:
            self._tools[title] = _TOOLS[title](self.explorer, self.act, self.site)
        self.open_tool = title
        self.drawer.objects = [self._tools[title].panel]

    # Working out the picture

    def prepare(self) -> _Prepared:
        explorer = self.explorer
        tool = self._tools.get(self.open_tool)
        explorer.travel()
        while self.worker.should_go_on:
            explorer.travel()
        link, self._no_link = self._link_or_store()
        if self.open_tool != ProbeTool.title:
            explorer.probe = None
        frame = {
            "marks": self.timeline.marks(explorer.run),
            "drawer_open": tool is not None,
            "drawer_wide": self.open_tool == OwnProblemTool.title and is_typed(explorer.run),
        }
        in_beats = self.beats.beat is not None and explorer.journey is None
        screen = self._beat_screen() if in_beats else self.screen(explorer, explorer.snapshot())
        if link and self.beats.beat:
            link["beat"] = self.beats.beat
        if explorer.dragging:  # the table and the tool wait, so that the maps can keep up with the pointer
            return _Prepared(screen, frame, link, evaluations=None, tool=None, for_tool=None)
        return _Prepared(
            screen=screen,
            frame=frame,
            link=link,
            evaluations=evaluation_rows(explorer.run, explorer.cursor),
            tool=tool,
            for_tool=tool.prepare() if tool else None,
        )

    def screen(self, explorer: Explorer, snapshot: Snapshot) -> Screen:
        findings = health_checks(snapshot.step, explorer.run.problem)
        words = {
            "sentence": snapshot.sentence,
            "notes": self._notes(explorer, snapshot, findings),
            "advice": snapshot.advice,
            "result": stepping.result(snapshot),
            "caption": stepping.caption(explorer.run, snapshot),
            "views": stepping.view_tabs(explorer),
            **self._controls(explorer, snapshot, findings),
        }
        lasting = explorer.view.stage == 0 and not explorer.dragging
        return Screen(snapshot, stepping.position(explorer, snapshot), words, len(explorer.run.rounds), lasting)

    def _beat_screen(self) -> Screen:
        """Each beat tells only what is known by then."""
        staging = self.beats.stage()
        screen = self.screen(self.explorer, staging.snapshot)
        words = screen.words | {"sentence": staging.sentence}
        words["views"] = [tab | {"value": False} for tab in screen.words["views"]]
        if self.beats.beat is not Beat.CHOOSE:
            words["advice"] = ""
        if self.beats.beat is not Beat.LEARN:
            words["result"] = {}
        return screen._replace(
            position=self.beats.position(screen.position), words=words, lasting=False, film=staging.film
        )

    def idle(self) -> Iterator[Action | None]:
        """Beats are not kept as slides."""
        return self.explorer.look_ahead() if self.beats.beat else super().idle()

    def refine(self) -> Iterator[Action | None]:
        """In beats, a finer map would show what is still covered."""
        if not self.beats.beat:
            yield from super().refine()

    def _link_or_store(self) -> tuple[dict[str, str], str]:
        """Make sure that a reload loses nothing, before anything is shown. Returns what `links.write` does.

        Typed results are always stored. Any other run that is precious is stored once no link can hold it.
        """
        explorer = self.explorer
        if explorer.stored is None:
            return links.write(explorer)
        if explorer.run in explorer.stored or (is_typed(explorer.run) and explorer.is_precious):
            explorer.store()
        link, no_link = links.write(explorer)
        if no_link and explorer.is_precious:
            explorer.store()
            return links.write(explorer)
        return link, no_link

    def _notes(self, explorer: Explorer, snapshot: Snapshot, findings: list[Finding]) -> str:
        """The remarks under the sentence, without those that the sentence has made already."""
        step = snapshot.step
        told = notes_told(step)
        notes = [diagnosis_words(step, findings)]
        notes += [note for note in step.notes if note not in told]
        if step.author.is_egoscope and explorer.obstacle not in told and not is_watching(self.explorer):
            notes.append(explorer.obstacle)
        if explorer.stored:
            notes.append(explorer.stored.trouble(self.explorer.run))
        if self._no_link and not self.site.embedded:
            notes.append(f"{self._no_link} Save the run file under Share.")
        return " ".join(note for note in notes if note)

    def _controls(self, explorer: Explorer, snapshot: Snapshot, findings: list[Finding]) -> dict[str, list[Any]]:
        """The switches, the tools' tabs, and the offer under the plots."""
        if explorer.display.brief and not (self.open_tool or self.site.present):
            return {"switches": [], "offers": [], "tabs": [button("more", "All plots and tools")]}
        tabs = []
        for title, tool in _TOOLS.items():
            if not tool.is_offered(self.explorer):
                continue
            label = f"{title} ({len(findings)})" if title == HealthTool.title and findings else title
            tabs.append(toggle(title, label, title == self.open_tool))
        offers = []
        picture = snapshot.frame.picture
        if picture and picture.offer:
            offers.append(offer("offer", picture.offer.label, picture.caption))
        if self.site.present:
            above = switches.for_presenter(explorer)
        else:
            above = switches.for_visitor(explorer, snapshot, self.click)
        if self.open_tool == ModelTool.title:
            above += switches.theta_slider(snapshot.step)
        return {"switches": above, "offers": offers, "tabs": tabs}

    # Drawing it

    def draw(self, prepared: _Prepared) -> None:
        screen = prepared.screen
        plots = self.show_screen(screen, **prepared.frame)
        plots.set_dragging(self.click == "drag")
        if self.explorer.journey is None:  # on the way, a reload must still lead to the goal
            self.set_address(prepared.link)
        self.site.resume = encode({"tool": self.open_tool}) if self.open_tool else ""
        self.site.unlinked = not prepared.link
        if prepared.evaluations:
            self._draw_evaluations(prepared.evaluations, screen.snapshot)
        self._draw_menus(screen.snapshot)
        if prepared.tool:
            prepared.tool.draw(prepared.for_tool)
        if self._first_tool:
            self._toggle_tool(self._first_tool)
            self._first_tool = ""
            self.worker.now()

    def _draw_evaluations(self, evaluations: list[list[Any]], snapshot: Snapshot) -> None:
        """The table under the plots, in which the best design or the front is marked."""
        header, *rows = evaluations
        data = snapshot.step.data
        best = data.pareto if data.several else data.pareto[:1]
        title = "Evaluations, latest first"
        if len(rows) > _TABLE_ROWS:
            title += f" (the last {_TABLE_ROWS}; Share has them all)"
        latest_first = rows[::-1][:_TABLE_ROWS]
        self.table.fill([header, *latest_first], title, marked=(len(rows) - 1 - best).tolist(), digits=7)

    def _draw_menus(self, snapshot: Snapshot) -> None:
        run = self.explorer.run
        step = snapshot.step
        algorithm = step.settings.name if step.author.is_egoscope else Role.THEIRS
        if run.problem is self._problem_in_menus:
            self._show_algorithm(algorithm)
        else:
            self._problem_in_menus = run.problem
            if run.problem.recipe["kind"] == "catalogue":
                self._show_problem(run.problem.name, groups=problem_groups())
            else:
                self._show_problem(_OWN, groups=problem_groups() | {"Yours": {_OWN: _OWN}})
            algorithms = algorithm_groups(run.problem)
            examined = other_optimiser(run)
            if examined:
                algorithms["Examined"] = {examined: Role.THEIRS}
            self._show_algorithm(algorithm, groups=algorithms)
            self._methods.unfit = sorted(set(algorithm_names(several=True)) - set(algorithm_names(run.problem)))
            self._problems.current = run.problem.name if run.problem.recipe["kind"] == "catalogue" else ""
        self._methods.current = str(algorithm)
        self._seed.visible = not snapshot.display.brief
        self._initial.visible = not snapshot.display.brief
        self._show_seed(run.seed)
        self._show_initial(run.initial_size)
