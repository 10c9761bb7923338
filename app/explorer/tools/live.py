"""A run that another process drives: whether it still does, the cases that are running, and the workers over time."""

import asyncio
import time
from html import escape
from typing import Any

import panel as pn

from ....core import Run
from ....core.frames.workers import Span, WorkerTimeline, worker_timeline
from ....core.problems.results import State
from ....core.runs.live_file import has_driver
from ....core.support.wording import count, figure, named_values
from ...ui.widgets import prose, tag
from ..following import Follower, follower_of
from ..state import Explorer
from .tool import Tool

_TICK_MS = 1000
_MOST_SPANS = 300  # the latest are drawn; more would be thinner than a pixel
_MOST_LISTED = 8  # of the running cases
_NUMBERED = 0.07  # a span has room for its number if it takes this share of the timeline
_STYLE = """
.lanes { position: relative; display: grid; gap: 2px; margin-top: 0.6em; }
.lane { position: relative; height: var(--lane); overflow: hidden; border-radius: 2px; background: var(--chip); }
.span { position: absolute; height: 100%; min-width: 2px; border-right: 1px solid var(--paper); box-sizing: border-box;
  color: #fff; font-size: 0.75em; line-height: var(--lane); text-align: center; overflow: hidden; }
.pause { position: absolute; inset-block: -3px; border-left: 2px dotted var(--ink); }
.done { background: #0072b2; }
.failed { background: repeating-linear-gradient(135deg, #b3261e 0 3px, #d9736c 3px 5px); }
.pending { background: #e69f00; color: #1c2330; }
.ends, .key { display: flex; color: var(--muted); font-size: 0.9em; }
.ends { justify-content: space-between; }
.key { gap: 1em; margin: 0.3em 0 0.5em; }
.key i { display: inline-block; width: 0.8em; height: 0.8em; margin-right: 0.35em; border-radius: 2px; }
"""


class LiveTool(Tool):
    """It reads the file and its own clock, so it stays up to date even while the plots are being worked out."""

    title = "Live"

    @classmethod
    def is_offered(cls, explorer: Explorer) -> bool:
        follower = follower_of(explorer)
        return follower is not None and (bool(follower.source.known.timings) or has_driver(follower.source.path))

    def build(self) -> Any:
        pane = prose()
        pane.stylesheets = [*pane.stylesheets, _STYLE]
        self._ticking = None
        if pn.state.curdoc and pn.state.curdoc.session_context:
            # Panel awaits a coroutine function here, though its annotation does not say so.
            self._ticking = pn.state.add_periodic_callback(self._tick, _TICK_MS)  # type: ignore[arg-type]
        return pane

    async def _tick(self) -> None:
        self.draw(await asyncio.to_thread(self.prepare))

    def prepare(self) -> str:
        follower = follower_of(self.explorer)
        if follower is None:
            return tag("p", "There is no file to follow. To watch a run: egoscope serve RUN.json")
        is_driven = has_driver(follower.source.path)  # before the file is read, so that a run's end is not missed
        try:
            run = follower.source.latest()
        except (OSError, ValueError) as error:
            return tag("h3", "The file cannot be read", "warn") + tag("p", str(error))
        timeline = worker_timeline(run, time.time() if is_driven else None)
        parts = [*self._status(follower, run, is_driven), *_workers(timeline, is_driven)]
        return "".join([*parts, *_running_cases(run, timeline, is_driven)])

    def draw(self, prepared: str) -> None:
        self.panel.object = prepared

    def close(self) -> None:
        if self._ticking:
            self._ticking.stop()

    def _status(self, follower: Follower, run: Run, is_driven: bool) -> list[str]:
        name = follower.source.path.name
        tally = count(len(run.x), "result")
        if run.data.failed.any():
            tally += f", of which {run.data.failed.sum():,} failed"
        standing = tag("p", f"{name} has {tally}. {_best(run)}")
        if is_driven:
            parts = [tag("h3", "The run is under way"), standing]
        else:
            parts = [tag("h3", "The run has stopped", "warn" if run.results.pending else ""), standing]
            parts.append(tag("p", "To carry on, use egoscope run again. This page will follow it.", "muted"))
        if not follower.is_followed_by(self.explorer):
            words = "The plots no longer follow the file, as you have changed the run or opened another."
            parts.append(tag("p", words, "warn"))
        return parts


