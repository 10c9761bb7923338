"""Thirty visitors on one server, each stepping every five seconds: python -m benchmarks.classroom."""

import argparse
import asyncio
import tempfile

import numpy as np
import psutil

from egoscope.app.state.links import usual_algorithm
from egoscope.core import Run, get_problem
from egoscope.core.explain.narration import narrate
from tests.browser.serving import Server, serving

from .common import print_table
from .visitor import Visitor

PROBLEMS, PAUSE = ("forrester", "branin", "g24", "branin-product", "gomez3"), 5.0


def megabytes(server: Server) -> int:
    process = psutil.Process(server.pid)
    return round(sum(one.memory_full_info().pss for one in (process, *process.children(recursive=True))) / 1e6)


def arrive(server: Server, seat: int) -> "asyncio.Future[Visitor]":
    return asyncio.ensure_future(Visitor.arrive(server.url, f"problem={PROBLEMS[seat % len(PROBLEMS)]}&seed={seat}"))


async def follow(visitor: Visitor, steps: int, pause: float, delay: float = 0.0) -> list[tuple[float, str]]:
    """The time that each step took, and the sentence or the message that it showed."""
    record = []
    for _ in range(steps):
        await asyncio.sleep(delay)
        seconds = await visitor.step()
        record.append((seconds, visitor.shown.get("notice") or visitor.shown["sentence"]))
        delay = max(pause - seconds, 0)
    return record


def mix_ups(seat: int, record: list[tuple[float, str]]) -> int:
    """The steps at which a visitor saw anything but their own run."""
    problem = get_problem(PROBLEMS[seat % len(PROBLEMS)])
    run = Run(problem, usual_algorithm(problem), seat)
    return sum(narrate(run.until(11 + i).ask(), problem) != said for i, (_, said) in enumerate(record))


async def lecture(server: Server, visitors: int, steps: int) -> list[list]:
    alone = []
    for seat in range(len(PROBLEMS)):  # a shorter pause is still long enough for the server to fall idle
        visitor = await arrive(server, seat)
        alone += [seconds for seconds, _ in await follow(visitor, steps, 0.6, 0.6)]
        visitor.socket.close()
    await asyncio.sleep(40)
    before, seated = megabytes(server), [await arrive(server, seat) for seat in range(visitors)]
    delays = np.random.default_rng(0).uniform(0, PAUSE, visitors)
    records = await asyncio.gather(*(follow(v, steps, PAUSE, delay) for v, delay in zip(seated, delays, strict=True)))
    full = megabytes(server)
    for visitor in seated:
        visitor.socket.close()
    await asyncio.sleep(40)
    lone, (median, high) = np.median(alone), np.quantile([s for record in records for s, _ in record], [0.5, 0.95])
    return [
        ["a lone visitor's median step, ms", 1000 * lone],
        ["the class's median and 95th percentile, ms", f"{1000 * median:.0f}, {1000 * high:.0f}"],
        ["95th percentile / lone median", high / lone],
        ["steps with an error or another's state", sum(map(mix_ups, range(visitors), records))],
        ["MB before, during and after", f"{before}, {full}, {megabytes(server)}"],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--steps", type=int, default=24)
    parser.add_argument("--processes", default="1")
    arguments = parser.parse_args()
    command = "egoscope.app.cli", "serve", "--no-browser", "--processes", arguments.processes
    with tempfile.TemporaryFile("w+") as log, serving(*command, log=log) as server:
        rows = asyncio.run(lecture(server, arguments.visitors, arguments.steps))
        log.seek(0)
        print_table(["", ""], [*rows, ["tracebacks in the server's log", log.read().count("Traceback")]])


if __name__ == "__main__":
    main()
