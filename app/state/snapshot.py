"""Everything that the page shows for one moment of a run. It is worked out off the event loop."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...core import Run, Step
from ...core.explain.advice import advice_words
from ...core.explain.narration import narrate, pending_words
from ...core.explain.result import Result, result
from ...core.frames import CloseUp, Frame, Profiles, Progress, View, close_up, make_frame, profiles, progress
from ...core.support.cache import BoundedCache
from ...core.support.checks import Array
from .arrangement import FRONTS, Arrangement, Display, arrange

LANDMARKS = ("min mean", "max sigma", "max EI")
_CACHE_BYTES = 40_000_000
_BYTES = {make_frame: 1_500_000, close_up: 400_000, profiles: 50_000}  # about what each one's result takes
_NARROW_PEAK = 8  # the magnification from which a peak is hard to see on a projected map


class Kind(NamedTuple):
    """What the figures are built for."""

    curves: bool
    several: bool  # objectives


@dataclass(frozen=True, eq=False)
class Snapshot:
    step: Step
    view: View
    frame: Frame
    close_up: CloseUp | None
    profiles: Profiles | None
    progress: Progress
    arrangement: Arrangement
    markers: dict[str, Array]
    probe: Array | None
    sentence: str
    advice: str  # what is recommended, and what is awaited
    result: Result | None  # of the step before
    framing: Hashable  # changes whenever the plots' ranges must be set

    @property
    def plots(self) -> tuple[str, ...]:
        return self.arrangement.plots

    @property
    def kind(self) -> Kind:
        return Kind(self.frame.ys is None, self.step.data.several)

    @property
    def window(self) -> Array:
        return self.frame.window


class SnapshotMaker:
    """It keeps the costly parts of recent snapshots, so that going back, or to a prepared step, is quick."""

    def __init__(self) -> None:
        self._cache: BoundedCache[tuple[Any]] = BoundedCache(_CACHE_BYTES)

    def make(
        self, run: Run, step: Step, view: View, display: Display, probe: Array | None = None, revision: int = 0
    ) -> Snapshot:
        problem, drawn = run.problem, view.drawn(run.problem)
        arrangement = arrange(step, problem, display)
        frame: Frame = self._part(make_frame, run, step, view)
        near = None
        if display.inset or "peak" in arrangement.plots:
            near = self._part(close_up, run, step, replace(view, window=None, resolution=View.resolution))
        if near and display.inset:
            arrangement = _with_close_up(arrangement, near)
        curves = (
            self._part(profiles, run, step, replace(view, window=None)) if "profiles" in arrangement.plots else None
        )
        for name in frame.fields.keys() & {*arrangement.plots, *arrangement.merged}:
            frame.bands(name, coarse=not arrangement.is_prominent(name))

        before = result(run.steps[step.index - 1], step.data, problem) if step.index else None
        markers = dict(frame.markers)
        if before and len(before.rows) < len(step.data):
            markers["latest"] = frame.designs[before.rows.start :]
            frame = replace(
                frame, marker_nearness=frame.marker_nearness | {"latest": frame.nearness[before.rows.start :]}
            )
        if not any(map(arrangement.is_prominent, FRONTS)):
            markers = {name: at for name, at in markers.items() if name not in LANDMARKS}
        if display.conceal:
            markers = {name: at for name, at in markers.items() if name in ("best", "recommended", "pareto", "pending")}
        if probe is not None:
            markers["probe"] = frame.place(probe[None])
        return Snapshot(
            step=step,
            view=view,
            frame=replace(frame, fronts={name: one for name, one in frame.fronts.items() if name in arrangement.plots}),
            close_up=near,
            profiles=curves,
            progress=progress(run, step),
            arrangement=arrangement,
            markers=markers,
            probe=probe,
            sentence=self._part(_sentence, run, step, View()),
            advice=" ".join(filter(None, [advice_words(step, problem), pending_words(step)])),
            result=before,
            framing=(revision, *drawn),
        )

    def _part(self, make: Callable[..., Any], run: Run, step: Step, view: View) -> Any:
        data = step.data
        evaluations = hash(
            b"".join(part.tobytes() for part in (data.x, data.f, data.g, data.more, data.sem, step.pending))
        )
        key = (
            make,
            run.problem,
            run.seed,
            step.settings,
            view,
            bytes(step.designs),
            step.roles,
            step.dropped,
            step.settled,
            evaluations,
        )
        if (found := self._cache.get(key)) is None:
            found = (make(step, run.problem, view),)  # in a tuple, as None is an answer too
            self._cache.put(key, found, _BYTES.get(make, 1000))
        return found[0]


def _sentence(step: Step, problem: Any, view: View) -> str:
    return narrate(step, problem)


def _with_close_up(arrangement: Arrangement, near: CloseUp) -> Arrangement:
    """Beside curves there is room for it; on a map it covers a corner, so it must be needed."""
    plots = arrangement.plots
    if "peak" in plots or "criterion" not in plots or arrangement.large or near.frame.plane.space.is_finite:
        return arrangement
    if arrangement.curves:
        return replace(arrangement, plots=(*plots, "peak"))
    if near.magnification < _NARROW_PEAK:
        return arrangement
    return replace(arrangement, plots=(*plots, "peak"), inset="criterion")
