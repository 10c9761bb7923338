"""Two methods from the same initial design, stepping together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import panel as pn

from ...core import Problem, algorithm_names, get_problem
from ...core.frames import progress
from ...core.support.checks import Array, one_of
from ...core.support.wording import figure
from ..explorer import links, stepping
from ..explorer.component import StepperLayout
from ..explorer.state import Explorer
from ..plots.arrangement import Display
from ..plots.render.run_plots import RunPlots
from ..plots.snapshot import Snapshot
from ..plots.views import USUAL_VIEW, VIEWS
from ..ui.components import Whole
from ..ui.page import Page, Visit
from ..ui.pickers import algorithm_groups, problem_groups
from ..ui.widgets import column, on_edit, row, styled
from ..ui.worker import Action
from .component import Sides

_SIDES = ("first", "second")
_START = {"problem": "newbranin-5", "first": "egocons", "second": "forrester", "seed": "0"}
_FIRST_VIEW = "why"
_METHODS_OF_SEVERAL = {"first": "ehvi", "second": "parego"}
# The parameters of a link that both sides share. Each side has its own history, such as `first_edits`, since a
# dragged reference point changes a run half-way.
_OF_BOTH_RUNS = ("problem", "seed", "initial", "step", "window", "axes", "through", "stage", "objective", "large")
_OF_EACH_RUN = ("reference_point", "edits", "length", "branches", "branch")
_ZOOMS = ("whole", "best", "closer")  # the first run carries these commands out, and the second one's maps follow

# Each side has half the page's height, which holds one row of the Overview.
_OVERVIEW = ("mean", "sigma", "criterion", "method", "convergence")
_OVERVIEW_OF_SEVERAL = ("objectives", "mean", "criterion", "method", "convergence")
# Where sides.css lets the page scroll, the stepper's layout must not hold it to one screen.
_SCROLLING = """
@media (orientation: portrait), (max-height: 500px) {
  .stepper .screen { height: auto; min-height: 0; }
  .stepper .middle { flex: none; }
}
"""


class Prepared(NamedTuple):
    """A snapshot of each side, and values for the parameters of the `StepperLayout`."""

    snapshots: list[Snapshot]
    stepper: dict[str, Any]


class SideBySidePage(Page):
    """The Compare page.

    Attributes
    ----------
    explorers, rows : for each side, its run and its plots
    choice : the problem, the two methods, the seed and any size of the initial design, as a link gives them
    view : the name of the view that both sides show
    """

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.explorers = [Explorer(links.new_run({}), sharing=True) for _ in _SIDES]
        self.rows: list[RunPlots] = []
        self.choice = dict(_START)
        self.view = _FIRST_VIEW
        try:
            self._follow(link or visit.links.get("compare", {}))
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
            self._follow({})

        self.widgets: dict[str, Any] = {
            "problem": styled(pn.widgets.Select, "Problem", groups=problem_groups(), width=160),
            "first": styled(pn.widgets.Select, "First method", groups=algorithm_groups(), width=160),
            "second": styled(pn.widgets.Select, "Second method", groups=algorithm_groups(), width=160),
            "seed": Whole("Seed"),
        }
        self._show_in_widget = {
            key: on_edit(widget, partial(self._edited, key)) for key, widget in self.widgets.items()
        }
        self._holder = column(sizing_mode="stretch_both")
        self._pictures_drawn = 0
        self._sides: Sides | None = None
        controls = row(*self.widgets.values(), sizing_mode=None)
        controls.styles |= {"flex-wrap": "wrap"}
        self.stepper = StepperLayout(
            self._command,
            controls=controls,
            plots=self._holder,
            drawer=column(),
            below=column(),
            stylesheets=[_SCROLLING],
        )
        self.worker.submit()

    # What the visitor asks for

    def _follow(self, link: Mapping[str, str]) -> None:
        histories = [f"{side}_{key}" for side, key in product(_SIDES, _OF_EACH_RUN)]
        for key in link:
            one_of(key, [*_OF_BOTH_RUNS, *_SIDES, "view", *histories], "parameter")
        usual_view = USUAL_VIEW if link else _FIRST_VIEW
        self.view = one_of(link.get("view", usual_view), VIEWS, "view")
        self._open(_START | dict(link))
        self.visit.links["compare"] = dict(link)

    def _open(self, choice: Mapping[str, str]) -> None:
        """Start both runs anew."""
        shared = {key: value for key, value in choice.items() if key in _OF_BOTH_RUNS}
        own_links = []
        for side in _SIDES:
            history = {key: choice[f"{side}_{key}"] for key in _OF_EACH_RUN if f"{side}_{key}" in choice}
            own_links.append(shared | history | {"algorithm": choice[side]})
        for link in own_links:  # both are checked before either changes
            links.new_run(link)
        for explorer, link in zip(self.explorers, own_links, strict=True):
            links.read(explorer, link)
        self.choice = {key: choice[key] for key in (*_START, "initial") if key in choice}
        self._show_view(self.view, large=choice.get("large", ""))

    def _show_view(self, name: str, large: str = "") -> None:
        self.view = one_of(name, VIEWS, "view")
        for explorer in self.explorers:
            if name != "overview":
                explorer.display = Display(view=name, large=large)
            elif explorer.run.problem.several:
                explorer.display = Display(plots=_OVERVIEW_OF_SEVERAL, large=large)
            else:
                explorer.display = Display(plots=_OVERVIEW, large=large)

    def _edited(self, key: str, value: Any) -> None:
        self.worker.submit(partial(self._change, key, str(value)))

    def _change(self, key: str, value: str) -> None:
        choice = self.choice | {key: value}
        if key == "problem":
            choice = _suited_to(get_problem(value), choice)
        if key in _SIDES:
            choice["step"] = str(self.explorers[0].cursor)
        self._open(choice)

    def _command(self, name: str, value: Any) -> None:
        only_the_latest = name if name == "go" else ""
        self.worker.submit(partial(self._carry_out, name, value), key=only_the_latest)

    def _carry_out(self, name: str, value: Any) -> None:
        if name == "view":
            self._show_view(value)
            return
        explorers = self.explorers[:1] if name in _ZOOMS else self.explorers
        for explorer in explorers:
            action = stepping.transport(explorer).get(name)
            if action:
                action(value)

    def _zoomed(self, window: Any) -> None:
        self.worker.submit(lambda: self.explorers[0].look(window=window), "zoom")

    # What is shown

    def unfinished(self) -> bool:
        return any(explorer.journey for explorer in self.explorers)

    def refine(self) -> Iterator[Action | None]:
        for explorer, plots in zip(self.explorers, self.rows, strict=False):
            if explorer.display.large or self.view == "run":  # otherwise the maps are too small to gain by it
                yield from stepping.refinements(explorer, plots)

    def activity(self) -> str:
        first, second = self.explorers
        return second.activity if second.goal and not first.goal else first.activity

    def busy(self, working: bool) -> None:
        self.stepper.busy = working

    def prepare(self) -> Prepared:
        first, second = self.explorers
        second.look(window=first.view.window, through=first.view.through)
        while True:
            for explorer in self.explorers:
                explorer.travel()
            if not self.worker.should_go_on:
                break
        snapshots = [_in_one_row(explorer.snapshot()) for explorer in self.explorers]
        corner = _common_corner(snapshots)
        if corner is not None:
            for place, explorer in enumerate(self.explorers):
                snapshot = snapshots[place]
                snapshots[place] = replace(snapshot, progress=progress(explorer.run, snapshot.step, corner))
        stepper = {
            "position": stepping.position(first, snapshots[0]),
            "sentence": _standings(snapshots),
            "caption": stepping.caption(first.run, snapshots[0]),
            "switches": [*stepping.zoom_buttons(first), *stepping.objective_switch(first)],
            "views": [
                tab | {"value": name == self.view} for name, tab in zip(VIEWS, stepping.view_tabs(first), strict=True)
            ],
        }
        return Prepared(_with_both_lines(snapshots), stepper)

    def draw(self, prepared: Prepared) -> None:
        snapshots, stepper = prepared
        self._build_rows_for(snapshots)
        for plots, snapshot in zip(self.rows, snapshots, strict=True):
            plots.show(snapshot, self.site.theme, self.site.zoom, frame_ranges=plots is self.rows[0])
        grids = [plots.grid for plots in self.rows]
        if self._sides is None or self._sides.grids != grids:
            self._sides = Sides(grids=grids, sizing_mode="stretch_both", margin=0)
            self._holder.objects = [self._sides]
        self._sides.methods = [snapshot.step.settings.algorithm.title for snapshot in snapshots]
        self._sides.plot_count = max(len(one.plots) - len(one.arrangement.insets) for one in snapshots)
        self._pictures_drawn += 1  # so that the browser hears of every picture, even one at the same step
        position = stepper["position"] | {"drawn": self._pictures_drawn}
        self.stepper.param.update(stepper | {"position": position})
        self._show_choice()

    def _build_rows_for(self, snapshots: list[Snapshot]) -> None:
        """A plot is built when it is first needed, and then kept. The two rows pan and zoom together."""
        kind = snapshots[0].kind
        names: set[str] = set()
        for snapshot in snapshots:
            names |= set(snapshot.drawings)
        if self.rows and self.rows[0].kind == kind:
            if self.rows[0].names >= names:
                return
            names |= self.rows[0].names
        upper = RunPlots(kind, sorted(names), self._command)
        upper.on_zoom(self._zoomed)
        self.rows = [upper, RunPlots(kind, sorted(names), self._command, upper)]

    def _show_choice(self) -> None:
        """In the widgets, and in the page's address."""
        first = self.explorers[0]
        self._show_in_widget["problem"](first.run.problem.name)
        self._show_in_widget["seed"](first.run.seed)
        for side in _SIDES:
            self._show_in_widget[side](self.choice[side], groups=algorithm_groups(first.run.problem))
        if self.unfinished():  # on the way, a reload must still lead to the goal
            return
        link, _ = links.write(first)
        address = self.choice | {key: link[key] for key in _OF_BOTH_RUNS if key in link and key not in self.choice}
        for side, explorer in zip(_SIDES, self.explorers, strict=True):
            own, _ = links.write(explorer)
            address |= {f"{side}_{key}": own[key] for key in _OF_EACH_RUN if key in own}
        if self.view != USUAL_VIEW:
            address["view"] = self.view
        self.visit.links["compare"] = address
        self.site.unlinked = False
        self.set_address(address)

    def __panel__(self) -> StepperLayout:
        return self.stepper


