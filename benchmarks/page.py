"""Frames a second while the pointer scrubs the timeline, drags a design or slides θ: python -m benchmarks.page.

The pointer moves at every animation frame. A frame counts if a map has other data than in the one before.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import psutil

from egoscope.core import Run, get_problem
from tests.browser.serving import Server, chromium, panel_serve
from tests.browser.tab import Tab

from .common import print_table

RUNS = [("branin", "ego"), ("g24", "socu")]
VIEWS = ["why", "overview"]
INITIAL = 10
LAST_STEP = 21  # the run then has 30 designs
SECONDS = 2.0

_COUNT_FRAMES = """() => {
  const isMap = (view) => view.renderer_views && view.model.renderers[0]?.glyph?.type == "Image"
  const maps = [...Bokeh.index.all_views()].filter(isMap)
  const data = () => maps.map((view) => view.model.renderers[0].data_source.data)
  let last = data()
  window.framesShown = 0
  const look = () => {
    if (data().some((columns, i) => columns != last[i])) window.framesShown++
    last = data()
    window.watching = requestAnimationFrame(look)
  }
  cancelAnimationFrame(window.watching)
  look()
  return maps.find((view) => view.el.checkVisibility()).model.name
}"""


class Gestures:
    """Moves the pointer on one page, and notes a row of figures for each gesture."""

    def __init__(self, tab: Tab, server: Server) -> None:
        self.tab = tab
        self.server = psutil.Process(server.pid)
        self.devtools = tab.context.new_cdp_session(tab.page)
        self.devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        self.figures: dict[str, list[float]] = {}

    @contextmanager
    def timed(self, name: str) -> Iterator[None]:
        page = self.tab.page
        page.evaluate(_COUNT_FRAMES)
        before = self._clocks()
        yield
        frames = page.evaluate("window.framesShown")
        seconds, main_thread, server = self._clocks() - before
        self.figures[name] = [frames / seconds, 1000 * main_thread / frames, 1000 * server / frames]

    def to_and_fro(self, name: str, start: Any, end: Any, moves: int) -> None:
        """Hold the button down, and go between two points of the screen in so many moves each way."""
        page = self.tab.page
        page.mouse.move(*start)
        page.mouse.down()
        path = np.linspace(start, end, moves + 1)
        path = np.vstack([path[1:], path[-2::-1]])
        with self.timed(name):
            deadline = self._clocks()[0] + SECONDS
            while self._clocks()[0] < deadline:
                for x, y in path:
                    page.mouse.move(x, y)
        page.mouse.up()
        page.wait_for_timeout(1000)

    def along(self, name: str, label: str, start: float, end: float, moves: int) -> None:
        """The same on a slider, between two shares of its length."""
        box = self.tab.field(label).bounding_box()
        thumb = 16  # pixels
        ends = [(box["x"] + thumb / 2 + share * (box["width"] - thumb), box["y"] + 8) for share in (start, end)]
        self.to_and_fro(name, ends[0], ends[1], moves)

    def _clocks(self) -> Any:
        """The time, and the CPU time of the browser's main thread and of the server, in seconds."""
        metrics = {one["name"]: one["value"] for one in self.devtools.send("Performance.getMetrics")["metrics"]}
        return np.array([metrics["Timestamp"], metrics["TaskDuration"], sum(self.server.cpu_times()[:2])])


def measure(tab: Tab, server: Server, problem: str, algorithm: str, view: str) -> dict[str, list[float]]:
    tab.open(f"problem={problem}&algorithm={algorithm}&initial={INITIAL}&view={view}").at(1)
    for _ in range(1, LAST_STEP):
        tab.key("ArrowRight")
    gestures = Gestures(tab, server)
    last = tab.stepper("position.last")
    gestures.along("scrubbing", "Step", LAST_STEP / last, 1 / last, LAST_STEP - 1)

    tab.at(LAST_STEP).choose("Pointer", "drag")
    run = Run(get_problem(problem), algorithm, initial=INITIAL).until(INITIAL)
    space = run.problem.space
    most_central = run.x[np.abs(space.to_unit(run.x) - 0.5).max(axis=1).argmin()]
    start = np.array(tab.spot(tab.page.evaluate(_COUNT_FRAMES), *most_central))
    gestures.to_and_fro("dragging a design", start, start + np.array([47, 31]), 29)

    tab.tool("Model").page.wait_for_timeout(1000)
    gestures.along("sliding θ", "θ", 0.45, 0.85, 24)
    return gestures.figures


def main() -> None:
    rows = []
    with chromium() as browser, panel_serve("app") as server:
        for problem, algorithm in RUNS:
            for view in VIEWS:
                tab = Tab(browser, server.url)
                for gesture, figures in measure(tab, server, problem, algorithm, view).items():
                    rows.append([gesture, f"{algorithm} on {problem}", view, *map(round, figures)])
                tab.page.close()
    header = ["gesture", "run", "view", "frames a second", "main thread, CPU ms a frame", "server, CPU ms a frame"]
    print_table(header, sorted(rows))


if __name__ == "__main__":
    main()
