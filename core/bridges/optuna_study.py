"""An Optuna study as a run."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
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
    """`with_sampler` is whether the study's sampler is the one that ran it, and not a default given on loading."""
    stored = study.get_trials(deepcopy=False)
    complete = [trial for trial in stored if trial.state.name == "COMPLETE"]
    variables = variables_of(complete or [trial for trial in stored if trial.params])
    if not variables:
        raise ValueError(f"The study {shortened(study.study_name, 60)!r} has no trial with parameters yet.")
    space, limited = Space.declare(variables), constraint_keys(complete)
    trials, omissions = read_trials(stored, space, len(study.directions), limited)
    rare = dict.fromkeys(name for trial in complete for name in trial.params if name not in variables)
    caveat = left_out(omissions) + (f" Few trials have {shortened(', '.join(rare), 200)}: not shown." if rare else "")
    problem = study_problem(study, space, limited, caveat.strip())
    sampler = study.sampler if with_sampler else None
    if trials and (reasons := gp_reasons(sampler, stored, problem, max(trials), limited)):
        trials[max(trials)] = trials[max(trials)]._replace(reasons=reasons)
    startup = max(getattr(sampler, "_n_startup_trials", 0), LEAST_DESIGNS)
    return run_of_trials(problem, OPTUNA, list(trials.values()), startup)


def study_problem(study: Any, space: Space, limited: Sequence[str], caveat: str = "") -> Problem:
    k = len(study.directions)
    names = study.metric_names or (["value"] if k == 1 else [f"values_{j}" for j in range(k)])
    signs = [-1.0 if direction.name == "MAXIMIZE" else 1.0 for direction in study.directions]
    constraints = [Response(f"constraint {key}" if key.isdecimal() or not key else key) for key in limited]
    problem = foreign_problem(space, list(map(Response, names, signs)), constraints, study.study_name, caveat)
    return problem.having(about=replace(problem.about, lenient=True))


def constraint_keys(trials: Sequence[Any]) -> list[str]:
    return list(dict.fromkeys(key for trial in trials for key in constraints_of(trial)))


def read_trials(
    stored: Sequence[Any], space: Space, k: int, limited: Sequence[str], pruned_fail: bool = False
) -> tuple[dict[int, Trial], list[str]]:
    """By number; and for each trial that is left out, why."""
    trials, omissions = {}, []
    for trial in stored:
        state, row = trial.state.name, _row(trial, space)
        if state == "PRUNED" and not pruned_fail:
            omissions.append("pruned")
        elif row is None:
            omissions.append("without a value for every parameter")
        elif state == "COMPLETE":
            values = constraints_of(trial)
            trials[trial.number] = Trial(row, [*trial.values, *map(values.get, limited)])
        elif state in ("FAIL", "PRUNED"):
            trials[trial.number] = Trial(row, [math.nan] * (k + len(limited)), error=f"trial {trial.number} failed")
        else:
            trials[trial.number] = Trial(row, None)
    return trials, omissions


def _row(trial: Any, space: Space) -> Row | None:
    planned = json.loads(trial.system_attrs.get(SUGGESTED, "{}")) | trial.system_attrs.get("fixed_params", {})
    given = planned | trial.params  # one that was pruned, or failed, may not have asked for all of them
    row = {name: level(given[name]) for name in space.names if name in given}
    return row if fits(space, row) else None