def _suited_to(problem: Problem, choice: Mapping[str, str]) -> dict[str, str]:
    """The choice with this problem's initial design. A method that cannot run it gives way to the usual one."""
    suited = {key: value for key, value in choice.items() if key != "initial"}
    size = links.teaching_size(problem)
    if size:
        suited["initial"] = str(size)
    usual = _METHODS_OF_SEVERAL if problem.several else _START
    for side in _SIDES:
        if suited[side] not in algorithm_names(problem):
            suited[side] = usual[side]
    return suited


def _in_one_row(snapshot: Snapshot) -> Snapshot:
    """Half the page's height has no room for a chart under the maps, so it stands beside them."""
    return replace(snapshot, arrangement=replace(snapshot.arrangement, foot=""))


def _common_corner(snapshots: list[Snapshot]) -> Array | None:
    """With several objectives, the one reference point up to which both sides' volumes count, so that they compare."""
    stated = snapshots[0].problem.about.corner
    own = [snapshot.step.trade_off.corner for snapshot in snapshots if snapshot.step.trade_off]
    if not own:
        return None
    dragged = any(snapshot.step.settings.options.get("reference_point") for snapshot in snapshots)
    if stated is None or dragged:
        return np.max(own, axis=0)
    return stated


def _with_both_lines(snapshots: list[Snapshot]) -> list[Snapshot]:
    """The snapshots, each with a line for both methods in its plots of convergence."""
    lines = []
    for snapshot, name in zip(snapshots, _names(snapshots), strict=True):
        _, best = snapshot.progress.lines[0]
        lines.append((name, best))
    upper, lower = snapshots
    return [
        replace(upper, progress=replace(upper.progress, lines=lines)),
        replace(lower, progress=replace(lower.progress, lines=lines, own=1)),
    ]


