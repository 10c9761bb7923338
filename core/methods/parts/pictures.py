"""The pictures that several methods share. Each is a Drawing of one step, made from its Situation, `now`."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...algorithms.criterion import Criterion, Reference
from ...algorithms.decision import Pick
from ...algorithms.situation import Situation
from ...criteria import expected_improvement
from ...drawing import Drawing, Mark, draw
from ...support.checks import Array
from ...support.wording import figure

_NARROW = 1e-3  # a belief narrower than this share of its mean would need long tick labels
_LEAST_Z = 4  # a bell is drawn at least this many σ to each side
_MOST_Z = 8  # and a value to beat that is farther off than this is left out
_CUT_POINTS = 241
_CLIFF_REACH = 0.25  # of the box, to each side of the chosen design
_TRAIL = 30  # moves


def bell(now: Situation, pick: Pick, reference: Reference) -> Drawing:
    """The normal prediction at the chosen design, with the improvement shaded."""
    (m,), (s,) = now.belief(pick.unit[None]).objective
    level = reference.level
    z = (level - m) / s
    z_on_show = np.clip(z, -_MOST_Z, _MOST_Z)
    t = np.linspace(min(-_LEAST_Z, z_on_show - 1), max(_LEAST_Z, z_on_show + 1), 201)  # in σ from the mean
    density = np.exp(-0.5 * t**2) / np.sqrt(2 * np.pi)
    gain = t <= z
    origin = 0.0
    label = "possible f"
    if s < _NARROW * abs(m):
        origin = level
        label = "possible f − f_min"
    layers = [
        draw.area("improvement", m - origin + s * t[gain], density[gain]),
        draw.line("prediction", m - origin + s * t, density),
    ]
    if abs(z) <= _MOST_Z:
        layers.append(draw.dashed("f_min", [level - origin] * 2, [0, 0.42]))
    caption = (
        f"f at the next design is believed to be {figure(m)} ± {figure(2 * s, 2)} (2σ). The shaded part beats f_min = "
        f"{figure(level)}, and the mean gain over the whole curve is "
        f"EI = {figure(expected_improvement(m, s, level), 3)}."
    )
    return draw.chart("Belief at the next design", caption, label, "density per σ", layers)


def reference_value(now: Situation, reference: Reference | None, phase: str) -> Drawing:
    """Every design's f against its worst constraint, or else its number, with the one that sets f_min."""
    data = now.data
    if data.g.size:
        x_label = "largest g (feasible up to 0)"
        across = data.g.max(axis=1)
    else:
        x_label = "evaluation"
        across = np.arange(1.0, len(data) + 1)
    infeasible = ~data.feasible & data.complete
    layers = [
        draw.points("feasible" if data.g.size else "evaluated", across[data.feasible], data.f[data.feasible]),
        draw.crosses("infeasible", across[infeasible], data.f[infeasible]),
    ]
    marks = []
    caption = "No design is feasible, so f is ignored for now and there is no f_min."
    if reference:
        span = [np.nanmin(across), np.nanmax(across)]
        layers.append(draw.dashed("f_min", span, [reference.value] * 2))
        caption = f"f_min = {figure(reference.value)} comes from {reference.origin}"
        design = reference.design
        if design:
            layers.append(draw.star("source of f_min", [across[design.index]], [design.f]))
            marks.append(Mark("source of f_min", "ring", now.unit[[design.index]]))
            caption += f": number {data.numbers[design.index]}"
            if data.g.size and not data.feasible[design.index]:
                caption += ", which is infeasible"
        caption += "."
    return draw.chart(f"Phase: {phase}", caption, x_label, "f", layers, marks, spiky=True)


def cut(now: Situation, origin: Array, direction: Array, reach: float) -> tuple[Array, Array]:
    """A line through the unit cube, up to `reach` to each side of the point `origin`, as far as it stays inside.

    Returns
    -------
    distances : (n,) from the origin, positive along the unit vector `direction`
    points : (n, d)
    """
    t = np.linspace(-reach, reach, _CUT_POINTS)
    points = origin + t[:, None] * direction
    inside = ((points >= -1e-12) & (points <= 1 + 1e-12)).all(axis=1) | (t == 0)
    return t[inside], points[inside]


def profile(now: Situation, pick: Pick, curves: Mapping[str, Criterion], marks: Sequence[Mark] = ()) -> Drawing:
    """Criteria along the line from the leading design through the chosen one."""
    offset = pick.unit - now.unit[now.leader.index]
    length = float(np.linalg.norm(offset)) or 1.0
    t, points = cut(now, pick.unit, offset / length, 1.5 * length)
    belief = now.belief(points)
    layers = []
    for label, criterion in curves.items():
        values = criterion(belief)
        if criterion.log:  # it is drawn as a share of its peak
            values = np.exp(values - values.max())
        layers.append(draw.line(label, t, values))
    caption = "A cut from the best design through the next one, which is at 0."
    return draw.chart("Along the step", caption, "distance from the next design", "criterion", layers, marks)


def cliff(now: Situation, pick: Pick, plain: Criterion, penalised: Criterion) -> Drawing:
    """A criterion with and without its penalty, across the constraint that is nearest to the chosen design."""
    if not now.models.constraints:
        return profile(now, pick, {plain.label: plain})
    t, points = cut(now, pick.unit, _across_nearest_border(now, pick.unit), _CLIFF_REACH)
    belief = now.belief(points)
    free = plain.value(belief)
    cut_off = penalised.value(belief)
    (at_pick,) = penalised.value(now.belief(pick.unit[None]))
    floor = free.min() - 0.4 * (np.ptp(free) or 1)
    layers = [
        draw.line("with penalty", t, np.maximum(cut_off, floor)),
        draw.dashed("without", t, free),
        draw.picks("next", [0], [max(at_pick, floor)]),
    ]
    caption = "Where a constraint's mean turns positive the criterion drops, far below the axis. Doubt plays no part."
    return draw.chart(
        "The penalty's cliff",
        caption,
        "distance across the border",
        plain.label,
        layers,
        [Mark("the cut", "path", points[[0, -1]])] if now.space.d > 1 else [],
    )


def _across_nearest_border(now: Situation, point: Array) -> Array:
    """(d,) the unit normal of the predicted border that is nearest to a point, by each constraint's slope there."""
    distances = []
    normals = []
    for model in now.models.constraints:
        value, gradient = model.slope(point)
        steepness = np.linalg.norm(gradient)
        distances.append(abs(value) / (steepness or 1e-150))
        normals.append(gradient / (steepness or 1))
    return normals[int(np.argmin(distances))]


def trail(now: Situation, caption: str, marks: Sequence[Mark] = ()) -> Drawing:
    """For a method without σ: the values that it has seen, and its latest moves."""
    data = now.data
    numbers = np.arange(1, len(data) + 1)
    layers = [
        draw.points("feasible" if data.g.size else "evaluated", numbers[data.feasible], data.f[data.feasible]),
        draw.crosses("infeasible", numbers[~data.feasible], data.f[~data.feasible]),
        draw.line("best so far", np.repeat(numbers, 2)[1:], np.repeat(data.best_so_far, 2)[:-1]),
    ]
    first = max(now.initial, len(data) - _TRAIL, 0)
    if len(data) - first > 1:
        marks = [Mark("latest moves", "path", now.unit[first:]), *marks]
    return draw.chart("What it has seen", caption, "evaluation", "f", layers, marks, spiky=True)
