"""Compare algorithms over problems and seeds, or repeat a paper's experiment."""

import argparse
import sys
from pathlib import Path

from ...core import Study
from ...core.studies import Results
from ...core.studies.experiments import EXPERIMENTS, get_experiment
from ...core.studies.papers.experiment import Experiment, Tables
from ...core.support.checks import one_of
from ...core.support.files import write_atomically
from ..plots.paper_figure import KINDS, paper_figure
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
    parser.add_argument("--own", action="store_true", help="with --paper: a small one with its own model and maximiser")
    parser.add_argument("--figure", metavar="FILE", help="with --paper: draw its main figure, as .png, .svg or .pdf")
    parser.add_argument("--finished", action="store_true", help="run nothing, and report the runs in the folder so far")


def main(arguments: argparse.Namespace) -> None:
    experiment = _experiment(arguments)
    study = experiment.study(arguments.seeds) if experiment else _product_study(arguments)
    if arguments.finished:
        results = study.finished(arguments.out)
        if not results:
            raise ValueError(f"{arguments.out} holds no run of this study. Leave out --finished to run it.")
    else:
        results = study.run(arguments.out, workers=arguments.workers, scheduler=arguments.scheduler)
    write_atomically(table := Path(arguments.out) / "results.csv", results.to_csv())
    for title, rows in (experiment.report(results) if experiment else _tables(results)).items():
        if len(rows) > 1:
            print(f"\n{title}\n")
            print_table(rows)
    if experiment and experiment.charts and arguments.figure:
        write_atomically(arguments.figure, paper_figure(experiment.charts(results), _kind(arguments.figure)))
    for failure in results.failures:
        case = failure.case
        print(f"{case.algorithm} on {case.problem}, seed {case.seed}: {failure.error}", file=sys.stderr)
    done = f"{len(results)} of {len(study.cases)}" if len(results) < len(study.cases) else len(results)
    print(f"\n{done} runs, {len(results.failures)} failed. Every evaluation is in {table}")


def _experiment(arguments: argparse.Namespace) -> Experiment | None:
    if not arguments.paper:
        if arguments.own or arguments.figure:
            raise ValueError("--own and --figure need --paper.")
        return None
    experiment = get_experiment(arguments.paper, own=arguments.own)
    if any([arguments.problems, arguments.algorithms, arguments.evaluations, arguments.initial]):
        raise ValueError("--paper sets the problems, algorithms and sizes itself; only --seeds can be changed.")
    if arguments.figure:
        _kind(arguments.figure)  # refused before any work
        if not experiment.charts:
            raise ValueError("The experiments of --own have tables only. Leave out --own or --figure.")
    return experiment


def _kind(file: str) -> str:
    return one_of(Path(file).suffix.lower().lstrip("."), KINDS, "kind of figure")


def _product_study(arguments: argparse.Namespace) -> Study:
    if not (arguments.problems and arguments.algorithms):
        raise ValueError("A study needs --problems and --algorithms, or --paper.")
    labels, own = arguments.problems, any(".py" in label for label in arguments.problems)
    return Study(
        {label: find_problem(label) for label in labels} if own else labels,
        arguments.algorithms,
        10 if arguments.seeds is None else arguments.seeds,
        50 if arguments.evaluations is None else arguments.evaluations,
        arguments.initial,
    )


def _tables(results: Results) -> Tables:
    return {
        "Results": results.summary(),
        "Shares, with 95% intervals": results.shares(),
        "Paired tests": results.comparisons(),
    }
