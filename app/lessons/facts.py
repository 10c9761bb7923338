"""The numbers that a lesson may quote and check, read from its run. docs/formats/lesson.md lists them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist

from ...core import Problem, Run, Step, probe
from ...core.algorithms.vocabulary import Role
from ...core.explain.advice import advice
from ...core.explain.health import peaks
from ...core.methods.parts.trust_box import trust_box
from ...core.search.fronts import positions
from ...core.support.checks import Array
from ...core.support.dominance import hypervolume
from ...core.surrogate import Surrogate

OTHER = "other_"  # before a fact's name: of the stop's second run
NOW = "now_"  # and this: of the step on show, whatever the student has done since the stop began

Fact = Callable[[Any, Run], Any]  # of a step and its run; it may raise if the step has no such number


def _at_next(row: str) -> Fact:
    """The fact that a row of the probe's table gives for the next design."""
    return lambda step, run: probe(step, step.designs[0]).rows[row][0]


def _all_over(run: Run) -> Array:
    """Designs that are spread at random over the box."""
    space = run.problem.space
    return space.at_last_level(space.from_unit(np.random.default_rng(0).random((2000, space.d))))


def _error_of(model: Surrogate, run: Run) -> float:
    """The error of the mean against the noise-free truth, as a root mean square over the box."""
    x = _all_over(run)
    mean, _ = model.predict(x)
    truth, _ = run.problem.truth(x)
    return float(np.sqrt(np.mean(np.square(mean - truth))))


def _sigma_share(step: Any, run: Run) -> float:
    """The mean σ over the box, in percent of what it would be without the derivatives."""
    _, sigma = step.objective.predict(_all_over(run))
    _, without = step.objective.without_derivatives().predict(_all_over(run))
    return float(100 * sigma.mean() / without.mean())


def _front_places(step: Any) -> Array:
    """How far along the (m, -σ) front each of the step's designs lies: 0 at the lowest mean, and 1 at the largest σ."""
    front = step.front.values
    mean, sigma = step.belief(step.designs).objective
    spans = np.ptp(front, axis=0)
    gaps = cdist(np.column_stack([mean, -sigma]) / spans, front / spans)
    return positions(front)[gaps.argmin(axis=1)]


def _place_gap(step: Step, run: Run) -> float:
    """The least distance along the front between two of the batch. The largest EI lies where it must, and is spared."""
    placed = [role != Role.MAX_EI for role in step.roles]
    return float(np.diff(np.sort(_front_places(step)[placed])).min())


def _next_gap(step: Step, run: Run) -> float:
    """The distance on the unit cube from the next design to the nearest evaluated one."""
    offsets = step.situation.unit - run.problem.space.to_unit(step.designs[0])
    return float(np.linalg.norm(offsets, axis=1).min())


def _ei_front_share(step: Any, run: Run) -> float:
    """The range of the mean on the front of EI's terms, in percent of its range on the (m, -σ) front."""
    means = step.belief(step.ei_front.x).m
    return float(100 * np.ptp(means) / np.ptp(step.front.values[:, 0]))


def _of_advice(read: Callable[[Any, Problem], Any]) -> Fact:
    """The fact that `read` takes from the design that the model recommends."""
    return lambda step, run: read(advice(step, run.problem), run.problem)


def _front_share(step: Step, run: Run) -> float:
    """The hypervolume, in percent of the true front's, up to the reference point that the step's plots show."""
    about: Any = run.problem.about
    assert step.trade_off
    whole = hypervolume(run.problem.true_objectives(about.pareto_x), step.trade_off.corner)
    return 100 * step.trade_off.hypervolume / whole


def _peak_gap(step: Step, run: Run) -> float:
    """By how many powers of ten the criterion's highest peak is above the one that the search found."""
    known = peaks(step)
    return (known.highest - known.found) / math.log(10) if known else math.nan


def _cheap_share(step: Any, run: Run) -> float:
    """In percent: how much of σ at the next design one result of the cheapest level would reveal."""
    space = run.problem.space
    return float(100 * step.situation.shares_revealed(space.without_level(space.to_unit(step.designs[:1])))[0, 0])


