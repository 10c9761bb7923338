"""Both fronts beside pymoo's NSGA-II (200 x 150) on the same models: python -m benchmarks.fronts.

Hypervolumes are ours / NSGA-II's, each as a share of that of both fronts joined.
"""

import numpy as np

from egoscope.core import Run, get_problem
from egoscope.core.methods.parts.landscape import Landscape, mean_and_sigma
from egoscope.core.search import classic
from egoscope.core.support.threads import one_blas_thread
from tests.dense import share

from .common import cpu_ms, print_table

CASES = [(name, n) for name in ("forrester", "branin", "styblinski-tang", "mystery", "hartman6-log") for n in (12, 30)]


def compare(name: str, n: int) -> list:
    step = Run(get_problem(name), "socu", initial=10).until(n).ask()
    now, ours, theirs = step.situation, [], []

    def own() -> None:
        fresh = now.using(now.models)  # without the step's candidates, so that they are counted too
        land = Landscape(fresh, now.reference())
        ours[:] = land, land.front_unit, land.ei_front_unit

    own_ms = cpu_ms(own, 5)
    both = mean_and_sigma, ours[0].scaled_terms

    def nsga2() -> None:
        theirs.extend(
            classic.nsga2(lambda x, f=f: f(now.belief(x)), now.space.d, np.random.default_rng(0)) for f in both
        )

    their_ms, volumes = cpu_ms(nsga2), []
    for objectives, mine, other in zip(both, ours[1:], theirs, strict=True):
        values = [objectives(now.belief(unit)) for unit in (mine, other)]
        known = np.vstack(values)
        volumes.append(" / ".join(f"{share(one, known):.2%}" for one in values))
    return [name, n, own_ms, round(their_ms), f"1/{their_ms / own_ms:.0f}", *volumes]


if __name__ == "__main__":
    with one_blas_thread():
        compare("forrester", 10)  # loads pymoo
        header = ["problem", "designs", "ours, ms", "NSGA-II, ms", "time", "hypervolume: (m, -s)", "EI terms"]
        print_table(header, (compare(*case) for case in CASES))
