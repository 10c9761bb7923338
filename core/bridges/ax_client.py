"""An Ax client, or experiment, as a run. A client keeps the model and the criterion of its latest suggestion."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..adapters.calling import checked_outputs, output, private_copy, undisturbed
from ..algorithms.knowledge import LEAST_DESIGNS
from ..problems.outcomes import Response
from ..runs.authorship import AX
from ..runs.run import Run
from ..runs.step_reasons import Reasons
from ..space import Space
from ..support.checks import Array
from .ax_setup import read_setup
from .ax_space import read_space
from .criteria import botorch_score, needs_fantasy_points
from .runs import foreign_problem
from .trials import Trial, fits, left_out, run_of_trials

_PENDING = ("CANDIDATE", "STAGED", "RUNNING", "DISPATCHED")
_WITHOUT_MODEL = ("Sobol", "CenterOfSearchSpace", "Uniform", None)
_DOUBT = 1.96  # standard errors: Ax rules a result out only if its whole 95% interval is beyond a limit
_LAST_OF_BATCH = (
    "Ax chose these designs one after another. The criterion is that of the last, which counts the others as pending."
)


class _WeightedSum(NamedTuple):
    """An objective or a constraint, which in Ax is a weighted sum of metrics. It is shown as offset + scale · sum."""

    response: Response
    weights: Mapping[str, float]  # by the signature of each metric
    offset: float = 0.0
    scale: float = 1.0  # NaN while it is relative to a status quo that has no results

    def of(self, metrics: Mapping[str, tuple[Any, Any]]) -> tuple[Any, Any]:
        """Its mean and σ, from the mean and the σ of each metric. Ax takes the metrics to be independent."""
        mean = 0.0
        variance = 0.0
        for signature, weight in self.weights.items():
            metric_mean, metric_sigma = metrics[signature]
            mean = mean + weight * metric_mean
            variance = variance + np.square(weight * metric_sigma)
        return self.offset + self.scale * mean, self.scale * np.sqrt(variance)


class _Arm(NamedTuple):
    """One design of one of Ax's trials, which may have several."""

    trial_index: int
    trial: Trial


def read_ax(source: Any) -> Run:
    """The run of a Client, of the older AxClient, or of a bare Experiment."""
    experiment, strategy = _experiment_and_strategy(source)
    goals = experiment.optimization_config
    if goals is None:
        raise ValueError("This Ax experiment has no objective yet. Call configure_optimization first.")
    space = read_space(experiment.search_space)
    objectives = _objectives(goals.objective)
    constraints = [_constraint(one, experiment) for one in goals.all_constraints]  # with the objectives' thresholds
    arms, omissions = _arms(experiment, space, objectives + constraints)
    caveat = left_out(omissions)
    if any(math.isnan(one.scale) for one in constraints):
        caveat += " No design is known to be feasible until the status quo has results."
    batches = _batches(experiment)

    adapter: Any = getattr(strategy, "adapter", None)  # Ax's name for its model, with all its transforms
    latest = _latest_trial_index(experiment, strategy)
    reasons = None
    if hasattr(adapter, "evaluate_acquisition_function") and any(arm.trial_index == latest for arm in arms):
        adapter = private_copy(adapter, experiment)
        if _has_chosen(adapter, experiment.trials[latest]):
            fitted = _fitted_trial_indices(adapter)
            seen = np.array([space.design(arm.trial.row) for arm in arms if arm.trial_index in fitted])
            reasons = _reasons(adapter, space, objectives, constraints, seen)
            if latest is not None and batches[latest] != latest:
                reasons = replace(reasons, notes=(_LAST_OF_BATCH,))
        else:
            caveat += " Ax has refitted its model since its last trial, so that is not shown."

    title = experiment.name if experiment.has_name else "your experiment"
    purposes = [one.response for one in objectives]
    limits = [one.response for one in constraints]
    problem = foreign_problem(space, purposes, limits, title, caveat.strip(), doubt=_DOUBT)
    trials = []
    for arm in arms:
        batch = batches[arm.trial_index]
        is_latest = latest is not None and batch == batches[latest]
        trials.append(arm.trial._replace(batch=batch, reasons=reasons if is_latest else None))
    return run_of_trials(problem, AX, trials, _count_startup(experiment, arms))


