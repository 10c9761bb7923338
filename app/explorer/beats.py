"""A step taken slowly, in four beats for a lecture: believe, score, choose, learn."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...core import Problem, Step
from ...core.drawing import Drawing, Text
from ...core.explain.argument import argument_of
from ...core.frames.learning import BELIEFS, HeldView, learning
from ...core.support.checks import one_of
from ...core.support.wording import count
from ..plots.snapshot import Snapshot
from ..plots.views import possible, telling
from .state import Explorer

Commands = Mapping[str, Callable[[Any], Any]]

_FILM_FRAMES = 24  # for about a second
_COVER_TYPE = 16  # pixels


class Beat(StrEnum):
    BELIEVE = "believe"
    SCORE = "score"
    CHOOSE = "choose"
    LEARN = "learn"


class Staging(NamedTuple):
    """What a beat shows. The `film` leads up to the snapshot: each of its frames has drawings by their plot's name."""

    snapshot: Snapshot
    sentence: str
    film: list[dict[str, Drawing]]


class Beats:
    """Where one visitor is within a step. `beat` is None while steps are taken whole.

    The designs are evaluated on the way from choosing to learning. So while it learns, the explorer is at the next
    step already, and an edit acts on all the results that are on show.
    """

    def __init__(self, explorer: Explorer) -> None:
        self.explorer = explorer
        self.beat: Beat | None = None
        self._has_just_evaluated = False

    def commands(self, whole: Commands) -> Commands:
        """The commands that beats add, or give another meaning. `whole` are those for whole steps."""

        def by_beats(slow: Callable[[], None], name: str, value: Any) -> None:
            if self.beat:
                slow()
            else:
                whole[name](value)

        def from_the_first_beat(name: str, value: Any) -> None:
            whole[name](value)
            if self.beat:
                self.beat = Beat.BELIEVE

        def show_view(name: str) -> None:
            whole["view"](name)
            self.beat = None

        commands: dict[str, Callable[[Any], Any]] = {"slowly": self.set_slow, "beat": self.jump, "view": show_view}
        for name in ("next", "forward"):
            commands[name] = partial(by_beats, self.forward, name)
        for name in ("back", "backward"):
            commands[name] = partial(by_beats, self.back, name)
        for name in ("go", "reset"):
            commands[name] = partial(from_the_first_beat, name)
        return commands

    def set_slow(self, slow: bool) -> None:
        """Take steps in beats from now on, or whole again."""
        self.beat = Beat.BELIEVE if slow else None

    def jump(self, name: str) -> None:
        """Show this beat of the step on show."""
        beat = Beat(one_of(name, [one.value for one in Beat], "beat"))
        explorer = self.explorer
        if self.beat is Beat.LEARN:
            explorer.go(explorer.cursor - 1)
        if beat is Beat.LEARN:
            explorer.advance()
            self._has_just_evaluated = True
        self.beat = beat

    def forward(self) -> None:
        """Go on by one beat."""
        if self.beat is Beat.LEARN or self.beat is None:
            self.beat = Beat.BELIEVE
        else:
            self.jump(list(Beat)[list(Beat).index(self.beat) + 1])

    def back(self) -> None:
        """Go back by one beat."""
        if self.beat is Beat.BELIEVE or self.beat is None:
            self.beat = Beat.LEARN
        else:
            self.jump(list(Beat)[list(Beat).index(self.beat) - 1])

    def position(self, whole: dict[str, Any]) -> dict[str, Any]:
        """The transport bar's position, with the beat. Learning counts to the step whose result it is."""
        step = whole["step"] - 1 if self.beat is Beat.LEARN else whole["step"]
        return whole | {"step": step, "beat": self.beat, "halt": whole["halt"] and self.beat is Beat.CHOOSE}

    def stage(self) -> Staging:
        """Work out what the beat shows. The same plots stay in the same places through all four."""
        explorer = self.explorer
        if self.beat is Beat.LEARN and explorer.cursor < 2:  # there was no model before the first step
            self.beat = Beat.BELIEVE
        problem = explorer.run.problem
        step = explorer.run.steps[explorer.cursor - 1] if self.beat is Beat.LEARN else explorer.step
        beliefs = telling(BELIEFS, step, problem)
        scores = _scoring_plots(step, problem)
        twin = copy.copy(explorer)
        twin.show(plots=(*beliefs, *scores), conceal=self.beat is not Beat.CHOOSE, inset=False)

        if self.beat is Beat.LEARN:
            return self._learning(twin, step, beliefs, scores)
        snapshot = twin.snapshot()
        if self.beat is Beat.BELIEVE:
            return Staging(_covered(snapshot, scores, "What is each design worth?"), _believing(step), [])
        if self.beat is Beat.SCORE:
            return Staging(snapshot, _scoring(step), [])
        return Staging(snapshot, snapshot.sentence, [])

    def _learning(self, twin: Explorer, before: Step, beliefs: tuple[str, ...], scores: tuple[str, ...]) -> Staging:
        twin.view = HeldView.of(twin.view, before)
        after = twin.snapshot()
        if after.result:
            after = replace(after, markers=after.markers | {"latest": after.frame.designs[after.result.rows.start :]})
        shares = np.array([1.0])
        if self._has_just_evaluated:
            shares = (1 - np.cos(np.linspace(0, np.pi, _FILM_FRAMES + 1))) / 2  # slow at both ends
        self._has_just_evaluated = False
        *on_the_way, last = learning(before, after.frame, after.problem, twin.view, shares)
        film = []
        for frame in on_the_way:
            moment = replace(after, frame=frame)
            moment.ready.update({name: after.drawings[name] for name in scores})
            film.append({name: moment.drawings[name] for name in beliefs})
        snapshot = _covered(replace(after, frame=last), scores, "The old scores no longer hold.")
        return Staging(snapshot, _learnt(before, after.step), film)


