"""An Optuna study as a run."""

import json
import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

from ..algorithms.knowledge import LEAST_DESIGNS
from ..problems import Problem
from ..problems.outcomes import Response
from ..runs.authorship import OPTUNA
from ..runs.run import Run
from ..space import Space
from ..space.grid import Row
from ..support.wording import shortened
from .optuna_gp import gp_reasons
from .optuna_space import constraints_of, variables_of
from .runs import foreign_problem
from .trials import Trial, fits, left_out, level, run_of_trials

SUGGESTED = "egoscope:suggested"  # where our sampler notes a trial's design, before the objective asks for it


def read_optuna(study: Any, *, with_sampler: bool = True) -> Run:
    """The run of a study.

    `with_sampler` is whether the study's sampler is the one that ran it, and not a default that it got on loading.
    """
    stored = study.get_trials(deepcopy=False)
    complete = [trial for trial in stored if trial.state.name == "COMPLETE"]
    variables = variables_of(complete or [trial for trial in stored if trial.params])
    if not variables:
        raise ValueError(f"The study {shortened(study.study_name, 60)!r} has no trial with parameters yet.")
    space = Space.declare(variables)
    constraints = constraint_keys(complete)
    trials, omissions = read_trials(stored, space, len(study.directions), constraints)

    caveat = left_out(omissions)
    parameters = dict.fromkeys(chain.from_iterable(trial.params for trial in complete))
    rare = [name for name in parameters if name not in variables]
    if rare:
        caveat += f" Few trials have {shortened(', '.join(rare), 200)}: not shown."
    problem = study_problem(study, space, constraints, caveat.strip())

    sampler = study.sampler if with_sampler else None
    if trials:
        latest = max(trials)
        trials[latest] = trials[latest]._replace(reasons=gp_reasons(sampler, stored[:latest], problem, constraints))
    startup = max(getattr(sampler, "_n_startup_trials", 0), LEAST_DESIGNS)
    return run_of_trials(problem, OPTUNA, list(trials.values()), startup)


def study_problem(study: Any, space: Space, constraint_keys: Sequence[str], caveat: str = "") -> Problem:
    """The problem of a study, whose objectives are named as in Optuna's own data frames."""
    count = len(study.directions)
    default_names = ["value"] if count == 1 else [f"values_{j}" for j in range(count)]
    signs = [-1.0 if direction.name == "MAXIMIZE" else 1.0 for direction in study.directions]
    objectives = list(map(Response, study.metric_names or default_names, signs))
    constraints = [Response(f"constraint {key}" if key.isdecimal() or not key else key) for key in constraint_keys]
    return foreign_problem(space, objectives, constraints, study.study_name, caveat, lenient=True)


def constraint_keys(trials: Sequence[Any]) -> list[str]:
    """The names of all constraints that any of Optuna's trials reports."""
    return list(dict.fromkeys(chain.from_iterable(map(constraints_of, trials))))


def read_trials(
    stored: Sequence[Any], space: Space, objective_count: int, constraints: Sequence[str], pruned_fail: bool = False
) -> tuple[dict[int, Trial], list[str]]:
    """Optuna's trials by their numbers; and for each one that is left out, why.

    A pruned trial is left out, or with `pruned_fail` it counts as failed.
    """
    trials = {}
    omissions = []
    for trial in stored:
        state = trial.state.name
        row = _row(trial, space)
        if state == "PRUNED" and not pruned_fail:
            omissions.append("pruned")
        elif row is None:
            omissions.append("without a value for every parameter")
        elif state == "COMPLETE":
            reported = constraints_of(trial)
            trials[trial.number] = Trial(row, [*trial.values, *map(reported.get, constraints)])
        elif state in ("FAIL", "PRUNED"):
            results = [math.nan] * (objective_count + len(constraints))
            trials[trial.number] = Trial(row, results, error=f"trial {trial.number} failed")
        else:
            trials[trial.number] = Trial(row, None)
    return trials, omissions


def _row(trial: Any, space: Space) -> Row | None:
    """A trial that was pruned, or failed, may not have asked for all its parameters. What was planned fills in."""
    suggested = json.loads(trial.system_attrs.get(SUGGESTED, "{}"))
    enqueued = trial.system_attrs.get("fixed_params", {})
    given = suggested | enqueued | trial.params
    row = {name: level(given[name]) for name in space.names if name in given}
    return row if fits(space, row) else None