def _experiment_and_strategy(source: Any) -> tuple[Any, Any]:
    if hasattr(source, "trials"):
        return source, None
    held = vars(source)  # a client's properties raise an error for what it lacks
    experiment = held.get("_maybe_experiment") or held.get("_experiment")
    if experiment is None:
        raise ValueError("This Ax client has no experiment yet. Call configure_experiment first.")
    return experiment, held.get("_maybe_generation_strategy") or held.get("_generation_strategy")


def _batches(experiment: Any) -> dict[int, int]:
    """For the index of each trial, that of the first trial in its batch.

    Ax does not note which trials were asked for together. They are those that one stage of its strategy made in a row,
    while no trial ended.
    """
    endings = sorted(trial.time_completed for trial in experiment.trials.values() if trial.time_completed)

    def are_one_batch(first: Any, later: Any) -> bool:
        if _stages(first) != _stages(later) or len(first.arms) > 1 or len(later.arms) > 1:
            return False
        return bisect_left(endings, first.time_created) == bisect_right(endings, later.time_created)

    batches = {}
    first = None
    for index, trial in sorted(experiment.trials.items()):
        if first is None or not are_one_batch(first, trial):
            first = trial
        batches[index] = first.index
    return batches


def _stages(trial: Any) -> list[str | None]:
    """The stages of the strategy that made a trial's designs. None stands for the user."""
    return [run._generation_node_name for run in trial.generator_runs]


def _count_startup(experiment: Any, arms: Sequence[_Arm]) -> int:
    """The number of designs before the first that a model chose."""
    for count, arm in enumerate(arms):
        runs = experiment.trials[arm.trial_index].generator_runs
        if runs and runs[0]._generator_key not in _WITHOUT_MODEL:
            return count
    return LEAST_DESIGNS


def _latest_trial_index(experiment: Any, strategy: Any) -> int | None:
    """The index of the last trial that the strategy's present stage made."""
    stage = strategy and strategy.current_node_name
    if not stage:
        return None
    for index in sorted(experiment.trials, reverse=True):
        if stage in _stages(experiment.trials[index]):
            return index
    return None


def _fitted_trial_indices(adapter: Any) -> set[int]:
    return set(adapter.get_training_data().arm_data.index.get_level_values("trial_index"))


def _has_chosen(adapter: Any, trial: Any) -> bool:
    """Whether this is still the model that chose the trial. Asking a client to predict, or for its best, may refit."""
    from ax.core.observation import ObservationFeatures

    generated = trial.generator_runs[-1]
    if generated.model_predictions is None:
        return trial.index not in _fitted_trial_indices(adapter)
    means_then, covariances_then = generated.model_predictions
    with undisturbed():
        means, covariances = adapter.predict([ObservationFeatures(dict(arm.parameters)) for arm in generated.arms])
    for metric in means.keys() & means_then.keys():
        now = [means[metric], covariances[metric][metric]]
        then = [means_then[metric], covariances_then[metric][metric]]
        if not np.allclose(now, then, rtol=1e-4, atol=0):
            return False
    return True


def _objectives(objective: Any) -> list[_WeightedSum]:
    """Ax maximises, and gives a negative weight to what is to be minimised."""
    weights = {signature: float(weight) for signature, weight in objective.metric_weights}
    if objective.is_scalarized_objective:
        return [_WeightedSum(Response(objective.expression, -1.0), weights)]
    names = {signature: name for name, signature in objective.metric_name_to_signature.items()}
    objectives = []
    for signature, weight in weights.items():
        response = Response(names[signature], -math.copysign(1, weight))
        objectives.append(_WeightedSum(response, {signature: 1.0}))
    return objectives


def _constraint(constraint: Any, experiment: Any) -> _WeightedSum:
    weights = {signature: float(weight) for signature, weight in constraint.metric_weights}
    terms = []
    for name, weight in zip(constraint.metric_names, weights.values(), strict=True):
        terms.append(name if weight == 1 else f"{weight:g} {name}")
    sign = 1.0 if constraint.op.name == "LEQ" else -1.0
    response = Response(" + ".join(terms), sign, float(constraint.bound))
    if constraint.relative:
        return _in_percent(_WeightedSum(response, weights), experiment)
    return _WeightedSum(response, weights)


