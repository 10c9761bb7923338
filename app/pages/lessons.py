"""The Lessons page: a few stops on the live plots, and the game at the end."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import panel as pn

from ...core.space.distances import gap_to
from ...core.support.checks import Array, designs, one_of
from ..lessons import game
from ..lessons.controls import control, set_control
from ..lessons.library import LessonStop, library
from ..lessons.telling import Told, set_scene, tell
from ..state import links
from ..state.arrangement import Display
from ..state.explorer import Explorer
from ..state.snapshot import Snapshot
from ..ui.components import button
from ..ui.widgets import column, on_edit, press, prose, row, styled, tag
from . import stepping
from .page import Visit
from .stepping import SteppingPage

GAME = "game"
_NO_SPOILER = ("mean", "sigma", "feasibility", "truth", "objectives")
_CHANGED = "You have changed the scene. The numbers below are those from before."


class _LessonView(NamedTuple):
    snapshot: Snapshot
    place: dict[str, Any]
    stepper: dict[str, Any]
    text: str
    link: dict[str, Any]


class LessonsPage(SteppingPage):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        try:
            self.lessons = library(visit.lessons)
        except ValueError as error:  # a file that was edited while the server runs
            visit.site.tell(str(error))
            self.lessons = library()
        titles = {f"{i + 1}. {lesson.title}": name for i, (name, lesson) in enumerate(self.lessons.items())}
        menu = styled(pn.widgets.Select, "Lesson", options=titles | {"Game: beat the algorithm": GAME}, width=330)
        self.text = prose()
        self.previous = press("Previous", lambda: self.command("backward", None))
        self.onward = press("Continue", lambda: self.command("forward", None), primary=True)
        drawer = column(self.text, row(self.previous, self.onward))
        super().__init__(
            visit,
            Explorer(links.new_run({})),
            controls=row(menu, sizing_mode=None),
            drawer=drawer,
            below=column(),
            drawer_open=True,
        )
        self._show_lesson = on_edit(menu, lambda name: self.act(lambda: self._enter(name, 0)))
        self.commands |= {"forward": lambda _: self._move(1), "backward": lambda _: self._move(-1)}
        self.lesson, self.number, self.asking, self.remark = next(iter(self.lessons)), 0, False, ""
        self.told = Told("", [])
        self.worker.submit(lambda: self._follow(link))

    @property
    def stop(self) -> LessonStop:
        return self.lessons[self.lesson].stops[self.number]

    def command(self, name: str, value: Any) -> None:
        if name == "leave":
            self.explorer.display = Display()
            self.visit.explorer, self.site.page = self.explorer, "explore"
        elif name == "reference":
            self.act(lambda: self._move_reference(value))
        elif name.startswith("set "):
            self.act(lambda: self._set(name.removeprefix("set "), value), key=name)
        elif name in ("forward", "backward", "whole", "best") or self.lesson != GAME:
            super().command(name, value)

    def pointer(self, kind: str, at: Array) -> None:
        if self.lesson == GAME:
            self.act(lambda: game.play(self.explorer, self.explorer.design_at(at).round(4)))
        else:
            self.act(lambda: self._reveal(self.explorer.design_at(at)))

    def idle(self) -> None:
        """Stops jump about, so there is no next step worth preparing."""

    def prepare(self) -> _LessonView:
        explorer = self.explorer
        explorer.travel()
        snapshot, playing = explorer.snapshot(), self.lesson == GAME
        hushed = not playing and (self.asking or bool(self.stop.say))
        stepper = {
            "sentence": game.standing(explorer) if playing else self._sentence(snapshot),
            "result": {} if hushed else stepping.result(snapshot),
            "advice": "" if hushed else snapshot.advice,
            "marks": self.timeline.marks(explorer.run),
            "caption": stepping.caption(explorer.run, snapshot),
            "transport": not playing,
            "switches": [] if playing or self.asking else self._switches(),
            "tabs": [button("leave", "Open this in Explore", disabled=playing and game.clicks_left(explorer) > 0)],
        }
        if playing:
            clicks = explorer.run.x[game.GIVEN :].tolist()
            link = {"lesson": GAME, "seed": self.number} | (
                {"clicks": json.dumps(clicks, separators=(",", ":"))} if clicks else {}
            )
            lines = [
                (name, best) for name, (_, best) in zip(("you", game.RIVAL), snapshot.progress.lines, strict=False)
            ]
            markers = {key: at for key, at in snapshot.markers.items() if key in ("best", "optimum", "latest")}
            snapshot = replace(snapshot, progress=replace(snapshot.progress, lines=lines), markers=markers)
        else:
            link = {"lesson": self.lesson, "stop": self.number + 1}
        return _LessonView(
            snapshot,
            stepping.position(explorer, snapshot),
            stepper,
            self._game_text() if playing else self._stop_text(),
            link,
        )

    def draw(self, prepared: _LessonView) -> None:
        self.show_snapshot(prepared.snapshot, prepared.place, **prepared.stepper)
        self.text.object = prepared.text
        self.onward.label = "Another function" if self.lesson == GAME else "Show me" if self.asking else "Continue"
        self.previous.disabled = (self.lesson, self.number) == (next(iter(self.lessons)), 0)
        self._show_lesson(self.lesson)
        self.set_address(prepared.link)

    def _sentence(self, snapshot: Snapshot) -> str:
        return self.stop.ask if self.asking else self.stop.say or snapshot.sentence

    def _switches(self) -> list[dict[str, Any]]:
        own = [control(name, self.explorer) for name in self.stop.controls]
        zooms = [] if self.stop.say else stepping.zoom_buttons(self.explorer)
        return [*own, *stepping.objective_switch(self.explorer), *stepping.stage_switch(self.explorer), *zooms]

    def _set(self, name: str, value: Any) -> None:
        if self.lesson != GAME and name in self.stop.controls:  # else it is left over from the stop before
            set_control(name, self.explorer, value)
            self.remark = _CHANGED

    def _move_reference(self, point: Any) -> None:
        self.explorer.change(reference_point=point)
        self.remark = _CHANGED

    def _stop_text(self) -> str:
        stop, total = self.stop, len(self.lessons[self.lesson].stops)
        head = tag("p", f"Stop {self.number + 1} of {total}", "muted") + tag("h2", stop.title)
        if self.asking:
            return head + tag("p", stop.ask, "lead")
        doubts = "".join(
            tag("p", f"This claim does not hold for the run here: {check}", "warn") for check in self.told.failed
        )
        return head + tag("p", self.remark, "muted") + f'<div class="lead">{self.told.html}</div>' + doubts

    def _game_text(self) -> str:
        rules = (
            f"A function with several wells is hidden here. You get {game.GIVEN} designs for free and "
            f"{game.CLICKS} clicks to find its lowest point, with Kriging's view of your own results to help. "
            f"Then {game.RIVAL} plays from the same start with the same budget."
        )
        return tag("h2", "Beat the algorithm") + tag("p", rules, "lead")

    def _follow(self, link: Mapping[str, str]) -> None:
        try:
            for key in link:
                one_of(key, ["lesson", "stop", "seed", "clicks"], "parameter")
            numbered = {str(number): name for number, name in enumerate(self.lessons, start=1)}
            name = link.get("lesson", self.lesson)
            name = name if name in self.lessons else one_of(numbered.get(name, name), [*self.lessons, GAME], "lesson")
            if name != GAME:
                self._enter(name, max(links.whole(link, "stop", 1, len(self.lessons[name].stops)) - 1, 0))
                return
            self._enter(GAME, links.whole(link, "seed", 0, 10**9))
            for x in designs(links.loads(link, "clicks", "[]") or np.empty((0, 2)), 2, "clicks")[: game.CLICKS]:
                game.play(self.explorer, x.clip(0, 1))
        except ValueError as error:
            self._enter(next(iter(self.lessons)), 0)
            raise ValueError(f"This link could not be followed. {error}") from None

    def _enter(self, name: str, number: int, ask: bool = True) -> None:
        self.lesson, self.number, self.asking, self.remark = name, number, False, ""
        self.explorer.probe = None
        if name == GAME:
            game.start(self.explorer, number)
            return
        stop = self.stop
        self.told = tell(stop, set_scene(self.explorer, stop.link, stop.zoom))
        self.explorer.show(conceal=bool(stop.say))
        self._revealed = self.explorer.display
        if stop.ask and ask:
            plots = tuple(plot for plot in self._revealed.plots if plot in _NO_SPOILER) or ("mean", "sigma")
            self.asking, self.explorer.display = True, Display(plots=plots, conceal=True)

    def _reveal(self, guess: Array | None) -> None:
        if not self.asking:
            return
        self.asking, self.explorer.display, self.explorer.probe = False, self._revealed, guess
        if guess is not None:
            space, chosen = self.explorer.run.problem.space, self.explorer.step.designs
            (miss,) = gap_to(space.embedded(space.to_unit(guess[None])), space.embedded(space.to_unit(chosen)))
            self.remark = (
                f"{'Well judged: your' if miss < 0.06 else 'Your'} point is {miss:.0%} of the box from the algorithm's."
            )

    def _move(self, by: int) -> None:
        stops = [(name, i) for name, lesson in self.lessons.items() for i in range(len(lesson.stops))]
        if self.lesson == GAME:
            self._enter(*((GAME, self.number + 1) if by > 0 else stops[-1]))
        elif self.asking and by > 0:
            self._reveal(None)
        else:
            self._enter(*[*stops, (GAME, 0)][max(stops.index((self.lesson, self.number)) + by, 0)], ask=by > 0)
