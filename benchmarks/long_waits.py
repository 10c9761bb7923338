"""What one visitor waits for, on a far link and on a table at the limits: python -m benchmarks.long_waits"""

import asyncio
import json
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from egoscope.core import Run, get_problem
from tests.browser.serving import Server, serving

from .common import print_table
from .heavy_tab import large_table, seconds_until_quiet
from .visitor import Visitor

SERVE = "egoscope.app.cli", "serve", "--no-browser"
STEPS = 100, 500
_FITTING = 5  # seconds for which the table's models are fitted before its tab closes


async def wait_for(visitor: Visitor, start: float, condition: Callable[[], object]) -> tuple[float, float]:
    """The seconds from `start` until the condition holds, and the longest time in which the page told of nothing."""
    news = [start]
    said = [""]

    def is_over() -> object:
        if visitor.shown.get("activity", "") != said[-1]:
            said.append(visitor.shown["activity"])
            news.append(time.perf_counter())
        return condition()

    await visitor.until(is_over)
    news.append(time.perf_counter())
    return news[-1] - start, max(later - earlier for earlier, later in pairwise(news))


async def open_at(server: Server, query: str, step: int) -> tuple[float, float]:
    """As `wait_for`, from asking for the page until it shows this step. The tab is then closed."""
    await seconds_until_quiet(server)
    start = time.perf_counter()
    visitor = await Visitor.arrive(server.url, f"{query}step={step}")
    times = await wait_for(visitor, start, lambda: f"step={step}" in visitor.shown.get("query", ""))
    visitor.socket.close()
    return times


async def links(server: Server, with_file: Server) -> list[list]:
    rows = []
    for one in (server, with_file):  # a server's first page is slower
        await open_at(one, "problem=branin&", 1)
    for step in STEPS:
        first, silence = await open_at(server, "problem=g24&", step)
        again, _ = await open_at(server, "problem=g24&", step)
        from_file, _ = await open_at(with_file, "", step)
        rows.append([step, first, silence, again, from_file, again / from_file])
    return rows


async def table(server: Server) -> list[list]:
    visitor = await Visitor.arrive(server.url, "page=campaign")
    files = large_table()
    start = time.perf_counter()
    await visitor.command("open", files)
    reading, silence = await wait_for(
        visitor, start, lambda: "reading" in json.loads(visitor.shown.get("content", "{}"))
    )
    watching = visitor.watch()
    await asyncio.sleep(_FITTING)
    watching.cancel()
    has_models = "advice" in json.loads(visitor.shown["content"])
    visitor.socket.close()
    ending = await seconds_until_quiet(server)
    return [[reading, silence, "no" if has_models else "yes", visitor.shown["activity"], round(ending)]]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "run.json")
        run = Run(get_problem("g24"), "socu", initial=10)
        # A file opens as fast whoever chose its designs, so they need not all be decided here.
        for steps in STEPS:
            run.revise("random").until(8 + steps).revise("socu").until(10 + steps)
        run.save(file)
        with serving(*SERVE, "--data", folder) as server:
            with serving(*SERVE, str(file), "--data", folder) as with_file:
                rows = asyncio.run(links(server, with_file))
            header = [
                "step of g24",
                "first, s",
                "longest silence, s",
                "again, s",
                "from a file, s",
                "again / file",
            ]
            print_table(header, rows)
            print()
            header = ["reading shown, s", "longest silence, s", "before the models", "then it said", "ended in, s"]
            print_table(header, asyncio.run(table(server)))


if __name__ == "__main__":
    main()
