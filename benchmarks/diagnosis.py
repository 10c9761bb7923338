"""How often the diagnosis finds a planted fault, and how often it cries wolf.

python -m benchmarks.diagnosis [--cases 30] [--healthy 120] [--first 2400] [--only KIND]

`tests/faults.py` makes the cases.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from egoscope.core import (
    Run,
    Step,
    algorithm_names,
    get_problem,
    problem_names,
    run_from,
)
from tests.faults import CAUSES, FITS, PLANTED, SIX, Case, first_raised, healthy, loop_step, raised

from .common import print_table


def own_steps(count: int, first: int) -> Iterator[Step]:
    """Early, middle and late steps of the usual methods, all through the catalogue."""
    names = [name for name in problem_names(several=True) if get_problem(name).d <= 6]
    for seed in range(first, first + count // 4):
        problem = get_problem(names[seed % len(names)])
        classic = next(name for name in ("ego", "socu", "ehvi", "auto") if name in algorithm_names(problem))
        run = Run(problem, "auto" if (seed + seed // len(names)) % 2 else classic, seed)
        for more in (0, 4, 10, 20):
            yield run.until(run.initial_size + more).ask()


def library_steps(count: int, first: int) -> Iterator[Step]:
    """scikit-optimize and BayesianOptimization as they come, on the unit cube, with nothing planted."""
    from bayes_opt import BayesianOptimization
    from skopt import gp_minimize

    for seed in range(first, first + count // 10):
        case = Case.drawn(seed)
        d, f = case.x.shape[1], lambda x, case=case: float(case.function(np.array([x]))[0])
        yield from run_from(gp_minimize(f, [(0.0, 1.0)] * d, n_calls=15, random_state=seed)).steps[1:]
        bounds = dict.fromkeys("uvwxyz"[:d], (0, 1))
        optimizer = BayesianOptimization(lambda f=f, **x: -f([*x.values()]), bounds, random_state=seed, verbose=0)
        for initial in (10, 0, 0, 0, 0):
            optimizer.maximize(initial, 1)
            yield run_from(optimizer).steps[-1]


def tally(label: str, steps: Iterable[Step]) -> list[Any]:
    """The steps that get the symptom which the label names, or any if it names none; and those that get a cause."""
    found = list(map(raised, steps))
    symptoms = {name for name in SIX if label.endswith(name)} or {*SIX}
    with_symptom = sum(bool(names & symptoms) for names in found)
    with_cause = sum(bool(names & {*CAUSES}) for names in found)
    return [label, f"{with_symptom} of {len(found)}", with_cause]


def causes(cases: int, first: int) -> Iterator[list[str]]:
    """For each library: how often each slip is named first, and how often a sound step gets any headline."""
    for fault in (*CAUSES, ""):
        seeds = range(first, first + (cases if fault else 3 * cases))
        cells = []
        for library in FITS:
            wrong = 0
            for seed in seeds:
                headline = first_raised(loop_step(seed, fault, library))
                if headline != fault:
                    wrong += 1
                    print(f"{library}, seed {seed}: {fault or 'sound'}: {headline!r}", file=sys.stderr)
            cells.append(f"{len(seeds) - wrong if fault else wrong} of {len(seeds)}")
        yield [f"`{fault}`" if fault else "None: steps with a headline", *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=30, help="of each planted fault")
    parser.add_argument("--healthy", type=int, default=120, help="steps of each sound kind")
    parser.add_argument("--first", type=int, default=2400, help="the first seed; the checks were built on lower ones")
    parser.add_argument("--only", choices=["planted", "healthy", "own", "libraries", "symptoms", "causes"])
    chosen = parser.parse_args()
    first, count = chosen.first, chosen.healthy
    rows = [
        ("planted", f"planted: {n}", map(plant, range(first, first + chosen.cases))) for n, plant in PLANTED.items()
    ]
    rows += [
        ("healthy", "sound steps of another optimiser", map(healthy, range(first, first + count))),
        ("own", "egoscope's own steps", own_steps(count, first)),
        ("libraries", "two libraries' own steps", library_steps(count // 4, first)),
    ]
    wanted = (tally(label, steps) for kind, label, steps in rows if chosen.only in (None, "symptoms", kind))
    if chosen.only != "causes":
        print_table(["Steps", "With that symptom, or any", "With a cause"], wanted)
    if chosen.only in (None, "causes"):
        print_table(["Fault", *FITS], causes(chosen.cases, first))


if __name__ == "__main__":
    main()
