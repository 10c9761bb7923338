"""An Ax client, or experiment, as a run. A client keeps the model and the criterion of its latest suggestion."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..adapters.calling import checked_outputs, output, private_copy, undisturbed
from ..algorithms.knowledge import LEAST_DESIGNS
from ..problems.outcomes import Response
from ..problems.statements import read_rules
from ..runs.authorship import AX
from ..runs.run import Run
from ..runs.step_reasons import Reasons
from ..space import Integer, Real, Space
from ..space.grid import Row
from ..space.variables import Variable
from ..support.checks import Array
from .runs import foreign_problem
from .scores import botorch_score
from .trials import Trial, choice, fits, left_out, run_of_trials

_PENDING = ("CANDIDATE", "STAGED", "RUNNING", "DISPATCHED")
_WITHOUT_MODEL = ("Sobol", "CenterOfSearchSpace", "Uniform", None)


class _Sum(NamedTuple):
    """An objective or a constraint: a weighted sum of metrics, by their signatures."""

    response: Response
    weights: Mapping[str, float]


def read_ax(source: Any) -> Run:
    experiment, strategy = _parts(source)
    goals = experiment.optimization_config
    if goals is None:
        raise ValueError("This Ax experiment has no objective yet. Call configure_optimization first.")
    space, objectives = _space(experiment.search_space), _objectives(goals.objective)
    constraints = [_constraint(one) for one in goals.outcome_constraints if not one.relative]
    trials, omissions = _trials(experiment, space, objectives + constraints)
    caveat = left_out(omissions)
    if len(constraints) < len(goals.outcome_constraints):
        caveat += " Constraints relative to the status quo are not shown."
    adapter: Any = getattr(strategy, "adapter", None)
    latest = _latest(experiment, strategy)
    has_model = hasattr(adapter, "evaluate_acquisition_function") and any(index == latest for index, _ in trials)
    if has_model and not _made(adapter := private_copy(adapter, experiment), experiment.trials[latest]):
        has_model, caveat = False, f"{caveat} Ax has refitted its model since its last trial, so that is not shown."
    responses = [[one.response for one in sums] for sums in (objectives, constraints)]
    title = experiment.name if experiment.has_name else "your experiment"
    problem = foreign_problem(space, responses[0], responses[1], title, caveat.strip())

    keys = [_generator(experiment.trials[index]) for index, _ in trials]
    startup = next((i for i, key in enumerate(keys) if key not in _WITHOUT_MODEL), LEAST_DESIGNS)
    if has_model:
        trained = set(adapter.get_training_data().arm_data.index.get_level_values("trial_index"))
        seen = np.array([space.design(trial.row) for index, trial in trials if index in trained])
        reasons = _reasons(adapter, space, objectives, constraints, seen)
        trials = [(index, trial._replace(reasons=reasons) if index == latest else trial) for index, trial in trials]
    return run_of_trials(problem, AX, [trial for _, trial in trials], startup)


def _parts(source: Any) -> tuple[Any, Any]:
    """Of the Client, the older AxClient, or a bare Experiment."""
    if hasattr(source, "trials"):
        return source, None
    experiment = vars(source).get("_maybe_experiment") or vars(source).get("_experiment")
    if experiment is None:
        raise ValueError("This Ax client has no experiment yet. Call configure_experiment first.")
    return experiment, vars(source).get("_maybe_generation_strategy") or vars(source).get("_generation_strategy")


def _generator(trial: Any) -> str | None:
    return trial.generator_runs[0]._generator_key if trial.generator_runs else None


def _latest(experiment: Any, strategy: Any) -> int | None:
    """The last trial that the strategy's present model made."""
    node = strategy and strategy.current_node_name
    made = [
        i for i, trial in experiment.trials.items() for run in trial.generator_runs if run._generation_node_name == node
    ]
    return max(made, default=None) if node else None


def _made(adapter: Any, trial: Any) -> bool:
    """Whether it is still the model that chose this trial. Asking a client for predictions or its best may refit it."""
    from ax.core.observation import ObservationFeatures

    made = trial.generator_runs[-1]
    if made.model_predictions is None:
        return trial.index not in adapter.get_training_data().arm_data.index.get_level_values("trial_index")
    with undisturbed():
        now = adapter.predict([ObservationFeatures(dict(arm.parameters)) for arm in made.arms])
    means, covariances = made.model_predictions
    return all(
        np.allclose([now[0][key], now[1][key][key]], [means[key], covariances[key][key]], rtol=1e-4, atol=0)
        for key in means.keys() & now[0].keys()
    )


def _space(theirs: Any) -> Space:
    conditions: dict[str, dict[str, list[Any]]] = {}
    for name, parameter in theirs.parameters.items():
        for value, children in parameter.dependents.items() if parameter.is_hierarchical else ():
            for child in children if hasattr(parameter, "values") else ():
                conditions.setdefault(child, {}).setdefault(name, []).append(value)

    def depth(name: str) -> int:
        return 1 + max(map(depth, conditions[name])) if name in conditions else 0

    declared = {}
    for name in sorted(theirs.parameters, key=depth):
        parameter = theirs.parameters[name]
        if type(parameter).__name__ != "DerivedParameter":
            declared[name] = _variable(parameter, conditions.get(name))
    space = Space.declare(declared)
    return space.restricted(read_rules(space, list(map(_rule, theirs.parameter_constraints))))


