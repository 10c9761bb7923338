"""Everything that the page shows for one moment of a run. It is worked out off the event loop."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...core import Problem, Run, Step, health_checks
from ...core.explain.advice import advice_words
from ...core.explain.beside import difference_words
from ...core.explain.narration import narrate, pending_words
from ...core.explain.result import StepResult, result
from ...core.frames import CloseUp, Frame, Progress, View, make_frame, progress
from ...core.support.cache import BoundedCache
from ...core.support.checks import Array
from ...core.support.lazy import cached_property
from .arrangement import Arrangement, Display, arrange
from .registry import Plot, Subject, all_plots
from .sharing import shared

LANDMARKS = ("min mean", "max sigma", "max EI")
_CACHE_BYTES = 40_000_000
_FRAME_BYTES, _PART_BYTES = 2_000_000, 400_000  # about what a frame takes, and at most what a plot needs besides
_MOST_EVIDENCE = 30  # designs
_NARROW_PEAK = 8  # the magnification from which a peak is hard to see on a projected map


class Kind(NamedTuple):
    """What the figures are built for."""

    curves: bool
    several: bool  # objectives


@dataclass(frozen=True, eq=False)
class Snapshot:
    problem: Problem
    step: Step
    view: View
    display: Display
    frame: Frame
    parts: dict[str, Any]  # what each plot `needs`
    progress: Progress
    arrangement: Arrangement
    markers: dict[str, Array]
    probe: Array | None
    sentence: str
    advice: str  # what is recommended, and what is awaited
    result: StepResult | None  # of the step before
    framing: Hashable  # changes whenever the plots' ranges must be set
    ready: dict[str, Any] = field(default_factory=dict, init=False)  # drawings that an equal snapshot has made

    @property
    def plots(self) -> tuple[str, ...]:
        return self.arrangement.plots

    @cached_property
    def drawings(self) -> dict[str, Any]:
        """The Drawing of each plot. A merged one is hidden, but its figure keeps its data."""
        names = *self.plots, *self.arrangement.merged
        return {name: self.ready.get(name) or self._drawing(all_plots()[name]) for name in names}

    def _drawing(self, plot: Plot) -> Any:
        """Its title says so if what it draws is not quite what decided."""
        drawing = plot.draw(self)
        if plot.shows_stand_in(self.step):
            return replace(drawing, title=f"Stand-in: {drawing.title}")
        return (
            replace(drawing, title=f"Interpolated: {drawing.title}") if self.frame.rough and plot.in_space else drawing
        )

    @property
    def kind(self) -> Kind:
        return Kind(self.frame.ys is None, self.step.data.several)

    @property
    def window(self) -> Array:
        return self.frame.window


class SnapshotMaker:
    """It keeps the costly parts of recent snapshots, so that going back, or to a prepared step, is quick.

    Visitors on one problem and seed keep them together.
    """

    _cache: BoundedCache[Any]

    def make(
        self, run: Run, step: Step, view: View, display: Display, probe: Array | None = None, revision: int = 0
    ) -> Snapshot:
        problem, drawn = run.problem, view.drawn(run.problem)
        self._cache = shared((SnapshotMaker, problem, run.seed), lambda: BoundedCache(_CACHE_BYTES))
        arrangement = arrange(step, problem, display)
        fronts = any(all_plots()[name].subject is Subject.TRADE_OFF for name in arrangement.plots)
        frame: Frame = self._part(make_frame, run, step, replace(view, fronts=fronts), _FRAME_BYTES)
        whole, parts = replace(view, window=None, resolution=View.resolution), {}
        for name, plot in all_plots().items():
            offered = display.inset and plot.magnifies in arrangement.plots
            if plot.needs and (offered or name in arrangement.plots):
                parts[name] = self._part(plot.needs, run, step, whole, _PART_BYTES)
                if offered and parts[name]:
                    arrangement = _with_close_up(arrangement, name, parts[name])

        before = result(run.steps[step.index - 1], step.data, problem) if step.index else None
        markers = dict(frame.markers)
        if before and len(before.rows) < len(step.data):
            markers["latest"] = frame.designs[before.rows.start :]
            frame = replace(
                frame, marker_nearness=frame.marker_nearness | {"latest": frame.nearness[before.rows.start :]}
            )
        if step.authorship.chooser and (findings := health_checks(step)) and len(marks := findings[0].marks):
            markers["evidence"] = frame.place(marks[-_MOST_EVIDENCE:])
        if not any(map(arrangement.is_prominent, frame.fronts)):
            markers = {name: at for name, at in markers.items() if name not in LANDMARKS}
        sentence = self._part(_sentence, run, step, View())
        if step.index == len(run.rounds) and len(step.designs) and (stop := run.stopped):
            sentence = f"The run has stopped, and samples no more. {stop.message}"
            markers.pop("next", None)
        if display.conceal:
            markers = {name: at for name, at in markers.items() if name in ("best", "recommended", "pareto", "pending")}
        if probe is not None:
            markers["probe"] = frame.place(probe[None])
        compared = difference_words(step, view.beside, view.objective) if view.beside else ""
        snapshot = Snapshot(
            problem=problem,
            step=step,
            view=view,
            display=display,
            frame=replace(frame, fronts={name: one for name, one in frame.fronts.items() if name in arrangement.plots}),
            parts=parts,
            progress=progress(run, step),
            arrangement=arrangement,
            markers=markers,
            probe=probe,
            sentence=sentence,
            advice=" ".join(filter(None, [compared, advice_words(step, problem), pending_words(step)])),
            result=before,
            framing=(revision, *drawn),
        )
        self._draw(snapshot)
        return snapshot

    def _draw(self, snapshot: Snapshot) -> None:
        """Now, rather than on the event loop. The maps are kept, unless they show one visitor's probe."""
        looks = (
            _identity(snapshot.step),
            snapshot.view,
            snapshot.display,
            tuple(snapshot.markers),
            repr(snapshot.result),
        )
        snapshot.ready.update(self._cache.get(looks) or {})
        maps = {name: drawing for name, drawing in snapshot.drawings.items() if all_plots()[name].in_space}
        if snapshot.probe is None:
            self._cache.put(looks, maps, _PART_BYTES)

    def _part(self, make: Callable[..., Any], run: Run, step: Step, view: View, size: int = 1000) -> Any:
        key = make, view, _identity(step)
        # In a tuple, as None is an answer too.
        return self._cache.made(key, lambda: (make(step, run.problem, view),), lambda _: size)[0]


def _identity(step: Step) -> Hashable:
    """What tells the steps of one problem and seed apart."""
    evaluations = step.data.fingerprint, step.pending.tobytes(), step.confirmed, tuple(step.situation.space.held)
    return step.index, step.settings, bytes(step.designs), step.roles, step.dropped, step.settled, evaluations


def _sentence(step: Step, problem: Any, view: View) -> str:
    return narrate(step, problem)


def _with_close_up(arrangement: Arrangement, name: str, near: CloseUp) -> Arrangement:
    """Beside curves there is room for it; on a map it covers a corner, so it must be needed."""
    plots = arrangement.plots
    if name in plots or arrangement.large or near.frame.plane.space.is_finite:
        return arrangement
    if arrangement.curves:
        return replace(arrangement, plots=(*plots, name))
    if near.magnification < _NARROW_PEAK:
        return arrangement
    return replace(arrangement, plots=(*plots, name), inset=name)