FACTS: dict[str, Fact] = {
    "step": lambda step, run: step.index,
    "evaluations": lambda step, run: len(step.data),
    "feasible": lambda step, run: step.data.feasible.sum(),
    "batch": lambda step, run: len(step.designs),
    "best_f": lambda step, run: step.data.best.f,
    "lowest_f": lambda step, run: step.situation.lowest.f,
    "f_opt": lambda step, run: run.problem.about.f_opt,
    "error": lambda step, run: abs(step.data.best.f - run.problem.about.f_opt),
    "f_min": lambda step, run: step.reference.value,
    "b_crit": lambda step, run: step.reference.b_crit,
    "theta": lambda step, run: step.objective.theta[0],
    "nugget": lambda step, run: step.objective.nugget,
    "noise_sigma": lambda step, run: math.sqrt(step.objective.noise),
    "likelihood": lambda step, run: step.objective.log_likelihood,
    "model_error": lambda step, run: _error_of(step.objective, run),
    "derivatives": lambda step, run: step.objective.derivative_count,
    "model_error_without": lambda step, run: _error_of(step.objective.without_derivatives(), run),
    "sigma_share": _sigma_share,
    "worst_residual": lambda step, run: np.abs(step.objective.leave_one_out().residuals).max(),
    "closest_pair": lambda step, run: pdist(step.situation.unit).min(),
    "min_mean": lambda step, run: step.front.values[0, 0],
    "max_sigma": lambda step, run: -step.front.values[-1, 1],
    "sigma_at_best": lambda step, run: step.objective.predict(step.data.best.x[None])[1][0],
    "next_x1": lambda step, run: step.designs[0, 0],
    "next_x2": lambda step, run: step.designs[0, 1],
    "next_mean": _at_next("m"),
    "next_sigma": _at_next("s"),
    "next_log_ei": _at_next("log10 EI"),
    "next_ei": lambda step, run: 10 ** _at_next("log10 EI")(step, run),
    "next_g": lambda step, run: run.problem.truth(step.designs[:1])[1].max(),
    "next_gap": _next_gap,
    "next_place": lambda step, run: _front_places(step)[0],
    "batch_place": lambda step, run: np.median(_front_places(step)),
    "place_gap": _place_gap,
    "batch_gap": lambda step, run: pdist(run.problem.space.to_unit(step.designs)).min(),
    "batch_spread": lambda step, run: np.median(pdist(run.problem.space.to_unit(step.designs))),
    "ei_front_share": _ei_front_share,
    "lowest_log_ei": lambda step, run: step.landscape.ei.value(step.situation.candidate_belief).min() / math.log(10),
    "peak_gap": _peak_gap,
    "peak_ratio": lambda step, run: np.power(10.0, _peak_gap(step, run)),
    "trust_side": lambda step, run: trust_box(step.situation).sides[-1],
    "best_truth": lambda step, run: run.problem.truth(step.data.best.x[None])[0][0],
    "recommended_mean": _of_advice(lambda found, problem: found.mean),
    "recommended_sigma": _of_advice(lambda found, problem: found.sigma),
    "recommended_truth": _of_advice(lambda found, problem: problem.truth(found.x[None])[0][0]),
    "replicates": lambda step, run: len(step.data) - len(np.unique(step.data.x, axis=0)),
    "same_results": lambda step, run: len(step.data) - len(np.unique(step.data.f)),
    "designs": lambda step, run: len(run.problem.space.listed),  # type: ignore[arg-type]
    "front_size": lambda step, run: len(step.data.pareto),
    "hypervolume": lambda step, run: step.trade_off.hypervolume,
    "front_share": _front_share,
    "next_score": lambda step, run: np.exp(step.score(step.designs[:1])[0]),
    "cost": lambda step, run: step.data.cost_so_far[-1],
    "cheap_results": lambda step, run: step.data.cheap.sum(),
    "fine_results": lambda step, run: np.sum(~step.data.cheap),
    "next_cost": lambda step, run: run.problem.space.cost_of(step.designs).sum(),
    "helping_levels": lambda step, run: len(step.situation.helping),
    "rho": lambda step, run: step.objective.last.joint.differences[-1].rho,
    "cheap_share": _cheap_share,
    "stopped": lambda step, run: run.stopped is not None,
}
NAMES = tuple(FACTS)


def fact(name: str, step: Step, run: Run) -> float:
    """The fact of this name; NaN if this step has no such number, as when nothing is feasible or there is no model."""
    try:
        return float(FACTS[name](step, run))
    except (AttributeError, TypeError, IndexError, ValueError, AssertionError):
        return math.nan
