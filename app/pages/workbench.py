"""A page on which one run is stepped: the base of Explore and of the lessons."""

from collections.abc import Callable
from typing import Any

from ...core import Run
from ...core.checks import Array
from ...core.narration import glossary
from ..components import Desk, button, select
from ..explorer import Explorer
from ..scene import PLOTS, USUAL_PLOTS, Scene
from ..stage import Stage
from ..widgets import column
from .page import Page, Visit


def position(explorer: Explorer, scene: Scene) -> dict[str, Any]:
    """For the transport bar. The timeline reaches past the run's end, so that one can scrub into the future."""
    run = explorer.run
    last = max(40, 20 * (len(run.rounds) // 20 + 1)) if run.problem.cheap else max(len(run.rounds), 1)
    return {"step": explorer.cursor, "last": last, "designs": len(scene.step.data), "halt": bool(explorer.obstacle)}


def caption(run: Run, scene: Scene) -> list[str]:
    about = run.problem.about
    about_it = f"{about.title} ({about.source}). {about.teaches}" if about.source else glossary(run.problem)
    return [f"{scene.frame.slice}. {about_it}" if scene.frame.slice else about_it, about.caveat]


def zoom_buttons(explorer: Explorer) -> list[dict[str, Any]]:
    return [
        button("whole", "Whole box", "Show all of the design space", explorer.view.window is None),
        button("best", "Zoom to best", "Press again to go closer", explorer.step.data.leader is None),
        button("closer", "Zoom to next", "Press again to go closer"),
    ]


def stage_switch(explorer: Explorer) -> list[dict[str, Any]]:
    stages = range(len(explorer.step.decision.stages))
    return [select("stage", "Pick", explorer.view.stage, {i: str(i + 1) for i in stages})] * (len(stages) > 1)


def transport(explorer: Explorer) -> dict[str, Callable[[Any], Any]]:
    """What the transport bar, the keys and the zoom buttons do."""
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
    }


class Workbench(Page):
    def __init__(self, visit: Visit, explorer: Explorer, **parts: Any) -> None:
        super().__init__(visit)
        self.explorer, self.commands = explorer, transport(explorer)
        self.stage: Stage | None = None
        self._holder = column(sizing_mode="stretch_both")
        self.desk = Desk(self.command, stage=self._holder, embedded=self.shell.embedded, **parts)
        self._drawn, self._built = 0, set(USUAL_PLOTS)

    def command(self, name: str, value: Any) -> None:
        if action := self.commands.get(name):
            self.act(lambda: action(value), key=name if name == "go" else "")

    def act(self, action: Callable[[], Any], key: str = "") -> None:
        """Something that the visitor asked for. It clears the last message."""
        self.shell.notice = ""
        self.worker.submit(action, key)

    def pointer(self, kind: str, at: Array) -> None:
        """A tap or a drag on the design space."""

    def put_on_stage(self, scene: Scene, place: dict[str, Any], **desk: Any) -> Stage:
        curves = scene.frame.ys is None
        fresh = (
            self.stage is None or self.stage.space.curves != curves or not self.stage.plots.keys() >= set(scene.plots)
        )
        if self.stage is None or fresh:
            self._built |= set(scene.plots)  # a plot is built when first needed, and then kept
            self.stage = Stage(curves, [name for name in PLOTS if name in self._built])
            self.stage.on_zoom(lambda window: self.worker.submit(lambda: self.explorer.look(window=window), "zoom"))
            self.stage.on_pointer(self.pointer)
        self.stage.restyle(self.shell.theme, self.shell.zoom)
        self.stage.show(scene)
        if fresh:
            self._holder.objects = [self.stage.board]
        self._drawn += 1  # so that the browser hears of every picture, even one at the same step
        self.desk.param.update(position=place | {"drawn": self._drawn}, **desk)
        return self.stage

    def unfinished(self) -> bool:
        return self.explorer.journey is not None

    def idle(self) -> None:
        self.explorer.look_ahead()

    def busy(self, working: bool) -> None:
        self.desk.busy = working

    def __panel__(self) -> Desk:
        return self.desk
