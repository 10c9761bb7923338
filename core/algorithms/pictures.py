"""Pictures that several algorithms share."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..criteria import expected_improvement
from ..support.checks import Array
from ..support.wording import figure
from .criterion import Criterion, Reference
from .decision import Pick
from .picture import Mark, Picture, Series
from .situation import Situation

_NARROW = 1e-3  # a belief narrower than this share of its mean would need long tick labels


def bell(now: Situation, pick: Pick, reference: Reference) -> Picture:
    """The normal prediction at the chosen design, with the improvement shaded."""
    (m,), (s,) = now.belief(pick.unit[None]).objective
    level = reference.level
    z = (level - m) / s
    t = np.linspace(min(-4, max(z, -8) - 1), max(4, min(z, 8) + 1), 201)
    density = np.exp(-0.5 * t**2) / np.sqrt(2 * np.pi)
    gain = t <= z
    origin, label = 0.0, "possible f"
    if s < _NARROW * abs(m):
        origin, label = level, "possible f − f_min"
    series = [
        Series("improvement", "area", m - origin + s * t[gain], density[gain]),
        Series("prediction", "line", m - origin + s * t, density),
    ]
    if abs(z) <= 8:
        series.append(Series("f_min", "dashed", [level - origin] * 2, [0, 0.42]))
    caption = (
        f"f at the next design is believed to be {figure(m)} ± {figure(2 * s, 2)} (2σ). The shaded part beats f_min = "
        f"{figure(level)}, and the mean gain over the whole curve is "
        f"EI = {figure(expected_improvement(m, s, level), 3)}."
    )
    return Picture("Belief at the next design", caption, label, "density per σ", series)


def reference_value(now: Situation, reference: Reference | None, phase: str) -> Picture:
    """Every design's f against its worst constraint, or else its number, with the one that sets f_min."""
    data = now.data
    worst = data.g.max(axis=1) if data.g.size else np.arange(1.0, len(data) + 1)
    infeasible = ~data.feasible & data.complete
    series = [
        Series("feasible", "points", worst[data.feasible], data.f[data.feasible]),
        Series("infeasible", "crosses", worst[infeasible], data.f[infeasible]),
    ]
    marks, caption = [], "No design is feasible, so f is ignored for now and there is no f_min."
    if reference:
        span = [np.nanmin(worst), np.nanmax(worst)]
        series.append(Series("f_min", "dashed", span, [reference.value] * 2))
        caption = f"f_min = {figure(reference.value)} comes from {reference.origin}"
        if design := reference.design:
            series.append(Series("its design", "star", [worst[design.index]], [design.f]))
            marks.append(Mark("source of f_min", "ring", now.unit[[design.index]]))
            caption += f": number {design.index + 1}, which is {'' if data.feasible[design.index] else 'in'}feasible"
        caption += "."
    return Picture(
        f"Phase: {phase}", caption, "largest g" if data.g.size else "evaluation", "f", series, marks, spiky=True
    )


def cut(now: Situation, origin: Array, direction: Array, reach: float) -> tuple[Array, Array]:
    """Distances and points along a line, as far as it stays in the box."""
    t = np.linspace(-reach, reach, 241)
    points = origin + t[:, None] * direction
    inside = ((points >= -1e-12) & (points <= 1 + 1e-12)).all(axis=1) | (t == 0)
    return t[inside], points[inside]


def profile(now: Situation, pick: Pick, curves: Mapping[str, Criterion], marks: Sequence[Mark] = ()) -> Picture:
    """Criteria along the line from the leading design through the chosen one."""
    offset = pick.unit - now.unit[now.leader.index]
    length = float(np.linalg.norm(offset)) or 1.0
    t, points = cut(now, pick.unit, offset / length, 1.5 * length)
    belief, series = now.belief(points), []
    for label, criterion in curves.items():
        values = criterion(belief)
        series.append(Series(label, "line", t, np.exp(values - values.max()) if criterion.log else values))
    caption = "A cut from the best design through the next one, which is at 0."
    return Picture("Along the step", caption, "distance from the next design", "criterion", series, marks)


def cliff(now: Situation, pick: Pick, plain: Criterion, penalised: Criterion) -> Picture:
    """A criterion with and without its penalty, across the constraint that is nearest to the chosen design."""
    if not now.models.constraints:
        return profile(now, pick, {plain.label: plain})
    slopes = [model.slope(pick.unit) for model in now.models.constraints]
    _, normal = min(slopes, key=lambda slope: abs(slope[0]) / (np.linalg.norm(slope[1]) or 1e-150))
    t, points = cut(now, pick.unit, normal / (np.linalg.norm(normal) or 1), 0.25)
    belief = now.belief(points)
    free, cut_off = plain.value(belief), penalised.value(belief)
    floor = free.min() - 0.4 * (np.ptp(free) or 1)
    series = [
        Series("with penalty", "line", t, np.maximum(cut_off, floor)),
        Series("without", "dashed", t, free),
        Series("next", "picks", [0], [max(penalised.value(now.belief(pick.unit[None]))[0], floor)]),
    ]
    caption = "Where a constraint's mean turns positive the criterion drops, far below the axis. Doubt plays no part."
    return Picture(
        "The penalty's cliff",
        caption,
        "distance across the border",
        plain.label,
        series,
        [Mark("the cut", "path", points[[0, -1]])] if now.box.d > 1 else [],
    )


def trail(now: Situation, caption: str, marks: Sequence[Mark] = ()) -> Picture:
    """For a method without σ: the values that it has seen, and its latest moves."""
    numbers, data = np.arange(1, len(now.data) + 1), now.data
    series = [
        Series("feasible", "points", numbers[data.feasible], data.f[data.feasible]),
        Series("infeasible", "crosses", numbers[~data.feasible], data.f[~data.feasible]),
        Series("best so far", "line", numbers, data.best_so_far),
    ]
    path = Mark("latest moves", "path", now.unit[max(now.initial - 1, len(data) - 30, 0) :])
    return Picture("What it has seen", caption, "evaluation", "f", series, [path, *marks], spiky=True)
