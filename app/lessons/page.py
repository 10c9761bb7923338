"""The Lessons page: stops in the sandbox and on the live plots, and the game at the end."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import numpy as np

from ...core.space.distances import distance_to_nearest
from ...core.support.checks import Array, designs, floats, one_of
from ..explorer import links, stepping
from ..explorer.state import Explorer
from ..explorer.stepping import SteppingPage
from ..plots.arrangement import Display
from ..plots.snapshot import Snapshot
from ..sandbox import SandboxView
from ..ui.components import button
from ..ui.page import Visit, encode
from ..ui.widgets import column, tag
from ..ui.worker import Action
from . import game
from .component import LessonText
from .controls import control, set_control
from .library import LessonStop, library
from .stop_text import Told, set_scene, tell

GAME = "game"
_NO_SPOILER = ("mean", "sigma", "feasibility", "truth", "objectives")
_OF_THE_CHOICE = {"criterion", "method"}  # plots that mean nothing without the next design
_CHANGED = "You have changed the scene. The numbers below are those from before."
_NO_RUN: dict[str, Any] = {"result": {}, "advice": "", "marks": [], "caption": [], "transport": False}


class LessonView(NamedTuple):
    """It has a `snapshot` of a run, or else a `scene` for the sandbox. The dicts are parameters of components."""

    snapshot: Snapshot | None
    scene: dict[str, Any]
    place: dict[str, Any]
    stepper: dict[str, Any]
    text: dict[str, Any]
    link: dict[str, Any]


class LessonsPage(SteppingPage):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        try:
            self.lessons = library(visit.lessons)
        except ValueError as error:  # a file that was edited while the server runs
            visit.site.tell(str(error))
            self.lessons = library()
        menu = [[name, f"{lesson.label}. {lesson.title}"] for name, lesson in self.lessons.items()]
        self.text = LessonText(self.command, lessons=[*menu, [GAME, "Game: beat the algorithm"]])
        parts = {"controls": column(), "drawer": self.text, "below": column()}
        super().__init__(visit, Explorer(links.new_run({}), sharing=True), **parts, drawer_open=True, lesson=True)
        self.commands |= {
            "forward": lambda _: self._move(1),
            "backward": lambda _: self._move(-1),
            "lesson": lambda name: self.enter(one_of(name, [*self.lessons, GAME], "lesson"), 0),
            "guess": lambda at: self._reveal(floats(at, "A guess")[:2]),
            "reference": self._move_reference,
        }
        self.lesson, self.number, self.asking, self.remark = next(iter(self.lessons)), 0, False, ""
        self.told, self._guess = Told("", []), None
        self._sandbox: SandboxView | None = None
        self.worker.submit(lambda: self._follow(link))

    @property
    def stop(self) -> LessonStop:
        return self.lessons[self.lesson].stops[self.number]

    @property
    def in_sandbox(self) -> bool:
        return self.lesson != GAME and self.stop.in_sandbox

    def command(self, name: str, value: Any) -> None:
        if name == "leave":
            self._leave()
        elif name == "link":
            self.visit.links["sandbox"] = dict(parse_qsl(str(value), keep_blank_values=True))
        elif name.startswith("choose "):
            self.act(lambda: self._choose(name.removeprefix("choose ")))
        elif name.startswith("set "):
            self.act(lambda: self._set(name.removeprefix("set "), value), key=name)
        elif name in ("forward", "backward", "lesson", "guess") or not (self.lesson == GAME or self.in_sandbox):
            super().command(name, value)

    def pointer(self, kind: str, at: Array) -> None:
        if self.lesson == GAME:
            self.act(lambda: game.play(self.explorer, self.explorer.design_at(at).round(4)))
        else:
            self.act(lambda: self._reveal(at))

    def idle(self) -> Iterator[None]:
        """Stops jump about, so there is no next step worth preparing."""
        yield from ()

    def refine(self) -> Iterator[Action | None]:
        if not self.in_sandbox:
            yield from super().refine()

    def unfinished(self) -> bool:
        return not self.in_sandbox and super().unfinished()

    def prepare(self) -> LessonView:
        if self.lesson == GAME:
            return self._game_view()
        stop, explorer = self.stop, self.explorer
        link, text = {"lesson": self.lesson, "stop": self.number + 1}, self._text(self._stop_text())
        choices = [button(f"choose {i}", choice) | {"kind": "choice"} for i, (choice, _) in enumerate(stop.choices)]
        stepper: dict[str, Any] = {"sentence": stop.ask if self.asking else stop.say}
        stepper["switches"] = choices if self.asking else []
        if stop.in_sandbox:
            scene = {"link": encode(stop.other if self.asking else stop.link), "ask": self.asking}
            scene |= {"only": [] if self.asking else list(stop.controls), "guess": self._guess, "stop": link}
            stepper |= _NO_RUN | {"tabs": [] if self.asking else [button("leave", "Open this in the sandbox")]}
            return LessonView(None, scene, {"step": 1, "last": 1, "designs": 0, "halt": True}, stepper, text, link)
        explorer.travel()
        snapshot, hushed = explorer.snapshot(), bool(stepper["sentence"])
        stepper |= self._of_run(snapshot) | {"sentence": stepper["sentence"] or snapshot.sentence}
        stepper |= {"result": {}, "advice": ""} if hushed else {}
        stepper |= {} if self.asking else {"switches": self._switches()}
        return LessonView(snapshot, {}, stepping.position(explorer, snapshot), stepper, text, link)

    def draw(self, prepared: LessonView) -> None:
        if prepared.snapshot:
            self._sandbox = None
            self.show_snapshot(prepared.snapshot, prepared.place, **prepared.stepper)
        else:
            self.plots = None
            self._sandbox = self._sandbox or SandboxView(self.command, scene=prepared.scene, sizing_mode="stretch_both")
            self._sandbox.param.update(scene=prepared.scene, theme=f"{self.site.theme} {self.site.zoom}")
            self.show_view(self._sandbox, prepared.place, **prepared.stepper)
        self.text.param.update(**prepared.text)
        self.set_address(prepared.link)

    def _of_run(self, snapshot: Snapshot) -> dict[str, Any]:
        return {
            "result": stepping.result(snapshot),
            "advice": snapshot.advice,
            "marks": self.timeline.marks(self.explorer.run),
            "caption": stepping.caption(self.explorer.run, snapshot),
            "transport": True,
            "tabs": [button("leave", "Open this in Explore")],
        }

    def _game_view(self) -> LessonView:
        explorer = self.explorer
        snapshot, link = explorer.snapshot(), {"lesson": GAME, "seed": self.number}
        if clicks := explorer.run.x[game.GIVEN :].tolist():
            link["clicks"] = json.dumps(clicks, separators=(",", ":"))
        stepper = self._of_run(snapshot) | {"sentence": game.standing(explorer), "transport": False, "switches": []}
        stepper["tabs"] = [button("leave", "Open this in Explore", disabled=game.clicks_left(explorer) > 0)]
        lines = [(name, best) for name, (_, best) in zip(("you", game.RIVAL), snapshot.progress.lines, strict=False)]
        markers = {key: at for key, at in snapshot.markers.items() if key in ("best", "optimum", "latest")}
        snapshot = replace(snapshot, progress=replace(snapshot.progress, lines=lines), markers=markers)
        rules = (
            f"A function with several wells is hidden here. You get {game.GIVEN} designs for free and "
            f"{game.CLICKS} clicks to find its lowest point, with Kriging's view of your own results to help. "
            f"Then {game.RIVAL} plays from the same start with the same budget."
        )
        text = self._text(tag("h2", "Beat the algorithm") + tag("p", rules, "lead"))
        return LessonView(snapshot, {}, stepping.position(explorer, snapshot), stepper, text, link)

    def _text(self, html: str) -> dict[str, Any]:
        return {
            "html": html,
            "lesson": self.lesson,
            "stops": [0, 0] if self.lesson == GAME else [self.number + 1, len(self.lessons[self.lesson].stops)],
            "onward": "Another function" if self.lesson == GAME else "Show me" if self.asking else "Continue",
            "first": (self.lesson, self.number) == (next(iter(self.lessons)), 0),
        }

    def _stop_text(self) -> str:
        if self.asking:
            how = "choose an answer" if self.stop.choices else "mark your guess on the plot"
            return tag("h2", self.stop.title) + tag("p", f"Predict first: {how}.", "lead muted")
        doubts = [f"This claim does not hold for the run here: {check}" for check in self.told.failed]
        warnings = "".join(tag("p", one, "warn") for one in (*doubts, *self.told.faults))
        remark = tag("p", self.remark, "remark") if self.remark else ""
        return f'{tag("h2", self.stop.title)}<div class="lead">{remark}{self.told.html}{warnings}</div>'

    def _switches(self) -> list[dict[str, Any]]:
        own = [control(name, self.explorer) for name in self.stop.controls]
        zooms = [] if self.stop.say else stepping.zoom_buttons(self.explorer)
        return [*own, *stepping.objective_switch(self.explorer), *stepping.stage_switch(self.explorer), *zooms]

    def _leave(self) -> None:
        if not self.in_sandbox:
            self.explorer.display = Display()
            self.visit.remember(self.explorer)
        self.site.page = "sandbox" if self.in_sandbox else "explore"

    def _set(self, name: str, value: Any) -> None:
        # A command for another control is left over from the stop before.
        if self.lesson != GAME and not self.in_sandbox and name in self.stop.controls:
            set_control(name, self.explorer, value)
            self.remark = _CHANGED

    def _move_reference(self, point: Any) -> None:
        self.explorer.change(reference_point=point)
        self.remark = _CHANGED

    def _follow(self, link: Mapping[str, str]) -> None:
        try:
            for key in link:
                one_of(key, ["lesson", "stop", "seed", "clicks"], "parameter")
            labelled = {lesson.label: name for name, lesson in self.lessons.items()}
            name = link.get("lesson", self.lesson)
            if name not in self.lessons:
                name = one_of(labelled.get(name.upper(), name), [*self.lessons, GAME], "lesson")
            if name != GAME:
                self.enter(name, max(links.whole(link, "stop", 1, len(self.lessons[name].stops)) - 1, 0))
                return
            self.enter(GAME, links.whole(link, "seed", 0, 10**9))
            for x in designs(links.loads(link, "clicks", "[]") or np.empty((0, 2)), 2, "clicks")[: game.CLICKS]:
                game.play(self.explorer, x.clip(0, 1))
        except ValueError as error:
            self.enter(next(iter(self.lessons)), 0)
            raise ValueError(f"This link could not be followed. {error}") from None

    def enter(self, name: str, number: int, ask: bool = True) -> None:
        self.lesson, self.number, self.asking, self.remark = name, number, False, ""
        self.explorer.probe = self._guess = None
        if name == GAME:
            game.start(self.explorer, number)
            return
        stop = self.stop
        self.asking = bool(stop.ask and ask)
        if stop.in_sandbox:
            self.visit.links["sandbox"] = stop.link
            self.told = tell(stop, self.explorer)
            return
        self.told = tell(stop, set_scene(self.explorer, stop.link, stop.zoom))
        self.explorer.show(conceal=bool(stop.say) and not _OF_THE_CHOICE & set(self.explorer.display.plots))
        self._revealed = self.explorer.display
        if self.asking:
            plots = tuple(plot for plot in self._revealed.plots if plot in _NO_SPOILER) or ("mean", "sigma")
            self.explorer.display = Display(plots=plots, conceal=True)

    def _choose(self, number: str) -> None:
        choices = {str(i): choice for i, choice in enumerate(self.stop.choices)} if self.asking else {}
        if number in choices:
            self._reveal(None)
            (text, right), answer = choices[number], next(text for text, right in self.stop.choices if right)
            self.remark = f"Right: “{text}”." if right else f"You chose “{text}”. The answer is “{answer}”."

    def _reveal(self, guess: Any) -> None:
        """`guess` is a point of the plot. It does not answer a question that offers choices."""
        if not self.asking or (guess is not None and self.stop.choices):
            return
        self.asking, explorer = False, self.explorer
        if self.in_sandbox:
            self._guess = None if guess is None else guess.tolist()
            self.remark = "" if guess is None else "The pink square is your guess."
            return
        explorer.display = self._revealed
        if guess is not None:
            explorer.probe, space = explorer.design_at(guess), explorer.run.problem.space
            yours, chosen = (space.embedded(space.to_unit(x)) for x in (explorer.probe[None], explorer.step.designs))
            (miss,) = distance_to_nearest(yours, chosen)
            self.remark = (
                f"{'Well judged: your' if miss < 0.06 else 'Your'} point is {miss:.0%} of the box from the algorithm's."
            )

    def _move(self, by: int) -> None:
        stops = [(name, i) for name, lesson in self.lessons.items() for i in range(len(lesson.stops))]
        if self.lesson == GAME:
            self.enter(*((GAME, self.number + 1) if by > 0 else stops[-1]))
        elif self.asking and by > 0:
            self._reveal(None)
        else:
            self.enter(*[*stops, (GAME, 0)][max(stops.index((self.lesson, self.number)) + by, 0)], ask=by > 0)
