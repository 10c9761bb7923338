"""The Lessons page: stops in the sandbox and on the live plots, and the game at the end."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import numpy as np

from ...core.space.distances import distance_to_nearest
from ...core.support.checks import Array, designs, floats, integer, one_of
from ..explorer import links, stepping
from ..explorer.state import Explorer
from ..explorer.stepping import SteppingPage
from ..plots.arrangement import Display, arrange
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
from .stop_text import Told, has_moved_on, retell, set_scene, tell

GAME = "game"
_NO_SPOILER = ("mean", "sigma", "feasibility", "truth", "objectives")  # plots that do not give the next design away
_OF_THE_CHOICE = {"criterion", "method"}  # plots that mean nothing without the next design
_MOVED_ON = "You have changed the plots. The text, with any dotted numbers, describes them as this stop began."
_WELL_JUDGED = 0.06  # on the unit cube: a guess this near the next design has found its peak
_ON_EVERY_SCREEN = ("forward", "backward", "lesson", "stop", "guess")  # commands; the others are for a stop on a run

# What the stepper shows beside the sandbox, where there is no run to step through.
_BESIDE_SANDBOX: dict[str, Any] = {
    "result": {},
    "advice": "",
    "marks": [],
    "caption": [],
    "transport": False,
    "of_curves": True,
}
_NO_POSITION = {"step": 1, "last": 1, "designs": 0, "halt": True}


class LessonView(NamedTuple):
    """One screen, ready to be drawn.

    Attributes
    ----------
    snapshot : the step on show, or None in the sandbox
    scene : what the sandbox shows; empty on a run
    place : the position on the timeline
    stepper, text : values for the parameters of the `StepperLayout` and of the `LessonText`
    link : the parameters of the page's address
    """

    snapshot: Snapshot | None
    scene: dict[str, Any]
    place: dict[str, Any]
    stepper: dict[str, Any]
    text: dict[str, Any]
    link: dict[str, Any]


class _Place(NamedTuple):
    """Where a visitor last was in the lessons: the link, and whether the stop's question was still open."""

    link: dict[str, str]
    asking: bool


