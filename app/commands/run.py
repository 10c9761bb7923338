"""Optimise one problem."""

import argparse
from pathlib import Path

from ...core import Problem, Run
from ...core.runs.papers import PAPERS
from ...core.storage.descriptions import describe
from ..export import FORMATS
from .run_report import report
from .shared import PROBLEM_HELP, chosen_options, declare_options, find_problem


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", help=f"{PROBLEM_HELP}; or a RUN.json to carry on")
    parser.add_argument("--algorithm", help="by default auto")
    parser.add_argument("--seed", type=int, help="by default 0")
    parser.add_argument("--evaluations", type=int, help="by default 50, or the paper's budget")
    parser.add_argument(
        "--initial", type=int, help="the size of the initial design; by default d + 3 for auto, else 5d and at least 10"
    )
    parser.add_argument("--paper", help=f"use a paper's own settings: {', '.join(PAPERS)}")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--out", metavar="RUN.json", help="save after each evaluation; if the file exists, resume it")
    declare_options(parser)


def main(arguments: argparse.Namespace) -> None:
    from_file = arguments.problem.endswith(".json")
    out = arguments.out or (arguments.problem if from_file else None)
    if out and (kind := Path(out).suffix[1:].lower()) in FORMATS.keys() - {"json"}:
        raise ValueError(
            f"--out saves the run as JSON. For .{kind}, save RUN.json, then: egoscope export RUN.json {out}"
        )
    problem = None if from_file else find_problem(arguments.problem)
    if out and Path(out).exists():
        run = _resumed(out, Run.load(arguments.problem).problem if problem is None else problem, arguments)
    elif problem is None:
        run = _resumed(arguments.problem, Run.load(arguments.problem).problem, arguments)
    else:
        name = arguments.algorithm or "auto"
        run = Run(
            problem,
            name,
            arguments.seed or 0,
            arguments.initial,
            paper=arguments.paper,
            **chosen_options(arguments, name),
        )
    goal = (run.budget or 50) if arguments.evaluations is None else arguments.evaluations
    if out:
        run.until(min(goal, len(run.x))).save(out)  # a bad count or path shows before anything is evaluated
    run.until(goal, callback=(lambda so_far: so_far.save(out)) if out else None)
    report(run, arguments.json)
    if len(run.x) and run.data.failed.all():
        raise ValueError("Every evaluation failed.")


def _resumed(path: str, problem: Problem, arguments: argparse.Namespace) -> Run:
    """A saved run is never overwritten by another: whatever is stated must match it."""
    saved = Run.load(path)
    stated = {"algorithm": arguments.algorithm, "seed": arguments.seed, "initial": arguments.initial}
    found = {"algorithm": saved.algorithm, "seed": saved.seed, "initial": saved.initial_size} | saved.options
    if arguments.algorithm in (None, saved.algorithm):
        stated |= chosen_options(arguments, saved.algorithm)
    differences = [f"{key} {found[key]}" for key, value in stated.items() if value not in (None, found[key])]
    if describe(saved.problem) != describe(problem):
        differences.insert(0, f"another problem, {saved.problem.name}")
    if differences:
        raise ValueError(
            f"{path} holds a run with {' and '.join(differences)}. Match it to resume, or choose another --out."
        )
    return Run.load(path, problem)