def _scoring_plots(step: Step, problem: Problem) -> tuple[str, ...]:
    """The one plot of the method's argument from which its choice can be read."""
    argument = argument_of(step, problem)
    others = [name for name in possible(argument.plots, problem) if name not in BELIEFS]
    for name in (argument.lead, "criterion", "ei", *others):
        if name in others:
            return (name,)
    return ()


def _covered(snapshot: Snapshot, names: tuple[str, ...], words: str) -> Snapshot:
    """The snapshot with only these words on the axes of some plots."""
    covered = replace(snapshot)
    covered.ready.update(snapshot.drawings)
    for name in names:
        drawing = snapshot.drawings[name]
        text = Text(drawing.window.mean(axis=1), words, "center_center", size=_COVER_TYPE)
        covered.ready[name] = Drawing(
            drawing.title, drawing.x, drawing.y, texts=[text], bar=drawing.bar, shape=drawing.shape
        )
    return covered


def _believing(step: Step) -> str:
    results = count(len(step.data), "result")
    if not step.models:
        return f"{step.settings.algorithm.title} has {results} to go on, and no model that says how unsure it is."
    sentence = f"From {results}, the model predicts a mean for every design, and says by σ how unsure it is."
    if step.constraints:
        return f"{sentence} Each constraint has such a model too."
    return sentence


def _scoring(step: Step) -> str:
    algorithm = step.settings.algorithm
    if step.criterion:
        return f"Every design gets a score, {step.criterion.label}. Where would you sample next?"
    return f"{algorithm.title}: {algorithm.idea} Where would you sample next?"


def _learnt(before: Step, after: Step) -> str:
    arrived = "The results are in" if len(after.data) - len(before.data) > 1 else "The result is in"
    if not after.models:
        return f"{arrived}."
    return f"{arrived}, and the model is fitted again. The mean and σ move from before to after."
