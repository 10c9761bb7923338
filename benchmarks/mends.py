"""What each patch of Bokeh and Panel for speed is worth: python -m benchmarks.mends [PATCH ...].

One page has all the patches, and each of the others lacks some. They take turns to step, so that they meet the same
noise. A second page with all the patches shows how large that noise is.
"""

import json
import random
import statistics
import sys
from contextlib import ExitStack
from itertools import cycle, islice
from typing import Any

import numpy as np
import psutil

from tests.browser.serving import chromium, panel_serve, serving
from tests.browser.tab import Tab

from .common import print_table

LINK = "problem=g24&algorithm=socu"
FIRST_STEP = 20
ROUNDS = 128
IN_BROWSER = ["set_data", "base_font_size,_get_css_value,_update"]  # of assets/web/mend.js
ON_SERVER = ["QuickComponent", "send_at_once"]  # of app/ui/internals.py
KEYS = ["ArrowLeft"] * 8 + ["ArrowRight"] * 8  # to and fro over steps that the server has worked out


# From the key until the browser has the last byte of the answer.
_STOPWATCH = """() => {
  const doc = Bokeh.documents[0]
  const apply = doc.apply_json_patch.bind(doc)
  let pressed = null
  window.waits = []
  addEventListener("keydown", () => { pressed = performance.now() }, true)
  doc.apply_json_patch = (...patch) => {
    if (pressed) waits.push(performance.now() - pressed)
    pressed = null
    apply(...patch)
  }
}"""


class TimedTab:
    """A page on which the patches `without` are skipped, as they count as made already."""

    def __init__(self, browser: Any, url: str, without: list[str]) -> None:
        self.tab = Tab(browser.new_context(), url)
        skipped = json.dumps(without)
        self.tab.page.add_init_script(f"globalThis.egoscopeMends = {{made: new Set({skipped}), missing: new Set()}}")
        self.tab.open(f"{LINK}&step={FIRST_STEP}").at(FIRST_STEP)
        self.devtools = self.tab.context.new_cdp_session(self.tab.page)
        self.devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def main_thread_ms(self) -> float:
        """The CPU time that the page's main thread has taken so far."""
        metrics = self.devtools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def in_browser(patches: list[str]) -> None:
    """Several names with commas between them are switched off together."""
    variants = {"nothing": [], "nothing, again": []}
    for names in patches:
        variants[names] = names.split(",")
    with chromium() as browser, panel_serve("app") as server:
        tabs = [TimedTab(browser, server.url, without) for without in variants.values()]
        totals = [[tab.main_thread_ms() for tab in tabs]]
        for key in islice(cycle(KEYS), ROUNDS):
            for tab in random.Random(len(totals)).sample(tabs, len(tabs)):
                tab.tab.key(key)
            totals.append([tab.main_thread_ms() for tab in tabs])
    times = np.diff(totals, axis=0)  # (rounds, variants)
    usual = times[:, :2].mean(axis=1)
    rows = []
    for name, own in zip(variants, times.T, strict=True):
        standard_error = np.std(own - usual, ddof=1) / np.sqrt(ROUNDS) / usual.mean()
        rows.append([name, round(own.mean()), own.mean() / usual.mean(), 2 * standard_error])
    print_table(["without", "main thread, CPU ms a step", "ratio", "± two standard errors"], rows)


def serve_without(patch: str, *flags: str) -> None:
    from egoscope.app import cli
    from egoscope.app.ui import hosting, internals

    if patch == "QuickComponent":
        del internals.QuickComponent._patch_datamodel_ref
    if patch == "send_at_once":
        hosting.send_at_once = lambda doc: None
    cli.main(["serve", "--no-browser", *flags])


def on_server() -> None:
    variants = ["nothing", "nothing, again", *ON_SERVER]
    with ExitStack() as stack:
        browser = stack.enter_context(chromium())
        servers = [stack.enter_context(serving("benchmarks.mends", "--serve-without", patch)) for patch in variants]
        tabs = [
            Tab(browser.new_context(), server.url).open(f"{LINK}&step={FIRST_STEP}").at(FIRST_STEP)
            for server in servers
        ]

        def step_in_turn(rounds: int) -> None:
            for key in islice(cycle(KEYS), rounds):
                for tab in tabs:
                    tab.key(key)

        def cpu_seconds() -> list[float]:
            return [sum(psutil.Process(server.pid).cpu_times()[:2]) for server in servers]

        step_in_turn(2 * len(KEYS))
        for tab in tabs:
            tab.page.evaluate(_STOPWATCH)
        before = cpu_seconds()
        step_in_turn(ROUNDS)
        rows = []
        for patch, tab, start, end in zip(variants, tabs, before, cpu_seconds(), strict=True):
            waits = tab.page.evaluate("waits")
            cpu_ms = 1000 * (end - start) / ROUNDS
            rows.append([patch, round(statistics.median(waits)), round(statistics.mean(waits)), round(cpu_ms)])
    print_table(["without", "key to answer, median ms", "mean ms", "server, CPU ms a step"], rows)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--serve-without", patch, *flags]:
            serve_without(patch, *flags)
        case []:
            in_browser(IN_BROWSER)
            on_server()
        case patches:
            in_browser(patches)
