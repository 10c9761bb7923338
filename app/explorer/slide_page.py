"""A stepping page whose browser keeps slides, as slides.py describes."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ...core.drawing import Drawing
from ...core.explain.naming import own_words
from ...core.support.checks import one_of
from ..plots.render.run_plots import Plotted, RunPlots
from ..plots.snapshot import Snapshot
from ..ui.page import Visit
from ..ui.worker import Action
from .slides import TURNS, Projector, Slide
from .state import Explorer
from .stepping import SteppingPage


class Screen(NamedTuple):
    """One step, worked out for the screen.

    Attributes
    ----------
    position, words : values for the parameters of `StepperLayout` that change from step to step
    taken : the number of steps that the run has taken
    lasting : whether the step will look the same when the visitor comes back to it
    film : frames that lead up to the snapshot, each with drawings by their plot's name
    """

    snapshot: Snapshot
    position: dict[str, Any]
    words: dict[str, Any]
    taken: int
    lasting: bool
    film: Sequence[Mapping[str, Drawing]] = ()


class SlidePage(SteppingPage):
    """A subclass gives `screen`, and calls `show_screen` when it draws."""

    def __init__(self, visit: Visit, explorer: Explorer, **parts: Any) -> None:
        super().__init__(visit, explorer, **parts)
        self.stepper.slides = self.session.served
        self._projector = Projector(self.stepper)
        self._turns_taken = 0

    def screen(self, explorer: Explorer, snapshot: Snapshot) -> Screen:
        """All that goes with a snapshot. `explorer` is the visitor's own, or a twin at another step."""
        raise NotImplementedError

    def command(self, name: str, value: Any) -> None:
        if name == "connect":
            self._projector.connect()
            self.worker.start_idle()
        elif name == "turn":
            self._turn(**value)
        else:
            super().command(name, value)

    def _turn(self, name: str, value: Any, turn: int, digest: str) -> None:
        """Go to another step, which the browser may already show from its slide with this `digest`."""

        def follow() -> None:
            self._turns_taken += 1
            self._projector.heard(int(turn), str(digest))
            self.commands[one_of(name, TURNS, "turn")](value)

        self.act(follow, key="turn" if name == "go" else "")

    def show_screen(self, screen: Screen, **frame: Any) -> RunPlots:
        """Draw a step. `frame` has values for the layout's other parameters.

        The plots go as a slide if the browser has the figures for them, and otherwise as Bokeh's own changes.
        """
        snapshot = screen.snapshot
        projector = self._projector
        plots = self.plots
        plotted = None
        film = []
        if projector.connected and plots and plots.can_show(snapshot):
            plotted = self._plot(plots, snapshot)
            plots.follow(snapshot, self.site.theme, self.site.zoom)
            film = [plots.redraw(drawings) for drawings in screen.film]
            self.show_view(plots.grid, screen.position, own_words=own_words(snapshot.problem), **screen.words, **frame)
        else:
            plots = self.show_snapshot(snapshot, screen.position, **screen.words, **frame)
        other_actions = self.worker.actions_taken - self._turns_taken
        projector.begin((other_actions, plots), screen.taken)
        if projector.connected:
            slide = _slide(screen._replace(position=self.stepper.position), plotted)
            projector.answer(slide._replace(film=film), self.worker.is_settled)
        return plots

    def idle(self) -> Iterator[Action | None]:
        """Send the browser the steps that a press may ask for."""
        if not self._projector.connected:
            yield from super().idle()
            return
        cursor = self.explorer.cursor
        yield from self._slides_ahead([cursor + 1, cursor - 1, cursor])

    def refine(self) -> Iterator[Action | None]:
        """A visitor who has gone back may go on scrubbing, so the slides that the run has outgrown are renewed too."""
        yield from super().refine()
        explorer = self.explorer
        if self._projector.connected and not explorer.at_end:
            outdated = self._projector.outdated(len(explorer.run.rounds))
            yield from self._slides_ahead(sorted(outdated, key=lambda step: abs(step - explorer.cursor)))

    def _slides_ahead(self, steps: list[int]) -> Iterator[Action | None]:
        actions_taken = self.worker.actions_taken
        for step in steps:
            taken = max(step, len(self.explorer.run.rounds))
            twin = self.explorer.visiting(step) if self._projector.lacks(step, taken) else None
            if twin:
                yield from twin.warm_up()
                yield partial(self._send_ahead, self.screen(twin, twin.snapshot()), actions_taken)

    def _send_ahead(self, screen: Screen, actions_taken: int) -> None:
        """Unless the visitor has done something since the screen was worked out."""
        plots = self.plots
        if actions_taken == self.worker.actions_taken and plots and plots.can_show(screen.snapshot):
            self._projector.send_ahead(_slide(screen, self._plot(plots, screen.snapshot)))

    def _plot(self, plots: RunPlots, snapshot: Snapshot) -> Plotted:
        """From their first slide on, the browser's figures go their own way, so all changes must go as slides do."""
        plots.amend = self._projector.amend
        return plots.plot(snapshot, self.site.theme, self.site.zoom)


def _slide(screen: Screen, plotted: Plotted | None) -> Slide:
    words = screen.words | {"position": screen.position}
    whole_run = any(drawing.timeline is not None for drawing in screen.snapshot.drawings.values())
    return Slide(screen.position["step"], words, plotted, screen.taken, whole_run, screen.lasting)
