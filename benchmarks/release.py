"""A page step on g24 at 50 designs, and two larger tasks: python -m benchmarks.release [COMMIT].

This checkout shows two of its views, and any commit that is named its whole page. The pages are open at once and take
turns, so that a busy machine slows them alike. With --start, it times instead how quickly programs start, beside that
commit or the last release.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from tests.browser.serving import ROOT, Server, chromium, panel_serve

from .common import ONE_THREAD, print_table, process_cost

RELEASE = "3235d10"
FIRST_STEP, STEPS = 37, 10  # the run then has from 47 to 57 designs
VIEWS = {"Why here": "why", "Overview": "overview"}
REST_MS = 1500  # long enough for all that follows a step, such as the refined map
STARTS = {
    "`egoscope --help`": ["-m", "egoscope.app.cli", "--help"],
    "`import egoscope.core`": ["-c", "import egoscope.core"],
    "The import and a run's first two steps": [
        "-c",
        "from egoscope.core import Run, get_problem; Run(get_problem('g24')).until(7)",
    ],
    "A whole `egoscope run` of those steps": ["-m", "egoscope.app.cli", "run", "g24", "--evaluations", "7"],
}

# From the key to the first animation frame after the counter, and with it the plots, have changed and been painted.
_STOPWATCH = """(counter) => {
  addEventListener("keydown", () => {
    const before = counter.textContent
    window.pressed = performance.now()
    window.painted = 0
    const watcher = new MutationObserver(() => {
      if (counter.textContent == before) return
      watcher.disconnect()
      requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(() => { window.painted = performance.now() })))
    })
    watcher.observe(counter, {childList: true})
  }, true)
}"""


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
    def __init__(self, browser: Any, server: Server, view: str = "") -> None:
        self.server = psutil.Process(server.pid)
        self.page = browser.new_page(viewport={"width": 1440, "height": 900})
        self.page.set_default_timeout(180_000)
        address = f"{server.url}/app?problem=g24&algorithm=socu&step={FIRST_STEP}"
        self.page.goto(f"{address}&view={view}" if view else address)
        self.page.wait_for_selector(f".counter b:text-is('Step {FIRST_STEP}')")
        self.page.locator(".counter").evaluate(_STOPWATCH)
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


def larger_tasks(commit: str | None) -> None:
    def times(cwd: Path = ROOT, env: Any = os.environ) -> dict[str, float]:
        command = [sys.executable, Path(__file__).with_name("tasks.py")]
        return json.loads(subprocess.check_output(command, cwd=cwd, env={**env, **ONE_THREAD}))

    ours = times()
    if commit is None:
        print_table(["task", "CPU ms"], [[name, round(cpu)] for name, cpu in ours.items()])
        return
    with checked_out(commit) as where:
        theirs = times(**where)
    rows = [[name, round(ours[name]), round(theirs[name]), ours[name] / theirs[name]] for name in ours]
    print_table(["CPU ms", "this checkout", commit, "ratio"], rows)


def page_steps(commit: str | None) -> None:
    with ExitStack() as stack:
        browser = stack.enter_context(chromium())
        pages = {}
        for title, view in VIEWS.items():  # a server each, or they would share their steps
            pages[title] = TimedPage(browser, stack.enter_context(panel_serve("app")), view)
        if commit:
            where = stack.enter_context(checked_out(commit))
            pages[commit] = TimedPage(browser, stack.enter_context(panel_serve("app", **where)))
        next(iter(pages.values())).page.wait_for_timeout(2 * REST_MS)
        steps: dict[str, list[Any]] = {title: [] for title in pages}
        for _ in range(1 + STEPS):
            for title, page in pages.items():
                steps[title].append(page.step())
    medians = {title: np.median(times[1:], axis=0) for title, times in steps.items()}  # the first warms up
    rows = [[title, *map(round, times)] for title, times in medians.items()]
    if commit:
        rows += [[f"{title} / {commit}", *(medians[title] / medians[commit]).tolist()] for title in VIEWS]
    print_table(["median of a step", "press to paint, ms", "browser's main thread, CPU ms", "server, CPU ms"], rows)


def starts(commit: str, repeats: int = 6) -> None:
    """The least of several tries in turn, as the first also compiles the modules."""
    rows = []
    with checked_out(commit) as where:
        for name, arguments in STARTS.items():
            tries = [(process_cost(*arguments)[0], process_cost(*arguments, **where)[0]) for _ in range(repeats)]
            ours, theirs = 1000 * np.min(tries, axis=0)
            rows.append([name, round(ours), round(theirs), f"{ours / theirs:.2f}"])
    print_table(["CPU ms", "this checkout", commit, "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?")
    parser.add_argument("--start", action="store_true")
    given = parser.parse_args()
    if given.start:
        starts(given.commit or RELEASE)
    else:
        page_steps(given.commit)
        larger_tasks(given.commit)


if __name__ == "__main__":
    main()
