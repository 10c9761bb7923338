"""Everything that the plots show of one moment of a run. It is worked out off the event loop."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from cachetools import LRUCache, cached

from ...core import Problem, Run, Step
from ...core.drawing import Drawing
from ...core.explain.advice import advice_words
from ...core.explain.beside import difference_words
from ...core.explain.diagnosis import headline
from ...core.explain.narration import narrate, pending_words
from ...core.explain.result import StepResult, result
from ...core.frames import CloseUp, Frame, Progress, View, make_frame, progress
from ...core.frames.fields import OF_LIMITS, maximises_plain_ei
from ...core.support.checks import Array
from ...core.support.lazy import cached_property
from .arrangement import Arrangement, Display, arrange
from .inset import Inset, inset_on
from .registry import Plot, all_plots
from .sharing import shared

LANDMARKS = ("min mean", "max sigma", "max EI")  # the markers of the fronts' ends and of EI's peak
_NO_SPOILERS = ("best", "recommended", "pareto", "pending")  # the markers that do not give the next design away
_MOST_EVIDENCE = 30  # designs that are marked for a finding
_NARROW_PEAK = 8  # the magnification from which a peak is hard to see on a projected map

_CACHE_BYTES = 40_000_000
_FRAME_BYTES = 2_000_000  # about what a frame takes
_PART_BYTES = 400_000  # at most what a plot needs besides
_SENTENCE_BYTES = 1000


class Kind(NamedTuple):
    """What a page's figures are built for: curves or maps, and one objective or `several`."""

    curves: bool
    several: bool


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What a plot's `draw` is given.

    Attributes
    ----------
    view, display : where the visitor looks, and at which plots
    frame : the step's fields and designs in that view
    parts : for each plot on show, what its `needs` gave
    markers : the frame's markers that are on show, and the page's own: "latest", "evidence" and "probe"
    probe : (d,) the design that the visitor points at
    sentence, advice : what the step does and why; and what is recommended, and what is awaited
    result : what came of the step before
    framing : changes whenever the plots' ranges must be set anew
    ready : drawings that an equal snapshot has made
    """

    problem: Problem
    step: Step
    view: View
    display: Display
    frame: Frame
    parts: dict[str, Any]
    progress: Progress
    arrangement: Arrangement
    markers: dict[str, Array]
    probe: Array | None
    sentence: str
    advice: str
    result: StepResult | None
    framing: Hashable
    ready: dict[str, Drawing] = field(default_factory=dict, init=False)

    @property
    def plots(self) -> tuple[str, ...]:
        """The names of the plots on show."""
        return self.arrangement.plots

    @property
    def kind(self) -> Kind:
        """The kind of figures that can show it."""
        return Kind(self.frame.ys is None, self.step.data.several)

    @property
    def window(self) -> Array:
        """(drawn variables, 2) the limits of the maps."""
        return self.frame.window

    def inset(self, name: str) -> Inset:
        """Where the close-up of this name lies on the map that it magnifies."""
        host = self.drawings[self.arrangement.insets[name]]
        return inset_on(host, self.parts[name].frame.window.mean(axis=1))

    @cached_property
    def drawings(self) -> dict[str, Drawing]:
        """The Drawing of each plot. A merged one is hidden, but its figure keeps its data."""
        names = [*self.plots, *self.arrangement.merged]
        return {name: self.ready.get(name) or self._drawing(all_plots()[name]) for name in names}

    def _drawing(self, plot: Plot) -> Drawing:
        """A plot's drawing, whose title says so if what it draws is not quite what decided."""
        drawing = plot.draw(self)
        if plot.shows_stand_in(self.step):
            return replace(drawing, title=f"Stand-in: {drawing.title}")
        if self.frame.rough and plot.in_space:
            return replace(drawing, title=f"Interpolated: {drawing.title}")
        return drawing


class _Item(NamedTuple):
    value: Any
    size: int


def _new_item(key: Hashable, make: Callable[[], Any], size: int) -> _Item:
    return _Item(make(), size)


class _RecentParts:
    """The costly parts of recent snapshots. A thread that wants one that is being made waits for it.

    `item(key, make, size)` is what is kept under the key, or else what `make` gives, counted as so many bytes.
    """

    def __init__(self) -> None:
        items: LRUCache[Hashable, _Item] = LRUCache(_CACHE_BYTES, getsizeof=lambda item: item.size)
        # Not `cachedmethod`, whose circular reference would hold the memory after the last visitor has left.
        self.item = cached(items, key=lambda key, *_: key, condition=threading.Condition())(_new_item)


