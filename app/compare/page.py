"""Two algorithms from the same initial design, stepping together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import panel as pn

from ...core import algorithm_names, get_problem
from ...core.frames import progress
from ...core.support.checks import one_of
from ...core.support.wording import figure
from ..explorer import links, stepping
from ..explorer.component import StepperLayout
from ..explorer.state import Explorer
from ..plots.arrangement import Display
from ..plots.render.run_plots import RunPlots
from ..plots.snapshot import Snapshot
from ..ui.components import Whole
from ..ui.page import Page, Visit
from ..ui.pickers import algorithm_groups, problem_groups
from ..ui.widgets import column, on_edit, row, styled
from ..ui.worker import Action

_PLOTS = ("mean", "sigma", "criterion", "method", "convergence")
_PLOTS_OF_SEVERAL = ("objectives", "mean", "criterion", "method", "convergence")
_START = {"problem": "newbranin-5", "first": "egocons", "second": "forrester", "seed": "0"}
_SIDES = ("first", "second")


def _standing(snapshot: Snapshot, place: str) -> str:
    data = snapshot.step.data
    outcome = f"reached {figure(data.best.f, 7)}" if data.best else "nothing feasible"
    if data.best and data.several:
        outcome = f"a hypervolume of {figure(snapshot.progress.lines[0][1][len(data) - 1])}"
    return f"{snapshot.step.settings.algorithm.title} ({place}) has {outcome} after {len(data)} evaluations"


class SideBySidePage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.explorers = [Explorer(links.new_run({})) for _ in _SIDES]
        try:
            self._open(_START | dict(link))
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
            self._open(_START)
        self.widgets: dict[str, Any] = {
            "problem": styled(pn.widgets.Select, "Problem", groups=problem_groups(), width=170),
            "first": styled(pn.widgets.Select, "Above", groups=algorithm_groups(), width=190),
            "second": styled(pn.widgets.Select, "Below", groups=algorithm_groups(), width=190),
            "seed": Whole("Seed"),
        }
        self._shows = {
            key: on_edit(widget, lambda value, key=key: self.worker.submit(lambda: self._change(key, str(value))))  # type: ignore[misc]
            for key, widget in self.widgets.items()
        }
        self.rows: list[RunPlots] = []
        self._holder, self._drawn = column(sizing_mode="stretch_both"), 0
        controls = row(*self.widgets.values(), sizing_mode=None)
        self.stepper = StepperLayout(
            self._command, controls=controls, plots=self._holder, drawer=column(), below=column()
        )
        self.worker.submit()

    def _open(self, choice: Mapping[str, str]) -> None:
        shared = {
            key: value
            for key, value in choice.items()
            if one_of(key, [*_START, "step", "window", "initial"], "parameter") not in _SIDES
        }
        for side in _SIDES:  # both are checked before either changes
            links.new_run(shared | {"algorithm": choice[side]})
        for explorer, side in zip(self.explorers, _SIDES, strict=True):
            links.read(explorer, shared | {"algorithm": choice[side]})
            explorer.display = Display(plots=_PLOTS_OF_SEVERAL if explorer.run.problem.several else _PLOTS)
        self.choice = {key: choice[key] for key in (*_START, "initial") if key in choice}

    def _change(self, key: str, value: str) -> None:
        choice = self.choice | {key: value}
        if key == "problem":
            problem = get_problem(value)
            able, size = algorithm_names(problem), links.teaching_size(problem)
            choice.pop("initial", None)
            choice |= {"initial": str(size)} if size else {}
            usual = {"first": "ehvi", "second": "parego"} if problem.several else _START
            choice |= {side: usual[side] for side in _SIDES if choice[side] not in able}
        self._open(choice | ({"step": str(self.explorers[0].cursor)} if key in _SIDES else {}))

    def _command(self, name: str, value: Any) -> None:
        def both() -> None:
            for explorer in self.explorers[: 1 if name in ("whole", "best", "closer") else 2]:
                stepping.transport(explorer).get(name, bool)(value)

        self.worker.submit(both, key=name if name == "go" else "")

    def unfinished(self) -> bool:
        return any(explorer.journey for explorer in self.explorers)

    def refine(self) -> Iterator[Action | None]:
        for explorer, plots in zip(self.explorers, self.rows, strict=False):
            if explorer.display.large:
                yield from stepping.refinements(explorer, plots)

    def busy(self, working: bool) -> None:
        self.stepper.busy = working

    def prepare(self) -> tuple[list[Snapshot], dict[str, Any]]:
        first, second = self.explorers
        second.look(window=first.view.window)
        for explorer in self.explorers:
            explorer.travel()
        snapshots = [explorer.snapshot() for explorer in self.explorers]
        if first.run.problem.several:  # volumes can be compared only up to one and the same reference point
            corner = first.run.problem.about.corner
            pairs = zip(self.explorers, snapshots, strict=True)
            snapshots = [replace(one, progress=progress(side.run, one.step, corner)) for side, one in pairs]
        lines = [(snapshot.step.settings.name, snapshot.progress.lines[0][1]) for snapshot in snapshots]
        bests = [_standing(snapshot, place) for snapshot, place in zip(snapshots, ("above", "below"), strict=True)]
        stepper = {
            "position": stepping.position(first, snapshots[0]),
            "sentence": f"{bests[0]}; {bests[1]}.",
            "caption": stepping.caption(first.run, snapshots[0]),
            "switches": [*stepping.zoom_buttons(first), *stepping.objective_switch(first)],
        }
        return [replace(snapshot, progress=replace(snapshot.progress, lines=lines)) for snapshot in snapshots], stepper

    def draw(self, prepared: tuple[list[Snapshot], dict[str, Any]]) -> None:
        (snapshots, stepper), first = prepared, self.explorers[0]
        kind, names = snapshots[0].kind, snapshots[0].plots
        fresh = not self.rows or self.rows[0].kind != kind
        if fresh:
            leader = RunPlots(kind, names, self._command)
            leader.on_zoom(lambda window: self.worker.submit(lambda: first.look(window=window), "zoom"))
            self.rows = [leader, RunPlots(kind, names, self._command, leader)]
        for plots, snapshot in zip(self.rows, snapshots, strict=True):
            plots.show(
                snapshot,
                self.site.theme,
                self.site.zoom,
                frame_ranges=plots is self.rows[0],
                prefix=f"{snapshot.step.settings.name}: ",
            )
        if fresh:
            self._holder.objects = [plots.grid for plots in self.rows]
        self._drawn += 1
        self.stepper.param.update(stepper | {"position": stepper["position"] | {"drawn": self._drawn}})
        self._shows["problem"](first.run.problem.name)
        self._shows["seed"](first.run.seed)
        for side in _SIDES:
            self._shows[side](self.choice[side], groups=algorithm_groups(first.run.problem))
        own = links.write(first)[0]
        self.set_address(self.choice | {key: own[key] for key in ("step", "window") if key in own})

    def __panel__(self) -> StepperLayout:
        return self.stepper