def _variable(parameter: Any, when: Any) -> Variable | Any:
    if hasattr(parameter, "values"):
        return choice(parameter.values, when, parameter.is_ordered)
    if not hasattr(parameter, "lower"):
        return parameter.value
    kind = Integer if parameter.parameter_type.name == "INT" else Real
    return kind(parameter.lower, parameter.upper, log=parameter.log_scale, when=when)


def _rule(constraint: Any) -> str:
    terms = " + ".join(f"{float(weight)!r} * {name}" for name, weight in constraint.constraint_dict.items())
    relation = "=" if getattr(constraint, "is_equality", False) else "<="
    return f"{terms} {relation} {float(constraint.bound)!r}"


def _objectives(objective: Any) -> list[_Sum]:
    weights = {signature: float(weight) for signature, weight in objective.metric_weights}
    if objective.is_scalarized_objective:
        return [_Sum(Response(objective.expression, -1.0), weights)]
    names = {signature: name for name, signature in objective.metric_name_to_signature.items()}
    return [_Sum(Response(names[key], -math.copysign(1, weight)), {key: 1.0}) for key, weight in weights.items()]


def _constraint(constraint: Any) -> _Sum:
    weights = {signature: float(weight) for signature, weight in constraint.metric_weights}
    pairs = zip(constraint.metric_names, weights.values(), strict=True)
    name = " + ".join(name if weight == 1 else f"{weight:g} {name}" for name, weight in pairs)
    return _Sum(Response(name, 1.0 if constraint.op.name == "LEQ" else -1.0, float(constraint.bound)), weights)


def _trials(experiment: Any, space: Space, sums: Sequence[_Sum]) -> tuple[list[tuple[int, Trial]], list[str]]:
    """One for each arm, with the index of Ax's trial; and for each that is left out, why."""
    table = experiment.lookup_data().df
    measured = {(r.trial_index, r.arm_name, r.metric_signature): (r.mean, r.sem) for r in table.itertuples()}
    trials, omissions = [], []
    for index, trial in sorted(experiment.trials.items()):
        for arm in trial.arms:
            status, row = trial.status.name, _row(arm.parameters, space)
            if row is None:
                omissions.append("without a value for every parameter")
            elif status in _PENDING:
                trials.append((index, Trial(row, None)))
            elif status == "FAILED":
                cause = getattr(trial, "status_reason", None) or f"trial {index} failed"
                trials.append((index, Trial(row, [math.nan] * len(sums), error=cause)))
            elif status == "COMPLETED":
                own = {
                    key: measured.get((index, arm.name, key), (math.nan,) * 2) for one in sums for key in one.weights
                }
                results, errors = zip(*(_added(one, own) for one in sums), strict=True)
                trials.append((index, Trial(row, results, errors)))
            else:
                omissions.append(status.lower().replace("_", " "))
    return trials, omissions


def _row(parameters: Row, space: Space) -> Row | None:
    row = {name: parameters[name] for name in space.names if parameters.get(name) is not None}
    return row if fits(space, row) else None


def _added(one: _Sum, metrics: Mapping[str, Any]) -> tuple[Any, Any]:
    """The sum's mean and σ from those of its metrics, which Ax models apart."""
    mean = sum(weight * metrics[key][0] for key, weight in one.weights.items())
    return mean, np.sqrt(sum(np.square(weight * metrics[key][1]) for key, weight in one.weights.items()))


def _reasons(adapter: Any, space: Space, objectives: list[_Sum], constraints: list[_Sum], seen: Array) -> Reasons:
    from ax.adapter.adapter_utils import observation_features_to_array
    from ax.core.observation import ObservationFeatures

    def features(x: Array) -> list[Any]:
        rows = map(space.row, x)
        return [ObservationFeatures({name: value for name, value in row.items() if value is not None}) for row in rows]

    def predict(x: Array) -> tuple[Array, Array]:
        means, covariances = adapter.predict(features(x))
        metrics = {key: (np.array(means[key]), np.sqrt(covariances[key][key])) for key in means}
        mean, sigma = np.array([_added(one, metrics) for one in objectives + constraints]).transpose(1, 2, 0)
        return mean, sigma

    def encoded(x: Array) -> Array:
        points = features(x)
        for transform in adapter.transforms.values():
            points = transform.transform_observation_features(points)
        return observation_features_to_array(adapter.parameters, points)

    outputs, k = checked_outputs(predict), len(objectives)
    predictors = [output(outputs, column) for column in range(k + len(constraints))]
    acquisition = getattr(getattr(adapter.generator, "_acquisition", None), "acqf", None)
    known = acquisition is not None and not hasattr(acquisition, "get_augmented_q_batch_size")
    score = botorch_score(acquisition, AX, encoded) if known else None
    return Reasons(predictors[:k], predictors[k:], score, seen=seen)