def _in_percent(constraint: _WeightedSum, experiment: Any) -> _WeightedSum:
    """A constraint whose limit is a percentage above the status quo's measured result, with its results in those terms.

    The limit then stays the same when the status quo is measured again, as a recording needs.
    """
    from ax.service.utils.best_point import get_tensor_converter_adapter

    with undisturbed():
        status_quo = get_tensor_converter_adapter(experiment, experiment.lookup_data()).status_quo
    metrics = _unmeasured()
    if status_quo is not None:
        metrics.update({signature: (mean, 0.0) for signature, mean in status_quo.data.means_dict.items()})
    baseline = float(constraint.of(metrics)[0])

    response = constraint.response._replace(name=f"{constraint.response.name}, % above the status quo")
    if baseline == 0:  # any percentage of it is 0, so the limit lies there
        return _WeightedSum(response, constraint.weights, offset=response.limit)
    scale = 100 / abs(baseline)
    return _WeightedSum(response, constraint.weights, -scale * baseline, scale)


def _arms(experiment: Any, space: Space, outcomes: Sequence[_WeightedSum]) -> tuple[list[_Arm], list[str]]:
    """The designs of all trials, in their order; and for each one that is left out, why."""
    # By trial and arm, and then by metric: a mean and its standard error.
    measured: dict[tuple[int, str], dict[str, tuple[float, float]]] = defaultdict(_unmeasured)
    for entry in experiment.lookup_data().df.itertuples():
        measured[entry.trial_index, entry.arm_name][entry.metric_signature] = entry.mean, entry.sem

    arms = []
    omissions = []
    for index, trial in sorted(experiment.trials.items()):
        status = trial.status.name
        for arm in trial.arms:
            row = {name: arm.parameters[name] for name in space.names if arm.parameters.get(name) is not None}
            if not fits(space, row):
                omissions.append("without a value for every parameter")
            elif status in _PENDING:
                arms.append(_Arm(index, Trial(row, None)))
            elif status == "FAILED":
                cause = getattr(trial, "status_reason", None) or f"trial {index} failed"
                arms.append(_Arm(index, Trial(row, [math.nan] * len(outcomes), error=cause)))
            elif status == "COMPLETED":
                means, errors = zip(*(outcome.of(measured[index, arm.name]) for outcome in outcomes), strict=True)
                results = [None if math.isnan(one.scale) else mean for one, mean in zip(outcomes, means, strict=True)]
                arms.append(_Arm(index, Trial(row, results, errors)))
            else:
                omissions.append(status.lower().replace("_", " "))
    return arms, omissions


def _unmeasured() -> dict[str, tuple[float, float]]:
    return defaultdict(lambda: (math.nan, math.nan))


def _reasons(
    adapter: Any, space: Space, objectives: list[_WeightedSum], constraints: list[_WeightedSum], seen: Array
) -> Reasons:
    from ax.adapter.adapter_utils import observation_features_to_array
    from ax.core.observation import ObservationFeatures

    outcomes = objectives + constraints

    def features(design: Array) -> Any:
        return ObservationFeatures({name: value for name, value in space.row(design).items() if value is not None})

    def predict(x: Array) -> tuple[Array, Array]:
        means, covariances = adapter.predict([features(design) for design in x])
        metrics = {key: (np.array(means[key]), np.sqrt(covariances[key][key])) for key in means}
        outcome_means, outcome_sigmas = zip(*(outcome.of(metrics) for outcome in outcomes), strict=True)
        return np.column_stack(outcome_means), np.column_stack(outcome_sigmas)

    def encoded(x: Array) -> Array:
        points = [features(design) for design in x]
        for transform in adapter.transforms.values():
            points = transform.transform_observation_features(points)
        return observation_features_to_array(adapter.parameters, points)

    outputs = checked_outputs(predict)
    predictors = [output(outputs, column) for column in range(len(outcomes))]
    acquisition = getattr(getattr(adapter.generator, "_acquisition", None), "acqf", None)
    score = None
    if acquisition is not None and not needs_fantasy_points(acquisition):
        score = botorch_score(acquisition, AX, encoded)
    setup = read_setup(adapter, acquisition, space, [list(outcome.weights) for outcome in outcomes], encoded)
    return Reasons(predictors[: len(objectives)], predictors[len(objectives) :], score, seen=seen, setup=setup)
