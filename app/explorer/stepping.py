"""A page on which one run is stepped: the base of Explore and of the lessons."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from math import isfinite
from typing import Any

from ...core import Run
from ...core.explain.naming import own_words
from ...core.explain.narration import glossary
from ...core.support.checks import Array, integer, one_of
from ...core.support.wording import shortened
from ..plots.arrangement import possible_plots
from ..plots.registry import all_plots
from ..plots.render.run_plots import RunPlots
from ..plots.snapshot import Snapshot
from ..plots.views import VIEWS
from ..ui.components import button, select
from ..ui.page import Page, Visit
from ..ui.widgets import column
from ..ui.worker import Action
from .component import StepperLayout
from .state import Explorer
from .timeline import Timeline

_MOST_IN_NOTEBOOK = 150  # designs; a refined map then takes about a quarter of a second
_REVIEWS_IN_NOTEBOOK = 3  # steps that are reviewed for the timeline at each action
_STEPS_AHEAD = 40  # the shortest timeline, and the farthest that one can scrub beyond the run's end
_TIMELINE_GROWTH = 20  # steps at a time, so that its marks do not shift at every step
_LONGEST_NAME = 24  # characters of an objective's name in a menu


def position(explorer: Explorer, snapshot: Snapshot) -> dict[str, Any]:
    """For the transport bar: the `step` on show, the timeline's `last` one, and whether playing must `halt`.

    If the function is cheap, the timeline reaches past the run's end, so that one can scrub into the future.
    """
    taken = len(explorer.run.rounds)
    if explorer.run.problem.cheap:
        last = max(_STEPS_AHEAD, _TIMELINE_GROWTH * (taken // _TIMELINE_GROWTH + 1))
    else:
        last = max(taken, 1)
    return {"step": explorer.cursor, "last": last, "designs": len(snapshot.step.data), "halt": bool(explorer.obstacle)}


def caption(run: Run, snapshot: Snapshot) -> list[str]:
    """The line under the plots, which says what the problem is, and any errata for its help."""
    about = run.problem.about
    line = f"{about.title} ({about.source}). {about.teaches}" if about.source else glossary(run.problem)
    if snapshot.frame.slice:
        line = f"{snapshot.frame.slice}. {line}"
    return [line, about.caveat]


def result(snapshot: Snapshot) -> dict[str, Any]:
    """What came of the step before, for the words and the little picture beside the sentence."""
    came = snapshot.result
    if came is None:
        return {}
    miss = came.miss if isfinite(came.miss) else None
    return {"text": came.text, "miss": miss, "improved": came.improved, "surprising": came.surprising}


def refinements(explorer: Explorer, plots: RunPlots) -> Iterator[Action | None]:
    """Work out the large maps on a fine grid, and what the charts lack. Each piece yields None, or a change."""
    snapshot = plots.shown
    if snapshot is None or explorer.dragging:
        return
    for name in snapshot.plots:
        plot = all_plots()[name]
        if plot.refine and (snapshot.arrangement.is_prominent(name) or not plot.in_space):
            for fine in plot.refine(snapshot):
                yield partial(plots.show_refined, snapshot, name, fine) if fine else None


def zoom_buttons(explorer: Explorer) -> list[dict[str, Any]]:
    """The buttons that zoom out, to the best design if there is a single one, and to the next."""
    whole = button("whole", "Whole box", "Show all of the design space", explorer.view.window is None)
    again = "Press again to go closer"
    best = button("best", "Zoom to best", f"Zoom to the best design. {again}", explorer.step.data.leader is None)
    closer = button("closer", "Zoom to next", f"Zoom to the next design. {again}", not len(explorer.step.designs))
    whole["zoomsTo"] = "all"
    best["zoomsTo"] = "best"
    closer["zoomsTo"] = "next"
    if explorer.run.problem.several:
        return [whole, closer]
    return [whole, best, closer]


def view_tabs(explorer: Explorer) -> list[dict[str, Any]]:
    """A tab for each view, with the question that it answers."""
    on_show = explorer.display.tab
    return [button(name, tab.title, tab.question) | {"value": name == on_show} for name, tab in VIEWS.items()]


def objective_switch(explorer: Explorer) -> list[dict[str, Any]]:
    """With several objectives, a menu of the one that the maps show."""
    problem = explorer.run.problem
    if not problem.several:
        return []
    names = {j: shortened(objective.name, _LONGEST_NAME) for j, objective in enumerate(problem.objectives)}
    return [select("objective", "Maps of", explorer.view.objective, names)]


def stage_switch(explorer: Explorer) -> list[dict[str, Any]]:
    """For a batch whose designs are picked one after the other, a menu of the pick that the maps show."""
    count = len(explorer.step.decision.stages)
    if count < 2:
        return []
    return [select("stage", "Pick", explorer.view.stage, {stage: str(stage + 1) for stage in range(count)})]


def _open_map(explorer: Explorer, pair: Any) -> None:
    """Show the map of two variables, as after a click on each of their profiles."""
    across, up = (integer(variable, "variable", 0, explorer.run.problem.d - 1) for variable in pair)
    if across != up:
        explorer.look(axes=(across, up), window=None)
    large = all_plots().get(explorer.display.large)
    large_is_a_map = large is not None and large.shares_window
    if not explorer.display.plots and not large_is_a_map:
        explorer.show(large="mean")


def _enlarge(explorer: Explorer, name: str) -> None:
    """Asked for the large plot again, or for none, it goes back to the usual arrangement."""
    if name in ("", explorer.display.large):
        explorer.show(large="")
    else:
        explorer.show(large=one_of(name, all_plots(), "plot"))


def _choose_objective(explorer: Explorer, value: str) -> None:
    last = len(explorer.run.problem.objectives) - 1
    explorer.look(objective=integer(int(value), "objective", 0, last))


def transport(explorer: Explorer) -> dict[str, Callable[[Any], Any]]:
    """What the transport bar, the keys, the zoom buttons and the plots do, by the command's name.

    "forward" and "backward" are the keys of a presenter's clicker, which a lesson gives another meaning.
    """
    return {
        "next": lambda _: explorer.advance(),
        "forward": lambda _: explorer.advance(),
        "back": lambda _: explorer.go(explorer.cursor - 1),
        "backward": lambda _: explorer.go(explorer.cursor - 1),
        "reset": lambda _: explorer.go(1),
        "go": lambda step: explorer.go(min(int(step), len(explorer.run.rounds) + _STEPS_AHEAD)),
        "whole": lambda _: explorer.zoom("whole"),
        "best": lambda _: explorer.zoom("best"),
        "closer": lambda _: explorer.zoom("next"),
        "stage": lambda pick: explorer.look(stage=max(int(pick), 0)),
        "objective": partial(_choose_objective, explorer),
        "reference": lambda point: explorer.change(reference_point=point),
        "view": lambda name: explorer.show(view=one_of(name, VIEWS, "view"), plots=(), large=""),
        "large": partial(_enlarge, explorer),
        "pair": partial(_open_map, explorer),
    }


class SteppingPage(Page):
    """A run's plots inside a `StepperLayout`, whose other `parts` a subclass supplies. It may add to `commands`."""

    def __init__(self, visit: Visit, explorer: Explorer, **parts: Any) -> None:
        super().__init__(visit)
        self.explorer = explorer
        self.commands = transport(explorer)
        self.plots: RunPlots | None = None
        self._holder = column(sizing_mode="stretch_both")
        self.stepper = StepperLayout(self.command, plots=self._holder, embedded=self.site.embedded, **parts)
        self._pictures_drawn = 0
        # Insets come and go between steps, and the grid must not be built anew for them.
        self._plots_wanted = {name for name, plot in all_plots().items() if plot.magnifies or not plot.rare}
        self.timeline = Timeline()

    def command(self, name: str, value: Any) -> None:
        """Carry out what the browser asks for. Of a slider's values, only the latest matters."""
        action = self.commands.get(name)
        is_slider = name == "go" or name.startswith("set ")
        if action:
            self.act(lambda: action(value), key=name if is_slider else "")

    def act(self, action: Callable[[], Any], key: str = "") -> None:
        """Queue something that the visitor asked for, and clear the last message. `Worker.submit` explains `key`."""
        self.site.notice = ""
        self.worker.submit(action, key)

    def pointer(self, kind: str, at: Array) -> None:
        """A tap or a drag on the design space."""

    def show_snapshot(self, snapshot: Snapshot, place: dict[str, Any], **stepper: Any) -> RunPlots:
        """Draw a step. `place` is its `position`, and `stepper` has values for the layout's other parameters."""
        problem = self.explorer.run.problem
        if self.plots is None or not self.plots.can_show(snapshot):
            self._plots_wanted |= set(snapshot.drawings)  # a plot is built when first needed, and then kept
            names = [name for name in possible_plots(problem) if name in self._plots_wanted]
            self.plots = RunPlots(snapshot.kind, names, self.command)
            self.plots.on_zoom(lambda window: self.worker.submit(lambda: self.explorer.look(window=window), "zoom"))
            self.plots.on_pointer(self.pointer)
        self.plots.show(snapshot, self.site.theme, self.site.zoom)
        self.show_view(self.plots.grid, place, own_words=own_words(problem), **stepper)
        return self.plots

    def show_view(self, view: Any, place: dict[str, Any], **stepper: Any) -> None:
        """As `show_snapshot`, for any Panel object in the place of the plots."""
        if self._holder.objects != [view]:
            self._holder.objects = [view]
        self._pictures_drawn += 1  # so that the browser hears of every picture, even one at the same step
        self.stepper.param.update(position=place | {"drawn": self._pictures_drawn}, **stepper)

    def unfinished(self) -> bool:
        return self.explorer.journey is not None

    def idle(self) -> Iterator[Action | None]:
        yield from self.explorer.look_ahead()

    def refine(self) -> Iterator[Action | None]:
        hurried = not self.session.served  # a notebook has no idle time, so its user waits for this
        if hurried and len(self.explorer.run.x) > _MOST_IN_NOTEBOOK:
            return
        if self.plots:
            yield from refinements(self.explorer, self.plots)
        most_reviews = _REVIEWS_IN_NOTEBOOK if hurried else None
        yield from islice(self.timeline.review(self.explorer.run), most_reviews)
        marks = self.timeline.marks(self.explorer.run)
        if marks != self.stepper.marks:
            yield partial(setattr, self.stepper, "marks", marks)

    def busy(self, working: bool) -> None:
        self.stepper.busy = working

    def __panel__(self) -> StepperLayout:
        return self.stepper
