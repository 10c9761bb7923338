"""Thirty visitors on one server, each stepping every five seconds: python -m benchmarks.classroom."""

import argparse
import asyncio
import tempfile

import numpy as np
import psutil

from egoscope.app.explorer.links import usual_algorithm
from egoscope.core import Run, get_problem
from egoscope.core.explain.narration import narrate
from tests.browser.serving import Server, serving

from .common import print_table
from .release import checked_out
from .visitor import Visitor

PROBLEMS, PAUSE = ("forrester", "branin", "g24", "branin-product", "gomez3"), 5.0


def megabytes(server: Server) -> int:
    process = psutil.Process(server.pid)
    return round(sum(one.memory_full_info().pss for one in (process, *process.children(recursive=True))) / 1e6)


def arrive(server: Server, seat: int) -> "asyncio.Future[Visitor]":
    """Visitors in the same seat have the same run."""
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


async def lecture(server: Server, seats: list[int], steps: int) -> list[list]:
    alone = []
    for seat in range(len(PROBLEMS)):  # a shorter pause is still long enough for the server to fall idle
        visitor = await arrive(server, seat)
        alone += [seconds for seconds, _ in await follow(visitor, steps, 0.6, 0.6)]
        visitor.socket.close()
    await asyncio.sleep(40)
    before, seated = megabytes(server), [await arrive(server, seat) for seat in seats]
    process = psutil.Process(server.pid)
    spent = sum(process.cpu_times()[:2])
    delays = np.random.default_rng(0).uniform(0, PAUSE, len(seats))
    records = await asyncio.gather(*(follow(v, steps, PAUSE, delay) for v, delay in zip(seated, delays, strict=True)))
    full, spent = megabytes(server), sum(process.cpu_times()[:2]) - spent
    for visitor in seated:
        visitor.socket.close()
    await asyncio.sleep(40)
    lone, (median, high) = np.median(alone), np.quantile([s for record in records for s, _ in record], [0.5, 0.95])
    return [
        ["a lone visitor's median step, ms", 1000 * lone],
        ["the class's median and 95th percentile, ms", f"{1000 * median:.0f}, {1000 * high:.0f}"],
        ["95th percentile / lone median", high / lone],
        ["the first process's CPU for a step of the class, ms", 1000 * spent / (steps * len(seats))],
        ["steps with an error or another's state", sum(map(mix_ups, seats, records))],
        ["MB before, during and after", f"{before}, {full}, {megabytes(server)}"],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--steps", type=int, default=24)
    parser.add_argument("--processes", default="1")
    parser.add_argument("--runs", type=int, default=5, help="how many different runs the visitors are on")
    parser.add_argument("--release", metavar="COMMIT", help="measure that release instead")
    arguments = parser.parse_args()
    command = "egoscope.app.cli", "serve", "--no-browser", "--processes", arguments.processes
    seats = [visitor % arguments.runs for visitor in range(arguments.visitors)]
    with tempfile.TemporaryFile("w+") as log, checked_out(arguments.release) as where:
        with serving(*command, log=log, **where) as server:
            rows = asyncio.run(lecture(server, seats, arguments.steps))
        log.seek(0)
        print_table(["", ""], [*rows, ["tracebacks in the server's log", log.read().count("Traceback")]])


if __name__ == "__main__":
    main()
