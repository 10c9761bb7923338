"""The models that Optuna's GPSampler keeps of its latest trial. It has no public way to them."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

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


def gp_reasons(
    sampler: Any, stored: Sequence[Any], problem: Problem, number: int, limited: Sequence[str]
) -> Reasons | None:
    """None unless the sampler holds the models that chose trial `number`, in a form that is known here."""
    if not getattr(sampler, "_gprs_cache_list", None):
        return None
    try:
        with undisturbed():
            return _read(sampler, stored[:number], problem, limited)
    except (AttributeError, ImportError, KeyError, TypeError, ValueError):  # another release: a second opinion it is
        return None


def _read(sampler: Any, earlier: Sequence[Any], problem: Problem, limited: Sequence[str]) -> Reasons | None:
    from optuna._gp.search_space import SearchSpace
    from optuna.search_space import intersection_search_space

    models, constraint_models = private_copy((sampler._gprs_cache_list, sampler._constraints_gprs_cache_list or []))
    seen = [trial for trial in earlier if trial.state.name == "COMPLETE"][: len(models[0]._X_train)]
    shared = {name: one for name, one in intersection_search_space(seen).items() if not one.single()}
    inner = SearchSpace(shared)
    normalised, values = inner.get_normalized_params(seen), np.array([trial.values for trial in seen])
    if not (np.array_equal(normalised, models[0]._X_train.numpy()) and np.isfinite(values).all()):
        return None
    rows = rows_of(problem.space, {name: one.choices for name, one in shared.items() if hasattr(one, "choices")})

    def encoded(x: Array) -> Array:
        return inner.get_normalized_params([SimpleNamespace(params=row) for row in rows(x)])

    # Its models maximise standardised values: those of each objective, and of minus each constraint.
    signs = [-one.sign for one in problem.objectives]
    objectives = [_predictor(*parts, encoded) for parts in zip(models, values.T, signs, strict=True)]
    ordered = sorted(limited) if hasattr(seen[0], "constraints") else limited  # unnamed ones go by their places
    limits = {key: np.array([constraints_of(trial)[key] for trial in seen]) for key in ordered}
    constraints = {
        key: _predictor(model, g, -1.0, encoded)
        for (key, g), model in zip(limits.items(), constraint_models[: len(limits)], strict=True)
    }
    designs = np.array([problem.space.design({n: level(v) for n, v in trial.params.items()}) for trial in seen])
    reasons = Reasons(objectives, [constraints[key] for key in limited], seen=designs)
    if len(seen) < sum(trial.state.name in ("COMPLETE", "RUNNING") for trial in earlier):
        return replace(reasons, notes=("Trials were running meanwhile, so Optuna's own criterion cannot be rebuilt.",))

    twin, scale = copy.copy(sampler), np.maximum(values.std(axis=0), _LEAST_SCALE)
    twin._rng = copy.deepcopy(sampler._rng)
    thresholds = [g.mean() / max(g.std(), _LEAST_SCALE) for g in limits.values()]
    twin._get_constraints_acqf_args = lambda *_: (constraint_models, thresholds)
    standardised = signs * (values - values.mean(axis=0)) / scale
    if hasattr(twin, "_get_acqf_and_best_params"):
        acquisition, _ = twin._get_acqf_and_best_params(seen, models, inner, normalised, None, standardised)
    elif problem.several:
        return replace(reasons, notes=("With several objectives, Optuna's own criterion is shown from Optuna 5 on.",))
    else:
        feasible = np.all([np.ones(len(seen), bool), *(g <= 0 for g in limits.values())], axis=0)
        best = standardised[feasible].max(initial=-np.inf)
        acquisition = _improvement_of_optuna_4(models[0], inner, best, constraint_models[: len(limits)], thresholds)
    label = type(acquisition).__name__.replace("Log", "")
    score = Score(checked_score(lambda x: acquisition.eval_acqf_no_grad(encoded(x))), label, True, OPTUNA)
    score.function(designs[:1])
    notes = ("Optuna did not keep the random draws of its criterion, so these are others.",) if problem.several else ()
    return replace(reasons, score=score, notes=notes)


def _improvement_of_optuna_4(model: Any, inner: Any, best: float, limited: list[Any], thresholds: list[float]) -> Any:
    from optuna._gp import acqf

    if not limited:
        return acqf.LogEI(model, inner, best)
    return acqf.ConstrainedLogEI(model, inner, best, limited, thresholds)


def _predictor(model: Any, values: Array, sign: float, encoded: Callable[[Array], Array]) -> Predictor:
    import torch

    scale = max(values.std(), _LEAST_SCALE)

    def predict(x: Array) -> tuple[Array, Array]:
        with torch.no_grad():
            mean, variance = model.posterior(torch.from_numpy(encoded(x)))
        return values.mean() + sign * scale * mean.numpy(), scale * np.sqrt(variance.numpy())

    return output(checked_outputs(predict))
