"""Every algorithm on every problem that it supports: python -m benchmarks.robustness [--evaluations N]."""

import argparse

import numpy as np

from egoscope.core import Study, algorithm_names, get_problem, problem_names
from egoscope.core.studies.case import Case

from .common import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=100)
    parser.add_argument("--out", help="a folder, to resume from")
    arguments = parser.parse_args()
    cases = [Case(p, a, 0, arguments.evaluations) for p in problem_names() for a in algorithm_names(get_problem(p))]
    results = Study.of(cases).run(arguments.out)
    faults = [
        [r.case.problem, r.case.algorithm, r.error or "a repeated design"]
        for r in results
        if r.error or len(np.unique(r.run.x, axis=0)) < arguments.evaluations
    ]
    print(f"{len(results)} runs, {len(faults)} with an exception or a repeated design")
    print_table(["problem", "algorithm", "fault"], faults)


if __name__ == "__main__":
    main()
