"""A page step on g24 at 50 designs, and two larger tasks, beside a release: python -m benchmarks.release [COMMIT].

Both pages are open at once and take turns, so that a busy machine slows them alike.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import psutil

from tests.browser.serving import ROOT, Server, chromium, panel_serve

from .common import ONE_THREAD, print_table

RELEASE = "b19adfe"
FIRST_STEP, STEPS = 33, 16  # the run then has from 43 to 58 designs
REST_MS = 2000  # long enough for all that follows a step, such as the refined map
_POSITION = "Bokeh.documents[0].roots()[0].data.body.children[0].data.position"

# From the key to the first animation frame after the new step has been painted.
_STOPWATCH = f"""() => {{
  const doc = Bokeh.documents[0], apply = doc.apply_json_patch.bind(doc)
  addEventListener("keydown", () => {{ window.pressed = performance.now(); window.painted = 0 }}, true)
  doc.apply_json_patch = (...patch) => {{
    const before = {_POSITION}.step
    apply(...patch)
    if ({_POSITION}.step == before) return
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(() => {{ window.painted = performance.now() }})))
  }}
}}"""


@contextmanager
def checked_out(commit: str | None) -> Iterator[dict[str, Any]]:
    """The arguments with which a server runs that commit; none for this checkout."""
    if commit is None:
        yield {}
        return
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "egoscope")
        archive = subprocess.check_output(["git", "archive", commit, "core", "app", "assets"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(package)
        (package / "__init__.py").touch()
        yield {"cwd": package, "env": os.environ | {"PYTHONPATH": folder}}


class TimedPage:
    def __init__(self, browser: Any, server: Server) -> None:
        self.server = psutil.Process(server.pid)
        self.page = browser.new_page(viewport={"width": 1440, "height": 900})
        self.page.set_default_timeout(180_000)
        self.page.goto(f"{server.url}/app?problem=g24&algorithm=socu&step={FIRST_STEP}")
        self.page.wait_for_selector(f".counter b:text-is('Step {FIRST_STEP}')")
        self.page.evaluate(_STOPWATCH)
        self.devtools = self.page.context.new_cdp_session(self.page)
        self.devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def step(self) -> tuple[float, float, float]:
        """Press to paint, and the CPU time of the main thread and of the server until the page is at rest, in ms."""
        before, served = self._main_thread(), self._serving()
        self.page.keyboard.press("ArrowRight")
        self.page.wait_for_function("window.painted", polling=200)
        self.page.wait_for_timeout(REST_MS)
        return (
            self.page.evaluate("window.painted - window.pressed"),
            self._main_thread() - before,
            self._serving() - served,
        )

    def _serving(self) -> float:
        return 1000 * sum(self.server.cpu_times()[:2])

    def _main_thread(self) -> float:
        metrics = self.devtools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def larger_tasks(commit: str) -> None:
    def times(cwd: Path = ROOT, env: Any = os.environ) -> dict[str, float]:
        command = [sys.executable, Path(__file__).with_name("tasks.py")]
        return json.loads(subprocess.check_output(command, cwd=cwd, env={**env, **ONE_THREAD}))

    with checked_out(commit) as where:
        ours, theirs = times(), times(**where)
    rows = [[name, round(ours[name]), round(theirs[name]), ours[name] / theirs[name]] for name in ours]
    print_table(["CPU ms", "this checkout", commit, "ratio"], rows)


def main(commit: str = RELEASE) -> None:
    with ExitStack() as stack:
        browser = stack.enter_context(chromium())
        places = {}, stack.enter_context(checked_out(commit))
        servers = [stack.enter_context(panel_serve("app", **where)) for where in places]
        pages = [TimedPage(browser, server) for server in servers]
        pages[0].page.wait_for_timeout(2 * REST_MS)
        turns = [[page.step() for page in pages] for _ in range(1 + STEPS)][1:]  # the first warms up
    ours, theirs = ([statistics.median(turn[side][i] for turn in turns) for i in range(3)] for side in range(2))
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    rows = [["this checkout", *map(round, ours)], [commit, *map(round, theirs)], ["ratio", *ratios]]
    print_table(["median of a step", "press to paint, ms", "browser's main thread, CPU ms", "server, CPU ms"], rows)
    larger_tasks(commit)


if __name__ == "__main__":
    main(*sys.argv[1:])
