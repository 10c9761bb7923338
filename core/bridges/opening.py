"""A whole run of another library."""

import os
from collections.abc import Iterable
from typing import Any

from ..adapters.calling import comes_from
from ..runs.run import Run
from ..runs.step import Step
from ..support.checks import brief
from .ax_client import read_ax
from .bayes_opt_optimizer import read_bayes_opt
from .optuna_file import is_study_file
from .optuna_study import read_optuna
from .runs import run_of_step, run_of_steps
from .skopt_result import read_skopt


def run_from(source: Any) -> Run:
    """Another library's run, trial by trial. Nothing of the source is changed.

    Each step shows the library's own model and criterion if it kept them. Otherwise it shows egoscope's, as a
    second opinion, with the library's choice ranked on it. The run can be carried on with `suggest` and `record`.

    Parameters
    ----------
    source
        An Optuna study; an Ax client or experiment; a scikit-optimize result or Optimizer; a
        BayesianOptimization; a Step, which becomes the run's next one; a list of steps from
        `examine`; the path of a recording or a saved run; or a result of a Study, and of all its results the first.
    """
    if isinstance(source, Run):
        return source
    if isinstance(source, Step):
        return run_of_step(source)
    if isinstance(source, list | tuple) and source and all(isinstance(one, Step) for one in source):
        return run_of_steps(source)
    if isinstance(source, str | os.PathLike) and os.path.isfile(source) and not is_study_file(source):
        return Run.load(source)
    of_study = _run_of_study(source)
    if of_study is not None:
        return of_study
    if comes_from(source, "optuna") and hasattr(source, "get_trials"):
        return read_optuna(source)
    if comes_from(source, "ax") and _is_client_or_experiment(source):
        return read_ax(source)
    if comes_from(source, "bayes_opt") and hasattr(source, "suggest") and hasattr(source, "space"):
        return read_bayes_opt(source)
    if comes_from(source, "skopt") and hasattr(source, "Xi"):
        return read_skopt(source)
    if isinstance(source, dict) and "x_iters" in source:  # scikit-optimize returns SciPy's OptimizeResult, a dict
        return read_skopt(source)
    hint = " To open Optuna's file, use `egoscope serve`, or optuna.load_study." if isinstance(source, str) else ""
    raise ValueError(
        "Expected a Run, a Step, an Optuna study, an Ax client, a scikit-optimize result or a BayesianOptimization, "
        f"not {brief(source)}.{hint}"
    )


def _is_client_or_experiment(source: Any) -> bool:
    """Its class is asked, since a client without an experiment raises an error when it is asked itself."""
    return any(hasattr(type(source), name) for name in ("_experiment", "experiment", "trials"))


def _run_of_study(source: Any) -> Run | None:
    """The run of a study's result, or of the first of its results. It is None if the source is neither."""
    if not (comes_from(source, "egoscope") or isinstance(source, list | tuple)):
        return None
    if hasattr(source, "failures") and not len(source):
        raise ValueError("This study has no finished run to open.")
    first = next(iter(source), None) if isinstance(source, Iterable) else source
    run = getattr(first, "run", None)
    return run if isinstance(run, Run) else None
