"""Optimise one problem: a solver that a TOML file describes, a Python function, or one of the catalogue."""

import argparse
import itertools
import os
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ...core import Problem, Run
from ...core.problems.calling import Solver
from ...core.runs.live_file import sole_writer
from ...core.runs.papers import PAPERS
from ...core.simulation import read_simulation
from ...core.simulation.isolation import IsolatedProcesses
from ...core.support import limits
from ...core.support.checks import integer, number
from ...core.support.same_code import SameCode
from ...core.support.workers import dask_client
from .run_progress import showing_progress
from .run_report import report, report_check
from .run_resuming import is_users_own, refuse_other_results, resumed
from .shared import PROBLEM_HELP, chosen_options, declare_options, find_problem, python_files_of, sent_by_name

_USUAL_EVALUATIONS = 50


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", help=f"a solver's FILE.toml; {PROBLEM_HELP}; or a RUN.json to carry on")
    parser.add_argument("--algorithm", help="by default auto")
    parser.add_argument("--seed", type=int, help="by default 0")
    parser.add_argument("--evaluations", type=int, help=f"by default {_USUAL_EVALUATIONS}, or the paper's budget")
    parser.add_argument("--cost", type=float, help="stop at this total cost, where levels of fidelity have costs")
    parser.add_argument(
        "--initial", type=int, help="the size of the initial design; by default d + 3 for auto, else 5d and at least 10"
    )
    parser.add_argument("--paper", help=f"use a paper's own settings: {', '.join(PAPERS)}")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--out", metavar="RUN.json", help="save as it goes, and resume if the file exists; for FILE.toml, FILE.json"
    )
    parser.add_argument("--parallel", type=int, metavar="N", help="keep so many evaluations going at once")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="evaluate on the workers of this Dask scheduler")
    parser.add_argument("--check", action="store_true", help="evaluate one design, and show what was read")
    parser.add_argument("--retry-failed", action="store_true", help="first evaluate the saved run's failures again")
    parser.add_argument(
        "--confirm",
        type=int,
        action="append",
        default=[],
        metavar="DESIGN",
        help="this design's number, which was taken to stand for a crash, is a real result",
    )
    parser.add_argument("--keep-going", action="store_true", help="never stop for a run of errors")
    parser.add_argument("--unchanged", action="store_true", help="carry on though the solver or its deck was edited")
    declare_options(parser)


def main(arguments: argparse.Namespace) -> None:
    out = _out_file(arguments)
    if arguments.parallel is not None:
        integer(arguments.parallel, "--parallel", 1, limits.PENDING)
    problem = _problem(arguments, out)

    with ExitStack() as held:
        executor = held.enter_context(_workers(problem, arguments))
        if arguments.check:
            report_check(problem, executor)
            return
        if out is not None:
            held.enter_context(sole_writer(out))  # before it is read, or another driver could still add to it
        run = _run_to_carry_on(problem, out, arguments)
        if not arguments.unchanged:
            refuse_other_results(run, arguments.problem, executor)
        for design in arguments.confirm:
            run.confirm(id=integer(design, "--confirm", 1, len(run.results)) - 1)
        if arguments.retry_failed:
            run.retry()
        goal = _goal(run, arguments)
        in_flight = _in_flight(run, arguments)
        cost = run.cost_budget
        with showing_progress(run, goal, always=is_users_own(problem)):
            run.until(
                goal,
                cost=cost,
                executor=executor,
                in_flight=in_flight,
                out=out,
                keep_going=arguments.keep_going,
                unchanged=True,  # that has been checked above, where the command can say why it waits
            )

    report(run, arguments.json)
    if len(run.x) and run.data.failed.all():
        raise ValueError("Every evaluation failed.")


def _suffix(name: str) -> str:
    return Path(name).suffix.lower().lstrip(".")


def _out_file(arguments: argparse.Namespace) -> Path | None:
    """Where the run is saved. That of a solver or a Python function always is, since each result may be costly."""
    out = arguments.out
    if out is None and _suffix(arguments.problem) in ("json", "toml"):
        out = str(Path(arguments.problem).with_suffix(".json"))
    if out is None and not arguments.check and python_files_of(arguments.problem):
        out = _unused_name(python_files_of(arguments.problem)[0])
        print(f"The run is saved as it goes. To carry it on later, add --out {out}", file=sys.stderr)
    if out is None:
        return None
    if _suffix(out) != "json":
        _refuse_export_name(out)
    return Path(os.path.abspath(out))