class LessonsPage(SteppingPage):
    """A lesson is a series of stops, each a text beside a run or the sandbox. A stop may first ask for a prediction.

    A command changes the attributes below. Then `prepare` works out a `LessonView` from them, and `draw` shows it.

    Attributes
    ----------
    lesson : the name of the lesson on show, or `GAME`
    number : the place of its stop, from 0; in the game, the seed of the hidden function
    asking : whether the stop's question still hides its text
    remark : a sentence above the text, on the visitor's answer to the question
    told : the stop's text with its numbers filled in, and any of its claims that fail
    """

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        try:
            self.lessons = library(visit.lessons)
        except ValueError as error:  # a file that was edited while the server runs
            visit.site.tell(str(error))
            self.lessons = library()
        menu = [[name, f"{lesson.label}. {lesson.title}"] for name, lesson in self.lessons.items()]
        self.text = LessonText(self.command, lessons=[*menu, [GAME, "Game: beat the algorithm"]])
        explorer = Explorer(links.new_run({}), sharing=True)
        parts = {"controls": column(), "drawer": self.text, "below": column()}
        super().__init__(visit, explorer, **parts, drawer_open=True, lesson=True)
        self.commands |= {
            "forward": lambda _: self._forward(),
            "backward": lambda _: self._backward(),
            "lesson": lambda name: self.enter(one_of(name, [*self.lessons, GAME], "lesson"), 0),
            "stop": self._go_to_stop,
            "guess": lambda at: self._reveal(floats(at, "A guess")[:2]),
        }
        self._first_lesson = next(iter(self.lessons))
        self.lesson = self._first_lesson
        self.number = 0
        self.asking = False
        self.remark = ""
        self.told = Told("", [])
        self._guess: list[float] | None = None  # the point that the visitor marked in the sandbox
        self._sandbox: SandboxView | None = None
        place = _Place(dict(link), asking=True)
        if not link:
            place = visit.recall(_Place) or place
        self.worker.submit(lambda: self._follow(place.link, place.asking))

    @property
    def stop(self) -> LessonStop:
        return self.lessons[self.lesson].stops[self.number]

    @property
    def in_sandbox(self) -> bool:
        return self.lesson != GAME and self.stop.in_sandbox

    @property
    def on_run(self) -> bool:
        """Whether a stop on a run is on show, and neither the sandbox nor the game."""
        return self.lesson != GAME and not self.stop.in_sandbox

    def command(self, name: str, value: Any) -> None:
        if name == "leave":
            self._leave()
        elif name == "link":  # the sandbox reports its state, so that the Sandbox page can go on from there
            self.visit.links["sandbox"] = dict(parse_qsl(str(value), keep_blank_values=True))
        elif name.startswith("choose "):
            self.act(lambda: self._choose(name.removeprefix("choose ")))
        elif name.startswith("set "):
            self.act(lambda: self._set(name.removeprefix("set "), value), key=name)
        elif name in _ON_EVERY_SCREEN or self.on_run:
            super().command(name, value)

    def pointer(self, kind: str, at: Array) -> None:
        """A tap on a plot is a move in the game, and otherwise a guess."""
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

    # What is shown

    def prepare(self) -> LessonView:
        if self.lesson == GAME:
            return self._game_view()
        if self.in_sandbox:
            return self._sandbox_view()
        return self._run_view()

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
        link = {key: str(value) for key, value in prepared.link.items()}
        self.visit.remember(_Place(link, prepared.text["asking"]))

    def _sandbox_view(self) -> LessonView:
        stop = self.stop
        link = self._stop_link()
        if self.asking:
            scene: dict[str, Any] = {"link": encode(stop.other), "only": []}
            stepper = {"sentence": stop.ask, "switches": self._choices(), "tabs": []}
        else:
            scene = {"link": encode(stop.link), "only": list(stop.controls)}
            stepper = {"sentence": stop.say, "switches": [], "tabs": [button("leave", "Open this in the sandbox")]}
        scene |= {"ask": self.asking, "guess": self._guess, "stop": link}
        return LessonView(
            None, scene, dict(_NO_POSITION), stepper | _BESIDE_SANDBOX, self._text(self._stop_text()), link
        )

    def _run_view(self) -> LessonView:
        self.explorer.travel()
        snapshot = self.explorer.snapshot()
        stepper = self._of_run(snapshot)
        if self.asking:
            own_sentence = self.stop.ask
            stepper["switches"] = self._choices()
        else:
            own_sentence = self.stop.say
            stepper["switches"] = self._switches()
        stepper["sentence"] = own_sentence or snapshot.sentence
        if own_sentence:  # it stands for all that the page would say by itself
            stepper |= {"result": {}, "advice": ""}
        place = stepping.position(self.explorer, snapshot)
        return LessonView(snapshot, {}, place, stepper, self._text(self._stop_text()), self._stop_link())

    def _game_view(self) -> LessonView:
        explorer = self.explorer
        snapshot = explorer.snapshot()
        link = {"lesson": GAME, "seed": self.number}
        clicks = explorer.run.x[game.GIVEN :].tolist()
        if clicks:
            link["clicks"] = json.dumps(clicks, separators=(",", ":"))

        stepper = self._of_run(snapshot) | {"sentence": game.standing(explorer), "transport": False, "switches": []}
        stepper["tabs"] = [button("leave", "Open this in Explore", disabled=game.clicks_left(explorer) > 0)]

        # The lines of progress are named for the players, and no marker gives the algorithm's next design away.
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

    def _stop_link(self) -> dict[str, Any]:
        return {"lesson": self.lesson, "stop": self.number + 1}

    def _of_run(self, snapshot: Snapshot) -> dict[str, Any]:
        """The stepper's parameters that a stop on a run and the game have in common."""
        return {
            "result": stepping.result(snapshot),
            "advice": snapshot.advice,
            "marks": self.timeline.marks(self.explorer.run),
            "caption": stepping.caption(self.explorer.run, snapshot),
            "transport": True,
            "of_curves": bool(snapshot.arrangement.stacked),
            "tabs": [button("leave", "Open this in Explore")],
        }

    def _text(self, html: str) -> dict[str, Any]:
        """The parameters of the `LessonText`: these words, the place in the lesson, and the button that leads on."""
        if self.lesson == GAME:
            stops = [0, 0]
            onward = "Another function"
        else:
            stops = [self.number + 1, len(self.lessons[self.lesson].stops)]
            onward = "Show me" if self.asking else "Continue"
        is_first = self.lesson == self._first_lesson and self.number == 0
        place = {"lesson": self.lesson, "stops": stops, "asking": self.asking}
        return place | {"html": html, "onward": onward, "first": is_first}

    def _stop_text(self) -> str:
        """The stop's words as HTML. While it asks, they only say how to answer."""
        heading = tag("h2", self.stop.title)
        if self.asking:
            how = "choose an answer" if self.stop.choices else "mark your guess on the plot"
            return heading + tag("p", f"Predict first: {how}.", "lead muted")
        doubts = [f"This claim does not hold for the run here: {check}" for check in self.told.failed]
        warnings = "".join(tag("p", one, "warn") for one in (*doubts, *self.told.faults))
        if not has_moved_on(self.told, self.explorer):
            remark = tag("p", self.remark, "remark") if self.remark else ""
            return f'{heading}<div class="lead">{remark}{self.told.html}{warnings}</div>'
        words = retell(self.stop, self.told, self.explorer)
        return f'{heading}<div class="lead moved-on">{words}{tag("p", _MOVED_ON, "remark")}{warnings}</div>'

    def _choices(self) -> list[dict[str, Any]]:
        """A button for each answer on offer."""
        return [button(f"choose {i}", text) | {"kind": "choice"} for i, (text, _) in enumerate(self.stop.choices)]

    def _switches(self) -> list[dict[str, Any]]:
        """The stop's own controls, and then the usual ones of a step."""
        own = [control(name, self.explorer) for name in self.stop.controls]
        zooms = [] if self.stop.say else stepping.zoom_buttons(self.explorer)
        return [*own, *stepping.objective_switch(self.explorer), *stepping.stage_switch(self.explorer), *zooms]

    # What the visitor asks for

    def _leave(self) -> None:
        """Go on from this scene on the Sandbox page or in Explore."""
        if self.in_sandbox:
            self.site.page = "sandbox"
            return
        self.explorer.display = Display()
        self.visit.remember(self.explorer)
        self.site.page = "explore"

    def _set(self, name: str, value: Any) -> None:
        # A command for another control is left over from the stop before.
        if self.on_run and name in self.stop.controls:
            set_control(name, self.explorer, value)

    def _follow(self, link: Mapping[str, str], ask: bool) -> None:
        """Open what a link names. A faulty one leads to the very first stop, with a message."""
        try:
            for key in link:
                one_of(key, ["lesson", "stop", "seed", "clicks"], "parameter")
            name = self._lesson_named(link.get("lesson", self.lesson))
            if name == GAME:
                self._resume_game(link)
            else:
                counted_from_one = links.whole(link, "stop", 1, len(self.lessons[name].stops))
                self.enter(name, max(counted_from_one - 1, 0), ask)
        except ValueError as error:
            self.enter(self._first_lesson, 0)
            raise ValueError(f"This link could not be followed. {error}") from None

    def _lesson_named(self, text: str) -> str:
        """A link may give a lesson's name, or its label in the course, such as 3 or B."""
        if text in self.lessons:
            return text
        by_label = {lesson.label: name for name, lesson in self.lessons.items()}
        return one_of(by_label.get(text.upper(), text), [*self.lessons, GAME], "lesson")

    def _resume_game(self, link: Mapping[str, str]) -> None:
        self.enter(GAME, links.whole(link, "seed", 0, 10**9))
        clicks = links.loads(link, "clicks", "[]") or np.empty((0, 2))
        for x in designs(clicks, 2, "clicks")[: game.CLICKS]:
            game.play(self.explorer, x.clip(0, 1))

    def enter(self, name: str, number: int, ask: bool = True) -> None:
        """Go to the stop with this `number`, from 0, in the lesson `name`. Without `ask`, its question is skipped."""
        self.lesson = name
        self.number = number
        self.asking = False
        self.remark = ""
        self._guess = None
        self.explorer.probe = None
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
        # A stop with a sentence of its own is not about the next design, unless one of its plots is.
        plots = arrange(self.explorer.step, self.explorer.run.problem, self.explorer.display).plots
        shows_the_choice = _OF_THE_CHOICE & set(plots)
        self.explorer.show(conceal=bool(stop.say) and not shows_the_choice)
        self._revealed = self.explorer.display  # what is shown once the question is answered
        if self.asking:
            harmless = tuple(plot for plot in plots if plot in _NO_SPOILER)
            if "mean" not in harmless:  # a guess is marked on it
                harmless = ("mean", *harmless)
            self.explorer.display = Display(plots=harmless, conceal=True)

    def _choose(self, number: str) -> None:
        """Answer the question with the choice that has this number."""
        if not self.asking:
            return
        choices = {str(i): choice for i, choice in enumerate(self.stop.choices)}
        if number not in choices:
            return
        self._reveal(None)
        chosen, is_right = choices[number]
        if is_right:
            self.remark = f"Right: “{chosen}”."
        else:
            answer = next(text for text, right in self.stop.choices if right)
            self.remark = f"You chose “{chosen}”. The answer is “{answer}”."

    def _reveal(self, guess: Array | None) -> None:
        """End the question. A `guess` is a point of the plot, and does not answer a question that offers choices."""
        if not self.asking or (guess is not None and self.stop.choices):
            return
        self.asking = False
        if not self.in_sandbox:
            self.explorer.display = self._revealed
        if guess is None:
            return
        if self.in_sandbox:
            self._guess = guess.tolist()
            self.remark = "The pink square is your guess."
        else:
            self.explorer.probe = self.explorer.design_at(guess)
            self.remark = self._verdict(self.explorer.probe)

    def _verdict(self, guessed: Array) -> str:
        """A sentence on how far a (d,) design is from the nearest that the algorithm chose."""
        space = self.explorer.run.problem.space
        yours = space.embedded(space.to_unit(guessed[None]))
        chosen = space.embedded(space.to_unit(self.explorer.step.designs))
        (miss,) = distance_to_nearest(yours, chosen)
        opening = "Well judged: your" if miss < _WELL_JUDGED else "Your"
        return f"{opening} point misses the algorithm's by {miss:.0%} of a variable's range."

    def _route(self) -> list[tuple[str, int]]:
        """Every stop of every lesson in order, and last the game, as the arguments of `enter`."""
        route = []
        for name, lesson in self.lessons.items():
            route += [(name, number) for number in range(len(lesson.stops))]
        return [*route, (GAME, 0)]

    def _go_to_stop(self, number: Any) -> None:
        """Go to the stop of this lesson that has this number, from 1."""
        if self.lesson != GAME:
            self.enter(self.lesson, integer(number, "stop", 1, len(self.lessons[self.lesson].stops)) - 1)

    def _forward(self) -> None:
        if self.lesson == GAME:
            self.enter(GAME, self.number + 1)  # another hidden function
        elif self.asking:
            self._reveal(None)
        else:
            route = self._route()
            here = route.index((self.lesson, self.number))
            self.enter(*route[here + 1])

    def _backward(self) -> None:
        route = self._route()
        if self.lesson == GAME:
            self.enter(*route[-2])
        else:
            here = route.index((self.lesson, self.number))
            self.enter(*route[max(here - 1, 0)], ask=False)
