"""How `egoscope run` carries on a saved run, without mixing results that do not belong together."""

import argparse
import sys
from concurrent.futures import Executor
from pathlib import Path

from ...core import Command, Problem, Run
from ...core.problems.results import Result
from ...core.runs.edited_solver import is_solver_edited, latest_success, require_same_result, successes
from ...core.runs.restating import carry_over
from ...core.storage.descriptions import describe
from .shared import chosen_options, python_files_of


def resumed(path: Path, problem: Problem, arguments: argparse.Namespace) -> Run:
    """A saved run is never overwritten by another: the method that is stated must match it, but for when to stop."""
    saved = Run.load(path)
    stated = {"algorithm": arguments.algorithm, "seed": arguments.seed, "initial": arguments.initial}
    found = {"algorithm": saved.algorithm, "seed": saved.seed, "initial": saved.initial_size} | saved.options
    if arguments.algorithm in (None, saved.algorithm):
        stated |= chosen_options(arguments, saved.algorithm)
    differing = {key: value for key, value in stated.items() if value not in (None, found[key])}
    stopping = {key: value for key, value in differing.items() if key.startswith("stop_")}

    differences = [f"{key} {found[key]}" for key in differing if key not in stopping]
    is_restated = describe(saved.problem) != describe(problem)
    if is_restated and not _may_be_restated(saved, problem):
        which = "other variables, goals or limits" if is_users_own(saved.problem) else saved.problem.name
        differences.insert(0, f"another problem, {which}")
    if differences:
        raise ValueError(
            f"{path.name} holds a run with {' and '.join(differences)}. Match it to resume, or choose another --out."
        )
    run = _restated(saved, problem, path) if is_restated else Run.load(path, problem)
    return run.revise(**stopping) if stopping else run


def is_users_own(problem: Problem) -> bool:
    """Whether it is evaluated by a solver or a Python function of the user's."""
    return bool(problem.recipe["kind"] == "python")


def _may_be_restated(saved: Run, problem: Problem) -> bool:
    """Whether a solver's deck gets the same variables as before, so that only ranges, limits or goals can differ."""
    if not (isinstance(problem.simulator, Command) and is_users_own(saved.problem)):
        return False
    return len(saved.lines) == 1 and set(saved.problem.space.declared) == set(problem.space.declared)


def _restated(saved: Run, problem: Problem, path: Path) -> Run:
    """The saved results, as a run of a problem with other ranges, limits or goals."""
    run = Run(problem, saved.algorithm, saved.seed, saved.initial_size, **saved.settings.chosen)
    run.budget = saved.budget
    run.cost_budget = saved.cost_budget
    try:
        _require_outcomes(saved, problem)
        carry_over(saved, run)
    except ValueError as error:
        raise ValueError(f"The results in {path.name} cannot be kept. {error} Choose another --out.") from None
    for row in run.results.pending:
        if problem.space.outside(row.x[None])[0]:
            run.leave_out(row.id)
    print(
        f"The ranges, limits or goals have changed. The {len(run.x)} results in {path.name} are kept.", file=sys.stderr
    )
    return run


def _require_outcomes(saved: Run, problem: Problem) -> None:
    for row in successes(saved):
        for name in problem.quantities.names:
            if row.measured.get(name) is None:
                raise ValueError(f"Row {row.number} has no result named {name}.")


def refuse_other_results(run: Run, label: str, executor: Executor | None) -> None:
    """If the solver or function that `label` names was edited since its last result, it must give that result again."""
    row = latest_success(run)
    if row and _was_edited(run, label, row):
        print(f"What computed row {row.number} has been edited, so that design is run again.", file=sys.stderr)
        require_same_result(run, row, executor)


def _was_edited(run: Run, label: str, row: Result) -> bool:
    if isinstance(run.problem.simulator, Command):
        return is_solver_edited(run, row)
    # The run's first start, and not this row's: a file may be edited while its older form is still at work.
    starts = [timing.started for timing in run.timings.values() if timing.started]
    return bool(starts) and any(file.stat().st_mtime > min(starts) for file in python_files_of(label))
