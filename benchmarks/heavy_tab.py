"""A class of thirty, with and without one more tab that asks for much: python -m benchmarks.heavy_tab [WORD ...]"""

import argparse
import asyncio
import base64
import io
import tempfile
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np
import psutil

from tests.browser.serving import Server, serving

from .classroom import PAUSE, PROBLEMS, arrive, follow
from .common import print_table
from .visitor import Visitor

VISITORS = 30
_QUIET = 0.1  # of a core, below which the server counts as resting

Opening = Callable[[Server], Awaitable[Visitor]]


@cache
def large_table() -> list[dict[str, str]]:
    """As the page uploads it: 50,000 results of 5,000 designs in 45 variables, which is at the limits of a table."""
    rng = np.random.default_rng(0)
    x = np.tile(rng.integers(0, 100, (5_000, 45)), (10, 1))
    y = rng.normal(size=len(x)) - np.square(x[:, :5] - 40).sum(axis=1) / 100
    header = ",".join([*(f"x{j}" for j in range(45)), "yield"])
    file = io.BytesIO()
    np.savetxt(file, np.column_stack([x, y]), ["%d"] * 45 + ["%.2f"], ",", header=header, comments="")
    return [{"name": "large.csv", "content": base64.b64encode(file.getvalue()).decode()}]


async def open_link(query: str, server: Server) -> Visitor:
    return await Visitor.arrive(server.url, query)


async def drop_table(server: Server) -> Visitor:
    visitor = await Visitor.arrive(server.url, "page=campaign")
    await visitor.command("open", large_table())
    return visitor


async def export_film(server: Server) -> Visitor:
    visitor = await Visitor.arrive(server.url, "problem=g06&step=60&tool=Share")
    await visitor.press(".gif")
    return visitor


HEAVY: dict[str, Opening] = {
    "5,000 initial designs on hs100": partial(open_link, "problem=hs100&initial=5000"),
    "batches of 50 in 20 variables": partial(open_link, "problem=rosenbrock:d=20&algorithm=auto&batch=50&step=99"),
    "Compare, far into two costly methods": partial(
        open_link, "page=compare&problem=g24&first=ei-pf-pareto&second=scbo&initial=200&step=999"
    ),
    "a table of 50,000 rows": drop_table,
    "a film of 60 steps": export_film,
}


def cpu_seconds(server: Server) -> float:
    """Of the server and the processes that it has started, also those that have ended."""
    process = psutil.Process(server.pid)
    total = sum(process.cpu_times()[:4])
    for child in process.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            total += sum(child.cpu_times()[:2])
    return total


async def seconds_until_quiet(server: Server, most: float = 60) -> float:
    """From now until the start of the first second in which the server rests."""
    start = time.monotonic()
    while time.monotonic() - start < most:
        waited = time.monotonic() - start
        before = cpu_seconds(server)
        await asyncio.sleep(1)
        if cpu_seconds(server) - before < _QUIET:
            return waited
    return most


async def class_steps(seated: list[Visitor], steps: int) -> list[float]:
    """The seconds that each step took, when every visitor steps once in `PAUSE` seconds."""
    delays = np.random.default_rng(0).uniform(0, PAUSE, len(seated))
    records = await asyncio.gather(
        *(follow(one, steps, PAUSE, delay) for one, delay in zip(seated, delays, strict=True))
    )
    return [seconds for record in records for seconds, _ in record]


async def beside(opening: Opening, server: Server, seated: list[Visitor], steps: int) -> tuple[list[float], str, float]:
    """The class's steps from the moment when the heavy tab opens, what that tab last said, and the time to end it."""
    lesson = asyncio.ensure_future(class_steps(seated, steps))
    heavy = await opening(server)
    watching = heavy.watch()
    times = await lesson
    watching.cancel()
    heavy.socket.close()
    return times, heavy.shown.get("notice") or heavy.shown.get("activity", ""), await seconds_until_quiet(server)


async def lecture(server: Server, names: list[str], steps: int) -> list[list]:
    """The class is timed alone at the start and at the end, as its own steps grow costlier."""
    seated = [await arrive(server, seat % len(PROBLEMS)) for seat in range(VISITORS)]
    await seconds_until_quiet(server)
    alone = await class_steps(seated, steps)
    cases = {name: await beside(HEAVY[name], server, seated, steps) for name in names}
    alone += await class_steps(seated, steps)

    usual_median, usual_high = 1000 * np.quantile(alone, [0.5, 0.95])
    rows = [["none", round(usual_median), round(usual_high), 1, "", ""]]
    for name, (times, said, ending) in cases.items():
        median, high = 1000 * np.quantile(times, [0.5, 0.95])
        rows.append([name, round(median), round(high), high / usual_high, said, round(ending)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""], help="only the heavy tabs that have one in their name")
    parser.add_argument("--steps", type=int, default=3, help="of each visitor, beside each heavy tab")
    parser.add_argument("--link", action="append", default=[], help="a heavy tab of your own, as its address's query")
    arguments = parser.parse_args()
    HEAVY.update({query: partial(open_link, query) for query in arguments.link})
    names = arguments.link or [name for name in HEAVY if any(word in name for word in arguments.words)]
    large_table()
    with tempfile.TemporaryFile("w+") as log, tempfile.TemporaryDirectory() as data:
        with serving("egoscope.app.cli", "serve", "--no-browser", "--data", data, log=log) as server:
            rows = asyncio.run(lecture(server, names, arguments.steps))
        log.seek(0)
        tracebacks = log.read().count("Traceback")
    header = ["the heavy tab", "the class's median, ms", "95%, ms", "95% / without", "the tab last said", "ended in, s"]
    print_table(header, rows)
    if tracebacks:
        raise SystemExit(f"The server's log has {tracebacks} tracebacks.")


if __name__ == "__main__":
    main()
