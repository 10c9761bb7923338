"""Compare algorithms over problems and seeds, or repeat a paper's experiment."""

import argparse
import sys
from pathlib import Path

from ...core import Study
from ...core.studies.experiments import EXPERIMENTS, get_experiment
from ...core.support.files import write_atomically
from .shared import PROBLEM_HELP, find_problem, print_table


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--problems", nargs="+", help=PROBLEM_HELP)
    parser.add_argument("--algorithms", nargs="+", help="names, with any options, such as socu or ego-mo:batch=10")
    parser.add_argument("--paper", help=f"instead, a paper's experiment: {', '.join(EXPERIMENTS)}")
    parser.add_argument("--seeds", type=int, help="how many; by default 10, or the paper's count")
    parser.add_argument("--evaluations", type=int, help="by default 50")
    parser.add_argument("--initial", type=int)
    parser.add_argument(
        "--out", default="results", metavar="FOLDER", help="for the runs and results.csv; a study resumes from it"
    )
    parser.add_argument("--workers", type=int, help="local processes; by default one a core, and 0 for none")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def main(arguments: argparse.Namespace) -> None:
    experiment = arguments.paper and get_experiment(arguments.paper)
    if experiment and any([arguments.problems, arguments.algorithms, arguments.evaluations, arguments.initial]):
        raise ValueError("--paper sets the problems, algorithms and sizes itself; only --seeds can be changed.")
    if experiment:
        study = experiment.study(arguments.seeds)
    elif arguments.problems and arguments.algorithms:
        labels, own = arguments.problems, any(".py" in label for label in arguments.problems)
        study = Study(
            {label: find_problem(label) for label in labels} if own else labels,
            arguments.algorithms,
            10 if arguments.seeds is None else arguments.seeds,
            50 if arguments.evaluations is None else arguments.evaluations,
            arguments.initial,
        )
    else:
        raise ValueError("A study needs --problems and --algorithms, or --paper.")
    results = study.run(arguments.out, workers=arguments.workers, scheduler=arguments.scheduler)
    write_atomically(table := Path(arguments.out) / "results.csv", results.to_csv())
    tables = (
        experiment.report(results)
        if experiment
        else {"Results": results.summary(), "Paired tests": results.comparisons()}
    )
    for title, rows in tables.items():
        if len(rows) > 1:
            print(f"\n{title}\n")
            print_table(rows)
    for failure in results.failures:
        print(
            f"{failure.case.algorithm} on {failure.case.problem}, seed {failure.case.seed}: {failure.error}",
            file=sys.stderr,
        )
    print(f"\n{len(results)} runs, {len(results.failures)} failed. Every evaluation is in {table}")