def _refuse_export_name(out: str) -> None:
    from ..export import FORMATS  # here, so that a usual run does not wait for the plots to load

    if _suffix(out) in FORMATS:
        raise ValueError(
            f"--out saves the run as JSON. For .{_suffix(out)}, save RUN.json, then: egoscope export RUN.json {out}"
        )


def _unused_name(script: Path) -> str:
    """beam.json beside beam.py, or else beam-2.json and so on."""
    numbered = (f"{script.stem}-{count}.json" for count in itertools.count(2))
    paths = (script.with_name(name) for name in itertools.chain([f"{script.stem}.json"], numbered))
    return next(str(path) for path in paths if not path.exists())


def _problem(arguments: argparse.Namespace, out: Path | None) -> Problem:
    name = arguments.problem
    if _suffix(name) == "toml" and out is not None:
        return read_simulation(name, cases=out.with_name(f"{out.stem}-cases"))
    if _suffix(name) == "json":
        problem = Run.load(name).problem
        if problem.recipe["kind"] == "python":
            raise ValueError(
                f"{name} holds results, but never a command or a function. To carry on, name yours again, as in: "
                f"egoscope run FILE.toml --out {name}"
            )
        return problem
    if arguments.scheduler:
        return find_problem(name)
    return sent_by_name(name, find_problem(name))


@contextmanager
def _workers(problem: Problem, arguments: argparse.Namespace) -> Iterator[Executor | None]:
    """Where designs are evaluated; None for this process. A solver's cases are processes of their own anyway."""
    if arguments.scheduler:
        with dask_client(arguments.scheduler) as client:
            if arguments.parallel is None:
                client.wait_for_workers(1)
                arguments.parallel = sum(client.nthreads().values())
            yield SameCode(client)
    elif isinstance(problem.simulator, Solver) or not (is_users_own(problem) or arguments.parallel):
        yield None
    else:
        with IsolatedProcesses(arguments.parallel or 1) as processes:
            yield processes


def _in_flight(run: Run, arguments: argparse.Namespace) -> int | None:
    """How many evaluations are kept going; None for one step after another."""
    if arguments.parallel is not None:
        return int(arguments.parallel)
    takes_single_designs = run.options.get("batch", run.settings.algorithm.designs) == 1
    if isinstance(run.problem.simulator, Solver) and takes_single_designs:
        return 1  # the running case is then in the file, for whoever watches
    return None


def _goal(run: Run, arguments: argparse.Namespace) -> int:
    """The evaluations to end with. Unless they are stated, those that an earlier command took on are finished too.

    It notes in the run the budgets that are stated. With levels of fidelity, the usual budget is one of cost.
    """
    if arguments.evaluations is not None or arguments.cost is not None:
        run.budget = None
        run.cost_budget = None
    if arguments.cost is not None:
        run.cost_budget = number(arguments.cost, "--cost", 0, limits.MAGNITUDE)
    if arguments.evaluations is not None:
        run.budget = integer(arguments.evaluations, "--evaluations", 0, limits.EVALUATIONS)
        return run.budget
    if run.problem.space.fidelity and run.budget is None and run.cost_budget is None:
        run.cost_budget = _USUAL_EVALUATIONS * float(run.problem.space.level_costs[-1])
    if run.cost_budget is not None and run.budget is None:
        return limits.EVALUATIONS
    taken_on = sum(row.id in run.timings for row in run.results.pending)
    return max(run.budget or _USUAL_EVALUATIONS, len(run.x) + taken_on)


def _run_to_carry_on(problem: Problem, out: Path | None, arguments: argparse.Namespace) -> Run:
    """The saved run if there is one, and otherwise a new one."""
    if out is not None and out.exists():
        return resumed(out, problem, arguments)
    if _suffix(arguments.problem) == "json":
        return resumed(Path(arguments.problem), problem, arguments)
    algorithm = arguments.algorithm or "auto"
    options = chosen_options(arguments, algorithm)
    return Run(problem, algorithm, arguments.seed or 0, arguments.initial, paper=arguments.paper, **options)
