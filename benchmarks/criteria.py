"""A page step with each of today's criteria beside `ego`, on branin at 50 designs: python -m benchmarks.criteria."""

import statistics

from egoscope.app.dashboard import Dashboard
from egoscope.core import Run, get_problem

from .common import cpu_ms, print_table
from .encoding import sent

METHODS = ["ego", "thompson", "knowledge-gradient", "mes", "noisy-ei", "turbo", "scbo"]
DESIGNS, STEPS = 50, 5


def page_step(start: Run, method: str) -> float:
    """Fit, search, frame and drawing."""
    dashboard = Dashboard({}, start.copy().branch(None, method))
    change, page = sent(dashboard.site), dashboard.page
    return statistics.median(
        cpu_ms(lambda: change(lambda: (page.explorer.advance(), page.worker.now()))) for _ in range(STEPS)
    )


if __name__ == "__main__":
    run = Run(get_problem("branin"), "ego", initial=30).until(DESIGNS - 2)
    times = [page_step(run, method) for method in METHODS]
    print_table(["", *METHODS], [["CPU ms", *map(round, times)], ["against ego", *(one / times[0] for one in times)]])
