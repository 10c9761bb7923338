"""The two Pareto fronts as they are drawn."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..algorithms.landscape import Landscape, Objectives, mean_and_sigma
from ..drawing.ticks import Ticks, even_ticks, readable
from ..methods import ego
from ..problems import Problem
from ..runs.step import Step
from ..search.fronts import Front, evenly_spaced, positions
from ..support.checks import Array
from ..support.wording import from_log, shortened

DOTS = 48


@dataclass(frozen=True, eq=False)
class FrontView:
    """`dots` are some of the front's designs, with their `values` and their `places` along it from 0 to 1."""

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
    ticks: Ticks | None = None  # of the first axis, where it holds minus the user's own quantity


def front_views(step: Step, problem: Problem, criteria: bool = False) -> dict[str, FrontView]:
    land = step.landscape
    if land is None or step.objective is None:
        return {}
    # Terms too small for an axis are drawn as shares of max EI.
    tiny = land.log_max_ei < -60
    unit, suffix = (1.0, f" / {from_log(land.log_max_ei)}") if tiny else (np.exp(land.log_max_ei), "")
    warp, own = step.objective.transform.name, shortened(problem.objectives[0].name, 20)
    mean = "mean" if own == "f" else f"mean {own}"
    if warp != "none":
        mean = f"mean of {warp} {'−' if problem.maximise else ''}{own}"

    def view(front: Front, objectives: Objectives, labels: tuple[str, str]) -> FrontView:
        now = step.situation
        line = objectives(step.belief(front.x)) if tiny else front.values
        rows = evenly_spaced(line, DOTS)
        marked = objectives(now.belief(np.vstack([*land.landmarks.values(), now.box.to_unit(step.designs)])))
        cloud = objectives(now.pool_belief)[:: 1 + len(now.pool.points) // 1000]
        low, high = line.min(axis=0), line.max(axis=0)
        span = np.where(high - low > 1e-9 * np.abs(low), high - low, np.maximum(np.abs(low), 1e-30))
        # The front fills most of the plot; the rest is for the cloud, and for marks that are off the front.
        high = np.maximum(high, np.minimum(np.quantile(cloud, 0.9, axis=0), high + 0.8 * span))
        low, high = np.minimum(low, marked.min(axis=0)), np.maximum(high, marked.max(axis=0))
        pad = 0.07 * np.maximum(high - low, span)
        limits = np.column_stack([low - pad, high + pad])
        landmarks = dict(zip(land.landmarks, marked[:3], strict=True))
        return FrontView(
            labels, line, front.x[rows], line[rows], positions(line)[rows], cloud, landmarks, marked[3:], limits
        )

    front = view(land.front, mean_and_sigma, (mean, "−σ"))
    if problem.maximise and warp == "none":
        front = replace(
            front, ticks=[(at, readable(-at)) for at in even_ticks(front.limits[0, 0], front.limits[0, 1], 4)]
        )
    return {
        "front": replace(front, captions=_criterion_peaks(land)) if criteria else front,
        "ei-front": view(land.ei_front, lambda at: unit * land.scaled_terms(at), (f"−T₁{suffix}", f"−T₂{suffix}")),
    }


def _criterion_peaks(land: Landscape) -> dict[str, Array]:
    """The front's best design by each of EGO's criteria, with the names of close ones joined."""
    defaults = {name: option.default for name, option in ego.ALGORITHM.options.items()}
    belief, values = land.now.belief(land.front_unit), mean_and_sigma(land.now.belief(land.front_unit))
    rows = {name: int(c(belief).argmax()) for name, c in ego.criteria(land.reference, defaults).items()}
    along = positions(values)
    groups: dict[int, list[str]] = {}
    for name, row in rows.items():
        groups.setdefault(next((r for r in groups if abs(along[r] - along[row]) < 0.04), row), []).append(name)
    return {", ".join(names): values[row] for row, names in groups.items()}
