"""What a page step costs on g24 at 50 designs, beside HoloViews DynamicMaps: python -m benchmarks.page."""

import statistics
from collections.abc import Callable

import panel as pn
import psutil
from bokeh.document import Document
from bokeh.protocol import Protocol

from egoscope.app.dashboard import Dashboard
from egoscope.core import Run, get_problem
from egoscope.core.algorithms import Situation
from tests.browser.serving import chromium, panel_serve

from . import dynamic_maps
from .common import cpu_ms, print_table
from .dynamic_maps import DESIGNS, STEPS

# From the input to the first animation frame after the step's picture has been painted.
_STOPWATCH = """() => {
  const doc = Bokeh.documents[0], apply = doc.apply_json_patch.bind(doc)
  for (const type of ["keydown", "click"])
    addEventListener(type, () => { window.pressed = performance.now(); window.painted = 0 }, true)
  doc.apply_json_patch = (...patch) => {
    const step = () => doc.roots()[0].data?.body.children[0].data.position.step, before = step()
    apply(...patch)
    if (before !== undefined && before == step()) return  // finer detail, which comes after the step's picture
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(() => { window.painted = performance.now() })))
  }
}"""


def sent(view: pn.viewable.Viewable) -> Callable[[Callable[[], None]], None]:
    """Returns a function that makes a change to `view`, and encodes the message that a browser would get."""
    doc, events = Document(), []
    view.server_doc(doc)
    doc.to_json()
    doc.on_change(events.append)

    def change(action: Callable[[], None]) -> None:
        action()
        Protocol().create("PATCH-DOC", events).content_json  # noqa: B018  (reading it encodes it)
        events.clear()

    return change


def server_cpu() -> None:
    run = Run(get_problem("g24"), "socu", initial=10).until(DESIGNS - 1)
    dashboard, counter = Dashboard({}, run), pn.widgets.IntInput(value=0)
    page = dashboard.page
    ours, theirs = sent(dashboard.site), sent(dynamic_maps.layout(dynamic_maps.frames(), counter))
    rows = []
    for _ in range(STEPS):
        ready = []
        whole = cpu_ms(page.explorer.advance)
        now = Situation(run.problem.space, run.data, run.seed, run.options, 10)
        fit, decide = cpu_ms(lambda now=now: now.models), cpu_ms(run.ask)
        frame = cpu_ms(lambda ready=ready: ready.append(page.prepare()))
        draw = cpu_ms(lambda ready=ready: ours(lambda: page.worker.show(ready[0], "")))
        yardstick = cpu_ms(lambda: theirs(lambda: setattr(counter, "value", counter.value + 1)))
        rows.append([fit, decide - fit, frame, draw, whole + decide + frame + draw, yardstick])
    medians = [statistics.median(column) for column in zip(*rows, strict=True)]
    header = ["CPU ms: fit", "search", "frame", "drawing", "whole step", "DynamicMaps, drawing alone", "ratio"]
    print_table(header, [[*map(round, medians), medians[-2] / medians[-1]]])


def in_browser() -> None:
    rows = []
    contenders = [
        (
            "egoscope",
            "app",
            f"app?problem=g24&algorithm=socu&step={DESIGNS - 10}",
            lambda page: page.keyboard.press("ArrowRight"),
        ),
        ("DynamicMaps", "benchmarks/dynamic_maps.py", "dynamic_maps", lambda page: page.get_by_text("Next").click()),
    ]
    with chromium() as browser:
        for name, script, path, press in contenders:
            with panel_serve(script) as server:
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                page.goto(f"{server.url}/{path}", timeout=120_000)
                page.wait_for_selector("canvas", timeout=120_000)
                page.wait_for_timeout(12_000)
                page.evaluate(_STOPWATCH)
                process, waits = psutil.Process(server.pid), []
                before = sum(process.cpu_times()[:2])
                for _ in range(STEPS):
                    press(page)
                    page.wait_for_function("window.painted && performance.now() - window.painted > 1500", polling=250)
                    waits.append(page.evaluate("window.painted - window.pressed"))
                cpu = 1000 * (sum(process.cpu_times()[:2]) - before) / STEPS
                rows.append([name, round(statistics.median(waits)), round(cpu)])
                page.close()
    rows.append(["ratio", rows[0][1] / rows[1][1], rows[0][2] / rows[1][2]])
    print_table(["in Chromium", "press to paint, ms", "all server CPU a step, ms"], rows)


if __name__ == "__main__":
    server_cpu()
    in_browser()
