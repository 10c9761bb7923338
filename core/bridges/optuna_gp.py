"""The models that Optuna's GPSampler keeps of its latest trial. It has no public way to them."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..adapters.calling import checked_outputs, checked_score, output, private_copy, undisturbed
from ..problems import Problem
from ..runs.authorship import OPTUNA
from ..runs.step_reasons import Reasons, Score
from ..support.checks import Array
from ..surrogate.protocol import Predictor
from .optuna_space import constraints_of
from .trials import level, rows_of

_LEAST_SCALE = 1e-10  # Optuna's own floor on the spread that it standardises by


class _SamplerFit(NamedTuple):
    """GPSampler's models, with the data that they were fitted to.

    The models maximise standardised values: those of each objective, and those of minus each constraint.
    """

    trials: list[Any]
    search_space: Any  # Optuna's, which normalises the parameters
    objective_models: list[Any]
    values: Array  # (n, k), as the study has them
    signs: list[float]  # that turn each objective into one to maximise
    constraint_models: list[Any]
    constraint_values: dict[str, Array]  # by name, in the order of their models


def gp_reasons(sampler: Any, earlier: Sequence[Any], problem: Problem, constraints: Sequence[str]) -> Reasons | None:
    """The reasons for the trial that came after the `earlier` ones.

    It is None unless the sampler holds the models that chose that trial, in a form that is known here.
    """
    if not getattr(sampler, "_gprs_cache_list", None):
        return None
    try:
        with undisturbed():
            return _read(sampler, earlier, problem, constraints)
    except (AttributeError, ImportError, KeyError, TypeError, ValueError):  # another release: a second opinion it is
        return None


def _read(sampler: Any, earlier: Sequence[Any], problem: Problem, constraint_keys: Sequence[str]) -> Reasons | None:
    from optuna._gp.search_space import SearchSpace
    from optuna.search_space import intersection_search_space

    models, constraint_models = private_copy((sampler._gprs_cache_list, sampler._constraints_gprs_cache_list or []))
    inputs = models[0]._X_train.numpy()
    seen = [trial for trial in earlier if trial.state.name == "COMPLETE"][: len(inputs)]
    distributions = {name: one for name, one in intersection_search_space(seen).items() if not one.single()}
    search_space = SearchSpace(distributions)
    values = np.array([trial.values for trial in seen])
    if not (np.array_equal(search_space.get_normalized_params(seen), inputs) and np.isfinite(values).all()):
        return None

    has_names = hasattr(seen[0], "constraints")  # named constraints are modelled in the order of the alphabet
    constraint_values = {}
    for key in sorted(constraint_keys) if has_names else constraint_keys:
        constraint_values[key] = np.array([constraints_of(trial)[key] for trial in seen])
    signs = [-objective.sign for objective in problem.objectives]
    fit = _SamplerFit(
        seen, search_space, models, values, signs, constraint_models[: len(constraint_values)], constraint_values
    )

    rows = rows_of(problem.space, {name: one.choices for name, one in distributions.items() if hasattr(one, "choices")})

    def encoded(x: Array) -> Array:
        return search_space.get_normalized_params([SimpleNamespace(params=row) for row in rows(x)])

    objectives = [_predictor(model, values[:, j], signs[j], encoded) for j, model in enumerate(models)]
    model_of = dict(zip(constraint_values, fit.constraint_models, strict=True))
    constraints = [_predictor(model_of[key], constraint_values[key], -1.0, encoded) for key in constraint_keys]
    designs = np.array([_design(problem, trial) for trial in seen])
    reasons = Reasons(objectives, constraints, seen=designs)

    if len(seen) < sum(trial.state.name in ("COMPLETE", "RUNNING") for trial in earlier):
        return replace(reasons, notes=("Trials were running meanwhile, so Optuna's own criterion cannot be rebuilt.",))
    acquisition = _acquisition(sampler, fit)
    if acquisition is None:
        return replace(reasons, notes=("With several objectives, Optuna's own criterion is shown from Optuna 5 on.",))
    function = checked_score(lambda x: acquisition.eval_acqf_no_grad(encoded(x)))
    function(designs[:1])  # so that a release which is not known fails here
    label = type(acquisition).__name__.replace("Log", "")
    notes = ("Optuna did not keep the random draws of its criterion, so these are others.",) if problem.several else ()
    return replace(reasons, score=Score(function, label, log=True, library=OPTUNA), notes=notes)


def _design(problem: Problem, trial: Any) -> Array:
    return problem.space.design({name: level(value) for name, value in trial.params.items()})


def _acquisition(sampler: Any, fit: _SamplerFit) -> Any:
    """The criterion that the sampler built from these models, or None if this release of Optuna cannot rebuild it."""
    from optuna._gp import acqf

    scales = np.maximum(fit.values.std(axis=0), _LEAST_SCALE)
    standardised = fit.signs * (fit.values - fit.values.mean(axis=0)) / scales
    thresholds = [g.mean() / max(g.std(), _LEAST_SCALE) for g in fit.constraint_values.values()]

    if hasattr(sampler, "_get_acqf_and_best_params"):  # from Optuna 5 on
        twin = copy.copy(sampler)
        twin._rng = copy.deepcopy(sampler._rng)
        twin._get_constraints_acqf_args = lambda *_: (fit.constraint_models, thresholds)  # or it would refit them
        inputs = fit.search_space.get_normalized_params(fit.trials)
        arguments = fit.trials, fit.objective_models, fit.search_space, inputs, None, standardised
        acquisition, _ = twin._get_acqf_and_best_params(*arguments)
        return acquisition

    if len(fit.objective_models) > 1:
        return None
    feasible = np.ones(len(fit.trials), bool)
    for g in fit.constraint_values.values():
        feasible &= g <= 0
    best = standardised[feasible].max(initial=-np.inf)
    if fit.constraint_models:
        return acqf.ConstrainedLogEI(fit.objective_models[0], fit.search_space, best, fit.constraint_models, thresholds)
    return acqf.LogEI(fit.objective_models[0], fit.search_space, best)


def _predictor(model: Any, values: Array, sign: float, encoded: Callable[[Array], Array]) -> Predictor:
    """A model of the standardised `sign * values`, in the units of the values again."""
    import torch

    scale = max(values.std(), _LEAST_SCALE)

    def predict(x: Array) -> tuple[Array, Array]:
        with torch.no_grad():
            mean, variance = model.posterior(torch.from_numpy(encoded(x)))
        return values.mean() + sign * scale * mean.numpy(), scale * np.sqrt(variance.numpy())

    return output(checked_outputs(predict))
