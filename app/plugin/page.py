"""The plugin-control page, in three acts: Bagheri's one-dimensional model, a real step, and two whole runs."""

import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple
from urllib.parse import parse_qsl

from ...core.studies.plugin_story import BUDGET, INITIAL, Example
from ..ui.components import packed
from ..ui.page import Page, Visit
from ..ui.worker import Action
from . import acts
from .component import PluginView
from .settings import CONTROLS, USUAL, Settings, read_link, write_link

_STEP = 2  # the acts that need runs
_RUNS = 3
_SEEDS = range(5)  # that say how typical an example is
_STRIDE = 0.4  # seconds of work between two reports, so that other requests get their turn


class _ActRequest(NamedTuple):
    """All that the second or third act depends on. Without a number of `evaluations`, the page chooses one."""

    act: int
    example: Example
    evaluations: int | None

    @classmethod
    def of(cls, act: int, settings: Settings) -> "_ActRequest":
        count, problem, noise, seed = (settings[name] for name in acts.ACTS[act - 1].controls)
        return cls(act, Example(problem, noise, int(seed)), count)

    @property
    def asked(self) -> Settings:
        """The settings again, by their names."""
        values = (self.evaluations, self.example.name, self.example.noise, str(self.example.seed))
        return dict(zip(acts.ACTS[self.act - 1].controls, values, strict=True))

    @property
    def other_seeds(self) -> tuple["_ActRequest", ...]:
        """The requests that show how typical this one is."""
        name = self.example.name
        return tuple(_ActRequest(self.act, Example(name, self.example.noise, seed), None) for seed in _SEEDS)

    def work(self) -> Iterator[int]:
        """Carry the runs on as far as the act needs, and yield their length after each step. Steps are remembered."""
        if self.act == _RUNS:
            for count in range(INITIAL + 1, BUDGET + 1):
                for algorithm in acts.ALGORITHMS.values():
                    self.example.evaluations(algorithm, count)
                yield count
            return
        for count in range(INITIAL, self.evaluations or BUDGET):
            self.example.evaluations("socu", count + 1)
            if self.evaluations is None and self.example.slips_at(count):
                return
            yield count

    def screen(self) -> acts.ActScreen:
        if self.act == _RUNS:
            return acts.whole_runs(self.example, self.evaluations or BUDGET)
        if self.evaluations is None:
            return acts.first_telling_step(self.example)
        return acts.real_step(self.example, self.evaluations)


class _Answer(NamedTuple):
    """A screen for a request, if there is one yet. While runs are under way, `progress` says how far they are."""

    request: _ActRequest
    screen: acts.ActScreen | None
    progress: str = ""


class PluginPage(Page):
    """The browser draws the first act. The other two need runs, which are begun before the visitor gets there."""

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        try:
            self.settings = read_link(link or visit.links.get("plugin", {}))
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
            self.settings = dict(USUAL)
        self._answers: dict[int, _Answer] = {}  # the latest that was drawn, by act
        self._typical: dict[tuple[_ActRequest, ...], str] = {}  # what other seeds show
        self._has_more = False
        self.view = PluginView(self.follow, outline=packed(**acts.outline(CONTROLS)), settings=self.settings)
        self.restyle()
        self.worker.submit()

    def follow(self, query: str) -> None:
        """Take over the settings that the visitor has reached in the browser."""
        act = self.settings["act"]
        self.settings = read_link(dict(parse_qsl(query)))
        if self.settings["act"] != act:
            self.view.progress = ""
        self._remember()
        self.worker.submit(key="settings")

    def restyle(self) -> None:
        self.view.theme = f"{self.site.theme} {self.site.zoom}"
        self._remember()

    def _remember(self) -> None:
        link = write_link(self.settings)
        self.visit.links["plugin"] = link
        self.site.unlinked = False
        self.set_address(link)

    def _open_request(self, act: int) -> _ActRequest | None:
        """What this act needs, unless the browser has all of it."""
        if act not in (_STEP, _RUNS):
            return None
        request = _ActRequest.of(act, self.settings)
        answer = self._answers.get(act)
        if answer and answer.request == request and not answer.progress:
            return None
        return request

    def prepare(self) -> _Answer | None:
        """Work on the act on show for one stride."""
        self._has_more = False  # until this stride has succeeded, so that an error is not tried again for ever
        request = self._open_request(self.settings["act"])
        if request is None:
            return None
        end = time.monotonic() + _STRIDE
        for count in request.work():
            if time.monotonic() > end:
                so_far = None
                if request.act == _RUNS:
                    so_far = acts.whole_runs(request.example, min(count, request.evaluations or count), known=count)
                self._has_more = True
                return _Answer(request, so_far, f"SOCU is running, and has made {count} evaluations.")
        return _Answer(request, request.screen())

    def activity(self) -> str:
        return ""  # the act shows its own progress

    def unfinished(self) -> bool:
        return self._has_more

    def draw(self, prepared: _Answer) -> None:
        request, screen, progress = prepared
        self._answers[request.act] = prepared
        if request.act == self.settings["act"]:
            self.view.progress = progress
        if screen is None:
            return
        remarks = f"{screen.remark} {self._typical.get(request.other_seeds, '')}"
        content = packed(**screen._replace(remark=remarks.strip()).packed(request.asked))
        if request.act == _STEP:
            self.view.real_step = content
        else:
            self.view.whole_runs = content

    def refine(self) -> Iterator[Action | None]:
        """Prepare the acts that are still to come. Then try other seeds, to say how typical the one on show is."""
        for act in (_STEP, _RUNS):
            request = self._open_request(act)
            if request:
                yield from _in_pieces(request)
                yield partial(self.draw, _Answer(request, request.screen()))

        answer = self._answers.get(self.settings["act"])
        if answer is None or answer.request.other_seeds in self._typical:
            return
        others = answer.request.other_seeds
        for request in others:
            yield from _in_pieces(request)
        summary = acts.typical_step if answer.request.act == _STEP else acts.typical_runs
        yield partial(self._show_typical, answer, summary([request.example for request in others]))

    def _show_typical(self, answer: _Answer, sentence: str) -> None:
        self._typical[answer.request.other_seeds] = sentence
        self.draw(self._answers[answer.request.act])

    def __panel__(self) -> PluginView:
        return self.view


def _in_pieces(request: _ActRequest) -> Iterator[None]:
    for _ in request.work():
        yield None
