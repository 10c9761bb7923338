"""The sandbox under a drag, and the exported course's size and first page.

python -m benchmarks.course [FOLDER]     # a course that is already exported; by default it exports one
"""

import itertools
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from egoscope.app.course import write_course
from tests.browser.serving import chromium

from .common import print_table

POINTS = "points=" + ",".join(f"{(i + 0.5) / 20:.3f}" for i in range(20))
VIEWS = {
    "as it opens": POINTS,
    "every plot, θ refitted": f"{POINTS}&theta=fit&noise=0.1&rule=control&show="
    "band,samples,kernel,likelihood,criterion,front,constraint,truth",
}
SCREENS = {"1440x900": (1440, 900, 1), "390x720 at 2x": (390, 720, 2)}
MOVES = 60
# Chromium hands a pointer's move to the page at the start of a frame. A message that is posted in that frame arrives
# once the frame's script, style, layout and painting are done.
_TIMER = """() => {
  globalThis.repaints = []
  addEventListener("pointermove", () => {
    const start = performance.now(), {port1, port2} = new MessageChannel()
    port1.onmessage = () => repaints.push(performance.now() - start)
    requestAnimationFrame(() => port2.postMessage(0))
  }, true)
}"""


def drag(browser: Any, address: str, screen: tuple[int, int, int], slowed: int, cpu: bool = False) -> list[float]:
    """The milliseconds from each move of the pointer to the end of the frame that shows it, or its `cpu` time."""
    page = browser.new_page(viewport={"width": screen[0], "height": screen[1]}, device_scale_factor=screen[2])
    page.goto(address)
    page.locator(".handle").nth(9).hover(force=True)
    box = page.locator(".handle").nth(9).bounding_box()
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowed})
    page.mouse.down()
    page.evaluate(_TIMER)
    if cpu:
        browser.start_tracing(page=page, categories=["devtools.timeline", "disabled-by-default-devtools.timeline"])
    for i in range(MOVES):
        page.mouse.move(box["x"] + 13 + 4 * np.sin(i / 7), box["y"] + 13 + 25 * np.sin(i / 11))
    times = _frames(browser.stop_tracing()) if cpu else page.evaluate("repaints")
    page.mouse.up()
    page.wait_for_function("/points=[^&]*(:|%3A)/.test(location.search)")  # so an observation did move
    page.close()
    return times


def _frames(trace: bytes) -> list[float]:
    """The main thread's CPU time in each task that handles a move. Other programs barely stretch it."""
    events = [one for one in json.loads(trace)["traceEvents"] if one["ph"] == "X" and "tdur" in one]
    moves = [one for one in events if one["name"] == "EventDispatch" and one["args"]["data"]["type"] == "pointermove"]
    own = [one for one in events if one["tid"] == moves[0]["tid"]]
    return [max(one["tdur"] for one in own if 0 <= move["ts"] - one["ts"] <= one["dur"]) / 1e3 for move in moves]


def first_page(browser: Any, course: Path) -> float:
    """Milliseconds from the navigation until the first stop's text and plot are painted, in a new profile."""
    page = browser.new_page()
    page.goto((course / "index.html").as_uri(), wait_until="commit")
    page.locator("article h2").wait_for()
    page.locator("canvas[aria-label=Prior]").wait_for()
    taken = page.evaluate("new Promise((done) => requestAnimationFrame(() => done(performance.now())))")
    page.close()
    return taken


def main(course: Path) -> None:
    if not (course / "index.html").exists():
        start = time.monotonic()
        write_course(course)
        print(f"Exported in {time.monotonic() - start:.0f} s", file=sys.stderr)
    sizes = {path.name: path.stat().st_size for path in course.rglob("*.*")}
    rows = []
    with chromium() as browser:
        loads = [first_page(browser, course) for _ in range(7)]
        for (view, query), (name, screen) in itertools.product(VIEWS.items(), SCREENS.items()):
            address = f"{(course / 'sandbox.html').as_uri()}?{query}"
            times = [np.percentile(drag(browser, address, screen, *way), [50, 95]) for way in ((1, True), (1,), (4,))]
            rows.append([view, name, *np.ravel(times).tolist()])
    print_table(
        ["a drag, ms", "screen", "CPU: median", "95%", "clock: median", "95%", "slowed 4 times: median", "95%"], rows
    )
    print_table(
        ["course, MB", "sandbox.html, kB", "first page from disk, ms: median", "slowest of 7"],
        [[sum(sizes.values()) / 1e6, round(sizes["sandbox.html"] / 1e3), round(np.median(loads)), round(max(loads))]],
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as spare:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else spare).resolve())