def _names(snapshots: list[Snapshot]) -> list[str]:
    """What the two sides are called: by their methods, and by their order too if those are the same."""
    titles = [snapshot.step.settings.algorithm.title for snapshot in snapshots]
    if titles[0] != titles[1]:
        return titles
    return [f"{title} ({side})" for title, side in zip(titles, _SIDES, strict=True)]


def _standings(snapshots: list[Snapshot]) -> str:
    """How far each side has come."""
    names = _names(snapshots)
    outcomes = [_outcome(snapshot) for snapshot in snapshots]
    counts = [len(snapshot.step.data) for snapshot in snapshots]
    if counts[0] != counts[1]:
        sentence = (
            f"{names[0]} has {outcomes[0]} after {counts[0]} evaluations, "
            f"and {names[1]} has {outcomes[1]} after {counts[1]}."
        )
    elif outcomes[0] != outcomes[1]:
        sentence = f"After {counts[0]} evaluations, {names[0]} has {outcomes[0]}, and {names[1]} has {outcomes[1]}."
    else:
        sentence = f"After {counts[0]} evaluations, {names[0]} and {names[1]} both have {outcomes[0]}."
    so_far = snapshots[0].progress
    if so_far.corner is not None:
        return f"{sentence} That is the volume between a front and the reference point {so_far.reference_words}."
    if not np.array_equal(snapshots[0].step.data.x, snapshots[1].step.data.x):
        return sentence
    return f"{sentence} They have the same designs so far, and the red rings show where each goes next."


def _outcome(snapshot: Snapshot) -> str:
    data = snapshot.step.data
    if data.best is None:
        return "no feasible design"
    if data.several:
        _, volumes = snapshot.progress.lines[0]
        return f"a hypervolume of {figure(volumes[len(data) - 1])}"
    return f"a best result of {figure(snapshot.problem.sign * data.best.f, 7)}"