class SnapshotMaker:
    """Makes one visitor's snapshots.

    It keeps their costly parts, so that going back, or on to a prepared step, is quick. Visitors on one problem and
    seed keep them together.
    """

    _recent: _RecentParts

    def make(
        self, run: Run, step: Step, view: View, display: Display, probe: Array | None = None, revision: int = 0
    ) -> Snapshot:
        """The snapshot of a run's step. A new `revision` has the plots' ranges set anew."""
        problem = run.problem
        self._recent = shared((SnapshotMaker, problem, run.seed), _RecentParts)
        arrangement = arrange(step, problem, display)
        has_fronts = any(all_plots()[name].needs_fronts for name in arrangement.plots)
        each_limit = any(name in OF_LIMITS for name in arrangement.plots)
        comparable = display.tab == "why" or "sigma-without" in arrangement.plots
        view = replace(view, each_limit=each_limit, comparable=comparable)
        frame: Frame = self._part(make_frame, run, step, replace(view, fronts=has_fronts), _FRAME_BYTES)
        parts, arrangement = self._parts(run, step, view, display, arrangement)

        came = result(run.steps[step.index - 1], step.data, problem) if step.index else None
        markers = _markers(frame, step, arrangement)
        if came and len(came.rows) < len(step.data):
            markers["latest"] = frame.designs[came.rows.start :]
            nearness = frame.marker_nearness | {"latest": frame.nearness[came.rows.start :]}
            frame = replace(frame, marker_nearness=nearness)
        sentence = self._part(_sentence, run, step, View(), _SENTENCE_BYTES)
        is_coming = step.index == len(run.rounds) and len(step.designs) > 0
        stop = run.stopped if is_coming else None
        if stop:
            sentence = f"The run has stopped, and samples no more. {stop.message}"
            markers.pop("next", None)
        if display.conceal:
            markers = {name: at for name, at in markers.items() if name in _NO_SPOILERS}
        if probe is not None:
            markers["probe"] = frame.place(probe[None])

        fronts_on_show = {name: front for name, front in frame.fronts.items() if name in arrangement.plots}
        snapshot = Snapshot(
            problem=problem,
            step=step,
            view=view,
            display=display,
            frame=replace(frame, fronts=fronts_on_show),
            parts=parts,
            progress=progress(run, step),
            arrangement=arrangement,
            markers=markers,
            probe=probe,
            sentence=sentence,
            advice=_advice(step, problem, view),
            result=came,
            framing=(revision, *view.drawn(problem)),
        )
        self._draw(snapshot)
        return snapshot

    def _parts(
        self, run: Run, step: Step, view: View, display: Display, arrangement: Arrangement
    ) -> tuple[dict[str, Any], Arrangement]:
        """What each plot on show `needs`, and the arrangement with any close-up that turns out to be called for."""
        unzoomed = replace(view, window=None, resolution=View.resolution, each_limit=False, comparable=False)
        parts = {}
        for name, plot in all_plots().items():
            is_shown = name in arrangement.plots
            host = _host_of_inset(plot, step, view, display, arrangement)
            if plot.needs_of_run and is_shown:
                parts[name] = plot.needs_of_run(run, step)
            if plot.needs and (host or is_shown):
                parts[name] = self._part(plot.needs, run, step, unzoomed, _PART_BYTES)
                if host and parts[name]:
                    arrangement = _with_close_up(arrangement, name, host, parts[name])
        return parts, arrangement

    def _part(self, make: Callable[[Step, Problem, View], Any], run: Run, step: Step, view: View, size: int) -> Any:
        key = (make, view, _identity(step))
        return self._recent.item(key, lambda: make(step, run.problem, view), size).value

    def _draw(self, snapshot: Snapshot) -> None:
        """Make the drawings now, rather than on the event loop. The maps are kept, unless they show a probe."""
        maps: dict[str, Drawing] = {}
        if snapshot.probe is None:
            shown = (snapshot.view, snapshot.display, tuple(snapshot.markers), repr(snapshot.result))
            maps = self._recent.item((_identity(snapshot.step), shown), dict, _PART_BYTES).value
        snapshot.ready.update(maps)
        maps.update({name: drawing for name, drawing in snapshot.drawings.items() if all_plots()[name].in_space})


def _identity(step: Step) -> Hashable:
    """What tells the steps of one problem and seed apart."""
    known = (step.data.fingerprint, step.pending.tobytes(), tuple(step.situation.space.held))
    edits = (step.dropped, step.settled, step.confirmed, step.corrected, step.brought_back)
    return step.index, step.settings, bytes(step.designs), step.roles, known, edits


def _markers(frame: Frame, step: Step, arrangement: Arrangement) -> dict[str, Array]:
    """The frame's markers and a finding's evidence. Landmarks are left out unless a front is large."""
    markers = dict(frame.markers)
    finding = headline(step)
    if finding and len(finding.marks):
        markers["evidence"] = frame.place(finding.marks[-_MOST_EVIDENCE:])
    if any(arrangement.is_prominent(name) for name in frame.fronts):
        return markers
    return {name: at for name, at in markers.items() if name not in LANDMARKS}


def _sentence(step: Step, problem: Problem, view: View) -> str:
    return narrate(step, problem)


def _advice(step: Step, problem: Problem, view: View) -> str:
    sentences = [advice_words(step, problem), pending_words(step)]
    if view.beside:
        sentences.insert(0, difference_words(step, view.beside, view.objective))
    return " ".join(filter(None, sentences))


def _host_of_inset(plot: Plot, step: Step, view: View, display: Display, arrangement: Arrangement) -> str:
    """The plot on show that a close-up may be added to unasked, if any. One who has zoomed in needs none."""
    host = plot.magnifies
    is_of_peak = host == "criterion"
    if is_of_peak and display.tab == "why" and maximises_plain_ei(step):
        host = "ei"
    if host not in arrangement.plots or plot.name in arrangement.plots or not arrangement.has_axes(host):
        return ""
    if display.inset and is_of_peak:
        return host
    if display.conceal or view.window or arrangement.curves or view.resolution != View.resolution:
        return ""
    if is_of_peak and display.tab != "why":
        return ""
    return host


def _with_close_up(arrangement: Arrangement, name: str, host: str, near: CloseUp) -> Arrangement:
    """Beside curves there is room for a close-up. On a map it covers a corner, so a peak must need it."""
    if near.frame.plane.space.is_finite:
        return arrangement
    plots = (*arrangement.plots, name)
    if arrangement.curves:
        return replace(arrangement, plots=plots)
    if host != "feasibility" and near.magnification < _NARROW_PEAK:
        return arrangement
    return replace(arrangement, plots=plots, insets=arrangement.insets | {name: host})
