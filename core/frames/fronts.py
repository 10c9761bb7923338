"""The two trade-offs between exploiting and exploring, as they are drawn: the (m, −σ) front and the EI-term front."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..drawing.ticks import Ticks, even_ticks, readable
from ..methods import ego
from ..methods.parts.landscape import Landscape, Objectives, mean_and_sigma
from ..problems import Problem
from ..runs.step import Step
from ..search.fronts import Front, evenly_spaced, positions
from ..support.checks import Array
from ..support.wording import from_log, shortened

DOTS = 48
_MOST_CANDIDATES = 1000  # in the cloud
_TINY_LOG_EI = -60  # below this, EI's terms are too small for an axis, and are drawn as shares of the largest EI
_CLOSE = 0.04  # of a front's length: the names of criteria that peak this close together are joined


@dataclass(frozen=True, eq=False)
class FrontView:
    """One front. Points are in the plane of its two objectives, with shape (n, 2).

    Attributes
    ----------
    labels : the names of the two objectives
    line : the whole front, in order
    dots, values, places : some of its designs, their points, and their places along it from 0 to 1
    cloud : the points of the search's candidates
    landmarks : the point of the lowest mean, the largest σ and the largest EI, by the name of their marker
    picks : the points of the chosen designs
    limits : (2, 2) the low and high end of each axis
    captions : for the names of criteria, the point at which they peak
    ticks : of the first axis, where that holds minus the user's own quantity
    """

    labels: tuple[str, str]
    line: Array
    dots: Array
    values: Array
    places: Array
    cloud: Array
    landmarks: dict[str, Array]
    picks: Array
    limits: Array
    captions: dict[str, Array] = field(default_factory=dict)
    ticks: Ticks | None = None


def front_views(step: Step, problem: Problem, criteria: bool = False) -> dict[str, FrontView]:
    """A step's "front" and "ei-front", or none if it has no model. `criteria` marks where each of EGO's peaks."""
    land = step.landscape
    if land is None or step.objective is None:
        return {}
    transform = step.objective.transform.name
    front = _view(step, land, land.front, mean_and_sigma, (_mean_label(problem, transform), "−σ (lower is less known)"))
    if problem.maximise and transform == "none":
        low, high = front.limits[0]
        front = replace(front, ticks=[(at, readable(-at)) for at in even_ticks(low, high, 4)])
    if criteria:
        front = replace(front, captions=_criterion_peaks(land))

    factor = np.exp(land.log_max_ei)
    suffix = ""
    if land.log_max_ei < _TINY_LOG_EI:
        factor = 1.0
        suffix = f" / {from_log(land.log_max_ei)}"
    labels = (f"−T₁{suffix} (EI from the mean)", f"−T₂{suffix} (EI from σ)")
    ei_front = _view(step, land, land.ei_front, lambda belief: factor * land.scaled_terms(belief), labels)
    return {"front": front, "ei-front": ei_front}


def _mean_label(problem: Problem, transform: str) -> str:
    own = shortened(problem.objectives[0].name, 20)
    if transform != "none":
        sign = "−" if problem.maximise else ""
        return f"mean of {transform} {sign}{own}"
    if own == "f":
        return "mean"
    return f"mean {own}"


def _view(step: Step, land: Landscape, front: Front, objectives: Objectives, labels: tuple[str, str]) -> FrontView:
    now = step.situation
    line = front.values
    if land.log_max_ei < _TINY_LOG_EI:  # the front's own values may have rounded to 0
        line = objectives(step.belief(front.x))
    rows = evenly_spaced(line, DOTS)
    marked = objectives(now.belief(np.vstack([*land.landmarks.values(), now.space.to_unit(step.designs)])))
    cloud = objectives(now.candidate_belief)
    cloud = np.random.default_rng(0).permutation(cloud)[:_MOST_CANDIDATES]  # a stride would bias Sobol points
    return FrontView(
        labels=labels,
        line=line,
        dots=front.x[rows],
        values=line[rows],
        places=positions(line)[rows],
        cloud=cloud,
        landmarks=dict(zip(land.landmarks, marked, strict=False)),
        picks=marked[len(land.landmarks) :],
        limits=_limits(line, cloud, marked),
    )


def _limits(line: Array, cloud: Array, marked: Array) -> Array:
    """(2, 2) limits that the front mostly fills. The rest is for the cloud, and for marks that are off the front."""
    low = line.min(axis=0)
    high = line.max(axis=0)
    is_a_point = high - low <= 1e-9 * np.abs(low)
    span = np.where(is_a_point, np.maximum(np.abs(low), 1e-30), high - low)
    for_the_cloud = np.minimum(np.quantile(cloud, 0.9, axis=0), high + 0.8 * span)
    low = np.vstack([low, marked]).min(axis=0)
    high = np.vstack([high, for_the_cloud, marked]).max(axis=0)
    pad = 0.07 * np.maximum(high - low, span)
    return np.column_stack([low - pad, high + pad])


def _criterion_peaks(land: Landscape) -> dict[str, Array]:
    """The point of the front's best design by each of EGO's criteria, with the names of close ones joined."""
    defaults = {name: option.default for name, option in ego.ALGORITHM.options.items()}
    belief = land.now.belief(land.front_unit)
    points = mean_and_sigma(belief)
    along = positions(points)
    names_at: dict[int, list[str]] = {}
    for name, criterion in ego.criteria(land.reference, defaults).items():
        best = int(criterion(belief).argmax())
        close = (row for row in names_at if abs(along[row] - along[best]) < _CLOSE)
        names_at.setdefault(next(close, best), []).append(name)
    return {", ".join(names): points[row] for row, names in names_at.items()}