def _best(run: Run) -> str:
    data = run.data
    if data.best is None:
        return "None meets every limit yet." if len(data.ranking) else ""
    if data.several:
        return f"The front has {count(len(data.pareto), 'design')}."
    objective = run.problem.objectives[0]
    value = figure(objective.outward(data.best.f), 6)
    return f"The best is design {data.best.number}, with {objective.name} = {value}."


def _running_cases(run: Run, timeline: WorkerTimeline, is_driven: bool) -> list[str]:
    running = [span for span in timeline.spans if span.state is State.PENDING]
    if not running:
        return []
    parts = [tag("h3", f"{count(len(running), 'case')} {'running' if is_driven else 'not collected'}")]
    for span in running[:_MOST_LISTED]:
        row = run.problem.space.row(span.row.x)
        settings = named_values({name: row[name] for name in run.problem.names})
        age = f", for {_duration(span.end - span.start)}" if is_driven else ""
        parts.append(f"<p><b>Design {span.row.number}</b>{age}<br>{tag('span', settings, 'muted')}</p>")
    if len(running) > _MOST_LISTED:
        parts.append(tag("p", f"And {len(running) - _MOST_LISTED:,} more.", "muted"))
    return parts


def _workers(timeline: WorkerTimeline, is_driven: bool) -> list[str]:
    """A lane for each worker, with a bar for each evaluation."""
    if timeline.length == 0:
        return []
    first = min(span.start for span in timeline.spans[-_MOST_SPANS:])
    length = timeline.length - first or 1.0
    lanes = []
    for lane in timeline.lanes:
        bars = [_bar(span, first, length) for span in lane if span.end > first]
        lanes.append(f'<div class="lane">{"".join(bars)}</div>')
    for pause in timeline.pauses:
        if pause > first:
            lanes.append(f'<div class="pause" title="A pause" style="left: {(pause - first) / length:.2%}"></div>')

    names = {State.DONE: "done", State.FAILED: "failed", State.PENDING: "running" if is_driven else "not collected"}
    states = {span.state for span in timeline.spans}
    key = [f'<span><i class="{state}"></i>{name}</span>' for state, name in names.items() if state in states]
    lane_height = max(3, min(20, 200 // len(timeline.lanes)))  # pixels
    return [
        tag("h3", f"{count(len(timeline.lanes), 'worker')}, busy {timeline.busy:.0%} of the time"),
        f'<div class="lanes" style="--lane: {lane_height}px">{"".join(lanes)}</div>',
        f'<div class="ends">{tag("span", _duration(first))}{tag("span", _duration(timeline.length))}</div>',
        f'<div class="key">{"".join(key)}</div>',
    ]


def _bar(span: Span, first: float, length: float) -> str:
    """One evaluation, on a timeline that begins at `first` seconds and is `length` seconds long."""
    width = (span.end - span.start) / length
    tip = f"Design {span.row.number}: {_duration(span.end - span.start)}. {span.row.error}"
    place = f"left: {(span.start - first) / length:.2%}; width: {width:.2%}"
    number = span.row.number if width > _NUMBERED else ""
    return f'<div class="span {span.state}" style="{place}" title="{escape(tip)}">{number}</div>'


def _duration(seconds: float) -> str:
    """Such as "8 s", "12 min" or "3.5 h"."""
    if seconds < 120:
        return f"{seconds:.0f} s" if seconds >= 1 or seconds == 0 else f"{seconds:.1f} s"
    if seconds < 2 * 3600:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"
