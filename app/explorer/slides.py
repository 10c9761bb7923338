"""Steps as slides that the browser keeps, so that a press is answered without waiting for the server.

A slide is all that the screen shows of one step. The server sends those of the neighbouring steps ahead. The browser
(slides.js) shows one as soon as a key is pressed, and then tells the server, which follows and confirms it.

Three things keep a slide from being shown when it is out of date:

- Slides belong to an *edition*. Any action other than a turn to another step begins a new one.
- A slide that draws the whole run says for how many steps of the run it holds.
- The browser counts its turns, and each answer says how many the server has heard. A late answer is not shown.
"""

from collections.abc import Hashable, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

from cachetools import FIFOCache

from ..plots.render.changes import Changes, Packer
from ..plots.render.run_plots import Plotted
from .component import StepperLayout

TURNS = ("next", "forward", "back", "backward", "reset", "go")  # the commands that only show another step
_MOST_KEPT = 100  # slides of up to a megabyte each; slides.js keeps as many


class Slide(NamedTuple):
    """What the screen shows of one step.

    Attributes
    ----------
    words : values for the parameters of `StepperLayout` that change from step to step
    plotted : the plots; None if the browser gets them as new models
    taken : the number of steps that the run has taken
    whole_run : whether a plot shows later steps too, so that the slide is outdated once the run grows
    lasting : whether the step will look the same when the visitor comes back to it
    film : changes that are shown one after the other, on the way to `plotted`
    """

    step: int
    words: dict[str, Any]
    plotted: Plotted | None
    taken: int
    whole_run: bool
    lasting: bool = True
    film: Sequence[Changes] = ()


class Projector:
    """Sends one browser its slides.

    Attributes
    ----------
    connected : whether the browser has said that it can show slides
    edition : all that the slides depend on, other than their step
    """

    def __init__(self, stepper: StepperLayout) -> None:
        self.connected = False
        self.edition: Hashable = None
        self._stepper = stepper
        self._editions = 0
        self._taken = 0
        self._messages = 0
        self._turns_heard = 0
        self._on_show = ""  # the digest of the plots that the browser shows
        self._kept: FIFOCache[int, int | None] = FIFOCache(_MOST_KEPT)  # by step: the run's length, if that matters

    def connect(self) -> None:
        """Begin with a browser that has no slides."""
        self.connected = True
        self._turns_heard = 0
        self._on_show = ""
        self._kept.clear()

    def heard(self, turn: int, digest: str) -> None:
        """Note the browser's latest turn, and the digest of the slide with which it has answered that itself."""
        self._turns_heard = turn
        self._on_show = digest

    def begin(self, edition: Hashable, taken: int) -> None:
        """Go on in this edition, with a run that has `taken` so many steps. A new edition outdates all slides."""
        self._taken = taken
        if edition != self.edition:
            self.edition = edition
            self._editions += 1
            self._kept.clear()

    def lacks(self, step: int, taken: int) -> bool:
        """Whether the browser has no slide of this step that holds for a run of `taken` steps."""
        return step not in self._kept or self._kept[step] not in (None, taken)

    def outdated(self, taken: int) -> list[int]:
        """The steps whose slides no longer hold, as the run has grown."""
        return [step for step in list(self._kept) if self.lacks(step, taken)]

    def answer(self, slide: Slide, settled: bool) -> None:
        """Have the browser show this slide. It is `settled` if no request is still waiting."""
        packer, message = self._message(slide)
        if message["digest"] == self._on_show and not slide.film:
            packer = Packer()
            message["plots"] = None
        self._on_show = message["digest"]
        message["film"] = [packer.changes(changes) for changes in slide.film]
        self._stepper.answer = packer.packed(message | {"settled": settled})

    def send_ahead(self, slide: Slide) -> None:
        """Have the browser keep this slide for later."""
        packer, message = self._message(slide)
        self._stepper.ahead = packer.packed(message | {"settled": True})

    def amend(self, plotted: Plotted) -> None:
        """Change the slide on show, as for a finer map."""
        packer = Packer()
        self._messages += 1
        message = {"number": self._messages, "amends": self._on_show}
        message |= {"changes": packer.changes(plotted.changes), "content": plotted.content}
        self._stepper.amendment = packer.packed(message)

    def _message(self, slide: Slide) -> tuple[Packer, dict[str, Any]]:
        packer = Packer()
        plots = None
        digest = ""
        if slide.plotted:
            plots = packer.text({"changes": packer.changes(slide.plotted.changes), "content": slide.plotted.content})
            digest = blake2b(bytes(plots) + packer.arrays, digest_size=12).hexdigest()
        lasting = slide.lasting and slide.plotted is not None
        if lasting:
            self._kept[slide.step] = slide.taken if slide.whole_run else None
        self._messages += 1  # so that the browser hears of a message that repeats the last
        return packer, {
            "number": self._messages,
            "edition": self._editions,
            "heard": self._turns_heard,
            "step": slide.step,
            "taken": slide.taken,
            "takenNow": self._taken,
            "wholeRun": slide.whole_run,
            "lasting": lasting,
            "words": slide.words,
            "digest": digest,
            "plots": plots,
        }
