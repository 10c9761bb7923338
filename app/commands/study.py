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
    parser.add_argument("--cost", type=float, help="instead, what each run may cost, by its levels of fidelity")
    parser.add_argument("--initial", type=int)
    parser.add_argument(
        "--out", default="results", metavar="FOLDER", help="for the runs and results.csv; a study resumes from it"
    )
    parser.add_argument("--workers", type=int, help="local processes; by default one a core, and 0 for none")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--own", action="store_true", help="with --paper: a small one with its own model and maximiser")
    parser.add_argument("--figure", metavar="FILE", help="with --paper: draw its main figure, as .png, .svg or .pdf")
    parser.add_argument("--finished", action="store_true", help="start no run, and report those in the folder so far")
    parser.add_argument(
        "--unchanged", action="store_true", help="use saved runs of your own Python code without trying that code again"
    )


def main(arguments: argparse.Namespace) -> None:
    experiment = _experiment(arguments)
    if experiment:
        study = experiment.study(arguments.seeds)
    else:
        study = _product_study(arguments)
    results = _results(study, arguments)

    table = Path(arguments.out) / "results.csv"
    write_atomically(table, results.to_csv())
    report = experiment.report if experiment else _usual_tables
    for title, rows in report(results).items():
        if len(rows) > 1:
            print(f"\n{title}\n")
            print_table(rows)
    if experiment and experiment.charts and arguments.figure:
        figure = paper_figure(experiment.charts(results), _kind(arguments.figure))
        write_atomically(arguments.figure, figure)

    for failure in results.failures:
        case = failure.case
        print(f"{case.algorithm} on {case.problem}, seed {case.seed}: {failure.error}", file=sys.stderr)
    done = str(len(results))
    if len(results) < len(study.cases):
        done += f" of {len(study.cases)}"
    print(f"\n{done} runs, {len(results.failures)} failed. Every evaluation is in {table}")


def _results(study: Study, arguments: argparse.Namespace) -> Results:
    """Carry the study out, or with --finished only read its folder."""
    if not arguments.finished:
        return study.run(
            arguments.out, workers=arguments.workers, scheduler=arguments.scheduler, unchanged=arguments.unchanged
        )
    results = study.finished(arguments.out, unchanged=arguments.unchanged)
    if not results:
        raise ValueError(f"{arguments.out} holds no run of this study. Leave out --finished to run it.")
    return results


def _experiment(arguments: argparse.Namespace) -> Experiment | None:
    """The experiment that --paper names, if it is given."""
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
    """The kind of figure that a file's extension asks for."""
    return one_of(Path(file).suffix.lower().lstrip("."), KINDS, "kind of figure")


def _product_study(arguments: argparse.Namespace) -> Study:
    """The study of every named algorithm on every named problem."""
    if not (arguments.problems and arguments.algorithms):
        raise ValueError("A study needs --problems and --algorithms, or --paper.")
    problems = {}
    for label in arguments.problems:
        problems[label] = find_problem(label) if ".py" in label else label
    sizes = {"seeds": arguments.seeds, "evaluations": arguments.evaluations, "initial": arguments.initial}
    stated = {name: size for name, size in sizes.items() if size is not None}
    return Study(problems, arguments.algorithms, **stated, cost=arguments.cost)


def _usual_tables(results: Results) -> Tables:
    return {
        "Results": results.summary(),
        "Shares, with 95% intervals": results.shares(),
        "Paired tests": results.comparisons(),
    }
