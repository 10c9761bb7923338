"""egoscope's `auto` as a sampler for Optuna. Importing this module needs Optuna."""

import json
import threading
from dataclasses import replace
from typing import Any

import numpy as np
import optuna

from ..algorithms import get_algorithm
from ..runs.run import Run
from ..space import Space
from ..support import limits
from ..support.checks import integer, one_of
from .optuna_space import present_ranges, variable
from .optuna_study import SUGGESTED, constraint_keys, read_trials, study_problem
from .trials import result_of, rows_of

_LONGEST_ATTRIBUTE = 2000  # characters that Optuna's databases allow
_lock = threading.Lock()  # so that each of a study's threads sees what the others were given


class OptunaSampler(optuna.samplers.BaseSampler):
    """Samples with `auto`: any mix of parameters, constraints, failures, running trials and up to four objectives.

    Optuna reveals a space only as a trial runs, so the first trial is random. So is any parameter that some
    completed trials lack. The search keeps away from pruned trials, as from failed ones. When a range is edited, it
    goes on in the new one, and still learns from all earlier trials.

    Parameters
    ----------
    seed : int
    initial : int, optional
        The number of trials before a model is used.
    **options
        Those of `auto`, such as `noise`.

    Examples
    --------
    >>> optuna.logging.set_verbosity(optuna.logging.WARNING)
    >>> study = optuna.create_study(sampler=OptunaSampler(seed=0))
    >>> study.optimize(lambda trial: (trial.suggest_float("x", -1, 2) - 1) ** 2, n_trials=12)
    >>> round(study.best_params["x"], 2)
    1.0
    """

    def __init__(self, seed: int = 0, initial: int | None = None, **options: Any) -> None:
        self.seed = integer(seed, "seed", 0, limits.SEED)
        self.initial = None if initial is None else integer(initial, "initial", 0, limits.EVALUATIONS)
        declared = get_algorithm("auto").options
        self.options = {}
        for name, value in options.items():
            self.options[name] = declared[one_of(name, declared, "option of auto:")].check(value)

    def infer_relative_search_space(self, study: Any, trial: Any) -> dict[str, Any]:
        ranges = present_ranges(study.get_trials(deepcopy=False))
        return {name: one for name, one in ranges.items() if not one.single()}

    def sample_relative(self, study: Any, trial: Any, search_space: dict[str, Any]) -> dict[str, Any]:
        if not search_space:
            return {}
        with _lock:
            run = self._run(study, trial, search_space)
            designs = run.ask().designs[:1]
            if not len(designs):  # every design has been tried, and Optuna wants one all the same
                return {}
            suggested = json.dumps(run.problem.space.row(designs[0]))
            if len(suggested) < _LONGEST_ATTRIBUTE:
                study._storage.set_trial_system_attr(trial._trial_id, SUGGESTED, suggested)
        categories = {name: one.choices for name, one in search_space.items() if hasattr(one, "choices")}
        return rows_of(run.problem.space, categories)(designs)[0]

    def sample_independent(self, study: Any, trial: Any, param_name: str, param_distribution: Any) -> Any:
        seed = np.random.default_rng([self.seed, trial.number, *param_name.encode()]).integers(2**32)
        return optuna.samplers.RandomSampler(int(seed)).sample_independent(study, trial, param_name, param_distribution)

    def _run(self, study: Any, current: Any, search_space: dict[str, Any]) -> Run:
        """A run that has been told all trials of the study but the current one."""
        stored = [one for one in study.get_trials(deepcopy=False) if one.number != current.number]
        space = Space.declare({name: variable([one]) for name, one in search_space.items()})
        constraints = constraint_keys([one for one in stored if one.state.name == "COMPLETE"])
        problem = study_problem(study, space, constraints)
        # A pruned trial counts as failed, or the same design would follow it for ever.
        trials, _ = read_trials(stored, space, len(study.directions), constraints, pruned_fail=True)
        if any(space.outside(space.design(trial.row)[None])[0] for trial in trials.values()):
            # A result outside today's ranges cannot be had again, so it must not be the one to beat.
            problem = problem.having(about=replace(problem.about, lenient=False))
        done = [result_of(problem, trial) for trial in trials.values() if trial.results is not None]
        running = [trial.row for trial in trials.values() if trial.results is None]
        run = Run(problem, "auto", self.seed, self.initial, **self.options)
        if done:
            run.history = run.history.with_results(done)
        run.await_rows(running)
        return run
