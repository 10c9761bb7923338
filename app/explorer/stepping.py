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
from ..ui.components import button, select
from ..ui.page import Page, Visit
from ..ui.widgets import column
from ..ui.worker import Action
from .component import StepperLayout
from .state import Explorer
from .timeline import Timeline

_MOST_IN_NOTEBOOK = 150  # designs; a refined map then takes about a quarter of a second
_REVIEWS_IN_NOTEBOOK = 3  # steps that are reviewed for the timeline at each action


def position(explorer: Explorer, snapshot: Snapshot) -> dict[str, Any]:
    """For the transport bar. The timeline reaches past the run's end, so that one can scrub into the future."""
    run = explorer.run
    last = max(40, 20 * (len(run.rounds) // 20 + 1)) if run.problem.cheap else max(len(run.rounds), 1)
    return {"step": explorer.cursor, "last": last, "designs": len(snapshot.step.data), "halt": bool(explorer.obstacle)}


def caption(run: Run, snapshot: Snapshot) -> list[str]:
    about = run.problem.about
    about_it = f"{about.title} ({about.source}). {about.teaches}" if about.source else glossary(run.problem)
    return [f"{snapshot.frame.slice}. {about_it}" if snapshot.frame.slice else about_it, about.caveat]


def result(snapshot: Snapshot) -> dict[str, Any]:
    """What came of the step before, for the words and the little picture beside the sentence."""
    came = snapshot.result
    if came is None:
        return {}
    miss = came.miss if isfinite(came.miss) else None
    return {"text": came.text, "miss": miss, "improved": came.improved, "surprising": came.surprising}


def refinements(explorer: Explorer, plots: RunPlots) -> Iterator[Action | None]:
    """Draw the large maps again on a fine grid."""
    snapshot = plots.shown
    if snapshot is None or explorer.dragging:
        return
    for name in filter(snapshot.arrangement.is_prominent, snapshot.plots):
        if refine := all_plots()[name].refine:
            for fine in refine(snapshot):
                yield partial(plots.show_refined, snapshot, name, fine) if fine else None


def zoom_buttons(explorer: Explorer) -> list[dict[str, Any]]:
    whole = button("whole", "Whole box", "Show all of the design space", explorer.view.window is None)
    best = button("best", "Zoom to best", "Press again to go closer", explorer.step.data.leader is None)
    closer = button("closer", "Zoom to next", "Press again to go closer", not len(explorer.step.designs))
    return [whole, closer] if explorer.run.problem.several else [whole, best, closer]


def objective_switch(explorer: Explorer) -> list[dict[str, Any]]:
    names = {j: shortened(one.name, 24) for j, one in enumerate(explorer.run.problem.objectives)}
    return [select("objective", "Maps of", explorer.view.objective, names)] if len(names) > 1 else []


def stage_switch(explorer: Explorer) -> list[dict[str, Any]]:
    stages = range(len(explorer.step.decision.stages))
    return [select("stage", "Pick", explorer.view.stage, {i: str(i + 1) for i in stages})] if len(stages) > 1 else []


def _open_map(explorer: Explorer, pair: Any) -> None:
    across, up = (integer(variable, "variable", 0, explorer.run.problem.d - 1) for variable in pair)
    if across != up:
        explorer.look(axes=(across, up), window=None)
    large = all_plots().get(explorer.display.large)
    if not explorer.display.plots and not (large and large.shares_window):
        explorer.show(large="mean")


def _enlarge(explorer: Explorer, name: str) -> None:
    """Asked for the large plot again, or for none, it goes back to the usual arrangement."""
    explorer.show(large=one_of(name, all_plots(), "plot") if name not in ("", explorer.display.large) else "")


def transport(explorer: Explorer) -> dict[str, Callable[[Any], Any]]:
    """What the transport bar, the keys, the zoom buttons and the plots do."""
    return {
        "next": lambda _: explorer.advance(),
        "forward": lambda _: explorer.advance(),
        "back": lambda _: explorer.go(explorer.cursor - 1),
        "backward": lambda _: explorer.go(explorer.cursor - 1),
        "reset": lambda _: explorer.go(1),
        "go": lambda step: explorer.go(min(int(step), len(explorer.run.rounds) + 40)),
        "whole": lambda _: explorer.zoom("whole"),
        "best": lambda _: explorer.zoom("best"),
        "closer": lambda _: explorer.zoom("next"),
        "stage": lambda pick: explorer.look(stage=max(int(pick), 0)),
        "objective": lambda j: explorer.look(
            objective=integer(int(j), "objective", 0, len(explorer.run.problem.objectives) - 1)
        ),
        "reference": lambda point: explorer.change(reference_point=point),
        "large": partial(_enlarge, explorer),
        "pair": partial(_open_map, explorer),
    }


class SteppingPage(Page):
    def __init__(self, visit: Visit, explorer: Explorer, **parts: Any) -> None:
        super().__init__(visit)
        self.explorer, self.commands = explorer, transport(explorer)
        self.plots: RunPlots | None = None
        self._holder = column(sizing_mode="stretch_both")
        self.stepper = StepperLayout(self.command, plots=self._holder, embedded=self.site.embedded, **parts)
        self._drawn, self._built = 0, {name for name, plot in all_plots().items() if not plot.rare}
        self.timeline = Timeline()

    def command(self, name: str, value: Any) -> None:
        if action := self.commands.get(name):
            self.act(lambda: action(value), key=name if name == "go" or name.startswith("set ") else "")

    def act(self, action: Callable[[], Any], key: str = "") -> None:
        """Something that the visitor asked for. It clears the last message."""
        self.site.notice = ""
        self.worker.submit(action, key)

    def pointer(self, kind: str, at: Array) -> None:
        """A tap or a drag on the design space."""

    def show_snapshot(self, snapshot: Snapshot, place: dict[str, Any], **stepper: Any) -> RunPlots:
        kind, problem = snapshot.kind, self.explorer.run.problem
        if self.plots is None or self.plots.kind != kind or not self.plots.names >= set(snapshot.plots):
            self._built |= set(snapshot.plots)  # a plot is built when first needed, and then kept
            self.plots = RunPlots(kind, [name for name in possible_plots(problem) if name in self._built], self.command)
            self.plots.on_zoom(lambda window: self.worker.submit(lambda: self.explorer.look(window=window), "zoom"))
            self.plots.on_pointer(self.pointer)
        self.plots.show(snapshot, self.site.theme, self.site.zoom)
        self.show_view(self.plots.grid, place, own_words=own_words(problem), **stepper)
        return self.plots

    def show_view(self, view: Any, place: dict[str, Any], **stepper: Any) -> None:
        if self._holder.objects != [view]:
            self._holder.objects = [view]
        self._drawn += 1  # so that the browser hears of every picture, even one at the same step
        self.stepper.param.update(position=place | {"drawn": self._drawn}, **stepper)

    def unfinished(self) -> bool:
        return self.explorer.journey is not None

    def idle(self) -> Iterator[None]:
        yield from self.explorer.look_ahead()

    def refine(self) -> Iterator[Action | None]:
        hurried = not self.session.served  # a notebook has no idle time, so its user waits for this
        if hurried and len(self.explorer.run.x) > _MOST_IN_NOTEBOOK:
            return
        if self.plots:
            yield from refinements(self.explorer, self.plots)
        yield from islice(self.timeline.review(self.explorer.run), _REVIEWS_IN_NOTEBOOK if hurried else None)
        if (marks := self.timeline.marks(self.explorer.run)) != self.stepper.marks:
            yield partial(setattr, self.stepper, "marks", marks)

    def busy(self, working: bool) -> None:
        self.stepper.busy = working

    def __panel__(self) -> StepperLayout:
        return self.stepper
